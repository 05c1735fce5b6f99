"""What every fit function provides: where to start looking, and its parameters in gmx's order."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.progress import Progress
from eigenscope.series.numerics.fitting.points import Extent, Points
from eigenscope.series.numerics.fitting.solver import Minimum

Dimension = Literal["x", "√x", "y", ""]

LARGEST_EXPONENT = 100.0  # beyond it a term is nothing, and computing with it is slow


class Reading(NamedTuple):
    """A parameter as it is reported, with its derivatives by those of the `Minimum`, by place."""

    name: str
    dimension: Dimension
    value: float
    slopes: dict[int, float]


@dataclass(frozen=True, eq=False)
class Search:
    """A few points to search on, and the sums of decays found so far, each of which starts the next."""

    points: Points
    extent: Extent  # of all the points
    progress: Progress
    sums: dict[str, list[Minimum]] = field(default_factory=dict)  # by kind, with 1, 2, … decays


@dataclass(frozen=True)
class Function(ABC):
    key: str
    formula: str  # in ASCII, with a0, a1, … for the parameters
    simpler: str | None  # key of the function to try if this one has too many parameters

    @abstractmethod
    def search(self, search: Search) -> tuple[Minimum, float]:
        """The best fit to a few points, and the cost that remains without the last term."""

    @abstractmethod
    def readings(self, best: Minimum, extent: Extent, origin: float) -> list[Reading]:
        """Amplitudes are those at x = `origin`."""

    @abstractmethod
    def shape_names(self, best: Minimum) -> list[str]:
        """The names of the solver's shape parameters."""

    @abstractmethod
    def tail(self, best: Minimum, extent: Extent, start: float) -> Reading:
        """The integral from `start` to infinity, without any constant."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of parameters."""

    def origin(self, best: Minimum, extent: Extent) -> float:
        """Where the amplitudes are given."""
        return 0.0


def decay(scaled: Floats) -> Floats:
    return np.exp(-np.clip(scaled, -LARGEST_EXPONENT, LARGEST_EXPONENT))
