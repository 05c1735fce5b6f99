"""The analyses of eigenvectors, in the order of their tabs."""

from eigenscope.analysis import Tool
from eigenscope.modes import (
    compare,
    components,
    cosines,
    covariance_map,
    cross_correlation,
    entropy,
    inner_products,
    molecule,
    plane,
    rmsf,
    space,
    spectrum,
    time_course,
)
from eigenscope.modes.inputs import outline_modes
from eigenscope.modes.options import MODE_INPUTS, PCA_INPUTS

_ANALYSES = (
    spectrum.ANALYSIS,
    time_course.ANALYSIS,
    plane.ANALYSIS,
    space.ANALYSIS,
    molecule.ANALYSIS,
    cosines.ANALYSIS,
    compare.ANALYSIS,
    inner_products.ANALYSIS,
    rmsf.ANALYSIS,
    components.ANALYSIS,
    cross_correlation.ANALYSIS,
    entropy.ANALYSIS,
)

# An eigenvector file.
MODES = Tool(key="modes", inputs=MODE_INPUTS, outline=outline_modes, analyses=_ANALYSES)

# A trajectory, whose principal components are computed in memory.
PCA = Tool(
    key="pca", inputs=PCA_INPUTS, outline=outline_modes, analyses=(*_ANALYSES, covariance_map.ANALYSIS)
)
