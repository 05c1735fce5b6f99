"""Which frames and which vectors the options choose."""

from itertools import pairwise

import numpy as np

from eigenscope.base.arrays import SINGLE_PRECISION, Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.options.inputs import FrameOptions, VectorOptions
from eigenscope.series.loading.spacing import find_spacing

FEW_VECTORS = 4  # their panels fit on one screen
_ZERO_TIME = 1e-5  # ps; far below any time step


def choose_frames(times: Floats, options: FrameOptions, file_name: str) -> Integers:
    """The indices in `times` (ps) that -b, -e, -dt and -skip keep. Never empty."""
    begin = -np.inf if options.begin is None else options.begin
    end = np.inf if options.end is None else options.end
    if begin > end:
        raise InputError(
            f"The start (-b), {begin:g} ps, is after the end (-e), {end:g} ps.", option=FrameOptions.begin
        )
    # Most files keep times in single precision, but no rounding can reach as far as the next frame.
    widest = find_spacing(times).dt / 4
    slack = np.minimum(SINGLE_PRECISION / 2 * np.abs(times), widest)
    kept = np.flatnonzero((times >= begin - slack) & (times <= end + slack))
    if not len(kept):
        raise InputError(
            f"No frame of {file_name} is in the chosen time range (-b, -e): its times run from "
            f"{times.min():g} to {times.max():g} ps.",
            option=FrameOptions.end if options.begin is None else FrameOptions.begin,
        )
    if options.interval:
        remainders = np.mod(times[kept] - times[kept[0]], options.interval)
        off = np.minimum(remainders, options.interval - remainders)
        kept = kept[off <= np.minimum(slack[kept] + slack[kept[0]], widest)]
    return kept[:: options.skip]


def split_at_zero(times: Floats) -> tuple[slice, ...]:
    """A segment from every frame whose time is 0."""
    starts = np.flatnonzero(np.abs(times[1:]) < _ZERO_TIME) + 1
    return tuple(slice(start, stop) for start, stop in pairwise([0, *starts.tolist(), len(times)]))


def last_chosen(options: VectorOptions, few: int = FEW_VECTORS) -> int:
    """The highest number of a principal component that `choose_vectors` can give."""
    return max(options.selection or (options.last or (options.first or 1) + few - 1,))


def choose_vectors(
    vectors: Eigenvectors, options: VectorOptions, few: int = FEW_VECTORS
) -> tuple[tuple[int, ...], tuple[Finding, ...]]:
    """The vector numbers that `options` choose, never none. "Auto" is the first `few` that vibrate."""
    if options.selection is not None:
        present = set(vectors.numbers.tolist())
        numbers = tuple(number for number in options.selection if number in present)
        if not numbers:
            raise InputError(
                f"None of the chosen vectors (-vectors) exists: {vectors.extent}.",
                option=VectorOptions.selection,
            )
        missing = len(options.selection) - len(numbers)
        text = (
            f"Of the chosen vectors, {missing} {'is' if missing == 1 else 'are'} left out: {vectors.extent}."
        )
        return numbers, (Finding(text, option=VectorOptions.selection),) if missing else ()

    first, last = options.first, options.last
    if first is not None and last is not None and first > last:
        raise InputError(
            f"The first vector (-first {first}) is after the last (-last {last}).", option=VectorOptions.last
        )
    wanted = (vectors.numbers >= (first or 1)) & (vectors.numbers <= (last or np.inf))
    if first is None and (wanted & ~vectors.rigid).any():
        wanted &= ~vectors.rigid
    if not wanted.any():
        raise InputError(
            f"There is no vector in the chosen range (-first, -last): {vectors.extent}.",
            option=VectorOptions.last if first is None else VectorOptions.first,
        )
    return tuple(sorted(vectors.numbers[wanted].tolist())[: None if last else few]), ()
