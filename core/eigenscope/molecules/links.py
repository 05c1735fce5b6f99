"""What holds molecules together where a file has no bonds, told from its residues and positions."""

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.parallel import kernel
from eigenscope.molecules.chains import backbone_links
from eigenscope.molecules.periodic import box_normals
from eigenscope.molecules.structure import Structure

_LOOK_BACK = 200  # atoms; a whole protein may be written as one residue
_SURELY_BONDED = 0.158  # nm; the hydrogens of one atom are farther apart
_LONGEST_BOND = 0.17  # nm, between residues: a hydrogen bond can be as short as 0.15, but not between these


def guess_links(structure: Structure) -> Integers:
    """Pairs (links, 2) of atoms that stay close. Most are bonds; the rest join the residues of a chain."""
    pairs = links_within_residues(structure)
    return np.concatenate([pairs, backbone_links(structure)])


def links_within_residues(structure: Structure) -> Integers:
    """Each atom with the nearest earlier one of its residue, and bonds that join it to the residue before."""
    starts, residues = structure.residue_starts, structure.residue_index
    atoms = np.arange(structure.atom_count)
    is_first = atoms == starts[residues]
    # The bond that joins sugars or the units of a polymer usually leads to the first atom.
    earliest = np.maximum(starts[np.maximum(residues - is_first, 0)], atoms - _LOOK_BACK)
    nearest, lengths = np.full(len(atoms), -1, dtype=np.int64), np.full(len(atoms), np.inf)
    box = np.array(structure.box, dtype=np.float64)
    positions = np.array(structure.positions, dtype=np.float64, order="C")
    _find_nearest(positions, box, box_normals(box[None])[0], earliest, nearest, lengths)
    heavy = ~np.isin(structure.elements, ("H", ""))
    joins = (lengths < _LONGEST_BOND) & heavy & heavy[nearest]
    kept = (nearest >= 0) & (~is_first | joins)
    return np.column_stack([nearest[kept], atoms[kept]])


@kernel
def _find_nearest(
    positions: Floats, box: Floats, normals: Floats, earliest: Integers, nearest: Integers, lengths: Floats
) -> None:
    for atom in range(len(positions)):
        for other in range(atom - 1, earliest[atom] - 1, -1):
            x = positions[atom, 0] - positions[other, 0]
            y = positions[atom, 1] - positions[other, 1]
            z = positions[atom, 2] - positions[other, 2]
            for axis in range(2, -1, -1):
                count = np.rint(x * normals[axis, 0] + y * normals[axis, 1] + z * normals[axis, 2])
                x, y, z = x - count * box[axis, 0], y - count * box[axis, 1], z - count * box[axis, 2]
            length = np.sqrt(x * x + y * y + z * z)
            if length < lengths[atom]:
                nearest[atom], lengths[atom] = other, length
                if length < _SURELY_BONDED:
                    break
