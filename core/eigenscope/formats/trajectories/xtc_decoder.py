"""Unpacking the positions of xtc frames, as far as the last atom needed.

Positions are stored as integers: nm times the precision. The bit stream is a series of groups:

1. One atom, as its offset from the frame's lower corner.
2. One bit. If it is set, five more follow: 3 × the number of followers, plus 0, 1 or 2 for a step range
   that shrinks, stays or grows after this group. If not, the number of followers is the last group's.
3. The followers, each as a small step from the atom before it in the stream. The first follower belongs
   *before* the group's own atom (which suits water: hydrogen, oxygen, hydrogen).

Three integers are packed as one mixed-radix number, whose bytes are stored lowest first.

Bit positions are unsigned throughout, which spares numba the handling of negative indices and lets the
compiler turn eight byte loads into one.
"""

import numpy as np
from numpy import int64, uint64

from eigenscope.base.arrays import Bytes, Integers, Singles
from eigenscope.base.parallel import kernel

DECODED, OUT_OF_BYTES, DAMAGED = 0, 1, 2
# A group is under 110 bytes. With this many to spare, bounds are checked once a group and not at every read.
SPARE_BYTES = 128
SPARE_ATOMS = 10  # the last group may run so much further

Triple = tuple[int64, int64, int64]

SMALLEST_STEP_BITS, _LARGEST_STEP_BITS = 9, 72
_WIDEST_NARROW = uint64(56)


def _step_ranges() -> Integers:
    """For each number of bits, the range of each of three integers that share them: about the cube root."""
    ranges = np.array([int(2 ** (bits / 3) + 1e-6) for bits in range(_LARGEST_STEP_BITS + 1)], dtype=np.int64)
    ranges[[37, 57, 69]] = 5060, 524287, 8388607  # the format has these three otherwise
    return ranges


STEP_RANGES = _step_ranges()


def corner_bits(sizes: Integers) -> Integers:
    """For boxes of `sizes` (frames, 3), the widths in bits (frames, 3) of an offset from their corner.

    The three integers are packed as one number, given as (width, 0, 0), unless a size needs over 24 bits.
    """
    widths = [
        (x.bit_length(), y.bit_length(), z.bit_length())
        if max(x, y, z) >= 1 << 24
        else ((x * y * z).bit_length(), 0, 0)
        for x, y, z in sizes.tolist()
    ]
    return np.array(widths, dtype=np.int64)


@kernel
def _peek(data: Bytes, bit: uint64) -> uint64:
    """The stream from `bit` on, from the highest bit of the result down. The first 57 are valid."""
    first = bit >> uint64(3)
    window = uint64(0)
    for index in range(8):
        window |= uint64(data[first + uint64(index)]) << uint64(56 - 8 * index)
    return window << (bit & uint64(7))


@kernel
def _packed_number(window: uint64, width: uint64) -> uint64:
    """A number of 1 to 56 bits whose whole bytes come lowest first, followed by its remaining high bits."""
    swapped = uint64(0)
    for index in range(8):
        swapped |= ((window >> uint64(56 - 8 * index)) & uint64(255)) << uint64(8 * index)
    whole = (width - uint64(1)) & uint64(56)
    high = (window << whole) >> (uint64(64) - (width - whole))
    return (swapped & ((uint64(1) << whole) - uint64(1))) | (high << whole)


@kernel
def _narrow_triple(window: uint64, width: uint64, y_size: uint64, z_size: uint64) -> Triple:
    """The x, y, z of the packed number (x · y_size + y) · z_size + z."""
    number = _packed_number(window, width)
    xy = number // z_size
    return int64(xy // y_size), int64(xy % y_size), int64(number % z_size)


@kernel
def _wide_triple(data: Bytes, bit: uint64, width: uint64, y_size: uint64, z_size: uint64) -> Triple:
    """The same for 57 to 72 bits, by long division. Kept apart so that the usual case is inlined."""
    half = uint64(32)
    high = _packed_number(_peek(data, bit + half), width - half)
    low = ((high % z_size) << half) | _packed_number(_peek(data, bit), half)
    xy = ((high // z_size) << half) + low // z_size
    return int64(xy // y_size), int64(xy % y_size), int64(low % z_size)


@kernel
def decode_frames(
    data: Bytes,
    length: int,
    layouts: Integers,
    step_ranges: Integers,
    scales: Singles,
    atom_count: int,
    atoms: Integers,
    offsets: Integers,
    positions: Singles,
    outcomes: Integers,
) -> None:
    """Fills `positions` (frames, atoms, 3) and `outcomes` (frames,) from the bit streams in `data`.

    A row of `layouts` holds the lower corner (3), the sizes (3, all positive), their `corner_bits` (3), the
    first number of step bits, the bytes of the stream, and its place in `data`. From there, `data` has
    `length` bytes and `SPARE_BYTES` more.
    `offsets` is room for the atoms up to the last of `atoms`, and `SPARE_ATOMS` more.
    """
    needed = len(offsets) - SPARE_ATOMS
    for frame in range(len(layouts)):
        layout = layouts[frame]
        x_size, y_size, z_size = layout[3], layout[4], layout[5]
        x_bits, y_bits, z_bits = uint64(layout[6]), uint64(layout[7]), uint64(layout[8])
        step_bits, stream_bytes, start = layout[9], layout[10], layout[11]
        last_bit = uint64(8 * (start + min(stream_bytes, length)))
        bit, done, followers, sound = uint64(8 * start), 0, 0, True
        while done < needed and bit <= last_bit and sound:
            if y_bits:
                x = int64(_peek(data, bit) >> (uint64(64) - x_bits))
                y = int64(_peek(data, bit + x_bits) >> (uint64(64) - y_bits))
                z = int64(_peek(data, bit + x_bits + y_bits) >> (uint64(64) - z_bits))
            elif x_bits <= _WIDEST_NARROW:
                x, y, z = _narrow_triple(_peek(data, bit), x_bits, uint64(y_size), uint64(z_size))
            else:
                x, y, z = _wide_triple(data, bit, x_bits, uint64(y_size), uint64(z_size))
            bit += x_bits + y_bits + z_bits
            code, change = int(int64(_peek(data, bit) >> uint64(58))), 0
            bit += uint64(1)
            if code >= 32:
                followers, change = (code - 32) // 3, (code - 32) % 3 - 1
                bit += uint64(5)
            own = uint64(done + min(followers, 1))
            offsets[own, 0], offsets[own, 1], offsets[own, 2] = x, y, z
            if followers and not SMALLEST_STEP_BITS <= step_bits <= _LARGEST_STEP_BITS:
                sound = False
                break
            for follower in range(followers):
                width = uint64(step_bits)
                size = uint64(step_ranges[width])
                if width <= _WIDEST_NARROW:
                    dx, dy, dz = _narrow_triple(_peek(data, bit), width, size, size)
                else:
                    dx, dy, dz = _wide_triple(data, bit, width, size, size)
                bit += width
                middle = int64(size) >> 1
                x, y, z = x + dx - middle, y + dy - middle, z + dz - middle
                place = uint64(done + follower + min(follower, 1))
                offsets[place, 0], offsets[place, 1], offsets[place, 2] = x, y, z
            done += followers + 1
            step_bits += change
            sound = bool(0 <= x < x_size and 0 <= y < y_size and 0 <= z < z_size and done <= atom_count)
        if bit > last_bit and stream_bytes > length:
            outcomes[frame] = OUT_OF_BYTES
        elif (
            bit > last_bit
            or not sound
            or (done == atom_count and int64(bit) + 8 <= 8 * (start + stream_bytes))
        ):
            outcomes[frame] = DAMAGED
        else:
            outcomes[frame] = DECODED
            for index in range(len(atoms)):
                for axis in range(3):
                    stored = offsets[uint64(atoms[index]), axis] + layout[axis]
                    positions[frame, index, axis] = np.float32(stored) * scales[frame]
