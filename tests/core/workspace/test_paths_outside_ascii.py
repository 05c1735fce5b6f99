"""Every reader and writer gives the same in any folder and under any name."""

import gzip
import io
import shutil
import warnings
from pathlib import Path

import MDAnalysis
import mdtraj
import pytest
from numpy.testing import assert_array_equal

from eigenscope import read_data
from eigenscope.base.cache import Cache
from eigenscope.formats.molecular_files import WRITABLE, read_structure, write_trajectory
from eigenscope.workspace.export_all import export_all
from eigenscope.workspace.opening import open_files
from eigenscope.workspace.projects import Project, read_project, save_project
from eigenscope_resources import EXAMPLES
from support import logs
from support.commands import gmx
from support.systems import PEPTIDE, backbone, grompp, random_frames, read_all, water_box

# No code page of Windows holds all of these. The last accent is a letter of its own, as macOS stores it.
ODD = "Übung 水 Ж e\u0301"
PRMTOP = (
    ("TITLE", "20a4", ""),
    ("POINTERS", "10I8", f"{1:8}" + 9 * f"{0:8}" + f"\n{0:8}{1:8}"),
    ("ATOM_NAME", "20a4", "CA"),
    ("MASS", "5E16.8", "  1.20100000E+01"),
    ("RESIDUE_LABEL", "20a4", "ALA"),
    ("RESIDUE_POINTER", "10I8", f"{1:8}"),
    ("BONDS_INC_HYDROGEN", "10I8", ""),
    ("BONDS_WITHOUT_HYDROGEN", "10I8", ""),
)
TOPOLOGIES = {
    "psf": "PSF\n\n       1 !NTITLE\n* Å\n\n       1 !NATOM\n"
    "       1 A    1    ALA  CA   CT1    0.07   12.011   0\n",
    "prmtop": "%VERSION\n" + "".join(f"%FLAG {flag}\n%FORMAT({form})\n{row}\n" for flag, form, row in PRMTOP),
}


@pytest.fixture
def odd(tmp_path):
    (tmp_path / ODD).mkdir()
    return tmp_path / ODD


def moved(path, folder):
    return Path(shutil.copy(path, folder / (ODD + "".join(path.suffixes))))


def assert_same_frames(path, folder):
    assert_array_equal(read_all(moved(path, folder)).positions, read_all(path).positions)


def assert_same_sets(path, folder):
    assert_array_equal(read_data(moved(path, folder)).sets[0].y, read_data(path).sets[0].y)


@pytest.mark.parametrize(
    "suffix",
    ["xtc", "trr", "gro", "pdb", "pdb.gz", "cif", "dcd", "nc", "mdcrd", "rst7", "xyz", "lammpstrj", "crd"],
)
def test_trajectories_are_read(tmp_path, odd, suffix):
    path = tmp_path / f"a.{suffix}"
    with warnings.catch_warnings(action="ignore"):
        if suffix == "crd":
            MDAnalysis.Universe(PEPTIDE / "peptide.gro").atoms.write(path)
        else:
            frame = mdtraj.load(PEPTIDE / "peptide.gro", atom_indices=range(12))
            frame.save(str(path))
    assert_same_frames(path, odd)


def test_what_mdrun_writes_is_read(gromacs, tmp_path, odd):
    water_box(tmp_path)
    grompp(tmp_path, "water.gro", nsteps=2, nstxout=1, nstenergy=1, nstcalcenergy=1)
    gmx("mdrun", "-nt", 1, "-o", "a.tng", "-c", "a.g96", cwd=tmp_path, program="gmx")
    for name in ("a.tng", "a.g96", "state.cpt"):
        assert_same_frames(tmp_path / name, odd)
    assert_same_sets(tmp_path / "ener.edr", odd)
    assert (
        read_structure(moved(tmp_path / "topol.tpr", odd)).atom_count
        == read_all(tmp_path / "a.g96").positions.shape[1]
    )


@pytest.mark.parametrize("name", TOPOLOGIES)
def test_topologies_are_read(odd, name):
    (odd / f"{ODD}.{name}").write_text(TOPOLOGIES[name], encoding="utf-8")
    assert read_structure(odd / f"{ODD}.{name}").atom_count == 1


@pytest.mark.parametrize("name", ["LAMMPS", "CHUNKS", "AMBER", "NAMD", "COLVARS", "CSV"])
def test_tables_and_logs_are_read(tmp_path, odd, name):
    text = getattr(logs, name, "time,Ж\n0,1\n1,2\n").encode()
    for path, content in ((tmp_path / "a.log", text), (tmp_path / "a.gz", gzip.compress(text))):
        path.write_bytes(content)
        assert_same_sets(path, odd)


@pytest.mark.parametrize("suffix", WRITABLE)
def test_trajectories_are_written(tmp_path, odd, suffix):
    paths = tmp_path / f"a{suffix}", odd / f"{ODD}{suffix}"
    for path in paths:
        write_trajectory(path, backbone(4), [random_frames(1, 1, 12)])
    assert paths[0].read_bytes() == paths[1].read_bytes()


COMMANDS = {
    "covar": ("-o xvg", "-v trr", "-av pdb", "-l log", "-ascii dat", "-xpm xpm"),
    "anaeig": ("-proj xvg", "-filt xtc", "-3d pdb", "-nmd nmd", "-pml pml", "-bfac pdb", "-gif gif"),
    "measure": ("-rmsd xvg",),
    "analyze": ("-ac xvg", "-report json", "-g log"),
}


def test_commands_read_and_write_there_whatever_the_code_page(cli, monkeypatch, odd):
    (index := odd / f"{ODD}.ndx").write_text("[ Ж ]\n1 5 20 40\n", encoding="utf-8")
    run = ["-s", moved(PEPTIDE / "topol.tpr", odd), "-f", moved(PEPTIDE / "run1.xtc", odd), "-n", index]
    run += ["-fitgroup", "Ж", "-group", "Ж", "-e", 100]
    vectors = ["-v", odd / f"{ODD}-v.trr", "-eig", odd / f"{ODD}-o.xvg", "-last", 3, "-nframes", 2]
    inputs = {
        "covar": run,
        "anaeig": [*run, *vectors],
        "measure": [*run, "-figure", "svg"],
        "analyze": ["-f", odd / f"{ODD}-proj.xvg", "-fitfn", "exp", "-figure", "png"],
    }
    for command, outputs in COMMANDS.items():
        paths = {flag: odd / f"{ODD}{flag}.{suffix}" for flag, suffix in map(str.split, outputs)}
        with monkeypatch.context() as patch:
            for name in ("sys.stdout", "sys.stderr"):
                patch.setattr(name, stream := io.TextIOWrapper(io.BytesIO(), "cp1252"))
            done = cli(command, *inputs[command], *(word for pair in paths.items() for word in pair))
        assert done.status == 0, stream.detach().getvalue()
        assert all(path.stat().st_size for path in paths.values())
    assert all((odd / f"{ODD}{end}").is_file() for end in ("-rmsd.svg", "-ac.png"))
    assert len(read_all(odd / f"{ODD}-filt.xtc").times) == 51
    project, problems = open_files(Project(), [odd / f"{ODD}-xpm.xpm"])
    assert not problems
    project, _ = open_files(project, [odd / f"{ODD}-rmsd.xvg"])
    assert export_all([(each, [each.view]) for each in project.documents], odd / ODD, Cache()).is_file()
    assert {path.suffix for path in (odd / ODD).glob("*/*")} >= {".pdf", ".xvg", ".csv"}


def test_a_project_moves_between_such_folders(tmp_path, odd):
    project, _ = open_files(Project(), [moved(EXAMPLES / "water/energy.xvg", odd)])
    save_project(project, odd / f"{ODD}.eigenscope")
    later = odd.rename(tmp_path / "Ελλάδα")
    assert read_project(later / f"{ODD}.eigenscope").paths() == (later / f"{ODD}.xvg",)
