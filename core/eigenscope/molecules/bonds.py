"""The lines to draw between the atoms of a group."""

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.molecules.chains import POLYMERS, residue_kinds
from eigenscope.molecules.elements import for_each_distinct
from eigenscope.molecules.structure import Structure

# Covalent radii in nm, rounded. Metals and virtual sites have none, and get no bonds.
_RADII = {"H": 0.03, "B": 0.085, "C": 0.075, "N": 0.07, "O": 0.065, "F": 0.06, "Si": 0.11, "P": 0.11}
_RADII |= {"S": 0.105, "Cl": 0.1, "Se": 0.12, "Br": 0.12, "I": 0.14, "": 0.075}
_SLACK = 0.04  # nm that a bond may exceed the sum of the radii
_MOST_BONDS = 4  # of one atom, as for carbon
_LONGEST_TRACE_STEP = 0.8  # nm: from one phosphorus of a nucleic acid to the next
_GAP = 1.6  # a step that is this much longer than the usual one is a break in the chain


def display_bonds(structure: Structure | None, positions: Floats) -> Integers:
    """Pairs (bonds, 2) of the atoms of `structure`, whose `positions` (atoms, 3) must be whole.

    These are the bonds of a tpr, or else pairs at bonding distance. Residues of a chain that these leave
    apart, as with the C-alpha atoms, are joined into a trace. Without a structure, the positions decide.
    """
    if len(positions) < 2 or not np.isfinite(positions).all():
        return np.empty((0, 2), dtype=np.int64)
    if structure is None:
        bonds = _by_distance(positions, np.full(len(positions), _RADII[""]))
        return bonds if 2 * len(bonds) >= len(positions) else _trace(positions, np.arange(len(positions)))
    if structure.bonds is None:
        radii = for_each_distinct(lambda element: _RADII.get(element, -1.0), structure.elements)
        bonds = _by_distance(positions, radii)
    else:
        bonds = structure.bonds
    return np.concatenate([bonds, _between_residues(structure, positions, bonds)])


def _between_residues(structure: Structure, positions: Floats, bonds: Integers) -> Integers:
    residues = structure.residue_index
    _, firsts, sizes = np.unique(residues, return_index=True, return_counts=True)
    classes = residue_kinds(structure)
    in_a_chain = np.isin(classes, POLYMERS) | ((classes == "Other") & (sizes == 1))
    steps = _trace(positions, firsts[in_a_chain])
    ends, chains, bonded = residues[steps], structure.chain_index[steps], np.sort(residues[bonds], axis=1)
    joined = bonded[bonded[:, 1] == bonded[:, 0] + 1, 0]
    missing = (ends[:, 1] == ends[:, 0] + 1) & (chains[:, 0] == chains[:, 1]) & ~np.isin(ends[:, 0], joined)
    trace: Integers = steps[missing]
    return trace


def _trace(positions: Floats, path: Integers) -> Integers:
    """Each of the atoms in `path` with the next, unless they are far apart."""
    steps = np.column_stack([path[:-1], path[1:]])
    if not len(steps):
        return steps
    lengths = np.linalg.norm(np.diff(positions[path], axis=0), axis=1)
    short: Integers = steps[lengths <= min(_GAP * float(np.median(lengths)), _LONGEST_TRACE_STEP)]
    return short


def _by_distance(positions: Floats, radii: Floats) -> Integers:
    from scipy.spatial import KDTree

    # Asking for a few neighbours bounds the work even where averaging has drawn many atoms to one spot.
    reach = 2 * max(radii.max(), 0) + _SLACK
    found = KDTree(positions).query(positions, _MOST_BONDS + 1, distance_upper_bound=reach)
    distances, neighbours = np.asarray(found[0]), np.asarray(found[1])
    first, rank = np.nonzero(np.isfinite(distances))
    second, lengths = neighbours[first, rank], distances[first, rank]
    bonded = (first != second) & (lengths <= radii[first] + radii[second] + _SLACK)
    bonded &= np.maximum(radii[first], radii[second]) > _RADII["H"]
    # Two atoms that are both nearer to a third, like the hydrogens of a methyl group, are not bonded.
    for third in (neighbours[first, 1], neighbours[second, 1]):
        third = np.where(third < len(positions), third, first)
        sides = (np.linalg.norm(positions[end] - positions[third], axis=1) for end in (first, second))
        bonded &= (np.maximum(*sides) >= 0.8 * lengths) | (radii[third] < 0) | (radii[third] == _RADII["H"])
    return np.unique(np.sort(np.column_stack([first, second])[bonded], axis=1), axis=0).astype(np.int64)
