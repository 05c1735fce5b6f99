"""prmtop, also named parm7: Amber's topology. MDAnalysis's parser refuses those made from CHARMM's."""

import re
from pathlib import Path

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.frames import check_atom_count
from eigenscope.formats.lines import decode, open_lines
from eigenscope.formats.structures.topology import with_topology
from eigenscope.molecules.elements import BY_ATOMIC_NUMBER
from eigenscope.molecules.structure import Structure, build_structure

_BONDS = ("BONDS_INC_HYDROGEN", "BONDS_WITHOUT_HYDROGEN")
_OF_ATOMS = ("ATOM_NAME", "MASS", "ATOMIC_NUMBER")
# The last three are the numbering of the pdb file, which ParmEd can add.
_OF_RESIDUES = ("RESIDUE_LABEL", "RESIDUE_POINTER", "RESIDUE_NUMBER", "RESIDUE_CHAINID", "RESIDUE_ICODE")
_FORMAT = re.compile(rb"%FORMAT\s*\(\s*(\d+)\(?[aAiIeEfF]([1-9]\d*)")


def prmtop_atom_count(path: Path) -> int:
    try:
        return int(_sections(path, ("POINTERS",), NO_PROGRESS)["POINTERS"][0])
    except (LookupError, ValueError):
        raise _damaged(path, "POINTERS") from None


def read_prmtop(path: Path, progress: Progress = NO_PROGRESS) -> Structure:
    sections = _sections(path, ("POINTERS", *_OF_ATOMS, *_OF_RESIDUES, *_BONDS), progress)

    def column(flag: str, count: int, kind: type, default: object = None) -> np.ndarray:
        if flag not in sections and default is not None:
            return np.broadcast_to(np.asarray(default), count)
        fields = sections.get(flag, [])
        try:
            if flag not in sections or len(fields) < count or (any(fields[count:]) and flag != "POINTERS"):
                raise ValueError
            return np.array([kind(field) for field in fields[:count]], dtype=kind)
        except (ValueError, OverflowError):
            raise _damaged(path, flag) from None

    pointers = column("POINTERS", 12, int).tolist()
    atom_count, residue_count = pointers[0], pointers[11]
    check_atom_count(path, atom_count)
    names = column("ATOM_NAME", atom_count, str)
    starts = column("RESIDUE_POINTER", residue_count, int) - 1
    sizes = np.diff(starts, append=atom_count)
    if not len(starts) or starts[0] or sizes.min() < 1:
        raise _damaged(path, "RESIDUE_POINTER")
    structure = build_structure(
        names,
        np.repeat(column("RESIDUE_LABEL", residue_count, str), sizes),
        np.repeat(column("RESIDUE_NUMBER", residue_count, int, np.arange(1, residue_count + 1)), sizes),
        np.full((atom_count, 3), np.nan),
        elements=[
            BY_ATOMIC_NUMBER.get(each, "") for each in column("ATOMIC_NUMBER", atom_count, int, 0).tolist()
        ],
        chains=np.repeat(column("RESIDUE_CHAINID", residue_count, str, ""), sizes).tolist(),
        insertion_codes=np.repeat(column("RESIDUE_ICODE", residue_count, str, ""), sizes).tolist(),
    )
    # A bond is two offsets into the coordinates, and a type.
    bonds = [column(flag, 3 * count, int) for flag, count in zip(_BONDS, pointers[2:4], strict=True)]
    pairs = np.concatenate(bonds).reshape(-1, 3)[:, :2] // 3
    return with_topology(path, structure, column("MASS", atom_count, float), pairs)


def _sections(path: Path, flags: tuple[str, ...], progress: Progress) -> dict[str, list[str]]:
    """The fields of those sections. They have fixed widths, and may touch."""
    sections: dict[str, list[str]] = {}
    flag, across, width = "", 0, 0
    with open_lines(path, progress) as lines:
        for line in lines:
            if line.startswith(b"%FLAG"):
                if len(sections) == len(flags):
                    break
                flag = decode(line[5:]).strip()
            elif flag not in flags or line.startswith(b"%COMMENT"):
                continue
            elif flag not in sections:
                if not (layout := _FORMAT.match(line)):
                    raise lines.error("this should be a %FORMAT line.")
                sections[flag], across, width = [], min(int(layout[1]), 200), int(layout[2])
            elif (text := decode(line).rstrip()) or flag in _OF_RESIDUES[3:]:
                sections[flag] += [text[i * width : (i + 1) * width].strip() for i in range(across)]
    return sections


def _damaged(path: Path, flag: str) -> InputError:
    return InputError(
        f"{path.name} is damaged or cut short: its section {flag} is missing or cannot be read."
    )
