"""The lines to draw between the atoms of a group."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from eigenscope.arrays import Floats, Integers
from eigenscope.molecules.elements import VIRTUAL_SITE
from eigenscope.molecules.residues import residue_class
from eigenscope.molecules.structure import Structure, bonds_within

_RADII = {"H": 0.031, "C": 0.076, "N": 0.071, "O": 0.066, "F": 0.057, "P": 0.107, "S": 0.105, "B": 0.084}
_RADII |= {"Cl": 0.102, "Br": 0.12, "I": 0.139, "Se": 0.12, "Si": 0.111, "": 0.076, VIRTUAL_SITE: -1.0}  # nm
_SLACK = 0.04  # nm that a bond may exceed the sum of the covalent radii
_LONGEST_BOND = 0.19  # nm, between atoms of unknown elements
_MOST_BONDS = 4
_LONGEST_TRACE_STEP = 0.8  # nm: from one phosphorus of a nucleic acid to the next
_GAP = 1.6  # a step of a trace that is this much longer than the usual one is a break in the chain


def display_bonds(structure: Structure | None, atoms: ArrayLike | None, positions: Floats) -> Integers:
    """Pairs (bonds, 2) of places in `atoms`, whose `positions` (len(atoms), 3) must be whole.

    These are the bonds of a tpr, or else pairs at bonding distance. A group with hardly any bonds, such as
    the C-alpha atoms, becomes a trace along the chain. With `structure` None, the positions alone decide.
    """
    chosen = np.arange(len(positions)) if atoms is None else np.asarray(atoms, dtype=np.int64)
    if len(positions) < 2 or not np.isfinite(positions).all():
        return np.empty((0, 2), dtype=np.int64)
    if structure is None:
        bonds = _by_distance(positions, None)
    elif structure.bonds is None:
        radii = np.array([_RADII.get(element, -1.0) for element in structure.elements[chosen].tolist()])
        bonds = _by_distance(positions, radii)
    else:
        bonds = bonds_within(structure.bonds, chosen, structure.atom_count)
    if structure is None:
        return bonds if 2 * len(bonds) >= len(positions) else _trace(positions, None)
    residues = structure.residue_index[chosen]
    if (residues[bonds[:, 0]] != residues[bonds[:, 1]]).sum() * 2 >= len(np.unique(residues)) - 1:
        return bonds
    # The residues are not joined: trace through the first atom of each, where they are parts of a chain.
    _, firsts = np.unique(residues, return_index=True)
    firsts = firsts[_in_chains(structure, chosen[firsts])]
    chains = structure.chains[chosen[firsts]]
    steps = _trace(positions[firsts], np.diff(residues[firsts]) == 1)
    trace = firsts[steps[chains[steps[:, 0]] == chains[steps[:, 1]]]]
    return np.unique(np.sort(np.concatenate([bonds, trace]), axis=1), axis=0)


def _in_chains(structure: Structure, atoms: Integers) -> Integers:
    """The places in `atoms` of those that are not water or ions."""
    names = structure.residue_names[atoms].tolist()
    return np.flatnonzero([residue_class(name) not in ("Water", "Ion") for name in names])


def _trace(positions: Floats, consecutive: NDArray[np.bool_] | None) -> Integers:
    lengths = np.linalg.norm(np.diff(positions, axis=0), axis=1)
    usual = float(np.median(lengths)) if len(lengths) else 0.0
    if consecutive is None:
        joined = np.flatnonzero(lengths <= min(_GAP * usual, _LONGEST_TRACE_STEP))
    else:
        joined = np.flatnonzero(consecutive & (lengths <= min(_GAP * usual, _LONGEST_TRACE_STEP)))
    return np.column_stack([joined, joined + 1])


def _by_distance(positions: Floats, radii: Floats | None) -> Integers:
    from scipy.spatial import KDTree

    reach = _LONGEST_BOND if radii is None else 2 * max(radii.max(), 0) + _SLACK
    # Asking for a few neighbours bounds the work even if averaging has drawn many atoms to one spot.
    distances, neighbours = KDTree(positions).query(positions, _MOST_BONDS + 1, distance_upper_bound=reach)
    first, rank = np.nonzero(np.isfinite(distances))
    second, lengths = neighbours[first, rank], distances[first, rank]
    if radii is None:
        keep = np.ones(len(first), dtype=np.bool_)
    else:
        hydrogens = (radii[first] == _RADII["H"]) & (radii[second] == _RADII["H"])
        keep = (lengths <= radii[first] + radii[second] + _SLACK) & ~hydrogens
    pairs = np.column_stack([first, second])[keep & (first != second)]
    return np.unique(np.sort(pairs, axis=1), axis=0).astype(np.int64)
