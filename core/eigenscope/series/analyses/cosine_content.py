"""The Cosine content tab (-cc)."""

import math
from dataclasses import replace

import numpy as np

from eigenscope.base.findings import Finding
from eigenscope.base.labels import counted
from eigenscope.base.parallel import map_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, Panel, Rule
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.cosine_content import (
    HIGH_CONTENT,
    CosineContent,
    CosineGrowth,
    cosine_content,
    cosine_content_by_length,
)
from eigenscope.series.options.statistics import CosineOptions
from eigenscope.series.reporting.per_set import PerSet, analyse_each

_MOST_PANELS = 8  # more are too low to read; the bar chart has every set


def cosine_contents(
    dataset: Dataset, options: CosineOptions, progress: Progress = NO_PROGRESS
) -> PerSet[CosineContent]:
    """Each set against the cosine of its own number in its file."""
    spacing = dataset.spacing_findings("The cosine content")
    contents = analyse_each(
        dataset.sets,
        lambda series: cosine_content(
            series.y, half_periods=series.number or series.place + 1, centre=options.centre
        ),
        progress,
        of_runs=True,
    )
    findings = (*spacing, *contents.findings)
    if not findings:
        caution = "No set resembles its cosine. That does not prove good sampling: compare independent runs."
        findings = (Finding(caution, "note"),)
    return replace(contents, findings=findings)


def cosine_report(dataset: Dataset, options: CosineOptions, progress: Progress = NO_PROGRESS) -> Report:
    contents = cosine_contents(dataset, options, progress)
    findings = contents.findings
    if options.view == "bars":
        panels: tuple[Panel, ...] = (_bar_panel(contents, of_runs=dataset.has_runs),)
    elif options.view == "length":
        growths = analyse_each(
            contents.sets,
            lambda series: cosine_content_by_length(series.y, half_periods=series.number or series.place + 1),
            progress,
            of_runs=True,
        )
        panels, findings = (
            (_length_panel(dataset, growths),),
            tuple(dict.fromkeys((*findings, *growths.findings))),
        )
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
    )


def _report(context: Context) -> Report:
    return cosine_report(load_series(context), context.settings[CosineOptions], context.progress)


def _periods(half_periods: int) -> str:
    return f"cosine of {counted(half_periods, 'half period')}"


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


def _bar_panel(contents: PerSet[CosineContent], *, of_runs: bool) -> Panel:
    numbers = np.array([series.place + 1 for series in contents.sets], dtype=np.float64)
    values = np.array([each.content for each in contents.results])
    bars = [Curve(numbers, values, colour=0, style="bars")]
    if of_runs:
        bars = [
            Curve(numbers[[at]], values[[at]], series.name, series.place, style="bars")
            for at, series in enumerate(contents.sets)
        ]
    return Panel(
        Axis("Set" if of_runs else "Set, and half periods", whole_numbers=True),
        _content_axis(values.max()),
        (*bars, Rule("y", HIGH_CONTENT, "Above: like diffusion")),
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
        (*curves, Rule("y", HIGH_CONTENT, "Above: like diffusion")),
    )


ANALYSIS = Analysis(
    key="cosine_content",
    title="Cosine content",
    options=(CosineOptions,),
    run=_report,
    question="Is a principal component more than random diffusion?",
    words=("convergence", "sampling", "PCA"),
    purpose="Dynamics",
    needs=Trait.SERIES,
    ranks={Trait.PROJECTIONS: 0},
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
