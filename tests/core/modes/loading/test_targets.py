"""Vector files without a reference structure: finding out what `covar` fitted on."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.options import Settings
from eigenscope.formats.molecular_files import read_structure, write_structure
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.comparing.second_vectors import load_two_sets
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.loading.outline import outline_modes
from eigenscope.modes.loading.projections import load_projections
from eigenscope.workspace.neighbours import files_beside
from support.commands import gmx
from support.eigenvectors import GRO, PEPTIDE, TPR, example_frames, write_frames


@pytest.fixture
def files(tmp_path):
    run = write_frames(tmp_path / "run.xtc", example_frames())
    return {"files.vectors": tmp_path / "eigenvec.trr", "files.structure": TPR, "files.trajectory": run}


def assert_own_run(context, **frames):
    """On the frames that made the vectors, a projection has mean 0 and its eigenvalue as variance."""
    context = context.changed({f"frames.{name}": value for name, value in frames.items()})
    projections = load_projections(context, range(1, 21))
    assert_allclose(projections.values.mean(axis=0), 0, atol=2e-5)
    assert_allclose(projections.values.var(axis=0), load_vectors(context).eigenvalues[:20], atol=2e-6)
    return projections.findings


@pytest.mark.parametrize(
    ("fit", "structure", "flags", "frames"),
    [
        ("Protein", TPR, "", {}),
        ("Protein-H", TPR, "-b 37", {"begin": 37}),
        ("Backbone", TPR, "-b 30 -dt 2", {"begin": 30, "interval": 2}),
        ("MainChain", TPR, "-e 80", {"end": 80}),
        ("Protein", GRO, "", {}),
    ],
)
def test_the_fit_group_of_gmx_covar_is_recovered(gromacs, tmp_path, files, fit, structure, flags, frames):
    gmx("covar", "-s", structure, "-f", "run.xtc", *flags.split(), cwd=tmp_path, stdin=f"{fit}\nC-alpha\n")
    (note,) = assert_own_run(Context(Settings(files | {"files.structure": structure})), **frames)
    assert note.level == "note"
    assert f" {fit} is used" in note.text


@pytest.fixture
def fitted_on_protein(cli, files):
    assert cli("covar", "-s", TPR, "-f", "run.xtc", stdin="Protein C-alpha").status == 0
    return Context(Settings(files))


def test_the_outline_leaves_the_search_to_the_views(fitted_on_protein):
    outline = outline_modes(fitted_on_protein)
    assert (outline.automatic["atoms.fit_group"], outline.findings) == ("By trial", ())
    assert_own_run(fitted_on_protein)


def test_another_run_cannot_tell_the_group_and_says_so(fitted_on_protein):
    other = fitted_on_protein.changed({"files.trajectory": PEPTIDE / "run2.xtc"})
    (warning,) = load_projections(other, [1]).findings
    assert warning.level == "warning"
    assert "C-alpha stands in" in warning.text


def test_a_second_run_is_fitted_as_the_first_one_showed(fitted_on_protein):
    context = fitted_on_protein.changed({"second.trajectory": PEPTIDE / "run2.xtc"})
    guessed = context.changed({"files.trajectory": PEPTIDE / "run2.xtc"})
    told = context.changed({"atoms.fit_group": "Protein"})
    for load in (
        lambda each: load_projections(each, [1], second=True).values[-1501:],  # those of run 2
        lambda each: load_two_sets(each).second.average,
    ):
        assert np.abs(load(guessed) - load(told)).max() > 0.01  # and now it is in the cache
        assert_allclose(load(context), load(told), atol=1e-9)


def test_a_structure_that_covar_did_not_have_is_noticed_and_not_offered(cli, tmp_path, files):
    start = read_structure(GRO)
    write_structure(tmp_path / "run.gro", replace(start, positions=example_frames()[50]), title="later")
    shutil.copy(GRO, tmp_path / "start.gro")
    assert cli("covar", "-s", "start.gro", "-f", "run.xtc", stdin="C-alpha Backbone").status == 0

    assert not outline_modes(Context(Settings(files))).findings  # the tpr has the same positions
    (warning,) = outline_modes(Context(Settings(files | {"files.structure": tmp_path / "run.gro"}))).findings
    assert "fitted to another structure" in warning.text
    assert files_beside(tmp_path / "eigenvec.trr")["files.structure"].name == "start.gro"
