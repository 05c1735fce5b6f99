"""The analyses of a data file, in the order of their tabs."""

from importlib import import_module
from importlib.util import find_spec

from eigenscope.analysis import Tool
from eigenscope.series.display import DisplayOptions
from eigenscope.series.inputs import SERIES_INPUTS, outline_series

_MODULES = (
    "overview autocorrelation block_error distribution cosine_content fit compare_fits average msd "
    "integral filter power_law regression luzar ballistic geminate preview"
)

SERIES = Tool(
    key="series",
    inputs=(*SERIES_INPUTS, DisplayOptions),
    outline=outline_series,
    analyses=tuple(
        import_module(f"eigenscope.series.{name}").ANALYSIS
        for name in _MODULES.split()
        if find_spec(f"eigenscope.series.{name}")
    ),
)
