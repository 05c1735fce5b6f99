"""How closely a set resembles the cosine that random diffusion would give."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.arrays import Floats, Integers
from eigenscope.errors import InputError
from eigenscope.figures.description import Axis, Curve, Figure, Panel, Rule
from eigenscope.findings import Action, Finding
from eigenscope.options import Options, option
from eigenscope.parallel import map_chunks
from eigenscope.progress import UNWATCHED, Progress
from eigenscope.report import Headline, Report, Table
from eigenscope.series.checks import moderate_values
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.panels import PerSet, analyse_each
from eigenscope.series.statistics import dot, statistics
from eigenscope.specs import Choice, Switch

_HIGH = 0.5  # half of the variance: the usual mark of diffusion
_LARGE_MEAN = 0.1  # share of the mean square
_MOST_PANELS = 8
_LENGTHS = 40
_FEWEST_IN_A_STRETCH = 10
_VIEWS = {"cosines": "Best cosines", "bars": "Bar chart", "length": "Against length"}


@dataclass(frozen=True, kw_only=True)
class CosineOptions(Options, key="cosine", title="Cosine content"):
    view: str = option(
        "cosines",
        Choice(
            "-ccview",
            "Show",
            "Each set with its cosine, the contents as bars, or the contents of ever longer stretches.",
            choices=_VIEWS,
        ),
    )
    centre: bool = option(
        False, Switch("-cccentre", "Subtract the mean", "Centre each set first; a mean hides a cosine.")
    )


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
    elif content >= _HIGH:
        findings.append(
            Finding(
                f"A cosine content of {content:.2f} is what random diffusion gives: this motion has not "
                "been sampled. Do not interpret it; run longer, or compare independent runs."
            )
        )
    if not centre and moments.deviation and (moments.mean / size) ** 2 > _LARGE_MEAN:
        findings.append(
            Finding(
                f"The mean is large enough to hide a cosine. Without it (-cccentre) the content is "
                f"{centred:.2g}.",
                "warning" if centred >= _HIGH else "note",
                option="cosine.centre",
                action=Action("Subtract the mean", {"cosine.centre": True}),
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
    for place, (start, stop) in enumerate(zip([0, *lengths[:-1]], lengths, strict=True)):
        total += shifted[start:stop].sum()
        squares += dot(shifted[start:stop], shifted[start:stop])
        spread = squares - total**2 / stop
        if spread > 0:
            overlap, cosine_sum = _cosine_sums(shifted[:stop], half_periods)
            content[place] = 2 * (overlap - total / stop * cosine_sum) ** 2 / (stop * spread)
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


def cosine_contents(
    dataset: Dataset, options: CosineOptions, progress: Progress = UNWATCHED
) -> PerSet[CosineContent]:
    """Each set against the cosine of its own number."""
    spacing = dataset.spacing_findings("The cosine content")
    contents = analyse_each(
        dataset.sets,
        lambda series: cosine_content(series.y, half_periods=series.place + 1, centre=options.centre),
        progress,
    )
    findings = (*spacing, *contents.findings)
    if not findings:
        caution = "No set resembles its cosine. That does not prove good sampling: compare independent runs."
        findings = (Finding(caution, "note"),)
    return replace(contents, findings=findings)


def cosine_report(dataset: Dataset, options: CosineOptions, progress: Progress = UNWATCHED) -> Report:
    contents = cosine_contents(dataset, options, progress)
    findings = contents.findings
    if options.view == "bars":
        panels: tuple[Panel, ...] = (_bar_panel(contents),)
    elif options.view == "length":
        growths = analyse_each(
            contents.sets,
            lambda series: cosine_content_by_length(series.y, half_periods=series.place + 1),
            progress,
        )
        panels, findings = (_length_panel(dataset, growths),), (*findings, *growths.findings)
    else:
        shown = list(contents.pairs(_MOST_PANELS))
        panels = tuple(map_chunks(lambda pair: _cosine_panel(dataset, *pair), shown, progress))
        if len(shown) < len(contents.sets):
            text = f"The first {len(shown)} of {len(contents.sets)} sets are drawn; the bar chart has all."
            findings = (*findings, Finding(text, "note"))
    rows = tuple(
        (series.name, each.half_periods, each.content, each.amplitude) for series, each in contents.pairs()
    )
    return Report(
        figure=Figure("Cosine content", panels),
        headlines=tuple(
            Headline(series.name, f"{each.content:.3f}", _periods(each.half_periods), series.place)
            for series, each in contents.pairs(_MOST_PANELS)
        ),
        tables=(Table("Cosine content", ("Set", "Half periods", "Cosine content", "Amplitude"), rows),),
        findings=findings,
        actions=tuple(
            Action(name, {"cosine.view": view}) for view, name in _VIEWS.items() if view != options.view
        ),
    )


def _periods(half_periods: int) -> str:
    return f"cosine of {half_periods} half period{'s' if half_periods > 1 else ''}"


def _cosine_panel(dataset: Dataset, series: Series, result: CosineContent) -> Panel:
    last = series.y.size - 1
    drawn = np.unique(np.linspace(0, last, min(last, 200 * result.half_periods) + 1).astype(np.int64))
    cosine = result.mean + result.amplitude * np.cos(math.pi * result.half_periods * drawn / last)
    layers = (
        Curve(series.x, series.y, "", series.place),
        Curve(series.x[drawn], cosine, f"{series.name}: cosine {result.content:.2f}", style="fit"),
    )
    return Panel(dataset.x, Axis(series.name, series.unit), layers)


def _content_axis(highest: float) -> Axis:
    return Axis("Cosine content", limits=(0.0, max(1.0, highest)))


def _bar_panel(contents: PerSet[CosineContent]) -> Panel:
    numbers = np.array([each.half_periods for each in contents.results], dtype=np.float64)
    values = np.array([each.content for each in contents.results])
    return Panel(
        Axis("Set, and half periods", whole_numbers=True),
        _content_axis(values.max()),
        (Curve(numbers, values, colour=0, style="bars"), Rule("y", _HIGH, "Above: like diffusion")),
    )


def _length_panel(dataset: Dataset, growths: PerSet[CosineGrowth]) -> Panel:
    curves = [
        Curve(
            (each.points.astype(float) - 1) * series.dt,
            each.content,
            series.name,
            series.place,
            style="joined points",
        )
        for series, each in growths.pairs()
    ]
    highest = max(float(np.nan_to_num(curve.y).max()) for curve in curves)
    return Panel(
        Axis("Length of the stretch, centred", dataset.x.unit),
        _content_axis(highest),
        (*curves, Rule("y", _HIGH, "Above: like diffusion")),
    )


def _report(context: Context) -> Report:
    return cosine_report(load_series(context), context.settings[CosineOptions], context.progress)


ANALYSIS = Analysis(
    key="cosine_content",
    title="Cosine content",
    options=(CosineOptions,),
    run=_report,
    method=Method(
        formulas=(r"c_s = \frac{2}{n \sum_i y_i^2} \left( \sum_i y_i \cos \frac{\pi s i}{n - 1} \right)^2",),
        reading=(
            "Principal component s of random diffusion is a cosine of s half periods. A content near 1 "
            "therefore shows that a motion has not been sampled; a low one does not prove that it has. "
            "Against length, look for a content that falls and stays low. The stretches all start at the "
            "beginning and use the same components: they are not analysed anew."
        ),
        sentence="The cosine content of each component was used to test for diffusion-like sampling.",
        papers=("B. Hess, Phys. Rev. E 62, 8438 (2000)", "B. Hess, Phys. Rev. E 65, 031910 (2002)"),
    ),
    outputs=(Output("-cc", "Write the cosine content of each set.", "coscont.xvg"),),
)
