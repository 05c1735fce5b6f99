"""Numbers in gmx's printf formats, with more digits wherever those formats would lose some."""

import math

_SIGNIFICANT = 6  # as printf's %g


def fixed(value: float, width: int, decimals: int, significant: int = _SIGNIFICANT) -> str:
    """Like `%{width}.{decimals}f`, but with at least `significant` digits."""
    if value and math.isfinite(value):
        decimals = max(decimals, significant - 1 - math.floor(math.log10(abs(value))))
    return f"{value:{width}.{significant - 1}e}" if decimals > 12 else f"{value + 0.0:{width}.{decimals}f}"


def digits_for(value: float, error: float, fewest: int = _SIGNIFICANT) -> int:
    """The significant digits that show `value` to a hundredth of its `error`."""
    if not (value and error > 0 and math.isfinite(value) and math.isfinite(error)):
        return fewest
    return min(15, max(fewest, math.floor(math.log10(abs(value))) - math.floor(math.log10(error)) + 3))
