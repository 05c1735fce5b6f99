"""The outputs that gmx lacks, against plain numpy on frames that mdtraj has read and fitted."""

from dataclasses import replace

import mdtraj
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from eigenscope import read_eigenvectors, write_eigenvectors
from support.commands import xvg_blocks
from support.views import PEPTIDE

RUN = ("-s", PEPTIDE / "topol.tpr", "-f", PEPTIDE / "run1.xtc", "-fitgroup", "Backbone", "-group", "Backbone")
VECTORS = ("-v", PEPTIDE / "eigenvec.trr")


@pytest.fixture(scope="module")
def backbone():
    start = mdtraj.load(PEPTIDE / "peptide.gro")
    atoms = start.topology.select("name N CA C")
    return mdtraj.load(PEPTIDE / "run1.xtc", top=start, atom_indices=atoms).superpose(start.atom_slice(atoms))


def covariance_of_atoms(frames):
    deviations = frames.xyz - frames.xyz.mean(axis=0, dtype=float)
    return np.einsum("tia,tja->ij", deviations, deviations) / len(deviations)


def test_the_cross_correlation_of_all_vectors_is_that_of_the_frames(cli, backbone):
    assert cli("anaeig", *VECTORS, *RUN, "-dccm", "map.xvg", "-vectors", "1-90").status == 0
    covariance = covariance_of_atoms(backbone)
    spread = np.sqrt(np.diag(covariance))
    assert_allclose(
        xvg_blocks("map.xvg")[0][:, 2], (covariance / np.outer(spread, spread)).ravel(), atol=2e-3
    )


def test_the_covariance_map_is_that_of_the_frames(cli, backbone):
    assert cli("covar", *RUN, "-covmap", "map.xvg").status == 0
    assert_allclose(xvg_blocks("map.xvg")[0][:, 2], covariance_of_atoms(backbone).ravel(), atol=2e-5)


def test_the_picked_frame_is_saved(cli, backbone):
    assert cli("anaeig", *VECTORS, *RUN, "-frame", "frame.pdb", "-pick", "500.6").status == 0
    assert_allclose(pdist(mdtraj.load("frame.pdb").xyz[0]), pdist(backbone.xyz[250]), atol=3e-4)


def test_vectors_in_a_turned_frame_overlap_fully_once_aligned(cli, tmp_path):
    vectors, turn = read_eigenvectors(VECTORS[1]), np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 1]])
    turned = {name: getattr(vectors, name) @ turn for name in ("vectors", "average", "reference")}
    write_eigenvectors(tmp_path / "turned.trr", replace(vectors, **turned))

    def overlap_of_three(*flags):
        assert cli("anaeig", *VECTORS, "-v2", "turned.trr", "-over", "-last", "3", *flags).status == 0
        return xvg_blocks("overlap.xvg")[0][2, 1]

    assert overlap_of_three() < 0.5
    assert overlap_of_three("-align") == pytest.approx(1, abs=1e-5)
