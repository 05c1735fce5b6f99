"""Which atom of one structure is which of another: by chain, residue and name, never by place in the file."""

import re
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Integers
from eigenscope.molecules.alignment import align_sequences
from eigenscope.molecules.chains import POLYMERS, residue_kinds
from eigenscope.molecules.elements import for_each_distinct
from eigenscope.molecules.structure import Names, Structure

_UNRELATED = 0.3  # chains with a smaller share of equal residues cannot be aligned by identity
_SAME_NAME_BONUS = 1.25  # chains of one name stay together, though a crystal's other copy is more complete

# What force fields call a residue in its states of protonation.
_OTHER_NAMES = {
    "HIS": "HID HIE HIP HIS1 HISA HISB HISD HISE HISH HISP HSD HSE HSP",
    "CYS": "CYS1 CYS2 CYSH CYM CYN CYX",
    "ASP": "ASH ASPH ASPP AS4",
    "GLU": "GLH GLUH GLUP GL4",
    "LYS": "LYN LYP LSN LYSH LYSN",
    "ARG": "ARGN",
    "MET": "MSE",
    "A": "ADE",
    "C": "CYT",
    "G": "GUA",
    "T": "THY",
    "U": "URA",
}
_PLAIN_RESIDUES = {name: plain for plain, names in _OTHER_NAMES.items() for name in names.split()}
_PLAIN_ATOMS = {
    **dict.fromkeys(("OC1", "OT1", "O1"), "O"),
    **dict.fromkeys(("OC2", "OT2", "O2"), "OXT"),
    "HN": "H",
    "HT1": "H1",
    "HT2": "H2",
    "HT3": "H3",
}
_PLAIN_PHOSPHATE = {"O1P": "OP1", "O2P": "OP2"}


@dataclass(frozen=True, eq=False, kw_only=True)
class Pairing:
    partners: Integers  # for each atom of the first structure, that atom in the second, or -1
    aligned: bool = False  # whether residues were paired by their sequence, since their numbers differ
    identity: float = 1.0  # the share of the paired residues of chains that are of one kind
    are_related: bool = True  # False if both have chains, and none is like one of the other's
    is_identity: bool = False  # the structures have the same atoms in the same order


class _Residues(NamedTuple):
    names: Names  # plain
    numbers: Names  # with the insertion code
    kinds: Names
    chains: Names


class _Match(NamedTuple):
    own: Integers  # residues of the first structure
    other: Integers
    equal: int  # how many of those pairs are of one kind
    aligned: bool


def pair_atoms(first: Structure, second: Structure) -> Pairing:
    """Chains are paired by sequence and name, then their residues, then the atoms of those by name.

    Residues go by number, unless an alignment pairs more of one kind. Ligands, ions and water go by their
    name and order.
    """
    if all(
        np.array_equal(getattr(first, column), getattr(second, column))
        for column in ("atom_names", "residue_names", "residue_index", "chains")
    ):
        return Pairing(partners=np.arange(first.atom_count), is_identity=True)
    own, other = _residues(first), _residues(second)
    matches = _match_chains(own, other)
    partners = np.full(len(own.names), -1)  # by residue
    for match in matches:
        partners[match.own] = match.other
    in_chains = np.count_nonzero(partners >= 0)
    loose, other_loose = (np.flatnonzero(~np.isin(each.kinds, POLYMERS)) for each in (own, other))
    places, other_places = _equal_keys(own.names[loose], other.names[other_loose])
    partners[loose[places]] = other_loose[other_places]

    atoms, other_atoms = _equal_keys(
        np.char.add(partners[first.residue_index].astype(np.str_), _atom_names(first, own)),
        np.char.add(second.residue_index.astype(np.str_), _atom_names(second, other)),
    )
    by_atom = np.full(first.atom_count, -1)
    by_atom[atoms] = other_atoms
    return Pairing(
        partners=by_atom,
        are_related=bool(matches) or len(loose) == len(own.names) or len(other_loose) == len(other.names),
        aligned=any(match.aligned for match in matches),
        identity=sum(match.equal for match in matches) / in_chains if in_chains else 1.0,
    )


def _residues(structure: Structure) -> _Residues:
    starts, kinds = structure.residue_starts, residue_kinds(structure)
    names = structure.residue_names[starts]
    return _Residues(
        names=np.where(np.isin(kinds, POLYMERS), for_each_distinct(_plain_residue, names), names),
        numbers=np.char.add(
            structure.residue_numbers[starts].astype(np.str_), structure.insertion_codes[starts]
        ),
        kinds=kinds,
        chains=np.where(structure.chain_labels != "", structure.chain_labels, structure.chains)[starts],
    )


def _plain_residue(name: str) -> str:
    """HIS for HSD and NHIE, A for DA5."""
    if base := re.fullmatch(r"[DR]?([ACGTU])[35N]?", name):
        return base[1]
    if name not in _PLAIN_RESIDUES and len(name) > 3 and name[0] in "NC":
        name = name[1:]
    return _PLAIN_RESIDUES.get(name, name)


def _atom_names(structure: Structure, residues: _Residues) -> Names:
    """In one spelling, after a space that parts them from a number."""

    def spelling(name: str) -> str:
        return re.sub(r"^(\d)(H.*)", r"\2\1", _PLAIN_PHOSPHATE.get(name, name)).replace("*", "'")

    names = for_each_distinct(spelling, structure.atom_names)
    in_protein = residues.kinds[structure.residue_index] == "Protein"
    names = np.where(in_protein, for_each_distinct(lambda name: _PLAIN_ATOMS.get(name, name), names), names)
    names = np.where((residues.names[structure.residue_index] == "ILE") & (names == "CD"), "CD1", names)
    return np.char.add(" ", names)


def _match_chains(own: _Residues, other: _Residues) -> list[_Match]:
    chains, other_chains = _chains(own), _chains(other)
    candidates = []
    for (name, chain), (other_name, other_chain) in product(chains.items(), other_chains.items()):
        if match := _match(own, chain, other, other_chain):
            score = match.equal * (_SAME_NAME_BONUS if name == other_name else 1)
            candidates.append((score, name, other_name, match))
    matches, free, other_free = [], set(chains), set(other_chains)
    for _, name, other_name, match in sorted(candidates, key=lambda each: -each[0]):
        if name in free and other_name in other_free:
            free.remove(name)
            other_free.remove(other_name)
            matches.append(match)
    if chains and other_chains and (free or other_free):  # one file may part what the other joins
        every, other_every = (np.concatenate(list(each.values())) for each in (chains, other_chains))
        whole = _match(own, every, other, other_every)
        if whole and whole.equal > sum(match.equal for match in matches) and not _is_copy(whole, own, other):
            return [whole]
    return matches


def _is_copy(match: _Match, own: _Residues, other: _Residues) -> bool:
    """Whether `match` fills the gaps of a chain with residues from a second copy of it."""
    for residues, paired in ((own, match.own), (other, match.other)):
        chains = _chains(residues)
        touched = [chain for chain in chains.values() if np.isin(chain, paired).any()]
        if len(touched) > 1 and any(np.isin(chain, paired).mean() < 0.5 for chain in touched):
            return True
    return False


def _chains(residues: _Residues) -> dict[str, Integers]:
    in_chains = np.flatnonzero(np.isin(residues.kinds, POLYMERS))
    names = residues.chains[in_chains]
    return {name: in_chains[names == name] for name in dict.fromkeys(names.tolist())}


def _match(own: _Residues, chain: Integers, other: _Residues, other_chain: Integers) -> _Match | None:
    """None if the two chains are unrelated."""
    sequence, other_sequence = _codes(own.names[chain], other.names[other_chain])

    def match(places: Integers, other_places: Integers, *, aligned: bool) -> _Match:
        equal = np.count_nonzero(sequence[places] == other_sequence[other_places])
        return _Match(chain[places], other_chain[other_places], int(equal), aligned)

    shorter = min(len(chain), len(other_chain))
    best = match(*_equal_keys(own.numbers[chain], other.numbers[other_chain]), aligned=False)
    if best.equal < shorter:
        same = np.array_equal(sequence, other_sequence)
        places = (
            (np.arange(shorter), np.arange(shorter)) if same else align_sequences(sequence, other_sequence)
        )
        best = max(best, match(*places, aligned=True), key=lambda each: each.equal)
    # Four letters agree by chance far more often than twenty.
    least = _UNRELATED if own.kinds[chain[0]] == "Protein" else 2 * _UNRELATED
    return best if best.equal >= least * shorter else None


def _codes(first: Names, second: Names) -> tuple[Integers, Integers]:
    """A number for each distinct name."""
    codes = np.unique(np.concatenate([first, second]), return_inverse=True)[1]
    return codes[: len(first)], codes[len(first) :]


def _equal_keys(first: Names, second: Names) -> tuple[Integers, Integers]:
    """The places of the keys that both have. The nth occurrence of a key goes with its nth."""

    def counted(codes: Integers) -> Integers:
        order = np.argsort(codes, kind="stable")
        occurrence = np.empty_like(codes)
        occurrence[order] = np.arange(len(codes)) - np.searchsorted(codes[order], codes[order])
        return codes * (len(first) + len(second)) + occurrence

    own, other = map(counted, _codes(first, second))
    _, places, other_places = np.intersect1d(own, other, assume_unique=True, return_indices=True)
    return places, other_places
