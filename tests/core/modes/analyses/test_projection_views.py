"""Projections against time, in a plane and in space, the molecule, and the pick that links them."""

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import constants

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.figures.description import Curve, Heatmap, Rule, Scatter
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.modes.tool import MODES, PCA
from support.reports import said
from support.views import ATOMS, FRAMES, KT, TIMES, VARIANCES, labelled, layers, view

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")


def points_of(layer):
    return np.column_stack([layer.x, layer.y])


def saved_frames(export, path):
    export.write(path, NO_PROGRESS)
    with mdtraj.open(str(path)) as file:
        return file.read()[0] if path.suffix == ".trr" else file.positions / 10


@pytest.mark.parametrize("kind", ["covariance", "weighted"])
def test_each_chosen_vector_has_a_panel_with_its_projection(model, kind):
    figure = view("projections", model.with_run(kind), {"vectors.first": 2, "vectors.last": 3}).figure

    assert [panel.y.name for panel in figure.panels] == ["PC 2", "PC 3"]
    assert_allclose(
        points_of(layers(figure, Curve, 1)[0]), np.column_stack([TIMES, model.projections[:, 2]]), atol=1e-4
    )


def test_frames_left_out_stay_faint_behind_the_range_handle(model):
    figure = view("projections", model.with_run(), {"frames.begin": 100, "frames.end": 200}).figure

    faint, chosen = layers(figure, Curve)
    (handle,) = figure.panels[0].handles
    assert (faint.style, faint.x.size, chosen.x.size) == ("faint", FRAMES, 51)
    assert (handle.options, handle.edges, handle.bounds) == (
        ("frames.begin", "frames.end"),
        (100, 200),
        (0, 398),
    )


def test_computed_components_follow_the_frame_range(model):
    figure = view("projections", model.run_only(), {"frames.begin": 300}, tool=PCA).figure

    (curve,) = layers(figure, Curve)
    assert_allclose(
        curve.y.var(), np.linalg.eigvalsh(np.cov(model.projections[150:].T, bias=True))[-1], rtol=1e-5
    )
    assert figure.panels[0].x.limits == (0, 398)


def test_split_runs_break_the_line_and_a_repeated_time_is_warned_of(model):
    files = model.with_structure() | {"files.trajectory": model.trajectory_file(times=TIMES % 200)}

    report = view("projections", files, {"frames.split": True, "picked.time": 10})

    assert np.flatnonzero(np.isnan(layers(report.figure, Curve)[0].y)).tolist() == [100]
    assert "2 frames have the picked time" in said(report)


@pytest.mark.parametrize(
    ("kind", "changes", "expected"),
    [
        ("covariance", {}, ["PC 1", "PC 2"]),
        ("covariance", {"plane.x": 2}, ["PC 2", "PC 1"]),
        ("covariance", {"plane.y": 1}, ["PC 2", "PC 1"]),
        ("covariance", {"plane.x": 5, "plane.y": 3}, ["PC 5", "PC 3"]),
        ("normal", {}, ["Mode 7", "Mode 8"]),
    ],
)
def test_the_plane_takes_the_first_free_vectors(model, kind, changes, expected):
    panel = view("plane", model.with_run(kind), changes).figure.panels[0]

    assert [panel.x.name, panel.y.name] == expected


@pytest.mark.parametrize(
    ("key", "numbers", "changes", "message"),
    [
        ("plane", range(1, 11), {"plane.x": 3, "plane.y": 3}, "Vector 3 is on two axes"),
        ("plane", range(1, 11), {"plane.y": 24}, r"no vector 24 \(-yvec\)"),
        ("plane", [1], {}, "needs 2 vectors"),
        ("space", [1, 2], {}, "needs 3 vectors"),
        ("space", range(1, 11), {"space.x": 4, "space.z": 4}, "Vector 4 is on two axes"),
        ("molecule", range(1, 11), {"molecule.vector": 11}, r"no vector 11 \(-along\)"),
    ],
)
def test_a_vector_is_never_missing_or_plotted_against_itself(model, key, numbers, changes, message):
    with pytest.raises(InputError, match=message):
        view(key, model.with_run(numbers=numbers), changes)


def test_points_in_the_plane_are_coloured_by_time(model):
    (points,) = layers(view("plane", model.with_run(), {"plane.y": 4}).figure, Scatter)

    assert_allclose(points_of(points), model.projections[:, [0, 3]], atol=1e-5)
    assert_array_equal(points.values, TIMES)


@pytest.mark.parametrize(
    ("changes", "columns"), [({}, [0, 1, 2]), ({"space.x": 5, "space.y": 1, "space.z": 7}, [4, 0, 6])]
)
def test_the_cloud_has_three_projections(model, changes, columns, tmp_path):
    report = view("space", model.with_run(), changes)

    labelled(report.exports, "Save points").write(tmp_path / "cloud.gro", NO_PROGRESS)

    assert_allclose(report.figure.scene.points, model.projections[:, columns], atol=1e-5)
    assert_allclose(mdtraj.load(tmp_path / "cloud.gro").xyz[0], model.projections[:, columns], atol=6e-4)


def test_halves_and_runs_share_the_axes_of_the_first_run(model):
    other = model.with_(projections=model.projections[::-1] + 0.1)
    files = model.with_run() | {"second.trajectory": other.trajectory_file(name="other.trr")}
    files["second.structure"] = files["files.structure"]  # such amplitudes break the model's bonds

    runs = layers(view("plane", files).figure, Curve)
    halves = layers(view("plane", files, {"plane.style": "halves"}).figure, Curve)

    assert [curve.name for curve in (*runs, *halves)] == ["Run 1", "Run 2", "First half", "Second half"]
    assert_allclose(points_of(runs[1]), other.projections[:, :2], atol=1e-5)
    assert_allclose(points_of(halves[1]), model.projections[100:, :2], atol=1e-5)


def test_two_runs_ask_for_the_second_trajectory(model):
    with pytest.raises(MissingInput) as refusal:
        view("plane", model.with_run(), {"plane.style": "runs"})

    assert refusal.value.option == "second.trajectory"


@pytest.mark.parametrize(("bins", "temperature", "pooled"), [(4, 298.15, False), (7, 500, True)])
def test_density_and_free_energy_are_those_of_the_histogram(model, bins, temperature, pooled):
    other = model.with_(projections=model.projections + 0.1)
    files = model.with_run() | (
        {"second.trajectory": other.trajectory_file(name="other.trr")} if pooled else {}
    )
    options = {"plane.bins": bins, "plane.smoothing": 0, "thermal.temperature": temperature}

    density, energy = (
        view("plane", files, options | {"plane.style": style}).figure for style in ("density", "energy")
    )

    frames = np.concatenate([model.projections, other.projections][: 1 + pooled])
    expected = np.histogram2d(frames[:, 1], frames[:, 0], bins, density=True)[0]
    expected[expected == 0] = np.nan
    thermal = constants.R * temperature / 1000
    (surface,) = layers(energy, Heatmap)
    assert_allclose(layers(density, Heatmap)[0].values, expected, rtol=1e-4)
    assert_allclose(surface.values, thermal * np.log(np.nanmax(expected) / expected), atol=1e-9)
    assert_allclose(surface.contours[:2], [thermal, 2 * thermal])
    assert ("both runs together" in energy.subtitle) == pooled


def test_smoothing_is_named_and_lowers_the_peak(model):
    plain, smooth = (
        view(
            "plane", model.with_run(), {"plane.style": "density", "plane.bins": 20, "plane.smoothing": width}
        ).figure
        for width in (0, 2)
    )

    assert np.nanmax(layers(smooth, Heatmap)[0].values) < 0.7 * np.nanmax(layers(plain, Heatmap)[0].values)
    assert (plain.subtitle, smooth.subtitle) == ("", "smoothed")


def test_the_densest_point_can_be_picked(model):
    projections = model.projections.copy()
    projections[40:120, :2] = 0.2
    report = view("plane", model.with_(projections=projections).with_run(), {"plane.style": "energy"})

    assert 80 <= labelled(report.actions, "Pick the densest").changes["picked.time"] < 240


def test_a_cosine_is_found_and_casts_doubt_on_the_free_energy(model):
    sampled = view("plane", model.with_run(), {"plane.style": "energy"})
    projections = model.projections.copy()
    projections[:, 1] = np.cos(2 * np.pi * TIMES / TIMES[-1])
    files = model.with_(projections=projections).with_run()

    cosines = view("cosine_content", files, {"cosine.view": "bars"})

    assert_allclose(layers(cosines.figure, Curve)[0].y[1], 1 + 1 / FRAMES, rtol=1e-5)
    assert "PC 2 resembles random diffusion" in said(view("plane", files, {"plane.style": "energy"}))
    assert "diffusion" not in said(sampled)


def test_the_cosine_test_is_not_made_for_normal_modes(model):
    assert "made for principal components" in said(view("cosine_content", model.with_run("normal")))


def picker_of(figure):
    return figure.scene.picker if figure.scene else figure.panels[0].picker


@pytest.mark.parametrize("key", ["projections", "plane", "space"])
def test_a_click_marks_its_frame_and_recomputes_nothing(model, key, tmp_path):
    files, cache = model.with_run(), Cache()
    before = view(key, files, cache=cache)
    offered = picker_of(before.figure)

    after = view(key, files, {offered.option: offered.values[37]}, cache=cache)

    assert (offered.picked, picker_of(after.figure).picked) == (None, 37)
    assert picker_of(after.figure).points is offered.points
    assert "Click a point" in said(before)
    assert "Click a point" not in said(after)
    assert_allclose(
        saved_frames(labelled(after.exports, "Save picked"), tmp_path / "f.pdb")[0],
        model.frames()[37],
        atol=1e-4,
    )


@pytest.mark.parametrize("key", ["plane", "space"])
def test_a_picked_frame_brings_the_time_plot_and_the_molecule(model, key):
    report = view(key, model.with_run(), {"picked.time": 74.6})

    in_time, frame = report.companions
    assert [rule.value for rule in layers(in_time, Rule)] == [74]
    assert_allclose(frame.scene.frames, model.frames()[37:38], atol=1e-5)
    assert not view(key, model.with_run(), dict(labelled(report.actions, "Clear").changes)).companions


def test_a_pick_outside_the_chosen_frames_marks_nothing(model):
    changes = {"picked.time": 20, "frames.begin": 100}

    report = view("plane", model.with_run(), changes)

    assert picker_of(report.figure).picked is None
    assert "outside the chosen frames" in said(report)
    with pytest.raises(InputError, match="outside the chosen frames"):
        view("molecule", model.with_run(), changes)


def test_the_molecule_shows_the_picked_frame_unless_told_otherwise(model):
    picked = {"picked.time": 74, "frames.time_unit": "ns"}

    frame = view("molecule", model.with_run(), picked).figure
    moving = view("molecule", model.with_run(), picked | {"molecule.motion": "mode"}).figure

    assert_allclose(frame.scene.frames, model.frames()[37:38], atol=1e-5)
    assert (frame.title, moving.title) == ("Frame at 0.074 ns", "Motion along PC 1")
    with pytest.raises(InputError, match="No frame is picked"):
        view("molecule", model.with_run(), {"molecule.motion": "frame"})


def swing(report, model, number, kind="covariance"):
    """The least and greatest projection of the animation, having checked that it moves along nothing else."""
    moves = model.moves(kind)[number - 1]
    shifts = report.figure.scene.frames - model.average
    steps = np.tensordot(shifts, moves, 2) / np.sum(moves**2)
    assert_allclose(shifts, steps[:, None, None] * moves, atol=1e-4)
    return steps.min(), steps.max()


@pytest.mark.parametrize("kind", ["covariance", "weighted"])
def test_the_molecule_swings_between_the_extremes_of_the_trajectory(model, kind, tmp_path):
    report = view("molecule", model.with_run(kind), {"molecule.vector": 2, "molecule.frames": 3})

    low, high = model.projections[:, 1].min(), model.projections[:, 1].max()
    moves = model.moves(kind)[1]
    assert_allclose(swing(report, model, 2, kind), (low, high), atol=1e-4)
    assert_allclose(report.figure.scene.arrows, (high - low) * moves, atol=1e-4)
    expected = [model.average + step * moves for step in (low, (low + high) / 2, high)]
    assert_allclose(
        saved_frames(labelled(report.exports, "Save extremes"), tmp_path / "e.trr"), expected, atol=1e-4
    )


def test_a_normal_mode_is_shown_with_its_frequency(model):
    (mode,) = view("molecule", model.alone("normal")).headlines

    assert mode.detail.startswith("53.09 cm⁻¹")  # ω = 10 ps⁻¹, over 2π × 0.029979 cm/ps


def test_the_surface_states_the_spacing_of_its_contours(model):
    figure = view("plane", model.with_run(), {"plane.style": "energy"}).figure

    assert "contours every 1 kT" in figure.subtitle
    assert_allclose(np.diff(figure.panels[0].layers[0].contours), KT, rtol=1e-6)


def test_the_mean_on_the_own_run_is_given_as_zero_and_not_as_rounding_noise(model):
    def means(run):
        return [row[1] for row in view("projections", run.with_run()).tables[0].rows]

    assert means(model) == [0] * 4
    assert_allclose(means(model.with_(projections=model.projections + 1e-4)), 1e-4, rtol=1e-3)


def test_a_set_amplitude_wins_and_arrows_can_be_hidden(model):
    report = view("molecule", model.with_run(), {"molecule.amplitude": 0.7, "molecule.arrows": False})

    assert_allclose(swing(report, model, 1), (-0.7, 0.7), atol=1e-5)
    assert report.figure.scene.arrows is None


@pytest.mark.parametrize(
    ("kind", "number", "variance"), [("covariance", 1, VARIANCES[0]), ("normal", 7, KT / 100)]
)
def test_a_file_alone_swings_by_two_standard_deviations(model, kind, number, variance, tmp_path):
    report = view("molecule", model.alone(kind))

    reach = 2 * np.sqrt(variance)
    assert_allclose(swing(report, model, number, kind), (-reach, reach), atol=1e-5)
    assert {(atom, atom + 1) for atom in range(ATOMS - 1)} <= set(
        map(tuple, report.figure.scene.bonds.tolist())
    )
    saved = saved_frames(labelled(report.exports, "Save extremes"), tmp_path / "e.trr")
    assert_allclose(saved[-1], model.average + reach * model.moves(kind)[number - 1], atol=1e-5)


@pytest.mark.parametrize(
    ("kind", "number", "words"),
    [("covariance", 24, "enlarged to be visible"), ("normal", 1, "arbitrary amplitude")],
)
def test_a_motion_too_small_to_see_is_enlarged_and_says_so(model, kind, number, words):
    report = view("molecule", model.alone(kind), {"molecule.vector": number})

    radius = np.sqrt(np.mean(np.sum((model.average - model.average.mean(axis=0)) ** 2, axis=1)))
    assert_allclose(
        np.linalg.norm(report.figure.scene.frames - model.average, axis=2).max(), radius / 10, rtol=1e-4
    )
    assert words in report.headlines[0].detail


def test_mass_weighted_vectors_alone_move_with_a_warning(model):
    report = view("molecule", model.alone("weighted"))

    assert_allclose(swing(report, model, 1)[1], 2 * np.sqrt(VARIANCES[0]), atol=1e-5)
    assert "as if every atom weighed 1 u" in said(report)


def test_a_long_filtered_trajectory_plays_some_frames_and_saves_all(model, tmp_path):
    long = model.with_(projections=np.tile(model.projections, (6, 1)))
    files = long.with_structure() | {"files.trajectory": long.trajectory_file(times=np.arange(1200.0))}

    report = view(
        "molecule", files, {"molecule.motion": "filtered", "vectors.selection": (1, 3), "picked.time": 601}
    )

    expected = model.average + np.tensordot(long.projections[:, [0, 2]], model.basis[[0, 2]], 1)
    scene = report.figure.scene
    assert len(scene.frames) == 400
    assert_allclose(scene.frames[:200], expected[:600:3], atol=1e-5)
    assert_allclose(scene.frames[scene.still], expected[601], atol=1e-5)
    assert scene.captions[scene.still] == "601 ps"
    assert_allclose(
        saved_frames(labelled(report.exports, "Save filtered"), tmp_path / "f.trr"), expected, atol=1e-5
    )


def test_an_export_outlives_the_cancelled_job_that_offered_it(model, tmp_path):
    progress, settings = Progress(), Document.new(MODES, model.with_run()).settings
    report = MODES.report("molecule", Context(settings, progress=progress))
    progress.cancel()

    assert len(saved_frames(labelled(report.exports, "Save extremes"), tmp_path / "e.trr")) == 21
