"""Whether a frame holds the atoms of a structure, in its order.

Bonds keep their lengths in any conformation. One atom more or less shifts all that follow, so pairs that the
structure has bonded then lie apart in the frame.
"""

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers
from eigenscope.molecules.chains import backbone_links
from eigenscope.molecules.elements import VIRTUAL_SITE
from eigenscope.molecules.links import links_within_residues
from eigenscope.molecules.periodic import distances
from eigenscope.molecules.structure import Mask, Structure

_TO_HYDROGEN, _BETWEEN_OTHERS = (0.08, 0.125), (0.11, 0.19)  # nm; the shortest and the longest bonds
_STRETCH = 0.05  # nm beyond those; no vibration does that
_COLLAPSED = 0.08  # nm; atoms this close have been averaged
_LONGEST_C_ALPHA_STEP = 0.45  # nm
_STEP_RATIO = 1.5  # by which a step along the backbone may differ; a cis peptide's does by 1.3
_WINDOW = 40  # consecutive pairs
_FEWEST_BROKEN = 3  # in a window. A reaction, or a flaw in a model, breaks one or two.
_LENIENT_SHARE = 0.3  # of a window, where lengths are not fixed

Positions = NDArray[np.floating]


def first_mismatch(structure: Structure, frame: Positions, box: Floats) -> int | None:
    """The first atom that does not lie in `frame` (atoms, 3) as its name says. None if they all do."""
    found = (_first_broken_bond(structure, frame, box), _first_odd_step(structure, frame, box))
    return min((atom for atom in found if atom is not None), default=None)


def _first_broken_bond(structure: Structure, frame: Positions, box: Floats) -> int | None:
    if structure.has_positions:
        pairs = links_within_residues(structure)
    else:
        pairs = np.empty((0, 2), dtype=np.int64) if structure.bonds is None else np.sort(structure.bonds)
    pairs = pairs[~np.isin(structure.elements, ("", VIRTUAL_SITE))[pairs].any(axis=1)]
    hydrogens = np.count_nonzero((structure.elements == "H")[pairs], axis=1)
    shortest, longest = np.where(hydrogens[:, None] == 1, _TO_HYDROGEN, _BETWEEN_OTHERS).T
    lengths, bonded, averaged = distances(frame, pairs, box), hydrogens < 2, False
    if structure.has_positions:
        own = distances(structure.positions, pairs, structure.box)
        bonded &= (shortest < own) & (own < longest)
        # An average, or a filtered frame, has its turning groups shrunk, so its side chains prove less.
        averaged = any(np.count_nonzero(each < _COLLAPSED) > 0.005 * len(each) for each in (own, lengths))
    return _first_cluster(pairs[bonded, 1], (lengths > longest + _STRETCH)[bonded], lenient=averaged)


def _first_odd_step(structure: Structure, frame: Positions, box: Floats) -> int | None:
    """From residue to residue, which is all that C-alpha atoms or beads have to show."""
    if not structure.has_positions:
        return None
    steps = backbone_links(structure)
    steps = steps[structure.atom_names[steps[:, 0]] == structure.atom_names[steps[:, 1]]]
    own, lengths = distances(structure.positions, steps, structure.box), distances(frame, steps, box)
    longest = np.where(structure.atom_names[steps[:, 0]] == "CA", _LONGEST_C_ALPHA_STEP, _STEP_RATIO * own)
    odd = (lengths > np.maximum(longest, 1.1 * own)) | (lengths < own / _STEP_RATIO)
    return _first_cluster(steps[:, 1], odd, lenient=True)


def holds_dihedrals(positions: Positions) -> bool:
    """Whether these are the pseudo-atoms of `gmx angle -or`: a cosine and a sine each, then padding."""
    numbers = positions.ravel()
    pairs = numbers[: len(numbers) // 2 * 2].reshape(-1, 2)
    on_circle = np.abs(np.hypot(pairs[:, 0], pairs[:, 1]) - 1) < 2e-3
    return bool(len(pairs) > 1 and on_circle[:-1].all() and (on_circle[-1] or not pairs[-1].any()))


def _first_cluster(atoms: Integers, broken: Mask, *, lenient: bool) -> int | None:
    order = np.argsort(atoms, kind="stable")
    places = np.flatnonzero(broken[order])
    fewest = max(_FEWEST_BROKEN, int(_LENIENT_SHARE * min(_WINDOW, len(atoms))) if lenient else 0)
    close = np.flatnonzero(places[fewest - 1 :] - places[: max(len(places) - fewest + 1, 0)] < _WINDOW)
    return int(atoms[order[places[close[0]]]]) if len(close) else None
