"""The rarer formats, and the variants of dcd and netCDF."""

import struct
import warnings

import numpy as np
import pytest
from mdtraj.formats import MDCRDTrajectoryFile
from numpy.testing import assert_allclose
from scipy.io import netcdf_file

from eigenscope.base.errors import InputError
from eigenscope.formats.detect import atom_count
from eigenscope.formats.molecular_files import open_trajectory
from support.systems import read_all

FRAMES = np.random.default_rng(1).uniform(0, 30, (3, 8, 3)).round(3)  # Å


def rows(frame, start):
    return "".join(f"{start.format(n + 1)} {x:.3f} {y:.3f} {z:.3f}\n" for n, (x, y, z) in enumerate(frame))


def mdcrd(frame):
    numbers = [f"{each:8.3f}" for each in frame.ravel()]
    return "".join("".join(numbers[n : n + 10]) + "\n" for n in range(0, len(numbers), 10))


DUMP = "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n8\nITEM: BOX BOUNDS pp pp pp\n0 30\n0 40\n0 50\n"
TEXTS = {
    "xyz": "".join(f"8\nframe\n{rows(frame, 'C')}" for frame in FRAMES),
    "dump": "".join(f"{DUMP}ITEM: ATOMS id type x y z\n{rows(frame, '{} 1')}" for frame in FRAMES),
    "mdcrd": "title\n" + "".join(f"{mdcrd(frame)}  30.000  40.000  50.000\n" for frame in FRAMES),
}


@pytest.mark.parametrize("name", TEXTS)
def test_text_formats_are_read_in_any_order(tmp_path, name):
    (tmp_path / "a").write_text(TEXTS[name].rstrip())
    found = read_all(tmp_path / "a", [2, 0], [7, 1])
    assert_allclose(found.positions, FRAMES[[2, 0]][:, [7, 1]] / 10, atol=1e-6)
    assert_allclose(found.boxes[0], np.diag([3, 4, 5]) * (name != "xyz"), atol=1e-6)
    assert atom_count(tmp_path / "a") == 8
    assumed = any("Ångström is assumed" in each.text for each in open_trajectory(tmp_path / "a").findings)
    assert assumed == (name != "mdcrd")


@pytest.mark.parametrize("name", TEXTS)
@pytest.mark.parametrize("lost", [3, 60])
def test_a_cut_text_gives_its_whole_frames(tmp_path, name, lost):
    (tmp_path / "a").write_text(TEXTS[name][:-lost])
    assert "Its 2 whole frames" in open_trajectory(tmp_path / "a").findings[-1].text
    assert_allclose(read_all(tmp_path / "a").positions, FRAMES[:2] / 10, atol=1e-6)


@pytest.mark.parametrize("atoms", [8, 10, 11])
def test_an_mdcrd_of_mdtraj_is_read_with_its_box(tmp_path, atoms):
    frames = np.random.default_rng(2).uniform(-300, 300, (3, atoms, 3)).round(3)
    lengths = np.array([[30.125, 40.25, 1050.375]]) + np.arange(3)[:, None]
    with MDCRDTrajectoryFile(str(tmp_path / "a"), mode="w") as file:
        file.write(frames, lengths)
    found = read_all(tmp_path / "a")
    assert_allclose(found.positions, frames / 10, atol=1e-6)
    assert_allclose(found.boxes, [np.diag(each) / 10 for each in lengths], atol=1e-6)


@pytest.mark.parametrize("damage", ["********", "   1.0"])
def test_a_damaged_line_of_an_mdcrd_is_named(tmp_path, damage):
    lines = TEXTS["mdcrd"].splitlines(keepends=True)
    lines[6] = damage + lines[6][8:]
    (tmp_path / "a").write_text("".join(lines))
    with pytest.raises(InputError, match="a, line 7"):
        read_all(tmp_path / "a")


def test_an_mdcrd_may_have_spaces_and_carriage_returns_after_its_lines(tmp_path):
    (tmp_path / "a").write_bytes(TEXTS["mdcrd"].replace("\n", "  \r\n").encode())
    assert_allclose(read_all(tmp_path / "a").positions, FRAMES / 10, atol=1e-6)


def test_an_mdcrd_that_could_have_either_of_two_sizes_is_refused(tmp_path):
    (tmp_path / "a").write_text("title\n" + 3 * mdcrd(np.ones((11, 3))))  # or 10 atoms and a box
    with pytest.raises(InputError, match="how many atoms"):
        open_trajectory(tmp_path / "a")


@pytest.mark.parametrize(("marker", "fixed", "axes"), [("q", 0, 3), ("i", 3, 3), ("i", 0, 4)])
def test_dcd_with_long_markers_fixed_atoms_or_a_fourth_axis(tmp_path, marker, fixed, axes):
    def record(layout, *values):
        length = struct.pack(f"<{marker}", struct.calcsize(f"<{layout}"))
        return length + struct.pack(f"<{layout}", *values) + length

    frames = FRAMES.copy()
    frames[:, :fixed] = frames[0, :fixed]
    content = record("4s9if10i", b"CORD", 3, 0, 1, 0, 0, 0, 0, 0, fixed, 0.04, 0, axes == 4, *[0] * 7, 24)
    content += record("i80s", 1, b"title") + record("i", 8)
    if fixed:
        content += record(f"{8 - fixed}i", *range(fixed + 1, 9))
    for index, frame in enumerate(frames):
        moving = frame[fixed if index else 0 :]
        content += b"".join(record(f"{len(moving)}f", *moving[:, axis % 3]) for axis in range(axes))
    (tmp_path / "a").write_bytes(content)
    assert_allclose(read_all(tmp_path / "a", [2, 0, 1]).positions, frames[[2, 0, 1]] / 10, atol=1e-6)


@pytest.mark.parametrize("variant", ["restart", "fixed length", "whole times"])
def test_netcdf_variants(tmp_path, variant):
    each = () if variant == "restart" else ("frame",)
    frames = FRAMES if each else FRAMES[:1]
    with warnings.catch_warnings(action="ignore"), netcdf_file(tmp_path / "a", "w", version=2) as file:
        file.Conventions, file.ConventionVersion = "AMBER", "1.0"
        for name, length in {
            "frame": 3 if variant == "fixed length" else None,
            "atom": 8,
            "spatial": 3,
        }.items():
            file.createDimension(name, length)
        positions = file.createVariable("coordinates", "d", (*each, "atom", "spatial"))
        positions[:], positions.units = frames if each else frames[0], "angstrom"
        if each:
            times = file.createVariable("time", "i" if variant == "whole times" else "f", each)
            times[:], times.units = [5, 10, 15], "picosecond"
    found = read_all(tmp_path / "a")
    assert_allclose(found.positions, frames / 10, atol=1e-6)
    assert found.times.tolist() == ([5, 10, 15] if each else [0])
