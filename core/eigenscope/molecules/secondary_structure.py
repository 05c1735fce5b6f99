"""Helices and strands from the C-alpha atoms alone, which is all that most analyses keep.

The limits were chosen to agree with DSSP; `tests/benchmarks/dssp_agreement.py` measures how well they do.
"""

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.molecules.structure import Mask

LOOP, HELIX, STRAND = range(3)

_HELIX_TORSIONS = (25.0, 85.0)  # degrees, of four C-alpha atoms; 50 in an α helix, 85 in a 3₁₀ helix
_HELIX_TURN = 0.62  # nm from a residue to the third after it, at most
_HELIX_STEP = 0.29  # nm to the next residue, at least: the average of many shapes is a shrunken coil
_EXTENDED = 0.58  # nm between a strand residue's two neighbours, at least
_BRIDGE = 0.6  # nm to the facing residue of the next strand, at most


def secondary_structure(positions: Floats, pieces: Integers) -> Integers:
    """LOOP, HELIX or STRAND for each of the C-alpha `positions` (residues, 3), in nm.

    `pieces` numbers the unbroken stretches of chain. Strands may pair across them.
    """
    kinds = np.full(len(positions), LOOP, np.int64)
    if len(positions) < 5:
        return kinds
    kinds[_in_sheets(positions, pieces)] = STRAND
    kinds[_in_helices(positions, pieces)] = HELIX
    runs = np.cumsum(np.r_[True, np.diff(kinds) != 0])
    kinds[np.bincount(runs)[runs] == 1] = LOOP  # a lone bridge is no strand
    return kinds


def _in_helices(positions: Floats, pieces: Integers) -> Mask:
    """The inner three of any five residues that make a right-handed turn."""
    steps = np.diff(positions, axis=0)
    before, middle, after = steps[:-2], steps[1:-1], steps[2:]
    sine = np.linalg.norm(middle, axis=1) * np.vecdot(before, np.cross(middle, after))
    torsions = np.degrees(np.arctan2(sine, np.vecdot(np.cross(before, middle), np.cross(middle, after))))
    low, high = _HELIX_TORSIONS
    turning = (low < torsions) & (torsions < high) & (pieces[3:] == pieces[:-3])
    turning &= np.linalg.norm(positions[3:] - positions[:-3], axis=1) < _HELIX_TURN
    turning &= np.linalg.norm(middle, axis=1) > _HELIX_STEP
    starts = np.flatnonzero(turning[:-1] & turning[1:])
    helical = np.zeros(len(positions), np.bool_)
    helical[starts + 1] = helical[starts + 2] = helical[starts + 3] = True
    return helical


def _in_sheets(positions: Floats, pieces: Integers) -> Mask:
    """Extended residues that face one another, as their neighbours do, in either direction."""
    from scipy.spatial import KDTree

    def apart(first: Integers, second: Integers) -> Floats:
        return np.asarray(np.linalg.norm(positions[first] - positions[second], axis=1))

    inner = np.flatnonzero(pieces[2:] == pieces[:-2]) + 1
    extended = inner[apart(inner - 1, inner + 1) > _EXTENDED]
    pairs = extended[KDTree(positions[extended]).query_pairs(_BRIDGE, output_type="ndarray")]
    one, other = pairs[pairs[:, 1] - pairs[:, 0] > 2].T
    beside = [np.maximum(apart(one - 1, other - way), apart(one + 1, other + way)) for way in (1, -1)]
    bridged = np.minimum(*beside) < _BRIDGE
    paired = np.zeros(len(positions), np.bool_)
    paired[one[bridged]] = paired[other[bridged]] = True
    paired[inner] |= paired[inner - 1] & paired[inner + 1]  # a bulge
    return paired
