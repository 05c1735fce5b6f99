"""Measurements against gmx, mdtraj and numpy, on the example runs and on a real protein."""

import json
import shlex
import shutil
from pathlib import Path

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose

import eigenscope
from eigenscope.base.cache import Cache
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.measurements import runs as measuring
from eigenscope.workspace.command_line import equivalent_command
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES
from support.commands import gmx

PEPTIDE, STUDY = EXAMPLES / "peptide", EXAMPLES / "study"
RUN = ["-s", PEPTIDE / "topol.tpr", "-f", PEPTIDE / "run1.xtc"]
RUNS = [STUDY / system / f"rep{number}" for system in ("wt", "K8A") for number in (1, 2, 3)]
TOOL = TOOLS["measurements"]


def numbers(path):
    return np.loadtxt(path, comments=("#", "@"))


def document(runs, **values):
    files = {
        "files.trajectory": [each / "md.xtc" for each in runs],
        "files.structure": [each / "md.tpr" for each in runs],
    }
    return Document.new(TOOL, files | values)


def same_as_gmx(cli, folder, files, group, *words, theirs=None):
    (folder / "gmx").mkdir()
    for tool in ("rms", "gyrate", "rmsf"):
        own = [word for word in words if word != "-res" or tool == "rmsf"]
        gmx(tool, *(theirs or files), *own, cwd=folder / "gmx", stdin=f"{group}\n{group}\n")
    done = cli("measure", *files, "-fitgroup", group, "-group", group, "-rmsd", "-rg", "-rmsf", *words)
    assert done.status == 0, done.stderr
    for name in ("rmsd.xvg", "gyrate.xvg", "rmsf.xvg"):
        assert_allclose(numbers(name), numbers(folder / "gmx" / name), atol=1e-4, rtol=0)


@pytest.mark.parametrize(("group", "words"), [("C-alpha", ()), ("Protein", ("-res", "-b", 500, "-e", 2000))])
def test_the_three_files_equal_those_of_gmx(gromacs, cli, tmp_path, group, words):
    same_as_gmx(cli, tmp_path, RUN, group, *words)


def test_a_protein_that_the_box_cuts_gives_gmxs_numbers(gromacs, cli, tmp_path, field):
    files = ["-s", field / "molecules/adk_oplsaa.tpr", "-f", field / "molecules/adk_oplsaa.xtc"]
    assert cli("measure", *files, "-fitgroup", "Backbone", "-group", "Protein").status == 0
    for tool, name, answers in (("rms", "rmsd.xvg", "4 1"), ("gyrate", "gyrate.xvg", "1")):
        gmx(tool, *files, "-o", "theirs.xvg", cwd=tmp_path, stdin=answers + "\n")
        assert_allclose(numbers(name), numbers("theirs.xvg"), atol=1e-4, rtol=0)


def test_it_needs_no_tpr_for_that(gromacs, cli, tmp_path, field):
    tpr, gro, run = (field / f"molecules/adk_oplsaa.{suffix}" for suffix in ("tpr", "gro", "xtc"))
    # gmx rmsf would fit on the structure as the box has cut it, so gmx gets both files whole.
    for cut, whole in ((gro, "whole.gro"), (run, "whole.trr")):
        gmx("trjconv", "-s", tpr, "-f", cut, "-o", whole, "-pbc", "whole", cwd=tmp_path, stdin="Protein\n")
    theirs = ["-s", tmp_path / "whole.gro", "-f", tmp_path / "whole.trr"]
    same_as_gmx(cli, tmp_path, ["-s", gro, "-f", run, "-masses", "gmx"], "Backbone", theirs=theirs)


def test_the_groups_are_asked_for_as_gmx_rms_asks(gromacs, cli, tmp_path):
    gmx("rms", *RUN, "-o", "theirs.xvg", "-tu", "ns", cwd=tmp_path, stdin="4\n2\n")
    assert "Protein-H" in cli("measure", *RUN, "-rmsd", "-tu", "ns", stdin="4\n2\n").stdout
    assert_allclose(numbers("rmsd.xvg"), numbers("theirs.xvg"), atol=1e-4, rtol=0)
    assert not Path("gyrate.xvg").exists()


def test_distances_and_dihedrals_equal_those_of_mdtraj():
    frames = mdtraj.load(PEPTIDE / "run1.xtc", top=PEPTIDE / "peptide.gro")

    def atom(number, name):
        return frames.top.select(f"resSeq {number} and name {name}")[0]

    distances = ["1-10", "5:CD - 8:NZ", "resSeq 1 to 3 - resSeq 9"]
    dihedrals = ["phi 4", "psi 4", "omega 4", "chi1 3", "1 - 3 - 5 - 7"]
    data = eigenscope.measure(
        PEPTIDE / "run1.xtc", PEPTIDE / "topol.tpr", distances=distances, dihedrals=dihedrals
    )
    found = {series.name: series for series in data.sets}

    pairs = [(atom(1, "CA"), atom(10, "CA")), (atom(5, "CD"), atom(8, "NZ"))]
    assert_allclose(
        [found[name].y for name in distances[:2]], mdtraj.compute_distances(frames, pairs).T, atol=1e-5
    )
    first, second = (mdtraj.compute_center_of_mass(frames, each) for each in distances[2].split(" - "))
    assert_allclose(found[distances[2]].y, np.linalg.norm(second - first, axis=1), atol=1e-4)
    expected = [
        mdtraj.compute_phi(frames)[1][:, 2],
        mdtraj.compute_psi(frames)[1][:, 3],
        mdtraj.compute_omega(frames)[1][:, 2],
        mdtraj.compute_dihedrals(frames, [[atom(3, name) for name in ("N", "CA", "CB", "CG")]])[:, 0],
        mdtraj.compute_dihedrals(frames, [[atom(number, "CA") for number in (1, 3, 5, 7)]])[:, 0],
    ]
    for name, radians in zip(dihedrals, expected, strict=True):
        assert (found[name].kind, found[name].period) == ("angle", 360)
        assert_allclose((found[name].y - np.degrees(radians) + 180) % 360 - 180, 0, atol=0.05)


@pytest.mark.parametrize(
    ("flag", "text", "message"),
    [
        ("-distance", "5", "needs two ends"),
        ("-distance", "5 - 99", "no residue 99"),
        ("-distance", "5:XX - 6", "has no atom XX"),
        ("-distance", "5 - Ligand", "not the name of a group"),
        ("-dihedral", "phi 1", "at an end of its chain"),
        ("-dihedral", "psi 10", "at an end of its chain"),
        ("-dihedral", "chi1 4", "has no atom CG or"),
        ("-dihedral", "tau 4", "four atoms, or one of phi"),
    ],
)
def test_what_names_no_atoms_is_refused_with_its_text(cli, flag, text, message):
    done = cli("measure", *RUN, flag, text)
    assert done.status == 1 and f"“{text}” ({flag})" in done.stderr and message in done.stderr
    assert not list(Path().glob("*.xvg"))


def test_a_residue_number_that_two_chains_have_needs_its_chain(field):
    pdb = field / "molecules/1hvr.pdb"
    with pytest.raises(eigenscope.InputError, match="Name the chain"):
        eigenscope.measure(pdb, pdb, distances=["25 - 50"])
    lines = (
        line
        for line in pdb.read_text().splitlines()
        if line[:4] + line[12:16] + line[22:26] == "ATOM CA   25"
    )
    first, second = (np.array(line[30:54].split(), dtype=float) for line in lines)
    measured = eigenscope.measure(pdb, pdb, distances=["A:25 - B:25"]).sets[-1]
    assert measured.y == pytest.approx(np.linalg.norm(second - first) / 10, abs=1e-5)


def test_a_study_is_measured_run_by_run_as_gmx_measured_it():
    structures = [RUNS[0] / "md.tpr", RUNS[3] / "md.tpr"]
    data = eigenscope.measure([each / "md.xtc" for each in RUNS], structures, "Protein")
    radii = [series for series in data.sets if series.quantity == "Rg"]
    assert [(each.system, each.run) for each in radii] == [(each.parent.name, each.name) for each in RUNS]
    for series, folder in zip(radii, RUNS, strict=True):
        assert_allclose(series.y, numbers(folder / "gyrate.xvg")[:, 1], atol=1e-4, rtol=0)


def test_a_mutant_is_not_read_with_the_wild_types_structure():
    with pytest.raises(eigenscope.InputError, match="one structure for each system"):
        eigenscope.measure([RUNS[0] / "md.xtc", RUNS[3] / "md.xtc"], RUNS[0] / "md.tpr")


def test_each_run_is_read_once_whatever_is_added_or_shown(monkeypatch):
    read, measure, cache = [], measuring._measure, Cache()
    monkeypatch.setattr(measuring, "_measure", lambda context: read.append(context) or measure(context))
    for runs, values in (
        (RUNS[:1], {}),
        (RUNS[:4], {"measure.by_residue": False}),
        (RUNS[:4], {"input.sets": ["RMSD", "Rg"], "input.begin": 100.0}),
    ):
        TOOL.report("overview", Context(document(runs, **values).settings, cache))
        assert len(read) == len(runs)


def test_the_rmsf_follows_the_time_range():
    start = mdtraj.load(PEPTIDE / "peptide.gro")
    atoms = start.top.select("name CA")
    fitted = mdtraj.load(PEPTIDE / "run1.xtc", top=start.top, atom_indices=atoms)[500:].superpose(
        start.atom_slice(atoms)
    )
    rmsf = eigenscope.measure(PEPTIDE / "run1.xtc", PEPTIDE / "topol.tpr", begin=1000).sets[2]
    assert (rmsf.kind, rmsf.x.tolist()) == ("curve", list(range(1, 11)))
    assert_allclose(rmsf.y, np.sqrt(fitted.xyz.var(axis=0).sum(axis=1)), atol=1e-4)


@pytest.mark.parametrize(("count", "sets"), [(1, [2, 4]), (6, ["Rg", "2 - 9"]), (4, [2, 6, 10, 14])])
def test_the_commands_of_the_window_give_its_means(cli, tmp_path, count, sets):
    shutil.copytree(STUDY, tmp_path / "study")
    runs = [tmp_path / each.relative_to(EXAMPLES) for each in RUNS[:count]]
    shown = document(runs, **{"input.sets": sets, "input.begin": 200.0, "measure.distances": "2 - 9"})
    with pytest.MonkeyPatch.context() as patch:
        change_folder, *lines = equivalent_command(shown, with_folder=True).splitlines()
        patch.chdir(shlex.split(change_folder)[1])
        for line in lines:
            done = cli(*shlex.split(line)[1:])
            assert done.status == 0, (line, done.stderr)
        written = json.loads(Path("report.json").read_text())["sets"]
    table = next(
        each for each in TOOL.report("overview", Context(shown.settings)).tables if each.title == "Statistics"
    )
    assert_allclose(sorted(each["mean"] for each in written), sorted(row[3] for row in table.rows), rtol=1e-6)


def test_a_click_on_the_landscape_finds_the_frame_of_that_run(tmp_path):
    picked = {"landscape.picked_time": 300.0, "landscape.picked_run": "K8A/rep2", "atoms.group": "Protein"}
    report = TOOL.report("landscape", Context(document(RUNS, **picked).settings))
    report.exports[0].write(tmp_path / "frame.pdb", eigenscope.Progress())

    saved = mdtraj.load(tmp_path / "frame.pdb")
    run = mdtraj.load(RUNS[4] / "md.xtc", top=saved.top)
    deviations = mdtraj.rmsd(run, saved)
    assert run.time[deviations.argmin()] == 300 and deviations.min() < 2e-3
    assert [each.title for each in report.companions] == ["K8A/rep2 at 300 ps"]
