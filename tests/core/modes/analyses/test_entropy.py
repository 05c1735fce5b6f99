import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants
from scipy.special import entr

from eigenscope.base.errors import InputError
from eigenscope.modes.numerics.entropy import mode_entropy
from support.commands import gmx, xvg_blocks

KT = constants.k * 300

BENT_MOLECULE = """\
[ defaults ]
1 1
[ atomtypes ]
X 12 0 A 0 0
[ moleculetype ]
M 3
[ atoms ]
1 X 1 M A 1 0 16
2 X 1 M B 1 0 12
3 X 1 M C 1 0 35
[ bonds ]
1 2 1 0.15 20000
2 3 1 0.15 10000
[ angles ]
1 2 3 1 90 100
[ system ]
M
[ molecules ]
M 1
"""
AT_ITS_MINIMUM = """\
M
3
    1M        A    1   1.150   1.000   1.000
    1M        B    2   1.000   1.000   1.000
    1M        C    3   1.000   1.150   1.000
 4 4 4
"""


def oscillator_entropy(omega):
    """−R Σ p ln p over the levels of a quantum oscillator; `omega` in 1/ps."""
    weights = np.exp(-np.arange(20000) * constants.hbar * omega * 1e12 / KT)
    return constants.R * entr(weights / weights.sum()).sum()


def texts(result):
    return " ".join(finding.text for finding in result.findings)


@pytest.mark.parametrize("omega", [0.5, 20, 300])
def test_a_mode_has_the_entropy_of_a_quantum_oscillator(omega):
    variance = KT / (omega * 1e12) ** 2 / (constants.u * 1e-18)  # by equipartition, in u nm²

    normal = mode_entropy([omega**2], kind="normal", temperature=300, skip=0)
    sampled = mode_entropy([variance], kind="weighted", temperature=300, skip=0)

    assert_allclose([normal.quasi_harmonic, sampled.quasi_harmonic], oscillator_entropy(omega), rtol=1e-8)


def test_schlitter_entropy_is_the_determinant_of_his_paper_and_an_upper_bound():
    samples = np.random.default_rng(1).normal(scale=0.03, size=(50, 9))
    covariance = samples.T @ samples / 50
    factor = KT * np.e**2 / constants.hbar**2 * constants.u * 1e-18

    result = mode_entropy(np.linalg.eigvalsh(covariance)[::-1], temperature=300, skip=0)

    expected = constants.R / 2 * np.log(np.linalg.det(np.eye(9) + factor * covariance))
    assert_allclose(result.schlitter, expected, rtol=1e-8)
    assert np.all(result.schlitter_terms > result.quasi_harmonic_terms)


@pytest.mark.parametrize(("skip", "left"), [(0, 9), (2, 7), (6, 3)])
def test_the_skipped_modes_are_those_with_the_smallest_eigenvalues(skip, left):
    descending = np.geomspace(1, 1e-3, 9)

    assert mode_entropy(descending, skip=skip).numbers.tolist() == list(range(1, left + 1))
    assert mode_entropy(descending[::-1], kind="normal", skip=skip).numbers.tolist() == list(
        range(skip + 1, 10)
    )


def test_a_file_cut_short_loses_no_mode_and_says_that_the_sum_is_too_low():
    result = mode_entropy(np.geomspace(1, 0.1, 10), coordinates=54)

    assert result.numbers.tolist() == list(range(1, 11))
    assert "Only 10 of the 48 modes" in texts(result)
    assert "Only" not in texts(mode_entropy(np.geomspace(1, 0.1, 48), coordinates=54))


def test_normal_modes_are_skipped_by_number_not_by_place():
    result = mode_entropy([400.0, 900.0], kind="normal", numbers=[7, 8], coordinates=9, temperature=300)

    assert_allclose(result.quasi_harmonic, oscillator_entropy(20) + oscillator_entropy(30), rtol=1e-8)


def test_unweighted_eigenvalues_count_as_unit_masses_with_a_warning():
    plain, weighted = (mode_entropy([0.1, 0.01], kind=kind, skip=0) for kind in ("covariance", "weighted"))

    assert plain.schlitter == weighted.schlitter
    assert "counts as 1 u" in texts(plain)
    assert "counts as 1 u" not in texts(weighted)


@pytest.mark.filterwarnings("error")
def test_noise_eigenvalues_add_nothing():
    noisy, clean = mode_entropy([0.1, 1e-30, 0, -1e-12], skip=0), mode_entropy([0.1], skip=0)

    assert_allclose([noisy.schlitter, noisy.quasi_harmonic], [clean.schlitter, clean.quasi_harmonic])


def test_imaginary_and_rigid_normal_modes_are_named():
    result = mode_entropy([-50, 1e-9, 400], kind="normal", skip=0)

    assert "without a real frequency (1)" in texts(result)
    assert "Rigid-body modes are in the sums" in texts(result)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"skip": 3}, "-nevskip"),
        ({"skip": 0, "temperature": 0}, "-temp"),
        ({"skip": 0, "kind": "plain"}, "kind"),
        ({"skip": 0, "coordinates": 2}, "numbered from 1 to 2"),
        ({"kind": "normal", "coordinates": 9}, "No mode"),
    ],
)
def test_impossible_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        mode_entropy([3, 2, 1], **arguments)


def test_normal_modes_give_the_vibrational_entropy_of_gmx_nmeig(gromacs, tmp_path):
    (tmp_path / "topol.top").write_text(BENT_MOLECULE)
    (tmp_path / "conf.gro").write_text(AT_ITS_MINIMUM)
    (tmp_path / "grompp.mdp").write_text("integrator = nm\n")
    gmx("grompp", cwd=tmp_path)
    gmx("mdrun", "-nt", 1, "-mtx", "hessian.mtx", cwd=tmp_path)
    printed = gmx("nmeig", "-last", 9, "-T", 310, cwd=tmp_path).stdout

    result = mode_entropy(xvg_blocks(tmp_path / "eigenval.xvg")[0][:, 1], kind="normal", temperature=310)

    assert_allclose(
        result.quasi_harmonic, float(re.search(r"Vibrational entropy +(\S+)", printed)[1]), rtol=1e-5
    )
