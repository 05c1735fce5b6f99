"""The public names. `eigenscope` hands them out on first use, so that importing it costs nothing."""

from eigenscope.errors import Cancelled, InputError
from eigenscope.findings import Finding
from eigenscope.modes.components import vector_components
from eigenscope.modes.covariance import principal_components
from eigenscope.modes.cross_correlation import cross_correlation
from eigenscope.modes.eigenvectors import Eigenvectors, read_eigenvectors, write_eigenvectors
from eigenscope.modes.entropy import mode_entropy
from eigenscope.modes.free_energy import free_energy_surface
from eigenscope.modes.overlap import average_rmsd, covariance_overlap, inner_products, rmsip, subspace_overlap
from eigenscope.modes.projection import project
from eigenscope.modes.reconstruction import interpolate_extremes, reconstruct
from eigenscope.modes.rmsf import mode_rmsf
from eigenscope.modes.spectrum import wavenumbers
from eigenscope.modes.superposition import superimpose
from eigenscope.molecules.reading import read_frames
from eigenscope.progress import Progress
from eigenscope.series.autocorrelation import autocorrelation, average_autocorrelation, vector_autocorrelation
from eigenscope.series.average import average
from eigenscope.series.block_error import block_error
from eigenscope.series.correlation_function import fit_autocorrelation
from eigenscope.series.cosine_content import cosine_content, cosine_content_by_length
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.distribution import distribution
from eigenscope.series.filter import cosine_filter
from eigenscope.series.fit import fit
from eigenscope.series.integral import integral
from eigenscope.series.kinetics.ballistic import ballistic
from eigenscope.series.kinetics.geminate_model import geminate
from eigenscope.series.kinetics.luzar_rates import luzar
from eigenscope.series.linear_fits import linear_regression, multilinear_regression
from eigenscope.series.loading.inputs import read_data
from eigenscope.series.msd import mean_square_displacement
from eigenscope.series.power_law import power_law
from eigenscope.series.sampling.drift import detect_drift
from eigenscope.series.sampling.equilibration import detect_equilibration
from eigenscope.series.sampling.uncertainty import estimate_mean
from eigenscope.series.statistics import statistics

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
    "ballistic",
    "block_error",
    "cosine_content",
    "cosine_content_by_length",
    "cosine_filter",
    "covariance_overlap",
    "cross_correlation",
    "detect_drift",
    "detect_equilibration",
    "distribution",
    "estimate_mean",
    "fit",
    "fit_autocorrelation",
    "free_energy_surface",
    "geminate",
    "inner_products",
    "integral",
    "interpolate_extremes",
    "linear_regression",
    "luzar",
    "mean_square_displacement",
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
