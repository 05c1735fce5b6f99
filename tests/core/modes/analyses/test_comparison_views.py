"""Two runs, or two halves, by their overlaps and inner products."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import sqrtm
from scipy.spatial.transform import Rotation

from eigenscope.base.errors import InputError
from eigenscope.figures.description import Curve, Heatmap
from support.reports import said
from support.views import KT, SQUARED_FREQUENCIES, Model, headline, labelled, layers, view

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def against(model, other, kind="covariance", **arguments):
    return model.alone(kind) | {"second.vectors": other.vector_file(kind, name="second.trr", **arguments)}


def measures(report):
    return dict(report.tables[0].rows)


def covariance_overlap(first, second):
    a, b = (np.cov(frames.T, bias=True) for frames in (first, second))
    return 1 - np.linalg.norm(sqrtm(a) - sqrtm(b)) / np.sqrt(np.trace(a + b))


def test_two_files_give_their_overlap_curve_and_rmsip(model):
    swapped = model.with_(
        basis=model.basis[[1, 5, 0, 3, 4, 2, *range(6, 24)]],
        average=model.average + np.array([0.03, 0.04, 0]),
    )

    report = view("compare", against(model, swapped), {"vectors.last": 3})

    overlap, random = layers(report.figure, Curve)
    assert_allclose(overlap.y[:7], np.array([1, 1, 2, 2, 2, 3, 3]) / 3, atol=1e-6)
    assert_allclose(random.y, np.arange(1, 25) / 24)
    assert headline(report, "Subspace overlap, RMSIP").value == f"{np.sqrt(2 / 3):.3f}"
    assert_allclose(measures(report)["RMSD of the averages (nm)"], 0.05, rtol=1e-5)
    assert report.figure.subtitle == "run 1 (eigenvec.trr) against run 2 (second.trr)"


def test_a_vector_that_is_listed_twice_counts_once_in_the_overlap(model):
    swapped = model.with_(basis=model.basis[[1, 5, 0, 3, 4, 2, *range(6, 24)]])

    report = view("compare", against(model, swapped), {"vectors.selection": [1, 1, 2]})

    assert_allclose(layers(report.figure, Curve)[0].y[:4], [0.5, 0.5, 1, 1], atol=1e-6)


def test_a_fit_takes_six_dimensions_from_the_random_baseline(model):
    report = view("compare", against(model, model, fit="plain", reference=model.average))

    assert_allclose(layers(report.figure, Curve)[1].y[:18], np.arange(1, 19) / 18)


def spread_out(model):
    """The model moves as far as its atoms are apart, which real bonds cannot: a warning would stand in."""
    return model.with_(average=5 * model.average)


def test_without_a_second_run_the_halves_are_compared(model):
    report = view("compare", spread_out(model).with_run())

    assert_allclose(
        measures(report)["Normalized overlap"], covariance_overlap(*np.split(model.projections, 2)), rtol=1e-5
    )
    assert report.figure.subtitle == "first against second half of run.trr"
    assert [figure.title for figure in report.companions] == ["Both halves", "Eigenvalues"]
    assert "no gross disagreement" in said(report)


def test_a_second_trajectory_is_analysed_and_the_halves_stay_a_click_away(model):
    other = model.with_(projections=2 * model.projections)
    files = model.with_run() | {"second.trajectory": other.trajectory_file(name="other.trr")}
    files["second.structure"] = files["files.structure"]  # such amplitudes break the model's bonds

    runs = view("compare", files)
    halves = view("compare", files, dict(labelled(runs.actions, "Compare the halves").changes))

    assert_allclose(measures(runs)["Normalized overlap"], 1 - np.sqrt(1 / 5), rtol=1e-5)
    assert_allclose(measures(runs)["Shape overlap, as gmx computes it"], 1, atol=1e-3)  # the root of rounding
    assert "half" in halves.figure.subtitle
    assert labelled(halves.actions, "Compare the runs").changes == {"pair.halves": False, "pair.runs": None}


def test_halves_in_different_states_are_called_unconverged(model):
    projections = model.projections.copy()
    projections[100:, 0] += 0.7

    report = view("compare", spread_out(model).with_(projections=projections).with_run())

    assert "The halves differ: their averages lie further apart" in said(report)


def test_unrelated_runs_are_called_different(model, tmp_path):
    report = view("compare", against(model, Model.seeded(tmp_path, 1)))

    assert "the subspace overlap is below 0.7 and the covariance overlap is below 0.5" in said(report)


def test_normal_modes_overlap_fully_with_themselves(model):
    files = against(model, model, "normal")

    report, products = view("compare", files), view("inner_products", files)

    assert_allclose(layers(report.figure, Curve)[0].y[[5, 9, -1]], [0, 1, 1], atol=1e-5)
    assert_allclose(measures(report)["Normalized overlap"], 1, atol=2e-3)  # the root of single precision
    assert_allclose(layers(products.figure, Heatmap)[0].values, np.eye(18), atol=1e-5)


def test_normal_modes_match_the_covariance_that_they_give_at_the_temperature(model):
    thermal = np.concatenate([np.zeros(6), KT / SQUARED_FREQUENCIES[6:]])
    sampled = model.vector_file("weighted", name="second.trr", eigenvalues=thermal)
    files = model.alone("normal") | {"second.vectors": sampled}

    same, hotter = (view("compare", files, {"thermal.temperature": t}) for t in (298.15, 4 * 298.15))

    assert_allclose(measures(same)["Normalized overlap"], 1, atol=2e-3)
    assert_allclose(measures(hotter)["Normalized overlap"], 1 - np.sqrt(1 / 5), rtol=1e-5)


def test_plain_against_mass_weighted_vectors_is_warned_of(model):
    files = model.alone() | {"second.vectors": model.vector_file("weighted", name="second.trr")}

    assert "Only one of the two sets is mass-weighted" in said(view("compare", files))


@pytest.mark.parametrize("with_reference", [True, False])
def test_runs_fitted_to_different_structures_are_noticed_and_can_be_superimposed(model, with_reference):
    turn = Rotation.from_rotvec([0, 0, 60], degrees=True).as_matrix()
    turned = model.with_(average=model.average @ turn, basis=model.basis @ turn)
    first, second = (
        each.vector_file(name=name, fit="plain", reference=each.average if with_reference else None)
        for each, name in ((model, "first.trr"), (turned, "second.trr"))
    )
    files = {"files.vectors": first, "second.vectors": second}

    (finding,) = view("compare", files).findings
    aligned = view("compare", files, dict(finding.action.changes))

    assert "turned by 60°" in finding.text
    assert headline(aligned, "Subspace overlap, RMSIP").value == "1.000"
    assert measures(aligned)["RMSD of the averages (nm)"] < 1e-6
    assert "fitted" not in said(aligned)
    assert "fitted" not in said(view("compare", {"files.vectors": first, "second.vectors": first}))


@pytest.mark.parametrize("key", ["compare", "inner_products"])
def test_vectors_of_other_atoms_are_refused(model, key, tmp_path):
    smaller = Model(tmp_path, np.zeros((2, 3)), np.eye(6).reshape(6, 2, 3), None)

    with pytest.raises(InputError, match="2 atoms"):
        view(key, against(model, smaller, numbers=range(1, 7)))


def test_files_with_different_numbers_of_vectors_compare(model):
    report = view("compare", against(model, model, numbers=range(1, 4)), {"vectors.last": 6})

    assert_allclose(layers(report.figure, Curve)[0].y, np.array([1, 2, 3]) / 6, rtol=1e-5)
    assert headline(report, "Subspace overlap, RMSIP").detail.startswith("PCs 1–3;")
    assert headline(report, "Covariance overlap").detail == "from 3 vectors of each"


def test_inner_products_choose_by_number_in_both_files(model):
    shifted = model.with_(basis=np.roll(model.basis, 1, axis=0))

    report = view(
        "inner_products",
        against(model, shifted, numbers=range(5, 15)),
        {"vectors.first": 5, "vectors.last": 7},
    )

    (heatmap,) = layers(report.figure, Heatmap)
    assert heatmap.x.tolist() == heatmap.y.tolist() == [5, 6, 7]
    assert_allclose(heatmap.values, np.eye(3, k=-1), atol=1e-6)
    assert report.tables[0].rows[0][:2] == ("PC 5", "PC 6")


def test_a_list_with_gaps_is_drawn_by_place(model):
    panel = view("inner_products", against(model, model), {"vectors.selection": (1, 2, 9)}).figure.panels[0]

    assert (panel.x.name, panel.layers[0].x.tolist()) == ("Run 1: place in the list 1, 2, 9", [1, 2, 3])


def test_inner_products_of_the_halves(model):
    figure = view("inner_products", model.with_run(), {"vectors.last": 4}).figure

    early, late = (np.linalg.eigh(np.cov(half.T))[1][:, :-5:-1] for half in np.split(model.projections, 2))
    assert_allclose(layers(figure, Heatmap)[0].values, np.abs(late.T @ early), atol=1e-4)
    assert figure.panels[0].y.name == "Eigenvector, second half"
