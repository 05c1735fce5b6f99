"""From the levels and axes of an xpm file to a heat map."""

import math
from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.figures.description import Axis, Category, ColourMap, Heatmap, Panel
from eigenscope.formats.tables.labels import split_unit, tidy_unit
from eigenscope.formats.xpm_reader import Matrix

MOST_CELLS = 25_000_000  # that are drawn
_MOST_NUMBERED_CATEGORIES = 12


@dataclass(frozen=True, eq=False)
class MatrixPanel:
    panel: Panel
    x: Floats  # the centre of every cell, drawn or not
    y: Floats
    scale: Axis
    values: Floats | None  # of each level; None if they are categories
    findings: tuple[Finding, ...]


def matrix_panel(matrix: Matrix, file: str) -> MatrixPanel:
    findings = list(matrix.findings)
    rows, columns = matrix.levels.shape
    x_axis, x = _axis(matrix.x, columns, matrix.x_label, "Column", file, findings)
    y_axis, y = _axis(matrix.y, rows, matrix.y_label, "Row", file, findings)
    stride = math.ceil(math.sqrt(rows * columns / MOST_CELLS))
    if stride > 1:
        text = (
            f"{file} has {rows * columns:,} cells, so one row and column in {stride} is drawn and exported."
        )
        findings.append(Finding(text, "note"))
    across, up = (slice(None, None, stride if along[-1] >= along[0] else -stride) for along in (x, y))
    levels = matrix.levels[up, across]

    scale = _labelled(matrix.legend)
    if (values := _level_values(matrix)) is None:
        categories = tuple(map(Category, matrix.names, matrix.colours))
        heatmap = Heatmap(x[across], y[up], levels.astype(np.float64), scale, categories=categories)
    else:
        colours = _colour_map(matrix, values)
        limits = (float(values.min()), float(values.max())) if colours == "sequential" else None
        scale = Axis(scale.name, scale.unit, limits=limits if limits and limits[0] < limits[1] else None)
        heatmap = Heatmap(x[across], y[up], values[levels], scale, colours)
    if "Cluster Index" in matrix.title:
        text = f"In {file}, the scale holds above the diagonal; below it, colours only mark the clusters."
        findings.append(Finding(text, "note"))
    square = x_axis == y_axis and bool(matrix.x_label) and np.array_equal(x, y)
    panel = Panel(x_axis, y_axis, (heatmap,), equal_scales=square)
    return MatrixPanel(panel, x, y, scale, values, tuple(findings))


def _labelled(label: str) -> Axis:
    name, unit = split_unit(label, axis=True)
    if not unit and split_unit(f"Value ({name})")[1]:  # gmx covar gives a bare unit
        name, unit = "", tidy_unit(name)
    return Axis(name, unit)


def _axis(
    given: Floats, count: int, label: str, counter: str, file: str, findings: list[Finding]
) -> tuple[Axis, Floats]:
    """The cells are numbered where their places are missing, or too uneven to draw them at."""
    with np.errstate(all="ignore"):
        centres = (given[1:] + given[:-1]) / 2 if given.size == count + 1 else given
        usable = centres.size == count and bool(np.all(np.abs(centres) < 1e150))
        if usable and count > 1:
            step = abs(centres[-1] - centres[0]) / (count - 1)
            error = np.abs(centres - np.linspace(centres[0], centres[-1], count)).max()
            rounding = 6e-6 * np.abs(centres).max()  # six digits are written
            usable = step > 0 and error <= max(0.05 * step, rounding)
    if usable:
        axis = _labelled(label)
        whole = not axis.unit and bool(np.all(centres == np.rint(centres)))
        return Axis(axis.name, axis.unit, whole_numbers=whole), centres
    if given.size:
        fault = (
            "is not evenly spaced" if centres.size == count else f"has {given.size} values for {count} cells"
        )
        text = f"In {file}, the axis “{label or counter}” {fault}, so its cells are numbered instead."
        findings.append(Finding(text))
    return Axis(counter, whole_numbers=True), np.arange(1.0, count + 1)


def _level_values(matrix: Matrix) -> Floats | None:
    if matrix.discrete and len(matrix.names) <= _MOST_NUMBERED_CATEGORIES:
        return None
    try:
        values = np.array([float(name) for name in matrix.names])
    except ValueError:
        return None
    return values if np.all(np.abs(values) < 1e150) else None


def _colour_map(matrix: Matrix, values: Floats) -> ColourMap:
    """Diverging if the file's own colours are: palest at zero, with values on both sides."""
    at_zero = bytes.fromhex(matrix.colours[int(np.argmin(np.abs(values)))][1:])
    return "diverging" if values.min() < 0 < values.max() and min(at_zero) > 235 else "sequential"
