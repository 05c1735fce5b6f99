"""Objects of pandas, mdtraj and MDAnalysis, and the traps of bare arrays."""

import pickle
import shutil
import subprocess
import sys
import warnings

import MDAnalysis
import mdtraj
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import eigenscope as es
from support.api_calls import PEPTIDE, WATER, frames, pca, study

GRO, XTC = PEPTIDE / "peptide.gro", PEPTIDE / "run1.xtc"


@pytest.fixture(scope="module")
def potential():
    return es.read_data(WATER / "energy.xvg", begin=200)["Potential"]


def as_tables(series):
    named = pd.Series(series.y, pd.Index(series.x, name="Time (ps)"), name="Potential (kJ/mol)")
    return named, named.to_frame(), named.reset_index().assign(Step=range(len(named)), note="text")


def test_pandas_brings_its_time_and_unit(potential):
    expected = es.estimate_mean(potential)
    for table in as_tables(potential):
        found = es.estimate_mean(table)
        assert (found.error, found.correlation_time) == pytest.approx(
            (expected.error, expected.correlation_time)
        )
        assert es.plot(found).axes[0].get_ylabel() == "Potential (kJ/mol)"
        assert es.linear_regression(table).slope == pytest.approx(np.polyfit(potential.x, potential.y, 1)[0])


def test_the_steps_in_a_table_of_openmm_are_its_x():
    data = es.read_data(pd.DataFrame({'#"Step"': [500, 1000], "Temperature (K)": [299.0, 301.0]}))
    assert (data.x.name, data.names, data["Temperature"].dt) == ("Step", ("Temperature",), 500)


def test_durations_and_dates_are_in_picoseconds(potential):
    durations = pd.to_timedelta(2 * np.arange(potential.y.size), unit="ns")
    for index in (durations, pd.Timestamp("2020-01-01") + durations, pd.Timestamp(0, tz="UTC") + durations):
        assert es.autocorrelation(pd.Series(potential.y, index)).dt == 2000
        assert es.integral(index, np.ones(len(index))).value == 2000 * (len(index) - 1)


def test_uneven_and_contradicted_times_are_reported(potential):
    named = as_tables(potential)[0]
    assert "there is a gap" in str(es.autocorrelation(named.drop(named.index[300:400])).warnings)
    assert "there is a gap" in str(es.block_error(pd.Series(potential.y).drop(range(300, 400))).warnings)
    overruled = es.autocorrelation(named, 5.0)
    assert overruled.dt == 5 and "that of the data is 0.6 ps" in overruled.warnings[0].text
    counted = es.autocorrelation(pd.Series(potential.y), 5.0)
    assert counted.dt == 5 and counted.findings == es.autocorrelation(potential.y, 5.0).findings
    with pytest.raises(es.InputError, match="dropna"):
        es.estimate_mean(named.diff())


def test_sets_are_matched_by_their_times():
    early = pd.Series([1.0, 2, 3, 4], pd.Index([0, 1000, 2000, 3000], name="Time (ps)"))
    late = pd.Series([10.0, 20, 30, 40], pd.Index([2, 3, 4, 5], name="Time (ns)"))
    found = es.average([early, late])
    assert (found.x.tolist(), found.mean.tolist()) == ([2000, 3000], [6.5, 12])
    assert es.average(pd.DataFrame({"a": [1, 2], "b": [3, 6]})).mean.tolist() == [2, 4]


def test_tables_make_a_study():
    sets = study().select("RMSD").sets
    tables = [pd.Series(each.y, pd.Index(each.x, name="Time (ps)"), name="RMSD (nm)") for each in sets]
    (difference,) = es.compare_systems(
        es.read_data(tables, systems=[each.system for each in sets])
    ).differences
    means = np.array([each.y.mean() for each in sets])
    assert difference.difference == pytest.approx(means[3:].mean() - means[:3].mean())
    assert (difference.a, difference.b, difference.unit) == ("wt", "K8A", "nm")


def test_a_dataset_is_looked_up_by_name():
    data = study()
    assert data["wt/rep2: RMSD"] is data.select("RMSD", system="wt", run="rep2").sets[0]
    assert "wt/rep2: RMSD" in data and len(data) == len(list(data)) == len(data.names)
    assert np.mean(data.sets[0]) == data.sets[0].y.mean()
    for key, message in (("RMSD", "several sets"), ("rmsf", "only 'RMSD', 'Rg'"), (0, r"\.sets\[0\]")):
        with pytest.raises(KeyError, match=message) as raised:
            data[key]
        assert isinstance(raised.value, es.InputError)


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    copy = shutil.copy(XTC, tmp_path_factory.mktemp("run"))  # MDAnalysis writes an index beside it
    return mdtraj.load(XTC, top=GRO), MDAnalysis.Universe(GRO, copy)


@pytest.mark.filterwarnings("ignore::UserWarning:MDAnalysis")
def test_other_libraries_give_the_frames_of_the_files(loaded):
    trajectory, universe = loaded
    expected = es.read_frames(XTC, GRO, "C-alpha")
    universe.trajectory[7]
    for found in (
        es.read_frames(trajectory, group="C-alpha"),
        es.read_frames(trajectory.atom_slice(expected.atoms)),
        es.read_frames(universe, group="C-alpha"),
        es.read_frames(universe.select_atoms("name CA")),
    ):
        assert_allclose(found.positions, expected.positions, atol=1e-5)
        assert_allclose(found.times, expected.times, atol=1e-4)
        assert_allclose(found.masses, 12.011, atol=1e-3)  # the standard weight of carbon
    assert universe.trajectory.frame == 7

    own = es.principal_components(expected, reference=expected.positions[0])
    for given in (trajectory.atom_slice(expected.atoms), universe.select_atoms("name CA")):
        found = es.principal_components(given)
        assert_allclose(found.vectors.eigenvalues[:10], own.vectors.eigenvalues[:10], rtol=1e-4)
        assert_allclose(es.project(given, own)[:, 0], own.projections([1])["PC 1"].y, atol=1e-4)


def test_objects_are_measured_and_joined_as_runs(loaded):
    trajectory, universe = loaded
    data = es.measure([trajectory, universe], group="C-alpha", systems=["a", "b"])
    expected = mdtraj.rmsd(trajectory[:], trajectory[0], atom_indices=trajectory.topology.select("name CA"))
    for series in data.select("RMSD"):
        assert_allclose(series.y[1:], expected[1:], atol=1e-4)
    joint = pickle.loads(pickle.dumps(es.joint_pca([trajectory[:700], trajectory[700:]])))
    whole = es.principal_components(es.read_frames(trajectory, group="C-alpha"))
    assert_allclose(joint.vectors.eigenvalues[:5], whole.vectors.eigenvalues[:5], rtol=1e-4)
    assert [each.y.size for each in joint.projections([1])] == [700, 801]


def test_a_molecule_that_the_box_cuts_is_made_whole_or_reported(loaded):
    cut = loaded[0][::10]
    expected = es.principal_components(cut).vectors.eigenvalues[:5]
    cut.unitcell_vectors = np.tile(4 * np.eye(3, dtype=np.float32), (len(cut), 1, 1))
    cut.xyz = (cut.xyz - cut.xyz[:, :1]) % 4
    assert_allclose(es.principal_components(cut).vectors.eigenvalues[:5], expected, rtol=1e-3)
    assert "periodic box cuts" in es.principal_components(cut.xyz).warnings[0].text


def test_arrays_in_angstrom_or_in_another_order_are_reported():
    positions = frames().positions
    assert not es.principal_components(positions).warnings
    assert "counted 0, 1, 2" in str(es.principal_components(positions).projections().findings)
    assert "in Å" in es.principal_components(10 * positions).warnings[0].text
    assert "Swap" in es.principal_components(positions[:200].swapaxes(0, 1)).warnings[0].text
    assert "in Å" in es.principal_components(frames(), reference=10 * frames().reference).warnings[0].text


@pytest.mark.parametrize("mass_weighted", [False, True])
def test_projecting_an_unfitted_array_warns(mass_weighted):
    found, masses = pca(mass_weighted=mass_weighted), frames().masses if mass_weighted else None
    fitted = es.superimpose(frames(), found.vectors.reference, weights=masses)
    with pytest.warns(UserWarning, match="not fitted") as caught:
        es.project(frames().positions, found)
    assert caught[0].filename == __file__
    with pytest.warns(UserWarning, match="in Å"):
        es.project(10 * fitted, found)
    with warnings.catch_warnings(action="error"):
        assert_allclose(es.project(fitted, found)[:, 0].var(), found.vectors.eigenvalues[0])


def test_an_array_must_be_fitted_on_the_structure_of_normal_modes():
    modes = es.read_eigenvectors(PEPTIDE / "normal_modes.trr").select([7])
    protein = es.read_frames(XTC, PEPTIDE / "topol.tpr", "Protein", skip=50)
    with pytest.warns(UserWarning, match="not fitted"):
        es.project(es.superimpose(protein), modes, protein.masses)
    fitted = es.superimpose(protein, modes.average, weights=protein.masses)
    with warnings.catch_warnings(action="error"):
        assert_allclose(es.project(fitted, modes, protein.masses), es.project(protein, modes), atol=1e-4)


def test_vectors_in_columns_are_refused_or_reported():
    rows = pca().vectors.vectors[:10]
    columns = rows.reshape(10, -1).T
    with pytest.raises(es.InputError, match=r"array\.T\.reshape"):
        es.rmsip(columns, columns)
    with pytest.warns(UserWarning, match="not orthonormal"):
        es.rmsip(columns.reshape(10, -1, 3), rows)


def test_whole_sets_are_compared_by_their_leading_vectors():
    first, second = (pca(run).vectors.vectors.reshape(90, -1) for run in (1, 2))

    def expected(count):
        return np.sqrt(np.sum((first[:count] @ second[:count].T) ** 2) / count)

    assert es.rmsip(pca(1), pca(2)) == pytest.approx(expected(10))
    assert es.rmsip(pca(1), pca(2), numbers=range(1, 21)) == pytest.approx(expected(20))
    assert es.rmsip(pca(1).vectors.select([1, 2, 3]), pca(2)) == pytest.approx(expected(3))


def test_runs_fitted_on_different_structures_warn_until_aligned():
    turned = es.principal_components(frames(), reference=frames().reference[:, [1, 2, 0]])
    with pytest.warns(UserWarning, match="fitted to the same structure"):
        assert es.rmsip(pca(), turned) < 0.8
    assert es.rmsip(pca(), turned, align=True) == pytest.approx(1)


def test_masses_are_never_left_out_or_guessed():
    weighted, plain = pca(mass_weighted=True), pca()
    fitted = es.superimpose(frames(), weights=frames().masses)
    assert_allclose(es.mode_rmsf(weighted).total, np.sqrt(fitted.var(axis=0).sum(axis=1)))
    for call in (
        lambda: es.mode_rmsf(weighted.vectors),
        lambda: es.project(fitted, weighted.vectors),
        lambda: es.principal_components(fitted, mass_weighted=True),
    ):
        with pytest.raises(es.InputError, match="masses"):
            call()
    with pytest.warns(UserWarning, match="Only one of the two sets is mass-weighted"):
        es.rmsip(plain, weighted, align=True)
    with pytest.raises(es.InputError, match="variances"):
        es.wavenumbers(plain)


def test_no_other_library_is_imported():
    code = (
        "import sys, numpy, eigenscope\n"
        "eigenscope.average([[1, 2], [3, 4]])\n"
        "eigenscope.superimpose(numpy.eye(3)[None], numpy.eye(3))\n"
        "assert not {'pandas', 'mdtraj', 'MDAnalysis', 'matplotlib', 'PySide6'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
