"""gro: for each frame a title, the number of atoms, a line for each atom, and the box.

It is read here because the libraries rename atoms or lose the times.
"""

import re
from collections.abc import Iterator
from itertools import islice

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.formats.frames import TimedFrames, check_atom_count
from eigenscope.formats.lines import Lines, decode
from eigenscope.formats.structures.frame_text import (
    AtomLines,
    TextFormat,
    TextFrame,
    box_numbers,
    frame_title,
    is_unfinished,
    parse_box,
    time_in,
    whole_number,
    wrapped,
)
from eigenscope.molecules.structure import Structure, build_structure

_FIRST_COLUMN = 20
_COUNT = re.compile(rb"\s*(\d{1,18})\s*")
_ATOM = re.compile(r"[ \d-]{4}\d(?=.{0,9}[A-Za-z?]).{15}(?: *-?\d*\.\d+){3}")


def starts_like_gro(first_lines: list[bytes]) -> bool:
    return len(first_lines) > 2 and bool(
        _COUNT.fullmatch(first_lines[1]) and _ATOM.match(decode(first_lines[2]))
    )


def _scan(lines: Lines) -> Iterator[TextFrame]:
    box_line = b""
    for title in lines:
        count_line = next(lines, b"")
        if not (title + count_line).strip(b" \t\r\n\x1a"):
            if any(line.strip() for line in lines):
                raise lines.error("empty lines come between two frames here. Remove them.")
            return
        if is_unfinished(count_line):
            yield TextFrame(whole=False)
            return
        if not (count := _COUNT.fullmatch(count_line)):
            raise lines.error("this should be the number of atoms in a frame.")
        atom_count = int(count.group(1))
        check_atom_count(lines.path, atom_count)
        first_atom = decode(next(lines, b""))
        frame = TextFrame(lines.offset, lines.number, atom_count, _FIRST_COLUMN, time=time_in(title))
        earlier_box_line, box_line = box_line, next(islice(lines, atom_count - 1, None), b"")
        try:
            frame.box = parse_box(lines, box_line)
        except InputError:
            if not is_unfinished(box_line):
                raise
            frame.whole = False
        if is_unfinished(box_line) and len(box_line) < len(earlier_box_line.rstrip()):
            frame.whole = False
        # More decimals widen the fields: their width is the distance between the decimal points.
        first_point = first_atom.find(".", _FIRST_COLUMN)
        frame.width = first_atom.find(".", first_point + 1) - first_point
        if frame.whole and (first_point < 0 or not 4 <= frame.width <= 30):
            raise lines.error("this should be an atom, with its position from column 21.", frame.line_number)
        yield frame


def _describe(atom_lines: list[str], positions: Floats, box: Floats) -> Structure:
    return build_structure(
        [line[10:15].strip() for line in atom_lines],
        [line[5:10].strip() for line in atom_lines],
        [whole_number(line[:5]) for line in atom_lines],
        positions,
        box=box,
    )


GRO = TextFormat(_scan, lambda line: True, 1, _describe)


def gro_text(structure: Structure, frames: TimedFrames, title: str) -> Iterator[str]:
    labels = [
        f"{wrapped(number, 5)}{residue:<5.5}{name:>5.5}{wrapped(serial, 5)}"
        for number, residue, name, serial in structure.atom_rows()
    ]
    atom_lines = AtomLines(labels, [""] * len(labels), 8, 3)
    for time, positions, box in frames:
        box_line = "".join(f" {number:9.5f}" for number in box_numbers(box))
        yield f"{frame_title(title, time)}\n{len(labels):5d}\n{atom_lines.text(positions)}{box_line}\n"
