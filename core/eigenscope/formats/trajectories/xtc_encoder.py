"""Packing the positions of xtc frames, into the bit stream that `xtc_decoder` describes.

The libraries' writers open the file in C, which fails on a path outside ASCII or Windows' code page.
"""

import numpy as np

from eigenscope.base.arrays import Bytes, Integers
from eigenscope.base.parallel import kernel
from eigenscope.formats.trajectories.xtc_decoder import SMALLEST_STEP_BITS, STEP_RANGES

_MOST_FOLLOWERS = 8
_CODE_BITS = 6


def best_step_bits(offsets: Integers, corner_width: int) -> int:
    """The width of a step that packs these atoms (n, 3) tightest. One serves the whole frame."""
    widths = np.arange(SMALLEST_STEP_BITS, len(STEP_RANGES))
    steps = np.sort(np.abs(np.diff(offsets, axis=0)).max(axis=1))
    followers = np.searchsorted(steps, STEP_RANGES[widths] // 2)
    return int(widths[np.argmin(followers * widths + (len(steps) - followers) * (corner_width + _CODE_BITS))])


@kernel
def _put(stream: Bytes, bit: int, value: int, width: int) -> int:
    """Write `value`, of at most 32 bits, at `bit`, and return the next free bit."""
    window = value << (40 - width - bit % 8)
    for index in range(5):
        stream[bit // 8 + index] |= (window >> (32 - 8 * index)) & 255
    return bit + width


@kernel
def _put_triple(stream: Bytes, bit: int, x: int, y: int, z: int, y_size: int, z_size: int, width: int) -> int:
    """The number (x · y_size + y) · z_size + z has up to 72 bits, so it is formed in two parts."""
    xy = x * y_size + y
    low = (xy & 0xFFFFFFFF) * z_size + z
    high = (xy >> 32) * z_size + (low >> 32)
    for start in range(0, width, 8):
        part = low >> start if start < 32 else high >> (start - 32)
        bit = _put(stream, bit, part & 255, min(8, width - start))
    return bit


@kernel
def _follower(first: int, number: int) -> tuple[int, int]:
    """Which atom that follower of the group at `first` is, and from which atom it steps."""
    if number == 0:
        return first, first + 1
    return first + number + 1, first if number == 1 else first + number


@kernel
def encode_frame(
    offsets: Integers, sizes: Integers, widths: Integers, step_bits: int, step_range: int, stream: Bytes
) -> int:
    """Fills `stream`, which is zeroed and ends in five spare bytes, and returns the number of bytes used.

    `offsets` (atoms, 3) are from the lower corner of a box of `sizes`, and `widths` are its `corner_bits`.
    """
    bit, first, earlier_followers, middle = 0, 0, -1, step_range // 2
    while first < len(offsets):
        followers = 0
        while followers < min(_MOST_FOLLOWERS, len(offsets) - first - 1):
            atom, before = _follower(first, followers)
            reach = 0
            for axis in range(3):
                reach = max(reach, abs(offsets[atom, axis] - offsets[before, axis]))
            if reach >= middle:
                break
            followers += 1
        own = offsets[first + min(followers, 1)]
        if widths[1]:
            for axis in range(3):
                bit = _put(stream, bit, own[axis], widths[axis])
        else:
            bit = _put_triple(stream, bit, own[0], own[1], own[2], sizes[1], sizes[2], widths[0])
        if followers == earlier_followers:
            bit += 1
        else:
            bit = _put(stream, bit, 32 + 3 * followers + 1, _CODE_BITS)
        for number in range(followers):
            atom, before = _follower(first, number)
            x = offsets[atom, 0] - offsets[before, 0] + middle
            y = offsets[atom, 1] - offsets[before, 1] + middle
            z = offsets[atom, 2] - offsets[before, 2] + middle
            bit = _put_triple(stream, bit, x, y, z, step_range, step_range, step_bits)
        first, earlier_followers = first + followers + 1, followers
    return (bit + 7) // 8
