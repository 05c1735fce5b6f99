"""The parts of a run, and frames that occur twice."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import eigenscope
from eigenscope.base.errors import InputError
from eigenscope.modes.loading.files.parts import open_run
from eigenscope.modes.tool import PCA
from eigenscope.workspace.opening import open_files
from eigenscope.workspace.projects import Project
from support.commands import gmx, xvg_blocks
from support.eigenvectors import C_ALPHA, GRO, TPR, example_frames, write_frames
from support.views import view

ONE, OTHER = example_frames(1), example_frames(2)


def written(folder, name, frames, first_time=0):
    return write_frames(folder / name, frames, first_time + np.arange(len(frames)))


def joined_by_cat(folder, *paths):
    (folder / "all.trr").write_bytes(b"".join(path.read_bytes() for path in paths))
    return folder / "all.trr"


def texts(result):
    return " ".join(map(str, result.findings))


def test_the_later_part_is_kept_where_two_overlap(tmp_path):
    first = written(tmp_path, "md.part0001.trr", ONE[:30])
    second = written(tmp_path, "md.part0002.xtc", OTHER[20:50], 20)

    frames = eigenscope.read_frames([second, first], GRO, "C-alpha")

    assert_array_equal(frames.times, np.arange(50))
    assert_allclose(frames.positions, np.concatenate([ONE[:20], OTHER[20:50]])[:, C_ALPHA], atol=1e-6)
    assert "leaves out 10 frames" in texts(frames)


def test_any_frames_can_be_read_across_parts(tmp_path):
    parts = [written(tmp_path, f"md.part000{at + 1}.trr", ONE[10 * at :][:11], 10 * at) for at in range(3)]
    chosen = [29, 0, 10, 9, 30, 11]
    (chunk,) = open_run(parts).read(chosen, [5, 2])
    assert_allclose(chunk.positions, ONE[chosen][:, [5, 2]], atol=1e-6)


def test_frames_that_repeat_in_a_file_count_once(tmp_path):
    path = joined_by_cat(
        tmp_path, written(tmp_path, "a.trr", ONE[:30]), written(tmp_path, "b.trr", ONE[20:50], 20)
    )
    frames = eigenscope.read_frames(path, GRO, "C-alpha")
    assert_allclose(frames.positions, ONE[:50, C_ALPHA], atol=1e-6)
    assert "10 frames a second time" in texts(frames)


@pytest.mark.parametrize("in_one_file", [True, False])
def test_times_that_start_again_with_other_frames_all_stay(tmp_path, in_one_file):
    replica = np.concatenate([ONE[:1], OTHER[1:30]])  # both start from one structure
    paths = [written(tmp_path, "md.part0001.trr", ONE[:30]), written(tmp_path, "md.part0002.trr", replica)]
    frames = eigenscope.read_frames(joined_by_cat(tmp_path, *paths) if in_one_file else paths, GRO, "C-alpha")
    assert_allclose(frames.positions, np.concatenate([ONE[:30], replica])[:, C_ALPHA], atol=1e-6)
    assert "2 runs joined end to end" in texts(frames)


def test_a_missing_part_is_noticed_and_a_foreign_one_refused(tmp_path):
    first, third = (
        written(tmp_path, "md.part0001.trr", ONE[:10]),
        written(tmp_path, "md.part0003.trr", ONE[:9], 20),
    )
    assert "ends at 9 ps and md.part0003.trr starts at 20 ps" in texts(open_run([first, third]))
    with pytest.raises(InputError, match=r"md\.part0002\.trr has 150 atoms"):
        open_run([first, written(tmp_path, "md.part0002.trr", ONE[:9, 1:], 10)])


def test_parts_that_are_named_like_replicas_can_be_joined(tmp_path):
    paths = [written(tmp_path, "md_1.trr", ONE[:30]), written(tmp_path, "md_2.trr", ONE[28:50], 28)]
    values = {"files.structure": GRO, "files.trajectory": paths}
    (warning,) = (each for each in view("plane", values, tool=PCA).findings if "no replica" in each.text)
    joined = view("plane", values, dict(warning.action.changes), tool=PCA)
    assert joined.headlines[0].detail == "50 frames" and "no replica" not in texts(joined)


@pytest.mark.usefixtures("gromacs")
def test_covar_on_parts_equals_gmx_on_what_trjcat_makes(cli, tmp_path):
    parts = [written(tmp_path, "md.xtc", ONE[:80]), written(tmp_path, "md.part0002.xtc", OTHER[60:], 60)]
    gmx("trjcat", "-f", *parts, "-o", "whole.xtc", cwd=tmp_path)
    gmx("covar", "-s", TPR, "-f", "whole.xtc", "-o", "theirs.xvg", cwd=tmp_path, stdin="3 3")

    assert cli("covar", "-s", TPR, "-f", *parts, stdin="3 3").status == 0

    assert_allclose(xvg_blocks("eigenval.xvg")[0], xvg_blocks("theirs.xvg")[0], rtol=1e-4, atol=1e-8)


@pytest.mark.parametrize(
    ("present", "opened", "expected"),
    [
        ("md.part0001 md.part0002 em.part0002", "md.part0002", "md.part0001 md.part0002"),
        ("md md.part0002", "md", "md md.part0002"),
        ("md md.part0001 md.part0002", "md", "md"),  # it was joined from them
        ("md md.part0001 md.part0002", "md.part0001", "md.part0001 md.part0002"),
    ],
)
def test_opening_a_part_brings_the_others(tmp_path, present, opened, expected):
    for name in present.split():
        written(tmp_path, f"{name}.xtc", ONE[:3])
    project, problems = open_files(Project(), [tmp_path / f"{opened}.xtc"])
    assert not problems
    assert [path.stem for path in project.document.main_files] == expected.split()
