"""Choosing atoms with mdtraj's selection language."""

import re
import threading
from typing import Any

import numpy as np

from eigenscope.base.arrays import Integers
from eigenscope.molecules.elements import ATOMIC_WEIGHTS
from eigenscope.molecules.structure import Structure

_LONGEST_EXPRESSION = 2000
_parsing = threading.Lock()  # mdtraj has one parser for all threads


def select_atoms(expression: str, structure: Structure) -> Integers | None:
    """The atoms that match, in rising order. None if `expression` is not a selection."""
    if len(expression) > _LONGEST_EXPRESSION:
        return None
    from mdtraj.core.selection import parse_selection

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


def _topology(structure: Structure, with_bonds: bool) -> Any:
    from mdtraj import Topology
    from mdtraj.core.element import get_by_symbol, virtual

    elements = {
        symbol: get_by_symbol(symbol) for symbol in {*structure.elements.tolist()} & {*ATOMIC_WEIGHTS}
    }
    topology, chain_name, residue_index = Topology(), None, None
    columns = structure.chains.tolist(), structure.residue_index.tolist(), structure.elements.tolist()
    for (number, residue_name, name, serial), chain_of_atom, residue_of_atom, element in zip(
        structure.atom_rows(), *columns, strict=True
    ):
        if chain_of_atom != chain_name:
            chain_name, chain = chain_of_atom, topology.add_chain()
        if residue_of_atom != residue_index:
            residue_index, residue = residue_of_atom, topology.add_residue(residue_name, chain, resSeq=number)
        topology.add_atom(name, elements.get(element, virtual), residue, serial=serial)
    if with_bonds and structure.bonds is not None:
        for first, second in structure.bonds.tolist():
            topology.add_bond(topology.atom(first), topology.atom(second))
    return topology
