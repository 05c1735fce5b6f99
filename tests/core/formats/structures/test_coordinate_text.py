"""gro, g96 and pdb as people and other programs save them."""

import bz2
import gzip
import lzma
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eigenscope.base.errors import InputError
from eigenscope.formats.detect import file_kind
from eigenscope.formats.molecular_files import open_trajectory, read_structure, write_trajectory
from support.systems import backbone, random_frames, read_all

GRO = """Deux molécules t= 1.5e1 step= 3
    3
   27SOL     OW    1   0.126  -1.624 101.679  0.1227 -0.0580  0.0434
   27SOL    HW1    2-100.190-101.661   1.747  0.8085  0.3191 -0.7791
   28NA      NA    3   0.177   1.568   1.613 -0.9045 -2.6469  1.3180
   1.00000   2.00000   3.00000   0.00000   0.00000   0.40000   0.00000  -0.50000   0.60000
"""
PDB = """HEADER    A TEST
CRYST1   10.000   20.000   30.000  90.00  90.00  90.00 P 1           1
ATOM      1  CA  ALA A  52       1.000   2.000   3.000  1.00  0.00           C
ANISOU    1  CA  ALA A  52     2406   1892   1614    198    519   -328       C
ATOM      2  CA  ALA A  52A   -100.000-200.000   6.000  1.00  0.00
TER
HETATM    3 FE   HEMEB  52       7.000   8.000   9.000  1.00  0.00          FE
END
"""
SAVED_AS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last line end": lambda text: text.rstrip().encode(),
    "empty lines at the end": lambda text: (text + "\n\n\n").encode(),
    "trailing blanks": lambda text: text.replace("\n", "  \n").encode(),
    "no-break spaces": lambda text: text.replace(" t= ", "\xa0t=\xa0").encode(),
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
}


def saved(tmp_path, text, name="file"):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return tmp_path / name


def test_gro_with_velocities_touching_numbers_and_a_triclinic_box(tmp_path):
    structure = read_structure(saved(tmp_path, GRO))
    assert list(structure.atom_rows()) == [(27, "SOL", "OW", 1), (27, "SOL", "HW1", 2), (28, "NA", "NA", 3)]
    assert structure.positions[:2].tolist() == [[0.126, -1.624, 101.679], [-100.19, -101.661, 1.747]]
    assert structure.box.tolist() == [[1, 0, 0], [0.4, 2, 0], [-0.5, 0.6, 3]]
    assert structure.elements.tolist() == ["O", "H", "Na"]
    assert open_trajectory(tmp_path / "file").times.tolist() == [15]


def test_gro_with_more_decimals_and_a_box_whose_numbers_touch(tmp_path):
    text = "\n1\n    1SOL     OW    1   0.12345  -1.62456  11.67989\n1000.000002000.000003000.00000\n"
    structure = read_structure(saved(tmp_path, text))
    assert structure.positions.tolist() == [[0.12345, -1.62456, 11.67989]]
    assert_array_equal(structure.box, np.diag([1000, 2000, 3000]))


def test_pdb_with_insertion_codes_chains_and_elements(tmp_path):
    structure = read_structure(saved(tmp_path, PDB))
    assert structure.residue_names.tolist() == ["ALA", "ALA", "HEME"]
    assert structure.residue_index.tolist() == [0, 1, 2]
    assert structure.chains.tolist() == ["A", "A", "B"]
    assert structure.elements.tolist() == ["C", "C", "Fe"]
    assert_allclose(structure.positions, [[0.1, 0.2, 0.3], [-10, -20, 0.6], [0.7, 0.8, 0.9]])
    assert_array_equal(structure.box, np.diag([1, 2, 3]))


def test_pdb_frames_between_end_records_share_the_box_and_are_counted(tmp_path):
    atoms = PDB[PDB.index("ATOM") :]
    trajectory = open_trajectory(saved(tmp_path, PDB + atoms + atoms))
    assert trajectory.times.tolist() == [0, 1, 2]
    assert "does not give the time" in trajectory.findings[0].text
    assert_array_equal(read_all(tmp_path / "file").boxes[2], np.diag([1, 2, 3]))


def test_the_unit_cube_of_an_nmr_structure_is_no_box(tmp_path):
    text = PDB.replace("10.000   20.000   30.000", " 1.000    1.000    1.000")
    assert not read_structure(saved(tmp_path, text)).box.any()


def test_g96_without_names_is_a_trajectory_and_no_structure(tmp_path):
    row = "    1.000000000    2.000000000    3.000000000\n"
    path = saved(tmp_path, f"TITLE\nt\nEND\nPOSITIONRED\n# note\n{row}END\nVELOCITYRED\n{row}{row}END\n")
    assert read_all(path).positions.tolist() == [[[1, 2, 3]]]
    assert file_kind(path) == "trajectory"
    with pytest.raises(InputError, match="no atom names"):
        read_structure(path)


@pytest.mark.parametrize("suffix", ["gro", "g96", "pdb"])
@pytest.mark.parametrize("form", SAVED_AS)
def test_the_way_a_file_is_saved_changes_nothing(tmp_path, suffix, form):
    clean = tmp_path / f"clean.{suffix}"
    write_trajectory(clean, backbone(2), [random_frames(1, 3, 6)], title="TITEL")
    (tmp_path / "other.txt").write_bytes(SAVED_AS[form](clean.read_text().replace("TITEL", "Molécule µ")))

    expected, found = read_all(clean, [2, 0, 1]), read_all(tmp_path / "other.txt", [2, 0, 1])

    for name, values in vars(expected).items():
        assert_array_equal(vars(found)[name], values)
    assert list(read_structure(tmp_path / "other.txt").atom_rows()) == list(backbone(2).atom_rows())
    assert open_trajectory(tmp_path / "other.txt").findings == ()


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (GRO, "   0.177", "   0,177", "line 5: columns 21 to 44"),
        (GRO, "NA    3 ", "NA    3  ", "line 5: columns 21 to 44"),
        (GRO, "   0.177", "     nan", "line 5: columns 21 to 44"),
        (GRO, "    3\n", "    2\n", "line 5: this should be the box"),
        (GRO, "    3\n", "    9\n", "line 6: the file ends here"),
        (GRO, "    3\n", "2000000000\n", "claims 2,000,000,000 atoms"),
        (PDB, "   7.000", "********", "line 7: columns 31 to 54"),
        (PDB, "B  52    ", "B  52   ", "line 7: columns 31 to 54"),
        (PDB, "90.00 P", "9x.00 P", "line 2: this CRYST1 record"),
    ],
)
def test_a_bad_line_is_named(tmp_path, text, old, new, message):
    with pytest.raises(InputError, match=message):
        read_structure(saved(tmp_path, text.replace(old, new)))


def test_frames_of_different_sizes_are_an_error(tmp_path):
    fewer = PDB.replace("HETATM", "REMARK")
    with pytest.raises(InputError, match="line 11: this frame has 2 atoms, and the first has 3"):
        open_trajectory(saved(tmp_path, PDB + fewer + PDB))


def test_a_compressed_file_that_is_cut_gives_its_whole_frames(tmp_path):
    frames = random_frames(2, 40, 30)
    write_trajectory(tmp_path / "a.gro", backbone(10), [frames])
    packed = gzip.compress((tmp_path / "a.gro").read_bytes())
    (tmp_path / "a.gz").write_bytes(packed[: len(packed) // 2])

    found = read_all(tmp_path / "a.gz")

    assert 10 < len(found.times) < 30 and open_trajectory(tmp_path / "a.gz").findings
    assert_allclose(found.positions, frames.positions[: len(found.times)], atol=5.01e-4)


def test_an_endless_line_is_refused(tmp_path):
    (tmp_path / "a.gz").write_bytes(gzip.compress(GRO.encode() + b"x" * (40 << 20), compresslevel=1))
    with pytest.raises(InputError, match="has a line of over"):
        open_trajectory(tmp_path / "a.gz")


def test_a_long_file_is_streamed(tmp_path):
    write_trajectory(tmp_path / "one.pdb", backbone(300), [random_frames(3, 1, 900)])
    (tmp_path / "a.pdb").write_bytes((tmp_path / "one.pdb").read_bytes() * 100)
    tracemalloc.start()
    try:
        count = sum(len(chunk.times) for chunk in open_trajectory(tmp_path / "a.pdb").read(range(100), [899]))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert count == 100 and peak < (tmp_path / "a.pdb").stat().st_size / 4


@pytest.mark.parametrize(
    ("header", "model"),
    [
        ("", "box MODEL atom ENDMDL"),
        ("", "MODEL box atom ENDMDL"),
        ("", "MODEL atom box ENDMDL"),
        ("", "MODEL atom ENDMDL box"),
        ("", "box MODEL atom"),
        ("", "MODEL atom box"),
        ("", "atom END box"),
        ("box", "MODEL atom box ENDMDL"),
    ],
)
def test_each_model_has_its_own_box_wherever_the_file_puts_it(tmp_path, header, model):
    def records(layout, length):
        box = f"CRYST1{length:9.3f}   20.000   30.000  90.00  90.00  90.00 P 1           1"
        return [{"box": box, "atom": PDB.splitlines()[2]}.get(word, word) for word in layout.split()]

    lines = [*records(header, 99), *records(model, 10), *records(model, 20), *records(model, 30), "END", ""]
    (tmp_path / "run.pdb").write_text("\n".join(lines))
    assert_allclose(read_all(tmp_path / "run.pdb").boxes[:, 0, 0], [1, 2, 3])
    assert read_structure(tmp_path / "run.pdb").box[0, 0] == 1
