"""pdb, also named brk and ent. Its lengths are in ångström.

It is read here because the libraries rename atoms or lose the times.
"""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from string import ascii_uppercase

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.formats.frames import TimedFrames, box_vectors, lengths_and_angles
from eigenscope.formats.lines import Lines
from eigenscope.formats.structures.frame_text import (
    AtomLines,
    TextFormat,
    TextFrame,
    frame_title,
    hybrid_36,
    is_unfinished,
    one_line,
    time_in,
    whole_number,
)
from eigenscope.molecules.elements import element_of_symbol
from eigenscope.molecules.structure import Structure, build_structure

_ANGSTROMS = 10  # in a nm
_FIRST_COLUMN, _WIDTH = 30, 8
_ATOM = re.compile(rb"(?:ATOM[ \d]{2}|HETATM).{24}(?:[ \d-]{4}\.\d{3}){3}")
_RECORD = re.compile(rb"[A-Z][A-Z\d ]{2,5}(?:[\s\d]|$)|HETATM|\s*$")
_MOST_HEADER_LINES = 200_000  # bounds the time spent on a file that is no pdb


def starts_like_pdb(lines: Iterable[bytes]) -> bool:
    """Whether records, with hardly anything else between them, lead up to an atom."""
    other_lines = 0
    for count, line in enumerate(lines):
        if _ATOM.match(line):
            return True
        other_lines += not _RECORD.match(line)
        if other_lines > 20 or count > _MOST_HEADER_LINES:
            break
    return False


def _is_atom(line: bytes) -> bool:
    return line.startswith((b"ATOM", b"HETATM"))


def _scan(lines: Lines) -> Iterator[TextFrame]:
    """A box stands before its model, or within it. But if the first stands after one, they all do."""
    box, boxes_lead = np.zeros((3, 3)), False  # one CRYST1 may serve every model
    frame: TextFrame | None = None
    ended: TextFrame | None = None  # its box may yet follow
    time, in_model, line = None, False, b""
    for line in lines:
        if _is_atom(line):
            if frame is None:
                if ended:
                    yield ended
                    ended = None
                frame = TextFrame(lines.offset, lines.number, 0, _FIRST_COLUMN, _WIDTH, time, box)
            frame.atom_count += 1
            continue
        if frame and line.startswith((b"END", b"MODEL")):
            if line.startswith(b"END"):
                frame.box = box
            time, frame, ended, in_model = None, None, frame, False
        if line.startswith(b"MODEL"):
            in_model = True
        elif line.startswith((b"TITLE", b"HEADER")) and time is None:
            time = time_in(line)
        elif line.startswith(b"CRYST1") and not is_unfinished(line):
            box, latest = _box(lines, line), frame or ended
            if latest is None:
                boxes_lead = True
            elif not boxes_lead:
                latest.box = box
    if ended:
        yield ended
    if frame:
        cut_in_a_number = _is_atom(line) and len(line) < _FIRST_COLUMN + 3 * _WIDTH and is_unfinished(line)
        frame.whole = not cut_in_a_number and not (in_model and _is_atom(line))
        yield frame
    elif time is not None or (in_model and is_unfinished(line)):
        yield TextFrame(whole=False)


def _box(lines: Lines, line: bytes) -> Floats:
    problem = "this CRYST1 record does not give the lengths and angles of a box."
    try:
        numbers = np.array([float(line[start:end]) for start, end in pairwise((6, 15, 24, 33, 40, 47, 54))])
    except ValueError:
        try:
            numbers = np.array([float(word) for word in line.split()[1:7]]).reshape(6)
        except ValueError:
            raise lines.error(problem) from None
    if (numbers[:3] == 1).all():  # what structures from NMR and electron microscopy give for "no box"
        return np.zeros((3, 3))
    box = box_vectors(numbers[:3] / _ANGSTROMS, numbers[3:])
    if not np.isfinite(box).all():
        raise lines.error(problem)
    return box


def _describe(atom_lines: list[str], positions: Floats, box: Floats) -> Structure:
    return build_structure(
        [line[12:16].strip() for line in atom_lines],
        [line[17:21].strip() for line in atom_lines],
        [whole_number(line[22 : 27 if line[26].isdigit() else 26]) for line in atom_lines],
        positions,
        box=box,
        elements=[element_of_symbol(line[76:78]) for line in atom_lines],
        chains=[line[21:22].strip() for line in atom_lines],
        insertion_codes=[line[26].strip(" 0123456789") for line in atom_lines],
        segments=[line[72:76].strip() for line in atom_lines],
    )


PDB = TextFormat(_scan, _is_atom, _ANGSTROMS, _describe)


def pdb_text(
    structure: Structure, frames: TimedFrames, title: str, chain_per_frame: bool = False
) -> Iterator[str]:
    atom_lines = _atom_lines(structure, structure.chains.tolist(), np.zeros(structure.atom_count))
    for index, (time, positions, box) in enumerate(frames):
        if chain_per_frame and not (structure.chain_labels != "").any():
            chains = [ascii_uppercase[index % len(ascii_uppercase)]] * structure.atom_count
            atom_lines = _atom_lines(structure, chains, np.zeros(structure.atom_count))
        yield f"TITLE     {frame_title(title, time)}\n"
        if box.any():
            lengths, angles = lengths_and_angles(box)
            cell = "{:9.3f}{:9.3f}{:9.3f}{:7.2f}{:7.2f}{:7.2f}".format(*lengths * _ANGSTROMS, *angles)
            yield f"REMARK    THIS IS A SIMULATION BOX\nCRYST1{cell} P 1           1\n"
        yield f"MODEL {index + 1:8d}\n{atom_lines.text(positions * np.float64(_ANGSTROMS))}TER\nENDMDL\n"


def b_factor_text(structure: Structure, lengths: Floats, name: str) -> str:
    """The structure with `lengths` (nm), which have this `name`, in the B-factor column."""
    atom_lines = _atom_lines(structure, structure.chains.tolist(), lengths * _ANGSTROMS)
    remark = f"REMARK    B-factor column: {one_line(name)} (angstroms)"
    return f"{remark}\n{atom_lines.text(structure.positions * _ANGSTROMS)}TER\nEND\n"


def joined_points_text(
    structure: Structure, title: str, fourth: Floats | None, segment_starts: Integers
) -> Iterator[str]:
    """Atoms that are joined in order, within each segment. `fourth` (nm) goes to the B-factor column."""
    yield f"HEADER    {one_line(title)}\n"
    if fourth is not None:
        yield "REMARK    fourth dimension plotted as B-factor\n"
    b_factors = np.zeros(structure.atom_count) if fourth is None else fourth * _ANGSTROMS
    atom_lines = _atom_lines(structure, structure.chains.tolist(), b_factors)
    starts = {0, *segment_starts.tolist()}
    for atom, line in enumerate(atom_lines.text(structure.positions * _ANGSTROMS).splitlines(keepends=True)):
        if atom in starts:
            yield f"TER\n{line}" if atom else line
        else:
            yield f"{line}CONECT{hybrid_36(atom, 5)}{hybrid_36(atom + 1, 5)}\n"
    yield "TER\n"


def _atom_lines(structure: Structure, chains: list[str], b_factors: Floats) -> AtomLines:
    elements = [element_of_symbol(element).upper() for element in structure.elements.tolist()]
    codes = structure.insertion_codes.tolist()
    before = [
        f"ATOM  {hybrid_36(serial, 5)} {_name_field(name, element)} {residue.rjust(3):<4.4}{chain:1.1}"
        f"{hybrid_36(number, 4)}{code:1.1}   "
        for (number, residue, name, serial), element, chain, code in zip(
            structure.atom_rows(), elements, chains, codes, strict=True
        )
    ]
    # The longer names of chains in mmCIF fit only in the place of the segment.
    segments = np.where(np.strings.str_len(structure.chains) > 1, structure.chains, structure.segments)
    after = [
        f"  1.00{_b_factor_field(b_factor)}      {segment:<4.4}{element:>2}"
        for b_factor, segment, element in zip(b_factors.tolist(), segments.tolist(), elements, strict=True)
    ]
    for last in np.flatnonzero(np.diff(structure.chain_index)).tolist():
        after[last] += "\nTER"
    return AtomLines(before, after, _WIDTH, 3)


def _name_field(name: str, element: str) -> str:
    """A one-letter element goes in the second column, which tells C-alpha (" CA ") from calcium ("CA  ")."""
    return f"{name:<4.4}" if len(name) >= 4 or len(element) == 2 else f" {name:<3}"


def _b_factor_field(value: float) -> str:
    """Six characters: decimals give way to large values."""
    return f"{min(max(value, -9999), 99999):6.2f}"[:6]
