"""What all readers of logs share: the lines, the limits, and the findings about what is left out."""

from array import array
from collections.abc import Iterator, Sequence

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import Progress
from eigenscope.formats.tables.cells import MOST_COLUMNS, Cells, Dialect, is_text, scan
from eigenscope.formats.tables.ending import ending_finding, judge_last_line
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.formats.tables.rows import Piece
from eigenscope.formats.tables.source import TextSource
from eigenscope.formats.tables.table import MOST_LINES, Block, FileTable, left_out, on_lines

_WITNESS_BYTES = 1 << 14


class Log:
    def __init__(self, source: TextSource, skip_lines: int, progress: Progress) -> None:
        self.name = source.path.name
        self.skip_lines = skip_lines  # rows up to this line are dropped, while names and units still count
        self.stray_lines = array("L")  # those that look like rows, but do not fit
        self._source, self._progress = source, progress
        self._findings: dict[str, Finding] = {}
        self._stored_bytes = self._columns = 0
        self._next_line = 1

    def lines(self) -> Iterator[tuple[int, str]]:
        """The number and the stripped text of each line that is not empty."""
        for chunk in self._chunks():
            lines = chunk.replace(b"\r\r\n", b"\n").splitlines()
            for number, line in enumerate(lines, self._next_line):
                if number % 1000 == 0:
                    self._progress.check()
                if line := line.strip(b" \t\x1a"):
                    yield number, self._source.decode(line)
            self._next_line += len(lines)

    def lines_and_rows(self) -> Iterator[tuple[int, str | Piece]]:
        """As `lines`, but a stretch of lines with equally many numbers, and no text, comes as one piece."""
        for chunk in self._chunks():
            cells = scan(chunk, Dialect())
            widths = np.where(np.diff(cells.offsets) == cells.numbers, cells.numbers, -1)
            starts = np.flatnonzero((np.diff(widths, prepend=-2) != 0) | (widths < 0)).tolist()
            for start, stop in zip(starts, [*starts[1:], widths.size], strict=True):
                if widths[start] > 0:
                    yield self._next_line + start, self._piece(cells, start, stop)
                elif widths[start] and (text := self._source.decode(cells.line(start)).strip()):
                    yield self._next_line + start, text
            self._next_line += widths.size

    def find(self, kind: str, text: str) -> None:
        """Only the first finding of each `kind` is kept."""
        self._findings.setdefault(kind, Finding(text))

    def note(self, kind: str, text: str) -> None:
        self._findings.setdefault(kind, Finding(text, "note"))

    def find_cut_step(self, line: int) -> None:
        self._findings.pop("open end", None)
        self._findings["end"] = Finding(
            f"{self.name} ends in the middle of the step that begins at line {line}, which is left out."
        )

    def find_crash(self, line: int, message: str) -> None:
        self.find("crash", f"The run stopped at line {line} of {self.name}: “{message[:200]}”.")

    def count_values(self, count: int) -> None:
        self._stored_bytes += 8 * count

    def count_columns(self, count: int) -> None:
        self._columns += count
        if self._columns > MOST_COLUMNS:
            raise InputError(f"{self.name} has more than {MOST_COLUMNS} columns, which is the limit.")

    def table(self, blocks: Sequence[Block], format: str, wanted: str) -> FileTable:
        """`wanted` is what the program calls the rows, for the message that there are none."""
        if not blocks and self.skip_lines:
            raise InputError(
                f"{self.name} has no {wanted} after line {self.skip_lines} (-skiplines).",
                option=ReadingOptions.skip_lines,
            )
        if not blocks:
            cause = self._findings.get("crash", "The run may not have got that far.")
            if self.stray_lines:
                cause = f"The numbers at {on_lines(self.stray_lines)} do not fit the names."
            raise InputError(f"{self.name} is {format} with no {wanted}. {cause}")
        if stray := sorted(line for line in self.stray_lines if line > self.skip_lines):
            self.find("stray", f"{self.name} has numbers that do not fit its {wanted} at {left_out(stray)}")
        encoding = "cp1252" if self._source.guessed_code_page else self._source.encoding
        findings = tuple(self._findings.values())
        return FileTable(
            self.name, tuple(blocks), findings, format=format.partition(" ")[2], encoding=encoding
        )

    def _piece(self, cells: Cells, start: int, stop: int) -> Piece:
        values = cells.values[cells.offsets[start] : cells.offsets[stop]]
        lines = np.arange(self._next_line + start, self._next_line + stop, dtype=np.uint32)
        return Piece(values.reshape(stop - start, -1).T.copy(), lines)

    def _chunks(self) -> Iterator[bytes]:
        source, latest = self._source, b""
        for chunk in source.chunks():
            if self._next_line + len(chunk) > MOST_LINES:
                raise InputError(f"{self.name} has more than {MOST_LINES} lines, which is the limit.")
            yield chunk.replace(b"\0", b" ")  # a crash can leave zeros
            latest = (latest + chunk[-_WITNESS_BYTES:])[-_WITNESS_BYTES:]
            done = source.fraction_read
            self._progress.report("Reading", done)
            require_memory(self._stored_bytes * (2 / (done or 1) - 1), f"Reading {self.name}")
        if source.broken_off:
            self.find("end", f"{self.name} is cut off after line {self._next_line - 1}; the rest is missing.")
        elif source.unfinished.strip() and self._keeps_last_line(source.unfinished, latest):
            yield source.unfinished + b"\n"

    def _keeps_last_line(self, text: bytes, earlier: bytes) -> bool:
        if is_text(scan(text + b"\n", Dialect()).values).all():
            return True
        verdict = judge_last_line(
            text.decode(errors="replace"),
            earlier.decode(errors="replace"),
            Dialect(),
            in_progress=self._source.seems_in_progress,
        )
        if verdict != "whole":
            finding = ending_finding(verdict, self.name, self._next_line)
            self._findings.setdefault("end" if verdict == "cut" else "open end", finding)
        return verdict != "cut"
