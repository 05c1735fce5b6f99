"""How closely a set resembles the cosine that random diffusion would give."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.series.numerics.checks import moderate_values
from eigenscope.series.numerics.statistics import dot, statistics
from eigenscope.series.options.statistics import CosineOptions

HIGH_CONTENT = 0.5  # half of the variance: the usual mark of diffusion
_LARGE_MEAN = 0.1  # of the mean square: such a mean lowers the content by a tenth
_LENGTHS = 40  # enough for a smooth curve; each takes a pass over the data
_FEWEST_IN_A_STRETCH = 10  # points; noise alone gives a content of about 1/n


@dataclass(frozen=True, kw_only=True)
class CosineContent:
    content: float
    half_periods: int
    mean: float
    amplitude: float  # mean + amplitude·cos(π·half_periods·i/(n − 1)) is the best cosine about the mean
    findings: tuple[Finding, ...] = ()


def cosine_content(y: ArrayLike, *, half_periods: int = 1, centre: bool = False) -> CosineContent:
    """The share of `y` (n,) that is a cosine of s = `half_periods` half periods.

        c = 2 (Σ y_i cos(π s i/(n − 1)))² / (n Σ y_i²)

    Principal component s of random diffusion has c near 1, so a high value shows poor sampling; a low one
    does not prove good sampling. These are gmx's sums, which give a pure cosine 1 + 1/n. The mean is
    subtracted only if `centre` is set.

    Reference: Hess, Phys. Rev. E 65, 031910 (2002).
    """
    y = moderate_values(y, fewest=2)
    _check_half_periods(half_periods)
    moments = statistics(y)
    size = moments.deviation if centre else math.hypot(moments.deviation, moments.mean)
    if size == 0:
        raise InputError("The values do not vary, so there is no cosine content.")
    overlap, cosine_sum = _cosine_sums(y - moments.mean, half_periods)
    content = 2 * ((overlap + (0.0 if centre else moments.mean * cosine_sum)) / y.size / size) ** 2
    centred = 2 * (overlap / y.size / moments.deviation) ** 2 if moments.deviation else 0.0
    is_resolved = half_periods < y.size - 1

    findings = []
    if not is_resolved:
        findings.append(Finding(f"{y.size} points are too few to follow a cosine of this many periods."))
    elif content >= HIGH_CONTENT:
        text = (
            f"A cosine content of {content:.2f} is what random diffusion gives: this motion has not "
            "been sampled. Do not interpret it; run longer, or compare independent runs."
        )
        findings.append(Finding(text))
    if not centre and moments.deviation and (moments.mean / size) ** 2 > _LARGE_MEAN:
        findings.append(
            Finding(
                f"The mean is large enough to hide a cosine. Without it (-cccentre) the content is "
                f"{centred:.2g}.",
                "warning" if centred >= HIGH_CONTENT else "note",
                option=CosineOptions.centre,
                action=Action("Subtract the mean", {CosineOptions.centre: True}),
            )
        )
    squares = (y.size + 1) / 2 if half_periods % (y.size - 1) else y.size
    return CosineContent(
        content=content,
        half_periods=half_periods,
        mean=moments.mean,
        amplitude=overlap / squares,
        findings=tuple(findings),
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class CosineGrowth:
    points: Integers  # the lengths of the stretches
    content: Floats  # nan for a stretch that does not vary
    findings: tuple[Finding, ...] = ()


def cosine_content_by_length(y: ArrayLike, *, half_periods: int = 1) -> CosineGrowth:
    """The cosine content of ever longer beginnings of `y` (n,), each centred on its own mean.

    It stays high while the motion is diffusion, and falls once the run is longer than the motion's time.
    """
    _check_half_periods(half_periods)
    fewest = max(_FEWEST_IN_A_STRETCH, 2 * half_periods + 1)
    y = moderate_values(y, fewest=fewest)
    lengths = np.unique(np.linspace(0, y.size, _LENGTHS + 1).astype(np.int64))
    lengths = lengths[lengths >= fewest]
    shifted = y - y[0]  # within the range of every stretch, so that the sums below keep their digits
    shifted /= max(shifted.max(), -shifted.min()) or 1.0
    content = np.full(lengths.size, np.nan)
    total = squares = 0.0
    for index, (start, stop) in enumerate(zip([0, *lengths[:-1]], lengths, strict=True)):
        total += shifted[start:stop].sum()
        squares += dot(shifted[start:stop], shifted[start:stop])
        spread = squares - total**2 / stop
        if spread > 0:
            overlap, cosine_sum = _cosine_sums(shifted[:stop], half_periods)
            content[index] = 2 * (overlap - total / stop * cosine_sum) ** 2 / (stop * spread)
    return CosineGrowth(points=lengths, content=content)


def _check_half_periods(half_periods: int) -> None:
    if not (isinstance(half_periods, int | np.integer) and half_periods >= 1):
        raise InputError(f"half_periods must be a whole number from 1; got {half_periods!r}.")


def _cosine_sums(y: Floats, half_periods: int) -> tuple[float, float]:
    """Σ y_i cos θi and Σ cos θi. With y folded into a square, the angle-sum rule needs only √n cosines."""
    angle = math.pi * half_periods / (y.size - 1)
    width = math.isqrt(y.size)
    rows, rest = divmod(y.size, width)
    along, down = np.exp(1j * angle * np.arange(width)), np.exp(1j * angle * width * np.arange(rows + 1))
    folded = y[: rows * width].reshape(rows, width)
    cosines, sines = (np.einsum("ij,j->i", folded, part.copy()) for part in (along.real, along.imag))
    overlap = (cosines + 1j * sines) @ down[:-1] + y[rows * width :] @ along[:rest] * down[-1]
    cosine_sum = along.sum() * down[:-1].sum() + along[:rest].sum() * down[-1]
    return float(overlap.real), float(cosine_sum.real)
