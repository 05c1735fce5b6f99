"""What the periodic box does to frames is repaired, and every view that uses them says so."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation

import eigenscope
from eigenscope.base.options import Settings
from eigenscope.formats.molecular_files import read_structure, write_structure
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.inputs import load_components
from eigenscope.modes.tool import MODES, PCA
from eigenscope.molecules.structure import build_structure
from support.commands import gmx
from support.eigenvectors import (
    DODECAHEDRON,
    GRO,
    RUN,
    TPR,
    VECTORS,
    example_frames,
    numbers_after,
    read_frames,
    split_by_box,
    write_frames,
)

A, B, C = DODECAHEDRON


def rods(folder, *starts, shifts=0, box=DODECAHEDRON):
    """A gro file of chains of three C-alpha atoms that start there, and their positions."""
    positions = np.concatenate([np.add(start, [[0, 0, 0], [0.3, 0.2, 0], [0.6, 0, 0.1]]) for start in starts])
    count = len(positions)
    structure = build_structure(
        ["CA"] * count, ["ALA"] * count, np.arange(count), positions + shifts, box=box
    )
    write_structure(folder / "rods.gro", structure, title="")
    return folder / "rods.gro", positions


def read(folder, structure, frames, group="System", box=DODECAHEDRON):
    found = eigenscope.read_frames(write_frames(folder / "run.trr", frames, box=box), structure, group)
    return found, [(each.level, each.text) for each in found.findings]


SECOND = np.repeat([0, 1], 3)[:, None]


@pytest.mark.parametrize("shift", [A, -B, C, C - A, B - C, C - A - B, 3 * A + B])
def test_a_chain_in_any_periodic_image_is_brought_back(tmp_path, shift):
    structure, dimer = rods(tmp_path, (0, 0, 0), (0, 0.7, 0))
    found, said = read(tmp_path, structure, [dimer, dimer + SECOND * shift])
    assert_allclose(found.positions, [dimer, dimer], atol=1e-5)
    assert said == [
        ("note", "Across the periodic box, chain B had to be brought back in 1 of 2 frames of run.trr.")
    ]


def test_a_structure_with_its_chains_apart_is_put_together_too(tmp_path):
    structure, dimer = rods(tmp_path, (0, 0, 0), (0, 0.7, 0), shifts=SECOND * B)
    found, said = read(tmp_path, structure, [dimer])
    assert_allclose([found.reference, found.positions[0]], [dimer, dimer], atol=1e-5)
    assert said == [("note", "In the structure, chain B had to be brought back across the periodic box.")]


@pytest.mark.parametrize(("group", "atoms"), [("System", range(9)), ("chain A C", [0, 1, 2, 6, 7, 8])])
def test_a_tumbling_complex_longer_than_half_the_box_stays_together(tmp_path, group, atoms):
    structure, rod = rods(tmp_path, (0, 0, 0), (1.3, 0, 0), (2.6, 0, 0))
    frames = np.array([turn.apply(rod) for turn in Rotation.random(20, rng=1)])
    shifts = np.random.default_rng(1).integers(-1, 2, (20, 9, 3)) * (np.arange(9) > 0)[:, None]
    found, said = read(tmp_path, structure, frames + shifts @ DODECAHEDRON, group)
    assert_allclose(found.positions, frames[:, atoms], atol=1e-5)
    assert [level for level, _ in said] == ["note"]


def test_a_molecule_that_leaves_is_reported(tmp_path):
    structure, dimer = rods(tmp_path, (0, 0, 0), (0, 0.7, 0), box=8 * np.eye(3))
    frames = [dimer + SECOND * [0, far, 0] for far in (0, 0.3, 2, 3)]
    found, ((level, text),) = read(tmp_path, structure, frames, box=8 * np.eye(3))
    assert_allclose(found.positions, frames, atol=1e-5)
    assert level == "warning" and "comes apart in 2 of 4 frames of run.trr: chain B" in text


def test_nopbc_touches_nothing_and_warns(tmp_path):
    structure, dimer = rods(tmp_path, (0, 0, 0), (0, 0.7, 0))
    frames = np.array([dimer, dimer + SECOND * A])
    values = {"files.vectors": None, "atoms.whole": False, "covariance.fit": False}
    vectors = load_components(context_with(tmp_path, frames, structure, **values)).vectors
    assert_allclose(vectors.total_variance, frames.var(axis=0).sum(), rtol=1e-6)
    assert "cut through the complex in 1 of 2 frames" in vectors.findings[0].text


@pytest.mark.parametrize("name", ["YiiP_lipids.gro.gz", "1hvr.pdb"])
def test_real_complexes_come_back_from_any_place_in_the_box(field, tmp_path, name):
    system = read_structure(field / "molecules" / name)
    system = system.subset(np.flatnonzero(system.chains != ""))  # with the inhibitor of 1hvr
    box = 3 * DODECAHEDRON
    turned = np.array([turn.apply(system.positions) for turn in Rotation.random(4, rng=2)])
    frames = turned - turned.mean(axis=1, keepdims=True)
    split = frames - np.floor(frames @ np.linalg.inv(box)) @ box
    write_structure(tmp_path / "a.gro", replace(system, positions=split[0], box=box), title="")
    found, said = read(tmp_path, tmp_path / "a.gro", split, box=box)
    assert_allclose(found.positions - found.positions[:, :1], frames - frames[:, :1], atol=1e-5)
    assert_allclose(found.reference - found.reference[0], frames[0] - frames[0, 0], atol=2e-3)
    assert {level for level, _ in said} == {"note"}


def test_a_gro_file_makes_a_protein_as_whole_as_gmx_does_with_the_tpr(gromacs, field, tmp_path):
    tpr, gro, run = (field / f"molecules/adk_oplsaa.{suffix}" for suffix in ("tpr", "gro", "xtc"))
    gmx("trjconv", "-s", tpr, "-f", run, "-pbc", "whole", "-o", "whole.trr", cwd=tmp_path, stdin="Protein")
    found = eigenscope.read_frames(run, gro, "Protein")
    assert_allclose(found.positions, read_frames(tmp_path / "whole.trr").positions, atol=1e-5)


@pytest.mark.parametrize("flags", [(), ("-nopbc",)])
def test_the_pseudo_atoms_of_dihedral_pca_are_left_alone(gromacs, cli, tmp_path, flags):
    backbone = np.flatnonzero(np.isin(read_structure(GRO).atom_names, ("N", "CA", "C"))) + 1
    quadruples = [backbone[start : start + 4] for start in range(26) if start % 3 != 1]
    (tmp_path / "angles.ndx").write_text(f"[ angles ]\n{' '.join(map(str, np.ravel(quadruples)))}\n")
    gmx("angle", "-f", RUN, "-e", 200, "-n", "angles.ndx", "-type", "dihedral", "-or", "d.trr", cwd=tmp_path)
    frames = read_frames(tmp_path / "d.trr").positions
    (tmp_path / "covar.ndx").write_text(f"[ all ]\n{' '.join(map(str, range(1, frames.shape[1] + 1)))}\n")
    gmx("trjconv", "-s", TPR, "-f", "d.trr", "-n", "covar.ndx", "-e", 0, "-o", "d.gro", cwd=tmp_path)
    done = cli("covar", "-f", "d.trr", "-s", "d.gro", "-n", "covar.ndx", "-nofit", *flags)
    assert_allclose(numbers_after("matrix:", done.stderr)[0], frames.var(axis=0).sum(), rtol=1e-5)
    assert "box" not in done.stderr and not done.input_warnings


def context_with(path, frames, structure=TPR, **values):
    files = {"files.vectors": VECTORS, "files.structure": structure}
    return Context(Settings(files | {"files.trajectory": write_frames(path / "run.trr", frames)} | values))


@pytest.mark.parametrize("group", ["C-alpha", "Backbone", "Protein-H"])
def test_the_average_structure_is_no_structure_for_the_whole_trajectory(cli, group):
    write_frames("run.xtc", example_frames())
    assert not cli("covar", "-s", GRO, "-f", "run.xtc", stdin=f"{group} {group}").input_warnings
    done = cli("anaeig", "-s", "average.pdb", "-f", "run.xtc", "-proj", "-last", 1, stdin="0 0")
    assert "same atoms in the same order" in done.stderr


@pytest.mark.parametrize(
    ("view", "values"),
    [
        *((view, {}) for view in ("projections", "plane", "space", "cosine_content", "compare")),
        ("inner_products", {}),
        *(
            ("molecule", {"molecule.motion": each, "picked.time": 3})
            for each in ("mode", "filtered", "frame")
        ),
    ],
)
def test_every_view_of_frames_says_once_what_was_made_whole(tmp_path, view, values):
    context = context_with(tmp_path, split_by_box(example_frames()[:21]), GRO, **values)
    (warning,) = (each.text for each in MODES.report(view, context).findings if "made whole" in each.text)
    assert "21 of 21 frames" in warning


def test_views_of_computed_vectors_say_what_was_made_whole(tmp_path):
    context = context_with(tmp_path, split_by_box(example_frames()[:21]), GRO, **{"files.vectors": None})
    assert any("made whole in 21 of 21" in each.text for each in PCA.report("rmsf", context).findings)
