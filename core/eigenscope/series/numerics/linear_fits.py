"""Least squares with a closed form: a straight line, and one set as a sum of others."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.parallel import map_chunks, spans
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.checks import checked_errors, checked_rows, moderate_values
from eigenscope.series.numerics.sampling.uncertainty import student_factor
from eigenscope.series.numerics.shared_noise import (
    FEWEST_DEGREES,
    WITHHELD,
    NeedsRuns,
    Widening,
    falls_smoothly,
    is_function_of_lag,
    rises_smoothly,
    widening,
)
from eigenscope.series.numerics.statistics import dot
from eigenscope.series.options.inputs import InputOptions

MOST_PREDICTORS = 2000  # their SVD takes cubic time, and cannot be cancelled
_ROUNDING = 1e-5  # of the spread of y: residuals below this are those of a text file
_TINY = 1e-70  # counts as 0, since dividing by less could overflow
_DEPENDENT = 1e-12  # smallest over largest singular value; below it, under 4 digits would be left
_ROUGH = NeedsRuns(
    "So few points give only a rough standard error, so quote Student's 95 % interval. For a ±, fit at "
    f"least {FEWEST_DEGREES} more points than parameters."
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Line:
    slope: float
    intercept: float
    slope_error: float  # nan for two points without errors, or if it is withheld
    intercept_error: float
    chi_square: float
    scatter: float  # √(χ²/(n − 2)); 0 for two points
    correlation: float  # Pearson's r, unweighted; 0 if y is constant
    residuals: Floats
    degrees_of_freedom: float = math.inf  # of the errors, for Student's t; infinite with error bars
    findings: tuple[Finding, ...] = ()


def linear_regression(
    x: ArrayLike, y: ArrayLike, *, dy: ArrayLike | None = None, shared_noise: bool = False
) -> Line:
    """The line y = slope·x + intercept with the least χ² = Σ (residual/dy)².

    The errors of slope and intercept follow from `dy`, or without it from the scatter about the line.
    Where successive residuals are clearly correlated, they are widened to match, and a finding says so.
    They are nan if the points share their noise, as those of an MSD or a correlation function do. That is
    told from the shape and the residuals; `shared_noise` says so where a few points cannot show it.
    """
    x = moderate_values(x, "x", fewest=2)
    y = moderate_values(y, like=x)
    errors, findings = (None, []) if dy is None else usable_errors(checked_errors(dy, like=x))
    least = 1.0 if errors is None else float(errors.min())
    weights = None if errors is None else (least / errors) ** 2
    total = x.size if weights is None else float(weights.sum())
    (x_mean, u), (y_mean, v) = _centred(x, weights), _centred(y, weights)
    weighted = u if weights is None else weights * u
    x_squares = dot(weighted, u)
    if x_squares < _TINY**2:
        raise InputError("The points that count have one value of x, so there is no line to fit.")
    slope = dot(weighted, v) / x_squares
    NO_PROGRESS.check()
    residuals = v - slope * u
    reduced = residuals if errors is None else residuals / errors
    chi_square = dot(reduced, reduced)
    scatter = math.sqrt(chi_square / (x.size - 2)) if x.size > 2 else 0.0

    if _is_exact(residuals, v):
        inflation, notes = Widening(1.0)
    elif shared_noise or is_function_of_lag(x, y):
        inflation, notes = WITHHELD
    else:
        inflation, notes = widening(
            reduced, 2, only_independent=falls_smoothly(y) or rises_smoothly(y, residuals), fewest=0
        )
    freedom = math.inf
    if errors is None and not _is_exact(residuals, v):
        inflation *= _uneven_noise(residuals, u * u / x_squares)
        freedom = x.size - 2
        findings += [_ROUGH] * (freedom < FEWEST_DEGREES and inflation > 0)
    point_error = least if errors is not None else scatter if x.size > 2 else math.nan
    if (
        errors is not None
        and inflation > 0
        and x.size > 2
        and scatter**2 > 1.2 + 3 * math.sqrt(2 / (x.size - 2))
    ):
        text = (
            f"The points scatter {scatter:.2g} times as much as their error bars allow, so the errors of "
            "slope and intercept are too small by that factor."
        )
        findings.append(Finding(text))
    if weights is not None:
        (_, u), (_, v) = _centred(x, None), _centred(y, None)
    sizes = math.sqrt(dot(u, u)) * math.sqrt(dot(v, v))
    return Line(
        slope=slope,
        intercept=y_mean - slope * x_mean,
        slope_error=inflation * point_error / math.sqrt(x_squares),
        intercept_error=inflation * point_error * math.sqrt(1 / total + x_mean**2 / x_squares),
        chi_square=chi_square,
        scatter=scatter,
        correlation=min(1.0, max(-1.0, dot(u, v) / sizes)) if sizes else 0.0,
        residuals=residuals,
        degrees_of_freedom=freedom,
        findings=(*findings, *notes),
    )


def _centred(values: Floats, weights: Floats | None) -> tuple[float, Floats]:
    NO_PROGRESS.check()
    shifted = values - values[0]
    mean = float(np.average(shifted, weights=weights))
    shifted -= mean
    return float(values[0] + mean), shifted


def usable_errors(dy: Floats) -> tuple[Floats | None, list[Finding]]:
    """`dy` with no zeros, which would be infinite weights; None if it has nothing else."""
    is_positive = dy > _TINY
    zeros = dy.size - np.count_nonzero(is_positive)
    if zeros == dy.size:
        return None, [Finding("All errors are 0, so the fit is not weighted.")]
    if zeros:
        least = dy[is_positive].min()
        text = (
            f"An error of 0 ({zeros} of {dy.size} points) is taken as the smallest of the others, {least:g}."
        )
        return np.maximum(dy, least), [Finding(text)]
    return dy, []


def _uneven_noise(residuals: Floats, leverage: Floats) -> float:
    """White's widening, if the points that rule the slope clearly scatter more than the rest."""
    ratio = dot(leverage * residuals, residuals) * residuals.size / dot(residuals, residuals)
    freedom = 1 / dot(leverage, leverage)
    chance = math.sqrt(2 * max(0.0, 1 / freedom - 1 / residuals.size))
    return math.sqrt(ratio) * student_factor(freedom) if ratio > 1.01 + 2.5 * chance else 1.0


def _is_exact(residuals: Floats, centred: Floats) -> bool:
    return dot(residuals, residuals) <= _ROUNDING**2 * dot(centred, centred)


@dataclass(frozen=True, eq=False, kw_only=True)
class Combination:
    coefficients: Floats
    errors: Floats  # nan if there are as many predictors as points, or if they are withheld
    chi_square: float
    residuals: Floats
    degrees_of_freedom: float = math.inf  # of the errors, for Student's t
    findings: tuple[Finding, ...] = ()


def multilinear_regression(
    y: ArrayLike, predictors: Sequence[ArrayLike] | Floats, *, progress: Progress = NO_PROGRESS
) -> Combination:
    """The coefficients A with the least χ² = Σ (y − Σ_k A_k·predictors[k])², for `predictors` (K, n).

    There is no intercept, as in gmx; a predictor of ones gives one. The errors follow from the scatter.
    """
    columns = checked_rows(predictors, "predictors", like=moderate_values(y))
    count = len(columns)
    if count > MOST_PREDICTORS:
        raise InputError(f"A multilinear regression takes 1 to {MOST_PREDICTORS} predictors; got {count}.")
    y = moderate_values(y, fewest=count)
    # QR, not the normal equations, which square the condition number of sets with large means.
    parts = map_chunks(
        lambda span: np.linalg.qr(np.array([column[span] for column in (*columns, y)]).T, mode="r"),
        spans(y.size, max(4 * count, (1 << 18) // count)),
        progress,
        "Fitting",
    )
    r_factor = np.asarray(np.linalg.qr(np.concatenate(parts), mode="r"))[:count]
    sizes = np.linalg.norm(r_factor[:, :count], axis=0)
    left, singular, right = np.linalg.svd(r_factor[:, :count] / np.where(sizes > _TINY, sizes, np.inf))
    if not singular[-1] > _DEPENDENT * singular[0]:
        raise InputError(
            "One of the predicting sets is 0 or a combination of the others, so the coefficients are not "
            "determined. Leave it out (-sets).",
            option=InputOptions.sets,
        )
    root = right.T / singular / sizes[:, None]
    coefficients = root @ (left.T @ r_factor[:, count])
    residuals = y.copy()
    for coefficient, column in zip(coefficients, columns, strict=True):
        residuals -= coefficient * column
    chi_square = dot(residuals, residuals)
    centred = _centred(y, None)[1]
    is_exact = _is_exact(residuals, centred)
    inflation, notes = Widening(1.0) if is_exact else widening(residuals, min(count, 2), fewest=0)
    freedom = math.inf if is_exact else y.size - count
    findings = [*notes, *[_ROUGH] * (freedom < FEWEST_DEGREES and inflation > 0)]
    if chi_square > dot(centred, centred) > 0:
        findings.append(Finding("A constant fits the first set better: this regression has no intercept."))
    scatter = math.sqrt(chi_square / (y.size - count)) if y.size > count else math.nan
    return Combination(
        coefficients=coefficients,
        errors=inflation * scatter * np.linalg.norm(root, axis=1),
        chi_square=chi_square,
        residuals=residuals,
        degrees_of_freedom=freedom,
        findings=tuple(findings),
    )
