import numpy as np
import pytest
from numpy.testing import assert_array_equal

from eigenscope.figures.thinning import Thinner, corners


def column_extremes(x, y, edges):
    columns = np.searchsorted(edges, x, side="right") - 1
    known = np.isfinite(y)
    inside = (y[known & (columns == column)] for column in range(len(edges) - 1))
    return [(values.min(), values.max()) if len(values) else None for values in inside]


@pytest.mark.parametrize("shape", ["even", "uneven", "restarted", "descending", "gappy"])
@pytest.mark.parametrize("log", [False, True])
def test_every_column_keeps_its_lowest_and_highest_point(shape, log):
    for seed in range(4):
        random = np.random.default_rng(seed)
        count = int(random.integers(3000, 90_000))
        x, y = np.linspace(1, 1000, count), random.standard_cauchy(count)
        if shape == "uneven":
            x = np.sort(1 + 999 * random.random(count) ** 4)
        elif shape == "restarted":
            x[count // 2 :] -= 300
        elif shape == "descending":
            x = x[::-1]
        elif shape == "gappy":
            y[random.random(count) < 0.2] = np.nan
            y[count // 3 : count // 2] = np.nan
        low, high = random.uniform(2, 300), random.uniform(500, 1100)
        edges = (np.geomspace if log else np.linspace)(low, high, 98)

        thin_x, thin_y = Thinner(x, y).visible(low, high, 97, log)

        assert column_extremes(thin_x, thin_y, edges) == column_extremes(x, y, edges)
        assert len(thin_x) <= {"restarted": 4, "gappy": 15}.get(shape, 2.5) * 97 + 10


def test_few_points_stay_as_they_are_with_one_neighbour_beyond_each_edge():
    x = np.arange(1000.0)
    thin_x, thin_y = Thinner(x, x**2).visible(10.5, 14, 500)
    assert_array_equal(thin_x, [10, 11, 12, 13, 14, 15])
    assert_array_equal(thin_y, thin_x**2)


def test_a_view_between_two_points_shows_the_line_that_crosses_it():
    x = np.arange(100.0)
    assert_array_equal(Thinner(x, x).visible(40.2, 40.3, 100)[0], [40, 41])


def test_a_single_nan_among_a_million_points_breaks_the_line_there():
    x = np.arange(1e6)
    y = np.sin(x)
    y[654_321] = np.nan
    thin_x, thin_y = Thinner(x, y).visible(0, 1e6, 200)
    (gap,) = np.flatnonzero(np.isnan(thin_y))
    assert_array_equal(thin_x[gap - 1 : gap + 2], [654_320, 654_321, 654_322])


def test_the_line_across_a_jump_in_time_joins_the_true_neighbours():
    x = np.concatenate((np.arange(50_000.0), np.arange(50_000.0) + 150_000))
    thin_x, _ = Thinner(x, np.sin(x)).visible(0, 200_000, 100)
    jump = np.argmax(np.diff(thin_x))
    assert_array_equal(thin_x[jump : jump + 2], [49_999, 150_000])


def test_a_tangle_is_bounded_and_keeps_its_outermost_points():
    x, y = np.random.default_rng(0).normal(size=(2, 500_000))
    thin_x, thin_y = Thinner(x, y).visible(-6, 6, 300)
    assert len(thin_x) < 10_000
    assert (thin_x.min(), thin_x.max(), thin_y.min(), thin_y.max()) == (x.min(), x.max(), y.min(), y.max())


def test_bounds_are_those_of_the_finite_points():
    thinner = Thinner(np.array([5, 1, np.nan, 9, 20]), np.array([2, -3, 100, 7, np.inf]))
    assert thinner.bounds == (1, 9, -3, 7)


@pytest.mark.parametrize("count", [0, 1, 16, 300])
def test_nothing_finite_gives_no_points_and_no_bounds(count):
    thinner = Thinner(np.arange(float(count)), np.full(count, np.nan))
    assert np.isnan(thinner.bounds).all()
    assert len(thinner.visible(0, 300, 10)[0]) == 0


def test_corners_drop_most_of_a_smooth_line_and_move_it_by_less_than_the_tolerance():
    x = np.arange(2000) / 2
    y = 300 * np.exp(-x / 100)
    y[1203] += 0.5
    y[1500] = np.nan

    needed = corners(x, y, 0.1)

    assert needed.sum() < 250
    assert needed[[0, 1203, 1499, 1500, 1501, -1]].all()
    offsets = (np.interp(x, x[needed], y[needed]) - y) / np.hypot(1, 3 * np.exp(-x / 100))
    assert np.nanmax(np.abs(offsets)) < 0.1


def test_corners_keep_a_line_that_doubles_back_on_itself():
    y = np.append(np.arange(7.0), np.linspace(5, 2, 6))

    assert corners(np.zeros(y.size), y, 0.1).all()
    assert corners(np.empty(0), np.empty(0), 0.1).size == 0
