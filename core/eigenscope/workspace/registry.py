"""The tool for every kind of document, by its key."""

from dataclasses import replace

from eigenscope.framework.analysis import Source
from eigenscope.matrices.tool import MATRIX
from eigenscope.modes.loading.projections import projection_dataset
from eigenscope.modes.options.inputs import PROJECTED_INPUTS
from eigenscope.modes.tool import MODES, PCA
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.tool import SERIES

_FOR_FILES_ONLY = ("preview", "luzar", "ballistic", "geminate")

PROJECTIONS = replace(
    SERIES,
    key="projections",
    inputs=(InputOptions, *PROJECTED_INPUTS),
    main_files=MODES.main_files,
    source=Source(PROJECTED_INPUTS, projection_dataset),
    analyses=tuple(analysis for analysis in SERIES.analyses if analysis.key not in _FOR_FILES_ONLY),
)

TOOLS = {tool.key: tool for tool in (SERIES, MODES, PCA, PROJECTIONS, MATRIX)}
