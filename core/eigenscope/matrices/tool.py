"""The document of a matrix, with its one tab."""

from pathlib import Path

import numpy as np

from eigenscope.base.findings import Finding
from eigenscope.base.labels import number, quantity
from eigenscope.base.times import time_unit
from eigenscope.figures.description import Figure
from eigenscope.formats.xpm_reader import Matrix, read_xpm
from eigenscope.framework.analysis import Analysis, Context, Method, Outline, Tool
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.matrices.heat_map import MatrixPanel, matrix_panel
from eigenscope.series.loading.inputs import data_files
from eigenscope.series.options.inputs import DataOptions, DisplayOptions


def _load(context: Context, path: Path) -> Matrix:
    own = context.changed({DataOptions.files: (path,)})
    return own.remember("matrices.file", (DataOptions,), lambda context: read_xpm(path, context.progress))


def _panel(context: Context) -> MatrixPanel:
    path = data_files(context)[0]
    return context.remember(
        "matrices.panel", (DataOptions,), lambda own: matrix_panel(_load(own, path), path.name)
    )


def _outline(context: Context) -> Outline:
    matrix = _load(context, data_files(context)[0])
    rows, columns = matrix.levels.shape
    shown = _panel(context)
    timed = [
        (axis, at)
        for axis, at in ((shown.panel.x, shown.x), (shown.panel.y, shown.y))
        if time_unit(axis.unit)
    ]
    return Outline(
        summary=f"{columns} × {rows} cells, {len(matrix.names)} levels",
        x_unit=timed[0][0].unit if timed else "",
        latest=float(np.abs(timed[0][1]).max()) if timed else 0.0,
    )


def _report(context: Context) -> Report:
    path, *others = data_files(context)
    matrix = _load(context, path)
    shown = _panel(context)
    findings = shown.findings
    if others:
        findings += (
            Finding(f"Only {path.name} is shown; open each matrix on its own.", option=DataOptions.files),
        )
    figure = Figure(matrix.title or path.name, (shown.panel,))
    counts = np.sum([np.bincount(row, minlength=len(matrix.names)) for row in matrix.levels], axis=0)
    if shown.values is None:
        shares = (100 * counts / counts.sum()).tolist()
        rows = tuple(zip(matrix.names, counts.tolist(), shares, strict=True))
        table = Table("Cells of each kind", ("Kind", "Cells", "Share (%)"), rows)
        return Report(figure=figure, tables=(table,), findings=findings)
    used = np.flatnonzero(counts)
    lowest, highest = used[np.argmin(shown.values[used])], used[np.argmax(shown.values[used])]
    headlines = [
        Headline(
            name,
            quantity(shown.values[level], shown.scale.unit, 6),
            _where(matrix, shown, level, counts[level]),
        )
        for name, level in (("Lowest", lowest), ("Highest", highest))
    ]
    if len(shown.values) > 1:
        step = quantity(float(np.abs(np.diff(shown.values)).mean()), shown.scale.unit, 2)
        headlines.append(Headline("Resolution", step, f"the file keeps only {len(shown.values)} levels"))
    return Report(figure=figure, headlines=tuple(headlines), findings=findings)


def _where(matrix: Matrix, shown: MatrixPanel, level: int, count: int) -> str:
    if count > 1:
        return f"in {count:,} cells"
    row, column = np.argwhere(matrix.levels == level)[0]
    places = ((shown.panel.x, shown.x[column], "x"), (shown.panel.y, shown.y[row], "y"))
    return "at " + ", ".join(
        f"{axis.name or name} {number(at, 4)} {axis.unit}".strip() for axis, at, name in places
    )


MATRIX = Tool(
    key="matrix",
    inputs=(DataOptions, DisplayOptions),
    main_files=(DataOptions.files,),
    describe=_outline,
    analyses=(
        Analysis(
            key="heat_map",
            title="Heat map",
            options=(),
            run=_report,
            method=Method(
                formulas=(),
                reading=(
                    "An xpm file is a picture: each cell was rounded to one of a few levels when it was "
                    "written, and values beyond the range were given the first or the last. gmx sham gives "
                    "the last level to bins that were never visited. For exact numbers, go back to the data."
                ),
                sentence="The matrix was read from an xpm file, at the resolution of its colour levels.",
            ),
            outputs=(),
        ),
    ),
)
