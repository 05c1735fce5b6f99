"""Both commands beside GROMACS, on a trajectory whose every frame is split across a triclinic box."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
from numpy.testing import assert_allclose

from support.commands import gmx, xvg_blocks
from support.eigenvectors import (
    GRO,
    TPR,
    example_frames,
    numbers_after,
    pdb_models,
    read_frames,
    split_by_box,
    write_frames,
    xpm_matrix,
)

CASES = {
    "plain": ("4 4", ()),
    "mass weighted": ("2 2", ("-mwa",)),
    "no fit": ("3", ("-nofit",)),
    "about the structure": ("4 4", ("-ref",)),
    "unequal groups": ("3 4", ()),
}
COVAR_ONLY = {
    "fit with mixed masses": ("1 3", ("-ref",)),
    "not made whole": ("3", ("-nopbc", "-nofit", "-ref")),
    "some frames and vectors": ("4 4", ("-b", 0.02, "-e", 0.12, "-dt", 0.002, "-tu", "ns", "-last", 7)),
}


class Case(NamedTuple):
    folder: Path  # holds what gmx covar wrote
    answers: str
    flags: tuple
    inputs: tuple


@pytest.fixture(scope="module")
def made_by_gmx(gromacs, tmp_path_factory):
    runs = tmp_path_factory.mktemp("runs")
    for run in (1, 2):
        write_frames(runs / f"{run}.trr", split_by_box(example_frames(run)))
    cases = {}

    def make(name):
        if name not in cases:
            answers, flags = (CASES | COVAR_ONLY)[name]
            folder, inputs = tmp_path_factory.mktemp("gmx"), ("-s", TPR, "-f", runs / "1.trr")
            second = ("-s", TPR, "-f", runs / "2.trr", "-v", "second.trr")
            gmx("covar", *second, *flags, cwd=folder, stdin=answers)
            gmx("covar", *inputs, *flags, "-ascii", cwd=folder, stdin=answers)
            cases[name] = Case(folder, answers, flags, inputs)
        return cases[name]

    return make


def same_blocks(own, theirs, tolerance=1e-4):
    own, theirs = xvg_blocks(own), xvg_blocks(theirs)
    assert len(own) == len(theirs) > 0
    for mine, expected in zip(own, theirs, strict=True):
        assert_allclose(mine, expected, rtol=0, atol=tolerance)


def labels(path):
    lines = Path(path).read_text().splitlines()
    return [line.split() for line in lines if re.match(r'@.*"|@ with|&', line)]


@pytest.mark.parametrize("name", CASES | COVAR_ONLY)
def test_covar_writes_the_files_of_gmx(cli, made_by_gmx, name):
    case = made_by_gmx(name)
    assert cli("covar", *case.inputs, *case.flags, stdin=case.answers).status == 0

    own, theirs = read_frames("eigenvec.trr"), read_frames(case.folder / "eigenvec.trr")
    assert own.steps.tolist() == theirs.steps.tolist()
    assert own.lambdas.tolist() == theirs.lambdas.tolist()
    first = own.steps.tolist().index(1)
    assert_allclose(own.times, theirs.times, rtol=0, atol=1e-6 * theirs.times[first])
    start = int(own.lambdas[0] == -1)  # without a fit, the reference frame means nothing
    assert_allclose(own.positions[start:first], theirs.positions[start:first], rtol=0, atol=1e-5)
    for mine, expected in zip(own.positions[first:][:5], theirs.positions[first:], strict=False):
        assert_allclose(mine * np.sign(np.vdot(mine, expected)), expected, rtol=0, atol=1e-4)
    same_blocks("eigenval.xvg", case.folder / "eigenval.xvg", 1e-5 * theirs.times[first])
    assert labels("eigenval.xvg") == labels(case.folder / "eigenval.xvg")
    assert_allclose(pdb_models("average.pdb"), pdb_models(case.folder / "average.pdb"), rtol=0, atol=1.01e-4)


@pytest.mark.parametrize("name", ["plain", "mass weighted", "about the structure"])
def test_covar_writes_the_matrix_of_gmx(cli, made_by_gmx, name):
    case = made_by_gmx(name)
    cli("covar", *case.inputs, *case.flags, "-ascii", "-xpm", "-xpma", stdin=case.answers)

    expected = np.loadtxt(case.folder / "covar.dat")
    assert_allclose(np.loadtxt("covar.dat"), expected, rtol=1e-5, atol=1e-6 * expected.max())
    atoms = round(expected.size**0.5 / 3)
    by_atom = np.einsum("iaja->ij", expected.reshape(atoms, 3, atoms, 3))
    for file, matrix in (("covar.xpm", expected.reshape(3 * atoms, -1)), ("covara.xpm", by_atom)):
        assert_allclose(xpm_matrix(file)[0], matrix, rtol=5e-3, atol=np.abs(matrix).max() / 80)
        gmx("xpm2ps", "-f", file, cwd=".")


@pytest.mark.parametrize("name", CASES)
def test_anaeig_writes_the_outputs_of_gmx(cli, made_by_gmx, name):
    case = made_by_gmx(name)
    words = (
        "anaeig",
        "-v",
        case.folder / "eigenvec.trr",
        *case.inputs,
        "-first",
        1,
        "-last",
        3,
        "-nframes",
        4,
    )
    words += (
        "-comp",
        "-rmsf",
        "-proj",
        "-2d",
        "-3d",
        "points.g96",
        "-filt",
        "filtered.trr",
        "-extr",
        "ends.trr",
    )
    theirs = gmx(*words, cwd=case.folder, stdin=case.answers)
    own = cli(*words, stdin=case.answers)

    assert own.status == 0
    assert not own.input_warnings
    asked = [
        [line for line in text.splitlines() if line.startswith("Select")]
        for text in (own.stdout, theirs.stdout)
    ]
    assert asked[0] == asked[1]
    for file in ("eigcomp.xvg", "eigrmsf.xvg", "proj.xvg", "2dproj.xvg"):
        same_blocks(file, case.folder / file)
        assert labels(file) == labels(case.folder / file)
    for file in ("filtered.trr", "ends1.trr", "ends2.trr", "ends3.trr"):
        mine, expected = read_frames(file), read_frames(case.folder / file)
        assert_allclose(mine.positions, expected.positions, rtol=0, atol=1e-4)
        assert_allclose(mine.times, expected.times)
        assert_allclose(mine.boxes, expected.boxes, atol=1e-6)
    points = [
        re.findall(r"^.{24}(.{15})(.{15})(.{15})$", (folder / "points.g96").read_text(), re.M)
        for folder in (Path(), case.folder)
    ]
    assert len(points[0]) == 151
    assert_allclose(*np.array(points, dtype=float), rtol=0, atol=1e-4)
    tables = [
        re.search(r"eigenvector +Minimum.*?\nWriting", text, re.S)[0].splitlines()
        for text in (own.stderr, theirs.stderr)
    ]
    assert tables[0][:2] == tables[1][:2]
    assert_allclose(*(np.loadtxt(table[2:-1]) for table in tables), rtol=0, atol=1e-4)


@pytest.mark.parametrize("name", CASES)
@pytest.mark.parametrize("choice", [(), ("-first", 2, "-last", 6)])
def test_anaeig_compares_runs_as_gmx_does(cli, made_by_gmx, name, choice):
    case = made_by_gmx(name)
    words = (
        "anaeig",
        "-v",
        case.folder / "eigenvec.trr",
        "-v2",
        case.folder / "second.trr",
        "-over",
        "-inpr",
        *choice,
    )
    theirs, own = gmx(*words, cwd=case.folder), cli(*words)

    same_blocks("overlap.xvg", case.folder / "overlap.xvg", 5.1e-4)
    assert labels("overlap.xvg") == labels(case.folder / "overlap.xvg")
    (mine, *axes), (expected, *expected_axes) = (
        xpm_matrix("inprod.xpm"),
        xpm_matrix(case.folder / "inprod.xpm"),
    )
    assert axes == expected_axes
    assert_allclose(mine, expected, atol=1e-3)
    as_gmx = own.stdout[own.stdout.index("Will compare") : own.stdout.index("\nCompared:")]
    assert as_gmx == theirs.stdout[theirs.stdout.index("Will compare") :]
    rmsd, too_small = (numbers_after("structures:", done.stdout)[0] for done in (own, theirs))
    assert rmsd == pytest.approx(3**0.5 * too_small, abs=1.4e-3)


@pytest.mark.parametrize("name", CASES)
def test_gmx_projects_on_the_vectors_that_covar_writes(cli, made_by_gmx, name):
    case = made_by_gmx(name)
    cli("covar", *case.inputs, *case.flags, stdin=case.answers)
    words = ("anaeig", *case.inputs, "-eig", "-last", 4)
    gmx(*words, "-proj", "theirs.xvg", cwd=".", stdin=case.answers, program="gmx")
    cli(*words, "-proj", stdin=case.answers)

    same_blocks("proj.xvg", "theirs.xvg")
    mean_squares = [np.mean(block[:, 1] ** 2) for block in xvg_blocks("theirs.xvg")]
    assert_allclose(mean_squares, xvg_blocks("eigenval.xvg")[0][:4, 1], rtol=1e-4)


@pytest.mark.parametrize(
    ("flags", "typed"),
    [
        (("-b", 20, "-e", 100, "-dt", 4, "-skip", 3, "-last", 2), ""),
        (("-tu", "fs", "-b", 20000, "-last", 2), ""),
        (("-e", 0, "-last", 2), ""),
        (("-first", -1), "5 2 5 7 0"),
        (("-xvg", "none", "-last", 2), ""),
        (("-xvg", "xmgr", "-last", 2), ""),
    ],
)
def test_frames_and_vectors_are_chosen_as_by_gmx(cli, made_by_gmx, flags, typed):
    case = made_by_gmx("plain")
    words = ("anaeig", "-v", case.folder / "eigenvec.trr", *case.inputs, "-proj", "-2d", *flags)
    gmx(*words, cwd=case.folder, stdin=f"backbone Backb {typed}")
    assert cli(*words, stdin=f"backbone Backb {typed}").status == 0

    for file in ("proj.xvg", "2dproj.xvg"):
        same_blocks(file, case.folder / file)
        assert labels(file) == labels(case.folder / file)


@pytest.mark.parametrize("others", [(), ("-proj",)])
def test_restarts_are_split_as_by_gmx(cli, made_by_gmx, tmp_path, others):
    case = made_by_gmx("plain")
    joined = write_frames(tmp_path / "joined.trr", example_frames()[:12], np.arange(12) % 5)
    words = (
        "anaeig",
        "-v",
        case.folder / "eigenvec.trr",
        "-s",
        TPR,
        "-f",
        joined,
        "-split",
        "-2d",
        "-3d",
        "-last",
        6,
    )
    gmx(*words, *others, cwd=case.folder, stdin="4 4")
    cli(*words, *others, stdin="4 4")

    for file in ("2dproj.xvg", *("proj.xvg",) * len(others)):
        same_blocks(file, case.folder / file)
    own, theirs = (path.read_text().splitlines() for path in (Path("3dproj.pdb"), case.folder / "3dproj.pdb"))
    assert [line[:26].rstrip() for line in own] == [line[:26].rstrip() for line in theirs]
    assert own[0].rstrip() == theirs[0].rstrip()
    assert_allclose(pdb_models("3dproj.pdb"), pdb_models(case.folder / "3dproj.pdb"), rtol=0, atol=1.01e-4)
    fourth = [[float(line[60:66]) for line in lines if line.startswith("ATOM")] for lines in (own, theirs)]
    assert_allclose(*fourth, rtol=0, atol=0.0101)


@pytest.mark.parametrize("answers", ["1 1", "3 3"])
def test_vectors_that_gmx_made_without_a_tpr_need_its_guessed_masses(cli, gromacs, tmp_path, answers):
    inputs = ("-s", GRO, "-f", write_frames(tmp_path / "run.trr", example_frames()))
    gmx("covar", *inputs, "-mwa", "-last", 2, cwd=".", stdin=answers)
    gmx("anaeig", *inputs, "-proj", "theirs.xvg", cwd=".", stdin=answers)

    assert "-masses gmx" in cli("anaeig", *inputs, "-proj", stdin=answers).stderr
    assert not cli("anaeig", *inputs, "-proj", "-masses", "gmx", stdin=answers).input_warnings
    same_blocks("proj.xvg", "theirs.xvg")
