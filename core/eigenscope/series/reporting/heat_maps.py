"""Surfaces of density or free energy as heat maps, all on one colour scale."""

import math
from collections.abc import Sequence

import numpy as np

from eigenscope.base.thermal import BOLTZMANN
from eigenscope.figures.description import Axis, Heatmap
from eigenscope.series.numerics.free_energy import FreeEnergySurface

_MOST_CONTOURS = 8  # more would hide the colours


def density_maps(surfaces: Sequence[FreeEnergySurface], unit: str) -> list[Heatmap]:
    highest = max(float(each.density.max()) for each in surfaces)
    scale = Axis("Probability density", unit, limits=(0.0, highest))
    return [
        Heatmap(each.x, each.y, np.where(np.isnan(each.free_energy), np.nan, each.density), scale)
        for each in surfaces
    ]


def energy_maps(
    surfaces: Sequence[FreeEnergySurface], temperatures: Sequence[float]
) -> tuple[list[Heatmap], int]:
    """The maps, and the spacing of their contours in kT."""
    highest = [float(np.nanmax(each.free_energy)) for each in surfaces]
    thermal = [BOLTZMANN * each for each in temperatures]
    step = max(1, math.ceil(np.max(np.divide(highest, thermal)) / _MOST_CONTOURS))
    scale = Axis("Free energy", "kJ/mol", limits=(0.0, max(highest) or 1.0))
    contours = (np.arange(step * kt, top, step * kt) for kt, top in zip(thermal, highest, strict=True))
    return [
        Heatmap(each.x, each.y, each.free_energy, scale, contours=tuple(levels.tolist()))
        for each, levels in zip(surfaces, contours, strict=True)
    ], step


def densest(surface: FreeEnergySurface) -> tuple[float, float]:
    row, column = divmod(int(np.argmax(surface.density)), surface.x.size)
    return float(surface.x[column]), float(surface.y[row])
