import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.formats.structures.nmd import write_nmd
from eigenscope.formats.xpm import write_xpm
from support.commands import gmx
from support.systems import PEPTIDE, structure_of

LABELS = {"title": "Eigenvector inner-products", "legend": "in.prod.", "x_label": "run 1", "y_label": "run 2"}


def cells(path):
    """The value and the colour of each cell, with the first row at the bottom of the picture."""
    text = path.read_text()
    levels = re.findall(r'^"(.)  c #(\w{6}) " /\* "(\S+)" \*/', text, re.MULTILINE)
    values, colours = {key: float(value) for key, _, value in levels}, {key: rgb for key, rgb, _ in levels}
    rows = re.findall(r'^"(\S+)",?$', text, re.MULTILINE)[::-1]
    return ([[table[key] for key in row] for row in rows] for table in (values, colours))


def test_greys_run_from_white_at_zero_to_black_at_the_largest_value(tmp_path):
    write_xpm(tmp_path / "a.xpm", np.array([[0, 0.4, 0.8], [0.2, 0.009, 0.011]]), x=[5, 6, 7], **LABELS)
    values, colours = cells(tmp_path / "a.xpm")
    assert values == [[0, 0.4, 0.8], [0.2, 0, 0.02]]
    assert colours[0] == ["FFFFFF", "808080", "000000"]
    assert "/* x-axis:  5 6 7 */\n/* y-axis:  1 2 */" in (tmp_path / "a.xpm").read_text()


def test_blue_white_red_has_white_at_zero(tmp_path):
    write_xpm(tmp_path / "a.xpm", np.array([[-1, -0.5, 0, 2, 4.0]]), colours="blue-white-red", **LABELS)
    values, colours = cells(tmp_path / "a.xpm")
    assert values == [[-1, -0.5, 0, 2, 4]]
    assert colours == [["0000FF", "8080FF", "FFFFFF", "FF8080", "FF0000"]]


def test_a_matrix_of_zeros_is_white_and_one_with_nan_is_refused(tmp_path):
    write_xpm(tmp_path / "a.xpm", np.zeros((1, 2)), **LABELS)
    assert list(cells(tmp_path / "a.xpm"))[1] == [["FFFFFF"] * 2]
    with pytest.raises(InputError, match="not numbers"):
        write_xpm(tmp_path / "a.xpm", np.array([[1, np.nan]]), **LABELS)


def test_the_layout_equals_that_of_gmx(gromacs, tmp_path):
    vectors = ("-v", PEPTIDE / "eigenvec.trr", "-v2", PEPTIDE / "eigenvec2.trr")
    gmx("anaeig", *vectors, "-inpr", "gmx.xpm", cwd=tmp_path)
    values, _ = cells(tmp_path / "gmx.xpm")

    write_xpm(tmp_path / "a.xpm", np.array(values), **LABELS)

    def layout(name):  # values that were read back have lost digits
        return re.sub(r'/\* "\S+" \*/', "", (tmp_path / name).read_text()).splitlines()

    assert layout("a.xpm") == layout("gmx.xpm")


@pytest.mark.parametrize("colours", ["grey", "blue-white-red"])
def test_gmx_reads_the_matrix_back(gromacs, tmp_path, colours):
    matrix = np.random.default_rng(1).uniform(-(colours != "grey"), 1, (90, 90))
    write_xpm(tmp_path / "a.xpm", matrix, colours=colours, **LABELS | {"title": 'a "quoted" */ title'})
    gmx(
        "xpm2ps",
        "-f",
        "a.xpm",
        "-f2",
        "a.xpm",
        "-diag",
        "first",
        "-xpm",
        "b.xpm",
        "-o",
        "b.eps",
        cwd=tmp_path,
    )
    assert_allclose(next(cells(tmp_path / "b.xpm")), matrix, atol=1 / 80 + 5e-4)


def test_nmd_has_unit_modes_scaled_in_angstrom(tmp_path):
    positions, mode = np.array([[0.1, 0.2, 0.3], [1, 2, 3]]), np.array([[3.0, 0, 0], [0, -4, 0]])
    structure = structure_of("ALA CA", "DA C1'")
    write_nmd(
        tmp_path / "a.nmd", structure, positions, mode[None], numbers=[7], amplitudes=[0.02], title="a [b]"
    )
    assert (tmp_path / "a.nmd").read_text().splitlines() == [
        "name a__b_",
        "atomnames CA C1'",
        "resnames ALA DA",
        "resids 1 2",
        "chainids A A",
        "coordinates 1.000 2.000 3.000 10.000 20.000 30.000",
        "mode 7 1.000000 0.600000 0.000000 0.000000 0.000000 -0.800000 0.000000",
    ]


def test_nmd_without_a_structure_has_c_alpha_atoms(tmp_path):
    write_nmd(tmp_path / "a.nmd", None, np.zeros((2, 3)), np.ones((1, 2, 3)), numbers=[1], amplitudes=[1])
    assert "atomnames CA CA\n" in (tmp_path / "a.nmd").read_text()
