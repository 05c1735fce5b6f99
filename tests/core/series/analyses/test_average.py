import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.figures.description import Band
from eigenscope.series.numerics.average import average
from support.commands import xvg_blocks
from support.reports import curves, data_file, said, window_report

T = np.arange(10.0)


@pytest.mark.parametrize("offset", [0, 1e12])
def test_the_bars_are_the_deviation_or_the_error(offset):
    sets = np.random.default_rng(0).integers(0, 100, (5, 60_000))  # more than one chunk
    assert_allclose(average(sets + offset).mean, sets.mean(axis=0) + offset, rtol=1e-14)
    assert_allclose(average(sets + offset, error_bars="stddev").above, sets.std(axis=0), rtol=1e-12)
    assert_allclose(average(sets + offset, error_bars="error").below, sets.std(axis=0) / 2, rtol=1e-12)
    assert average(sets).above is None


def test_the_interval_leaves_out_a_twentieth_at_each_end():
    squares = np.random.default_rng(1).permutation(np.arange(40.0) ** 2)
    result = average(squares[:, None], error_bars="90")
    assert_allclose([result.mean - result.below, result.mean + result.above], [[2**2], [37**2]])
    assert not result.findings
    assert "holds 100 %" in said(average(squares[:5, None], error_bars="90"))


@pytest.mark.parametrize(
    ("sets", "bars", "message"),
    [([], "none", "at least one row"), ([[1, 2], [1]], "none", "2 values"), ([[1]], "95", "-errbar")],
)
def test_bad_arguments_are_refused(sets, bars, message):
    with pytest.raises(InputError, match=message):
        average(sets, error_bars=bars)


def test_replicas_are_averaged_column_by_column_with_a_band(tmp_path):
    files = [data_file(tmp_path / f"run{k}.xvg", T, T + k, 100 - k * T, units=("nm", "nm")) for k in (1, 3)]
    report = window_report("average", files)
    panels = report.figure.panels
    assert_allclose([curve.y for panel in panels for curve in curves(panel, "line")], [T + 2, 100 - 2 * T])
    bands = [layer for layer in panels[0].layers if isinstance(layer, Band)]
    assert_allclose([bands[0].low, bands[0].high], [T + 1, T + 3])
    assert window_report("compare", files).headlines[0].value == "6 nm (95 %: −6 to 19)"


def test_systems_are_averaged_only_once_the_user_calls_them_replicas(tmp_path):
    files = [data_file(tmp_path / f"{name}.xvg", T, T + k) for k, name in enumerate(("wt", "mut"))]
    (finding,) = window_report("average", files).findings
    assert finding.level == "warning" and "Nothing is averaged" in finding.text
    (line,) = curves(window_report("average", files, finding.action.changes).figure.panels[0], "line")
    assert_allclose(line.y, T + 0.5)


def test_unlike_columns_of_one_file_are_averaged_as_in_gmx_but_not_silently(tmp_path):
    report = window_report("average", data_file(tmp_path / "a.xvg", T, T, 3 * T, units=("nm", "nm")))
    assert_allclose(curves(report.figure.panels[0], "line")[0].y, 2 * T)
    assert "A and B are averaged, as in gmx" in said(report)


def test_sets_of_different_units_are_never_mixed(cli, tmp_path):
    data_file(tmp_path / "a.xvg", T, T, 300 + T, 3 * T, units=("nm", "K", "nm"))
    done = cli("analyze", "-f", "a.xvg", "-av")
    assert_allclose([block[:, 1] for block in xvg_blocks("average.xvg")], [2 * T, 300 + T])
    assert "different units" in done.stderr


@pytest.mark.parametrize(
    ("other", "times", "mean", "message"),
    [
        (T + 1e-4, T, T + 5e-5, ""),
        (T[:6], T[:6], T[:6], "differ in length"),
        (T + 4, T[4:], T[4:], "different times"),
        (2 * T, T[::2], T[::2], "different times"),
        (T + 100, T, T + 50, "row by row"),
    ],
)
def test_sets_are_lined_up_by_time_and_say_so(tmp_path, other, times, mean, message):
    report = window_report(
        "average", [data_file(tmp_path / "r1.xvg", T, T), data_file(tmp_path / "r2.xvg", other, other)]
    )
    (line,) = curves(report.figure.panels[0], "line")
    assert_allclose([line.x, line.y], [times, mean])
    assert message in said(report)
    assert bool(report.findings) == bool(message)


def test_sets_with_no_time_in_common_are_refused_until_given_a_step(tmp_path):
    files = [data_file(tmp_path / "r1.xvg", T, T), data_file(tmp_path / "r2.xvg", 0.5 + 3 * T, 3 * T)]
    with pytest.raises(InputError, match="no times in common"):
        window_report("average", files)
    (line,) = curves(window_report("average", files, {"reading.time_step": 1.0}).figure.panels[0], "line")
    assert_allclose(line.y, 2 * T)


def test_the_mean_of_three_columns_has_students_error(tmp_path):
    time = np.arange(10.0)
    path = data_file(tmp_path / "a.xvg", time, *(0 * time + mean for mean in (1, 2, 3)))
    # The standard error is 1/√3, and Student's 95 % quantile for two degrees of freedom is 4.303.
    assert window_report("average", path).headlines[0].value == "2.0 (95 %: −0.5 to 4.5)"
