"""The analyses of eigenvectors. The first is where a document opens."""

from dataclasses import replace

from eigenscope.framework.analysis import Analysis, Context, Tool
from eigenscope.framework.report import Report
from eigenscope.framework.study import StudyOptions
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
from eigenscope.modes.loading.diffusion import diffusion_findings
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.loading.outline import outline_modes
from eigenscope.modes.loading.traits import mode_traits
from eigenscope.modes.options.inputs import MODE_INPUTS, PCA_INPUTS, AtomOptions, FileOptions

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
# The tabs that test sampling give their own verdict on it.
_TESTS_OF_SAMPLING = tuple(each.ANALYSIS.key for each in (cosine_content, compare, inner_products))
_OF_FRAMES = tuple(each.ANALYSIS.key for each in (projections, plane, space))
_OF_THE_ATOMS = tuple(each.ANALYSIS.key for each in (rmsf, cross_correlation, covariance, entropy))


def _with_warnings(analysis: Analysis) -> Analysis:
    """Every view repeats the warnings about its vectors, and what was repaired: both need the frames read."""

    def run(context: Context) -> Report:
        report = analysis.run(context)
        of_vectors = leading_vectors(context).findings
        warnings = (
            each for each in of_vectors if each.level == "warning" or each.option == AtomOptions.whole
        )
        findings = (*warnings, *report.findings)
        if analysis.key in _OF_THE_ATOMS:  # these look like the motions within a run, and are not
            findings += tuple(each for each in of_vectors if each.option == StudyOptions.systems)
        if analysis.key not in _TESTS_OF_SAMPLING:
            findings += diffusion_findings(context, reads_frames=analysis.key in _OF_FRAMES)
        return replace(report, findings=tuple(dict.fromkeys(findings)))

    return replace(analysis, run=run)


# An eigenvector file.
MODES = Tool(
    key="modes",
    inputs=MODE_INPUTS,
    main_files=(FileOptions.vectors, FileOptions.trajectory, FileOptions.structure),
    describe=outline_modes,
    traits=mode_traits,
    analyses=tuple(_with_warnings(module.ANALYSIS) for module in _MODULES),
)

# A trajectory, whose principal components are computed in memory.
PCA = replace(
    MODES,
    key="pca",
    inputs=PCA_INPUTS,
    analyses=(*MODES.analyses, _with_warnings(covariance.ANALYSIS)),
)
