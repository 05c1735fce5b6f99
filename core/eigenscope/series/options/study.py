"""The options of the tabs that set runs and systems side by side."""

from eigenscope.base.options import Option, Options, option
from eigenscope.base.specs import Choice, Real, Text
from eigenscope.base.traits import Trait
from eigenscope.series.options import surfaces

RUN_VIEWS = {"sd": "Mean ± SD", "interval": "95 % interval", "runs": "Runs", "colours": "Runs in colours"}
LANDSCAPE_STYLES = {"points": "Points", "density": "Density", "energy": "Free energy"}

_SURFACES = (None, "density", "energy")


class ReplicaOptions(Options, key="replicas", title="Replicas"):
    view: Option[str] = option(
        "sd",
        Choice(
            "-show",
            "Show",
            "Draw a system as the mean of its runs with a band, or run by run in its colour or their own.",
            choices=RUN_VIEWS,
        ),
        only_for=Trait.REPLICAS,
        by_plot=True,
        words=("error bars", "standard deviation", "confidence"),
    )


class LandscapeOptions(Options, key="landscape", title="Landscape"):
    x: Option[str | None] = option(
        None, Text("-xset", "Along x", "The quantity along x, by name or set number.", automatic="auto")
    )
    y: Option[str | None] = option(
        None, Text("-yset", "Along y", "The quantity along y, by name or set number.", automatic="auto")
    )
    style: Option[str | None] = option(
        None,
        Choice(
            "-style",
            "Show",
            "Auto is the free energy of series and angles, and points for curves.",
            choices=LANDSCAPE_STYLES,
            automatic="auto",
        ),
        by_plot=True,
    )
    bins: Option[int | None] = option(
        None,
        surfaces.BINS,
        needs=(style, _SURFACES),
        words=("histogram", "grid"),
    )
    smoothing: Option[float] = option(
        0.0,
        surfaces.SMOOTHING,
        needs=(style, _SURFACES),
        in_window=1.5,
    )
    temperature: Option[float | None] = option(
        None,
        surfaces.TEMPERATURE,
        needs=(style, (None, "energy")),
    )
    picked_time: Option[float | None] = option(
        None,
        Real(
            "-frame",
            "Picked time",
            "The time of the frame to mark; a click on the plot sets it.",
            automatic="none",
            unit="{x}",
        ),
        rare=True,
    )
    picked_run: Option[str | None] = option(
        None,
        Text("-framerun", "Picked run", "The run of that frame, like wt/rep2.", automatic="first"),
        only_for=Trait.RUNS,
        rare=True,
    )
