"""Whether runs of different systems are less alike than replicas are."""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from eigenscope.base.arrays import Floats, Integers

_MOST_ENUMERATED = 8  # runs: they have 40,320 orders
_DRAWS = 9999
_ROUNDING = 1e-9  # of the largest distance


@dataclass(frozen=True, kw_only=True)
class SystemContrast:
    within: float  # the mean distance between replicas
    between: float  # and between runs of different systems
    p: float
    least_p: float  # what these numbers of runs would give for systems that have nothing in common


def contrast_systems(distances: Floats, systems: Integers) -> SystemContrast | None:
    """A permutation test on `distances` (runs, runs). None unless there are both replicas and systems.

    The pairs share runs, so they are not independent; the run is the unit of evidence. p is the share of the
    ways to deal the runs out to the `systems` in which replicas are at least as close as they are here.

    Reference: Mantel, Cancer Res. 27, 209 (1967).
    """
    rows, columns = np.triu_indices(len(systems), 1)
    values, same = distances[rows, columns], systems[rows] == systems[columns]
    if same.all() or not same.any():
        return None
    if len(systems) <= _MOST_ENUMERATED:
        dealt = np.array(list(permutations(systems.tolist())), dtype=np.int16)
    else:
        drawn = np.random.default_rng(0).permuted(np.tile(systems, (_DRAWS, 1)), axis=1)
        dealt = np.vstack([systems, drawn]).astype(np.int16)
    sums, unchanged = np.zeros(len(dealt)), np.ones(len(dealt), dtype=np.bool_)
    for row, column, value, are_replicas in zip(rows, columns, values, same, strict=True):
        together = dealt[:, row] == dealt[:, column]
        sums += value * together
        unchanged &= together == are_replicas
    return SystemContrast(
        within=float(values[same].mean()),
        between=float(values[~same].mean()),
        p=float(np.mean(sums <= sums[0] + _ROUNDING * np.abs(values).max())),
        least_p=float(unchanged.mean()),
    )
