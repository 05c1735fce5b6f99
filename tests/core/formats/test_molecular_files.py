"""Writing each format and reading it back, here and in GROMACS."""

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.progress import Progress
from eigenscope.formats.frames import Frames
from eigenscope.formats.molecular_files import (
    check_writable,
    open_trajectory,
    read_structure,
    write_points,
    write_structure,
    write_trajectory,
)
from support.commands import gmx
from support.systems import PEPTIDE, backbone, random_frames, read_all, read_with_gmx, structure_of

# Half the last digit of a position and of a box; pdb rounds the box's angles to 0.01°.
ROUNDING = {
    "xtc": (5.01e-4, 2e-7),
    "trr": (3e-7, 2e-7),
    "gro": (5.01e-4, 5.01e-6),
    "g96": (5.01e-10, 5.01e-10),
    "pdb": (5.01e-5, 4e-4),
    "brk": (5.01e-5, 4e-4),
    "ent": (5.01e-5, 4e-4),
}
TEXT = ["gro", "g96", "pdb"]


def assert_same_frames(found, frames, suffix):
    assert_allclose(found.times, frames.times, rtol=1e-7)
    assert_allclose(found.positions, frames.positions, rtol=0, atol=ROUNDING[suffix][0])
    assert_allclose(found.boxes, frames.boxes, rtol=0, atol=ROUNDING[suffix][1])


def part(frames, chosen, atoms=slice(None)):
    return Frames(frames.times[chosen], frames.positions[chosen][:, atoms], frames.boxes[chosen])


@pytest.mark.parametrize("suffix", ROUNDING)
@pytest.mark.parametrize("seed", range(4))
def test_what_is_written_is_read_back(tmp_path, suffix, seed):
    rng = np.random.default_rng(seed)
    residues, frame_count = [1, 3, 4, 700][seed], int(rng.integers(1, 12))
    frames, path = random_frames(seed, frame_count, 3 * residues), tmp_path / f"é #1.{suffix.upper()}"
    write_trajectory(path, backbone(residues), [part(frames, slice(2)), part(frames, slice(2, None))])

    assert_same_frames(read_all(path), frames, suffix)
    assert open_trajectory(path).findings == ()
    chosen, atoms = rng.integers(frame_count, size=15), rng.integers(3 * residues, size=7)
    assert_same_frames(read_all(path, chosen, atoms), part(frames, chosen, atoms), suffix)
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("suffix", ["xtc", "trr", *TEXT])
def test_gmx_reads_what_is_written(gromacs, tmp_path, suffix):
    frames = random_frames(5, 4, 30)
    write_trajectory(tmp_path / f"a.{suffix}", backbone(10), [frames])
    assert_same_frames(read_with_gmx(tmp_path / f"a.{suffix}"), frames, suffix)


@pytest.mark.parametrize("suffix", [*TEXT, "brk", "ent"])
def test_gmx_reads_the_names_and_numbers_that_are_written(gromacs, tmp_path, suffix):
    structure = read_structure(PEPTIDE / "peptide.gro").subset(range(20, 151))
    write_structure(tmp_path / f"a.{suffix}", structure, title="part")
    gmx("editconf", "-f", f"a.{suffix}", "-o", "b.gro", cwd=tmp_path)

    original = (PEPTIDE / "peptide.gro").read_text().splitlines()[22:-1]
    rewritten = (tmp_path / "b.gro").read_text().splitlines()[2:-1]
    assert [line[:15] + line[20:44] for line in rewritten] == [line[:15] + line[20:44] for line in original]


@pytest.mark.parametrize("suffix", TEXT)
def test_what_gmx_writes_is_read(gromacs, tmp_path, suffix):
    inputs = ("-f", PEPTIDE / "run1.xtc", "-s", PEPTIDE / "topol.tpr")
    gmx("trjconv", *inputs, "-b", 2, "-e", 10, "-o", f"a.{suffix}", cwd=tmp_path, stdin="0\n")
    with mdtraj.formats.XTCTrajectoryFile(str(PEPTIDE / "run1.xtc")) as file:
        positions, times, _, boxes = (values[1:] for values in file.read(6))

    found = read_all(tmp_path / f"a.{suffix}")

    assert_array_equal(found.times, times)
    assert_allclose(found.positions, positions, atol=1e-6)
    assert_allclose(found.boxes, boxes, atol=1e-4)


@pytest.mark.parametrize("suffix", ["xtc", "trr", *TEXT])
def test_frames_without_a_box_and_with_fine_times(tmp_path, suffix):
    frames = Frames(np.array([0.0005, 0.001]), random_frames(6, 2, 12).positions, np.zeros((2, 3, 3)))
    write_trajectory(tmp_path / f"a.{suffix}", backbone(4), [frames])
    assert_same_frames(read_all(tmp_path / f"a.{suffix}"), frames, suffix)


@pytest.mark.parametrize("suffix", ["trr", *TEXT])
def test_a_cut_anywhere_in_the_last_frame_never_gives_wrong_numbers(tmp_path, suffix):
    frames, path = random_frames(7, 3, 3), tmp_path / f"a.{suffix}"
    write_trajectory(path, backbone(1), [part(frames, slice(2))])
    two_frames = path.stat().st_size
    write_trajectory(path, backbone(1), [frames])
    content = path.read_bytes()
    # The first few characters of a title say nothing, and the last ones of a frame add nothing.
    for size in range(two_frames + 20, len(content)):
        path.write_bytes(content[:size])
        found, findings = read_all(path), open_trajectory(path).findings
        assert_same_frames(found, part(frames, slice(len(found.times))), suffix)
        assert (len(found.times), len(findings)) in [(2, 1), (3, 0)]
        assert len(found.times) == 2 or size > len(content) - 40


def test_models_are_numbered_and_can_have_a_chain_each(tmp_path):
    write_trajectory(tmp_path / "a.pdb", backbone(1), [random_frames(8, 3, 3)], chain_per_frame=True)
    lines = (tmp_path / "a.pdb").read_text().splitlines()
    assert [line for line in lines if line.startswith("MODEL")] == [f"MODEL        {n}" for n in (1, 2, 3)]
    assert "".join(line[21] for line in lines if line.startswith("ATOM")) == "AAABBBCCC"


def test_pdb_columns_tell_calcium_from_c_alpha(tmp_path):
    write_structure(tmp_path / "a.pdb", structure_of("MET CA HE21", "CA CA").subset([0, 2]), title="t")
    assert (tmp_path / "a.pdb").read_text().splitlines()[2:4] == [
        "ATOM      1  CA  MET     1       0.000   0.000   0.000  1.00  0.00           C",
        "ATOM      3 CA    CA     2       2.000   0.000   0.000  1.00  0.00          CA",
    ]


@pytest.mark.parametrize("suffix", [*TEXT, "esp"])
def test_points_are_carbon_atoms_that_gmx_reads(gromacs, tmp_path, suffix):
    points = np.random.default_rng(9).normal(size=(12, 3))
    write_points(tmp_path / f"a.{suffix}", points, title="3D proj. of traj. on eigenv. 1, 2 and 3")
    gmx("editconf", "-f", f"a.{suffix}", "-o", "b.g96", cwd=tmp_path)

    found = read_structure(tmp_path / "b.g96")

    assert_allclose(found.positions, points, atol=5.01e-4 if suffix == "gro" else 5.01e-5)
    assert_allclose(found.box, np.eye(3), atol=1e-9)
    assert suffix == "esp" or {*found.residue_names, *found.atom_names} == {"PRJ", "C"}


def test_a_fourth_dimension_is_the_b_factor_of_joined_segments(tmp_path):
    points = np.array([[0.1, 0.2, 0.3, 0.4], [0, 0, 0, -25], [1, 1, 1, 1], [2, 2, 2, 2]])
    write_points(tmp_path / "a.pdb", points, title="4D", segment_starts=[2])
    assert [line[:66] for line in (tmp_path / "a.pdb").read_text().splitlines()] == [
        "HEADER    4D",
        "REMARK    fourth dimension plotted as B-factor",
        "ATOM      1  C   PRJ     1       1.000   2.000   3.000  1.00  4.00",
        "ATOM      2  C   PRJ     2       0.000   0.000   0.000  1.00-250.0",
        "CONECT    1    2",
        "TER",
        "ATOM      3  C   PRJ     1      10.000  10.000  10.000  1.00 10.00",
        "ATOM      4  C   PRJ     2      20.000  20.000  20.000  1.00 20.00",
        "CONECT    3    4",
        "TER",
    ]


@pytest.mark.parametrize("suffix", TEXT)
def test_numbers_wrap_around_in_large_systems(tmp_path, suffix):
    points = np.random.default_rng(10).uniform(0, 9, (100_002, 3))
    write_points(tmp_path / f"a.{suffix}", points, title="many")
    assert_allclose(read_all(tmp_path / f"a.{suffix}", atoms=[100_001]).positions[0], points[-1:], atol=6e-4)


@pytest.mark.parametrize(
    ("name", "advice"),
    [("a.tng", "gmx trjconv -f a.trr -o a.tng"), ("a.cpt", "grompp -t"), ("a.xvg", ".xtc")],
)
def test_formats_that_cannot_be_written_are_refused_up_front(tmp_path, name, advice):
    with pytest.raises(InputError, match=advice):
        check_writable(tmp_path / name)


@pytest.mark.parametrize("suffix", ["xtc", "trr", *TEXT])
def test_a_cancelled_or_failed_write_leaves_the_earlier_file(tmp_path, suffix):
    path, frames, progress = tmp_path / f"a.{suffix}", random_frames(11, 2, 12), Progress()
    path.write_text("earlier")

    def cancelling():
        yield frames
        progress.cancel()
        yield frames

    with pytest.raises(Cancelled):
        write_trajectory(path, backbone(4), cancelling(), progress=progress)
    failures = {
        "no frames": [],
        "have 3 atoms": [frames, part(frames, slice(1), slice(3))],
        "not finite": [frames, Frames(frames.times, frames.positions * np.nan, frames.boxes)],
        "too large|not finite": [
            Frames(frames.times, frames.positions * 1e5 ** (1 + 8 * (suffix == "trr")), frames.boxes)
        ],
    }
    for message, chunks in failures.items():
        with pytest.raises(InputError, match=message):
            write_trajectory(path, backbone(4), chunks)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("suffix", ["xtc", "trr", "pdb"])
@pytest.mark.parametrize("frame_count", [3, 300])  # the failure shows on closing, or before
def test_a_full_disk_leaves_the_earlier_file(tmp_path, suffix, frame_count):
    resource = pytest.importorskip("resource")
    path, limits = tmp_path / f"a.{suffix}", resource.getrlimit(resource.RLIMIT_FSIZE)
    path.write_text("earlier")
    resource.setrlimit(resource.RLIMIT_FSIZE, (400, limits[1]))
    try:
        with pytest.raises(InputError, match="Cannot write"):
            write_trajectory(path, backbone(10), [random_frames(12, frame_count, 30)])
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]
