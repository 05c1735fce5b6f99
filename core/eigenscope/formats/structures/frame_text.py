"""What gro, g96 and pdb have in common: frames of one line an atom, with numbers in fixed columns."""

import math
import re
from array import array
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import Progress
from eigenscope.formats.frames import Positions, Trajectory, changed_meanwhile, cut_short, without_times
from eigenscope.formats.lines import Lines, decode, open_lines
from eigenscope.molecules.chains import with_chains
from eigenscope.molecules.structure import Structure

_TIME = re.compile(r"\bt=\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")
_BOX_ORDER = ([0, 1, 2, 0, 0, 1, 1, 2, 2], [0, 1, 2, 1, 2, 0, 2, 0, 1])  # (vector, axis) of each number
_ATOMS_AT_A_TIME = 8192
_BYTES_AN_ATOM = 1000  # as Python strings, on the way to a structure


@dataclass
class TextFrame:
    """A frame as a scan finds it. Its atom lines are counted, not yet read."""

    offset: int = 0  # of the first atom line
    line_number: int = 0  # likewise
    atom_count: int = 0
    first_column: int = 0  # of x
    width: int = 0  # of x, of y and of z
    time: float | None = None
    box: Floats = field(default_factory=lambda: np.zeros((3, 3)))
    whole: bool = True  # false if the file ends within it


@dataclass(frozen=True)
class TextFormat:
    scan: Callable[[Lines], Iterator[TextFrame]]
    is_atom: Callable[[bytes], bool]  # for the lines from a frame's first atom to its last
    units_in_a_nanometre: float
    describe: Callable[[list[str], Floats, Floats], Structure]  # from the atom lines, positions and box


def read_text_structure(path: Path, text_format: TextFormat, progress: Progress) -> Structure:
    with open_lines(path, progress) as lines:
        frame = next(text_format.scan(lines), None)
        if frame is None or not frame.whole:
            raise lines.error("the file ends here, before its first frame is complete.")
        if not frame.first_column:
            raise InputError(
                f"{path.name} has positions but no atom names. Give a tpr, gro or pdb file as the structure."
            )
        require_memory(_BYTES_AN_ATOM * frame.atom_count, f"Reading {path.name}")
        atom_lines = _atom_lines(lines, text_format, frame, frame.atom_count)
        positions = _positions(lines, text_format, frame, atom_lines, np.arange(frame.atom_count))
    return with_chains(text_format.describe([decode(line) for line in atom_lines], positions, frame.box))


def open_text_trajectory(path: Path, text_format: TextFormat, progress: Progress) -> Trajectory:
    findings: list[Finding] = []
    indices, numbers, atom_count = array("q"), array("d"), 0
    with open_lines(path, progress) as lines:
        frames = text_format.scan(lines)
        for index, frame in enumerate(frames):
            atom_count = atom_count or frame.atom_count
            if not frame.whole or (frame.atom_count < atom_count and next(lines, None) is None):
                findings.append(cut_short(path, index))
                break
            if frame.atom_count != atom_count:
                problem = f"this frame has {frame.atom_count:,} atoms, and the first has {atom_count:,}."
                raise lines.error(problem, frame.line_number)
            indices.extend((frame.offset, frame.line_number, frame.first_column, frame.width))
            numbers.extend((math.nan if frame.time is None else frame.time, *frame.box.ravel().tolist()))
    table = np.array(numbers).reshape(-1, 10)
    times, boxes = table[:, 0], table[:, 1:].reshape(-1, 3, 3)
    has_times = not np.isnan(times).any()
    if not has_times and len(times) > 1:
        findings.append(without_times(path))

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        with open_lines(path) as lines:
            for chunk in chunks:
                positions = np.empty((len(chunk), len(atoms), 3))
                for row, index in enumerate(chunk.tolist()):
                    offset, line_number, first_column, width = indices[4 * index : 4 * index + 4]
                    frame = TextFrame(offset, line_number, atom_count, first_column, width)
                    atom_lines = _atom_lines(lines, text_format, frame, int(atoms.max()) + 1)
                    positions[row] = _positions(lines, text_format, frame, atom_lines, atoms)
                yield positions, boxes[chunk]

    return Trajectory(
        path=path,
        atom_count=atom_count,
        times=times if has_times else np.arange(len(times), dtype=np.float64),
        findings=tuple(findings),
        load=load,
        atoms_per_chunk=20_000,
    )


def _atom_lines(lines: Lines, text_format: TextFormat, frame: TextFrame, count: int) -> list[bytes]:
    lines.go_to(frame.offset, frame.line_number)
    atom_lines = list(islice(filter(text_format.is_atom, lines), count))
    if len(atom_lines) < count:
        raise changed_meanwhile(lines.path)
    return atom_lines


def _positions(
    lines: Lines, text_format: TextFormat, frame: TextFrame, atom_lines: list[bytes], atoms: Integers
) -> Floats:
    def parse(some_lines: list[bytes]) -> Floats:
        return _fixed_columns(some_lines, frame.first_column, frame.width)

    positions = np.empty((len(atoms), 3))
    for start in range(0, len(atoms), _ATOMS_AT_A_TIME):
        chosen = atoms[start : start + _ATOMS_AT_A_TIME].tolist()
        try:
            positions[start : start + len(chosen)] = parse([atom_lines[atom] for atom in chosen])
        except ValueError:
            columns = frame.first_column, frame.width
            culprit = next(atom for atom in chosen if not _has_coordinates(atom_lines[atom], *columns))
            _atom_lines(lines, text_format, frame, culprit + 1)  # to count the lines up to it
            raise lines.error(
                f"columns {frame.first_column + 1} to {frame.first_column + 3 * frame.width} should hold "
                f"x, y and z, each {frame.width} characters wide."
            ) from None
    return positions / text_format.units_in_a_nanometre


def _fixed_columns(lines: list[bytes], first_column: int, width: int) -> Floats:
    """Three numbers from each line. Raises `ValueError` unless each fills its field up to the right edge."""
    end = first_column + 3 * width
    narrow = (line if line.isascii() else decode(line).encode("ascii", "replace") for line in lines)
    text = b"".join([line[first_column:end] for line in narrow])
    if len(text) != 3 * width * len(lines) or text.translate(None, b" 0123456789+-.eE"):
        raise ValueError
    # A line that has slipped sideways still parses, but its numbers no longer end where their fields do.
    if not text[width - 1 :: width].isdigit() or text.count(b".") != 3 * len(lines):
        raise ValueError
    with np.errstate(all="ignore"):
        numbers = np.frombuffer(text, dtype=f"S{width}").astype(np.float64).reshape(-1, 3)
    if not np.isfinite(numbers).all():
        raise ValueError
    return numbers


def _has_coordinates(line: bytes, first_column: int, width: int) -> bool:
    try:
        _fixed_columns([line], first_column, width)
    except ValueError:
        return False
    return True


def time_in(title: bytes) -> float | None:
    match = _TIME.search(decode(title))
    return float(match.group(1)) if match else None


def whole_number(text: str) -> int:
    """A residue number. Beyond its field it is in hybrid-36, or from VMD in hexadecimal, or else lost."""
    try:
        return int(text)
    except ValueError:
        if not (text.isalnum() and text.isascii()):
            return 0
    if text[0].isdigit():
        return int(text, 16) if re.fullmatch("[0-9a-fA-F]+", text) else 0
    leading = 36 ** (len(text) - 1)
    return int(int(text, 36) - 10 * leading + 10 ** len(text) + 26 * leading * text[0].islower())


def hybrid_36(number: int, width: int) -> str:
    """After 9999 come A000 to ZZZZ, then a000 to zzzz."""
    leading = 36 ** (width - 1)
    case, rest = divmod(number - 10**width, 26 * leading)
    if case not in (0, 1):
        return wrapped(number, width)
    text = np.base_repr(rest + 10 * leading, 36)
    return text.lower() if case else text


def parse_box(lines: Lines, line: bytes) -> Floats:
    """The three or nine numbers of a gro or g96 box. Five decimals tell apart numbers that touch."""
    words = re.sub(rb"(\.\d{5})(?=\d+\.)|(?<=\d)(?=-)", rb"\1 ", line).split()
    try:
        numbers = [float(word) for word in words]
    except ValueError:
        numbers = []
    if len(numbers) not in (3, 9) or not np.isfinite(numbers).all():
        raise lines.error("this should be the box, as 3 or 9 numbers. Check the number of atoms above it.")
    box = np.zeros((3, 3))
    box[_BOX_ORDER] = numbers + [0.0] * (9 - len(numbers))
    return box


def box_numbers(box: Floats) -> list[float]:
    numbers: list[float] = box[_BOX_ORDER].tolist()
    return numbers if any(numbers[3:]) else numbers[:3]


def is_unfinished(line: bytes) -> bool:
    """True of the last line of a file, if it has no line end."""
    return not line.endswith((b"\n", b"\r"))


def wrapped(number: int, width: int) -> str:
    """A number in a field of fixed width, starting again from 0 when the field is full."""
    return f"{number if -(10 ** (width - 1)) < number < 0 else number % 10**width:{width}d}"


def one_line(title: str) -> str:
    return " ".join(title.split())


def frame_title(title: str, time: float | None) -> str:
    return one_line(title) if time is None else f"{one_line(title)} t= {time_text(time)}".lstrip()


def time_text(time: float) -> str:
    """Three decimals, or as many more as it takes."""
    return np.format_float_positional(round(time, 9), min_digits=3)


class AtomLines:
    """The atom lines of a frame to be written: fixed text around three numbers each."""

    def __init__(self, before: list[str], after: list[str], width: int, decimals: int) -> None:
        numbers = f"%{width}.{decimals}f" * 3
        lines = [
            f"{start.replace('%', '%%')}{numbers}{end.replace('%', '%%')}\n"
            for start, end in zip(before, after, strict=True)
        ]
        starts = range(0, len(lines), _ATOMS_AT_A_TIME)
        self._blocks = {start: "".join(lines[start : start + _ATOMS_AT_A_TIME]) for start in starts}
        digits, rounding = width - decimals - 1, 0.5 * 10.0**-decimals
        self._range = -(10.0 ** (digits - 1)) + rounding, 10.0**digits - rounding

    def text(self, positions: Positions) -> str:
        lowest, highest = self._range
        if not lowest < float(positions.min()) <= float(positions.max()) < highest:
            raise InputError("The coordinates are too large for this format's columns. Write a .trr file.")
        return "".join(
            block % tuple(positions[start : start + _ATOMS_AT_A_TIME].ravel().tolist())
            for start, block in self._blocks.items()
        )
