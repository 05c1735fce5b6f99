import os
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from mdtraj.formats import XTCTrajectoryFile
from numpy.testing import assert_allclose, assert_array_equal

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.progress import Progress
from eigenscope.formats.frames import Frames
from eigenscope.formats.molecular_files import open_trajectory
from eigenscope.formats.trajectories import xtc
from eigenscope.formats.trajectories.xtc import write_xtc
from support.commands import gmx
from support.systems import PEPTIDE, read_all


def water(rng, count):
    centres = np.repeat(rng.uniform(0, 4, (count // 3 + 1, 3)), 3, axis=0)[:count]
    return centres + rng.normal(0, 0.04, (count, 3))


def walk(rng, count, step):
    return np.cumsum(rng.normal(0, 1, (count, 3)) * step, axis=0)


SYSTEMS = {
    "water": water,
    "gas": lambda rng, count: rng.uniform(-5, 5, (count, 3)),
    "chain": lambda rng, count: walk(rng, count, 0.08),
    "chain of growing steps": lambda rng, count: walk(rng, count, np.geomspace(1e-3, 1, count)[:, None]),
    "chain in water": lambda rng, count: np.vstack([walk(rng, count // 2, 0.08), water(rng, -(-count // 2))]),
    "one spot": lambda rng, count: np.full((count, 3), 1.234),
    "a line": lambda rng, count: np.outer(rng.uniform(0, 30, count), [1, 0, 0]),
    "corners of over 56 bits": lambda rng, count: (
        water(rng, count) + 3000 * (np.arange(count) % 50 > 25)[:, None]
    ),
    "a side of over 24 bits": lambda rng, count: (
        water(rng, count) + np.outer(np.arange(count) // 9 % 2, [3e4, 0, 9])
    ),
}


def write_with_mdtraj(path, positions):
    boxes = np.tile(np.float32([[4, 0, 0], [0, 5, 0], [1, 2, 6]]), (len(positions), 1, 1))
    with XTCTrajectoryFile(str(path), "w") as file:
        file.write(np.float32(positions), time=np.arange(len(positions), dtype="f") / 10, box=boxes)
    return path


def assert_same_as_mdtraj(path, rng):
    with XTCTrajectoryFile(str(path)) as file:
        positions, times, _, boxes = file.read()
    frames = read_all(path)
    assert frames.positions.tobytes() == positions.tobytes()
    assert_array_equal(np.float32(frames.times), times)
    assert_array_equal(frames.boxes, boxes)
    for last in rng.integers(1, positions.shape[1] + 1, 4):
        atoms, chosen = rng.integers(last, size=5), rng.integers(len(times), size=3)
        assert read_all(path, chosen, atoms).positions.tobytes() == positions[chosen][:, atoms].tobytes()


@pytest.fixture
def small(tmp_path):
    rng = np.random.default_rng(1)
    return write_with_mdtraj(tmp_path / "small.xtc", [water(rng, 30) for _ in range(6)])


def frame_starts(path):
    with XTCTrajectoryFile(str(path)) as file:
        return file.offsets.tolist()


@pytest.mark.parametrize("system", SYSTEMS)
def test_positions_equal_mdtraj_bit_for_bit(tmp_path, system):
    rng = np.random.default_rng(2)
    for count in (2, 9, 10, 11, 100, 1501):
        path = write_with_mdtraj(tmp_path / "a.xtc", [SYSTEMS[system](rng, count) for _ in range(4)])
        assert_same_as_mdtraj(path, rng)


def test_every_width_of_step_equals_mdtraj(tmp_path):
    rng = np.random.default_rng(3)
    # Each frame's shortest step sets its first width, so these go through all of them, three times over.
    steps = 0.001 * 2 ** np.arange(2, 21, 1 / 9)
    frames = [
        np.cumsum(step * rng.choice([-1, 1], (40, 3)) * rng.uniform(0.3, 0.4, (40, 3)), 0) for step in steps
    ]
    path = write_with_mdtraj(tmp_path / "a.xtc", frames)

    widths = {struct.unpack_from(">i", path.read_bytes(), start + 84)[0] for start in frame_starts(path)}
    assert widths >= set(range(9, 62))
    assert_same_as_mdtraj(path, rng)


def test_a_real_run_equals_mdtraj():
    assert_same_as_mdtraj(PEPTIDE / "run1.xtc", np.random.default_rng(4))


@pytest.mark.parametrize("decimals", [1, 5, 7])
def test_other_precisions_equal_mdtraj(gromacs, tmp_path, decimals):
    gmx(
        "trjconv",
        "-f",
        PEPTIDE / "run1.xtc",
        "-e",
        20,
        "-ndec",
        decimals,
        "-o",
        "a.xtc",
        cwd=tmp_path,
        stdin="0",
    )
    assert_same_as_mdtraj(tmp_path / "a.xtc", np.random.default_rng(5))


def test_the_first_atoms_need_only_the_first_bytes(tmp_path, monkeypatch):
    path = write_with_mdtraj(tmp_path / "a.xtc", [water(np.random.default_rng(6), 30_000)])
    lengths, read_around = [], xtc.read_around
    monkeypatch.setattr(xtc, "read_around", lambda *span: lengths.append(span[2]) or read_around(*span))

    read_all(path, atoms=range(300))

    assert 0 < sum(lengths) < path.stat().st_size / 40


def test_atoms_that_take_unusually_many_bits_are_read_in_a_second_go(tmp_path, monkeypatch):
    gas = np.random.default_rng(7).uniform(0, 500, (2000, 3))  # 57 bits an atom
    path = write_with_mdtraj(tmp_path / "a.xtc", [gas])
    calls, decode = [], xtc.decode_frames
    monkeypatch.setattr(xtc, "decode_frames", lambda *arguments: calls.append(decode(*arguments)))

    assert_allclose(read_all(path, atoms=[1200]).positions[0, 0], gas[1200], atol=1e-3)
    assert len(calls) == 2


def test_times_lose_the_noise_of_single_precision(small):
    assert open_trajectory(small).times.tolist() == [0, 0.1, 0.2, 0.3, 0.4, 0.5]


def test_a_cut_at_any_byte_gives_the_whole_frames_and_a_warning(small):
    content, last, positions = small.read_bytes(), frame_starts(small)[-1], read_all(small).positions
    for size in range(last + 1, len(content)):
        small.write_bytes(content[:size])
        (finding,) = open_trajectory(small).findings
        assert "ends in the middle of a frame. Its 5 whole frames" in finding.text
    assert_array_equal(read_all(small).positions, positions[:5])


def test_a_damaged_header_ends_the_trajectory_with_a_warning(small):
    content, third = small.read_bytes(), frame_starts(small)[2]
    small.write_bytes(content[:third] + b"junk" + content[third + 4 :])

    trajectory = open_trajectory(small)

    assert len(trajectory.times) == 2
    assert "damaged after frame 2" in trajectory.findings[0].text


def test_damaged_positions_name_their_frame_and_spare_the_others(small):
    content, third = small.read_bytes(), frame_starts(small)[2]
    small.write_bytes(content[: third + 92] + b"\xff" * 40 + content[third + 132 :])

    with pytest.raises(InputError, match=r"at 0\.2 ps is damaged"):
        read_all(small)
    assert len(read_all(small, frames=[0, 1, 3]).times) == 3


@pytest.mark.parametrize(("count", "message"), [(2_000_000_000, "claims 2,000,000,000"), (10**8, "damaged")])
def test_an_absurd_atom_count_is_refused(small, count, message):
    content = bytearray(small.read_bytes())
    content[4:8] = content[52:56] = struct.pack(">i", count)
    small.write_bytes(content)
    with pytest.raises(InputError, match=message):
        open_trajectory(small)


def test_atoms_that_the_trajectory_lacks_are_an_error(small):
    with pytest.raises(InputError, match="has 30 atoms, but atom 31 is needed"):
        open_trajectory(small).read([0], [3, 30])


def test_a_file_may_grow_but_not_be_replaced_after_opening(small):
    trajectory, content = open_trajectory(small), small.read_bytes()
    small.write_bytes(2 * content)
    assert len(next(trajectory.read(range(6), [0])).times) == 6

    for other in (content[:100], content[frame_starts(small)[1] :] * 2):
        small.write_bytes(other)
        with pytest.raises(InputError, match="has changed"):
            list(trajectory.read(range(6), [0]))


def test_chunks_are_bounded_and_threads_get_the_same_numbers():
    trajectory = open_trajectory(PEPTIDE / "run1.xtc")
    frames = np.tile(np.arange(1501), 6)

    def read(_):
        return [chunk.positions for chunk in trajectory.read(frames, range(151))]

    with ThreadPoolExecutor(3) as pool:
        first, *others = pool.map(read, range(3))

    assert len(first) > 1 and max(chunk.nbytes for chunk in first) < 8e6
    for other in others:
        assert_array_equal(np.concatenate(other), np.concatenate(first))


def test_reading_reports_progress_and_can_be_cancelled():
    fractions = []
    progress = Progress(lambda task, fraction: fractions.append(fraction))
    chunks = open_trajectory(PEPTIDE / "run1.xtc").read(np.tile(np.arange(1501), 6), range(151), progress)
    next(chunks)
    progress.cancel()
    with pytest.raises(Cancelled):
        next(chunks)
    assert 0 < fractions[0] < fractions[1] < 1


MUTATE_WITH_BOUNDS_CHECKED = """
import sys
from pathlib import Path
from eigenscope.base.errors import InputError
from support.systems import mutations, read_all

outcomes = set()
for path in map(Path, sys.argv[1:]):
    for index, content in enumerate(mutations(path.read_bytes(), 7, 500)):
        path.write_bytes(content)
        try:
            read_all(path, atoms=None if index % 2 else [11])
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
print(*sorted(outcomes))
"""


def test_no_damage_makes_the_decoder_leave_its_arrays(tmp_path):
    rng = np.random.default_rng(7)
    paths = [
        write_with_mdtraj(tmp_path / f"{index}.xtc", [SYSTEMS[system](rng, 60)])
        for index, system in enumerate(
            ["chain in water", "corners of over 56 bits", "a side of over 24 bits"]
        )
    ]
    checking = {"NUMBA_BOUNDSCHECK": "1", "NUMBA_CACHE_DIR": str(tmp_path / "kernels")}
    done = subprocess.run(
        [sys.executable, "-W", "error::RuntimeWarning", "-c", MUTATE_WITH_BOUNDS_CHECKED, *paths],
        env=os.environ | checking,
        cwd=Path(__file__).parents[3],
        capture_output=True,
        text=True,
    )
    assert done.stdout == "read refused\n", done.stderr


@pytest.mark.parametrize("system", SYSTEMS)
def test_mdtraj_reads_what_is_written_to_the_nearest_thousandth(tmp_path, system):
    rng = np.random.default_rng(9)
    for count in (3, 9, 10, 11, 700):
        positions = np.array([SYSTEMS[system](rng, count) for _ in range(4)])
        if positions.max() > 1e4:
            positions = np.clip(positions - 9000, -9999, 9999)
        frames = Frames(np.arange(4) / 2, positions, rng.uniform(1, 5, (4, 3, 3)))
        write_xtc(tmp_path / "a.xtc", [frames, frames])
        with XTCTrajectoryFile(str(tmp_path / "a.xtc")) as file:
            found, times, steps, boxes = file.read()
        assert_allclose(found[4:], positions.round(3) if count > 9 else positions, rtol=3e-7)
        assert (times.tolist(), steps.tolist()) == (2 * [0, 0.5, 1, 1.5], list(range(8)))
        assert_array_equal(boxes[:4], np.float32(frames.boxes))
        assert_same_as_mdtraj(tmp_path / "a.xtc", rng)


def test_a_protein_is_packed_about_as_tightly_as_by_gmx(tmp_path):
    write_xtc(tmp_path / "a.xtc", [read_all(PEPTIDE / "run1.xtc")])
    assert_array_equal(read_all(tmp_path / "a.xtc").positions, read_all(PEPTIDE / "run1.xtc").positions)
    assert (tmp_path / "a.xtc").stat().st_size < 1.1 * (PEPTIDE / "run1.xtc").stat().st_size
