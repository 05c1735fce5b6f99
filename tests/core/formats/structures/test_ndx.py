import pytest

from eigenscope.base.errors import InputError
from eigenscope.formats.detect import file_kind
from eigenscope.formats.structures.ndx import read_index
from support.systems import PEPTIDE, groups_by_gmx

INDEX = "; made by hand\n[ Ligand of interest ]\n 3 1\t1 ; repeats\n\n7\n[empty]\n[ Ligand ]\n2"


def as_lists(groups):
    return [(group.name, group.atoms.tolist()) for group in groups]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_order_repeats_and_empty_groups_are_kept(tmp_path, encoding, line_end):
    (tmp_path / "a").write_text(INDEX, encoding=encoding, newline=line_end)
    assert file_kind(tmp_path / "a") == "index"
    assert as_lists(read_index(tmp_path / "a")) == [("Ligand", [2, 0, 0, 6]), ("empty", []), ("Ligand", [1])]


def test_what_gmx_writes_is_read(gromacs, tmp_path):
    (tmp_path / "a.gro").write_bytes((PEPTIDE / "peptide.gro").read_bytes())
    expected = groups_by_gmx(tmp_path / "a.gro")
    assert as_lists(read_index(tmp_path / "by-gmx.ndx")) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[ a ]\n1 2\n3-9\n", "line 3: this should be atom numbers"),
        ("[ a ]\n1 2.5\n", "line 2: this should be atom numbers"),
        ("[ a ]\n0 1 2\n", "line 2: atom numbers run from 1"),
        ("[ a ]\n" + "9" * 5000, "line 2: atom numbers run from 1"),
        ("1 2 3\n", "not an index file"),
        ("\n", "holds no index groups"),
    ],
    ids=range(6),
)
def test_a_bad_line_is_named(tmp_path, text, message):
    (tmp_path / "a.ndx").write_text(text)
    with pytest.raises(InputError, match=message):
        read_index(tmp_path / "a.ndx")
