"""How an autocorrelation function is drawn: its decay in view, over the band of its noise."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from eigenscope.figures.description import Axis, Band, Curve, Layer, Rule
from eigenscope.series.dataset import Series
from eigenscope.series.numerics.correlation.function import Autocorrelation

_MOST_BANDS = 2  # more noise bands would hide each other
_MOST_MARKERS = 60  # in view; more run together into a line
_VIEWED_DECAYS = 2.5  # the first view shows the decay, and more than as much noise after it


def _decay_time(correlations: Sequence[Autocorrelation]) -> float:
    """The lag at which the slowest function is lost in its noise, or else ends."""
    return max(
        (each.decay_lag or each.values.size - 1) * each.dt * bool(each.values[0]) for each in correlations
    )


def fit_end(correlations: Sequence[Autocorrelation]) -> float:
    """A round lag at which to end a fit, so that it holds the decay and little noise."""
    return float(f"{max(_decay_time(correlations), 10 * correlations[0].dt):.3g}")


def lag_axis(correlations: Sequence[Autocorrelation], x: Axis, reaching: float | None = None) -> Axis:
    """An axis whose first view holds the decay and a stretch of noise to compare it with."""
    end = max(_VIEWED_DECAYS * _decay_time(correlations), 20 * correlations[0].dt)
    end = max(end, 1.1 * (reaching or 0))
    is_cut = end < max(each.time[-1] for each in correlations)
    return Axis("Lag", x.unit, limits=(-end / 50, end) if is_cut else None)


def correlation_curve(series: Series, correlation: Autocorrelation, lag: Axis, stride: int = 1) -> Curve:
    viewed = lag.limits[1] / correlation.dt if lag.limits else correlation.values.size
    has_markers = viewed / stride <= _MOST_MARKERS and correlation.values.size / stride <= 20_000
    time, values = correlation.time[::stride], correlation.values[::stride]
    return Curve(time, values, series.name, series.place, style="joined points" if has_markers else "line")


def noise_layers(curves: Iterable[tuple[Series, Autocorrelation]]) -> list[Layer]:
    """A band for each function; of many, only the widest."""
    bands = []
    for series, each in curves:
        if each.decay_lag is not None:
            lags = np.unique(np.geomspace(1, each.values.size - 1, 300).round())
            reach = each.noise_band(lags)
            bands.append(Band(lags * each.dt, -reach, reach, "", series.place))
    if len(bands) > _MOST_BANDS:
        widest = max(bands, key=lambda band: band.high[-1])
        return [replace(widest, name="Widest noise (95 %)", colour=None), Rule("y", 0.0)]
    return [*(replace(band, name="Noise (95 %)") for band in bands[:1]), *bands[1:], Rule("y", 0.0)]
