"""Groups of atoms: GROMACS's default ones, and the one that a name or an mdtraj selection means."""

import re
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Integers
from eigenscope.base.errors import InputError
from eigenscope.molecules.chains import SOLVENT, residue_kinds
from eigenscope.molecules.elements import ATOMIC_WEIGHTS, for_each_distinct
from eigenscope.molecules.residues import residue_class
from eigenscope.molecules.structure import Names, Structure

_BACKBONE = ("N", "CA", "C")
_MAIN_CHAIN = (*_BACKBONE, "O", "O1", "O2", "OC1", "OC2", "OT", "OXT")
_MAIN_CHAIN_HYDROGENS = ("H", "H1", "H2", "H3", "HN")
_DUMMY_MASSES = [name + digit for name in ("MN", "MCB", "MCG", "MCD", "MCE", "MNZ") for digit in "12"]
_GENERAL = ("System", "Protein", "C-alpha", "DNA", "RNA", "Other", "non-Water", "Nucleic")
_LONGEST_EXPRESSION = 2000  # characters; bounds the work of mdtraj's recursive parser
_CHAINS = re.compile(r"""\b(chain|segname|segid)((?:\s+(?!(?:and|or)\b)['"]?\w+['"]?)+)""")
_parsing = threading.Lock()  # mdtraj has one parser for all threads


@dataclass(frozen=True, eq=False)
class Group:
    name: str
    atoms: Integers  # from 0


def default_groups(structure: Structure) -> tuple[Group, ...]:
    """The groups that GROMACS makes without an index file, under its numbers, then any that it leaves out."""
    classes = for_each_distinct(residue_class, structure.residue_names)
    groups, extra = [Group("System", np.arange(structure.atom_count))], []
    has_residue_groups = False
    for kind in _in_order_of_occurrence(classes):
        members = classes == kind
        if kind == "Protein":
            groups += _protein_groups(structure.atom_names, members, groups[-1])
        elif kind == "Water":
            groups += [_group("Water", members), _group("SOL", members)]
        elif kind == "Ion":
            groups.append(_group("Ion", members))
        elif has_residue_groups:  # GROMACS has a group for only the first of DNA, RNA and Other
            extra.append(_group(kind, members))
        else:
            has_residue_groups = True
            names = _in_order_of_occurrence(structure.residue_names[np.isin(classes, ("Other", "Ion"))])
            groups += [
                _group(kind, members),
                *(_group(name, structure.residue_names == name) for name in names),
            ]
        if kind in ("Protein", "Water") and not members.all():
            groups.append(_group(f"non-{kind}", ~members))
    water, ions = np.flatnonzero(classes == "Water"), np.flatnonzero(classes == "Ion")
    if len(water) and len(ions):
        groups.append(Group("Water_and_ions", np.concatenate([water, ions])))
    for group in _groups_of_any_engine(structure):
        rivals = (other for other in groups + extra if other.name in _GENERAL)
        if len(group.atoms) and not any(np.array_equal(group.atoms, other.atoms) for other in rivals):
            extra.append(group)
    return (*groups, *extra)


def _groups_of_any_engine(structure: Structure) -> list[Group]:
    """These know modified residues, and the names of Amber, CHARMM and Martini, which GROMACS does not."""
    kinds, names = residue_kinds(structure)[structure.residue_index], structure.atom_names
    return [
        _group("All-CA", (kinds == "Protein") & (names == "CA")),
        _group("BB", (kinds == "Protein") & (names == "BB")),
        _group("Nucleic", np.isin(kinds, ("DNA", "RNA"))),
        _group("Solute", ~np.isin(kinds, SOLVENT)),
    ]


def find_group(answer: str, groups: Sequence[Group], structure: Structure | None = None) -> Group:
    """The group that `answer` means: its number from 0, its name, or the start or a part of its name.

    Letter case, "-" and "_" are ignored. Anything else is taken as an mdtraj selection, such as
    "name CA and resSeq 5 to 40", if there is a structure to select from.
    """
    answer = answer.strip()
    if not answer:
        raise InputError("No group was given. Give a group's number or name, or a selection.")
    if re.fullmatch(r"[-+]?[0-9]{1,18}", answer):
        if not 0 <= int(answer) < len(groups):
            raise InputError(f"There is no group {answer}: the groups are numbered 0 to {len(groups) - 1}.")
        group = groups[int(answer)]
    elif named := _by_name(answer, groups):
        group = named
    elif structure is not None and (atoms := select_atoms(answer, structure)) is not None:
        group = Group(answer, atoms)
    else:
        names = ", ".join(group.name for group in groups[:25]) + (", …" if len(groups) > 25 else "")
        selection = "" if structure is None else ", nor a selection like 'name CA and resSeq 5 to 40'"
        raise InputError(f"'{answer}' is not the name of a group{selection}. The groups are {names}.")
    if not len(group.atoms):
        raise InputError(f"The group '{group.name}' has no atoms.")
    if structure is not None and group.atoms.max() >= structure.atom_count:
        raise InputError(
            f"The group '{group.name}' has atom {group.atoms.max() + 1:,}, but the structure has only "
            f"{structure.atom_count:,} atoms. Check that the index file belongs to it."
        )
    return group


def _by_name(answer: str, groups: Sequence[Group]) -> Group | None:
    def plain(name: str) -> str:
        return name.casefold().replace("-", "").replace("_", "")

    wanted = plain(answer)
    rules: list[Callable[[str], bool]] = [
        lambda name: name == answer,
        lambda name: plain(name) == wanted,
        lambda name: plain(name).startswith(wanted),
        lambda name: answer.casefold().replace("-", "_") in name.casefold().replace("-", "_"),
    ]
    for rule in rules:
        matches = {number: group for number, group in enumerate(groups) if rule(group.name)}
        if matches:
            first = next(iter(matches.values()))
            if not all(np.array_equal(first.atoms, group.atoms) for group in matches.values()):
                listed = ", ".join(f"{number} {group.name}" for number, group in list(matches.items())[:12])
                raise InputError(f"'{answer}' could mean several groups: {listed}. Give the number of one.")
            return first
    return None


def _protein_groups(atom_names: Names, protein: NDArray[np.bool_], previous: Group) -> list[Group]:
    atoms = np.flatnonzero(protein)
    names = np.strings.lstrip(np.strings.upper(atom_names[atoms]), "0123456789")
    heavy = ~np.strings.startswith(names, "H")
    side_chain = ~np.isin(names, _MAIN_CHAIN + _MAIN_CHAIN_HYDROGENS)
    groups = [
        Group("Protein", atoms),
        Group("Protein-H", atoms[heavy]),
        Group("C-alpha", atoms[names == "CA"]),
        Group("Backbone", atoms[np.isin(names, _BACKBONE)]),
        Group("MainChain", atoms[np.isin(names, _MAIN_CHAIN)]),
        Group("MainChain+Cb", atoms[np.isin(names, (*_MAIN_CHAIN, "CB"))]),
        Group("MainChain+H", atoms[~side_chain]),
        Group("SideChain", atoms[side_chain]),
        Group("SideChain-H", atoms[side_chain & heavy]),
    ]
    real_masses = Group("Prot-Masses", atoms[~np.isin(names, _DUMMY_MASSES)])
    return groups if np.array_equal(real_masses.atoms, previous.atoms) else [*groups, real_masses]


def _group(name: str, members: NDArray[np.bool_]) -> Group:
    return Group(name, np.flatnonzero(members))


def _in_order_of_occurrence(names: Names) -> list[str]:
    changes = np.ones(len(names), dtype=np.bool_)
    changes[1:] = names[1:] != names[:-1]
    return list(dict.fromkeys(names[changes].tolist()))


def select_atoms(expression: str, structure: Structure) -> Integers | None:
    """The atoms that match, in rising order. None if `expression` is not a selection."""
    if len(expression) > _LONGEST_EXPRESSION:
        return None
    from mdtraj.core.selection import parse_selection

    expression = _CHAINS.sub(lambda match: _chain_numbers(match[1], match[2], structure), expression)
    try:
        with _parsing:
            matches = parse_selection(expression).expr
        verdicts = [matches(atom) for atom in _topology(structure, "n_bonds" in expression).atoms]
    except (ValueError, TypeError, AttributeError, NameError, SyntaxError, RecursionError, re.error):
        return None
    # A keyword on its own, like "name" or "mass", parses too, and would select nearly everything.
    if any(isinstance(verdict, str | float) or type(verdict) is int for verdict in verdicts):
        return None
    return np.flatnonzero([bool(verdict) for verdict in verdicts])


def _chain_numbers(keyword: str, words: str, structure: Structure) -> str:
    """mdtraj knows chains only by number, and takes no segment that starts with a digit."""
    column, noun = (structure.chains, "chain") if keyword == "chain" else (structure.segments, "segment")
    names, present = [word.strip("'\"") for word in words.split()], _in_order_of_occurrence(column)
    if absent := [name for name in names if name not in present]:
        known = ", ".join(list(dict.fromkeys(filter(None, present)))[:25])
        others = f"Its {noun}s are {known}." if known else f"It names no {noun}s."
        raise InputError(f"The structure has no {noun} {absent[0]}. {others}")
    return f"(chainid {' '.join(map(str, np.unique(structure.chain_index[np.isin(column, names)])))})"


def _topology(structure: Structure, with_bonds: bool) -> Any:
    from mdtraj import Topology
    from mdtraj.core.element import get_by_symbol, virtual

    elements = {
        symbol: get_by_symbol(symbol) for symbol in {*structure.elements.tolist()} & {*ATOMIC_WEIGHTS}
    }
    topology, chain_name, residue_index = Topology(), None, None
    columns = structure.chain_index.tolist(), structure.residue_index.tolist(), structure.elements.tolist()
    for (number, residue_name, name, serial), chain_of_atom, residue_of_atom, element in zip(
        structure.atom_rows(), *columns, strict=True
    ):
        if chain_of_atom != chain_name:
            chain_name, chain = chain_of_atom, topology.add_chain()
        if residue_of_atom != residue_index:
            residue_index, segment = residue_of_atom, str(structure.segments[topology.n_atoms])
            residue = topology.add_residue(residue_name, chain, resSeq=number, segment_id=segment)
        topology.add_atom(name, elements.get(element, virtual), residue, serial=serial)
    if with_bonds and structure.bonds is not None:
        for first, second in structure.bonds.tolist():
            topology.add_bond(topology.atom(first), topology.atom(second))
    return topology
