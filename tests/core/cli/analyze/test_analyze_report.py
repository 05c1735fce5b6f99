import json
from pathlib import Path

import numpy as np
import pytest

from support import processes
from support.reports import data_file, window_report

TIME = 100 + 0.5 * np.arange(4000)
KEYS = (
    "name kind period points mean error interval95 deviation deviation_error "
    "independent_samples equilibration_time too_short findings"
)


@pytest.fixture
def reported(cli):
    def sets(*words):
        finished = cli("analyze", "-f", "in.xvg", "-report", "out.json", *words)
        assert finished.status == 0, finished.stderr
        return json.loads(Path("out.json").read_text(), parse_constant=pytest.fail)["sets"]

    return sets


def test_report_holds_what_the_window_shows(reported):
    rng = np.random.default_rng(0)
    sample = processes.exponential(rng, TIME.size, 5.0)
    path = data_file(Path("in.xvg"), TIME, sample.y + 3, processes.random_walk(rng, TIME.size), np.ones(4000))

    good, walk, constant = reported()

    assert list(good) == list(walk) == KEYS.split()
    assert (good["points"], good["equilibration_time"], good["findings"]) == (4000, 100, [])
    assert good["mean"] == pytest.approx(sample.y.mean() + 3)
    assert good["error"] == pytest.approx(sample.true_error, rel=0.2)
    assert good["error"] == window_report("overview", path).tables[0].rows[0][3]
    assert good["interval95"][0] < 3 < good["interval95"][1]
    assert good["too_short"] is False
    assert (walk["too_short"], walk["error"], walk["interval95"]) == (True, None, [None, None])
    assert "Too short" in " ".join(walk["findings"])
    assert (constant["error"], constant["too_short"]) == (None, True)


def test_equilibration_is_only_a_suggestion(reported):
    y = np.random.default_rng(1).normal(size=TIME.size) + 20 * (TIME < 300)
    data_file(Path("in.xvg"), TIME, y)

    (whole,), (cut,) = reported(), reported("-b", 300)

    assert whole["equilibration_time"] == pytest.approx(300, abs=5)
    assert (whole["points"], whole["mean"]) == (4000, pytest.approx(y.mean()))
    assert (cut["points"], cut["mean"], cut["equilibration_time"]) == (
        3600,
        pytest.approx(y[400:].mean()),
        300,
    )


def test_findings_about_the_file_are_included(reported):
    Path("in.xvg").write_text("0 1 5\n1 2 6\n2 4\n3 3 7\n")
    assert "line 3" in " ".join(reported()[0]["findings"]).lower()


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("scale", [1e-300, 1e300])
@pytest.mark.parametrize("n", [1, 2, 200])
def test_extreme_input_gives_strict_json(reported, scale, n):
    y = np.random.default_rng(2).normal(size=n)
    data_file(Path("in.xvg"), TIME[:n], scale * y)
    assert reported()[0]["mean"] / scale == pytest.approx(y.mean())


def test_nothing_is_written_unasked(cli):
    data_file(Path("in.xvg"), TIME, TIME)
    assert cli("analyze", "-f", "in.xvg").status == 0
    assert not list(Path().glob("*.json"))
