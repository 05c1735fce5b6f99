"""Every analysis tool of GROMACS that writes xvg is run, and each of its sets gets the right kind."""

import pytest

from eigenscope import read_data
from support.gmx_tools import TOOLS, run_tool, simulate


def test_the_outputs_of_every_tool(gromacs, tmp_path, monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    simulate(tmp_path)
    wrong, count = {}, 0
    for line in TOOLS:  # in order, since some read what others wrote
        for path, kind in run_tool(tmp_path, line).items():
            count += 1
            found = {series.kind if series.kind_reason else "a guess" for series in read_data(path).sets}
            if found != {kind}:
                wrong[path.name] = (kind, found)
    assert count > 170 and not wrong


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("angle", "angle_dihedral.xvg"),
        ("curve", "hbond_ac.xvg msd_windows.xvg rdf_water.xvg rama_text_column.xvg wham_bootstrap_xydy.xvg"),
        ("curve", "anaeig_rmsf.xvg covar_eigenval.xvg"),
        ("series", "rms_no_header.xvg hbond_num.xvg sasa_groups.xvg dhdl.xvg pullf.xvg anaeig_proj.xvg"),
        ("series", "cpptraj_radgyr.dat lammps_ave_time.dat openmm_statedata.csv namd_abf.colvars.traj"),
    ],
)
def test_real_files(field, kind, names):
    assert [name for name in names.split() if read_data(field / name).sets[0].kind != kind] == []
