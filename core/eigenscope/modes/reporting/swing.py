"""How far, and in which direction, a molecule is moved along a vector."""

import math
from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import quantity, with_commas
from eigenscope.base.options import Settings
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.inputs import leading_vectors, load_masses
from eigenscope.modes.loading.projections import load_projections
from eigenscope.modes.loading.temperature import amplitude_temperature
from eigenscope.modes.options.analyses import (
    MoleculeOptions,
)
from eigenscope.modes.options.inputs import FileOptions
from eigenscope.modes.reporting.vectors import (
    temperature_clause,
)

_DEVIATIONS = 2  # ±2σ holds 95 % of a harmonic motion
_VISIBLE = 0.1  # of the radius of gyration: the least that the most mobile atom should move


@dataclass(frozen=True)
class Swing:
    """How far the molecule is moved along a vector, as projections."""

    low: float
    high: float
    reason: str
    amplitude: float | None  # None if the ends are the trajectory's extremes
    findings: tuple[Finding, ...] = ()  # about its frames


def swing_along(context: Context, number: int) -> Swing:
    """±max if given; else the trajectory's extremes; else a thermal amplitude, enlarged to be visible."""
    if amplitude := context.settings[MoleculeOptions].amplitude:
        return Swing(-amplitude, amplitude, "as set", amplitude)
    if can_project(context.settings):
        projections = load_projections(context, (number,))
        low, high = float(projections.values.min()), float(projections.values.max())
        return Swing(low, high, "the extremes of the trajectory", None, projections.findings)
    vector = leading_vectors(context, [number]).select([number])
    temperature = amplitude_temperature(context, vector)
    deviation = math.sqrt(vector.variances(temperature.kelvin)[0])
    radius = math.sqrt(vector.average.var(axis=0).sum())
    largest = float(np.linalg.norm(atom_moves(context, vector)[0], axis=1).max())
    if largest == 0:
        raise InputError(f"No atom moves along vector {number}.", option=MoleculeOptions.vector)
    amplitude = max(_DEVIATIONS * deviation, _VISIBLE * radius / largest)
    reason = "an arbitrary amplitude"
    if deviation:
        deviations = f"±{quantity(amplitude / deviation, 'standard deviations', 2)}"
        reason = f"{deviations} {temperature_clause(context, vector)}".strip()
        reason = with_commas(reason, "enlarged to be visible" if amplitude > _DEVIATIONS * deviation else "")
    return Swing(-amplitude, amplitude, reason, amplitude, temperature.findings)


def can_project(settings: Settings) -> bool:
    files = settings[FileOptions]
    return files.trajectory is not None and files.structure is not None


def atom_moves(context: Context, vector: Eigenvectors) -> tuple[Floats, tuple[Finding, ...]]:
    """How each atom moves for a projection of 1."""
    masses = load_masses(context)
    if vector.kind != "weighted" or masses is not None:
        return vector.displacements(masses)[0], ()
    text = "The vector is mass-weighted and is drawn as if every atom weighed 1 u. Choose a structure (-s)."
    return vector.vectors[0], (Finding(text, option=FileOptions.structure),)
