import struct

import numpy as np
import pytest
from mdtraj.formats import TRRTrajectoryFile
from numpy.testing import assert_array_equal

from eigenscope.base.errors import InputError
from eigenscope.formats.molecular_files import open_trajectory
from eigenscope.formats.trajectories.trr import TrrFrame, read_trr, scan_trr, write_trr
from support.systems import PEPTIDE, random_frames, read_all


def frames_of(seed):
    positions = random_frames(seed, 4, 7).positions
    return [TrrFrame(step=k - 1, time=k / 3, lambda_=-k / 7, positions=positions[k]) for k in range(4)]


@pytest.mark.parametrize("name", ["eigenvec.trr", "normal_modes.trr"])
def test_files_of_gmx_are_rewritten_byte_for_byte(tmp_path, name):
    found = scan_trr(PEPTIDE / name)
    write_trr(tmp_path / "a.trr", read_trr(PEPTIDE / name), double=found.double)
    assert (tmp_path / "a.trr").read_bytes() == (PEPTIDE / name).read_bytes()


def test_steps_times_lambdas_and_positions_equal_mdtraj():
    with TRRTrajectoryFile(str(PEPTIDE / "eigenvec.trr")) as file:
        positions, times, steps, _, lambdas = file.read()

    found = scan_trr(PEPTIDE / "eigenvec.trr")

    assert_array_equal([found.steps, found.times, found.lambdas], [steps, times, lambdas])
    assert_array_equal(next(found.trajectory.read(range(len(steps)), range(30))).positions, positions)


def test_double_precision_keeps_every_bit(tmp_path):
    frames = frames_of(1)
    write_trr(tmp_path / "a.trr", frames, double=True)

    found = scan_trr(tmp_path / "a.trr")

    assert found.double
    assert found.steps.tolist() == [-1, 0, 1, 2]
    assert found.trajectory.times.tolist() == [frame.time for frame in frames]
    assert found.lambdas.tolist() == [frame.lambda_ for frame in frames]
    assert_array_equal(read_all(tmp_path / "a.trr").positions, [frame.positions for frame in frames])


def test_frames_without_a_box_or_without_positions(tmp_path):
    def frame(time, positions_size, velocities_size, *numbers):
        sizes = (0, 0, 0, 0, 0, 0, 0, positions_size, velocities_size, 0)
        header = struct.pack(">3i12s13i2f", 1993, 13, 12, b"GMX_trn_file", *sizes, 1, 0, 0, time, 0)
        return header + struct.pack(f">{len(numbers)}f", *numbers)

    path = tmp_path / "a.trr"
    path.write_bytes(frame(0, 12, 12, 1, 2, 3, 9, 9, 9) + frame(1, 0, 12, 9, 9, 9) + frame(2, 12, 0, 4, 5, 6))

    frames = read_all(path)

    assert frames.times.tolist() == [0, 2]
    assert frames.positions.tolist() == [[[1, 2, 3]], [[4, 5, 6]]]
    assert not frames.boxes.any()


def test_joined_files_of_different_precision_are_refused(tmp_path):
    write_trr(tmp_path / "a.trr", frames_of(2))
    write_trr(tmp_path / "b.trr", frames_of(2), double=True)
    (tmp_path / "c.trr").write_bytes((tmp_path / "a.trr").read_bytes() + (tmp_path / "b.trr").read_bytes())
    with pytest.raises(InputError, match="mixes frames of single and double"):
        open_trajectory(tmp_path / "c.trr")


def test_positions_that_are_not_numbers_name_their_frame(tmp_path):
    frames = frames_of(3)
    frames[3].positions[2, 1] = np.nan
    write_trr(tmp_path / "a.trr", frames)
    with pytest.raises(InputError, match="at 1 ps holds coordinates that are not numbers"):
        read_all(tmp_path / "a.trr")
