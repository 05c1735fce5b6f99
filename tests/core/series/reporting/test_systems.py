import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import eigenscope
from eigenscope.figures.description import Band, Curve
from eigenscope.figures.plotted import plotted
from support.reports import curves, said, window_report
from support.study_tables import TIME, column_of, example_files, noise, study, xvg


def bands(panel):
    return [layer for layer in panel.layers if isinstance(layer, Band)]


@pytest.mark.parametrize(("view", "factor"), [("sd", 1), ("interval", stats.t.ppf(0.975, 2) / 3**0.5)])
def test_series_and_curves_get_a_band_for_each_system(view, factor):
    panels = window_report("overview", example_files("rmsd", "rmsf"), {"replicas.view": view}).figure.panels
    assert [panel.x.label for panel in panels] == ["Time (ps)", "Residue"]
    for name, panel in zip(("rmsd", "rmsf"), panels, strict=True):
        runs = np.reshape([column_of(path) for path in example_files(name)], (2, 3, -1))
        mean, reach = runs.mean(axis=1), factor * runs.std(axis=1, ddof=1)
        assert [(band.name, band.colour) for band in bands(panel)] == [("wt", 0), ("K8A", 1)]
        assert_allclose(
            [[band.low, band.high] for band in bands(panel)],
            np.stack([mean - reach, mean + reach], 1),
            atol=1e-12,
        )


@pytest.mark.parametrize(
    "key",
    [
        "overview",
        "distribution",
        "autocorrelation",
        "block_error",
        "cosine_content",
        "fit",
        "average",
        "msd",
        "integral",
        "filter",
        "power_law",
        "compare",
    ],
)
def test_every_view_draws_a_system_in_one_colour(key):
    files = example_files("rmsd")
    report = window_report(key, files[:2] + files[3:5], {"replicas.view": "runs"})
    drawn = [
        layer for panel in report.figure.panels for layer in panel.layers if isinstance(layer, Curve | Band)
    ]
    assert {layer.colour for layer in drawn} - {None} == {0, 1}
    assert {each.colour for each in report.headlines} <= {0, 1, None}


def test_runs_share_a_legend_entry_and_keep_their_names_in_exported_data():
    figure = window_report("overview", example_files("rmsd"), {"replicas.view": "runs"}).figure
    assert [curve.name for curve in curves(figure.panels[0], "line")] == ["wt"] * 3 + ["K8A"] * 3
    exported = plotted(figure)[0].curves
    assert exported[4].name == "K8A/rep2: RMSD"
    assert_allclose(exported[4].y, column_of(example_files("rmsd")[4]))


def test_runs_of_other_lengths_and_steps_are_averaged_where_they_meet(tmp_path):
    files = [xvg(tmp_path / "r1.xvg", TIME), xvg(tmp_path / "r2.xvg", 3 * TIME[:200:5], TIME[:200:5])]
    report = window_report("overview", files)
    (mean,), (tail,) = (curves(report.figure.panels[0], style) for style in ("line", "faint"))
    assert_allclose([mean.x, mean.y], [TIME[:200:5], 2 * TIME[:200:5]])
    assert tail.x[-1] == TIME[-1] and "what they share, 0 to 390 ps" in said(report)
    assert_allclose(eigenscope.average_runs(eigenscope.read_data(files).sets).mean, mean.y)


def test_python_refuses_to_average_two_systems():
    with pytest.raises(eigenscope.InputError, match="one system and one quantity"):
        eigenscope.average_runs(eigenscope.read_data(example_files("rmsd")).sets)


def test_the_mean_distribution_is_that_of_the_histograms(tmp_path):
    files = study(tmp_path, {"wt": (1, 1.2, 2)})
    (mean,) = curves(
        window_report("distribution", files, {"distribution.bin_width": 0.1}).figure.panels[0], "steps"
    )
    edges = np.append(mean.x - 0.05, mean.x[-1] + 0.05)
    assert_allclose(mean.y, np.histogram(list(map(column_of, files)), edges)[0] / 1200 / 0.1)


def test_runs_on_both_sides_of_the_ends_of_an_angle_are_averaged_and_binned_on_the_circle(tmp_path):
    values = [noise(k, mean, 1.5) for k, mean in enumerate((170, 180, 190))]
    files = [
        xvg(tmp_path / f"r{k}.xvg", (y + 180) % 360 - 180, label="Phi (deg)") for k, y in enumerate(values)
    ]
    (mean,) = curves(window_report("overview", files).figure.panels[0], "line")
    assert_allclose(mean.y % 360, np.mean(values, axis=0))
    (mean,) = curves(
        window_report("distribution", files, {"distribution.bin_width": 2.0}).figure.panels[0], "steps"
    )
    edges = np.append(mean.x - 1, mean.x[-1] + 1) % 360
    assert_allclose(mean.y, np.histogram(values, edges)[0] / 1200 / 2)


def test_free_rotors_get_no_mean_at_each_time(tmp_path):
    files = study(tmp_path, {"wt": (0, 0)}, deviation=500, convert=lambda y: y % 360, label="Phi (deg)")
    report = window_report("overview", files)
    assert not bands(report.figure.panels[0]) and "drawn one by one" in said(report)
    assert report.headlines[0].value == "no mean"
