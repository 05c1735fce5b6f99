"""The options of the tabs that need no fit."""

from eigenscope.base.options import Option, Options, option
from eigenscope.base.specs import Choice, Real, Switch
from eigenscope.base.traits import Trait
from eigenscope.series.options import surfaces

ERROR_BARS = {
    "none": "None",
    "stddev": "Standard deviation",
    "error": "Standard error",
    "90": "90 % of the sets",
}
COSINE_VIEWS = {"cosines": "Best cosines", "bars": "Bar chart", "length": "Against length"}


class OverviewOptions(Options, key="overview", title="Series"):
    running_average: Option[bool] = option(
        False,
        Switch("-runav", "Running average", "Draw a running average over the faint data; no result changes."),
        only_for=Trait.ORDERED,
        by_plot=True,
        words=("smooth", "smoothing", "moving average", "rolling mean", "running mean"),
    )
    window: Option[float | None] = option(
        None,
        Real(
            "-runavlen",
            "Window",
            "The stretch that each point of the running average covers; auto is a fiftieth of the run.",
            positive=True,
            automatic="auto",
            unit="{x}",
        ),
        needs=(running_average, (True,)),
        by_plot=True,
        words=("smooth", "smoothing", "moving average", "running average"),
    )
    shows_left_out: Option[bool] = option(
        True,
        Switch("-shade", "Shade what is left out", "Keep the times before From and after To in the figure."),
        by_plot=True,
        words=("cut", "equilibration", "discard"),
    )


class AverageOptions(Options, key="average", title="Average"):
    error_bars: Option[str] = option(
        "none",
        Choice("-errbar", "Band", "What the error bars of the average show.", choices=ERROR_BARS),
        in_window="stddev",
        by_plot=True,
    )


class CosineOptions(Options, key="cosine", title="Cosine content"):
    view: Option[str] = option(
        "cosines",
        Choice(
            "-ccview",
            "Show",
            "Each set with its cosine, the contents as bars, or the contents of ever longer stretches.",
            choices=COSINE_VIEWS,
        ),
        by_plot=True,
    )
    centre: Option[bool] = option(
        False, Switch("-cccentre", "Subtract the mean", "Centre each set first; a mean hides a cosine.")
    )


class DistributionOptions(Options, key="distribution", title="Distribution"):
    bin_width: Option[float | None] = option(
        0.1,
        Real(
            "-bw",
            "Bin width",
            "The width of the bins, which are centred on its multiples.",
            positive=True,
            automatic="auto",
            unit="{y}",
        ),
        in_window=None,
        words=("histogram",),
    )
    gaussian: Option[bool] = option(
        True,
        Switch("-gaussian", "Draw a Gaussian", "Compare with a Gaussian of the same mean and width."),
        by_plot=True,
        words=("normal",),
    )
    free_energy: Option[bool] = option(
        False,
        Switch("-pmf", "As free energy", "Draw −kT ln p; the file of -dist keeps the density."),
        by_plot=True,
        words=("PMF", "potential of mean force", "Boltzmann"),
    )
    temperature: Option[float | None] = option(
        None,
        surfaces.TEMPERATURE,
        needs=(free_energy, (True,)),
    )


class FilterOptions(Options, key="filter", title="Filter"):
    length: Option[float | None] = option(
        0.0,
        Real(
            "-filter",
            "Filter length",
            "Print the fluctuation about a cosine filter of this length; 0 is off.",
            low=0.0,
            automatic="auto",
            unit="{x}",
        ),
        in_window=None,
        words=("smooth", "running average", "moving average", "window"),
    )


class IntegralOptions(Options, key="integral", title="Integral"):
    average_from: Option[float | None] = option(
        None,
        Real(
            "-aver_start",
            "Average from",
            "Give the mean of the running integral from this time on, instead of its last value.",
            low=0.0,
            automatic="off",
            magic=("0", "-1"),
            unit="{x}",
        ),
    )
