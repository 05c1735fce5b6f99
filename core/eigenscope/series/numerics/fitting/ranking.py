"""Ranking fits by the Bayesian information criterion."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.fitting.curve import Fit

_FEWEST_RESIDUALS = 20  # so that a parameter never comes cheap


@dataclass(frozen=True, eq=False)
class Ranking:
    fits: tuple[Fit, ...]  # the best first, and those that failed last
    excess: tuple[float, ...]  # each one's information criterion less the lowest; nan if it failed


def rank_fits(fits: Sequence[Fit]) -> Ranking:
    """Order fits of several functions to the same points by the Bayesian information criterion.

    BIC = χ² + k ln m for k parameters. The closest fit gives the noise by which χ² is scaled, and the
    number m of independent residuals; both allow for correlation. A difference below 2 means nothing, and
    one above 6 is strong.
    """
    if len({(each.x.size, *each.x[:1], *each.x[-1:]) for each in fits}) != 1:
        raise InputError("Only fits to the same points can be ranked.")
    sound = [each for each in fits if not each.failure]
    scores = dict.fromkeys(fits, math.inf)
    if sound:
        closest = min(sound, key=lambda each: each.cost)
        assert closest.evidence is not None
        price = math.log(max(closest.x.size / closest.evidence.inefficiency, _FEWEST_RESIDUALS))
        noise = closest.evidence.noise_level()
        scores |= {each: each.cost / noise + len(each.parameters) * price for each in sound}
    ranked = tuple(sorted(fits, key=scores.__getitem__))
    return Ranking(
        ranked, tuple(math.nan if each.failure else scores[each] - scores[ranked[0]] for each in ranked)
    )
