"""Other people's files. The expected numbers were computed with numpy, and came with the files."""

import pytest

from eigenscope import read_data
from support.tables import warnings

# sets, points, mean of the first set, its name and unit, and a word of the one warning
EXPECTED = {
    "energy_minimisation.xvg": (1, 1182, 1.293907e8, "Potential", "kJ/mol", "step is different"),
    "rms_no_header.xvg": (1, 11, 2.413218, "Set 1", "", None),
    "hbond_ac.xvg": (4, 10, 0.1772443, "Ac_{fin sys}(t)", "", None),
    "hbond_num.xvg": (2, 10001, 22.46045, "Hydrogen bonds", "", None),
    "sasa_groups.xvg": (3, 997, 91.15831, "Total", "nm²", None),
    "msd_windows.xvg": (1, 2501, 6.845196, "D[ DPPC] = -0.0002207 (+/- 0.01) (1e-5 cm^2/s)", "nm²", None),
    "rdf_water.xvg": (1, 466, 0.7743433, "OW", "", None),
    "angle_dihedral.xvg": (1, 501, 177.7123, "Angle", "degrees", None),
    "rama_text_column.xvg": (1, 10368, 69.23536, "Psi", "", None),
    "dhdl.xvg": (14, 501, -29002.17, "Energy", "kJ/mol", None),
    "pullf.xvg": (1, 101, 65.56252, "Force", "kJ/mol/nm", None),
    "wham_bootstrap_xydy.xvg": (1, 200, -44.80348, "E", "kJ mol⁻¹", None),
    "anaeig_proj.xvg": (6, 1842, -2.714441e-8, "vec 1", "nm", None),
    "anaeig_rmsf.xvg": (3, 110, 0.061562, "vec 1", "nm", None),
    "covar_eigenval.xvg": (1, 330, 0.005316291, "Set 1", "nm²", None),
    "plumed_restart.COLVAR": (5, 37, 1.959957, "psi", "", "restarts at line 24"),
    "cpptraj_radgyr.dat": (2, 50, 25.63848, "RoG_00002", "", None),
    "lammps_ave_time.dat": (2, 5000, -18.97518, "v_zave", "", None),
    "openmm_statedata.csv": (7, 500, -6075.531, "Potential Energy", "kJ/mole", None),
    "namd_abf.colvars.traj": (3, 100, 13.62643, "endToEnd", "", "18 more times"),
}


@pytest.mark.parametrize("file", EXPECTED)
def test_a_real_file_is_read_rightly(field, file):
    sets, points, mean, name, unit, warning = EXPECTED[file]

    data = read_data(field / file)

    assert [series.y.size for series in data.sets] == [points] * sets
    assert (data.sets[0].name, data.sets[0].unit) == (name, unit)
    assert data.sets[0].y.mean() == pytest.approx(mean, rel=5e-7)
    assert [warning in text for text in warnings(data)] == [True] * bool(warning)
    assert data.sets[0].ordered == (file != "rama_text_column.xvg")


@pytest.mark.parametrize(
    ("file", "points", "dt", "mean"),
    [("plumed_restart.COLVAR", 21, 1, 1.958295), ("namd_abf.colvars.traj", 81, 500, 13.61695)],
)
def test_keeping_the_later_rows_mends_a_real_restart(field, file, points, dt, mean):
    first = read_data(field / file, restarts="later").sets[0]

    assert (first.y.size, first.dt, first.irregularity) == (points, dt, "")
    assert first.y.mean() == pytest.approx(mean, rel=5e-7)


def test_real_error_bars_are_read(field):
    assert read_data(field / "wham_bootstrap_xydy.xvg").sets[0].dy.mean() == pytest.approx(5.353085, rel=5e-7)
