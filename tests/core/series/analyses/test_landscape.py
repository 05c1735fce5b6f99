import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.constants import R

import eigenscope
from eigenscope.figures.data import save_data
from eigenscope_resources import EXAMPLES
from support.reports import said, window_report
from support.study_tables import TIME, column_of, example_files, noise, study, xvg

PLAIN = {"landscape.smoothing": 0.0, "landscape.bins": 8}


def test_each_system_has_numpys_histogram_on_one_grid_and_one_colour_scale():
    panels = window_report("landscape", example_files("gyrate", "rmsd", "rmsf"), PLAIN).figure.panels
    x, y = (
        np.reshape([column_of(path) for path in example_files(name)], (2, -1)) for name in ("rmsd", "gyrate")
    )
    assert [(each.title, each.x.label, each.y.label) for each in panels] == [
        (name, "RMSD (nm)", "Rg (nm)") for name in ("wt", "K8A")
    ]
    expected = []
    for own in zip(x, y, strict=True):
        counts = np.histogram2d(*own, 8, [(x.min(), x.max()), (y.min(), y.max())])[0].T
        expected.append(R / 1000 * 298.15 * np.log(counts.max() / np.where(counts, counts, np.nan)))
    assert_allclose([each.layers[0].values for each in panels], expected, atol=1e-9)
    assert_allclose([each.layers[0].scale.limits for each in panels], [(0, np.nanmax(expected))] * 2)


def test_quantities_are_matched_by_time_across_steps_and_units(tmp_path):
    files = [
        xvg(tmp_path / "rmsd.xvg", TIME),
        xvg(
            tmp_path / "gyrate.xvg",
            -(TIME[:100] * 3 + 12),
            (TIME[:100] * 3 + 12) / 1000,
            label="Rg (nm)",
            along="Time (ns)",
        ),
    ]
    (found,) = eigenscope.landscapes(eigenscope.read_data(files), "RMSD", "Rg")
    assert_allclose([found.x, -found.y], [np.arange(12, 607, 6)] * 2)
    assert "share 100 times" in said(found)


def test_quantities_with_no_time_in_common_are_never_paired_by_row(tmp_path):
    files = [
        xvg(tmp_path / "rmsd.xvg", noise(0)),
        xvg(tmp_path / "gyrate.xvg", noise(1), TIME + 1, label="Rg (nm)"),
    ]
    with pytest.raises(eigenscope.InputError, match="no times in common"):
        window_report("landscape", files)


def test_a_short_run_weighs_as_much_as_a_long_one_and_their_distance_is_a_warning(tmp_path):
    files = [
        xvg(tmp_path / f"rep{k}" / f"{name}.xvg", noise([k, len(name)], 100 * k, size=size), label=name)
        for k, size in ((1, 400), (2, 40))
        for name in ("RMSD", "Rg")
    ]
    (found,) = eigenscope.landscapes(eigenscope.read_data(files), bins=2)
    assert_allclose(found.surface.free_energy, [[0, np.nan], [np.nan, 0]], atol=1e-12)
    assert "visit different regions" in said(found)


def test_angles_wrap_and_a_file_of_gmx_rama_is_its_own_landscape(tmp_path):
    phi, psi = (noise(0, 180, 20) + 180) % 360 - 180, noise(1, 0, 50)
    rama = xvg(tmp_path / "rama.xvg", psi, phi, label="Psi", along="Phi")
    series = [
        xvg(tmp_path / f"{name}.xvg", y, label=f"{name} (deg)") for name, y in (("phi", phi), ("psi", psi))
    ]
    counts = np.histogram2d(phi, psi, 8, [(-180, 180)] * 2, density=True)[0].T
    for files in (rama, series):
        (panel,) = window_report("landscape", files, PLAIN | {"landscape.style": "density"}).figure.panels
        assert_allclose(np.nan_to_num(panel.layers[0].values), counts)
        assert_allclose(panel.layers[0].x, np.arange(-157.5, 180, 45))


def test_kt_is_each_systems_own(tmp_path):
    means = {"280K": (1, 1), "350K": (1, 1)}
    files = study(tmp_path, means) + study(tmp_path, means, name="gyrate", label="Rg (nm)")
    assert [each.temperature for each in eigenscope.landscapes(eigenscope.read_data(files))] == [280, 350]
    files += study(tmp_path, {"280K": (290, 292)}, name="temperature", label="Temperature (K)")
    assert [each.temperature for each in eigenscope.landscapes(eigenscope.read_data(files))] == [291, 350]


def test_a_click_names_the_run_and_the_time_and_marks_that_frame():
    files = example_files("rmsd", "gyrate")
    picker = window_report("landscape", files).figure.panels[1].picker
    changes = picker.changes(501 + 60)
    assert changes == {"landscape.picked_run": "K8A/rep2", "landscape.picked_time": 120}
    report = window_report("landscape", files, changes)
    assert [panel.picker.picked for panel in report.figure.panels] == [None, 561]
    assert_allclose(picker.points[561], [column_of(path)[60] for path in files[8:10]])


def test_exported_data_say_which_system_they_are_of(tmp_path):
    save_data(window_report("landscape", example_files("rmsd", "gyrate")).figure, tmp_path / "a.csv")
    names = (tmp_path / "a.csv").read_text("utf-8-sig").partition("\n")[0].split(",")
    assert names[1::3] == ["wt: Rg (nm)", "K8A: Rg (nm)"]


def test_the_figure_says_when_its_temperature_is_assumed():
    path = EXAMPLES / "study/wt/rep1/gyrate.xvg"
    assert "298.15 K (assumed)" in window_report("landscape", path).figure.subtitle
    assert "310 K," in window_report("landscape", path, {"landscape.temperature": 310}).figure.subtitle
