"""The closed-form analyses and the input options, against gmx_d: stdout, file names, layouts and numbers."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.oracle import assert_same_outcome, correlated, gmx_outcomes, run_eigenscope, table

T = np.arange(41) * 0.25
UNEVEN = np.cumsum(np.arange(1, 31) % 4 + 1.0)
INPUTS = {
    "three": table(T, *correlated(1, 41, 3)),
    "energy": table(100 + 10 * np.arange(60), *(-9700 + 40 * correlated(2, 60, 2, tau=8))),
    "positive": table(1 + T, *((1 + T) ** 1.5 * np.exp(0.1 * correlated(3, 41, 2)))),
    "falling": table(1 + T, 6 - T + 0.1 * correlated(4, 41)[0]),
    "from-zero": table(T, np.abs(correlated(5, 41)[0]) / 3),
    "uneven": table(UNEVEN, UNEVEN**0.5 + 0.2 * correlated(6, 30)[0]),
    "errors": table(T, 2 * T + correlated(7, 41, tau=0.1)[0], 0.5 + np.abs(correlated(8, 41)[0])),
    "blocks": "&\n".join(table(T[:20], y) for y in correlated(9, 20, 3)),
    "column": table(3 + correlated(10, 30)[0] / 2),
    "columns": table(*(5 + correlated(11, 24, 4))),
    "thirty": table(T[:6], *correlated(12, 6, 30)),
    "fifty": table(T[:4], *correlated(13, 4, 50)),
    "one-point": table([3.0], [1.5], [2.5]),
    "constant": table(T[:8], np.full(8, 2.5)),
}
CASES = {
    "statistics": ("three", ""),
    "one-point": ("one-point", "-av -dist -bw 0.5"),
    "constant": ("constant", "-msd -cc -dist -integrate"),
    "everything": ("three", "-msd -cc -dist -av -integrate -regression"),
    "offset": ("energy", "-msd -cc -dist -bw 25 -av -errbar error -integrate -regression"),
    "named-outputs": ("three", "-msd m -cc c.xvg -dist d -bw 1 -av mean.xvg"),
    "distribution-from-zero": ("from-zero", "-dist -bw 0.07"),
    "distribution-wide": ("positive", "-dist -bw 2.5"),
    "average-none": ("three", "-av -errbar none"),
    "average-stddev": ("three", "-av -errbar stddev"),
    "average-error": ("thirty", "-av -errbar error"),
    "average-90-of-3": ("three", "-av -errbar 90"),
    "average-90-of-30": ("thirty", "-av -errbar 90"),
    "average-90-of-50": ("fifty", "-av -errbar 90"),
    "average-stddev-of-one": ("uneven", "-av -errbar stddev"),
    "average-error-of-one": ("uneven", "-av -errbar error"),
    "average-90-of-one": ("uneven", "-av -errbar 90"),
    "integral-uneven": ("uneven", "-integrate"),
    "integral-start-0": ("three", "-integrate -aver_start 0.0"),
    "integral-start-last": ("three", "-integrate -aver_start 10"),
    "filter-three-points": ("three", "-filter 0.8"),
    "filter-off": ("three", "-filter 0"),
    "power": ("positive", "-power"),
    "power-uneven": ("uneven", "-power"),
    "power-until-negative": ("falling", "-power"),
    "power-rows": ("columns", "-notime -power"),
    "power-one-column": ("column", "-power"),
    "multilinear-rows": ("columns", "-notime -regression"),
    "begin": ("three", "-b 2.5 -av -msd -cc"),
    "end": ("energy", "-e 455 -av -integrate"),
    "begin-end": ("positive", "-b 2 -e 7.25 -power -av -dist -bw 4"),
    "blocks-3": ("blocks", "-n 3 -cc -msd -av -errbar stddev"),
    "blocks-2": ("blocks", "-n 2 -b 1 -av -integrate"),
    "derivative": ("three", "-d -av -msd -cc -integrate"),
    "derivative-3": ("energy", "-d -dp 3 -b 200 -av -dist -bw 0.5"),
    "notime": ("columns", "-notime -av -msd -cc -integrate"),
    "one-column": ("column", "-av -msd -integrate"),
    "xmgr": ("three", "-xvg xmgr -msd -cc -dist -bw 1"),
    "no-header": ("three", "-xvg none -msd -cc -dist -bw 1 -av -errbar stddev"),
}


def own_step(name):
    """For uneven times, gmx prints the mean step and Eigenscope the usual one."""
    return ("Read",) if name == "uneven" else ()


@pytest.mark.parametrize("case", CASES)
def test_everything_printed_and_written_equals_gmx(cli, case):
    name, flags = CASES[case]
    ours = run_eigenscope(cli, INPUTS[name], flags)
    for theirs in gmx_outcomes(case, INPUTS[name], flags):
        assert_same_outcome(ours, theirs, skip=own_step(name))


def test_noxvgr_gives_what_gmx_gives_for_xvg_none(cli):
    name, flags = CASES["no-header"]
    ours = run_eigenscope(cli, INPUTS[name], flags.replace("-xvg none", "-noxvgr"))
    for theirs in gmx_outcomes("no-header", INPUTS[name], flags):
        assert_same_outcome(ours, theirs)


@pytest.mark.parametrize("name", ["uneven", "from-zero"])
def test_line_equals_gmx_but_for_its_inflated_chi_square(cli, name):
    ours = run_eigenscope(cli, INPUTS[name], "-regression")
    for theirs in gmx_outcomes(f"line-{name}", INPUTS[name], "-regression"):
        assert_same_outcome(ours, theirs, skip=("Chi2", "Correlation", *own_step(name)))
        freedom = INPUTS[name].count("\n") - 2
        assert_allclose(np.array(ours.numbers("Chi2")) * freedom, theirs.numbers("Chi2"), rtol=1e-5)
        assert np.abs(ours.numbers("Correlation")).tolist() == theirs.numbers("Correlation")


def test_weighted_line_and_integral_equal_gmx(cli):
    flags = "-xydy -integrate -regression"
    ours = run_eigenscope(cli, INPUTS["errors"], flags)
    for theirs in gmx_outcomes("xydy", INPUTS["errors"], flags):
        # gmx counts the errors as a second set, and its errors of a and b are wrong.
        assert_same_outcome(ours, theirs, skip=("Chi2", "a ", "b "))
        for start in ("a ", "b "):
            assert_allclose(ours.numbers(start)[0][0], theirs.numbers(start)[0][0], rtol=1e-5)


def test_long_filter_covers_the_same_points_as_gmx(cli):
    ours = run_eigenscope(cli, INPUTS["energy"], "-filter 125")
    for theirs in gmx_outcomes("filter-long", INPUTS["energy"], "-filter 125"):
        assert_same_outcome(ours, theirs, skip=("Set", "Overall"))


def test_the_comparison_notices_a_wrong_sixth_digit_and_a_missing_separator(cli):
    name, flags = CASES["everything"]
    theirs = gmx_outcomes("everything", INPUTS[name], flags)[0]
    scaled = table(T, *(1.0001 * correlated(1, 41, 3)))
    with pytest.raises(AssertionError):
        assert_same_outcome(run_eigenscope(cli, scaled, flags), theirs)
    joined = theirs.files | {"msd.xvg": theirs.files["msd.xvg"].replace("&\n", "")}
    with pytest.raises(AssertionError):
        assert_same_outcome(theirs._replace(files=joined), theirs)
