"""The tool for every kind of document, by its key."""

from dataclasses import replace

from eigenscope.framework.analysis import Source
from eigenscope.matrices.tool import MATRIX
from eigenscope.measurements.tool import MEASUREMENTS
from eigenscope.modes.loading.projections import projection_dataset
from eigenscope.modes.options.inputs import PROJECTED_INPUTS
from eigenscope.modes.tool import MODES, PCA
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.tool import OF_ANY_SOURCE, SERIES

PROJECTIONS = replace(
    SERIES,
    key="projections",
    title="Projections",
    inputs=(InputOptions, *PROJECTED_INPUTS),
    main_files=MODES.main_files,
    source=Source(PROJECTED_INPUTS, projection_dataset),
    traits=lambda context: SERIES.traits(context) | MODES.traits(context),
    analyses=OF_ANY_SOURCE,
)

TOOLS = {tool.key: tool for tool in (SERIES, MODES, PCA, PROJECTIONS, MEASUREMENTS, MATRIX)}
