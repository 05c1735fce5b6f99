"""The analyses of a data file. The first is where a document opens."""

from eigenscope.framework.analysis import Tool
from eigenscope.series.analyses import (
    autocorrelation,
    average,
    ballistic,
    block_error,
    compare,
    compare_fits,
    cosine_content,
    distribution,
    filter,
    fit,
    geminate,
    integral,
    landscape,
    luzar,
    msd,
    overview,
    power_law,
    preview,
    regression,
)
from eigenscope.series.loading.inputs import DATA_FILES, SERIES_INPUTS, outline_series
from eigenscope.series.loading.traits import series_traits
from eigenscope.series.options.inputs import DataOptions, DisplayOptions
from eigenscope.series.reporting.profile import with_profiles
from eigenscope.series.reporting.systems import by_system

SERIES = Tool(
    key="series",
    inputs=(*SERIES_INPUTS, DisplayOptions),
    main_files=(DataOptions.files,),
    describe=outline_series,
    source=DATA_FILES,
    traits=series_traits,
    analyses=(
        overview.ANALYSIS,
        by_system(autocorrelation.ANALYSIS, means=True),
        by_system(block_error.ANALYSIS),
        with_profiles(by_system(distribution.ANALYSIS, means=True)),
        by_system(cosine_content.ANALYSIS),
        by_system(fit.ANALYSIS),
        compare_fits.ANALYSIS,
        landscape.ANALYSIS,
        compare.ANALYSIS,
        average.ANALYSIS,
        by_system(msd.ANALYSIS, means=True),
        by_system(integral.ANALYSIS),
        by_system(filter.ANALYSIS),
        by_system(power_law.ANALYSIS),
        by_system(regression.ANALYSIS),
        luzar.ANALYSIS,
        by_system(ballistic.ANALYSIS),
        by_system(geminate.ANALYSIS),
        preview.ANALYSIS,
    ),
)

# The tabs that also suit sets from a trajectory.
OF_ANY_SOURCE = tuple(
    each for each in SERIES.analyses if each.key not in ("preview", "luzar", "ballistic", "geminate")
)
