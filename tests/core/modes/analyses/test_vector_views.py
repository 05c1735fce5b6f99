"""The views that need only an eigenvector file."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import constants

from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.progress import NO_PROGRESS
from eigenscope.figures.description import Curve, Heatmap
from eigenscope.modes.tool import MODES, PCA
from support.reports import said
from support.views import (
    ATOMS,
    FRAMES,
    KT,
    MASSES,
    SQUARED_FREQUENCIES,
    VARIANCES,
    Model,
    headline,
    labelled,
    layers,
    view,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def test_the_spectrum_gives_each_vector_its_share(model):
    report = view("spectrum", model.alone())

    assert_allclose(layers(report.figure, Curve)[0].y, VARIANCES, rtol=1e-6)
    assert_allclose(
        layers(report.figure, Curve, 1)[0].y, 100 * (1 - 0.75 ** np.arange(1, 25)) / (1 - 0.75**24), rtol=1e-6
    )
    assert headline(report, "PC 1").detail == "25 % of the variance"
    assert headline(report, "Total variance").detail == "90.1 % of it in PCs 1–8"


def test_drawing_fewer_eigenvalues_leaves_their_shares_alone(model):
    whole, few = (view("spectrum", model.alone(), {"spectrum.count": count}) for count in (None, 3))

    assert_array_equal(layers(few.figure, Curve, 1)[0].y, layers(whole.figure, Curve, 1)[0].y[:3])
    assert few.figure.subtitle == "the first 3 of 24"


def test_a_file_cut_short_has_no_percentages_until_all_eigenvalues_are_given(model, tmp_path):
    files = model.alone(numbers=range(1, 4))
    np.savetxt(tmp_path / "eigenval.xvg", np.column_stack([np.arange(1, 25), VARIANCES]))

    short = view("spectrum", files)
    completed = view("spectrum", files, {"files.eigenvalues": tmp_path / "eigenval.xvg"})

    assert short.figure.panels[1].y.unit == "nm²"
    assert "%" not in str((short.headlines, short.tables))
    assert "Only 3 of the 24" in said(short)
    assert headline(completed, "PC 1").detail == "25 % of the variance"


def test_a_file_cut_short_offers_the_whole_spectrum_of_its_trajectory(model):
    files = model.with_run(numbers=range(1, 4))
    (finding,) = (each for each in view("spectrum", files).findings if each.action)

    report = view(finding.action.analysis, files, dict(finding.action.changes), tool=PCA)

    assert finding.action.tool == PCA.key
    assert headline(report, "PC 1").detail == "25 % of the variance"


def test_normal_modes_are_shown_as_wavenumbers(model):
    report = view("spectrum", model.alone("normal"))

    expected = np.sqrt(SQUARED_FREQUENCIES) * 1e12 / (2 * np.pi * constants.c * 100)
    assert_allclose(layers(report.figure, Curve)[0].y, expected, rtol=1e-6)
    assert headline(report, "Mode 7").detail == "period 0.628 ps"
    assert not report.findings


def test_an_imaginary_frequency_is_negative_and_warned_of(model):
    values = np.concatenate([[-400], SQUARED_FREQUENCIES[1:]])

    report = view("spectrum", model.alone("normal", eigenvalues=values))

    assert_allclose(layers(report.figure, Curve)[0].y[0], -106.18, rtol=1e-4)
    assert "Minimise further" in said(report)


def test_modes_for_vmd_have_their_thermal_amplitudes(model, tmp_path):
    report = view("spectrum", model.alone("normal"), {"spectrum.count": 8, "thermal.temperature": 2 * 298.15})

    labelled(report.exports, "Save modes").write(tmp_path / "modes.nmd", NO_PROGRESS)

    lines = (tmp_path / "modes.nmd").read_text().splitlines()
    modes = np.array([line.split()[1:] for line in lines if line.startswith("mode ")], dtype=float)
    expected = 10 * np.sqrt(2 * KT / np.array([[100], [200]])) * model.moves("normal")[6:8].reshape(2, -1)
    assert modes[:, 0].tolist() == [7, 8]
    assert_allclose(modes[:, 1:2] * modes[:, 2:], expected, atol=1e-5)


def test_components_are_the_stored_vector_with_its_sign_flipped_on_request(model):
    report = view("components", model.alone(), {"vectors.selection": (5, 2), "signs.flip": (2,)})

    total, *parts = (curve.y for curve in layers(report.figure, Curve, 1))
    assert [panel.y.name for panel in report.figure.panels] == ["PC 5", "PC 2"]
    assert_allclose(parts, -model.basis[1].T, atol=1e-6)
    assert_allclose(total, np.linalg.norm(model.basis[1], axis=1), atol=1e-6)


@pytest.mark.parametrize("key", ["components", "rmsf", "projections"])
def test_many_chosen_vectors_are_cut_to_a_few_with_a_note(model, key):
    report = view(key, model.with_run(), {"vectors.last": 24})

    assert len(report.figure.panels) <= 6
    assert len(report.figure.panels[0].layers) <= 7
    assert "first 6 of the 24" in said(report)


@pytest.mark.parametrize("kind", ["covariance", "weighted"])
def test_the_rmsf_of_all_vectors_is_that_of_the_trajectory(model, kind):
    report = view("rmsf", model.with_structure(kind), {"vectors.last": 24})

    assert_allclose(
        layers(report.figure, Curve)[0].y, np.sqrt(model.frames(kind).var(axis=0).sum(axis=1)), rtol=1e-4
    )


@pytest.mark.parametrize("temperature", [100, 298.15])
def test_the_rmsf_of_a_normal_mode_is_thermal(model, temperature):
    report = view(
        "rmsf", model.alone("normal"), {"vectors.selection": (9,), "thermal.temperature": temperature}
    )

    (curve,) = layers(report.figure, Curve)
    potential_energy = 300 * np.sum(MASSES * curve.y**2) / 2
    assert_allclose(potential_energy, constants.R * temperature / 1000 / 2, rtol=1e-5)


def test_a_rigid_body_mode_has_no_rmsf_and_says_so(model):
    report = view("rmsf", model.alone("normal"), {"vectors.first": 6, "vectors.last": 7})

    assert not layers(report.figure, Curve)[1].y.any()
    assert "Mode 6: a mode without a restoring force" in said(report)


def test_the_rmsf_takes_its_eigenvalue_by_number_not_by_place(model):
    report = view("rmsf", model.alone(numbers=range(7, 21)), {"vectors.first": 7, "vectors.last": 7})

    assert_allclose(np.sum(layers(report.figure, Curve)[0].y ** 2), VARIANCES[6], rtol=1e-5)


def test_the_rmsf_of_mass_weighted_vectors_asks_for_the_masses(model):
    with pytest.raises(MissingInput) as refusal:
        view("rmsf", model.alone("weighted"))

    assert refusal.value.option == "files.structure"


def test_a_residue_has_the_root_mean_square_of_its_atoms(model):
    by_atom, by_residue = (
        layers(view("rmsf", model.with_structure(), {"atom_axis.against": against}).figure, Curve)[0]
        for against in ("atom", "residue")
    )

    assert by_residue.x.tolist() == [11, 12, 13, 14]
    assert_allclose(by_residue.y, np.hypot(by_atom.y[::2], by_atom.y[1::2]) / np.sqrt(2))


@pytest.mark.parametrize(
    ("key", "residues", "name", "x"),
    [
        ("rmsf", (1, 2, 1, 2), "Residue, in order", [1, 2, 3, 4]),
        ("components", (3, 4, 8, 9), "Residue number", [3, 4, 8, 9]),
        ("cross_correlation", (3, 4, 8, 9), "Residue, in order", [1, 2, 3, 4]),
    ],
)
def test_residue_numbers_that_cannot_be_an_axis_are_counted(model, key, residues, name, x):
    files = model.alone() | {"files.structure": model.structure_file(residues=residues)}

    panel = view(key, files, {"atom_axis.against": "residue"}).figure.panels[0]

    assert (panel.x.name, panel.layers[0].x.tolist()) == (name, x)


def test_residues_ask_for_a_structure(model):
    with pytest.raises(MissingInput) as refusal:
        view("components", model.alone(), {"atom_axis.against": "residue"})

    assert refusal.value.option == "files.structure"


def correlations(frames):
    deviations = frames - frames.mean(axis=0)
    products = np.einsum("fix,fjx->ij", deviations, deviations)
    return products / np.sqrt(np.outer(np.diag(products), np.diag(products)))


@pytest.mark.parametrize("kind", ["covariance", "weighted"])
def test_all_vectors_give_the_cross_correlation_of_the_trajectory(model, kind):
    everything = dict(labelled(view("cross_correlation", model.alone(kind)).actions, "Use all").changes)

    atoms = view("cross_correlation", model.alone(kind), everything)
    residues = view(
        "cross_correlation", model.with_structure(kind), everything | {"atom_axis.against": "residue"}
    )

    frames = model.frames(kind)
    assert_allclose(layers(atoms.figure, Heatmap)[0].values, correlations(frames), atol=1e-5)
    assert_allclose(
        layers(residues.figure, Heatmap)[0].values, correlations(frames[:, ::2] + frames[:, 1::2]), atol=1e-4
    )
    assert not atoms.actions


def test_the_cross_correlation_of_one_vector_is_the_cosine_between_its_atoms(model):
    report = view("cross_correlation", model.alone(), {"vectors.selection": (3, 3)})

    directions = model.basis[2] / np.linalg.norm(model.basis[2], axis=1, keepdims=True)
    assert_allclose(layers(report.figure, Heatmap)[0].values, directions @ directions.T, atol=1e-6)


def test_a_map_of_too_many_atoms_is_refused_with_the_way_out(tmp_path):
    atoms = 6000
    large = Model(tmp_path, np.zeros((atoms, 3)), np.full((1, atoms, 3), (3 * atoms) ** -0.5), None)

    with pytest.raises(InputError, match="-against residue"):
        view("cross_correlation", large.alone(numbers=[1]))


@pytest.mark.parametrize(("skip", "temperature"), [(6, 298.15), (0, 400)])
def test_the_entropy_view_sums_the_largest_eigenvalues(model, skip, temperature):
    report = view(
        "entropy", model.alone("weighted"), {"entropy.skip": skip, "thermal.temperature": temperature}
    )

    factor = constants.k * temperature * np.e**2 / constants.hbar**2 * constants.u * 1e-18
    expected = constants.R / 2 * np.log(1 + factor * VARIANCES[: 24 - skip]).sum()
    assert_allclose(layers(report.figure, Curve)[0].y[-1], expected, rtol=1e-6)
    assert_allclose(float(headline(report, "Upper bound (Schlitter)").value.split()[0]), expected, rtol=1e-5)
    product = f"TS = {temperature * expected / constants.kilo:.4g} kJ/mol at {temperature} K"
    assert headline(report, "Upper bound (Schlitter)").detail == product
    assert "not fitted" in said(report)


@pytest.mark.parametrize("from_file", [True, False])
def test_an_unweighted_entropy_is_one_click_from_the_weighted_one(model, from_file):
    files = model.run_only() | (model.alone() if from_file else {})
    (finding,) = (
        each for each in view("entropy", files, tool=MODES if from_file else PCA).findings if each.action
    )

    report = view("entropy", files, dict(finding.action.changes), tool=PCA)

    assert "counts as 1 u" in finding.text
    assert "1 u" not in said(report)


def test_the_covariance_map_is_that_of_the_frames(model):
    report = view("covariance", model.run_only(), tool=PCA)

    deviations = model.frames() - model.average
    expected = np.einsum("fix,fjx->ij", deviations, deviations) / FRAMES
    assert_allclose(layers(report.figure, Heatmap)[0].values, expected, atol=1e-7)
    assert not report.figure.subtitle


def test_computed_components_can_be_saved_and_opened_again(model, tmp_path):
    report = view("spectrum", model.run_only(), tool=PCA)
    (tmp_path / "saved").mkdir()
    for export in report.exports:
        export.write(tmp_path / "saved" / export.usual_name, NO_PROGRESS)

    reopened = view("spectrum", {"files.vectors": tmp_path / "saved/eigenvec.trr"})

    assert_allclose(layers(reopened.figure, Curve)[0].y, VARIANCES, rtol=1e-4)
    assert_allclose(
        np.loadtxt(tmp_path / "saved/eigenval.xvg", comments=["#", "@"])[:, 1], VARIANCES, rtol=1e-4
    )
    assert (tmp_path / "saved/average.pdb").read_text().count("ATOM") == ATOMS
