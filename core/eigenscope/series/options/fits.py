"""The options of the Fit, Compare fits and Regression tabs."""

from eigenscope.base.options import Option, Options, option
from eigenscope.base.specs import Choice, Integer, Real
from eigenscope.base.traits import Trait
from eigenscope.series.dataset import Dataset

FUNCTION_TITLES = {
    "exp": "Exponential from 1",
    "aexp": "Exponential",
    "exp_exp": "2 exponentials from 1",
    "exp3": "Exponential + constant",
    "exp5": "2 exponentials + constant",
    "exp7": "3 exponentials + constant",
    "exp9": "4 exponentials + constant",
    "vac": "Damped oscillation",
    "erffit": "Smooth step",
}
FUNCTION_CHOICES = {"none": "No fit"} | FUNCTION_TITLES


class CompareOptions(Options, key="compare_fits", title="Compare fits"):
    curve: Option[str] = option(
        "data",
        Choice(
            "-compareon",
            "Curve",
            "Whether the functions are fitted to the set or to its autocorrelation.",
            choices={"data": "The data", "acf": "The autocorrelation"},
        ),
        by_plot=True,
    )
    number: Option[int | None] = option(
        None,
        Integer("-compareset", "Set", "The number of the set to fit.", low=1, automatic="first"),
        only_for=Trait.SETS,
    )
    begin: Option[float | None] = option(
        None, Real("-beginfit", "Fit from", "The first x of the fits.", automatic="start", unit="{x}")
    )
    end: Option[float | None] = option(
        None,
        Real(
            "-endfit",
            "Fit to",
            "The last x of the fits; auto is the end of the data, or of the autocorrelation's decay.",
            automatic="auto",
            magic=("-1",),
            unit="{x}",
        ),
    )


class FitOptions(Options, key="fit", title="Fit"):
    function: Option[str] = option(
        "none",
        Choice("-fitfn", "Function", "The function to fit to the data.", choices=FUNCTION_CHOICES),
        in_window="exp3",
    )
    begin: Option[float | None] = option(
        None, Real("-beginfit", "Fit from", "The first x of the fit.", automatic="start", unit="{x}")
    )
    end: Option[float | None] = option(
        None, Real("-endfit", "Fit to", "The last x of the fit.", automatic="end", magic=("-1",), unit="{x}")
    )


class RegressionOptions(Options, key="regression", title="Regression"):
    against: Option[str | None] = option(
        None,
        Choice(
            "-against",
            "Fit against",
            "A line against x, or the first set against the others; auto takes the others if there are any.",
            choices={"x": "x (straight line)", "sets": "The other sets"},
            automatic="auto",
        ),
        in_window="x",
        only_for=Trait.SETS,
    )

    def is_multilinear(self, dataset: Dataset) -> bool:
        if self.against is None:
            return len(dataset.sets) > 1 and dataset.sets[0].dy is None and not dataset.has_replicas
        return self.against == "sets"
