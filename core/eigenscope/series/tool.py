"""The analyses of a data file, in the order of their tabs."""

from eigenscope.framework.analysis import Tool
from eigenscope.series.analyses import (
    autocorrelation,
    average,
    ballistic,
    block_error,
    compare_fits,
    cosine_content,
    distribution,
    filter,
    fit,
    geminate,
    integral,
    luzar,
    msd,
    overview,
    power_law,
    preview,
    regression,
)
from eigenscope.series.loading.inputs import DATA_FILES, SERIES_INPUTS, outline_series
from eigenscope.series.options.inputs import DataOptions, DisplayOptions

SERIES = Tool(
    key="series",
    inputs=(*SERIES_INPUTS, DisplayOptions),
    main_files=(DataOptions.files,),
    describe=outline_series,
    source=DATA_FILES,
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
