"""A sound call of every public function, on the examples: its arguments, by its name."""

from functools import cache

import numpy as np

import eigenscope as es
from eigenscope_resources import EXAMPLES

PEPTIDE, WATER, STUDY = (EXAMPLES / name for name in ("peptide", "water", "study"))
RUNS = [STUDY / system / f"rep{number}" for system in ("wt", "K8A") for number in (1, 2, 3)]
FUNCTIONS = [name for name in es.__all__ if name[0].islower()]


@cache
def frames(run=1):
    return es.read_frames(PEPTIDE / f"run{run}.xtc", PEPTIDE / "topol.tpr", "Backbone")


@cache
def pca(run=1, *, mass_weighted=False):
    return es.principal_components(frames(run), mass_weighted=mass_weighted)


@cache
def study():
    return es.read_data([run / name for run in RUNS for name in ("rmsd.xvg", "gyrate.xvg")])


@cache
def calls():
    energy, bonds = es.read_data(WATER / "energy.xvg"), es.read_data(WATER / "hbond_kinetics.xvg")
    series, bonded = energy["Potential"], bonds.sets[0]
    correlation, replicas = es.autocorrelation(series), study().select("RMSD", system="wt")
    few = es.read_frames(PEPTIDE / "run1.xtc", PEPTIDE / "topol.tpr", "Backbone", skip=20)
    trajectories, structures = ([run / name for run in RUNS[::3]] for name in ("md.xtc", "md.tpr"))
    of_one_set = """autocorrelation block_error cosine_content cosine_content_by_length cosine_filter
        detect_drift detect_equilibration distribution estimate_deviation estimate_mean linear_regression
        mean_square_displacement plot statistics"""
    return {
        **dict.fromkeys(of_one_set.split(), (series,)),
        **dict.fromkeys(["fit", "geminate", "integral", "power_law"], (bonded,)),
        **dict.fromkeys(["cross_correlation", "mode_rmsf", "vector_components"], (pca(),)),
        **dict.fromkeys(
            ["average_rmsd", "covariance_overlap", "inner_products", "rmsip", "subspace_overlap"],
            (pca(1), pca(2)),
        ),
        "average": (replicas,),
        "average_autocorrelation": ([correlation, correlation],),
        "average_runs": (replicas,),
        "ballistic": (
            np.arange(200) / 100,
            0.2 * np.exp(-np.arange(200) / 4) + 0.8 * np.exp(-np.arange(200) / 300),
        ),
        "compare_systems": (study().select("RMSD"),),
        "fit_autocorrelation": (correlation,),
        "free_energy_surface": tuple(pca().projections()),
        "interpolate_extremes": (pca(), 1, -1.0, 1.0),
        "joint_pca": (trajectories, structures),
        "landscapes": (study(),),
        "luzar": (bonds,),
        "measure": (trajectories, structures),
        "mode_entropy": (pca(mass_weighted=True),),
        "multilinear_regression": (series, energy.sets[1:3]),
        "principal_components": (few,),
        "project": (few, pca().vectors.select([1, 2])),
        "read_data": (WATER / "energy.xvg",),
        "read_eigenvectors": (PEPTIDE / "eigenvec.trr",),
        "read_frames": (PEPTIDE / "run1.xtc", PEPTIDE / "topol.tpr", "C-alpha"),
        "reconstruct": (np.ones((4, 2)), pca().vectors.select([1, 2])),
        "superimpose": (few,),
        "vector_autocorrelation": (frames().positions[:, 5] - frames().positions[:, 4],),
        "wavenumbers": (es.read_eigenvectors(PEPTIDE / "normal_modes.trr"),),
        "write_eigenvectors": ("vectors.trr", pca().vectors.select([1])),
    }
