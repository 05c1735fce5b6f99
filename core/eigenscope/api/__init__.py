"""The public names. `eigenscope` hands them out on first use, so that importing it costs nothing.

Each function turns what it is given into the data of a tab (`sets`, `frames`, `vectors`), takes the numbers
from the stages that the tab uses, and returns them with the tab's findings as one of `eigenscope.results`.
"""

from eigenscope.api.correlation import (
    autocorrelation,
    average_autocorrelation,
    fit_autocorrelation,
    mean_square_displacement,
    vector_autocorrelation,
)
from eigenscope.api.covariance import (
    interpolate_extremes,
    joint_pca,
    principal_components,
    project,
    reconstruct,
    superimpose,
)
from eigenscope.api.fits import fit, integral, linear_regression, multilinear_regression, power_law
from eigenscope.api.kinetics import ballistic, geminate, luzar
from eigenscope.api.means import (
    block_error,
    cosine_content,
    cosine_content_by_length,
    cosine_filter,
    detect_drift,
    detect_equilibration,
    distribution,
    estimate_deviation,
    estimate_mean,
    statistics,
)
from eigenscope.api.modes import cross_correlation, mode_entropy, mode_rmsf, vector_components, wavenumbers
from eigenscope.api.overlaps import average_rmsd, covariance_overlap, inner_products, rmsip, subspace_overlap
from eigenscope.api.plotting import plot
from eigenscope.api.reading import measure, read_data, read_eigenvectors, read_frames, write_eigenvectors
from eigenscope.api.studies import average, average_runs, compare_systems, free_energy_surface, landscapes
from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import Progress
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.series.dataset import Dataset, Series

__all__ = [
    "Cancelled",
    "Dataset",
    "Eigenvectors",
    "Finding",
    "InputError",
    "Progress",
    "Series",
    "autocorrelation",
    "average",
    "average_autocorrelation",
    "average_rmsd",
    "average_runs",
    "ballistic",
    "block_error",
    "compare_systems",
    "cosine_content",
    "cosine_content_by_length",
    "cosine_filter",
    "covariance_overlap",
    "cross_correlation",
    "detect_drift",
    "detect_equilibration",
    "distribution",
    "estimate_deviation",
    "estimate_mean",
    "fit",
    "fit_autocorrelation",
    "free_energy_surface",
    "geminate",
    "inner_products",
    "integral",
    "interpolate_extremes",
    "joint_pca",
    "landscapes",
    "linear_regression",
    "luzar",
    "mean_square_displacement",
    "measure",
    "mode_entropy",
    "mode_rmsf",
    "multilinear_regression",
    "plot",
    "power_law",
    "principal_components",
    "project",
    "read_data",
    "read_eigenvectors",
    "read_frames",
    "reconstruct",
    "rmsip",
    "statistics",
    "subspace_overlap",
    "superimpose",
    "vector_autocorrelation",
    "vector_components",
    "wavenumbers",
    "write_eigenvectors",
]
