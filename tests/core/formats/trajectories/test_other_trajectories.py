"""cpt, tng, dcd and nc, which are only read; and seeded damage to files of every format."""

import struct
import sys
import warnings

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import netcdf_file

from eigenscope.base.errors import InputError
from eigenscope.formats.detect import atom_count, file_kind
from eigenscope.formats.molecular_files import open_trajectory, read_structure, write_trajectory
from eigenscope.formats.structures.ndx import read_index
from support.commands import gmx
from support.systems import (
    PEPTIDE,
    backbone,
    grompp,
    mutations,
    random_frames,
    read_all,
    read_with_gmx,
    water_box,
)

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")
THERMOSTAT = {"tc-grps": "System", "tau-t": 1, "ref-t": 300}


@pytest.fixture(scope="module")
def water_run(gromacs, tmp_path_factory):
    """A folder with one short run in every format that `gmx mdrun` writes, in both precisions."""
    folder = tmp_path_factory.mktemp("water")
    water_box(folder)
    outputs = {"nstxout": 4, "nstvout": 6, "nstfout": 10, "nstxout-compressed": 2}
    grompp(folder, "water.gro", nsteps=24, dt=0.002, tinit=5, tcoupl="nose-hoover", **outputs, **THERMOSTAT)
    for program in ("gmx", "gmx_d"):
        run = ("mdrun", "-nt", 1, "-s", "topol.tpr", "-deffnm", program)
        gmx(*run, cwd=folder, program=program)
        gmx(*run, "-o", f"{program}.tng", "-x", f"{program}-compressed.tng", cwd=folder, program=program)
    gmx("trjconv", "-f", "gmx.xtc", "-o", "converted.tng", cwd=folder, stdin="0\n", program="gmx")
    return folder


@pytest.fixture(scope="module")
def by_mdtraj(tmp_path_factory):
    """Five frames in a triclinic box, and a folder where mdtraj saved them as a.dcd and a.nc."""
    folder = tmp_path_factory.mktemp("mdtraj")
    frames = mdtraj.load(
        PEPTIDE / "run1.xtc", top=PEPTIDE / "peptide.gro", stride=350, atom_indices=range(12)
    )
    frames.unitcell_angles = [[60, 70, 80]] * len(frames)
    frames.save(str(folder / "a.dcd"))
    with warnings.catch_warnings(action="ignore"):  # mdtraj would like netCDF4 to be installed
        frames.save(str(folder / "a.nc"))
    return frames, folder


@pytest.mark.parametrize("program", ["gmx", "gmx_d"])
@pytest.mark.parametrize("ending", [".cpt", ".xtc", ".tng", "-compressed.tng"])
def test_the_outputs_of_a_run_equal_what_gmx_reads(water_run, program, ending):
    if ending == "-compressed.tng":
        pytest.importorskip("pytng")
    path = water_run / (program + ending)
    found, expected = read_all(path), read_with_gmx(path)

    assert_allclose(found.times, expected.times, rtol=2e-7)
    # gmx_d unpacks xtc with the same single-precision arithmetic.
    assert_array_equal(found.positions, expected.positions)
    assert_array_equal(found.boxes, expected.boxes)
    assert (file_kind(path), atom_count(path)) == ("trajectory", expected.positions.shape[1])


@pytest.mark.parametrize("program", ["gmx", "gmx_d"])
def test_a_trr_with_velocities_and_forces_at_other_steps_equals_the_lossless_tng(water_run, program):
    found, expected = read_all(water_run / f"{program}.trr"), read_with_gmx(water_run / f"{program}.tng")
    assert_allclose(found.times, 5 + 0.008 * np.arange(7), rtol=1e-7)
    assert_array_equal(found.positions, expected.positions)


def test_a_tng_from_trjconv_is_read_in_any_order(water_run):
    pytest.importorskip("pytng")
    found = read_all(water_run / "converted.tng", [7, 0, 12], [9, 2])
    expected = read_all(water_run / "gmx.xtc", [7, 0, 12], [9, 2])
    assert_allclose(found.times, expected.times, rtol=2e-7)
    assert_allclose(found.positions, expected.positions, atol=1e-6)


def test_a_cut_tng_gives_its_whole_frames(water_run, tmp_path):
    pytest.importorskip("pytng")
    (tmp_path / "a.tng").write_bytes((water_run / "converted.tng").read_bytes()[:-300])
    trajectory = open_trajectory(tmp_path / "a.tng")
    assert len(trajectory.times) == 12 and "cut short" in trajectory.findings[0].text


def test_without_pytng_only_compressed_tng_is_refused(water_run, monkeypatch):
    monkeypatch.setitem(sys.modules, "pytng", None)
    assert len(read_all(water_run / "gmx.tng").times) == 7
    with pytest.raises(InputError, match=r"pip install pytng.*gmx trjconv"):
        open_trajectory(water_run / "gmx-compressed.tng")


def test_a_run_that_starts_late_has_no_frames_of_zeros(gromacs, tmp_path):
    water_box(tmp_path)
    grompp(tmp_path, "water.gro", nsteps=8, dt=0.002, nstxout=4, **{"init-step": 1000})
    gmx("mdrun", "-nt", 1, "-o", "a.tng", cwd=tmp_path, program="gmx")
    assert open_trajectory(tmp_path / "a.tng").times.tolist() == [2, 2.008, 2.016]


def test_a_checkpoint_with_stale_positions_is_refused(gromacs, tmp_path):
    water_box(tmp_path)
    topology = (tmp_path / "topol.top").read_text()
    (tmp_path / "topol.top").write_text(topology.replace("tip4p", "tip3p"))  # it has no virtual sites
    lines = [line for line in (tmp_path / "water.gro").read_text().splitlines() if " MW" not in line]
    (tmp_path / "three.gro").write_text("\n".join([lines[0], str(len(lines) - 3), *lines[2:], ""]))
    grompp(tmp_path, "three.gro", nsteps=2, integrator="md-vv")
    gmx("mdrun", "-nt", 1, cwd=tmp_path, program="gmx")
    with pytest.raises(InputError, match=r"modular simulator.*gmx trjconv"):
        open_trajectory(tmp_path / "state.cpt")


def test_an_energy_file_is_no_trajectory(water_run):
    with pytest.raises(InputError, match="not a trajectory: it is an energy file"):
        open_trajectory(water_run / "gmx.edr")


@pytest.mark.parametrize("name", ["a.dcd", "a.nc"])
def test_what_mdtraj_writes_is_read_whole_or_cut(by_mdtraj, tmp_path, name):
    expected, folder = by_mdtraj
    found = read_all(folder / name, atoms=[11, 3])
    assert_allclose(found.positions, expected.xyz[:, [11, 3]], rtol=3e-7)
    assert_allclose(found.boxes, expected.unitcell_vectors, atol=2e-6)
    assert_array_equal(found.times, expected.time if name == "a.nc" else range(5))
    untimed = any("does not give the time" in each.text for each in open_trajectory(folder / name).findings)
    assert untimed == (name != "a.nc")
    assert atom_count(folder / name) == 12

    (tmp_path / name).write_bytes((folder / name).read_bytes()[:-10])
    assert "Its 4 whole frames" in open_trajectory(tmp_path / name).findings[0].text


def dcd_bytes(order, cell, positions):
    def record(layout, *values):
        content = struct.pack(order + layout, *values)
        return struct.pack(f"{order}i", len(content)) + content + struct.pack(f"{order}i", len(content))

    header = record("4s9if10i", b"CORD", 1, 0, 500, *[0] * 6, 0.04090966, bool(cell), *[0] * 8, 24)
    axes = b"".join(record(f"{len(axis)}f", *axis) for axis in np.transpose(positions))
    box = record("6d", *cell) if cell else b""
    return header + record("i80s", 1, b"title") + record("i", len(positions)) + box + axes


@pytest.mark.parametrize(
    ("order", "cell", "box"),
    [
        (">", None, np.zeros((3, 3))),
        ("<", (10, 90, 20, 90, 90, 30), np.diag([1, 2, 3])),
        ("<", (10, 0.6, 20, 0, 0, 30), [[1, 0, 0], [1.2, 1.6, 0], [0, 0, 3]]),
        ("<", (30, 14, 31, 9, -2, 32), [[3, 1.4, 0.9], [1.4, 3.1, -0.2], [0.9, -0.2, 3.2]]),
    ],
)
def test_dcd_in_either_byte_order_and_with_each_kind_of_cell(tmp_path, order, cell, box):
    (tmp_path / "a").write_bytes(dcd_bytes(order, cell, [[10, 20, 30], [40, 50, 60]]))
    found = read_all(tmp_path / "a")
    assert found.positions.tolist() == [[[1, 2, 3], [4, 5, 6]]]
    assert_allclose(found.boxes[0], box, atol=1e-12)
    assert "Its header suggests 1 ps" in open_trajectory(tmp_path / "a").findings[0].text


def test_nc_with_a_scale_factor_and_neither_times_nor_box(tmp_path):
    with netcdf_file(tmp_path / "a.nc", "w") as file:
        for name, length in {"frame": None, "atom": 1, "spatial": 3}.items():
            file.createDimension(name, length)
        coordinates = file.createVariable("coordinates", "d", ("frame", "atom", "spatial"))
        coordinates[:], coordinates.scale_factor = np.arange(6.0).reshape(2, 1, 3), 20.0
    assert read_all(tmp_path / "a.nc").positions.tolist() == [[[0, 2, 4]], [[6, 8, 10]]]
    assert "does not give the time" in open_trajectory(tmp_path / "a.nc").findings[0].text


def assert_only_results_or_clear_errors(content, path, *readers, count=250):
    refusals = 0
    for changed in mutations(content, 1, count):
        path.write_bytes(changed)
        assert atom_count(path) is None or atom_count(path) > 0
        for read in (file_kind, *readers):
            try:
                result = read(path)
                assert np.isfinite(getattr(result, "positions", 0)).all()
            except InputError as error:
                assert path.name in str(error)
                refusals += 1
    assert 0 < refusals < count * (1 + len(readers))


@pytest.mark.parametrize("suffix", ["xtc", "trr", "gro", "g96", "pdb"])
def test_damage_to_written_formats_gives_results_or_clear_errors(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    write_trajectory(path, backbone(4), [random_frames(1, 3, 12)])
    assert_only_results_or_clear_errors(path.read_bytes(), path, read_all, read_structure)


@pytest.mark.parametrize("name", ["a.dcd", "a.nc"])
def test_damage_to_dcd_and_nc_gives_results_or_clear_errors(by_mdtraj, tmp_path, name):
    assert_only_results_or_clear_errors((by_mdtraj[1] / name).read_bytes(), tmp_path / name, read_all)


@pytest.mark.parametrize("name", ["gmx.cpt", "gmx.tng", "gmx-compressed.tng"])
def test_damage_to_cpt_and_tng_gives_results_or_clear_errors(water_run, tmp_path, name):
    assert_only_results_or_clear_errors((water_run / name).read_bytes(), tmp_path / name, read_all)


def test_damage_to_a_tpr_gives_results_or_clear_errors(tmp_path):
    content = (PEPTIDE / "topol.tpr").read_bytes()
    assert_only_results_or_clear_errors(content, tmp_path / "a.tpr", read_structure, count=80)


def test_damage_to_an_index_gives_results_or_clear_errors(tmp_path):
    content = b"[ System ]\n1 2 3 4 5 6\n7 8 9 ; more\n[ C-alpha ]\n 2 5 8\n"
    assert_only_results_or_clear_errors(content, tmp_path / "a.ndx", read_index)
