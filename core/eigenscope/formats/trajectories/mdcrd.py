"""mdcrd: Amber's text trajectory, in ångström. A frame is lines of ten numbers, and perhaps one for its box.

It is read here because the libraries must be told the number of atoms, and MDAnalysis refuses mdtraj's boxes.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.frames import Positions, Trajectory, changed_meanwhile, cut_short, without_times
from eigenscope.formats.lines import Lines, open_lines

_WIDTH, _ACROSS = 8, 10  # characters of a number, and numbers in a line
_SPACED_BOX = 3 * _WIDTH + 2  # mdtraj puts a space between the three lengths


class _Layout(NamedTuple):
    atom_count: int
    box_width: int  # of its line; 0 without a box

    @property
    def line_widths(self) -> list[int]:
        full, rest = divmod(3 * self.atom_count, _ACROSS)
        return [*[_ACROSS * _WIDTH] * full, *filter(None, (rest * _WIDTH, self.box_width))]


def mdcrd_atom_count(path: Path) -> int:
    return _layout(path).atom_count


def open_mdcrd(path: Path, progress: Progress = NO_PROGRESS) -> Trajectory:
    layout = _layout(path)
    widths, starts, count, last = layout.line_widths, [], 0, b""
    with open_lines(path, progress) as lines:
        next(lines)
        for line in filter(bytes.strip, lines):
            if count % len(widths) == 0:
                starts.append((lines.offset, lines.number))
            count, last = count + 1, line
    is_cut = count % len(widths) > 0 or len(last.rstrip()) < widths[-1]
    frame_count = len(starts) - is_cut

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        with open_lines(path) as lines:
            for chunk in chunks:
                positions, boxes = np.empty((len(chunk), len(atoms), 3)), np.zeros((len(chunk), 3, 3))
                for row, index in enumerate(chunk.tolist()):
                    lines.go_to(*starts[index])
                    triples = _read_frame(lines, widths).reshape(-1, 3) / 10
                    positions[row] = triples[atoms]
                    if layout.box_width:
                        boxes[row] = np.diag(triples[-1])
                yield positions, boxes

    return Trajectory(
        path=path,
        atom_count=layout.atom_count,
        times=np.arange(frame_count, dtype=np.float64),
        findings=(*[without_times(path)] * (frame_count > 1), *[cut_short(path, frame_count)] * is_cut),
        load=load,
        atoms_per_chunk=20_000,
    )


def _layout(path: Path) -> _Layout:
    """The file does not give it, but each frame and each box starts a new line."""
    with open_lines(path) as lines:
        widths, full = (len(line.rstrip()) for line in islice(lines, 1, None)), 0
        while (width := next(widths, 0)) == _ACROSS * _WIDTH:
            full += 1
        following = next(widths, 0)
    rest, box_width = (0, width) if width == _SPACED_BOX else (width // _WIDTH, 0)
    if rest and following in (3 * _WIDTH, _SPACED_BOX):
        box_width = following
    atom_count, surplus = divmod(full * _ACROSS + rest, 3)
    # A last line of three may be the end of the frame, or a box.
    if surplus or not width or (rest == 3 and not box_width):
        raise InputError(f"{path.name} does not show how many atoms a frame has. Save it as nc or dcd.")
    return _Layout(atom_count, box_width)


def _read_frame(lines: Lines, widths: list[int]) -> Floats:
    numbers: list[float] = []
    for width in widths:
        if not (line := next(filter(bytes.strip, lines), b"").rstrip()):
            raise changed_meanwhile(lines.path)
        step = _WIDTH + (width == _SPACED_BOX)
        try:
            if len(line) != width:
                raise ValueError
            numbers += (float(line[start : start + step]) for start in range(0, width, step))
        except ValueError:
            raise lines.error(
                "this line does not hold the numbers that it does in the first frame."
            ) from None
    return np.array(numbers)
