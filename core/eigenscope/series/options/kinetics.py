"""The options of the hydrogen-bond tabs."""

from eigenscope.base.options import Option, Options, option
from eigenscope.base.specs import Integer, Real, Switch
from eigenscope.base.thermal import ROOM_TEMPERATURE

USUAL_DURATION = 0.2  # ps


class BallisticOptions(Options, key="ballistic", title="Ballistic part"):
    duration: Option[float | None] = option(
        USUAL_DURATION,
        Real(
            "-baltime",
            "Fit the first",
            "How long a stretch to fit; auto is 0.2 ps, or longer if that holds too few points.",
            positive=True,
            automatic="auto",
            unit="ps",
        ),
        in_window=None,
    )
    exponentials: Option[int] = option(
        4, Integer("-nbalexp", "Exponentials", "The most exponentials to fit to that stretch.", low=1, high=6)
    )
    steepest: Option[bool] = option(
        False,
        Switch(
            "-balslope", "Steepest term", "Remove the term that falls most steeply, not the shortest-lived."
        ),
    )


class GeminateOptions(Options, key="geminate", title="Geminate recombination"):
    begin: Option[float] = option(
        1.0, Real("-fitstart", "Fit from", "The first time of the fit.", low=0, unit="ps")
    )
    end: Option[float | None] = option(
        60.0,
        Real("-fitend", "Fit to", "The last time of the fit.", automatic="end", magic=("-1",), unit="ps"),
    )
    diffusion: Option[float] = option(
        5e-5,
        Real(
            "-diff",
            "Diffusion constant",
            "That of the partners relative to each other: the sum of their own.",
            low=1e-12,
            high=1,
            unit="cm²/s",
        ),
    )
    fit_diffusion: Option[bool] = option(
        False, Switch("-fitdiff", "Fit the diffusion", "Let the diffusion constant, and so kD, vary too.")
    )
    radius: Option[float] = option(
        0.35,
        Real(
            "-radius",
            "Contact distance",
            "How far apart the partners bind and part.",
            low=0.01,
            high=100,
            unit="nm",
        ),
    )
    remove_ballistic: Option[bool] = option(
        False,
        Switch("-gembal", "Remove ballistic part", "Subtract the ballistic part first; -bal does so too."),
        in_window=True,
    )


class LuzarOptions(Options, key="luzar", title="Hydrogen-bond kinetics"):
    begin: Option[float] = option(
        1.0, Real("-fitstart", "Fit from", "Leave out the librations before this time.", low=0, unit="ps")
    )
    end: Option[float | None] = option(
        None,
        Real("-fitend", "Fit to", "The last time of the fit.", automatic="end", magic=("-1",), unit="ps"),
    )
    temperature: Option[float] = option(
        ROOM_TEMPERATURE,
        Real("-temp", "Temperature", "For the free energies of activation.", positive=True, unit="K"),
    )
    smooth_from: Option[float | None] = option(
        None,
        Real(
            "-smooth",
            "Smooth from",
            "Replace each curve by a fitted exponential from this time on.",
            low=0,
            automatic="off",
            magic=("-1",),
            unit="ps",
        ),
    )
