"""The fitting steps of the command line, where gmx is wrong or has no such option."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.cli.arguments import to_arguments
from eigenscope.framework.document import Document
from eigenscope.series.numerics.kinetics.geminate import bound_probability
from eigenscope.series.tool import SERIES
from support.oracle import correlated, run_eigenscope, table
from support.reports import data_file, window_report

FIVE = table([1, 2, 3, 4, 5], [1, 3, 2, 5, 4])
STEPS = np.arange(64.0)
SINES = np.sin(0.7 * STEPS) + np.sin(0.2 * STEPS)
X = np.arange(201) * 0.25
DECAY = table(X, 2 * np.exp(-X / 4))
NOISY = table(np.arange(2000), *correlated(21, 2000))

# Solves c′ = −0.5 c + 0.2 n, n′ = 0.5 c − 0.5 n.
TIME = np.arange(401) * 0.05
BONDED = np.exp(-TIME / 2) * np.cosh(TIME * 0.1**0.5)
NEARBY = np.exp(-TIME / 2) * np.sinh(TIME * 0.1**0.5) * 0.5 / 0.1**0.5
FLUX = 0.5 * BONDED - 0.2 * NEARBY


def test_the_autocorrelation_leaves_the_data_for_later_steps(cli):
    for flags in ("-ac", "-ac -nosubav"):
        assert run_eigenscope(cli, FIVE, f"-regression {flags}").numbers("a    =") == [[0.8]]
    kinetics = run_eigenscope(cli, table(TIME, BONDED, BONDED, NEARBY, FLUX), "-luzar -ac")
    assert kinetics.numbers("Forward")[0][0] == pytest.approx(0.5, abs=5e-4)


def test_small_values_and_steps_keep_their_digits(cli):
    text = table(np.arange(1, 6) * 0.0002, np.array([1, 3, 2, 5, 4]) / 1000)
    (rows,) = run_eigenscope(cli, text, "-ac -nonormalize").blocks("autocorr.xvg")
    assert_allclose(rows, [[0, 2e-6], [0.0002, 0], [0.0004, 1e-6 / 3]], atol=1e-13)


def test_ncskip_thins_the_rows(cli):
    (every,), (some,) = (
        run_eigenscope(cli, NOISY, flags).blocks("autocorr.xvg") for flags in ("-ac", "-ac -ncskip 3")
    )
    assert_allclose(some, every[::3])


def test_nrestart_alone_says_that_it_does_nothing(cli):
    found = run_eigenscope(cli, NOISY, "-ac -nrestart 5")
    assert "-nofftcorr" in found.stderr
    assert found.files == run_eigenscope(cli, NOISY, "-ac").files


def test_sets_in_threes_are_vectors(cli):
    text = table(STEPS, 3 * np.cos(STEPS / 5), 3 * np.sin(STEPS / 5), 0 * STEPS)
    (rows,) = run_eigenscope(cli, text, "-ac -P 2").blocks("autocorr.xvg")
    assert_allclose(rows[:, 1], 1.5 * np.cos(rows[:, 0] / 5) ** 2 - 0.5, atol=1e-7)


def test_the_integral_of_a_correlation_reaches_the_start_of_the_fit(cli):
    x = SINES - SINES.mean()
    first_lag = np.mean(x[1:] * x[:-1]) / x.var()
    found = run_eigenscope(cli, table(STEPS, SINES), "-ac -fitfn exp -beginfit 1")
    _, integral, tail, total, time = found.numbers("COR: 1")[0]

    assert integral == pytest.approx((1 + first_lag) / 2, rel=1e-4)
    assert tail == pytest.approx(time * np.exp(-1 / time), rel=1e-4)
    assert total == pytest.approx(integral + tail, rel=1e-4)


def test_a_failed_fit_to_the_autocorrelation_prints_no_numbers_and_keeps_the_layout(cli):
    found = run_eigenscope(cli, NOISY, "-ac -fitfn exp9")
    (row,) = (line for line in found.stdout.splitlines() if line.startswith("COR: 0"))

    assert row.split()[3:] == ["nan"] * 11
    assert not found.blocks("autocorr.xvg")[1][:, 1].any()
    assert "No result for “4 exponentials + constant”" in found.stderr


def test_the_written_curves_are_those_of_the_parameters(cli):
    y = 0.6 * np.exp(-X / 2) + 0.4 * np.exp(-X / 10)
    (rows,) = run_eigenscope(cli, table(X, y), "-fitfn exp_exp -fitted -beginfit 5").blocks("fitted_0.xvg")
    assert_allclose(rows, np.transpose([X, y, y])[20:], rtol=1e-6)

    slow = correlated(22, 6000, tau=2)[0] + correlated(23, 6000, tau=25)[0]
    found = run_eigenscope(cli, table(np.arange(6000), slow), "-ac -acflen 150 -fitfn exp_exp")
    (*_, fast, a, late), (lag, model) = found.numbers("COR: 0")[0], found.blocks("autocorr.xvg")[1].T
    assert_allclose(model, a * np.exp(-lag / fast) + (1 - a) * np.exp(-lag / late), atol=1e-4)


def test_a_typed_endfit_of_minus_one_means_the_end(cli):
    log = run_eigenscope(cli, DECAY, "-fitfn aexp -endfit -1").files["fitlog.log"]
    assert log.splitlines()[-2:] == ["a1  =  4.00000e+00", "a2  =  2.00000e+00"]


def test_the_name_of_the_fitted_file_is_kept_whole(cli):
    found = run_eigenscope(cli, table(X[:6], np.exp(-X[:6])), "-fitfn aexp -fitted result.xvg -g my.log")
    assert sorted(found.files) == ["my.log", "result_0.xvg"]


def test_fitted_holds_the_autocorrelation_unless_the_data_are_fitted_too(cli):
    found = run_eigenscope(cli, NOISY, "-ac -fitfn aexp -fitted")
    values, model = found.blocks("autocorr.xvg")
    both = run_eigenscope(cli, DECAY, "-ac -fitfn aexp -fitted -g")

    assert_allclose(found.blocks("fitted_0.xvg")[0], np.column_stack([values, model[:, 1]]), atol=1e-7)
    assert "fitlog.log" not in found.files
    assert_allclose(both.blocks("fitted_0.xvg")[0][:, 2], 2 * np.exp(-X / 4), rtol=1e-6)


def test_a_failed_direct_fit_writes_no_curve(cli):
    found = run_eigenscope(cli, DECAY, "-fitfn exp5 -fitted")
    assert list(found.files) == ["fitlog.log"]
    assert found.files["fitlog.log"].endswith("No solution was found\n")
    assert "(-fitfn exp3)" in found.stderr


def test_compare_ranks_the_functions_and_writes_their_curves(cli):
    y = 2 * np.exp(-X / 4) + 0.01 * correlated(24, X.size, tau=0.01)[0]
    found = run_eigenscope(cli, table(X, y), "-compare")
    ranked = found.stdout.partition("Parameters\n")[2].splitlines()

    assert ranked[0].split()[:2] == ["aexp", "0"]
    assert "no result" in ranked[8]
    assert_allclose(found.blocks("compare.xvg")[0][:, 2], 2 * np.exp(-X / 4), atol=0.01)


def test_no_block_estimate_is_printed_for_a_ramp(cli):
    found = run_eigenscope(cli, table(STEPS, STEPS), "-ee")
    assert "err.est. nan  a nan" in found.stdout
    assert "No estimate is possible" in found.stderr


def test_eefitac_ignores_acflen_and_its_curve_lies_on_the_points(cli):
    found, cut = (run_eigenscope(cli, NOISY, f"-ee -eefitac {flags}") for flags in ("", "-acflen 3"))
    points, curve = found.blocks("errest.xvg")

    assert found.stdout == cut.stdout
    assert_allclose(curve[2:20, 1], points[2:20, 1], rtol=0.1)


def test_eenlc_lowers_the_estimate_of_an_anticorrelated_series(cli):
    text = table(np.arange(2000), np.diff(correlated(25, 2001, tau=0.01)[0]))
    plain, allowed = (
        run_eigenscope(cli, text, flags).numbers("Set")[0][1] for flags in ("-ee", "-ee -eenlc")
    )
    assert allowed < plain / 5


@pytest.mark.parametrize("with_flux", [False, True])
def test_luzar_takes_four_or_six_columns_and_weights_by_their_errors(cli, with_flux):
    is_wild = np.arange(TIME.size) == 60
    error = np.where(is_wild, 10, 1e-4)
    columns = [BONDED + 0.2 * is_wild, error, NEARBY, 0 * TIME + 1e-4, FLUX + is_wild, error]
    found = run_eigenscope(cli, table(TIME, *columns[: 6 if with_flux else 4]), "-luzar -xydy")
    (forward,), (backward,) = found.numbers("Forward"), found.numbers("Backward")

    assert (forward[0], backward[0]) == pytest.approx((0.5, 0.2), abs=5e-4)
    if not with_flux:  # the flux is then taken from c, and shares its noise
        assert "No error is given" in found.stderr
        return
    assert 0 < forward[1] < 0.01
    assert forward[4] == pytest.approx(8.314e-3 * 298.15 * forward[1] / forward[0], rel=0.1)


def test_fitend_and_smooth_act_on_luzar_and_a_negative_rate_is_named(cli):
    text = table(TIME, BONDED, BONDED, np.where(TIME > 3, -0.09 * np.cos(TIME) ** 2, NEARBY), FLUX)
    limited, late = (run_eigenscope(cli, text, f"-luzar {flags}") for flags in ("-fitend 3", "-fitstart 4"))
    noisy = table(TIME, BONDED + 2e-3 * correlated(26, TIME.size, tau=0.01)[0] * (TIME > 8), BONDED, NEARBY)
    rough, smooth = (run_eigenscope(cli, noisy, f"-luzar {flags}") for flags in ("", "-smooth 8"))

    assert limited.numbers("Backward")[0][0] == pytest.approx(0.2, abs=5e-4)
    assert "unphysical" in late.stdout
    assert "666" not in late.stdout
    assert smooth.numbers("Fitting")[0][1] < rough.numbers("Fitting")[0][1] / 20


def test_bal_writes_the_corrected_function_and_keeps_other_sets(cli):
    t = np.arange(500) * 0.002
    c = 0.05 * np.exp(-150 * t) + 0.45 * np.exp(-25 * t) + 0.5
    text = table(t, c, t)
    found = run_eigenscope(cli, text, "-bal")

    def removed(flags):
        return run_eigenscope(cli, text, f"-bal {flags}").numbers("Fastest component is")[0]

    expected = (0.45 * np.exp(-25 * t) + 0.5) / 0.95
    assert_allclose(found.blocks("ballisitc.xvg")[0], np.transpose([t, expected, t]), atol=1e-6)
    assert removed("") == pytest.approx([0.05, -150], rel=1e-4)
    assert removed("-balslope") == removed("-d") == pytest.approx([0.45, -25], rel=1e-4)
    assert removed("-nbalexp 1")[0] > 0.45
    assert removed("-nbalexp 1 -baltime 0.05")[1] < removed("-nbalexp 1")[1]


def test_gem_fits_with_each_of_its_options(cli):
    t = np.arange(4000) * 0.005
    clean = bound_probability(t, np.array([12, 0.8, 0.3]), 3.0)
    right = "-gem -diff 3e-5 -radius 0.3"

    def rates(c, flags):
        found = run_eigenscope(cli, table(t, c), flags)
        return [found.numbers(start)[0][0] for start in ("ka =", "kd =", "D  =")]

    assert_allclose(
        run_eigenscope(cli, table(t, clean), right).blocks("geminate.xvg")[0][:, 1], clean, rtol=1e-5
    )
    assert_allclose(rates(clean, "-gem -radius 0.3 -fitdiff"), [12, 0.8, 3e-5], rtol=1e-4)
    spoilt = np.where((t > 0) & ((t < 2) | (t > 10)), 0.9 * clean, clean)
    assert_allclose(rates(spoilt, f"{right} -fitstart 2 -fitend 10"), [12, 0.8, 3e-5], rtol=1e-4)
    fast = 0.2 * np.exp(-60 * t) + 0.8 * clean
    for flag in ("-gembal", "-bal"):
        assert_allclose(rates(fast, f"{right} {flag}"), [12, 0.8, 3e-5], rtol=0.01)
    assert rates(fast, right)[1] > 0.85


@pytest.mark.parametrize(
    ("flags", "named"),
    [
        ("-g", "-fitfn"),
        ("-fitted", "-fitfn"),
        ("-ac -P 1", "in threes"),
        ("-ac -acflen -2", "-acflen"),
        ("-ee", "need 8 points"),
        ("-ee -nbmin 0", "-nbmin"),
        ("-ee -resol -1", "-resol"),
        ("-luzar", "gmx hbond -ac"),
        ("-luzar -temp 0", "-temp"),
        ("-bal", "gmx hbond -ac"),
        ("-gem", "gmx hbond -ac"),
    ],
)
def test_what_crashes_gmx_gives_one_line(cli, flags, named):
    Path("five.xvg").write_text(FIVE)
    done = cli("analyze", "-f", "five.xvg", *flags.split())

    assert done.status == 1
    (line,) = (each for each in done.stderr.splitlines() if not each.startswith(("Note:", "Warning:")))
    assert named in line


@pytest.mark.parametrize(
    ("key", "start", "cell"),
    [("fit", "Fit of exp3 to set 1:  A", 2), ("luzar", "Forward", 1), ("geminate", "ka =", 1)],
)
def test_the_command_that_the_window_shows_gives_its_numbers(cli, tmp_path, key, start, cell):
    c = 0.1 * np.exp(-30 * TIME) + 0.9 * bound_probability(TIME, np.array([30, 0.5, 0.5]), 3.5)
    path = data_file(tmp_path / "bonds.xvg", TIME, c, c, NEARBY)
    analysis = SERIES.analysis(key)
    settings = Document.new(SERIES, {"data.files": (path,)}).settings

    done = cli(
        "analyze", *to_arguments(settings, (*SERIES.inputs, *analysis.options)), analysis.outputs[0].flag
    )

    printed = float(done.stdout.partition(start)[2].split()[0])
    assert printed == pytest.approx(window_report(key, path).tables[0].rows[0][cell], rel=5e-4)
