"""The values at the two ends of a colour bar."""

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.figures.description import Axis, ColourMap

# By matplotlib's names. Any may end in "_r", which reverses it.
COLOUR_MAPS = {
    "viridis": "Viridis",
    "cividis": "Cividis",
    "plasma": "Plasma",
    "magma": "Magma",
    "turbo": "Rainbow",
    "Blues": "Blues",
    "YlOrRd": "Yellow to red",
    "Greys": "Greys",
    "RdBu": "Red to blue",
    "PuOr": "Orange to purple",
}
_USUAL: dict[ColourMap, str] = {"sequential": "viridis", "diverging": "RdBu_r"}
_PALE = ("Blues", "YlOrRd", "Greys", "RdBu", "PuOr")
_TINY = 1e-280  # matplotlib takes anything less for zero


def colour_map_name(scale: Axis, colours: ColourMap) -> str:
    return scale.colour_map or _USUAL[colours]


def is_pale(scale: Axis, colours: ColourMap) -> bool:
    """Whether white contours would be lost on it."""
    return colour_map_name(scale, colours).removesuffix("_r") in _PALE


def colour_range(values: Floats, scale: Axis, colours: ColourMap) -> tuple[float, float, bool]:
    """The low end, the high end, and whether the bar between them is logarithmic."""
    usable = np.isfinite(values)
    log = scale.log and colours == "sequential" and bool(np.any(usable & (values > _TINY)))
    if log:
        usable &= values > _TINY
    low, high = values.min(initial=np.inf, where=usable), values.max(initial=-np.inf, where=usable)
    if scale.limits and not (log and min(scale.limits) <= 0):
        low, high = sorted(scale.limits)
    elif not usable.any():
        low, high = 0.0, 1.0
    elif colours == "diverging":
        high = max(-low, high)
        low = -high
    margin = (abs(low) / 2 or 1.0) if low == high else 0.0
    return float(low - margin), float(high + margin), log
