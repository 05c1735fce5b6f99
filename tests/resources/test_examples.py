import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope_resources import EXAMPLES
from eigenscope_resources.examples.peptide_builder import helix_pdb
from eigenscope_resources.examples.recipe import STAGES
from eigenscope_resources.examples.simulations import SEQUENCE
from eigenscope_resources.examples.synthetic import teaching_series

DATA = sorted(path for name in STAGES for path in (EXAMPLES / name).rglob("*") if path.is_file())


def numbers(path):
    return np.loadtxt(path, comments=("#", "@", "&"))


def test_the_examples_are_small_described_and_free_of_paths():
    described = (EXAMPLES / "README.md").read_text("utf-8")
    assert sum(path.stat().st_size for path in DATA) < 10e6
    for path in DATA:
        assert f"`{path.name}`" in described
        assert not re.search(rb"/(home|usr|tmp|Users|root)/|Working dir", path.read_bytes()), path


def test_the_recipe_gives_the_bundled_teaching_series(tmp_path):
    for name in teaching_series(tmp_path):
        assert_allclose(numbers(tmp_path / name), numbers(EXAMPLES / "teaching" / name), atol=2e-4)


def test_the_recipes_hydrogen_bonds_are_those_of_gromacs():
    ours, theirs = (numbers(EXAMPLES / "water" / f"hbond_{name}.xvg") for name in ("kinetics", "ac"))
    assert_allclose(ours[:, [0, 2]], theirs[: len(ours), [0, 2]], atol=1e-4)
    assert np.all((ours[:, 3] >= 0) & (ours[:, 2] + ours[:, 3] <= 1))


def test_the_built_peptide_is_a_helix_of_l_amino_acids(tmp_path):
    mdtraj = pytest.importorskip("mdtraj")
    (tmp_path / "helix.pdb").write_text(helix_pdb(SEQUENCE, "Helix"))
    helix = mdtraj.load(tmp_path / "helix.pdb")
    assert "".join(mdtraj.compute_dssp(helix)[0]) == "CHHHHHHHHC"
    assert_allclose(np.degrees(mdtraj.compute_phi(helix)[1]), -57, atol=0.2)
    n, ca, c, cb = (helix.xyz[0, helix.top.select(f"name {name}")] for name in ("N", "CA", "C", "CB"))
    assert np.all(np.sum((n - ca) * np.cross(c - ca, cb - ca), axis=1) > 0)
