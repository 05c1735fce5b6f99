"""The public names. `eigenscope` hands them out on first use, so that importing it costs nothing."""

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import Progress
from eigenscope.measurements.sets import measure
from eigenscope.modes.eigenvectors import Eigenvectors, read_eigenvectors, wavenumbers, write_eigenvectors
from eigenscope.modes.loading.group_frames import read_frames
from eigenscope.modes.loading.joint_pca import joint_pca
from eigenscope.modes.numerics.atom_motion import cross_correlation, mode_rmsf, vector_components
from eigenscope.modes.numerics.covariance import principal_components
from eigenscope.modes.numerics.entropy import mode_entropy
from eigenscope.modes.numerics.overlap import (
    average_rmsd,
    covariance_overlap,
    inner_products,
    rmsip,
    subspace_overlap,
)
from eigenscope.modes.numerics.projection import interpolate_extremes, project, reconstruct
from eigenscope.molecules.superposition import superimpose
from eigenscope.series.analyses.landscape import landscapes
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import read_data
from eigenscope.series.numerics.average import average
from eigenscope.series.numerics.block_error import block_error
from eigenscope.series.numerics.correlation.autocorrelation import (
    autocorrelation,
    average_autocorrelation,
    fit_autocorrelation,
    vector_autocorrelation,
)
from eigenscope.series.numerics.correlation.msd import mean_square_displacement
from eigenscope.series.numerics.cosine_content import cosine_content, cosine_content_by_length
from eigenscope.series.numerics.deviation import estimate_deviation
from eigenscope.series.numerics.distribution import distribution
from eigenscope.series.numerics.filter import cosine_filter
from eigenscope.series.numerics.fitting.curve import fit
from eigenscope.series.numerics.free_energy import free_energy_surface
from eigenscope.series.numerics.integral import integral
from eigenscope.series.numerics.kinetics.ballistic import ballistic
from eigenscope.series.numerics.kinetics.geminate import geminate
from eigenscope.series.numerics.kinetics.luzar import luzar
from eigenscope.series.numerics.linear_fits import linear_regression, multilinear_regression
from eigenscope.series.numerics.power_law import power_law
from eigenscope.series.numerics.replicas import average_runs
from eigenscope.series.numerics.sampling.drift import detect_drift
from eigenscope.series.numerics.sampling.equilibration import detect_equilibration
from eigenscope.series.numerics.sampling.uncertainty import estimate_mean
from eigenscope.series.numerics.statistics import statistics
from eigenscope.series.reporting.comparison import compare_systems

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
