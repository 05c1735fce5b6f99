"""The error of each set's σ, which stands or falls with the verdict on its mean."""

import math

from eigenscope.framework.analysis import Context
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import input_groups
from eigenscope.series.numerics.angles import centred
from eigenscope.series.numerics.deviation import deviation_about
from eigenscope.series.reporting.verdicts import Verdict


def deviation_error(context: Context, series: Series, verdict: Verdict) -> float:
    """Computed once. It is nan if the set is too short, or not steady: a drift is no fluctuation."""
    if not (verdict.has_error and verdict.is_steady):
        return math.nan
    return context.remember(
        ("deviation.error", series.place),
        input_groups(context),
        lambda _: deviation_about(centred(series.y, series.period), verdict.estimate).error,
    )
