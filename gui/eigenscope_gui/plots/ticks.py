"""The positions and labels of an axis's ticks."""

import math
from itertools import pairwise

from eigenscope.base.labels import number, raised

Ticks = list[tuple[float, str]]


def linear_ticks(low: float, high: float, count: float, *, whole_numbers: bool = False) -> Ticks:
    """Up to about `count` round values, with as many digits as tell them apart."""
    rough = (high - low) / max(count, 2.0)
    size = max(abs(low), abs(high))
    if not (math.isfinite(rough) and rough > max(size * 1e-15, 1e-300)):
        return []
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough * (1 - 1e-9))
    step = max(step, 1.0) if whole_numbers else step
    exponent = math.floor(math.log10(step) + 1e-9)
    values = [index * step for index in range(math.ceil(low / step), math.floor(high / step) + 1)]
    if len(values) < 2 and count < 8:  # one tick gives no scale
        return linear_ticks(low, high, max(count, 2.0) * 1.5, whole_numbers=whole_numbers)
    if (exponent >= -4 or size >= 0.01) and (size < 1e6 or exponent < 4):
        return [(value, f"{value + 0.0:.{max(0, -exponent)}f}".replace("-", "−")) for value in values]
    digits = max(0, math.floor(math.log10(size)) - exponent)
    return [(value, _scientific(value, digits)) for value in values]


def log_ticks(low: float, high: float, count: float) -> Ticks:
    """Like `linear_ticks`, but `low`, `high` and the positions returned are logarithms."""
    low, high = max(low, -300.0), min(high, 300.0)
    if low >= high:
        return []
    if high - low < 0.8:
        return [
            (math.log10(value), text) for value, text in linear_ticks(10**low, 10**high, count) if value > 0
        ]
    stride = math.ceil((high - low) / max(count, 2.0))
    factors = (1, 2, 5) if 3 * (high - low) <= count + 1 or high - low < 1.3 else (1,)
    decades = range(math.ceil((low - 1) / stride) * stride, math.floor(high) + 1, stride)
    plain = low > -4 and high < 6
    values = (factor * 10.0**decade for decade in decades for factor in factors)
    return [
        (math.log10(value), number(value) if plain else _scientific(value, 0).removeprefix("1×"))
        for value in values
        if low <= math.log10(value) <= high
    ]


def kept_apart(ticks: dict[float, str], gap: float) -> dict[float, str]:
    """Every nth of `ticks`, so that none are closer than `gap`, with the one nearest to 0 among them."""
    places = sorted(ticks)
    closest = min((upper - lower for lower, upper in pairwise(places)), default=0)
    if not 0 < closest < gap:
        return ticks
    stride = math.ceil(gap / closest)
    return {place: ticks[place] for place in places[places.index(min(places, key=abs)) % stride :: stride]}


def _scientific(value: float, digits: int) -> str:
    if value == 0:
        return "0"
    mantissa, exponent = f"{value:.{digits}e}".split("e")
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    return f"{mantissa.replace('-', '−')}×10{raised(int(exponent))}"
