import re
import shutil
import struct
import subprocess
import sys
from dataclasses import fields

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from eigenscope.base.errors import InputError
from eigenscope.base.folders import user_folder
from eigenscope.formats.molecular_files import read_structure
from eigenscope.formats.structures import tpr_cache
from support.commands import gmx
from support.systems import PEPTIDE, grompp, water_box

TOPOLOGY = """
[ defaults ]
1 1
[ atomtypes ]
C 6 12.5 0 A 0 0
D 0 0 0 V 0 0
[ moleculetype ]
Protein_chain_B 1
[ atoms ]
1 C 27 ALA CA 1
2 C 28 GLY CA 2
3 C 30 ALA CA 3
4 C 31 GLY CA 4
5 D 31 GLY X 5
[ bonds ]
1 2 1 0.38 1000
2 3 1 0.38 1000
1 3 6 0.7 10
3 4 10 0 1 2 10
[ virtual_sites2 ]
5 1 2 1 0.5
[ moleculetype ]
ion 1
[ atoms ]
1 C 1 NA NA 1 0 23
[ system ]
mixed
[ molecules ]
ion 1
Protein_chain_B 2
ion 2
"""
RESTRAINED = "[ intermolecular_interactions ]\n[ bonds ]\n1 3 6 0.5 10\n"


def assert_same_structure(found, expected):
    for field in fields(expected):
        assert_array_equal(getattr(found, field.name), getattr(expected, field.name), strict=True)


def mixed_system(folder, extra="", program="gmx", **parameters):
    positions = np.random.default_rng(1).uniform(0, 0.9, (13, 3)).round(9)
    rows = "".join(
        f"    1 X     X    {n:7d}{x:15.9f}{y:15.9f}{z:15.9f}\n" for n, (x, y, z) in enumerate(positions)
    )
    (folder / "in.g96").write_text(f"TITLE\nt\nEND\nPOSITION\n{rows}END\nBOX\n 5.0 6.0 7.0\nEND\n")
    (folder / "topol.top").write_text(TOPOLOGY + extra)
    return read_structure(grompp(folder, "in.g96", program=program, **parameters)), positions


def test_names_and_positions_equal_those_of_the_gro_file():
    found, expected = read_structure(PEPTIDE / "topol.tpr"), read_structure(PEPTIDE / "peptide.gro")
    assert list(found.atom_rows()) == list(expected.atom_rows())
    assert_array_equal(found.elements, expected.elements)
    assert_allclose(found.positions, expected.positions, atol=5.01e-4)
    assert_allclose(found.box, expected.box, atol=1e-5)
    assert len(found.bonds) == 151 - 1 + 2  # a tree, and the rings of Phe and Tyr


def test_masses_equal_those_that_gmx_dumps(gromacs, tmp_path):
    dump = gmx("dump", "-s", PEPTIDE / "topol.tpr", cwd=tmp_path).stdout
    masses = [float(mass) for mass in re.findall(r" m= *(\S+),", dump)]
    assert_allclose(read_structure(PEPTIDE / "topol.tpr").masses, masses, rtol=1e-6)


def test_residues_are_numbered_as_gmx_numbers_them(gromacs, tmp_path):
    structure, _ = mixed_system(tmp_path)
    gmx("editconf", "-f", "topol.tpr", "-o", "out.gro", cwd=tmp_path)
    assert list(structure.atom_rows()) == list(read_structure(tmp_path / "out.gro").atom_rows())
    assert structure.residue_numbers.tolist()[:6] == [32, 27, 28, 30, 31, 31]
    assert structure.residue_index.tolist() == [0, 1, 2, 3, 4, 4, 5, 6, 7, 8, 8, 9, 10]
    assert "".join(structure.chains) == "BBBBBAAAAA"  # the second copy is another chain


def test_restraints_and_virtual_sites_count_only_where_nothing_else_joins(gromacs, tmp_path):
    structure, _ = mixed_system(tmp_path)
    assert sorted(map(sorted, structure.subset(range(1, 6)).bonds.tolist())) == [
        [0, 1],
        [0, 4],
        [1, 2],
        [2, 3],
    ]
    assert structure.masses.tolist()[:6] == [23, 12.5, 12.5, 12.5, 12.5, 0]


@pytest.mark.parametrize("extra", ["", RESTRAINED], ids=["plain", "intermolecular"])
@pytest.mark.parametrize(("program", "precision"), [("gmx", np.float32), ("gmx_d", np.float64)])
def test_positions_keep_the_precision_of_the_file(gromacs, tmp_path, extra, program, precision):
    structure, positions = mixed_system(tmp_path, extra, program)
    assert_array_equal(structure.positions, positions.astype(precision))
    assert_array_equal(structure.box, np.diag([5, 6, 7]))


def test_every_atom_of_four_site_water_is_bonded_to_its_oxygen(gromacs, tmp_path):
    water_box(tmp_path)
    structure = read_structure(grompp(tmp_path, "water.gro"))
    oxygens = range(0, structure.atom_count, 4)
    expected = [[oxygen, oxygen + other] for oxygen in oxygens for other in (1, 2, 3)]
    assert sorted(map(sorted, structure.bonds.tolist())) == expected
    assert structure.elements.tolist()[:4] == ["O", "H", "H", "VS"]


def test_two_billion_molecules_are_refused_before_they_are_built(tmp_path):
    content, block = (PEPTIDE / "topol.tpr").read_bytes(), struct.pack(">4i", 1, 0, 1, 151)
    assert content.count(block) == 1
    (tmp_path / "a.tpr").write_bytes(content.replace(block, struct.pack(">4i", 1, 0, 2 * 10**9, 151)))
    with pytest.raises(InputError, match="damaged"):
        read_structure(tmp_path / "a.tpr")


def test_an_unknown_version_names_the_ways_out(tmp_path):
    content = bytearray((PEPTIDE / "topol.tpr").read_bytes())
    struct.pack_into(">i", content, content.index(struct.pack(">i", 127), 20), 999)
    (tmp_path / "a.tpr").write_bytes(content)
    with pytest.raises(InputError, match=r"upgrade MDAnalysis.*gmx editconf"):
        read_structure(tmp_path / "a.tpr")


def test_the_cache_goes_by_content_and_spares_a_new_process_the_import(tmp_path):
    read_structure(PEPTIDE / "topol.tpr")
    shutil.copy(PEPTIDE / "topol.tpr", tmp_path / "renamed")
    script = (
        "import sys; from eigenscope.formats.molecular_files import read_structure; "
        "print(read_structure('renamed').atom_count, *{'MDAnalysis', 'numba', 'scipy'} & {*sys.modules})"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("151\n", "")
    assert [path.name for path in tmp_path.iterdir()] == ["renamed"]

    shutil.copy(PEPTIDE / "normal_modes.tpr", tmp_path / "renamed")
    assert_same_structure(read_structure(tmp_path / "renamed"), tpr_cache.read_tpr(tmp_path / "renamed"))


def test_a_damaged_cache_is_replaced():
    expected = read_structure(PEPTIDE / "topol.tpr")
    assert_same_structure(read_structure(PEPTIDE / "topol.tpr"), expected)
    (entry,) = (user_folder("cache") / "structures").iterdir()
    sound = entry.read_bytes()
    for content in (b"", bytes(4), sound[:-9], sound[:-9] + b"\x55" + sound[-8:]):
        entry.write_bytes(content)
        assert_same_structure(read_structure(PEPTIDE / "topol.tpr"), expected)
        assert entry.read_bytes() == sound


def test_a_cache_that_cannot_be_written_does_no_harm(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("EIGENSCOPE_HOME", str(tmp_path / "file"))
    assert read_structure(PEPTIDE / "topol.tpr").atom_count == 151


def test_a_full_cache_drops_its_oldest_entries(monkeypatch):
    monkeypatch.setattr(tpr_cache, "CAPACITY", 1000)
    read_structure(PEPTIDE / "topol.tpr")
    (old,) = (user_folder("cache") / "structures").iterdir()
    read_structure(PEPTIDE / "normal_modes.tpr")
    (new,) = (user_folder("cache") / "structures").iterdir()
    assert new != old


ONE_BATH = {"tcoupl": "v-rescale", "tc-grps": "System", "tau-t": 0.1, "ref-t": 310.15}
TWO_BATHS = {"tcoupl": "nose-hoover", "tc-grps": "Protein non-Protein", "tau-t": "1 1"}
ANNEALED = {"annealing": "single", "annealing-npoints": 2, "annealing-time": "0 9", "annealing-temp": "9 99"}


@pytest.mark.parametrize(
    ("program", "parameters", "expected"),
    [
        ("gmx", ONE_BATH, 310.15),
        ("gmx_d", TWO_BATHS | {"ref-t": "450 450", "energygrps": "Protein non-Protein"}, 450),
        (
            "gmx",
            ONE_BATH | {"integrator": "sd", "tcoupl": "no", "freezegrps": "Protein", "freezedim": "Y N N"},
            310.15,
        ),
        ("gmx", TWO_BATHS | {"ref-t": "300 450"}, None),
        ("gmx", ONE_BATH | ANNEALED, None),
        ("gmx", ONE_BATH | {"tcoupl": "no"}, None),
        ("gmx", ONE_BATH | {"integrator": "steep"}, None),
    ],
)
def test_the_temperature_is_the_one_that_holds_for_the_whole_run(
    gromacs, tmp_path, program, parameters, expected
):
    assert mixed_system(tmp_path, program=program, **parameters)[0].temperature == expected
    assert read_structure(tmp_path / "topol.tpr").temperature == expected  # from the cache


def test_the_temperature_of_a_file_from_gromacs_4(field):
    assert read_structure(field / "molecules/adk_oplsaa.tpr").temperature == 300


def test_the_next_version_is_read_if_it_is_of_the_same_generation(tmp_path, monkeypatch):
    from MDAnalysis.topology.tpr import setting

    expected, content = read_structure(PEPTIDE / "topol.tpr"), (PEPTIDE / "topol.tpr").read_bytes()
    monkeypatch.setattr(setting, "SUPPORTED_VERSIONS", (122, 127))  # as if this file's were the newest
    for generation in (29, 30):
        header = struct.pack(">2i", 139, generation)
        (tmp_path / f"{generation}.tpr").write_bytes(content.replace(struct.pack(">2i", 127, 28), header, 1))
    assert_same_structure(read_structure(tmp_path / "29.tpr"), expected)
    with pytest.raises(InputError, match="upgrade MDAnalysis"):
        read_structure(tmp_path / "30.tpr")
