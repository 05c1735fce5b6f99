"""The options of the Autocorrelation and Block error tabs."""

from dataclasses import dataclass

from eigenscope.base.options import Options, option
from eigenscope.base.specs import Choice, Integer, Real, Switch
from eigenscope.series.options.fits import FUNCTION_CHOICES


@dataclass(frozen=True, kw_only=True)
class AutocorrelationOptions(Options, key="autocorrelation", title="Autocorrelation"):
    subtract_mean: bool = option(
        True, Switch("-subav", "Subtract the mean", "Correlate the deviations from the mean of each set.")
    )
    normalize: bool = option(True, Switch("-normalize", "Normalise", "Divide by the value at lag 0."))
    combine: bool = option(
        False, Switch("-oneacf", "Average the sets", "Give one function; sets count by their variance.")
    )
    length: int | None = option(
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
    legendre: str = option(
        "0",
        Choice(
            "-P",
            "Vectors",
            "Take the sets in threes as vectors, and average this Legendre polynomial of their turning.",
            choices={"0": "No", "1": "P₁, cos θ", "2": "P₂", "3": "P₃"},
        ),
    )
    stride: int | None = option(
        None,
        Integer(
            "-ncskip",
            "Keep one lag in",
            "Draw and write only every so many lags.",
            low=1,
            automatic="all",
            magic=("0",),
        ),
    )
    every_origin: bool = option(
        True,
        Switch(
            "-fftcorr", "Use every origin", "Turn off to let -nrestart act; either way the sums are exact."
        ),
    )
    origin_step: int = option(
        1,
        Integer(
            "-nrestart",
            "Origin spacing",
            "Steps between time origins, with -nofftcorr.",
            low=1,
            unit="steps",
            needs=("autocorrelation.every_origin", (False,)),
        ),
    )


@dataclass(frozen=True, kw_only=True)
class AutocorrelationFitOptions(Options, key="autocorrelation_fit", title="Fit to the autocorrelation"):
    function: str = option(
        "none",
        Choice("-fitfn", "Function", "The function to fit to the autocorrelation.", choices=FUNCTION_CHOICES),
    )
    begin: float | None = option(
        None, Real("-beginfit", "Fit from", "The first lag of the fit.", automatic="start", unit="{x}")
    )
    end: float | None = option(
        None,
        Real("-endfit", "Fit to", "The last lag of the fit.", automatic="end", magic=("-1",), unit="{x}"),
    )


@dataclass(frozen=True, kw_only=True)
class BlockOptions(Options, key="block_error", title="Block error"):
    min_blocks: int = option(
        4, Integer("-nbmin", "Fewest blocks", "The longest blocks divide the run into this many.", low=2)
    )
    resolution: int = option(
        10,
        Integer(
            "-resol", "Sizes per doubling", "How many block sizes to try for each factor 2.", low=1, high=1000
        ),
    )
    single_exponential: bool = option(
        False, Switch("-eeexpfit", "One exponential", "Assume one correlation time instead of two.")
    )
    anticorrelation: bool = option(
        False,
        Switch("-eenlc", "Anticorrelation", "Allow a negative slow correlation, so that the curve may fall."),
    )
    from_autocorrelation: bool = option(
        False,
        Switch("-eefitac", "Also fit the ACF", "Add a second estimate, from a fit to the autocorrelation."),
    )
