import gzip
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest

from eigenscope.base.errors import InputError
from eigenscope.formats.detect import atom_count, file_kind
from eigenscope.formats.frames import Frames
from eigenscope.formats.molecular_files import open_trajectory, read_structure, write_trajectory
from eigenscope.formats.trajectories.trr import read_trr, write_trr
from support.systems import PEPTIDE, backbone, random_frames

EXAMPLES = {
    "eigenvec.trr": ("vectors", 30),
    "normal_modes.trr": ("vectors", 151),
    "run1.xtc": ("trajectory", 151),
    "topol.tpr": ("structure", 151),
    "normal_modes.tpr": ("structure", 151),
    "peptide.gro": ("structure", 151),
    "proj.xvg": ("table", None),
}


@pytest.mark.parametrize("name", EXAMPLES)
def test_the_name_of_a_file_plays_no_part(tmp_path, name):
    path = shutil.copy(PEPTIDE / name, tmp_path / "MISLEADING.PDB")
    assert (file_kind(path), atom_count(path)) == EXAMPLES[name]


def test_field_files(field):
    kinds = {path.name: file_kind(path) for path in field.iterdir() if path.is_file()}
    molecular = {name: kind for name, kind in kinds.items() if kind != "table"}
    assert molecular == {"covar_eigenvec.trr": "vectors", "hbond_groups.ndx": "index"}


@pytest.mark.parametrize(("name", "average"), [("eigenvec.trr", 1), ("normal_modes.trr", 0)])
def test_some_vectors_without_a_reference_are_still_vectors(tmp_path, name, average):
    frames = list(read_trr(PEPTIDE / name))
    write_trr(tmp_path / "a.trr", [frames[average], *frames[9:12]])
    assert file_kind(tmp_path / "a.trr") == "vectors"


def test_a_tiny_molecule_without_a_box_is_still_a_trajectory(tmp_path):
    positions = np.random.default_rng(1).normal(0, 0.1, (5, 3, 3))
    write_trajectory(
        tmp_path / "a.trr", backbone(1), [Frames(np.arange(5.0), positions, np.zeros((5, 3, 3)))]
    )
    assert file_kind(tmp_path / "a.trr") == "trajectory"


@pytest.mark.parametrize("suffix", ["gro", "g96", "pdb"])
@pytest.mark.parametrize(("frame_count", "kind"), [(1, "structure"), (2, "trajectory")])
def test_text_of_several_frames_is_a_trajectory_and_serves_as_a_structure(
    tmp_path, suffix, frame_count, kind
):
    path = tmp_path / f"a.{suffix}"
    write_trajectory(path, backbone(300), [random_frames(1, frame_count, 900)])
    assert (file_kind(path), atom_count(path), read_structure(path).atom_count) == (kind, 900, 900)


def test_a_pdb_with_a_long_header(tmp_path):
    atom = "ATOM      1  CA  ALA A  52       1.000   2.000   3.000\n"
    (tmp_path / "a").write_text("REMARK 465 MISSING RESIDUES\n" * 5000 + atom)
    assert file_kind(tmp_path / "a") == "structure"


@pytest.mark.parametrize(
    "content",
    [
        b"",
        b"title\n3\n    1    2    3    4   0.126   1.624   1.679\n",
        b"TITLE\n1 2\n3 4\n",
        b"REMARK energies\n1 2\n3 4\n",
        b"ATOM,charge\n1,0.5\n",
        b"[ energies ]\n1.5 2.5\n",
        b"BZh,x\n1,2\n",
        b"1 2\n3 4\n" + bytes(5000),
        b"1 2\n" + bytes(500) + b"3 4\n",
        "t\tµ\n1\t2\n".encode("utf-16"),
        gzip.compress(b"1 2\n3 4\n", mtime=0),
    ],
    ids=lambda content: ascii(content[:12]),
)
def test_other_text_is_a_table(tmp_path, content):
    (tmp_path / "a.gro").write_bytes(content)
    assert file_kind(tmp_path / "a.gro") == "table"


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"\x89PNG\r\n\x1a\n", "an image"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        (bytes(100), "binary file"),
        (bytes(range(256)), "binary file"),
        (gzip.compress(b"\0\0\x07\xcb" + bytes(100)), "compressed xtc file"),
        (b"\x1f\x8b\x08" + bytes(7) + b"\xff" * 50, "Cannot unpack"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_binary_files_get_a_sentence(tmp_path, content, message):
    (tmp_path / "a.xvg").write_bytes(content)
    with pytest.raises(InputError, match=message):
        file_kind(tmp_path / "a.xvg")
    assert atom_count(tmp_path / "a.xvg") is None


def test_the_wrong_kind_of_file_gets_a_sentence(tmp_path):
    (tmp_path / "empty.xtc").touch()
    for read, path, message in [
        (read_structure, PEPTIDE / "run1.xtc", r"not a structure: it is a trajectory \(xtc\)"),
        (open_trajectory, PEPTIDE / "topol.tpr", "not a trajectory: it is a run input file"),
        (open_trajectory, PEPTIDE / "eigenvec.trr", "holds eigenvectors"),
        (open_trajectory, PEPTIDE / "proj.xvg", "not a trajectory: it is text"),
        (open_trajectory, tmp_path / "empty.xtc", "it is empty"),
        (open_trajectory, tmp_path / "missing.xtc", "Cannot read .*missing.xtc"),
        (read_structure, tmp_path, "is not a file"),
    ]:
        with pytest.raises(InputError, match=message):
            read(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_refused_and_not_waited_for(tmp_path):
    os.mkfifo(tmp_path / "a.xtc")
    with pytest.raises(InputError, match="is not a file"):
        open_trajectory(tmp_path / "a.xtc")


def test_detection_imports_nothing_heavy():
    script = (
        "import sys, pathlib; from eigenscope.formats.detect import atom_count, file_kind; "
        "[(file_kind(path), atom_count(path)) for path in pathlib.Path().glob('*.*')]; "
        "print({'numba', 'scipy', 'mdtraj', 'MDAnalysis'} & {*sys.modules})"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=PEPTIDE, capture_output=True, text=True)
    assert done.stdout == "set()\n", done.stderr
