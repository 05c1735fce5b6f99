"""Autocorrelations, fits, block errors and rates beside gmx_d's, wherever gmx is right."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.commands import gmx
from support.oracle import assert_same_text, correlated, gmx_outcomes, run_eigenscope, table

SHORT = table(np.arange(75) * 0.4 + 3, *(correlated(11, 75, 3) * [[1], [4], [0.3]] + [[0], [2], [-1]]))
LONG = table(np.arange(6000) * 0.5, *(correlated(12, 6000, 2, tau=3) + 0.8 * correlated(13, 6000, 2, tau=30)))
X = np.arange(120) * 0.5
NOISE = correlated(14, 120, tau=0.01)[0]


def exponentials(*terms):
    return sum(amplitude * np.exp(-X / time) for amplitude, time in terms)


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "-nosubav",
        "-nonormalize",
        "-nosubav -nonormalize -oneacf",
        "-oneacf",
        "-acflen 9 -b 5",
        "-acflen 500 -nofftcorr",
        "-nofftcorr -nrestart 4",
        "-xvg none -d -acflen 20",
    ],
)
def test_autocorrelation(cli, flags):
    ours = run_eigenscope(cli, SHORT, f"-ac {flags}")
    for theirs in gmx_outcomes(f"fits-ac{flags.replace(' ', '')}", SHORT, f"-ac {flags}"):
        assert_same_text(ours.stdout, theirs.stdout, fixed=["Average"])
        assert ours.files["autocorr.xvg"].count("&") == theirs.files["autocorr.xvg"].count("&")
        assert_allclose(ours.blocks("autocorr.xvg"), theirs.blocks("autocorr.xvg"), atol=5.1e-6)


@pytest.mark.parametrize(
    "flags",
    [
        "-fitfn exp",
        "-fitfn aexp -beginfit 2 -endfit 30",
        "-fitfn aexp -nonormalize -oneacf -beginfit 1.2",
        "-fitfn exp_exp -endfit 35",
        "-fitfn exp_exp -oneacf -beginfit 0.5",
    ],
)
def test_fits_to_the_autocorrelation(cli, flags):
    command = f"-ac -acflen 100 {flags}"
    ours = run_eigenscope(cli, LONG, command)
    for theirs in gmx_outcomes(f"fits-acf{flags.replace(' ', '')}", LONG, command):
        mine, rows = (
            np.loadtxt(re.findall(r"^COR:( \d.*)", each.stdout, re.M), ndmin=2) for each in (ours, theirs)
        )
        shared = [0, 2, *range(4, rows.shape[1])]  # gmx's integral, and so its sum, stops a step short
        assert_allclose(mine[:, shared], rows[:, shared], rtol=1e-3)
        if "exp_exp" not in flags:  # of which gmx draws another curve than it fits
            assert_allclose(ours.blocks("autocorr.xvg"), theirs.blocks("autocorr.xvg"), rtol=1e-3, atol=1e-5)


@pytest.mark.parametrize(
    ("flags", "columns"),
    [
        ("-fitfn exp", [exponentials((1, 3)) + 0.02 * NOISE, exponentials((1, 0.7))]),
        ("-fitfn aexp -endfit 20", [exponentials((2, 4)) + 0.05 * NOISE]),
        ("-fitfn aexp -beginfit 2", [exponentials((2, 1), (1, 6))]),
        ("-fitfn aexp -xydy", [exponentials((2, 4)) + 0.01 * (1 + X) * NOISE, 0.01 * (1 + X)]),
        ("-fitfn exp_exp", [exponentials((0.6, 2), (0.4, 10)) + 0.004 * NOISE]),
        ("-fitfn exp5", [exponentials((1, 3), (0.7, 20)) + 0.2 + 0.002 * NOISE]),
        ("-fitfn exp7", [exponentials((1, 0.8), (0.7, 5), (0.5, 30)) + 0.1 + 2e-4 * NOISE]),
        ("-fitfn exp9", [exponentials((1, 0.4), (0.8, 1.5), (0.7, 7), (0.5, 40)) + 0.1 + 1e-5 * NOISE]),
    ],
)
def test_direct_fits(cli, flags, columns):
    text = table(X, *columns)
    ours = run_eigenscope(cli, text, f"{flags} -fitted")

    def results(outcome):
        for part in outcome.files["fitlog.log"].split("Will fit")[1:]:
            values = [float(line.split("=")[1]) for line in part.splitlines() if line.startswith("a")]
            yield values[len(values) // 2 :]

    for theirs in gmx_outcomes(f"fits-direct{flags.replace(' ', '')}", text, f"{flags} -fitted"):
        assert sorted(ours.files) == sorted(theirs.files)
        assert ours.files["fitlog.log"].count("\n") == theirs.files["fitlog.log"].count("\n")
        assert_allclose(list(results(ours)), list(results(theirs)), rtol=1e-3)
        is_drawn_right = flags.split()[1] in ("exp", "aexp") and "-beginfit" not in flags
        for name in ours.files.keys() - {"fitlog.log"}:
            mine, rows = (each.blocks(name)[0][:, : 3 if is_drawn_right else 2] for each in (ours, theirs))
            assert_allclose(mine, rows, rtol=1e-3, atol=1e-7)


@pytest.mark.parametrize(
    "flags", ["", "-nbmin 10", "-resol 3 -b 200", "-eeexpfit", "-eenlc", "-eefitac -nbmin 20"]
)
def test_block_error(cli, flags):
    ours = run_eigenscope(cli, LONG, f"-ee {flags}")
    for theirs in gmx_outcomes(f"fits-ee{flags.replace(' ', '')}", LONG, f"-ee {flags}"):
        assert "Will fix" not in theirs.stdout
        # Labels hold numbers too: set, estimate, a, 1, tau1, 2, tau2. With one exponential tau2 is arbitrary.
        kept = 5 if "-eeexpfit" in flags else 7
        assert_allclose(*(np.array(each.numbers("Set"))[:, :kept] for each in (ours, theirs)), rtol=1e-3)
        for mine, rows in zip(ours.blocks("errest.xvg"), theirs.blocks("errest.xvg"), strict=True):
            assert mine.shape == rows.shape
            if rows.shape[1] == 3:
                assert_allclose(mine[:, :2], rows[:, :2], rtol=1e-5)
        if "-eeexpfit" in flags:
            assert_allclose(ours.blocks("errest.xvg"), theirs.blocks("errest.xvg"), rtol=1e-4)


def test_block_error_of_a_real_file(cli, field, gromacs):
    text = (field / "hbond_num.xvg").read_text()
    ours = run_eigenscope(cli, text, "-ee")
    theirs = gmx("analyze", "-f", field / "hbond_num.xvg", "-ee", "theirs.xvg", cwd=".")
    assert_allclose(ours.numbers("Set"), ours._replace(stdout=theirs.stdout).numbers("Set"), rtol=1e-3)


@pytest.mark.parametrize("flags", ["", "-temp 350 -fitstart 4", "-fitstart 0 -e 40"])
def test_luzar(cli, flags):
    bonded = exponentials((0.6, 2), (0.4, 9)) + 2e-4 * NOISE
    text = table(X, bonded, bonded, exponentials((-0.3, 2), (0.3, 9)), 0 * X)
    ours = run_eigenscope(cli, text, f"-luzar {flags}")
    starts = (
        "Hydrogen",
        "Fitting",
        "Q =",
        "Type",
        "Forward",
        "Backward",
        "One-way",
        "Integral",
        "Relaxation",
    )

    for theirs in gmx_outcomes(f"fits-luzar{flags.replace(' ', '')}", text, f"-luzar {flags}"):
        lines = (
            filter(lambda line: line.startswith(starts), each.stdout.splitlines()) for each in (ours, theirs)
        )
        assert_same_text(*map("\n".join, lines), fixed=starts[4:], rtol=2e-4)
