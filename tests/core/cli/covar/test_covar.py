"""`eigenscope covar`, against the definition worked out with SciPy."""

from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.modes.numerics import covariance_sums
from support.commands import xvg_blocks
from support.eigenvectors import (
    BACKBONE,
    C_ALPHA,
    GRO,
    MASSES,
    NAMES,
    TPR,
    example_frames,
    fitted,
    numbers_after,
    read_frames,
    split_by_box,
    write_frames,
)


@pytest.fixture
def covar(cli, tmp_path):
    write_frames(tmp_path / "traj.trr", example_frames())

    def run(*words, stdin="4 4", status=0, structure=TPR):
        done = cli("covar", "-s", structure, *words, stdin=stdin)
        assert done.status == status, done.stderr
        return done

    return run


def eigenvalues(path="eigenval.xvg"):
    return xvg_blocks(path)[0][:, 1]


@pytest.mark.parametrize(
    ("flags", "answers", "fit", "weighted_fit"),
    [
        ("", "4 4", BACKBONE, False),
        ("-mwa", "4 4", BACKBONE, True),
        ("-ref", "4 4", BACKBONE, False),
        ("", "1 4", np.arange(len(NAMES)), True),
        ("-ref -mwa", "3 4", C_ALPHA, True),
        ("-nofit", "4", None, False),
    ],
)
def test_the_matrix_is_the_mean_product_of_the_deviations(covar, flags, answers, fit, weighted_fit):
    start = np.array([line[20:44].split() for line in GRO.read_text().splitlines()[2:-1]], dtype=float)
    frames = example_frames()[:, BACKBONE]
    if fit is not None:
        weights = MASSES[fit] if weighted_fit else np.ones(len(fit))
        start -= np.average(start[fit], axis=0, weights=weights)
        frames = fitted(example_frames()[:, fit], start[fit], weights, frames)
    centre = start[BACKBONE] if "-ref" in flags else frames.mean(axis=0)
    scales = np.sqrt(MASSES[BACKBONE, None]) if "-mwa" in flags else 1
    deviations = ((frames - centre) * scales).reshape(len(frames), -1)
    expected = deviations.T @ deviations / len(frames)

    done = covar(*flags.split(), "-ascii", "-av", "average.g96", stdin=answers, structure=GRO)

    tolerance = 5e-4 * expected.max()  # AMBER's masses have four digits
    assert_allclose(np.loadtxt("covar.dat").reshape(90, 90), expected, atol=tolerance)
    assert_allclose(eigenvalues(), np.linalg.eigvalsh(expected)[::-1], rtol=5e-4, atol=tolerance)
    assert numbers_after("covariance matrix:", done.stderr)[0] == pytest.approx(np.trace(expected), rel=5e-4)
    mean = [line.split()[-3:] for line in Path("average.g96").read_text().splitlines() if len(line) == 69]
    assert_allclose(np.array(mean, dtype=float), frames.mean(axis=0), atol=1e-4)
    assert "Backbone, 30 atoms" in Path("covar.log").read_text()


def test_no_more_vectors_are_written_than_there_are_coordinates(covar):
    assert "only 30 vectors" in covar("-last", 60, stdin="3 3").stderr
    assert len(eigenvalues()) == 30
    assert read_frames("eigenvec.trr").steps.tolist() == list(range(-1, 31))


def test_a_cut_list_keeps_its_total_variance(cli, covar):
    covar("-o", "all.xvg")
    covar("-last", 3)
    cli("anaeig", "-eig", "-spectrum")
    assert_allclose(
        xvg_blocks("spectrum.xvg")[-1][-1, -1], 100 * eigenvalues().sum() / eigenvalues("all.xvg").sum()
    )


def test_split_molecules_are_made_whole_unless_that_is_turned_off(covar):
    write_frames("split.trr", split_by_box(example_frames()))
    assert "Warning" not in covar("-o", "whole.xvg", structure=GRO).stderr
    covar("-o", "whole.xvg")
    assert "Warning" not in covar("-f", "split.trr").stderr
    assert_allclose(eigenvalues(), eigenvalues("whole.xvg"), atol=1e-7)
    assert "made whole in 151 of 151 frames" in covar("-f", "split.trr", structure=GRO).stderr
    assert_allclose(eigenvalues(), eigenvalues("whole.xvg"), atol=1e-5)  # the gro file is rounded
    assert "Make them whole (-pbc)" in covar("-f", "split.trr", "-nopbc").stderr
    assert eigenvalues()[0] > 10 * eigenvalues("whole.xvg")[0]


def test_the_source_of_the_masses_scales_a_weighted_analysis(covar):
    for source, structure, carbon in (("elements", TPR, 12.011), ("gmx", GRO, 13.019)):
        covar("-mwa", "-masses", source, "-nofit", stdin="3", structure=structure)
        assert eigenvalues().sum() == pytest.approx(
            carbon * example_frames()[:, C_ALPHA].var(axis=0).sum(), rel=4e-5
        )


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-e 0", "at least 2 frames"),
        ("-f still.trr", "do not move"),
        ("-f absent.xtc", "absent.xtc"),
        ("-v out.tng", ".trr only"),
        ("-v traj.trr", "is an input"),
        ("-fitgroup two -n", "at least 3 atoms"),
        ("-last 0", "-last"),
    ],
)
def test_what_cannot_be_done_is_refused(covar, words, message):
    write_frames("still.trr", example_frames()[[0, 0, 0]])
    Path("index.ndx").write_text("[ two ]\n1 2\n")
    assert message in covar(*words.split(), status=1).stderr.splitlines()[-1]
    assert not Path("eigenval.xvg").exists()


def test_a_matrix_past_the_limit_is_refused_unless_there_are_few_frames(covar, monkeypatch):
    monkeypatch.setattr(covariance_sums, "LARGEST_MATRIX", 50)
    assert "the limit is 50" in covar(status=1).stderr
    covar("-skip", 4)
    assert len(eigenvalues()) == 37


@pytest.mark.parametrize(
    ("words", "answers", "noted"),
    [("", "4 4", False), ("-mwa", "4 4", True), ("", "1 3", True), ("-mwa -masses gmx", "4 4", False)],
)
def test_masses_that_differ_from_those_of_gmx_are_noted_where_they_matter(covar, words, answers, noted):
    assert ("-masses gmx" in covar(*words.split(), stdin=answers, structure=GRO).stderr) == noted


def test_the_figure_is_the_spectrum(covar):
    covar("-figure", "svg")
    assert "Cumulative variance" in Path("eigenval.svg").read_text()
