"""The analyses of eigenvectors, in the order of their tabs."""

from dataclasses import replace

from eigenscope.framework.analysis import Analysis, Context, Tool
from eigenscope.framework.report import Report
from eigenscope.modes.analyses import (
    compare,
    components,
    cosine_content,
    covariance,
    cross_correlation,
    entropy,
    inner_products,
    molecule,
    plane,
    projections,
    rmsf,
    space,
    spectrum,
)
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.loading.outline import outline_modes
from eigenscope.modes.options.inputs import MODE_INPUTS, PCA_INPUTS, FileOptions

_MODULES = (
    spectrum,
    projections,
    plane,
    space,
    molecule,
    cosine_content,
    compare,
    inner_products,
    rmsf,
    components,
    cross_correlation,
    entropy,
)


def _with_warnings(analysis: Analysis) -> Analysis:
    """Every view repeats the warnings about its vectors, since some arise only when frames are read."""

    def run(context: Context) -> Report:
        report = analysis.run(context)
        warnings = (finding for finding in load_vectors(context).findings if finding.level == "warning")
        return replace(report, findings=tuple(dict.fromkeys((*warnings, *report.findings))))

    return replace(analysis, run=run)


# An eigenvector file.
MODES = Tool(
    key="modes",
    inputs=MODE_INPUTS,
    main_files=(FileOptions.vectors, FileOptions.trajectory, FileOptions.structure),
    describe=outline_modes,
    analyses=tuple(_with_warnings(module.ANALYSIS) for module in _MODULES),
)

# A trajectory, whose principal components are computed in memory.
PCA = replace(
    MODES,
    key="pca",
    inputs=PCA_INPUTS,
    analyses=(*MODES.analyses, _with_warnings(covariance.ANALYSIS)),
)
