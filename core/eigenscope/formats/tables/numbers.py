"""Powers of ten to twice the precision of a float, with which decimal text is converted exactly."""

from functools import cache

import numpy as np

from eigenscope.base.arrays import Floats

LARGEST_POWER = 345
SPLITTER = 2.0**27 + 1  # splits a float into two halves whose products are exact (Dekker)


@cache
def powers_of_ten() -> Floats:
    """Row `LARGEST_POWER + k` is (upper, lower, rest, shift), with 10^k = (upper + lower + rest)·2^shift.

    `upper + lower` is the nearest float, in halves of 26 bits. The shift is 0 where nothing can overflow.
    """
    rows = []
    for power in range(-LARGEST_POWER, LARGEST_POWER + 1):
        shift = 0 if abs(power) < 200 else round(power * 3.32)
        top = 10 ** max(power, 0) << max(-shift, 0)
        bottom = 10 ** max(-power, 0) << max(shift, 0)
        nearest = top / bottom
        numerator, denominator = nearest.as_integer_ratio()
        rest = (top * denominator - numerator * bottom) / (bottom * denominator)
        upper = nearest * SPLITTER - (nearest * SPLITTER - nearest)
        rows.append((upper, nearest - upper, rest, shift))
    return np.array(rows)
