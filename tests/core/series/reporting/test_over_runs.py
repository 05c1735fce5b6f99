import re

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.stats import sem

from support.reports import data_file, said, window_report
from support.study_tables import xvg

X = np.arange(101) * 0.2
SIZES = {"wt": [1.0, 1.3, 2.0], "mut": [3.0, 3.2]}


def runs(folder, curve):
    return [
        xvg(folder / system / f"rep{number}" / "curve.xvg", curve(size), X, label="MSD (nm)")
        for system, sizes in SIZES.items()
        for number, size in enumerate(sizes, 1)
    ]


def expected(values):
    return pytest.approx((np.mean(values), sem(values)), rel=2e-3)


def means(report, result):
    return {row[0]: row[3:5] for row in report.tables[0].rows if row[2] == result}


@pytest.mark.parametrize(
    ("key", "result", "curve"),
    [
        ("regression", "slope", lambda size: size * X),
        ("power_law", "exponent", lambda size: X**size),
        ("integral", "integral", lambda size: size * X / 200),
        ("fit", "τ", lambda size: np.exp(-X / size)),
    ],
)
def test_each_system_gets_the_mean_of_its_runs_with_its_standard_error(tmp_path, key, result, curve):
    report = window_report(key, runs(tmp_path, curve))

    assert means(report, result) == {system: expected(sizes) for system, sizes in SIZES.items()}
    assert sorted(headline.name for headline in report.headlines) == ["mut", "wt"]


def test_the_terminal_prints_the_mean_and_the_window_stops_asking_for_runs(cli, tmp_path):
    files = runs(tmp_path, lambda size: size * (X + 0.01 * np.sin(X)))
    assert "several independent runs" in said(window_report("regression", files[0]))
    assert "several independent runs" not in said(window_report("regression", files))

    stdout = cli("analyze", "-f", *files, "-regression").stdout
    line = next(each for each in stdout.splitlines() if "wt, " in each)
    assert "slope = 1.43" in line
    # Three runs have the standard error 0.2963, and Student's t is 4.303.
    assert [float(end) for end in re.findall(r"95 %: (\S+) to (\S+); 3 runs", line)[0]] == pytest.approx(
        [1.433 - 1.275, 1.433 + 1.275], abs=2e-3
    )
    assert "slope = 1.4 nm/ps (95 %: 0.2 to 2.7)" in [
        each.value for each in window_report("regression", files).headlines
    ]


def test_a_run_without_a_fit_is_pointed_out(tmp_path):
    report = window_report("fit", runs(tmp_path, lambda size: X if size == 2 else np.exp(-X / size)))
    assert means(report, "τ")["wt"] == expected([1.0, 1.3])
    assert "may be biased" in said(report)


def test_luzar_takes_c_and_n_of_each_run_from_its_own_file(tmp_path):
    files, rates = [], [0.4, 0.5, 0.7]
    for number, k in enumerate(rates, 1):
        c, n = np.transpose([expm(np.array([[-k, 0.2], [k, -0.5]]) * time)[:, 0] for time in X / 4])
        (tmp_path / f"rep{number}").mkdir()
        files.append(data_file(tmp_path / f"rep{number}" / "bonds.xvg", X / 4, c, c, n))

    assert list(means(window_report("luzar", files), "k").values()) == [expected(rates)]
