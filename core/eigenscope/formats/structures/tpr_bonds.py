"""Which of a molecule's interactions in a tpr hold it together."""

from typing import Any

import numpy as np

from eigenscope.base.arrays import Integers

_CHEMICAL_BONDS = {"BONDS", "G96BONDS", "MORSE", "CUBICBONDS", "CONNBONDS", "FENEBONDS", "TABBONDS"}
_CHEMICAL_BONDS |= {"CONSTR", "SETTLE"}
_NOT_LINKS = ("LJC_NB", "ANGRES", "GB12", "GB13", "GB14")


def molecule_bonds(interactions: list[Any], atom_count: int) -> Integers:
    """The chemical bonds of a molecule, and as few other links as hold its remaining parts together.

    Restraints and elastic networks must not count as bonds: they can be longer than half the box.
    """
    chemical, sites, others = [], [], []
    for interaction in interactions:
        kind, _, width = interaction.ik
        if not interaction.nr or (width or 0) < 2:
            continue
        if kind == "SETTLE" and interaction.nr == 2:  # old files name only the oxygen
            rows = interaction.iatoms[1] + np.arange(3)[None]
        else:
            rows = np.array(interaction.iatoms).reshape(-1, 1 + width)[:, 1:]
        if not ((rows >= 0) & (rows < atom_count)).all():
            raise ValueError("impossible atoms")
        if kind in _CHEMICAL_BONDS:
            chemical += [rows[:, [0, other]] for other in range(1, width)]
        elif kind.startswith("VSITE"):
            sites.append(rows[:, :2])
        elif kind not in _NOT_LINKS:
            others += [rows[:, other - 1 : other + 1] for other in range(1, width)]
    nothing = np.empty((0, 2), dtype=np.int64)
    bonds = np.unique(np.sort(np.concatenate([nothing, *chemical]), axis=1), axis=0)
    links = np.concatenate([nothing, *sites, *others])
    return np.concatenate([bonds, _joining_links(bonds, links, atom_count)])


def _joining_links(bonds: Integers, links: Integers, atom_count: int) -> Integers:
    """Those of `links` that join what `bonds` and the links before them leave apart."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    graph = coo_array((np.ones(len(bonds)), (bonds[:, 0], bonds[:, 1])), shape=(atom_count, atom_count))
    part_count, parts = connected_components(graph, directed=False)
    leaders = list(range(part_count))

    def leader(part: int) -> int:
        while leaders[part] != part:
            leaders[part] = leaders[leaders[part]]
            part = leaders[part]
        return part

    crossing = links[parts[links[:, 0]] != parts[links[:, 1]]]
    joining = np.zeros(len(crossing), dtype=np.bool_)
    for index, (first, second) in enumerate(parts[crossing].tolist()):
        joining[index] = leader(first) != leader(second)
        leaders[leader(first)] = leader(second)
    needed: Integers = crossing[joining]
    return needed
