import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from scipy.signal import lfilter

from eigenscope import estimate_mean
from eigenscope.series.numerics.comparison import holm, mean_of_means, runs_agree, welch_test

COVERAGE = runpy.run_path(str(Path(__file__).parents[3] / "benchmarks/study_coverage.py"))


@pytest.mark.parametrize("counts", [(2, 2), (2, 5), (3, 3), (3, 10), (4, 10), (10, 10)])
def test_welchs_test_and_students_interval_are_those_of_scipy(counts):
    rng = np.random.default_rng(counts)
    a, b = rng.normal(5, 1, counts[0]), rng.normal(6, 2, counts[1])
    ours, theirs = welch_test(mean_of_means(a), mean_of_means(b)), stats.ttest_ind(b, a, equal_var=False)
    assert_allclose([ours.p, *ours.interval95], [theirs.pvalue, *theirs.confidence_interval()], rtol=1e-9)
    assert_allclose(mean_of_means(a).interval95, stats.ttest_1samp(a, 0).confidence_interval(), rtol=1e-9)


def test_few_runs_against_many_take_the_degrees_of_freedom_of_the_few():
    a, b = np.array([1.0, 1.1]), np.arange(10.0)
    t = stats.ttest_ind(b, a, equal_var=False).statistic
    assert_allclose(welch_test(mean_of_means(a), mean_of_means(b)).p, 2 * stats.cauchy.sf(t))


@pytest.mark.parametrize("spread", [0, 3])
def test_intervals_hold_and_equal_systems_are_seldom_called_different(spread):
    a, b = (COVERAGE["systems"]([seed, spread], 3000, spread) for seed in (1, 2))
    unequal = [(2, 3), (2, 5), (2, 6), (2, 10), (3, 6), (3, 10), (4, 10)]
    for count in range(2, 11):
        assert COVERAGE["held"](a[count]) >= 0.93, count
    for first, second in [*((count, count) for count in range(2, 11)), *unequal]:
        held, called = COVERAGE["rates"](a[first], b[second])
        assert held >= 0.93 and called <= 0.07, (first, second)


def test_runs_are_seldom_said_to_disagree_unless_they_do():
    rng = np.random.default_rng(0)
    runs = lfilter([1], [1, -0.8], rng.normal(size=(100, 3, 1000)))  # each mean has an error of 0.16
    said = [
        [runs_agree([estimate_mean(y) for y in study + shift]) for study in runs]
        for shift in (0, [[0], [0], [2]])
    ]
    assert said[0].count(False) <= 5 and said[1].count(False) >= 90


def test_angles_are_averaged_and_subtracted_on_the_circle():
    a, b = (
        mean_of_means(np.array([178.0, -179.0, 175.0]), 360),
        mean_of_means(np.array([-170.0, -172, -177]), 360),
    )
    theirs = stats.ttest_ind([190, 188, 183], [178, 181, 175], equal_var=False)
    ours = welch_test(a, b, 360)
    assert_allclose([a.mean, a.error, ours.difference, ours.p], [178, 3**0.5, 9, theirs.pvalue])
    assert np.isnan(mean_of_means(np.array([60.0, 180.0, -60.0]), 360).mean)


def test_holms_p_is_the_running_maximum_of_the_multiples():
    assert_allclose(holm(np.array([0.04, 0.01, 0.03, 0.6])), [0.09, 0.04, 0.09, 0.6])
