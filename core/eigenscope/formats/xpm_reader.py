"""Reading the xpm matrices of GROMACS: labels and axes in comments, a level for each letter, and the rows."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.signatures import text_format
from eigenscope.formats.tables.grace import from_grace
from eigenscope.formats.tables.source import TextSource

MOST_LEVELS = 65_536

_LABEL = re.compile(rb'/\*\s*(title|legend|[xy]-label|type):\s*"(.*)"')
_AXIS = re.compile(rb"/\*\s*([xy])-axis:(.*?)(?:\*/)?")
_SIZES = re.compile(rb'"\s*(\d{1,9})\s+(\d{1,9})\s+(\d{1,9})\s+([1-8])\s*"')
_LEVEL = re.compile(rb'\s+c\s+(\S+?)\s*"\s*,?\s*/\*\s*"(.*)"')
_HEX_COLOUR = re.compile(rb"#[0-9A-Fa-f]{6}")


@dataclass(frozen=True, eq=False)
class Matrix:
    title: str
    legend: str
    x_label: str
    y_label: str
    discrete: bool  # by the file's own word
    x: Floats  # a value for each column, or its edges, which are one more; may be empty
    y: Floats
    levels: NDArray[np.uint16]  # (rows, columns), from the first y up; each is a place in `names`
    names: tuple[str, ...]  # of each level: a number, or a word such as "A-Helix"
    colours: tuple[str, ...]  # of each level, as #rrggbb
    findings: tuple[Finding, ...]


def read_xpm(path: Path, progress: Progress = NO_PROGRESS) -> Matrix:
    """The first matrix in `path`."""
    with TextSource(path) as source:
        if text_format(source.opening) != "xpm":
            raise InputError(f"{path.name} is not a matrix (xpm); open it on its own.")
        return _Reader(source, progress).matrix()


@dataclass
class _Reader:
    source: TextSource
    progress: Progress
    line: int = 0
    labels: dict[str, str] = field(default_factory=dict)
    axes: dict[bytes, list[float]] = field(default_factory=lambda: {b"x": [], b"y": []})

    def matrix(self) -> Matrix:
        strings = self._strings()
        sizes = _SIZES.match(self._next(strings, "its size"))
        columns, rows, count, width = map(int, sizes.groups()) if sizes else (0, 0, 0, 0)
        if not (columns and rows and 0 < count <= MOST_LEVELS):
            raise self._error(
                f"expected the numbers of columns, rows, levels (up to {MOST_LEVELS}) and letters."
            )
        letters, colours, names = zip(*(self._level(strings, width) for _ in range(count)), strict=True)
        codes = _codes(b"".join(letters), width)
        order = np.argsort(codes, kind="stable")
        codes = codes[order]
        if np.any(codes[1:] == codes[:-1]):
            raise self._error("two levels above have the same letters, so the cells cannot be told apart.")

        require_memory(4 * rows * columns, f"Reading {self.source.path.name}")
        found = []
        for row in range(rows):
            text = self._next(strings, f"row {row + 1} of {rows}")
            cells = text[1 : text.rfind(b'"')]
            if len(cells) != columns * width:
                raise self._error(f"the row is cut or damaged; it should have {columns} cells.")
            wanted = _codes(cells, width)
            places = np.searchsorted(codes, wanted).clip(max=count - 1)
            if (unknown := np.flatnonzero(codes[places] != wanted)).size:
                raise self._error(f"cell {unknown[0] + 1} has letters that are not in the legend.")
            found.append(order[places].astype(np.uint16))

        labels, x, y = dict(self.labels), np.array(self.axes[b"x"]), np.array(self.axes[b"y"])
        findings = []
        if (more := next(strings, None)) is not None:
            if not _SIZES.match(more):
                raise self._error(f"there are more rows than the {rows} that its size gives.")
            name = self.source.path.name
            findings.append(
                Finding(f"{name} has more matrices from line {self.line}; only the first is shown.")
            )
        return Matrix(
            title=labels.get("title", ""),
            legend=labels.get("legend", ""),
            x_label=labels.get("x-label", ""),
            y_label=labels.get("y-label", ""),
            discrete=labels.get("type", "").lower() == "discrete",
            x=x,
            y=y,
            levels=np.array(found[::-1]),
            names=names,
            colours=colours,
            findings=tuple(findings),
        )

    def _level(self, strings: Iterator[bytes], width: int) -> tuple[bytes, str, str]:
        text = self._next(strings, "the end of its legend")
        match = _LEVEL.match(text, 1 + width)
        if not match or not _HEX_COLOUR.fullmatch(match[1]):
            raise self._error("expected a level with its colour and value; a mere picture has no values.")
        return text[1 : 1 + width], match[1].decode(), self._text(match[2])

    def _next(self, strings: Iterator[bytes], wanted: str) -> bytes:
        if (text := next(strings, None)) is None:
            raise self._error(f"the file ends before {wanted}.")
        return text

    def _strings(self) -> Iterator[bytes]:
        """The lines in quotes. Labels and axes are noted on the way."""
        for text in self._lines():
            self.line += 1
            if text.startswith(b'"'):
                yield text
            elif label := _LABEL.match(text):
                self.labels[label[1].decode()] = self._text(label[2])
            elif axis := _AXIS.fullmatch(text):
                try:
                    self.axes[axis[1]] += map(float, axis[2].split())
                except ValueError:
                    raise self._error("the axis has something other than numbers.") from None

    def _lines(self) -> Iterator[bytes]:
        for chunk in self.source.chunks():
            self.progress.report("Reading", self.source.fraction_read)
            yield from map(bytes.strip, chunk.replace(b"\r\r\n", b"\n").splitlines())
        if self.source.unfinished:
            yield self.source.unfinished.strip()

    def _text(self, written: bytes) -> str:
        return from_grace(self.source.decode(written[:200]))

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self.source.path.name}, line {self.line}: {problem}")


def _codes(letters: bytes, width: int) -> NDArray[np.uint64]:
    """One number for each `width` letters."""
    padded = np.zeros((len(letters) // width, 8), dtype=np.uint8)
    padded[:, :width] = np.frombuffer(letters, dtype=np.uint8).reshape(-1, width)
    return padded.view(np.uint64).ravel()
