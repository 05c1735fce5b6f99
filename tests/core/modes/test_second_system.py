"""A second run, or single structures, of another system than the first."""

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

from eigenscope.base.errors import InputError
from eigenscope.figures.description import Curve
from eigenscope.modes.tool import MODES, PCA
from eigenscope.workspace.opening import open_files, with_files
from eigenscope.workspace.projects import Project
from support.eigenvectors import BACKBONE, GRO, VECTORS, example_frames, fitted, numbers_after, read_frames
from support.studies import RESIDUES, START, TRUNCATED, write_run, write_variant
from support.views import headline, layers, view

FRAMES = example_frames()


@pytest.fixture
def files(tmp_path):
    """The wild type, and a mutant that moves just as it does."""
    return {
        "files.structure": write_variant(tmp_path / "wt/conf.gro"),
        "files.trajectory": write_run(tmp_path / "wt/md.xtc", FRAMES),
        "second.structure": write_variant(tmp_path / "mut/conf.gro", TRUNCATED, first_number=40),
        "second.trajectory": write_run(tmp_path / "mut/md.xtc", FRAMES, TRUNCATED),
    }


def texts(report):
    return " ".join(map(str, report.findings))


@pytest.mark.parametrize(
    ("group", "left_out"), [("C-alpha", "None is left out"), ("Protein", "2) of wt/conf.gro")]
)
def test_a_mutant_with_the_same_motion_overlaps_fully(files, group, left_out):
    report = view("compare", files, {"atoms.group": group}, tool=PCA)
    assert (
        headline(report, "Subspace overlap, RMSIP").value
        == headline(report, "Covariance overlap").value
        == "1.000"
    )
    assert left_out in texts(report) and "aligned sequence" in texts(report)
    assert group == "C-alpha" or f"{len(TRUNCATED)} atoms of Protein are paired" in texts(report)


@pytest.mark.parametrize("key", ["compare", "plane", "inner_products"])
def test_a_mutant_is_not_read_with_the_structure_of_the_wild_type(files, key):
    with pytest.raises(InputError, match="-s2") as refusal:
        view(key, files, {"second.structure": None}, tool=PCA)
    assert refusal.value.option == "second.structure"


def test_the_window_finds_the_structure_beside_a_second_run(files):
    document = open_files(Project(), [files["files.trajectory"]])[0].document
    with_mutant = with_files(document, {"second.trajectory": [files["second.trajectory"]]})
    with_replica = with_files(with_mutant, {"second.trajectory": [files["files.trajectory"]]})
    assert with_mutant.settings.value("second.structure") == files["second.structure"]
    assert with_replica.settings.value("second.structure") is None


@pytest.mark.parametrize("group", ["C-alpha", "Protein-H"])
def test_vector_files_of_two_systems_are_compared_on_the_shared_atoms(cli, tmp_path, group):
    # Small motions, for which a fit on fewer atoms is a linear change.
    frames = START + 0.02 * (
        fitted(FRAMES, START - START.mean(axis=0), None, FRAMES) - START + START.mean(axis=0)
    )
    turned = Rotation.from_euler("xy", [70, 20], degrees=True).apply(START - START.mean(axis=0)) + 2
    write_run(tmp_path / "wt.trr", frames)
    write_run(tmp_path / "mut.trr", frames, TRUNCATED)
    write_variant(tmp_path / "mut.gro", TRUNCATED, [turned])
    groups = ("-fitgroup", group, "-group", group)
    cli("covar", "-s", GRO, "-f", "wt.trr", *groups)
    cli("covar", "-s", "mut.gro", "-f", "mut.trr", "-v", "other.trr", *groups)

    done = cli("anaeig", "-s", GRO, "-v2", "other.trr", "-s2", "mut.gro", "-over", "-last", 3, *groups)

    assert numbers_after("RMSIP:", done.stdout)[0] == 1
    assert numbers_after("normalized:", done.stdout)[0] > 0.99
    assert "are paired" in done.stderr and "turned to lie on" in done.stderr


def test_structures_are_marked_where_their_frames_lie(files, tmp_path):
    models = write_variant(tmp_path / "nmr.gro", TRUNCATED, FRAMES[[20, 90, 140]], first_number=7)
    own = {"files.structure": files["files.structure"], "files.trajectory": files["files.trajectory"]}

    report = view("plane", own | {"plane.marked": [models], "atoms.group": "Backbone"}, tool=PCA)

    (marks,), cloud = layers(report.figure, Curve), report.figure.panels[0].layers[0]
    assert (marks.name, marks.style) == ("nmr", "marks")
    reference = START[BACKBONE] - START[BACKBONE].mean(axis=0)
    moved = fitted(FRAMES[:, BACKBONE], reference, None, FRAMES[:, BACKBONE]).reshape(len(FRAMES), -1)
    left, spreads, _ = np.linalg.svd(moved - moved.mean(axis=0), full_matrices=False)
    expected = left[:, :2] * spreads[:2] * np.sign([left[:, 0] @ cloud.x, left[:, 1] @ cloud.y])
    assert_allclose(np.column_stack([marks.x, marks.y]), expected[[20, 90, 140]], atol=1e-5)


def test_a_structure_that_lacks_the_moving_atoms_is_not_marked(files, tmp_path):
    crystal = write_variant(tmp_path / "crystal.gro", np.flatnonzero(RESIDUES > 4))
    report = view("plane", files | {"files.vectors": VECTORS, "plane.marked": [crystal]}, tool=MODES)
    assert all(curve.style != "marks" for curve in layers(report.figure, Curve))
    assert "crystal.gro is not marked" in texts(report)


def test_a_structure_that_lacks_a_few_atoms_is_marked_by_the_others(files, tmp_path):
    stored = read_frames(VECTORS).positions
    moved = START.copy()
    moved[BACKBONE] = stored[1] + 0.5 * stored[2]
    crystal = write_variant(tmp_path / "crystal.gro", np.delete(BACKBONE, 13), [moved])
    values = files | {"files.vectors": VECTORS, "plane.marked": [crystal]}

    report = view("plane", values, tool=MODES)

    mark = layers(report.figure, Curve)[-1]
    assert_allclose([*mark.x, *mark.y], [0.5, 0], atol=0.01)
    assert "crystal.gro lacks 1 of the" in texts(report)


def test_crystal_structures_lie_at_the_ends_of_the_opening_of_adenylate_kinase(field):
    folder = field / "molecules"
    closed, opened = folder / "adk_closed.pdb", folder / "adk_open.pdb"
    values = {"files.structure": closed, "files.trajectory": folder / "adk_dims.dcd"}
    report = view("plane", values | {"plane.marked": [closed, opened, folder / "adk_oplsaa.gro"]}, tool=PCA)

    loaded = [mdtraj.load(closed), mdtraj.load(opened), mdtraj.load(folder / "adk_dims.dcd", top=closed)]
    frames = np.concatenate([each.xyz[:, each.top.select("name CA")] for each in loaded]).astype(float)
    moved = fitted(frames, frames[0] - frames[0].mean(axis=0), None, frames).reshape(len(frames), -1)
    moved -= moved[2:].mean(axis=0)
    expected = moved[:2] @ np.linalg.svd(moved[2:], full_matrices=False)[2][:2].T
    marks = layers(report.figure, Curve)
    assert_allclose(np.abs([[*each.x, *each.y] for each in marks[:2]]), np.abs(expected), atol=1e-4)
    assert marks[2].x[0] * marks[1].x[0] > 0  # the open protein of another force field, cut by its box
    assert "PC 1 and PC 2" in texts(report) or "PC 1, PC 2" in texts(report)
