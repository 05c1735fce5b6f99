"""The atoms of the distances and dihedrals that the user names."""

import re
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from eigenscope.base.arrays import Integers
from eigenscope.base.errors import InputError
from eigenscope.base.options import Option
from eigenscope.measurements.options import MeasureOptions
from eigenscope.molecules.chains import SOLVENT
from eigenscope.molecules.groups import Group, find_group
from eigenscope.molecules.residues import residue_kind
from eigenscope.molecules.structure import Structure

Atoms = TypeVar("Atoms")

_SITE = re.compile(r"(?:(?P<chain>[A-Za-z]\w*):)?(?P<number>-?\d{1,9})(?P<code>[A-Za-z]?)(?::(?P<atom>\S+))?")
_RESIDUE_ATOMS = "CA BB P"  # the first that a residue has stands for it
# Each atom's residue, from the named one, and its possible names. As in gmx, ω is the bond before it.
_DIHEDRALS = {
    "phi": ((-1, "C"), (0, "N"), (0, "CA"), (0, "C")),
    "psi": ((0, "N"), (0, "CA"), (0, "C"), (1, "N")),
    "omega": ((-1, "CA CH3"), (-1, "C"), (0, "N"), (0, "CA")),
    "chi1": ((0, "N"), (0, "CA"), (0, "CB"), (0, "CG CG1 OG OG1 SG")),
    "chi2": ((0, "CA"), (0, "CB"), (0, "CG CG1"), (0, "CD CD1 OD1 ND1 SD")),
}


def listed_items(text: str | None) -> list[str]:
    """Each distance or dihedral as it was typed, which is the name of its set."""
    return list(
        dict.fromkeys(filter(None, (" ".join(item.split()) for item in re.split("[,;]", text or ""))))
    )


def distance_sites(
    options: MeasureOptions, structure: Structure, groups: Sequence[Group]
) -> dict[str, list[Integers]]:
    """The atoms at both ends of each distance."""

    def ends(item: str) -> list[Integers]:
        return [
            np.array([_atom(structure, site)])
            if _SITE.fullmatch(site)
            else find_group(site, groups, structure).atoms
            for site in _sites(item, 2, "two ends, as in 5 - 20")
        ]

    return _each(options.distances, ends, MeasureOptions.distances)


def dihedral_atoms(options: MeasureOptions, structure: Structure) -> dict[str, list[int]]:
    def quartet(item: str) -> list[int]:
        name, _, site = item.partition(" ")
        if name.lower() not in _DIHEDRALS:
            wanted = f"four atoms, or one of {', '.join(_DIHEDRALS)} and a residue"
            return [_atom(structure, each) for each in _sites(item, 4, wanted)]
        first = _first_atom(structure, site)
        return [
            _named(structure, _neighbour(structure, first, step), names)
            for step, names in _DIHEDRALS[name.lower()]
        ]

    return _each(options.dihedrals, quartet, MeasureOptions.dihedrals)


def _each(text: str | None, find: Callable[[str], Atoms], option: Option[str | None]) -> dict[str, Atoms]:
    found = {}
    for item in listed_items(text):
        try:
            found[item] = find(item)
        except InputError as error:
            raise InputError(f"“{item}” ({option.spec.flag}): {error}", option=option) from None
    return found


def _sites(item: str, count: int, wanted: str) -> list[str]:
    """The names of groups may hold a hyphen, so it needs spaces unless it stands between plain sites."""
    sites = re.split(r" [-–] ", item)
    if len(sites) == 1 and all(map(_SITE.fullmatch, tight := re.split(r"(?<=\w)[-–]", item))):
        sites = tight
    if len(sites) != count:
        raise InputError(f"It needs {wanted}.")
    return sites


def _atom(structure: Structure, site: str) -> int:
    first = _first_atom(structure, site)
    match = _SITE.fullmatch(site)
    return _named(structure, first, (match and match["atom"]) or _RESIDUE_ATOMS)


def _first_atom(structure: Structure, site: str) -> int:
    """Of the residue that `site` names. Water and ions often share the solute's numbers, and come last."""
    if not (match := _SITE.fullmatch(site)):
        raise InputError(f"“{site}” is not a residue or an atom, such as 5, B:5 or 5:CA.")
    starts = structure.residue_starts
    fits = structure.residue_numbers[starts] == int(match["number"])
    fits &= structure.insertion_codes[starts] == match["code"].upper()
    if match["chain"]:
        fits &= (structure.chains[starts] == match["chain"]) | (structure.segments[starts] == match["chain"])
    found = starts[fits].tolist()
    found = [atom for atom in found if residue_kind(structure.residue_names[atom]) not in SOLVENT] or found
    if not found:
        raise InputError(f"The structure has no residue {site.removesuffix(':' + (match['atom'] or ''))}.")
    if len(found) > 1:
        first, second = (structure.describe_residue(atom) for atom in found[:2])
        raise InputError(f"That may be {first} or {second}. Name the chain, as in B:{match['number']}.")
    return int(found[0])


def _neighbour(structure: Structure, first: int, step: int) -> int:
    """The first atom of the residue `step` further along the same chain."""
    starts, residue = structure.residue_starts, structure.residue_index[first] + step
    if (
        not 0 <= residue < len(starts)
        or structure.chain_index[starts[residue]] != structure.chain_index[first]
    ):
        raise InputError(f"{structure.describe_residue(first)} is at an end of its chain.")
    return int(starts[residue])


def _named(structure: Structure, first: int, names: str) -> int:
    atoms = np.flatnonzero(structure.residue_index == structure.residue_index[first])
    own = structure.atom_names[atoms].tolist()
    if name := next((name for name in names.upper().split() if name in own), None):
        return int(atoms[own.index(name)])
    raise InputError(
        f"{structure.describe_residue(first)} has no atom {names.replace(' ', ' or ')}; "
        f"it has {', '.join(own[:30])}."
    )
