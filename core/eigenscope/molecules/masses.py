"""The masses of atoms: from a tpr, from their elements, or as GROMACS guesses them from names."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.molecules.elements import ATOMIC_WEIGHTS, VIRTUAL_SITE, for_each_distinct
from eigenscope.molecules.structure import Structure

MassSource = Literal["auto", "elements", "gmx"]

# GROMACS's guesses count hydrogens with the atom they are bound to. Entries match the starts of names.
_IN_ANY_RESIDUE = ATOMIC_WEIGHTS | {
    name: mass
    for mass, names in {
        15.0147: "N",
        13.019: "CA CD CE CH CZ",
        14.027: "CB CG",
        32.06: "SG",
        1.008: "H2 H3",
        0.0: "MN1 MN2",
    }.items()
    for name in names.split()
}
_BY_RESIDUE = [
    (residue, name, mass)
    for mass, entries in {
        15.035: "ALA CB, ILE CD, ILE CG2, LEU CD, MET CE, THR CG, VAL CG",
        14.027: "ARG CD, LYS CD, LYS CE, PRO CD",
        13.019: "ILE CB, LEU CG, THR CB, VAL CB",
        12.011: "ARG CZ, ASN CG, ASP CG, GLN CD, GLU CD, HIS CG, PHE CG, TRP CG, TRP CD2, TRP CE2, "
        "TYR CG, TYR CZ",
        16.0227: "ARG NH, ASN ND, GLN NE, LYS NZ",
        17.0307: "LYSH NZ",
        14.0067: "HISA NE, HISB ND, HIS1 NE, PRO N",
        17.0074: "ASPH OD2, GLUH OE2, SER OG, THR OG, TYR OH",
        33.068: "CYS SG",
        1.008: "SOL HW",
        0.0: "SOL MW, SOL LP, TYR MW, LYS MNZ1, LYS MNZ2",
    }.items()
    for residue, name in map(str.split, entries.split(","))
]


def masses_of(structure: Structure, source: MassSource = "auto", atoms: ArrayLike | None = None) -> Floats:
    """The masses in u of `atoms` (by default all). Other atoms need not have a known mass.

    "auto" takes those of a tpr, and else of the elements. "gmx" gives what GROMACS uses: those of a tpr, and
    else united-atom guesses from the names. They are wrong for all-atom structures, but eigenvectors that
    `gmx covar` made without a tpr were made with them.
    """
    chosen = np.arange(structure.atom_count) if atoms is None else np.asarray(atoms, dtype=np.int64)
    if structure.masses is not None and source != "elements":
        return structure.masses[chosen]
    if source == "gmx":
        masses = for_each_distinct(
            _guess_as_gmx, structure.atom_names[chosen], structure.residue_names[chosen]
        )
    else:
        weights = ATOMIC_WEIGHTS | {VIRTUAL_SITE: 0.0}
        masses = for_each_distinct(lambda element: weights.get(element, np.nan), structure.elements[chosen])
    unknown = chosen[np.isnan(masses)]
    if len(unknown):
        others = f" or of {len(unknown) - 1:,} more" if len(unknown) > 1 else ""
        cause = "GROMACS has no guess at the mass" if source == "gmx" else "The names do not tell the element"
        raise InputError(
            f"{cause} of {structure.describe_atom(unknown[0])}{others}. "
            "Use the masses of a tpr, psf or prmtop file, by giving one as the structure (-s)."
        )
    return masses


def _guess_as_gmx(atom_name: str, residue_name: str) -> float:
    """The longest match of the atom's name wins, and among those the longest match of the residue's."""
    name = atom_name[1:] + atom_name[0] if atom_name[:1].isdigit() else atom_name
    entries = [*_BY_RESIDUE, *(("", start, mass) for start, mass in _IN_ANY_RESIDUE.items())]
    matches = [
        (len(start), len(residue), mass)
        for residue, start, mass in entries
        if name.startswith(start) and residue_name.startswith(residue)
    ]
    return max(matches)[2] if matches else np.nan
