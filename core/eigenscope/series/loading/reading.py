"""From the table of one file to its sets."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import counted
from eigenscope.base.progress import Progress
from eigenscope.base.units import PICOSECONDS
from eigenscope.figures.description import Axis
from eigenscope.formats.tables.cells import MOST_COLUMNS, is_empty, is_text
from eigenscope.formats.tables.heading import Graph
from eigenscope.formats.tables.labels import listed_units, split_unit, tidy_unit
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.formats.tables.rows import LineNumbers
from eigenscope.formats.tables.table import Block, FileTable, on_lines
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.arranging import arranged
from eigenscope.series.loading.columns import Column, describe_columns, is_time, is_timelike, side_by_side
from eigenscope.series.loading.spacing import Spacing, find_spacing, later_rows, restart_rows

_LARGEST_X = 1e150  # differences and squares of x must not overflow
_MOST_FINDINGS_OF_A_KIND = 3
_MOST_SETS_OF_ONE_POINT = 9  # more are probably one set, written as a row

Selection = slice | Integers


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class FileSeries(Series):
    """A set that knows where in its file each point stands."""

    lines: LineNumbers
    subject: str  # what messages call x: "the time" or "x"
    row_word: str = "line"  # what `lines` count


@dataclass(frozen=True, eq=False)
class Reading:
    """A file as it was understood. Sets that the file does not name have empty names so far."""

    table: FileTable
    columns: tuple[Column, ...]  # of the first block
    data: Dataset
    automatic: Mapping[Any, str]


def interpret(table: FileTable, options: ReadingOptions, progress: Progress) -> Reading:
    builder = _Builder(table.name, options, table.row_word)
    every_block, remarks = arranged(table, options)
    blocks = builder.chosen_blocks(tuple(every_block))
    set_counts: dict[Graph | None, int] = {}
    described = []
    for block in blocks:
        first_set = set_counts.get(block.graph, 0) if block.first_set is None else block.first_set
        columns = describe_columns(block, options, first_set, table.name)
        set_counts[block.graph] = first_set + sum(column.role in ("set", "not finite") for column in columns)
        described.append(columns)
        for own in side_by_side(columns):
            builder.add(block, own, progress, one_set=len(blocks) > 1 and options.blocks is not None)
    if not builder.sets:
        raise InputError(f"{table.name} has no column of finite numbers to analyse besides x.")

    x_columns = [column for columns in described for column in columns if column.role == "x"]
    x = next((column for column in x_columns if column.name), x_columns[0] if x_columns else None)
    labels = blocks[0].graph.labels if blocks[0].graph else {}
    y_labels = {block.graph.labels.get("yaxis", "") if block.graph else "" for block in blocks}
    y_label = y_labels.pop() if len(y_labels) == 1 else split_unit(labels.get("title", ""))[0]
    data = Dataset(
        sets=tuple(builder.sets),
        title=labels.get("title", ""),
        subtitle=labels.get("subtitle", ""),
        x=_axis(x, builder.sets[0], options),
        y_name="" if listed_units(y_label) else split_unit(y_label, axis=True)[0],
        findings=(*table.findings, *remarks, *builder.merged_findings()),
    )
    automatic = {
        ReadingOptions.x_column: (x.name or str(x.number)) if x else "row number",
        ReadingOptions.time_step: f"{data.sets[0].dt:g}",
        ReadingOptions.x_unit: data.x.unit or "none",
        ReadingOptions.blocks: str(len(every_block)),
        ReadingOptions.empty_lines: "split" if table.split_at_empty_lines else "ignore",
        ReadingOptions.separator: table.dialect.separator,
        ReadingOptions.decimal: table.dialect.decimal,
        ReadingOptions.encoding: table.encoding or "none",
    }
    return Reading(table, tuple(described[0]), data, automatic)


def _axis(column: Column | None, first: Series, options: ReadingOptions) -> Axis:
    name, unit = (column.name, column.unit) if column else ("Row", "")
    if options.time_step is not None:
        name, unit = "Time", unit if unit in PICOSECONDS else ""
    name = name or "x"
    unit = tidy_unit(options.x_unit.strip()) if options.x_unit else unit
    start = first.x[:100]
    counts = not unit and not is_time(name) and bool(np.all(start == np.rint(start)))
    return Axis(name, unit, whole_numbers=counts)


def _with_kind(series: FileSeries, block: Block, column: Column) -> FileSeries:
    """Only where the file's format tells."""
    if block.curve_reason:
        return replace(series, kind="curve", kind_reason=block.curve_reason)
    if wraps := block.periods.get(column.name):
        return replace(series, kind="angle", kind_reason="the header gives its period", wraps=wraps)
    return series


def _is_outline(x: Floats) -> bool:
    repeats = np.diff(x) == 0
    return x.size >= 4 and bool(np.all(repeats[1:] != repeats[:-1]))


@dataclass
class _Builder:
    file: str
    options: ReadingOptions
    row_word: str
    sets: list[Series] = field(default_factory=list)
    _findings: dict[str, list[Finding]] = field(default_factory=dict)

    def chosen_blocks(self, blocks: tuple[Block, ...]) -> tuple[Block, ...]:
        wanted = self.options.blocks
        if wanted is not None and wanted != len(blocks):
            count = counted(len(blocks), "block")
            text = f"{self.file} has {count}, and the number to read is {wanted} (-n)."
            action = Action("Read all blocks", {ReadingOptions.blocks: None})
            self._find(
                "blocks",
                Finding(text, "warning" if wanted > len(blocks) else "note", ReadingOptions.blocks, action),
            )
        return blocks[:wanted]

    def merged_findings(self) -> Iterator[Finding]:
        for findings in self._findings.values():
            distinct = list({finding.text: finding for finding in findings}.values())
            if len(distinct) <= _MOST_FINDINGS_OF_A_KIND:
                yield from distinct
            else:
                yield replace(
                    distinct[0], text=f"{distinct[0]} There are {len(distinct) - 1} more such cases."
                )

    def add(self, block: Block, columns: list[Column], progress: Progress, *, one_set: bool) -> None:
        self._explain(block, columns)
        x_column = next((column for column in columns if column.role == "x"), None)
        subject = (
            "x"
            if x_column and (x_column.name or x_column.unit) and not is_timelike(x_column.name, x_column.unit)
            else "the time"
        )
        chosen = [column for column in columns if column.role == "set"][: 1 if one_set else None]
        rows: Selection = slice(None)
        if x_column is None:
            x = np.arange(float(block.lines.size))
        else:
            x = block.columns[x_column.number - 1]
            rows = self._usable_rows(block, x_column, rows)
            if max(x[rows].max(initial=0), -x[rows].min(initial=0)) >= _LARGEST_X:
                raise InputError(f"In {self.file}, x goes beyond {_LARGEST_X:g}, which is the limit.")
        parts = self._parts(x, block, rows, subject)
        if len(self.sets) + len(parts) * len(chosen) > MOST_COLUMNS:
            raise InputError(
                f"Splitting {self.file} (-restarts) gives more than {MOST_COLUMNS} sets, which is the limit.",
                option=ReadingOptions.restarts,
            )
        for number, (part, part_x, spacing) in enumerate(parts, 1):
            lines = block.lines[part]
            for column in chosen:
                progress.check()
                errors = self._error_columns(columns, column)
                y, *bars = (block.columns[each.number - 1, part] for each in (column, *errors))
                name = ": ".join(filter(None, (block.part, column.name)))
                series = FileSeries(
                    name=f"{name} part {number}".strip() if len(parts) > 1 else name,
                    unit=column.unit,
                    x=part_x,
                    y=y,
                    dy=np.sum(np.abs(bars) / len(bars), axis=0) if bars else None,
                    dt=spacing.dt,
                    irregularity=spacing.irregularity,
                    ordered=spacing.fault != "disorder",
                    file=self.file,
                    lines=lines,
                    subject=subject,
                    row_word=self.row_word,
                )
                self._add_finite(_with_kind(series, block, column), block, part, [column, *errors])

    def _error_columns(self, columns: list[Column], of: Column) -> list[Column]:
        errors = []
        for index in range(of.number - columns[0].number + 1, len(columns)):
            if columns[index].role not in ("error", "x error"):
                break
            errors += [columns[index]] * (columns[index].role == "error")
        if len(errors) > 1:
            text = f"The error bars of {self.file} differ above and below; their mean is used."
            self._find("bars", Finding(text, "note"))
        return errors

    def _add_finite(self, series: FileSeries, block: Block, part: Selection, columns: list[Column]) -> None:
        if not all(column.complete for column in columns):
            for column in columns:
                self._usable_rows(block, column, part)
            finite = np.isfinite(series.y) & np.isfinite(0 if series.dy is None else series.dy)
            if not finite.any():
                return
            x, lines = series.x[finite], series.lines[finite]
            spacing = find_spacing(x, lines, series.subject, self.row_word)
            series = replace(
                series,
                x=x,
                y=series.y[finite],
                dy=None if series.dy is None else series.dy[finite],
                lines=lines,
                dt=spacing.dt if x.size > 1 else series.dt,
                irregularity=spacing.irregularity if series.ordered else series.irregularity,
            )
        self.sets.append(series)

    def _usable_rows(self, block: Block, column: Column, rows: Selection) -> Selection:
        """Those of `rows`, counted among themselves, at which `column` is finite; the others are reported."""
        if column.complete:
            return slice(None)
        values, lines = block.columns[column.number - 1, rows], block.lines[rows]
        finite, text, empty = np.isfinite(values), is_text(values), is_empty(values)
        shorter = not np.any(empty[:-1] & ~empty[1:])  # it ends before the others
        outcome = "left out" if column.role == "x" else "left out of that set"
        for what, found in {
            "is not a number": text,
            "is empty": empty,
            "is nan or inf": ~(finite | text | empty),
        }.items():
            if found.any():
                count = "That row is" if found.sum() == 1 else "Those rows are"
                where = on_lines(lines[found], self.row_word)
                message = f"In {self.file}, {column.label} {what} at {where}. {count} {outcome}."
                self._find(what, Finding(message, "note" if found is empty and shorter else "warning"))
        return np.flatnonzero(finite)

    def _parts(
        self, x: Floats, block: Block, rows: Selection, subject: str
    ) -> list[tuple[Selection, Floats, Spacing]]:
        """The rows, x and spacing of each stretch that becomes a set."""
        lines = block.lines
        spacing = find_spacing(x[rows], lines[rows], subject, self.row_word)
        selections = [rows]
        if spacing.fault in ("restart", "repeat") and self.options.restarts != "keep":
            numbers = np.arange(x.size)[rows]
            if self.options.restarts == "later":
                later = numbers[later_rows(x[rows], spacing.dt)]
                selections = [later]
                outcome = f"{numbers.size - later.size} earlier rows are left out"
            else:
                selections = list(np.split(numbers, restart_rows(x[rows], spacing.dt)[:MOST_COLUMNS]))
                outcome = f"it is split into {len(selections)} parts"
            text = f"In {self.file}, {spacing.irregularity}; {outcome} (-restarts)."
            self._find("restarts", Finding(text, "note", ReadingOptions.restarts))
            spacings = [find_spacing(x[each], lines[each], subject, self.row_word) for each in selections]
        else:
            spacings = [spacing]

        parts = []
        step = self.options.time_step
        for selection, each in zip(selections, spacings, strict=True):
            part_x = x[selection]
            # Nothing assumes even steps of a curve, and the outline of a histogram has each x twice.
            harmless = each.fault in ("gap", "uneven", "repeat") and (
                block.curve_reason or (subject == "x" and _is_outline(part_x))
            )
            if (step is None and not harmless) or each.fault == "restart":
                self._find_fault(each, subject, from_grace=block.graph is not None)
            if step is not None:
                if not 1 / _LARGEST_X < step < _LARGEST_X / part_x.size:
                    raise InputError(
                        f"The time step (-timestep) cannot be {step:g}.", option=ReadingOptions.time_step
                    )
                # A row without a readable x still took its time.
                counts = np.arange(part_x.size) if selection is not rows else np.arange(x.size)[rows]
                part_x = step * counts.astype(np.float64)
                each = replace(find_spacing(part_x, lines[selection]), dt=step)
            parts.append((selection, part_x, each))
        return parts

    def _find_fault(self, spacing: Spacing, subject: str, from_grace: bool) -> None:
        where = f"In {self.file}, {spacing.irregularity}"
        if spacing.fault == "disorder":
            text = f"{where}, so the points are no time series. "
            text += "If the first column is data too, number the rows (-notime)."
            action = Action("Number the rows", {ReadingOptions.time: False})
            self._find(
                "order", Finding(text, "note" if from_grace else "warning", ReadingOptions.x_column, action)
            )
        elif spacing.fault in ("restart", "repeat"):
            text = f"{where}. Every row is kept; you can keep only the later ones, or split (-restarts)."
            if spacing.fault == "repeat":
                text += " If the times are merely rounded, give the time step (-timestep)."
            action = Action("Keep the later rows", {ReadingOptions.restarts: "later"})
            self._find("order", Finding(text, "warning", ReadingOptions.restarts, action))
        elif spacing.fault:
            text = f"{where}; the usual step is Δx = {spacing.dt:g}."
            self._find(
                "steps", Finding(text, "note" if subject == "x" else "warning", ReadingOptions.time_step)
            )

    def _explain(self, block: Block, columns: list[Column]) -> None:
        """Say which columns are not analysed."""
        reasons = {
            "text": "text",
            "counter": "a count of steps or time",
            "x error": "errors of x",
            "not finite": "only nan or inf",
        }
        if block.schema:  # its counters are no guess
            del reasons["counter"]
        for role, reason in reasons.items():
            if passed := [column for column in columns if column.role == role]:
                names = ", ".join(column.label for column in passed[:4]) + "…" * (len(passed) > 4)
                verb = "holds" if len(passed) == 1 else "hold"
                text = f"In {self.file}, {names} {verb} {reason}: not analysed."
                has_numbers = role == "text" and any(
                    column.unit or np.isfinite(block.columns[column.number - 1]).any() for column in passed
                )
                self._find(role, Finding(text, "warning" if has_numbers or role == "not finite" else "note"))
        roles = [column.role for column in columns]
        if block.lines.size == 1 and not block.schema and roles.count("set") > _MOST_SETS_OF_ONE_POINT:
            text = f"{self.file} has a single row, which gives sets of one point: a set runs down a column."
            self._find("one row", Finding(text))
        if self.options.time and "x" not in roles and roles.count("set") > 1:
            text = f"No column of {self.file} looks like a time, so rows are numbered (-xcol)."
            self._find("no x", Finding(text, "note", ReadingOptions.x_column))

    def _find(self, kind: str, finding: Finding) -> None:
        self._findings.setdefault(kind, []).append(finding)
