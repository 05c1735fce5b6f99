"""The import preview: the first rows of a file as they were understood, and its first lines as they stand."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.traits import Trait
from eigenscope.formats.tables.cells import Dialect, is_empty, is_text, scan
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.formats.tables.source import TextSource
from eigenscope.formats.tables.table import Block, FileTable
from eigenscope.framework.analysis import Analysis, Context, Method
from eigenscope.framework.report import Cell, Headline, Report, Table
from eigenscope.series.loading.columns import Column
from eigenscope.series.loading.inputs import data_files, load_reading, load_table

_FILES, _ROWS, _COLUMNS, _LINES, _CHARACTERS = 4, 100, 50, 200, 300  # as many as are shown

_CAPTIONS = {
    "x": "x: {}",
    "set": "{}",
    "error": "± {}",
    "x error": "{} (skipped: errors of x)",
    "counter": "{} (skipped: a counter)",
    "text": "{} (skipped: text)",
    "empty": "{} (skipped: empty)",
    "not finite": "{} (skipped: nan or inf)",
}


def _report(context: Context) -> Report:
    tables: list[Table] = []
    headlines, findings = [], []
    paths = data_files(context)
    for path in paths[:_FILES]:
        lines = _first_lines(path, context.settings[ReadingOptions].encoding)
        columns: Sequence[Column] = ()
        try:
            columns = load_reading(context, path).columns
        except InputError as error:
            if not lines and error.option != ReadingOptions.x_column:
                raise
            findings.append(Finding(str(error), option=error.option))
        # To correct a wrong x column, the user needs to see which columns there are.
        if columns or findings[-1].option == ReadingOptions.x_column:
            table = load_table(context, path)
            tables.append(_understood(table, columns, lines))
            tables += [_means(table)] if table.step_means else []
            headlines.append(_headline(table))
        shown = tuple((number, line[:_CHARACTERS]) for number, line in enumerate(lines, 1))
        tables += [Table(f"First lines of {path.name}", ("Line", "Text"), shown)] if shown else []
    if len(paths) > _FILES:
        findings.append(Finding(f"Only the first {_FILES} of {len(paths)} files are shown here.", "note"))
    return Report(
        headlines=tuple(headlines), tables=tuple(tables), findings=tuple(findings), is_verbatim=True
    )


def _first_lines(path: Path, encoding: str | None) -> list[str]:
    """No lines if the file is no text at all."""
    with suppress(InputError), TextSource(path, encoding) as source:
        chunks = source.chunks()
        text = next(chunks, b"")
        if next(chunks, None) is None and source.unfinished:
            text += source.unfinished + b"\n"
        if text:
            cells = scan(text, Dialect())
            return [source.decode(cells.line(line)) for line in range(min(_LINES, cells.numbers.size))]
    return _first_lines(path, None) if encoding else []


def _understood(table: FileTable, columns: Sequence[Column], lines: list[str]) -> Table:
    names = tuple(column.name for column in columns)  # -xcol may have left out the first runs of a log
    block = next((each for each in table.blocks if each.schema and each.labels == names), table.blocks[0])
    captions = [_CAPTIONS[column.role].format(column.label) for column in columns[:_COLUMNS]]
    captions = (
        captions or list(block.labels) or [f"column {index + 1}" for index in range(len(block.columns))]
    )
    rows = []
    for row, line in enumerate(block.lines[:_ROWS].tolist()):
        written = table.dialect.split(lines[line - 1]) if line <= len(lines) and not block.schema else []
        rows.append((line, *_cells(block, row, written)))
    return Table(f"{table.name} as read", (table.row_word.title(), *captions[:_COLUMNS]), tuple(rows))


def _means(table: FileTable) -> Table:
    block = table.blocks[0]
    assert block.schema
    rows = tuple(
        (name, float(values.mean()), table.step_means[name], unit)
        for name, unit, values in zip(block.labels, block.schema.units, block.columns, strict=True)
        if name in table.step_means
    )
    return Table(
        f"Means of {table.name}", ("Term", "Over frames", "Over all steps (gmx energy)", "Unit"), rows
    )


def _cells(block: Block, row: int, written: list[str]) -> list[Cell]:
    values = block.columns[:_COLUMNS, row]
    cells: list[Cell] = []
    for index, (value, text, empty) in enumerate(
        zip(values.tolist(), is_text(values), is_empty(values), strict=True)
    ):
        if text:
            cells.append(f"“{written[index][:_CHARACTERS]}”" if index < len(written) else "text")
        else:
            cells.append("" if empty else int(value) if value.is_integer() and abs(value) < 1e15 else value)
    return cells


def _headline(table: FileTable) -> Headline:
    rows = sum(block.lines.size for block in table.blocks)
    size = f"{rows} × {len(table.blocks[0].columns)} cells"
    if len(table.blocks) > 1:
        size = f"{rows} rows in {len(table.blocks)} blocks"
    layout = f"separator: {table.dialect.separator}; decimal {table.dialect.decimal}"
    return Headline(
        table.name,
        size,
        "; ".join(filter(None, (table.format or layout, table.encoding))),
    )


ANALYSIS = Analysis(
    key="preview",
    title="Import",
    options=(ReadingOptions,),
    run=_report,
    question="How was the file read?",
    words=("columns", "preview", "format", "raw text", "CSV"),
    purpose="Other",
    ranks={Trait.MISREAD: 9},
    method=Method(
        formulas=(),
        reading=(
            "The table shows the first rows as they were understood, each with its line in the file. "
            "The column marked x is the time axis, and skipped columns say why. If anything differs from "
            "the first lines of the file, set the x column, the separator or the decimal mark."
        ),
        sentence="Rows of the data files that were incomplete or not finite were left out.",
    ),
    outputs=(),
)
