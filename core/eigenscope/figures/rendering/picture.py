"""Solids as a finished picture: drawn band by band, with outlines, fog and smooth edges."""

from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats, Singles
from eigenscope.base.parallel import kernel
from eigenscope.figures.rendering.raster import FAR, WIDTH, Colours, Solids, draw

_SAMPLES_A_BAND = 200_000  # its two buffers then stay in the processor's cache
_OUTLINE_LIGHT = 120  # of 256


@dataclass(frozen=True)
class Finish:
    """What makes depth visible. Lengths are in samples."""

    ground: int
    outline: int  # its width
    gap: float  # the step in depth that gets an outline
    clear_depth: float  # where the fog starts
    fog: float  # the share of the ground's colour that each further sample of depth adds
    most_fog: float


def paint(solids: Solids, finish: Finish, width: int, height: int, samples: int) -> Colours:
    """An opaque image (height, width), with 1 or 2 `samples` along each side of a pixel."""
    image = np.full((height, width), finish.ground | 0xFF000000, np.uint32)
    low, high = _bounds(solids)
    left, top = np.clip(np.floor(low / samples), 0, (width, height)).astype(int).tolist()
    right, bottom = np.clip(np.ceil(high / samples), 0, (width, height)).astype(int).tolist()
    if left >= right:
        return image
    margin, columns = finish.outline, (right - left) * samples
    rows = max(16 * margin, _SAMPLES_A_BAND // columns) // samples + 1
    shape = (rows * samples + 2 * margin, columns + 2 * margin)
    depths, colours = np.empty(shape, np.float32), np.empty(shape, np.uint32)
    sums = np.empty((2, columns), np.uint32)
    for first in range(top, bottom, rows):
        depths.fill(FAR)
        colours.fill(finish.ground)
        draw(solids, depths, colours, left * samples - margin, first * samples - margin)
        for_band = (first, min(first + rows, bottom), left, samples, margin, finish.ground)
        _resolve(
            image,
            depths,
            colours,
            sums,
            *for_band,
            finish.gap,
            finish.clear_depth,
            finish.fog,
            finish.most_fog,
        )
    return image


def colour_near(solids: Solids, x: float, y: float, reach: int) -> int | None:
    """The unlit colour of what is seen nearest to a point; None if nothing is within `reach`."""
    shape = (2 * reach + 1, 2 * reach + 1)
    depths, colours = np.full(shape, FAR, np.float32), np.zeros(shape, np.uint32)
    draw(solids, depths, colours, int(x) - reach, int(y) - reach, lit=False)
    rows, columns = np.nonzero(depths < FAR)
    if not len(rows):
        return None
    nearest = np.argmin(np.hypot(rows - reach, columns - reach))
    return int(colours[rows[nearest], columns[nearest]])


def _bounds(solids: Solids) -> tuple[Floats, Floats]:
    rings, rods = solids.rings, solids.rods
    points = np.hstack((rings[:, :2].T, rods[:, :2].T, rods[:, 3:5].T))
    reach = 1.5 * max(rings[:, WIDTH].max(initial=0), rods[:, 6].max(initial=0)) + 1
    low, high = np.fmin.reduce(points, 1, initial=FAR), np.fmax.reduce(points, 1, initial=-FAR)
    return low - reach, high + reach


@kernel
def _resolve(
    image: Colours,
    depths: Singles,
    colours: Colours,
    sums: Colours,
    top: int,
    bottom: int,
    left: int,
    samples: int,
    margin: int,
    ground: int,
    gap: float,
    clear_depth: float,
    fog: float,
    most_fog: float,
) -> None:
    """Add outlines and fog to a band, and average its samples. Red and blue share one multiplication.

    All is kept to 32 bits, which lets the compiler do eight samples at a time.
    """
    single, word = np.float32, np.uint32
    outer, middle = sums[0], sums[1]
    for row in range(top, bottom):
        for column in range(len(outer)):
            outer[column] = middle[column] = 0
        for line in range(margin + (row - top) * samples, margin + (row - top + 1) * samples):
            own, colour = depths[line, margin:], colours[line, margin:]
            above, below = depths[line - margin, margin:], depths[line + margin, margin:]
            before, after = depths[line], depths[line, 2 * margin :]
            for column in range(len(outer)):
                limit = own[column] + single(gap)
                edge = (above[column] > limit) | (below[column] > limit)
                edge |= (before[column] > limit) | (after[column] > limit)
                haze = (own[column] - single(clear_depth)) * single(256 * fog)
                haze = haze if haze < single(256 * most_fog) else single(256 * most_fog)
                mist = word(np.int32(haze if haze > single(0) else single(0)))
                kept = word(word(word(256 - mist) * word(_OUTLINE_LIGHT if edge else 256)) >> 8)
                outer[column] += (
                    word((colour[column] & 0xFF00FF) * kept + word(ground & 0xFF00FF) * mist) >> 8 & 0xFF00FF
                )
                middle[column] += (
                    word((colour[column] & 0xFF00) * kept + word(ground & 0xFF00) * mist) >> 8 & 0xFF00
                )
        pixels = image[row, left:]
        for column in range(len(outer) // samples):
            one, other = np.uint64(column * samples), np.uint64(column * samples + samples - 1)
            # A lone sample is counted twice, so either way the shift divides by the number added.
            red_and_blue = (outer[one] + outer[other]) >> samples
            green = (middle[one] + middle[other]) >> samples
            pixels[column] = red_and_blue & 0xFF00FF | green & 0xFF00 | 0xFF000000
