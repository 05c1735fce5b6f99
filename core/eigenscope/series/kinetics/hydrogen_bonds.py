"""What the hydrogen-bond analyses share: times in ps, and recognising a bond correlation function."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Context
from eigenscope.arrays import Floats
from eigenscope.errors import InputError
from eigenscope.figures.description import Axis
from eigenscope.findings import Finding
from eigenscope.labels import PICOSECONDS
from eigenscope.progress import interruptible
from eigenscope.series.checks import moderate_values
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.panels import PerSet, analyse_each, listed

Result = TypeVar("Result")

TIME_AXIS = Axis("Time", "ps")
MARKOVITCH = "O. Markovitch and N. Agmon, J. Chem. Phys. 129, 084505 (2008)"


def picoseconds_per_unit(context: Context) -> float:
    """An x without a unit of time is taken to be in ps, as gmx does."""
    return PICOSECONDS.get(load_series(context).x.unit, 1.0)


def sets_in_picoseconds(context: Context) -> list[Series]:
    """The sets, with the time counted from their first point."""
    scale = picoseconds_per_unit(context)
    return [
        replace(each, x=(each.x - each.x[0]) * scale, dt=each.dt * scale)
        for each in interruptible(load_series(context).sets)
    ]


def elapsed(time: ArrayLike) -> Floats:
    """The time since the first point."""
    values = moderate_values(time, "time", fewest=3)
    if (np.diff(values) <= 0).any():
        row = np.argmax(np.diff(values) <= 0) + 2
        raise InputError(f"The time of a correlation function must increase, but does not at point {row}.")
    since: Floats = values - values[0]
    return since


def decays(values: Floats) -> bool:
    """Whether `values` could be a probability that falls with time."""
    is_probability = 0 < values[0] <= 1.1 and values.max() <= 1.1 * values[0] and values.min() > -0.5
    return bool(is_probability and values[-(values.size // 4 + 1) :].mean() < 0.95 * values[0])


def falls_from_one(values: Floats) -> bool:
    return bool(abs(values[0] - 1) < 0.1 and decays(values))


def analyse_correlations(
    context: Context, sets: Sequence[Series], analysis: str, analyse: Callable[[Series], Result]
) -> PerSet[Result]:
    """`analyse` those of `sets` that are bond correlation functions, and name the rest."""
    suitable = [series for series in sets if falls_from_one(series.y)]
    if not suitable:
        raise InputError(
            f"{analysis} needs a hydrogen-bond correlation function, which falls from 1, and no set here "
            "does. Open the file that gmx hbond -ac writes."
        )
    done = analyse_each(suitable, analyse, context.progress, "Fitting")
    if others := [series.name for series in sets if series not in suitable]:
        note = Finding(f"Only sets that fall from 1 are fitted, which leaves out {listed(others)}.", "note")
        return replace(done, findings=(*done.findings, note))
    return done
