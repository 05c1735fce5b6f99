"""Reduced points must give the sum of squares that all the points give."""

import numpy as np
import pytest
from scipy.optimize import curve_fit
from scipy.special import erf

from eigenscope.base.progress import NO_PROGRESS
from eigenscope.series.numerics.fitting.curve import fit
from eigenscope.series.numerics.fitting.points import Points, ReducedPoints

COUNT = 30_000


def points_of(kind):
    rng = np.random.default_rng(0)
    x, weight = np.arange(float(COUNT)), np.ones(COUNT)
    if kind == "uneven":
        x = np.sort(COUNT * rng.random(COUNT) ** 3)
    elif kind == "repeated":
        x = x // 300 * 300
    elif kind == "clustered":
        x = np.sort(x // 700 * 700 + 1e-3 * rng.random(COUNT))
    elif kind == "weighted":
        weight = np.exp(rng.normal(size=COUNT))
    elif kind == "dominated":
        weight[::997] = 1e6
    return Points(x, 3 * np.exp(-x / 500) + 0.01 * rng.normal(size=COUNT), weight)


def cost(points, curve):
    return np.sum((points.weight * (points.y - curve(points.x))) ** 2)


@pytest.mark.parametrize("kind", ["even", "uneven", "repeated", "clustered", "weighted", "dominated"])
def test_every_decay_has_the_cost_that_it_has_on_all_points(kind):
    points = points_of(kind)
    few, rest = ReducedPoints(points, NO_PROGRESS).reduced_points(None)

    for time in [*np.geomspace(0.01, 1e7, 40), 500]:

        def decay(x, time=time):
            return 3 * np.exp(-(x - points.x[0]) / time)

        assert cost(few, decay) + rest == pytest.approx(cost(points, decay), rel=1e-11)
    if kind in ("even", "uneven", "weighted"):
        assert few.x.size < COUNT / 20


def test_intervals_that_need_all_points_keep_them():
    points = points_of("even")
    condensed = ReducedPoints(points, NO_PROGRESS)

    def step(x):
        return 1.0 * (x > 20_000)

    def error(needs_all_points):
        few, rest = condensed.reduced_points(needs_all_points)
        return abs((cost(few, step) + rest) / cost(points, step) - 1)

    assert error(lambda low, high: (low <= 20_000) & (high > 20_000)) < 1e-12 < 1e-4 < error(None)


def swinging(x, time, q):
    v, w = np.abs(x) / (2 * time), np.sqrt(q - 1)
    return np.exp(-v) * (np.cos(w * v) + np.sin(w * v) / w)


def stepping(x, left, right, centre, root):
    return (left + right) / 2 - (left - right) / 2 * erf((x - centre) / root**2)


@pytest.mark.parametrize(
    ("function", "model", "true", "first"),
    [
        ("vac", swinging, [3000, 10_000], 0),  # five periods to a stretch
        ("vac", swinging, [3000, 30], -3000),  # with its kink inside
        ("erffit", stepping, [0, 1, 20_111, 6], 0),  # far narrower than a stretch
    ],
)
def test_curves_that_no_polynomial_follows_are_fitted_as_scipy_fits_them(function, model, true, first):
    x = first + np.arange(float(COUNT))
    y = model(x, *true) + 0.02 * np.random.default_rng(1).normal(size=COUNT)
    values, covariance = curve_fit(model, x, y, true, ftol=1e-14, xtol=1e-14)

    found = fit(x, y, function)

    assert (found.values - values) / np.sqrt(np.diag(covariance)) == pytest.approx(0, abs=1e-3)
    assert found.cost == pytest.approx(np.sum((y - model(x, *values)) ** 2), rel=1e-10)
