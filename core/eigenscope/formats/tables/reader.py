"""Reading any text table: xvg, CSV, and the output of PLUMED, LAMMPS, cpptraj, Colvars and OpenMM."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain

import numpy as np

from eigenscope.base.arrays import Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.memory import require_memory
from eigenscope.base.parallel import stream_chunks
from eigenscope.base.progress import Progress
from eigenscope.formats.tables import colvars, plumed
from eigenscope.formats.tables.cells import MOST_COLUMNS, Cells, Dialect, scan
from eigenscope.formats.tables.ending import ending_finding, judge_last_line
from eigenscope.formats.tables.heading import Headings, Section
from eigenscope.formats.tables.labels import block_names, column_labels, is_comment
from eigenscope.formats.tables.layout import SAMPLE_BYTES, choose_dialect, first_row, sample_lines
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.formats.tables.plausibility import require_table
from eigenscope.formats.tables.rows import LineNumbers, Piece, divide, join, new_beginnings, pieces_of
from eigenscope.formats.tables.source import TextSource
from eigenscope.formats.tables.table import MOST_LINES, Block, FileTable, left_out, on_lines

MOST_OTHER_LINES = 2_000_000  # comments and text
LONGEST_HEADING = 8 << 20

_FEWEST_SAMPLED = 4  # lines
_LIKE_A_NUMBER = re.compile(r"[-+]*(?!1-4 )\d")  # but for the 1-4 terms of a force field
_NAME_LINES = 50


def read_text_table(
    source: TextSource,
    separator: str | None,
    decimal: str | None,
    skip_lines: int,
    empty_lines: str | None,
    expect_blocks: bool,
    progress: Progress,
) -> FileTable:
    """The arguments are those of `read_table`."""
    chunks = _without_lines(source, skip_lines, progress)
    if colvars.has_vectors(source.opening):
        chunks = colvars.with_components(chunks, source)
    head = _head(chunks)
    whole_head = head + source.unfinished + b"\n"
    dialect, doubts = choose_dialect(whole_head, source.path.name, separator, decimal)
    cells = scan(whole_head, dialect)
    first = first_row(cells, dialect)
    if first is None:
        raise _no_numbers(source, cells, skip_lines, dialect if separator or decimal else None)
    reader = _Reader(source, dialect, skip_lines + 1, progress)
    for line in range(first):
        reader.add_heading(cells.line(line))
    reader.add_rows(chain([head[cells.starts[first] :]], chunks))
    reader.add_last_line()
    return reader.table(empty_lines, expect_blocks, doubts)


def _without_lines(source: TextSource, count: int, progress: Progress) -> Iterator[bytes]:
    for chunk in source.chunks():
        if count:
            progress.check()
            starts = scan(chunk, Dialect()).starts
            skipped = min(count, starts.size - 1)
            chunk, count = chunk[starts[skipped] :], count - skipped
        if chunk:
            yield chunk
    if count:
        source.unfinished = b""


def _head(chunks: Iterator[bytes]) -> bytes:
    """Enough of the start to judge the layout by."""
    head, lines = b"", 0
    for chunk in chunks:
        head += chunk
        lines += len(sample_lines(chunk, _FEWEST_SAMPLED))
        if len(head) > LONGEST_HEADING or (len(head) > SAMPLE_BYTES and lines >= _FEWEST_SAMPLED):
            break
    return head


def _no_numbers(source: TextSource, cells: Cells, skipped: int, chosen: Dialect | None) -> InputError:
    name = source.path.name
    if skipped:
        return InputError(
            f"{name} has no numbers after line {skipped} (-skiplines).", option=ReadingOptions.skip_lines
        )
    if not cells.text.strip():
        return InputError(
            f"{name} is empty." if not source.broken_off else f"{name} is cut off at its start."
        )
    text = f"{name} has no rows of numbers"
    if len(cells.text) > LONGEST_HEADING:
        text += f" in its first {LONGEST_HEADING >> 20} MB, which is the limit for a heading"
    if chosen:
        return InputError(
            f"{text} with the separator “{chosen.separator}” (-separator) "
            f"and the decimal mark “{chosen.decimal}” (-decimal).",
            option=ReadingOptions.separator,
        )
    return InputError(f"{text}; open the table, log or energy file that holds them.")


@dataclass(frozen=True, eq=False)
class _Chunk:
    """What is kept of a chunk of text. Lines count from 0."""

    line_count: int
    pieces: list[Piece]
    others: list[tuple[int, bytes, bool]]  # line, text, and whether rows came since the one before
    ends_with_rows: bool
    empty_lines: Integers
    grouped: tuple[int, str, float] | None
    text: bytes


def _parse(text: bytes, dialect: Dialect) -> _Chunk:
    cells = scan(text, dialect)
    others = np.flatnonzero(cells.numbers < 0)
    rows_before = np.searchsorted(np.flatnonzero(cells.numbers > 0), np.append(others, cells.numbers.size))
    follows_rows = (np.diff(rows_before, prepend=0) > 0).tolist()
    return _Chunk(
        cells.numbers.size,
        pieces_of(cells),
        [(line, cells.line(line), rows) for line, rows in zip(others.tolist(), follows_rows, strict=False)],
        follows_rows[-1],
        np.flatnonzero(np.diff((cells.numbers == 0).astype(np.int8), prepend=0) > 0),  # the first of each run
        cells.grouped,
        text,
    )


@dataclass
class _Reader:
    source: TextSource
    dialect: Dialect
    next_line: int
    progress: Progress
    pieces: list[Piece] = field(default_factory=list)
    empty_lines: list[Integers] = field(default_factory=list)
    findings: dict[str, Finding] = field(default_factory=dict)  # one of each kind
    other_lines: int = 0
    stored_bytes: int = 0
    latest_text: bytes = b""

    def __post_init__(self) -> None:
        self.headings = Headings(self.dialect)
        self.name = self.source.path.name

    def add_heading(self, text: bytes) -> None:
        if text.strip():
            self._note(self.next_line, text)
        self.next_line += 1

    def add_rows(self, chunks: Iterator[bytes]) -> None:
        next_look = 32 << 20  # enough bytes to foresee the whole, which is copied once more
        for chunk in stream_chunks(lambda text: _parse(text, self.dialect), filter(None, chunks)):
            self._add(chunk)
            done = self.source.fraction_read
            self.progress.report("Reading", done)
            if self.stored_bytes > next_look:
                next_look += 32 << 20
                expected = self.stored_bytes / (done or 1)
                require_memory(2 * expected - self.stored_bytes, f"Reading {self.name}")

    def add_last_line(self) -> None:
        text, line = self.source.unfinished, self.next_line
        if self.source.broken_off:
            self._find("end", f"{self.name} is cut off after line {line - 1}; the rest of it is missing.")
            return
        chunk = _parse(text + b"\n", self.dialect)
        if chunk.pieces:
            earlier = self.latest_text[-max(1 << 13, 8 * len(text)) :].decode(errors="replace")
            verdict = judge_last_line(
                text.decode(errors="replace"),
                earlier,
                self.dialect,
                in_progress=self.source.seems_in_progress,
            )
            if verdict == "cut":
                self.findings["end"] = ending_finding(verdict, self.name, line)
                return
            if verdict == "unknown":
                self.findings["open end"] = ending_finding(verdict, self.name, line)
        self._add(chunk)

    def _add(self, chunk: _Chunk) -> None:
        if self.next_line + chunk.line_count > MOST_LINES:
            raise InputError(f"{self.name} has more than {MOST_LINES} lines, which is the limit.")
        for line, text, follows_rows in chunk.others:
            if follows_rows:
                self.headings.note_rows()
            self._note(self.next_line + line, text)
        if chunk.ends_with_rows:
            self.headings.note_rows()
        for piece in chunk.pieces:
            self._limit_columns(len(piece.columns))
            self.pieces.append(Piece(piece.columns, piece.lines + np.uint32(self.next_line)))
            self.stored_bytes += piece.columns.nbytes + piece.lines.nbytes
        if chunk.grouped:
            line, cell, value = chunk.grouped
            message = f"“{cell}” at line {self.next_line + line} of {self.name} is read as {value:.15g}."
            self.findings.setdefault("grouped", Finding(message, "note", ReadingOptions.decimal))
        self.empty_lines.append(chunk.empty_lines + self.next_line)
        self.next_line += chunk.line_count
        self.latest_text = chunk.text if len(chunk.text) > 1 << 13 else self.latest_text + chunk.text

    def _note(self, line: int, text: bytes) -> None:
        self.other_lines += 1
        if self.other_lines > MOST_OTHER_LINES:
            raise InputError(
                f"{self.name} has more than {MOST_OTHER_LINES} lines of text, which is the limit."
            )
        if self.other_lines % 1000 == 0:
            self.progress.check()
            self._limit_columns(len(self.headings.sections) - 1)
        self.headings.note(line, self.source.decode(text))

    def _limit_columns(self, count: int) -> None:
        if count > MOST_COLUMNS:
            raise InputError(f"{self.name} has more than {MOST_COLUMNS} columns, which is the limit.")

    def _find(self, kind: str, text: str) -> None:
        self.findings.setdefault(kind, Finding(text))

    def table(self, empty_lines: str | None, expect_blocks: bool, doubts: Sequence[Finding]) -> FileTable:
        if not self.pieces:
            cause = "is cut off or damaged, and " * self.source.broken_off
            raise InputError(f"{self.name} {cause}has no complete row of numbers.")
        sections = self.headings.sections
        section_starts = [section.start for section in sections]
        splits = self._splits(empty_lines, expect_blocks)
        starts = sorted({*section_starts, *splits})
        self._limit_columns(len(starts) - 1)
        blocks: list[Block] = []
        ragged: list[LineNumbers] = []
        heading: list[tuple[int, str]] = []
        unused: list[list[tuple[int, str]]] = []  # of each block, the text above its names
        earlier: Section | None = None
        for start, pieces in zip(starts, divide(self.pieces, starts), strict=True):
            if pieces:
                section = sections[bisect_right(section_starts, start) - 1]
                opens, earlier = section is not earlier, section
                # A block without names has those of the block before.
                heading = section.heading if opens and section.heading else heading[-_NAME_LINES:]
                named = len(self.dialect.split(heading[-1][1].lstrip("#"))) if heading else 0
                rows, misfits = join(pieces, named, self.progress)
                widest = max(len(piece.columns) for piece in pieces)  # with columns that are named but empty
                labels, above = self._labels(section, heading, len(rows.columns), widest)
                settings = plumed.constants(text for _, text in heading)
                block = Block(
                    rows.columns,
                    rows.lines,
                    labels,
                    section.graph,
                    section.kind,
                    section.first_set if opens else None,
                    curve_reason="its header describes a grid" if plumed.is_grid(settings) else "",
                    periods=plumed.periods(settings),
                )
                blocks.append(block)
                ragged.append(misfits)
                unused.append(above if heading is section.heading else [])
        passed_over = [line for above in unused for line, _ in above]
        require_table(
            self.name, blocks, [*np.concatenate(ragged).tolist(), *self.headings.garbled], passed_over
        )
        self._limit_columns(sum(len(block.columns) for block in blocks))
        parts = block_names([[self._title(text) for _, text in above] for above in unused])
        if passed_over and not any(parts):
            message = f"In {self.name}, the text above the numbers is passed over: {on_lines(passed_over)}."
            self.findings["heading"] = Finding(message, "note")
        self._find_left_out(np.concatenate(ragged))
        blocks = [replace(block, part=part) for block, part in zip(blocks, parts, strict=True)]
        encoding = self._encoding(blocks)
        return FileTable(
            self.name,
            tuple(blocks),
            (*doubts, *self.findings.values()),
            dialect=self.dialect,
            encoding=encoding,
            split_at_empty_lines=bool(splits),
        )

    def _title(self, line: str) -> str:
        return " ".join(" ".join(self.dialect.split(line)).split()).rstrip(":")[:80]

    def _splits(self, choice: str | None, expect_blocks: bool) -> list[int]:
        """The lines at which an empty line starts a block."""
        empty = np.concatenate(self.empty_lines)
        empty = empty[empty < max(piece.lines[-1] for piece in self.pieces)]
        if choice == "ignore" or not empty.size or (choice is None and self.headings.has_ampersand):
            return []
        if choice == "split" or expect_blocks:
            return [int(line) for line in empty[: MOST_COLUMNS + 2]]
        beginnings = new_beginnings(self.pieces, empty)
        first_rows = {  # a block with a heading of its own is no guess
            min(piece.lines[0] for piece in pieces)
            for pieces in divide(self.pieces, [section.start for section in self.headings.sections])
            if pieces
        }
        if beginnings := [line for line in beginnings if line not in first_rows]:
            self.findings["split"] = Finding(
                f"In {self.name}, a new block begins after an empty line at {on_lines(beginnings)}.",
                "note",
                ReadingOptions.empty_lines,
                Action("Join the blocks", {ReadingOptions.empty_lines: "ignore"}),
            )
        return beginnings

    def _labels(
        self, section: Section, heading: list[tuple[int, str]], width: int, widest: int
    ) -> tuple[tuple[str, ...], list[tuple[int, str]]]:
        """The names, and the lines of text that they were not taken from."""
        # The comments of an xvg file are about the program that wrote it.
        lines = [(line, text) for line, text in heading if section.graph is None or not is_comment(text)]
        labels, used = column_labels([text for _, text in lines], width, self.dialect)
        if not labels and self.dialect.separator != "space":
            labels, used = column_labels([text for _, text in lines], widest, self.dialect)
        plain = [(line, text) for line, text in lines if not is_comment(text)]
        if used and any(map(_LIKE_A_NUMBER.match, labels)):
            message = f"In {self.name}, line {plain[-1][0]} is taken for the column names, not for a row."
            self._find("names", message)
        return tuple(labels[:width]), plain[: len(plain) - used]

    def _find_left_out(self, ragged: LineNumbers) -> None:
        if ragged.size:
            if ragged[-1] == self.next_line - 1:
                self.findings.pop("open end", None)
            self._find("ragged", f"{self.name} has too few or too many cells at {left_out(ragged)}")
        if garbled := self.headings.garbled:
            self._find("garbled", f"{self.name} has text in place of numbers at {left_out(garbled)}")

    def _encoding(self, blocks: Sequence[Block]) -> str:
        if not self.source.guessed_code_page:
            return self.source.encoding
        graphs = {block.graph for block in blocks if block.graph}
        labels = chain(
            *((*block.labels, block.part) for block in blocks),
            *((*graph.labels.values(), *graph.legends.values()) for graph in graphs),
        )
        if doubtful := next((label for label in labels if not label.isascii()), None):
            self.findings["encoding"] = Finding(
                f"{self.name} is not UTF-8, and is read as cp1252. "
                f"If “{doubtful}” looks wrong, name its encoding (-encoding).",
                "note",
                ReadingOptions.encoding,
            )
        return "cp1252"
