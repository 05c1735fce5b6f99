"""C-alpha atoms with the textbook geometry of helices and sheets, and scenes of them."""

from dataclasses import replace

import numpy as np

from eigenscope.modes.options.analyses import MoleculeOptions
from eigenscope.modes.reporting.molecule_scene import Model
from eigenscope.molecules.structure import build_structure

HELIX_RADIUS, HELIX_RISE = 0.23, 0.15  # nm; 100° a residue


def helix(residues):
    """Right-handed, along z."""
    angles = np.radians(100) * np.arange(residues)
    return np.column_stack((np.cos(angles), np.sin(angles), np.arange(residues))) * (
        HELIX_RADIUS,
        HELIX_RADIUS,
        HELIX_RISE,
    )


def strand(residues):
    """Along z, pleated in y. Its neighbour in a sheet lies 0.48 nm away in x."""
    along = np.arange(residues)
    return np.column_stack((0 * along, 0.094 * (-1) ** along, 0.33 * along))


def chains(*pieces, atom="CA", residue="ALA"):
    """A structure with a chain A, B, … for each of the positions."""
    positions = np.vstack(pieces)
    return build_structure(
        [atom] * len(positions),
        [residue] * len(positions),
        np.concatenate([np.arange(1, len(each) + 1) for each in pieces]),
        positions,
        chains=np.repeat([chr(65 + place % 26) for place in range(len(pieces))], list(map(len, pieces))),
    )


def bundle(residues):
    """Helices of 40 residues, packed 1 nm apart as in a protein."""
    count = residues // 40
    side = int(np.ceil(count**0.5))
    return chains(*(helix(40) + np.array([place % side, place // side, 0]) for place in range(count)))


def swinging(structure, moves, **options):
    """The scene of a swing by `moves` about the structure."""
    frames = structure.positions + np.linspace(-0.5, 0.5, 61)[:, None, None] * moves
    model, lengths = Model.of(structure, structure.positions), np.linalg.norm(moves, axis=1)
    scene = model.scene(frames, lengths, "Distance moved", MoleculeOptions(**options), moves)
    return replace(scene, swing=("−1", "1"))


def bending(structure, **options):
    """The ends in z swing along x."""
    height = structure.positions[:, 2] - structure.positions[:, 2].mean()
    return swinging(structure, np.outer((height / height.max()) ** 2, [1.0, 0, 0]), **options)
