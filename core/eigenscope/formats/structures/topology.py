"""What psf and prmtop have in common: masses and bonds, but no coordinates."""

from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.errors import InputError
from eigenscope.molecules.chains import with_chains
from eigenscope.molecules.elements import VIRTUAL_SITE
from eigenscope.molecules.structure import Structure


def with_topology(path: Path, structure: Structure, masses: ArrayLike, bonds: ArrayLike) -> Structure:
    """`bonds` count from 0. A massless site that has none is joined to the first atom of its residue."""
    weights, pairs = np.asarray(masses, dtype=np.float64), np.asarray(bonds, dtype=np.int64).reshape(-1, 2)
    if not ((weights >= 0) & (weights < np.inf)).all():
        raise InputError(f"{path.name} is damaged: the mass of an atom is negative, or not a number.")
    if not ((pairs >= 0) & (pairs < structure.atom_count)).all():
        raise InputError(f"{path.name} is damaged: a bond joins atoms that it does not have.")
    sites = np.setdiff1d(np.flatnonzero(weights == 0), pairs)
    held = np.column_stack([structure.residue_starts[structure.residue_index[sites]], sites])
    pairs = np.concatenate([pairs, held[held[:, 0] != sites]])
    elements = np.where(weights > 0, structure.elements, VIRTUAL_SITE)
    # Some programs write no bonds at all. They are then guessed, as for a gro file.
    return with_chains(
        replace(structure, masses=weights, elements=elements, bonds=pairs if len(pairs) else None)
    )
