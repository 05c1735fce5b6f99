"""One analysis over the runs of several systems."""

import json
import shlex
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants, stats

import eigenscope
from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError
from eigenscope.figures.description import Curve, Heatmap
from eigenscope.formats.frames import Trajectory
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.modes.numerics.replicas import contrast_systems
from eigenscope.modes.tool import PCA
from eigenscope.workspace.combining import combinations as combinations_of
from eigenscope.workspace.command_line import equivalent_command
from eigenscope.workspace.opening import open_files
from eigenscope.workspace.projects import Project, read_project, save_project
from eigenscope.workspace.registry import TOOLS
from support.commands import gmx, xvg_blocks
from support.eigenvectors import BACKBONE, NAMES, example_frames, fitted, read_frames
from support.studies import SHORTENED, START, TRUNCATED, write_run, write_variant
from support.views import headline, labelled, layers, view

RUNS = {
    "wt/rep1": example_frames(1)[:70],
    "wt/rep2": example_frames(1)[70:],
    "mut/rep1": example_frames(2)[:60],
    "mut/rep2": example_frames(2)[60:],
}
ENDS = np.cumsum([len(frames) for frames in RUNS.values()])[:-1]


@pytest.fixture
def study(tmp_path):
    """Each system's structure is in the folder above its runs."""
    atoms = {"wt": np.arange(len(NAMES)), "mut": TRUNCATED}
    return {
        "files.structure": [write_variant(tmp_path / name / "conf.gro", own) for name, own in atoms.items()],
        "files.trajectory": [
            write_run(tmp_path / name / "md.xtc", frames, atoms[name.partition("/")[0]])
            for name, frames in RUNS.items()
        ],
        "atoms.group": "Backbone",
    }


def fitted_runs(atoms=BACKBONE):
    reference = START[atoms] - START[atoms].mean(axis=0)
    return [
        fitted(own[:, atoms], reference, None, own[:, atoms]).reshape(len(own), -1) for own in RUNS.values()
    ]


def components(frames):
    """The eigenvalues, and the vectors with their largest component positive."""
    _, spreads, vectors = np.linalg.svd(frames - frames.mean(axis=0), full_matrices=False)
    peaks = vectors[np.arange(len(vectors)), np.abs(vectors).argmax(axis=1)]
    return spreads**2 / len(frames), vectors * np.sign(peaks)[:, None]


def projected_runs():
    frames = np.concatenate(fitted_runs())
    return np.split((frames - frames.mean(axis=0)) @ components(frames)[1][:4].T, ENDS)


def flags(study):
    return ["-s", *study["files.structure"], "-f", *study["files.trajectory"]]


@pytest.mark.usefixtures("gromacs")
@pytest.mark.parametrize("weighting", [[], ["-mwa", "-masses", "gmx"]])
def test_covar_equals_gmx_on_the_shared_atoms_of_the_joined_runs(cli, study, tmp_path, weighting):
    write_run(tmp_path / "joined.xtc", np.concatenate(list(RUNS.values())), TRUNCATED)
    words = ("-s", "mut/conf.gro", "-f", "joined.xtc")
    gmx("covar", *words, "-o", "theirs.xvg", "-v", "theirs.trr", *weighting[:1], cwd=tmp_path, stdin="2 2")

    done = cli("covar", *flags(study), *weighting, stdin="Protein-H Protein-H")

    assert "of wt/conf.gro" in done.stderr and "4 runs together: wt (2) and mut (2)" in done.stderr
    assert_allclose(xvg_blocks("eigenval.xvg")[0][:60], xvg_blocks("theirs.xvg")[0][:60], rtol=1e-4)
    own, theirs = read_frames("eigenvec.trr").positions, read_frames("theirs.trr").positions
    assert_allclose(own[:2], theirs[:2], atol=1e-5)
    assert_allclose(np.abs(np.einsum("kia,kia->k", own[2:7], theirs[2:7])), 1, atol=1e-5)


def test_anaeig_projects_each_run_on_the_vectors_of_the_shared_atoms(cli, study, tmp_path):
    study["files.structure"][1] = write_variant(tmp_path / "mut/conf.gro", SHORTENED, first_number=-1)
    for name in ("mut/rep1", "mut/rep2"):
        write_run(tmp_path / name / "md.xtc", RUNS[name], SHORTENED)
    cli("covar", *flags(study), stdin="Backbone Backbone")

    assert (
        cli("anaeig", *flags(study), "-proj", "-last", 1, "-fitgroup", "auto", "-group", "auto").status == 0
    )

    frames = np.concatenate(fitted_runs(np.intersect1d(BACKBONE, SHORTENED)))
    expected = np.split((frames - frames.mean(axis=0)) @ components(frames)[1][0], ENDS)
    for block, own in zip(xvg_blocks("proj.xvg"), expected, strict=True):
        assert_allclose(block[:, 1], own, atol=2e-5)


def test_one_structure_is_not_taken_for_the_runs_of_another(cli, study):
    done = cli("covar", "-s", study["files.structure"][0], "-f", *study["files.trajectory"], stdin="3 3")
    assert (
        done.status == 1 and "mut/rep1" in done.stderr and "one structure for each system (-s)" in done.stderr
    )
    done = cli("covar", *flags(study)[:3], study["files.structure"][0], *flags(study)[3:], stdin="3 3")
    assert done.status == 1 and "3 structures (-s) for 4 runs of 2 systems" in done.stderr


def test_unrelated_molecules_are_not_paired(cli, study, model):
    structures = study["files.structure"][0], model.structure_file()
    structures[1].write_text(structures[1].read_text().replace("GLY", "CYS"))
    done = cli(
        "covar", "-s", *structures, "-f", study["files.trajectory"][0], model.trajectory_file(), stdin="3 3"
    )
    assert done.status == 1 and "have no chain in common" in done.stderr


def test_frames_are_coloured_by_system_or_by_run(study):
    expected = projected_runs()
    by_system = view("plane", study, tool=PCA)
    by_run = view("plane", study, dict(labelled(by_system.actions, "By run").changes), tool=PCA)
    renamed = view("plane", study, {"study.systems": ["a", "b", "b", "b"], "files.structure": [
        study["files.structure"][at] for at in (0, 0, 1, 1)
    ]}, tool=PCA)  # fmt: skip
    cloud = view("space", study, tool=PCA).figure.scene

    assert [(each.name, each.colour) for each in layers(by_system.figure, Curve)] == [("wt", 0), ("mut", 1)]
    assert_allclose(layers(by_system.figure, Curve)[1].x, np.concatenate(expected[2:])[:, 0], atol=1e-5)
    for curve, name, own in zip(layers(by_run.figure, Curve), RUNS, expected, strict=True):
        assert curve.name == name
        assert_allclose(np.column_stack([curve.x, curve.y]), own[:, :2], atol=1e-5)
    assert [(each.name, each.x.size) for each in layers(renamed.figure, Curve)] == [("a", 70), ("b", 232)]
    assert [cloud.categories[int(value)].name for value in cloud.values] == ["wt"] * 151 + ["mut"] * 151


def test_each_system_has_its_own_free_energy_on_one_grid(study):
    options = {"plane.style": "energy", "plane.bins": 6, "plane.smoothing": 0, "thermal.temperature": 350}
    figure, runs = view("plane", study, options, tool=PCA).figure, projected_runs()
    every = np.concatenate(runs)[:, :2]
    ranges = list(zip(every.min(axis=0), every.max(axis=0), strict=True))
    for panel, own in enumerate((runs[:2], runs[2:])):
        counts = np.histogram2d(*np.concatenate(own)[:, :2].T, 6, ranges)[0].T
        expected = constants.R * 0.35 * np.log(counts.max() / np.where(counts, counts, np.nan))
        assert_allclose(layers(figure, Heatmap, panel)[0].values, expected, atol=1e-6)


def test_a_click_finds_the_frame_of_its_own_run(study):
    changes = view("plane", study, tool=PCA).figure.panels[0].picker.changes(ENDS[1] + 12)
    report = view("molecule", study, changes, tool=PCA)
    assert headline(report, "Picked frame").value == "12 ps of mut/rep1"
    assert_allclose(report.figure.scene.frames[0].ravel(), fitted_runs()[2][12], atol=1e-5)


def test_the_cosine_content_is_that_of_each_run_about_its_mean(study):
    (table,) = view("cosine_content", study, tool=PCA).tables
    found = {(vector, name): content for vector, _, name, content in table.rows}
    for name, own in zip(RUNS, projected_runs(), strict=True):
        for number, values in enumerate((own - own.mean(axis=0)).T, 1):
            cosine = np.cos(np.linspace(0, number * np.pi, len(values)))
            expected = 2 * (cosine @ values) ** 2 / (len(values) * values @ values)
            assert_allclose(found[f"PC {number}", name], expected, atol=1e-5)


def test_the_matrix_compares_the_components_of_each_run(study):
    report = view("compare", study, {"vectors.last": 5}, tool=PCA)
    own = [components(frames)[1][:5] for frames in fitted_runs()]
    expected = np.array([[np.sqrt(np.sum((a @ b.T) ** 2) / 5) for b in own] for a in own])
    np.fill_diagonal(expected, np.nan)

    assert_allclose(layers(report.figure, Heatmap)[0].values, expected, atol=1e-5)
    assert headline(report, "Overlap between systems (RMSIP)").value == f"{expected[:2, 2:].mean():.3f}"
    pair = view("compare", study, {"vectors.last": 5, "pair.runs": [2, 4]}, tool=PCA)
    assert headline(pair, "Subspace overlap, RMSIP").value == f"{expected[1, 3]:.3f}"
    assert pair.figure.subtitle == "wt/rep2 against mut/rep2"


def test_the_permutation_test_counts_the_ways_to_regroup_the_runs():
    points = np.random.default_rng(0).normal(size=(6, 2))
    distances, systems = np.linalg.norm(points[:, None] - points, axis=2), np.repeat([0, 1], 3)

    def within(half):
        rest = tuple(set(range(6)) - set(half))
        return sum(distances[pair] for own in (half, rest) for pair in combinations(own, 2))

    closer = [within(half) <= within((0, 1, 2)) + 1e-12 for half in combinations(range(6), 3)]
    assert contrast_systems(distances, systems).p == pytest.approx(np.mean(closer))
    apart = contrast_systems(distances + 10 * (systems[:, None] != systems), systems)
    assert apart.p == apart.least_p == pytest.approx(2 / 20)
    assert contrast_systems(distances, np.arange(6)) is contrast_systems(distances, np.zeros(6)) is None


def test_equal_systems_are_seldom_called_different():
    random, systems = np.random.default_rng(1), np.repeat([0, 1], 5)
    studies = random.normal(size=(200, 10, 3))
    found = [contrast_systems(np.linalg.norm(each[:, None] - each, axis=2), systems).p for each in studies]
    assert np.mean(np.array(found) <= 0.05) <= 0.07


def test_leaving_out_a_system_takes_back_the_atoms_that_it_lacks(study):
    def trace(changes):
        return headline(
            view("spectrum", study | {"atoms.group": "Protein"}, changes, tool=PCA), "Total variance"
        )

    for left_out, atoms, runs in (("mut", np.arange(len(NAMES)), slice(2)), ("wt", TRUNCATED, slice(2, 4))):
        expected = np.concatenate(fitted_runs(atoms)[runs]).var(axis=0).sum()
        assert trace({"study.left_out": [left_out]}).value == f"{expected:.4g} nm²"


def test_adding_a_run_does_not_read_the_others_again(study, monkeypatch):
    cache, read, plain = Cache(), [], Trajectory.read
    view("plane", study, {"study.left_out": ["mut/rep2"]}, tool=PCA, cache=cache)

    def counted(self, frames, *rest):
        read.extend([self.path.parent] * len(frames))
        return plain(self, frames, *rest)

    monkeypatch.setattr(Trajectory, "read", counted)
    view("plane", study, tool=PCA, cache=cache)
    assert len(read) - read.count(study["files.trajectory"][3].parent) <= 3  # a frame to check the structure


def test_opened_runs_find_their_structures_and_survive_a_project(study, tmp_path):
    project, problems = open_files(Project(), study["files.trajectory"])
    save_project(project, tmp_path / "study.eigenscope")
    document = read_project(tmp_path / "study.eigenscope").document

    assert not problems
    assert [path.parent.name for path in document.settings.value("files.structure")] == ["wt"] * 2 + [
        "mut"
    ] * 2
    outline = PCA.outline(Context(document.settings))
    assert [run.label for run in outline.study.runs] == list(RUNS)
    assert outline.summary.endswith("302 frames in 4 runs of 2 systems")


def test_a_stored_project_with_one_path_keeps_its_second_run_out_of_the_components(study, tmp_path):
    save_project(Project((Document.new(PCA, {"atoms.group": "Backbone"}),)), tmp_path / "old.eigenscope")
    stored = json.loads((tmp_path / "old.eigenscope").read_text())
    stored["documents"][0]["options"] |= {
        "files.structure": "wt/conf.gro",
        "files.trajectory": "wt/rep1/md.xtc",
        "second.trajectory": "wt/rep2/md.xtc",
    }
    (tmp_path / "old.eigenscope").write_text(json.dumps(stored))

    report = PCA.report("plane", Context(read_project(tmp_path / "old.eigenscope").document.settings))

    first, second = fitted_runs()[:2]
    expected = (second - first.mean(axis=0)) @ components(first)[1][0]
    assert_allclose(layers(report.figure, Curve)[1].x, expected, atol=1e-5)


@pytest.mark.parametrize("key", ["compare", "cosine_content"])
def test_the_equivalent_commands_give_the_numbers_of_the_window(cli, study, monkeypatch, key):
    document = Document.new(PCA, study | {"atoms.group": "Protein-H", "study.left_out": ["wt/rep2"]}, key)
    monkeypatch.chdir(document.folder)
    for line in equivalent_command(document).splitlines():
        done = cli(*shlex.split(line)[1:])
    for each in PCA.report(key, Context(document.settings)).headlines:
        assert f"{each.name}: {each.value}" in done.stdout


def test_projections_as_series_compare_the_means_of_the_runs(cli, study, monkeypatch):
    document = Document.new(TOOLS["projections"], study | {"input.sets": ["PC 2"]}, "compare")
    means = [own[:, 1].mean() for own in projected_runs()]
    monkeypatch.chdir(document.folder)
    *writing, analysing = (shlex.split(line)[1:] for line in equivalent_command(document).splitlines())
    for words in writing:
        assert cli(*words).status == 0
    assert cli(*analysing, "-report", "report.json").status == 0

    (difference,) = json.loads(Path("report.json").read_text())["differences"]
    assert_allclose(abs(difference["difference"]), abs(np.mean(means[2:]) - np.mean(means[:2])), rtol=1e-4)
    assert_allclose(difference["p"], stats.ttest_ind(means[:2], means[2:], equal_var=False).pvalue, rtol=1e-3)
    report = document.tool.report("compare", Context(document.settings))
    assert any(f"p = {difference['p']:.2g}" in each.value + each.detail for each in report.headlines)


def test_the_runs_of_another_document_are_added_with_their_structure(study):
    project = Project()
    for paths in (study["files.trajectory"][2:], study["files.trajectory"][:2]):
        project = open_files(project, paths)[0]
    action = labelled(combinations_of(project), "Add")
    settings = project.document.changed(action.changes | {"atoms.group": "Backbone"}).settings
    curve = layers(PCA.report("plane", Context(settings)).figure, Curve)[1]
    assert_allclose(curve.x, np.concatenate(projected_runs()[2:])[:, 0], atol=1e-5)


def test_python_has_the_same(study):
    result = eigenscope.joint_pca(study["files.trajectory"], study["files.structure"], "Backbone")

    assert_allclose(
        result.vectors.eigenvalues[:9], components(np.concatenate(fitted_runs()))[0][:9], rtol=1e-5
    )
    for series, name, own in zip(result.projections([2]).sets, RUNS, projected_runs(), strict=True):
        assert (series.quantity, f"{series.system}/{series.run}") == ("PC 2", name)
        assert_allclose(series.y, own[:, 1], atol=1e-5)
    averages = [frames.mean(axis=0) for frames in fitted_runs()]
    assert_allclose(
        result.overlaps().rmsd[0, 3], np.sqrt(3 * np.mean((averages[0] - averages[3]) ** 2)), rtol=1e-5
    )
    with pytest.raises(InputError, match="-systems"):
        eigenscope.joint_pca(study["files.trajectory"], study["files.structure"], systems=["wt"])
