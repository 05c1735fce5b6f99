"""g96: blocks that run from a keyword to END. A frame is TIMESTEP, POSITION or POSITIONRED, and BOX."""

import math
from collections.abc import Iterator

from eigenscope.base.arrays import Floats
from eigenscope.formats.frames import TimedFrames
from eigenscope.formats.lines import Lines
from eigenscope.formats.structures.frame_text import (
    AtomLines,
    TextFormat,
    TextFrame,
    box_numbers,
    is_unfinished,
    one_line,
    parse_box,
    whole_number,
    wrapped,
)
from eigenscope.molecules.structure import Structure, build_structure

_FIRST_COLUMNS = {b"POSITION": 24, b"POSITIONRED": 0}
_WIDTH = 15


def starts_like_g96(first_lines: list[bytes]) -> bool:
    words = [line.strip() for line in first_lines if _is_data(line)]
    opening = (b"TITLE", b"TIMESTEP", *_FIRST_COLUMNS)
    return bool(words) and words[0] in opening and any(word in _FIRST_COLUMNS for word in words)


def _is_data(line: bytes) -> bool:
    return not line.startswith(b"#") and not line.isspace()


def _scan(lines: Lines) -> Iterator[TextFrame]:
    frame, boxes_expected = TextFrame(), False
    for line in filter(_is_data, lines):
        keyword = line.strip()
        if frame.atom_count and keyword in (b"TITLE", b"TIMESTEP", *_FIRST_COLUMNS):
            yield frame
            frame = TextFrame()
        if not (keyword.isalpha() and keyword.isupper()) or keyword == b"END":
            raise lines.error("this should be the name of a block, such as POSITION or BOX.")
        first_line, count = b"", 0
        for row in filter(_is_data, lines):
            if row.rstrip() == b"END":
                break
            if not count:
                first_line, first_offset, first_number = row, lines.offset, lines.number
            count += 1
        else:
            frame.whole = False
            break
        if keyword in _FIRST_COLUMNS:
            if not count:
                raise lines.error("this block has no atoms.")
            frame = TextFrame(first_offset, first_number, count, _FIRST_COLUMNS[keyword], _WIDTH, frame.time)
        elif keyword == b"TIMESTEP":
            frame.time = _time(lines, first_line)
        elif keyword == b"BOX":
            frame.box, boxes_expected = parse_box(lines, first_line), True
            if frame.atom_count:
                yield frame
            frame = TextFrame()
        elif keyword == b"GENBOX":
            raise lines.error("GROMOS's GENBOX cannot be read. Convert the file to pdb.")
        if is_unfinished(row):
            break
    if frame.atom_count or frame.time is not None or not frame.whole:
        frame.whole &= frame.atom_count > 0 and not boxes_expected
        yield frame


def _time(lines: Lines, line: bytes) -> float:
    try:
        time = float(line.split()[1])
    except (ValueError, IndexError):
        time = math.nan
    if not math.isfinite(time):
        raise lines.error("the TIMESTEP block that ends here should hold a step and a time.")
    return time


def _describe(atom_lines: list[str], positions: Floats, box: Floats) -> Structure:
    return build_structure(
        [line[12:17].strip() for line in atom_lines],
        [line[6:11].strip() for line in atom_lines],
        [whole_number(line[:5]) for line in atom_lines],
        positions,
        box=box,
    )


G96 = TextFormat(_scan, _is_data, 1, _describe)


def g96_text(structure: Structure, frames: TimedFrames, title: str) -> Iterator[str]:
    labels = [
        f"{wrapped(number, 5)} {residue:<5.5} {name:<5.5}{wrapped(serial, 7)}"
        for number, residue, name, serial in structure.atom_rows()
    ]
    atom_lines = AtomLines(labels, [""] * len(labels), _WIDTH, 9)
    for step, (time, positions, box) in enumerate(frames):
        yield f"TITLE\n{one_line(title) or 'frame'}\nEND\n"
        if time is not None:
            yield f"TIMESTEP\n{step:15d} {time:14.6f}\nEND\n"
        yield f"POSITION\n{atom_lines.text(positions)}END\n"
        yield "BOX\n" + "".join(f" {number:14.9f}" for number in box_numbers(box)) + "\nEND\n"
