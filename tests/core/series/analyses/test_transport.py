"""D and the Green-Kubo integral in the window and on the terminal."""

import numpy as np
from numpy.testing import assert_allclose

from eigenscope import autocorrelation, mean_square_displacement
from eigenscope.base.labels import with_error
from support.processes import exponential, random_walk
from support.reports import curves, data_file, said, window_report

RNG = np.random.default_rng(4)
TIME = 0.5 * np.arange(5000)
WALK, FLUX = random_walk(RNG, 5000), exponential(RNG, 5000, 5).y


def test_d_has_its_unit_and_its_line_and_a_confined_set_neither(cli, tmp_path):
    path = data_file(tmp_path / "a.xvg", TIME, WALK, FLUX, units=("nm", "bar"))
    found, report = mean_square_displacement(WALK, 0.5), window_report("msd", path)
    value = f"D = {with_error(found.diffusion, found.diffusion_error, 'nm²/ps')}"
    assert [each.value for each in report.headlines] == [value, "No diffusion constant"]
    (line,), none = (curves(panel, "dashed") for panel in report.figure.panels)
    assert_allclose(np.diff(line.y) / np.diff(line.x), 2 * found.diffusion)
    assert not none and "confined" in said(report)
    printed = cli("analyze", "-f", path, "-msd")
    assert value in printed.stdout and "confined" in printed.stderr


def test_the_integral_has_its_unit_or_its_reason(cli, tmp_path):
    path = data_file(tmp_path / "a.xvg", TIME, FLUX, WALK, units=("bar", "nm"))
    found = autocorrelation(FLUX, 0.5)
    value = f"∫C dt = {with_error(found.green_kubo, found.green_kubo_error, 'bar²·ps')}"
    report = window_report("autocorrelation", path, {"autocorrelation.normalize": False})
    assert [each.value for each in report.headlines[:2]] == [value, "No Green-Kubo integral"]
    assert "B: No Green-Kubo integral" in said(report)
    assert window_report("autocorrelation", path).tables[-1].rows[0][1:3] == ("bar²·ps", found.green_kubo)
    assert value in cli("analyze", "-f", path, "-ac", "-nonormalize").stdout


def test_replicas_give_one_closer_constant(cli, tmp_path):
    walks = [random_walk(np.random.default_rng(run), 5000) for run in range(8)]
    files = [data_file(tmp_path / f"rep{run}.xvg", TIME, y, units=("nm",)) for run, y in enumerate(walks, 1)]
    first = window_report("msd", files).headlines[0]
    low, high = map(float, first.value.rstrip(")").split()[-3::2])
    assert first.detail == "8 runs together"
    assert low < 1 < high < low + 0.26  # unit steps every 0.5 ps
    assert first.value in cli("analyze", "-f", *files, "-msd").stdout


def test_independent_angles_do_not_pass_for_a_turning_one(tmp_path):
    angles = np.random.default_rng(0).uniform(-180, 180, 5000)
    path = data_file(tmp_path / "a.xvg", TIME, angles, (5 * WALK + 180) % 360 - 180, units=("deg", "deg"))
    scattered, turning = window_report("msd", path).headlines
    assert "count its turns" in scattered.detail
    assert turning.value.startswith("D = 2")  # 5² / (2 · 0.5)
