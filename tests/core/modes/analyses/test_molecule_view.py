"""The Molecule tab's drawing, colours and arrows, and the files that show its motion."""

import json
import os
import shutil
import subprocess
from pathlib import Path

import mdtraj
import numpy as np
import pytest
from MDAnalysis import Universe
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, ImageSequence

from eigenscope.base.progress import NO_PROGRESS
from eigenscope.figures.camera import Camera
from eigenscope.figures.print_style import PrintStyle
from eigenscope.figures.rendering.view import arrow_atoms, rotation_of, stick_atoms
from eigenscope.formats.frames import Frames
from eigenscope.formats.molecular_files import write_structure, write_trajectory
from eigenscope.modes.tool import PCA
from eigenscope.molecules.structure import build_structure
from support.proteins import chains, helix, swinging
from support.views import PEPTIDE, labelled, view

# Two helices and a ligand of two atoms. Atom i moves by i/100 nm along x from one extreme to the other.
COMPLEX = build_structure(
    [*40 * ["CA"], "C1", "C2"],
    [*40 * ["ALA"], "LIG", "LIG"],
    [*range(1, 21), *range(11, 31), 900, 900],
    np.vstack((helix(20), helix(20) + np.array([0, 1, 0]), [[0.5, 0.5, 1], [0.5, 0.5, 1.15]])) + 2,
    chains=[*20 * "A", *22 * "B"],
)
DISTANCES = np.arange(42) / 100
MOVES = np.outer(DISTANCES, [1, 0, 0])
PEPTIDE_RUN = {"files.structure": PEPTIDE / "topol.tpr", "files.trajectory": PEPTIDE / "run1.xtc"}


@pytest.fixture
def run(tmp_path):
    frames = COMPLEX.positions + np.linspace(-0.5, 0.5, 5)[:, None, None] * MOVES
    write_structure(tmp_path / "complex.pdb", COMPLEX, title="complex")
    write_trajectory(tmp_path / "run.trr", COMPLEX, [Frames(np.arange(5.0), frames, np.zeros((5, 3, 3)))])
    files = {"files.structure": tmp_path / "complex.pdb", "files.trajectory": tmp_path / "run.trr"}
    return files | {"atoms.group": "System", "covariance.fit": False}


def molecule(run, **options):
    return view("molecule", run, {f"molecule.{key}": value for key, value in options.items()}, tool=PCA)


def test_a_protein_is_a_cartoon_and_its_ligand_sticks(run):
    scene = molecule(run).figure.scene
    assert_array_equal(stick_atoms(scene), [40, 41])
    assert [scene.names[atom] for atom in (0, 20, 41)] == [
        "ALA 1 in chain A",
        "ALA 11 in chain B",
        "C2 of LIG 900 in chain B",
    ]
    assert molecule(run, drawing="sticks").figure.scene.backbone is None


@pytest.mark.parametrize(("group", "drawing"), [("C-alpha", "Cartoon"), ("Protein", "Sticks")])
def test_a_short_peptide_is_sticks_only_if_it_has_bonds_to_show(group, drawing):
    report = molecule(PEPTIDE_RUN | {"atoms.group": group, "frames.end": 50})
    assert report.automatic["molecule.drawing"] == drawing


def test_a_cartoon_that_cannot_be_drawn_is_explained():
    report = molecule(PEPTIDE_RUN | {"atoms.group": "SideChain", "frames.end": 50}, drawing="cartoon")
    assert any("needs the backbone" in finding.text for finding in report.findings)


def test_the_slider_runs_over_the_projection(run):
    scene, end = molecule(run).figure.scene, np.linalg.norm(MOVES) / 2
    assert [float(text.replace("−", "-")) for text in scene.swing] == pytest.approx([-end, end], abs=1e-3)
    assert (scene.captions[0], scene.captions[-1]) == (f"PC 1 = −{end:.3f} nm", f"PC 1 = {end:.3f} nm")


def test_colours(run):
    assert_allclose(molecule(run).figure.scene.values, DISTANCES, atol=1e-5)
    assert_array_equal(
        molecule(run, colour="residue").figure.scene.values, [*range(1, 21), *range(11, 31), np.nan, np.nan]
    )
    for colour, names in (
        ("chain", [*20 * ["Chain A"], *20 * ["Chain B"]]),
        ("structure", 2 * ["Loop", *18 * ["Helix"], "Loop"]),
    ):
        scene = molecule(run, colour=colour).figure.scene
        assert [scene.categories[int(value)].name for value in scene.values] == [*names, "Other", "Other"]


@pytest.mark.parametrize(("threshold", "first"), [(25, 11), (50, 21), (100, 41)])
def test_arrows_below_the_threshold_are_left_out(run, threshold, first):
    assert_array_equal(arrow_atoms(molecule(run, arrow_threshold=threshold).figure.scene), range(first, 42))


@pytest.mark.parametrize(("length", "scale"), [(0.02, 50), (0.8, 1), (4, 0.2)])
def test_the_longest_arrow_suits_the_molecule(length, scale):
    """The radius of gyration is 1.75 nm, which leaves 1.05 nm for an arrow."""
    assert swinging(chains(helix(40)), np.tile([length, 0, 0], (40, 1))).arrow_scale == pytest.approx(scale)


def test_the_figure_states_the_scale_of_its_arrows(run):
    assert molecule(run, arrow_scale=3).figure.subtitle.endswith("arrows × 3")
    assert "arrows" not in molecule(run, arrows=False).figure.subtitle


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(("motion", "share"), [("mode", 1), ("filtered", 0.125**0.5)])
def test_the_b_factors_are_the_motion_in_angstroms(run, tmp_path, motion, share):
    report = molecule(run | {"vectors.selection": (1,)}, motion=motion, colour="chain")
    labelled(report.exports, "Save motion").write(tmp_path / "motion.pdb", NO_PROGRESS)
    atoms = Universe(tmp_path / "motion.pdb").atoms
    assert_allclose(atoms.tempfactors, 10 * share * DISTANCES, atol=0.0051)
    assert_allclose(atoms.positions, 10 * COMPLEX.positions, atol=1e-3)
    assert list(atoms.chainIDs) == list(COMPLEX.chains)


def test_the_gif_swings_there_and_back_in_two_seconds(run, tmp_path):
    report = molecule(run)
    export = labelled(report.exports, "Save animation").as_seen(report.figure, PrintStyle(dpi=40))
    export.write(tmp_path / "mode.gif", NO_PROGRESS)
    with Image.open(tmp_path / "mode.gif") as gif:
        assert gif.info["loop"] == 0
        frames = [
            np.array(frame.convert("RGB"))
            for frame in ImageSequence.Iterator(gif)
            for _ in range(frame.info["duration"] // 50)
        ]
    assert len(frames) == 40
    assert_array_equal(frames[5], frames[15])
    assert (frames[10] != frames[30]).any(axis=2).mean() > 0.02


def test_the_command_line_writes_all_three(cli, run, tmp_path):
    files = "-s", run["files.structure"], "-f", run["files.trajectory"]
    assert cli("covar", *files, "-nofit", stdin="System\n").status == 0
    done = cli("anaeig", *files, "-gif", "-pml", "-bfac", stdin="System\n")
    assert done.status == 0, done.stderr
    assert (tmp_path / "animation.gif").read_bytes().startswith(b"GIF89a")
    assert "cmd.read_pdbstr" in (tmp_path / "mode.pml").read_text()
    assert_allclose(mdtraj.load("motion.pdb").xyz[0], COMPLEX.positions, atol=1e-4)


_ASK_PYMOL = """
import json
atoms = []
cmd.iterate("mode", "atoms.append((rank, ss, b, cartoon, segi))", space={"atoms": atoms})
answer = dict(
    atoms=atoms,
    ends=[cmd.get_coords("mode", state).tolist() for state in (1, cmd.count_states("mode"))],
    shown=[cmd.count_atoms("rep " + each) for each in ("cartoon", "sticks")],
    bonds=[bond.index for bond in cmd.get_model("rep sticks").bond],
    view=cmd.get_view(),
    objects=cmd.get_names("all"),
)
with open("answer.json", "w") as file:
    json.dump(answer, file)
"""


def test_pymol_shows_the_same_swing_from_the_same_side(run, tmp_path):
    if not (pymol := shutil.which("pymol")):
        pytest.skip("PyMOL is not installed")
    report, camera = molecule(run), Camera(20, 40, roll=10)
    export = labelled(report.exports, "Save PyMOL").as_seen(report.figure, PrintStyle(camera=camera))
    export.write(tmp_path / "mode.pml", NO_PROGRESS)
    (tmp_path / "ask.py").write_text(_ASK_PYMOL)
    # Its launcher takes the first Python on the path, which must be the one that it was installed for.
    path = os.pathsep.join((str(Path(pymol).parent), os.defpath))
    subprocess.run([pymol, "-cqk", "mode.pml", "ask.py"], cwd=tmp_path, env={"PATH": path}, check=True)

    answer = json.loads((tmp_path / "answer.json").read_text())
    ranks, kinds, b_factors, shapes, segments = map(np.array, zip(*answer["atoms"], strict=True))
    low, high = sorted(answer["ends"], key=np.sum)
    assert_allclose(low, 10 * (COMPLEX.positions - MOVES / 2)[ranks], atol=2e-3)
    assert_allclose(high, 10 * (COMPLEX.positions + MOVES / 2)[ranks], atol=2e-3)
    assert_allclose(b_factors, 10 * DISTANCES[ranks], atol=0.0051)
    assert "".join(kinds[np.argsort(ranks)]) == 2 * f"L{18 * 'H'}L" + "LL"
    assert set(shapes[kinds == "H"]) == {3}  # an oval ribbon; left to itself, PyMOL draws a trace as a tube
    assert list(segments[np.argsort(ranks)][:40]) == 20 * ["1"] + 20 * ["2"]
    assert (answer["shown"], answer["bonds"]) == ([40, 2], [[0, 1]])
    assert answer["objects"] == ["mode", "mode_arrows"]
    turn = np.reshape(answer["view"][:9], (3, 3)).T
    assert_allclose(turn, rotation_of(report.figure.scene, camera), atol=1e-4)
