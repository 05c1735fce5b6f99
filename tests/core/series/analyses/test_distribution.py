import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eigenscope.base.errors import InputError
from eigenscope.figures.description import Band
from eigenscope.series.numerics.distribution import distribution
from support.commands import xvg_blocks
from support.reports import curves, data_file, said, window_report

NORMAL = np.random.default_rng(0).normal(size=8000)


@pytest.mark.parametrize("seed", range(20))
def test_it_integrates_to_one_and_counts_as_numpy_does(seed):
    rng = np.random.default_rng(seed)
    size = 10.0 ** rng.integers(-8, 9)
    y = size * (rng.standard_t(3, rng.integers(1, 3000)) + rng.choice([0, -50, 1e4]))
    result = distribution(y, bin_width=size * rng.uniform(0.01, 3) if seed % 2 else None)
    edges = np.append(result.centres, result.centres[-1] + result.bin_width) - result.bin_width / 2
    assert_allclose(result.density.sum() * result.bin_width, 1, rtol=1e-12)
    assert_array_equal(result.counts, np.histogram(y, edges)[0])


@pytest.mark.parametrize(("first", "width"), [(0, 1), (0, 0.1), (-40, 0.1), (97_000, 0.01)])
def test_values_on_edges_fill_every_bin_alike(first, width):
    y = [float(f"{(first + k + 0.5) * width:.10g}") for k in range(80)]
    result = distribution(y, bin_width=width)
    assert_allclose(result.centres[result.counts == 1], (first + 1 + np.arange(80)) * width, atol=1e-12)


def test_the_automatic_width_is_round_and_follows_the_unit():
    # 2 IQR / n^(1/3) = 2 · 1.349 / 20 = 0.135
    assert [distribution(NORMAL * size).bin_width for size in (1, 1e-6, 1e4)] == [0.1, 1e-7, 1000]


def test_counts_get_whole_bins_and_a_comb_is_pointed_out():
    counts = np.random.default_rng(1).poisson(20, 5000)
    assert distribution(counts).bin_width == 1
    assert "false comb" in said(distribution(counts, bin_width=0.1))
    assert "false comb" in said(distribution(counts, bin_width=1.5))
    assert not distribution(counts, bin_width=2).findings


def test_bins_wider_than_the_data_are_pointed_out():
    assert "too wide" in said(distribution(NORMAL / 1000, bin_width=0.1))
    assert not distribution(NORMAL, bin_width=0.1).findings


@pytest.mark.parametrize("y", [np.append(NORMAL, 1e30), np.zeros(9), np.full(9, 1e20), [1e-320, 0]])
def test_the_automatic_width_suits_any_values(y):
    result = distribution(y)
    assert result.counts.sum() == len(y)
    assert result.centres.size < 5000


@pytest.mark.parametrize(
    ("y", "width"),
    [(NORMAL, 1e-12), (NORMAL, 5e-324), (NORMAL, 0), (NORMAL, np.nan), ([1e20], 1), ([0, 1e60], 1e-300)],
)
def test_absurd_widths_are_refused(y, width):
    with pytest.raises(InputError, match="-bw") as refusal:
        distribution(y, bin_width=width)
    assert refusal.value.option == "distribution.bin_width"


@pytest.fixture
def mixed(tmp_path):
    return data_file(tmp_path / "a.xvg", np.arange(8000), 1e4 * NORMAL, 300 + NORMAL, units=("bar", "K"))


def test_each_unit_has_its_panel_width_and_gaussian(mixed):
    report = window_report("distribution", mixed)
    panels = report.figure.panels
    assert [(panel.x.unit, panel.y.unit) for panel in panels] == [("bar", "1/bar"), ("K", "1/K")]
    assert [row[2] for row in report.tables[0].rows] == [1000, 0.1]
    assert not any(panel.handles for panel in panels)  # one width cannot suit both
    (alone,) = window_report("distribution", mixed, {"input.sets": [2]}).figure.panels
    assert alone.handles[0].width == 0.1
    (gaussian,) = curves(panels[1], "dashed")
    assert_allclose(gaussian.x[gaussian.y.argmax()], 300 + NORMAL.mean())
    assert_allclose(gaussian.y.max(), 1 / (NORMAL.std() * np.sqrt(2 * np.pi)))
    assert not curves(
        window_report("distribution", mixed, {"distribution.gaussian": False}).figure.panels[1], "dashed"
    )


def test_a_width_that_is_absurd_for_one_unit_leaves_the_other(mixed):
    report = window_report("distribution", mixed, {"distribution.bin_width": 0.001})
    assert [panel.x.unit for panel in report.figure.panels] == ["K"]
    assert "left out" in said(report)


def test_auto_on_the_command_line_gives_the_bins_of_the_window(cli, mixed):
    assert cli("analyze", "-f", mixed, "-dist", "-bw", "auto").status == 0
    for block, panel in zip(
        xvg_blocks("distr.xvg"), window_report("distribution", mixed).figure.panels, strict=True
    ):
        (shown,) = curves(panel, "steps")
        assert_allclose(block[block[:, 1] > 0], np.c_[shown.x, shown.y][shown.y > 0], rtol=1e-9)


def bands(report):
    return [layer for layer in report.figure.panels[0].layers if isinstance(layer, Band)]


def test_one_run_has_a_band_unless_it_is_too_short(tmp_path):
    report = window_report("distribution", data_file(tmp_path / "a.xvg", np.arange(8000), NORMAL))
    assert "95 %" in report.figure.subtitle
    widest = max(bands(report), key=lambda band: band.x.size)
    middle = np.abs(widest.x) < 1
    # About 270 independent values in a bin give it an error of 6 %.
    assert np.log(widest.high / widest.low)[middle].mean() == pytest.approx(4 * 0.06, rel=0.2)
    short = window_report("distribution", data_file(tmp_path / "b.xvg", np.arange(8000), NORMAL.cumsum()))
    assert not bands(short) and "no band" in said(short)


def test_a_state_nine_times_rarer_lies_kt_ln_9_higher_and_the_gap_has_no_value(tmp_path):
    y = np.random.default_rng(0).permutation(np.repeat([0.0, 3.0], [900, 100]))
    path = data_file(tmp_path / "a.xvg", np.arange(1000), y)
    changes = {"distribution.free_energy": True, "distribution.bin_width": 1.0}
    assert "298.15 K (assumed)" in window_report("distribution", path, changes).figure.subtitle
    report = window_report("distribution", path, {**changes, "distribution.temperature": 400.0})
    (profile,) = curves(report.figure.panels[0], "joined points")
    assert_allclose(profile.y, [np.nan, 0, np.nan, np.nan, 3.32579 * np.log(9), np.nan], rtol=1e-5)
    assert "assumed" not in report.figure.subtitle + said(report)
    assert [band.x.tolist() for band in bands(report)] == [[-0.5, 0.5], [2.5, 3.5]]


def test_a_system_has_the_profile_of_its_mean_density_at_its_own_temperature(tmp_path):
    files = []
    for system in ("300K", "400K"):
        for run, rare in enumerate((0, 200), 1):
            y = np.random.default_rng(run).permutation(np.repeat([0.0, 1.0], [1000 - rare, rare]))
            (tmp_path / system).mkdir(exist_ok=True)
            files.append(data_file(tmp_path / system / f"rep{run}.xvg", np.arange(1000), y))
    changes = {"distribution.free_energy": True, "distribution.bin_width": 1.0}
    report = window_report("distribution", files, changes)
    heights = [np.nanmax(each.y) for each in curves(report.figure.panels[0], "joined points")]
    assert_allclose(heights, 0.00831446 * np.array([300, 400]) * np.log(9), rtol=1e-5)
    assert report.figure.subtitle == "at 300 and 400 K; mean ± SD of 2 runs"
    assert not bands(window_report("distribution", files, {"replicas.view": "runs"}))
