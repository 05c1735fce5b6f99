"""A function says what its tab says about the same files."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import eigenscope as es
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES
from support.api_calls import PEPTIDE, RUNS, WATER, calls, frames, pca, study

pytestmark = pytest.mark.filterwarnings("error")
RUN = {"files.trajectory": PEPTIDE / "run1.xtc", "files.structure": PEPTIDE / "topol.tpr"}
RUN["atoms.group"] = "Backbone"


def window(tool, tab, values):
    """The tab's report on the files, and the findings that its page lists."""
    tool = TOOLS[tool]
    context = Context(Document.new(tool, values).settings)
    report = tool.report(tab, context)
    return report, {each.text for each in (*tool.outline(context).findings, *report.findings)}


def texts(result):
    return {each.text for each in result.findings}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, random = tmp_path_factory.mktemp("sets"), np.random.default_rng(3)
    time, noise = 2.0 * np.arange(1, 1501), random.normal(size=1500)

    def written(name, x, y, x_label="Time (ps)", y_label="E (kJ/mol)"):
        header = f'@ xaxis label "{x_label}"\n@ yaxis label "{y_label}"'
        np.savetxt(folder / f"{name}.xvg", np.column_stack([x, y]), header=header, comments="")
        return folder / f"{name}.xvg"

    return {
        "water": WATER / "energy.xvg",
        "short": EXAMPLES / "teaching/unconverged.xvg",
        "angle": written("angle", time, (178 + 10 * noise + 180) % 360 - 180, y_label="Angle (degrees)"),
        "curve": written("curve", time / 1000, 2 + np.sin(time / 300) + noise / 50, "r (nm)", "g(r)"),
        "gap": written("gap", np.where(time > 900, time + 500, time), 10 + noise),
    }


OF_ONE_SET = {
    "estimate_mean": ("overview", {}),
    "statistics": ("overview", {}),
    "detect_drift": ("overview", {}),
    "detect_equilibration": ("overview", {}),
    "estimate_deviation": ("overview", {}),
    "autocorrelation": ("autocorrelation", {}),
    "block_error": ("block_error", {}),
    "distribution": ("distribution", {}),
    "cosine_content": ("cosine_content", {}),
    "cosine_content_by_length": ("cosine_content", {"cosine.view": "length"}),
    "cosine_filter": ("filter", {}),
    "mean_square_displacement": ("msd", {}),
    "fit": ("fit", {"fit.function": "aexp"}),
    "integral": ("integral", {}),
    "linear_regression": ("regression", {}),
    "power_law": ("power_law", {}),
}


@pytest.mark.parametrize("name", OF_ONE_SET)
def test_a_set_gets_the_findings_of_its_tab(name, files):
    tab, values = OF_ONE_SET[name]
    for path in files.values():
        series = es.read_data(path).sets[0]
        try:
            _, shown = window("series", tab, {"data.files": [path], "input.sets": [1], **values})
        except es.InputError as refusal:
            with pytest.raises(es.InputError) as raised:
                getattr(es, name)(series)
            assert str(raised.value) == str(refusal)
        else:
            assert texts(getattr(es, name)(series)) == shown, path.name


def test_the_water_example_warns_of_equilibration_and_its_start_mends_that():
    energy = es.read_data(WATER / "energy.xvg")
    for series in energy:
        for estimate in (es.estimate_mean(series), es.estimate_mean(series.y, series.dt)):
            assert "equilibration" in estimate.warnings[0].text and not estimate.is_steady
    start = es.estimate_mean(energy["Potential"]).start
    rest = es.estimate_mean(es.read_data(energy, begin=start)["Potential"])
    assert rest.is_steady and not rest.warnings
    assert rest.mean == pytest.approx(energy["Potential"].y[energy["Potential"].x >= start].mean())
    assert es.detect_equilibration(energy["Potential"]).start == start


def test_the_mean_and_its_error_are_the_tab_s(files):
    report, _ = window("series", "overview", {"data.files": [files["water"]]})
    for series, (_, _, mean, error, *_) in zip(
        es.read_data(files["water"]), report.tables[0].rows, strict=True
    ):
        estimate = es.estimate_mean(series)
        assert (estimate.mean, estimate.too_short) == (mean, isinstance(error, str))
        assert estimate.too_short or estimate.error == error


def test_an_angle_gets_its_circular_mean_and_a_curve_no_error(files):
    angle, curve = (es.read_data(files[name]).sets[0] for name in ("angle", "curve"))
    circular = np.degrees(np.angle(np.exp(1j * np.radians(angle.y)).mean()))
    for given in (angle, angle.y):
        assert es.estimate_mean(given).mean == pytest.approx(circular)
        assert es.statistics(given).deviation == pytest.approx(10, rel=0.05)
        assert not es.detect_drift(given).drifts
        assert es.estimate_mean(es.read_data(given, kind="series")).mean == pytest.approx(angle.y.mean())
    assert math.isnan(es.estimate_mean(curve).error) and es.estimate_mean(curve).too_short
    assert math.isnan(es.statistics(curve).naive_error) and math.isnan(es.estimate_deviation(curve).error)
    assert es.distribution(curve).density_error is None


def test_fits_of_correlations_get_the_findings_of_their_tabs(files):
    values = {"data.files": [files["water"]], "input.sets": [1], "autocorrelation_fit.function": "exp"}
    found = es.fit_autocorrelation(es.autocorrelation(es.read_data(files["water"]).sets[0]))
    assert texts(found) == window("series", "autocorrelation", values)[1]
    for path in (WATER / "hbond_ac.xvg", WATER / "hbond_kinetics.xvg"):
        bonds, values = es.read_data(path), {"data.files": [path], "input.sets": [1]}
        assert texts(es.luzar(bonds)) == window("series", "luzar", values)[1]
        assert texts(es.ballistic(bonds.sets[0], duration=None)) == window("series", "ballistic", values)[1]
        assert (
            texts(es.geminate(bonds.sets[0], remove_ballistic=True))
            == window("series", "geminate", values)[1]
        )


def test_a_study_gets_the_findings_of_its_tabs():
    values = {"data.files": [run / name for run in RUNS for name in ("rmsd.xvg", "gyrate.xvg")]}
    assert texts(es.compare_systems(study())) == window("series", "compare", values)[1]
    assert texts(es.landscapes(study(), smoothing=1.5)[0]) == window("series", "landscape", values)[1]


@pytest.mark.parametrize(
    ("name", "tab"),
    [("mode_rmsf", "rmsf"), ("vector_components", "components"), ("cross_correlation", "cross_correlation")],
)
def test_vectors_get_the_findings_of_their_tabs(name, tab):
    short = es.read_frames(RUNS[0] / "md.xtc", RUNS[0] / "md.tpr", "Backbone")
    values = RUN | {"files.trajectory": RUNS[0] / "md.xtc", "files.structure": RUNS[0] / "md.tpr"}
    found = es.principal_components(short)
    assert texts(found) == window("pca", "spectrum", values)[1]
    assert any("random diffusion" in text for text in texts(found))
    assert any("random diffusion" in text for text in texts(es.principal_components(short.positions)))
    shown = window("pca", tab, values | {"vectors.selection": [1, 2]})[1]
    assert texts(getattr(es, name)(found, numbers=[1, 2])) == shown
    assert texts(getattr(es, name)(found.vectors.select([1, 2]))) == shown


def test_two_runs_overlap_as_in_the_window():
    report, shown = window("pca", "compare", RUN | {"second.trajectory": PEPTIDE / "run2.xtc"})
    covariance = es.covariance_overlap(pca(1), pca(2))
    numbers = [f"{each:.3f}" for each in (es.rmsip(pca(1), pca(2)), covariance.normalized)]
    assert numbers == [each.value for each in report.headlines]
    assert texts(covariance) == texts(es.subspace_overlap(pca(1), pca(2))) == shown
    curve = report.figure.panels[0].layers[0]
    assert_allclose(es.subspace_overlap(pca(1), pca(2)).overlap[:50], curve.y[:50], atol=1e-5)


def test_an_entropy_is_the_window_s_or_warns():
    report, shown = window("pca", "entropy", RUN | {"covariance.mass_weighted": True})
    entropy = es.mode_entropy(pca(mass_weighted=True))
    assert entropy.schlitter == pytest.approx(report.figure.panels[0].layers[0].y[-1], rel=1e-5)
    assert texts(entropy) == shown and not entropy.warnings

    with pytest.warns(UserWarning, match="not mass-weighted"):
        assert texts(es.mode_entropy(pca())) == window("pca", "entropy", RUN)[1]
    with pytest.warns(UserWarning, match="wrong entropy"):
        assert es.mode_entropy(pca().vectors.eigenvalues).warnings
    bare = es.mode_entropy(pca(mass_weighted=True).vectors.eigenvalues, kind="weighted", temperature=300)
    assert bare.schlitter == entropy.schlitter


def test_the_components_of_two_systems_give_the_entropy_of_none():
    joint = es.joint_pca(*calls()["joint_pca"], mass_weighted=True)
    assert any("the entropy of none" in each.text for each in es.mode_entropy(joint).warnings)


def test_frames_are_fitted_before_they_are_projected():
    by_gmx = np.array([each.y for each in es.read_data(PEPTIDE / "proj.xvg")][:2]).T
    vectors = es.read_eigenvectors(PEPTIDE / "eigenvec.trr").select([1, 2])
    assert_allclose(es.project(frames(), vectors), by_gmx, atol=1e-4)
    for found in (pca(), pca(mass_weighted=True)):
        values = es.project(frames(), found.vectors.select([1, 2]))
        assert_allclose(values.var(axis=0), found.vectors.eigenvalues[:2], rtol=1e-5)
        assert_allclose(found.projections([2])["PC 2"].y, values[:, 1], atol=1e-5)
