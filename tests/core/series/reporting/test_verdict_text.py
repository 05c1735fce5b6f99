"""The Series, Autocorrelation and Block error tabs give one answer, and say where they differ."""

import numpy as np
import pytest

from support.processes import damped_oscillation, exponential
from support.reports import data_file, said, window_report

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def tabs(tmp_path):
    def reports(y):
        path = data_file(tmp_path / "run.xvg", np.arange(y.size), y)
        return [window_report(key, path) for key in ("overview", "autocorrelation", "block_error")]

    return reports


def test_a_sound_run_has_one_headline_and_no_remark(tabs):
    series, correlation, blocks = tabs(exponential(np.random.default_rng(0), 20_000, 5).y)

    assert blocks.headlines[0].value == series.headlines[0].value
    assert "block estimate: ± 0.02" in blocks.headlines[0].detail  # √(2·5/20000) = 0.022
    assert "Series" not in said(correlation)
    assert "headline" not in said(blocks)


def test_a_start_that_the_block_curve_cannot_see_withholds_every_number(tabs):
    y = np.random.default_rng(1).normal(size=1200) + 1e4 * np.exp(-np.arange(1200) / 15)
    series, correlation, blocks = tabs(y)

    assert all("±" not in each.headlines[0].value for each in (series, correlation, blocks))
    assert "cannot be relied on" in blocks.headlines[0].detail
    for report in (correlation, blocks):
        assert "Do not quote" in said(report)
        assert report.findings[-1].action.analysis == "overview"


def test_a_run_that_only_needs_its_start_cut_is_not_called_too_short(tabs):
    y = exponential(np.random.default_rng(4), 4000, 5).y + 8 * np.exp(-np.arange(4000) / 150)
    series, correlation, blocks = tabs(y)

    assert "leave out the start" in series.headlines[0].detail
    assert series.findings[0].action.changes["input.begin"] > 2 * 150
    assert (
        "too short"
        not in f"{said(series)} {series.headlines} {correlation.headlines} {blocks.headlines}".lower()
    )


def test_an_oscillation_that_hess_overrates_is_explained(tabs):
    _, _, blocks = tabs(damped_oscillation(np.random.default_rng(2), 20_000, 20, turn=8).y)

    assert "times the headline's" in said(blocks)


def test_a_tab_that_calls_an_answered_run_too_short_says_why(tabs):
    rng = np.random.default_rng(3)
    runs = [tabs(exponential(rng, 800, 20).y) for _ in range(25)]
    answered = [
        each for each in runs if "95 %" in each[0].headlines[0].detail and "steady" not in said(each[0])
    ]
    without_time = [said(each[1]) for each in answered if "τ" not in each[1].headlines[0].value]
    without_hess = [said(each[2]) for each in answered if "relied" in each[2].headlines[0].detail]

    assert without_time
    assert without_hess
    assert all("Series tab" in text for text in without_time)
    assert all("headline" in text for text in without_hess)


def test_a_negative_integral_is_no_correlation_time(tabs):
    rng = np.random.default_rng(4)
    headlines = [tabs(damped_oscillation(rng, 600, 15, turn=30).y)[1].headlines[0] for _ in range(8)]

    assert any("cancel" in each.detail for each in headlines)
    assert not any("= −" in each.value for each in headlines)
