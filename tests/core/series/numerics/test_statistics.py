from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.figures.description import Axis
from eigenscope.series.analyses.overview import statistics_table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.numerics.statistics import statistics


def test_a_two_state_series_has_the_bernoulli_moments():
    p = 0.25
    result = statistics(np.repeat([0.0, 0.0, 0.0, 1.0], 50_000))  # several chunks with different means
    variance = p * (1 - p)
    assert_allclose([result.mean, result.deviation**2], [p, variance], rtol=1e-12)
    assert_allclose(result.naive_error, np.sqrt(variance / 199_999), rtol=1e-12)
    assert_allclose(result.third_cumulant, (1 - 2 * p) / np.sqrt(variance * 8 / np.pi), rtol=1e-11)
    assert_allclose(result.fourth_cumulant, (1 - 6 * variance) / variance / 3, rtol=1e-11)
    assert_allclose([result.skewness, result.excess_kurtosis], [2 / np.sqrt(3), -2 / 3], rtol=1e-11)


@pytest.mark.parametrize("offset", [0, 1e8, -1e15])
def test_an_offset_costs_no_digits(offset):
    values = [int(value) for value in np.random.default_rng(1).geometric(0.2, 500)]
    mean = Fraction(sum(values), 500)
    second, third, fourth = (float(sum((value - mean) ** k for value in values) / 500) for k in (2, 3, 4))
    result = statistics(np.array(values) + offset)
    assert_allclose(result.mean, offset + float(mean), rtol=1e-15)
    assert_allclose(
        [result.deviation, result.skewness, result.excess_kurtosis],
        [second**0.5, third / second**1.5, fourth / second**2 - 3],
        rtol=1e-12,
    )


@pytest.mark.parametrize("size", [1e-300, 1.0, 1.7e308])
def test_the_size_of_the_values_does_not_matter(size):
    result = statistics([-size, size, -size, size])
    assert_allclose([result.deviation / size, result.fourth_cumulant], [1, -2 / 3])


@pytest.mark.parametrize("y", [[0.1] * 7, [0.1]])
def test_a_constant_has_no_spread_at_all(y):
    result = statistics(y)
    assert (result.mean, result.deviation, result.naive_error, result.fourth_cumulant) == (0.1, 0, 0, 0)


@pytest.mark.parametrize(
    ("y", "message"),
    [([], "Too few"), ([1, np.nan], r"y\[1\]"), ([[1, 2]], "one row"), ("ab", "numbers"), (3, "one row")],
)
def test_what_is_no_row_of_numbers_is_refused(y, message):
    with pytest.raises(InputError, match=message):
        statistics(y)


def test_the_table_has_a_row_for_each_set():
    x = np.arange(2.0)
    sets = (Series(name="A", unit="K", x=x, y=np.array([1.0, 5]), dt=1), Series(name="B", x=x, y=x, dt=1))
    table = statistics_table(Dataset(sets=sets, x=Axis()))
    first = dict(zip(table.columns, table.rows[0], strict=True))
    assert [first[name] for name in ("Set", "Unit", "Mean", "Std. dev.", "Max")] == ["A", "K", 3, 2, 5]
    assert table.rows[1][0] == "B"
