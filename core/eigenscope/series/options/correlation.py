"""The options of the Autocorrelation and Block error tabs."""

from eigenscope.base.options import Option, Options, option
from eigenscope.base.specs import Choice, Integer, Real, Switch
from eigenscope.base.traits import Trait
from eigenscope.series.options.fits import FUNCTION_CHOICES, FUNCTION_TITLES

_FITTED = tuple(FUNCTION_TITLES)


class AutocorrelationOptions(Options, key="autocorrelation", title="Autocorrelation"):
    subtract_mean: Option[bool] = option(
        True, Switch("-subav", "Subtract the mean", "Correlate the deviations from the mean of each set.")
    )
    normalize: Option[bool] = option(
        True,
        Switch("-normalize", "Normalise", "Divide by the value at lag 0."),
        words=("Green-Kubo", "viscosity"),
    )
    combine: Option[bool] = option(
        False,
        Switch("-oneacf", "Average the sets", "Give one function; sets count by their variance."),
        only_for=Trait.SETS,
    )
    length: Option[int | None] = option(
        None,
        Integer(
            "-acflen",
            "Lags",
            "The number of points of the function.",
            low=1,
            automatic="half",
            magic=("-1",),
        ),
    )
    legendre: Option[str] = option(
        "0",
        Choice(
            "-P",
            "As vectors",
            "Take the sets in threes as vectors, and average this Legendre polynomial of their turning.",
            choices={"0": "No", "1": "First order, cos θ", "2": "Second order", "3": "Third order"},
        ),
        only_for=Trait.SETS,
        words=("rotation", "orientation"),
    )
    stride: Option[int | None] = option(
        None,
        Integer(
            "-ncskip",
            "Keep one lag in",
            "Draw and write only every so many lags.",
            low=1,
            automatic="all",
            magic=("0",),
        ),
        rare=True,
    )
    every_origin: Option[bool] = option(
        True,
        Switch(
            "-fftcorr", "Use every origin", "Turn off to space the origins; either way the sums are exact."
        ),
        rare=True,
    )
    origin_step: Option[int] = option(
        1,
        Integer(
            "-nrestart",
            "Origin spacing",
            "Steps between time origins.",
            low=1,
            unit="steps",
        ),
        needs=(every_origin, (False,)),
    )


class AutocorrelationFitOptions(Options, key="autocorrelation_fit", title="Fit to the autocorrelation"):
    function: Option[str] = option(
        "none",
        Choice("-fitfn", "Function", "The function to fit to the autocorrelation.", choices=FUNCTION_CHOICES),
    )
    begin: Option[float | None] = option(
        None,
        Real("-beginfit", "Fit from", "The first lag of the fit.", automatic="start", unit="{x}"),
        needs=(function, _FITTED),
    )
    end: Option[float | None] = option(
        None,
        Real("-endfit", "Fit to", "The last lag of the fit.", automatic="end", magic=("-1",), unit="{x}"),
        needs=(function, _FITTED),
    )


class BlockOptions(Options, key="block_error", title="Block error"):
    min_blocks: Option[int] = option(
        4, Integer("-nbmin", "Fewest blocks", "The longest blocks divide the run into this many.", low=2)
    )
    resolution: Option[int] = option(
        10,
        Integer(
            "-resol", "Sizes per doubling", "How many block sizes to try for each factor 2.", low=1, high=1000
        ),
        rare=True,
    )
    single_exponential: Option[bool] = option(
        False, Switch("-eeexpfit", "One exponential", "Assume one correlation time instead of two.")
    )
    anticorrelation: Option[bool] = option(
        False,
        Switch("-eenlc", "Anticorrelation", "Allow a negative slow correlation, so that the curve may fall."),
        rare=True,
    )
    from_autocorrelation: Option[bool] = option(
        False,
        Switch("-eefitac", "Second estimate", "Add one from a fit to the autocorrelation."),
    )
