"""Which residues make up proteins and nucleic acids, and where one chain ends and the next begins."""

from dataclasses import replace
from itertools import count
from string import ascii_letters, ascii_uppercase, digits

import numpy as np

from eigenscope.base.arrays import Integers
from eigenscope.molecules.elements import for_each_distinct
from eigenscope.molecules.periodic import nearest_image
from eigenscope.molecules.residues import residue_kind
from eigenscope.molecules.structure import Mask, Names, Structure

POLYMERS = ("Protein", "DNA", "RNA")
SOLVENT = ("Water", "Ion")
END_CAPS = ("NME", "NMA", "NHE", "NH2", "NAC", "CT3")  # residues that close a peptide

_ANCHORS = ("CA", "BB", "BB1", "C4'", "C4*")  # one atom or bead in the backbone of each residue
LONGEST_PEPTIDE_STEP = 0.55  # nm between the anchors of neighbours; it is 0.38 for C-alpha atoms
LONGEST_NUCLEOTIDE_STEP = 0.9
_LAST_ATOMS = ("OXT", "OC2", "OT2", "H3T")  # only the last residue of a chain has these
_LETTERS = ascii_uppercase + ascii_letters[:26] + digits


def residue_kinds(structure: Structure) -> Names:
    """For each residue: "Protein", "DNA", "RNA", "Water", "Ion" or "Other".

    A residue with an unknown name is a modified one if it has a backbone and continues a chain.
    """
    starts = structure.residue_starts
    names = structure.residue_names[starts]
    changes = np.flatnonzero(np.r_[True, names[1:] != names[:-1]])  # the solvent is then one stretch
    stretches = for_each_distinct(residue_kind, names[changes]).astype("U7")
    kinds: Names = np.repeat(stretches, np.diff(changes, append=len(names)))
    sizes = np.diff(starts, append=structure.atom_count)
    # CAL, CO and BAR name ligands too. Polarisable ions have a second particle.
    kinds[(kinds == "Ion") & (sizes > 3)] = "Other"
    unknown = (kinds == "Other") & (_anchors(structure) >= 0)
    if unknown.any():
        linked = _linked_to_next(structure, kinds)
        ends = np.flatnonzero(linked).tolist()
        for source, target in [(end, end + 1) for end in ends] + [(end + 1, end) for end in ends[::-1]]:
            if unknown[target] and kinds[source] in POLYMERS:
                kinds[target] = kinds[source]
    return kinds


def with_chains(structure: Structure, *, named_by_file: bool = True) -> Structure:
    """If there are several chains, those that have no name are called A, B, C, ….

    Unless chains are `named_by_file`, their names are those of kinds of molecule, and a copy gets a new one.
    """
    if named_by_file and (structure.chains != "").all():
        return structure
    kinds = residue_kinds(structure)
    polymer = np.isin(kinds, POLYMERS)
    continues = np.r_[False, _linked_to_next(structure, kinds) & polymer[:-1] & polymer[1:]]
    firsts = np.flatnonzero(polymer & ~continues)
    lasts = np.flatnonzero(polymer & ~np.r_[continues[1:], False])
    pieces = [(first, last) for first, last in zip(firsts, lasts, strict=True) if last > first]
    if len(pieces) < 2:
        return structure
    bounds = np.r_[structure.residue_starts, structure.atom_count]
    chains, taken, seen = structure.chains.astype("U8"), set(np.unique(structure.chains).tolist()), {""}
    names = (_LETTERS[i % len(_LETTERS)] + str(i // len(_LETTERS) or "") for i in count())
    for first, last in pieces:
        atoms = slice(bounds[first], bounds[last + 1])
        if chains[atoms.start] in seen:
            chains[atoms] = next(name for name in names if name not in taken)
        elif not named_by_file:
            seen.add(chains[atoms.start])
    return replace(structure, chains=chains)


def backbone_links(structure: Structure) -> Integers:
    """Pairs of atoms (links, 2), one in each of two residues that follow each other in a chain."""
    anchors = _anchors(structure)
    atoms = np.where(anchors >= 0, anchors, structure.residue_starts)
    linked = np.flatnonzero(_linked_to_next(structure, residue_kinds(structure)))
    return np.column_stack([atoms[linked], atoms[linked + 1]])


def _anchors(structure: Structure) -> Integers:
    """For each residue its anchor atom, or -1."""
    atoms = np.flatnonzero(np.isin(structure.atom_names, _ANCHORS) & (structure.elements != "Ca"))[::-1]
    anchors = np.full(len(structure.residue_starts), -1, dtype=np.int64)
    anchors[structure.residue_index[atoms]] = atoms
    return anchors


def _linked_to_next(structure: Structure, kinds: Names) -> Mask:
    """For each residue but the last, whether its backbone goes on in the next."""
    starts, residues = structure.residue_starts, structure.residue_index
    linked: Mask = np.diff(structure.chain_index[starts]) == 0
    if structure.bonds is not None:
        pairs = np.sort(residues[structure.bonds], axis=1)
        return linked & np.isin(np.arange(len(linked)), pairs[pairs[:, 1] == pairs[:, 0] + 1, 0])
    is_last = np.isin(structure.residue_names[starts], END_CAPS)
    is_last[residues[np.isin(structure.atom_names, _LAST_ATOMS)]] = True
    anchors = _anchors(structure)
    steps = nearest_image(np.diff(structure.positions[anchors], axis=0), structure.box)
    is_peptide = np.isin(structure.atom_names[anchors], ("CA", "BB"))
    reach = np.where(is_peptide[1:], LONGEST_PEPTIDE_STEP, LONGEST_NUCLEOTIDE_STEP)
    near = (np.linalg.norm(steps, axis=1) < reach) & (is_peptide[1:] == is_peptide[:-1])
    # Caps have no anchor, nor has any residue of a structure with only the phosphorus atoms.
    in_sequence = np.diff(structure.residue_numbers[starts]) >= 0
    measured = (anchors[1:] >= 0) & (anchors[:-1] >= 0)
    named = np.isin(kinds, POLYMERS)
    return linked & ~is_last[:-1] & np.where(measured, near, in_sequence & named[1:] & named[:-1])
