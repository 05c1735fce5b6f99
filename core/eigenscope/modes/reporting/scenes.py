"""The atoms of the eigenvectors, drawn as a molecule."""

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.figures.description import Axis, Figure, Molecule
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.atoms import optional_atoms
from eigenscope.modes.loading.inputs import load_frame, load_vectors
from eigenscope.modes.options.inputs import PROJECTED_INPUTS
from eigenscope.modes.reporting.parts import time_text
from eigenscope.molecules.bonds import display_bonds


def molecule(context: Context, frames: Floats, values: Floats, name: str) -> Molecule:
    """`frames` (frames, atoms, 3), coloured by the length `values` that has this `name`."""
    bonds = context.remember("display bonds", PROJECTED_INPUTS, _bonds)
    scale = Axis(name, "nm", limits=(0.0, float(values.max()) or 1.0))
    return Molecule(frames.astype(np.float32), bonds, values, scale)


def _bonds(context: Context) -> Integers:
    atoms = optional_atoms(context)
    return display_bonds(atoms.structure if atoms else None, load_vectors(context).average)


def frame_figure(context: Context, time: float) -> Figure:
    """The frame at `time`, fitted."""
    positions = load_frame(context, time).positions
    distances = np.linalg.norm(positions - load_vectors(context).average, axis=1)
    scene = molecule(context, positions[None], distances, "From the average")
    return Figure(f"Frame at {time_text(context, time)}", scene=scene)
