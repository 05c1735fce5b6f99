"""What is no table is refused, and a table that only resembles something else is not."""

import gzip
import re
import shlex

import pytest

from eigenscope.base.errors import InputError
from eigenscope.formats.detect import file_kind
from eigenscope_resources import EXAMPLES
from support.logs import XPM
from support.systems import gmx, grompp
from support.tables import read_text, values

ATOMS = "O 0.000 0.000 0.117\nH 0.000 0.757 -0.469\nH 0.000 -0.757 -0.469\n"
FOREIGN = {
    r"\(psf\)": "PSF EXT\n\n 1 !NTITLE\n REMARKS\n\n 2 !NATOM\n 1 A 1 ALA N NH3 -0.3 14.0 0\n",
    r"\(prmtop\)": "%VERSION  VERSION_STAMP = V0001.000\n%FLAG TITLE\n%FORMAT(20a4)\nwater\n 1 2 3\n",
    r"\(top or itp\)": "; water\n[ moleculetype ]\nSOL 2\n[ atoms ]\n1 OW 1 SOL OW 1 -0.8\n",
    r"\(mdp\)": "; a run\nintegrator = md\nnsteps = 1000\ndt = 0.002\n",
    "LAMMPS dump": "ITEM: TIMESTEP\n0\nITEM: NUMBER OF ATOMS\n2\nITEM: ATOMS id x\n1 0.5\n2 0.7\n",
    "LAMMPS data": "title\n\n2 atoms\n\n0 10 xlo xhi\n\nAtoms\n\n1 1 0 0 0\n2 1 1 0 0\n",
    "LAMMPS input": "units real\npair_style lj/cut 10\ntimestep 2\nrun 100\n",
    "xyz": f"3\nwater\n{ATOMS}",
    "mol2": "@<TRIPOS>MOLECULE\nwater\n3 2\n@<TRIPOS>ATOM\n1 O 0.0 0.0 0.1 O.3\n",
    "pqr": "".join(f"ATOM {n} N MET 1 -11.921 26.307 10.410 -0.3000 1.8500\n" for n in (1, 2, 3)),
    "Tinker": " 2 oxygen\n 1 O 0.000 0.000 0.000 7 2\n 2 O 0.000 0.000 1.210 7 1\n",
    "DL_POLY": "salt\n 0 3\n 9.0 0.0 0.0\n 0.0 9.0 0.0\n 0.0 0.0 9.0\nK+ 1\n 1.0 2.0 3.0\n",
    "force-field file": "a\nb\nc\n1 Fe\n3 0.1 3 0.2 5.6\n26 55.8 2.85 bcc\n1.0\n2.0\n3.0\n",
    "fepout": "#NEW FEP WINDOW: LAMBDA SET TO 0.4\nFepEnergy: 10 1.5\nFepE_back: 20 2.5\n",
    "CIF": "data_1ABC\n#\nloop_\n_atom_site.id\nATOM 1 N N . ALA A 1 1 ? 1.000 2.000 3.000\n",
    "molfile": f"water\n\n\n  3  2  0  0  0  0  0  0  0  0999 V2000\n{ATOMS}",
    r"\(crd\)": "* title\n*\n    2\n    1    1 ALA  N      1.00000   2.00000   3.00000 A    1      0.0\n",
    "force-field": "* parameters\n*\nMASS -1 HT 1.008\nBONDS\nHT OT 450.0 0.9572\n",
    "restart file": "title\n    2\n" + "   1.0000000" * 6 + "\n",
    "mdcrd": "title\n" + ("   1.000 -22.000" * 5 + "\n") * 3,
    "mdin": "heating\n &cntrl\n  nstlim = 500,\n /\n",
    "PLUMED input": "d: DISTANCE ATOMS=1,2\nRESTRAINT ARG=d AT=1.0 KAPPA=5\nPRINT ARG=d STRIDE=10\n",
    "NAMD configuration": "structure a.psf\noutputName run\ntimestep 2.0\ncutoff 12.0\n",
    "GROMACS log": "  :-) GROMACS - gmx mdrun, 2022.5 (-:\n\n Step Time\n 0 0.0\n",
    "a script": "#!/bin/bash\nsleep 1\nsleep 2\n",
    "a script,": "import numpy as np\nn = 100\nsteps = 200\n",
    "JSON": '{\n "a": 1,\n "b": 2\n}\n',
    "XML": '<?xml version="1.0"?>\n<a> 1 </a>\n',
}
MOLECULAR = dict.fromkeys((r"\(psf\)", r"\(prmtop\)", "CIF"), "structure")
MOLECULAR |= dict.fromkeys(("LAMMPS dump", "xyz", r"\(crd\)", "restart file", "mdcrd"), "trajectory")


@pytest.mark.parametrize("what", FOREIGN)
def test_a_known_kind_is_refused_in_one_sentence(tmp_path, what):
    text = FOREIGN[what]
    for content in (text, text.replace("\n", "\r\n").encode("utf-16"), gzip.compress(text.encode())):
        with pytest.raises(InputError, match=rf"^data\.xvg seems to be [^.]*{what}[^.]*; [^.]+\.$"):
            read_text(tmp_path, content)
        if what in MOLECULAR:
            assert file_kind(tmp_path / "data.xvg") == MOLECULAR[what]
        else:
            with pytest.raises(InputError, match=what):
                file_kind(tmp_path / "data.xvg")


@pytest.mark.parametrize(
    "text",
    [
        "Notes on run 3\nIt took 12 hours\nand then stopped.\nSee page 7 of 9\nWe ask for 2 nodes\nNo more\n",
        "".join(f"iteration {n}\nconverged\nwriting the file\n{n} 2 3\n" for n in range(9)),
        "".join(" ".join(["1.5"] * (1 + n % 7)) + "\n" for n in range(70)),
    ],
    ids=["prose", "an unknown log", "ragged"],
)
def test_what_is_mostly_not_a_table_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"rather than a table.*such as line \d+"):
        read_text(tmp_path, text)


@pytest.mark.parametrize(
    "text",
    [
        "a line of the title\n" * 30 + "0 1\n1 2\n2 3\n",
        "integrator = md\nnsteps = 3\nTime Energy\n0 1\n1 2\n2 3\n",
        "# pair_style lj/cut\n# ITEM: TIMESTEP\n# [ moleculetype ]\n0 1\n1 2\n2 3\n",
        "ENERGY: 0 1\nENERGY: 1 2\nENERGY: 2 3\n",
        "# a\n# b\n# c\n0 1\n1 2\n2 3\n",
        "# a\n# b\n# c\n1\n2\n3\n",
        "".join(f"{row:8.3f}" * 10 + "\n" for row in (1, 2, 3)),
    ],
)
def test_a_table_is_not_mistaken(tmp_path, text):
    assert values(read_text(tmp_path, text))[-1] == [1, 2, 3]


def test_a_pdb_without_elements_is_no_pqr(tmp_path):
    lines = (f"ATOM  {n:5}  CA  ALA A{n:4}       1.000   2.000   3.000  1.00  0.00\n" for n in (1, 2, 3))
    (tmp_path / "a.pdb").write_text("".join(lines))
    assert file_kind(tmp_path / "a.pdb") == "structure"


def test_analyze_refuses_a_matrix(cli, tmp_path):
    (tmp_path / "a.xpm").write_text(XPM)
    done = cli("analyze", "-f", "a.xpm")
    assert done.status == 1 and "a.xpm is a matrix" in done.stderr


def test_no_example_is_refused():
    assert {file_kind(path) for path in EXAMPLES.rglob("*.xvg")} == {"table"}


def test_the_command_advised_for_a_hessian_runs(gromacs, tmp_path):
    (tmp_path / "one.gro").write_text(
        "ion\n2\n"
        + "".join(f"{n:5}NA      NA{n:5}{n / 3:8.3f}   0.500   0.500\n" for n in (1, 2))
        + "2 2 2\n"
    )
    topology = '#include "amber99.ff/forcefield.itp"\n#include "amber99.ff/ions.itp"\n'
    (tmp_path / "topol.top").write_text(f"{topology}[ system ]\nions\n[ molecules ]\nNA 2\n")
    grompp(tmp_path, "one.gro", integrator="nm")
    gmx("mdrun", "-nt", 1, "-mtx", "my hessian.mtx", cwd=tmp_path)
    with pytest.raises(InputError, match="a Hessian") as refusal:
        file_kind(tmp_path / "my hessian.mtx")

    gmx(*shlex.split(re.search(r"“gmx (.*)”", str(refusal.value))[1]), cwd=tmp_path)
    assert file_kind(tmp_path / "eigenvec.trr") == "vectors"
