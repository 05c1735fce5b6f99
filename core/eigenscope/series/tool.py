"""The analyses of a data file, in the order of their tabs."""

from eigenscope.analysis import Tool
from eigenscope.series import (
    autocorrelation,
    average,
    block_error,
    compare_fits,
    cosine_content,
    distribution,
    filter,
    fit,
    integral,
    msd,
    overview,
    power_law,
    preview,
    regression,
)
from eigenscope.series.display import DisplayOptions
from eigenscope.series.kinetics import ballistic, geminate, luzar
from eigenscope.series.loading.inputs import SERIES_INPUTS, outline_series

SERIES = Tool(
    key="series",
    inputs=(*SERIES_INPUTS, DisplayOptions),
    outline=outline_series,
    analyses=(
        overview.ANALYSIS,
        autocorrelation.ANALYSIS,
        block_error.ANALYSIS,
        distribution.ANALYSIS,
        cosine_content.ANALYSIS,
        fit.ANALYSIS,
        compare_fits.ANALYSIS,
        average.ANALYSIS,
        msd.ANALYSIS,
        integral.ANALYSIS,
        filter.ANALYSIS,
        power_law.ANALYSIS,
        regression.ANALYSIS,
        luzar.ANALYSIS,
        ballistic.ANALYSIS,
        geminate.ANALYSIS,
        preview.ANALYSIS,
    ),
)
