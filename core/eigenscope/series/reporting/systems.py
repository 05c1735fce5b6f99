"""A tab's report as one of a study: each system in one colour, as its runs or as their mean with a band.

A tab draws every set in the colour of its place and needs to know nothing of runs. This regroups its layers.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import listed, number, quantity
from eigenscope.figures.description import Band, Curve, Heatmap, Layer, Panel, Scatter
from eigenscope.figures.look import Owner
from eigenscope.framework.analysis import Analysis, Context
from eigenscope.framework.report import Report
from eigenscope.framework.study import StudyOptions
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.alignment import aligned
from eigenscope.series.numerics.replicas import RunAverage, average_runs
from eigenscope.series.options.study import ReplicaOptions

_MOST_TAILS = 8  # of the runs that go on after the shortest has ended


def by_system(analysis: Analysis, *, means: bool = False) -> Analysis:
    """`analysis`, drawn by system. With `means`, the user chooses between the runs and their mean."""

    def run(context: Context) -> Report:
        view = context.settings[ReplicaOptions].view if means else None
        report, data = analysis.run(context), load_series(context, wrapped=True)
        known = load_series(context, wrapped=True, any_x=True).findings  # which every tab shows anyway
        left_out = (finding for finding in data.findings if finding not in known)
        return drawn_by_system(replace(report, findings=(*left_out, *report.findings)), data, view)

    return replace(analysis, run=run, options=(*analysis.options, *[ReplicaOptions] * means))


def drawn_by_system(report: Report, data: Dataset, view: str | None, *, of_values: bool = False) -> Report:
    """`view` is one of `RUN_VIEWS`, or None for no choice. `of_values` says that y is the sets' own."""
    if not (data.has_runs and report.figure):
        return report
    figure = report.figure
    layers = [layer for panel in figure.panels for layer in panel.layers]
    has_fit = not of_values and any(isinstance(layer, Curve) and layer.style == "fit" for layer in layers)
    if has_fit or not data.has_replicas:
        view = "colours" if view == "colours" else None  # a fit belongs to its own run
    drawing = _Drawing(data, view or "runs", of_values)
    panels = tuple(map(drawing.panel, figure.panels))
    if counts := drawing.counts:
        runs = f"{min(counts)} to " * (len(counts) > 1) + f"{max(counts)} runs"
        band = "± SD of" if view == "sd" else "and its 95 % interval, from"
        figure = replace(figure, subtitle="; ".join(filter(None, (figure.subtitle, f"mean {band} {runs}"))))
    return replace(
        report,
        figure=replace(figure, panels=panels),
        headlines=tuple(
            replace(each, colour=drawing.colour(each.colour)) if isinstance(each.colour, int) else each
            for each in report.headlines
        ),
        findings=(*report.findings, *drawing.findings),
    )


def colours_of(data: Dataset, view: str) -> list[int | None]:
    """The colour in which each set is drawn."""
    places: list[int | None] = [series.place for series in data.sets]
    return list(map(_Drawing(data, view, False).colour, places)) if data.has_runs else places


def replica_advice(data: Dataset) -> tuple[Finding, ...]:
    """Where no file has a replica, the guess may have split them."""
    study = data.study
    if not study or len(study.systems) < 2 or len(study.all_runs) > len(study.systems):
        return ()
    names = [system.name for system in study.systems]
    text = (
        f"{listed(names)} are taken as different systems, since their paths do not differ by a mark such as "
        "rep1. If they are replicas, give them one name (-systems)."
    )
    action = Action("They are replicas", study.moving(study.all_runs, names[0]))
    return (Finding(text, "note", StudyOptions.systems, action),)


@dataclass
class _Drawing:
    data: Dataset
    view: str
    of_values: bool
    counts: set[int] = field(default_factory=set)  # of the runs in each mean that was drawn
    findings: dict[Finding, None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        assert self.data.study
        self._study = self.data.study
        self._sets: dict[int | None, Series] = {series.place: series for series in self.data.sets}
        self._runs = {(run.system, run.name): index for index, run in enumerate(self._study.all_runs)}

    def colour(self, place: int | None) -> int | None:
        if (series := self._sets.get(place)) is None:
            return place
        if self.view == "colours":
            run = series.system, series.run
            return Owner.of_run(self._runs[run], *run, self._study.title_of(*run))
        return self._study.colour_of(series.system)

    def panel(self, panel: Panel) -> Panel:
        groups: dict[tuple[str, str], list[tuple[Series, Curve]]] = {}
        for layer in panel.layers if self.view in ("sd", "interval") else ():
            if isinstance(layer, Curve) and (series := self._sets.get(layer.colour)):
                groups.setdefault((series.system, series.measured), []).append((series, layer))
        is_mixed = (
            len({self._sets[place].measured for place in map(_place, panel.layers) if place in self._sets})
            > 1
        )
        means = {key: list(self._mean_layers(own, is_mixed)) for key, own in groups.items()}
        layers: list[Layer] = []
        for layer in panel.layers:
            if (series := self._sets.get(_place(layer))) is None:
                layers.append(layer)
            elif not means.get(key := (series.system, series.measured)):
                layers.append(self._of_run(layer, series, is_mixed))
            elif groups.pop(key, None):
                layers += means[key]
        return replace(panel, layers=tuple(layers))

    def _legend(self, series: Series, is_mixed: bool) -> str:
        name = self._study.title_of(series.system, series.run) if self.view == "colours" else series.system
        return f"{name}: {series.measured}" if is_mixed else name

    def _of_run(self, layer: Layer, series: Series, is_mixed: bool) -> Layer:
        assert not isinstance(layer, Scatter | Heatmap)
        name = self._legend(series, is_mixed) if layer.name == series.name else layer.name
        if isinstance(layer, Curve) and layer.name in ("", series.name):
            layer = replace(layer, source=layer.source or series.name)
        return replace(layer, name=name, colour=self.colour(series.place))

    def _mean_layers(self, drawn: list[tuple[Series, Curve]], is_mixed: bool) -> Iterator[Layer]:
        """None if these runs have no mean to draw."""
        runs = [(series, curve) for series, curve in drawn if curve.name == series.name]
        if len(runs) < 2 or any(not series.ordered for series, _ in runs):
            return
        (first, curve), colour = runs[0], self.colour(runs[0][0].place)
        name = self._legend(first, is_mixed)
        try:
            mean = self._mean(runs)
        except InputError as refusal:
            self._note(f"The runs of {first.system} are drawn one by one ({first.measured}). {refusal}")
            return
        self.counts.add(mean.runs)
        # What From and To leave out stays in view, as it does for one run.
        whole = [pair for pair in drawn if pair[1].style == "faint"]
        if len(whole) == len(runs):
            try:
                behind = self._mean(whole)
            except InputError:
                pass
            else:
                yield Curve(behind.x, behind.mean, "", colour, style="faint", source=name)
        # In a data export, the mean keeps what follows a run's name, such as ", running average".
        source = curve.source and name + curve.source.removeprefix(first.name)
        style = "line" if curve.style == "points" else curve.style
        yield Curve(mean.x, mean.mean, name, colour, style=style, source=source)
        reach = mean.deviation if self.view == "sd" else mean.reach95
        if curve.style == "steps":
            x = np.column_stack((mean.x, mean.x)) + np.array([-0.5, 0.5]) * (mean.x[1] - mean.x[0])
            low, high = np.maximum(mean.mean - reach, 0).repeat(2), (mean.mean + reach).repeat(2)
            yield Band(x.ravel(), low, high, name, colour)
            return
        yield Band(mean.x, mean.mean - reach, mean.mean + reach, name, colour)
        longer = [pair for pair in runs if pair[1].x[-1] > mean.x[-1] + 1.5 * _step(mean)]
        for series, each in longer[:_MOST_TAILS]:
            tail = each.x >= mean.x[-1]
            yield Curve(
                each.x[tail], each.y[tail], "", colour, style="faint", source=each.source or series.name
            )
        if mean.findings and self.of_values:
            self._note(self._about_times(runs, mean))

    def _mean(self, runs: Sequence[tuple[Series, Curve]]) -> RunAverage:
        if runs[0][1].style == "steps":
            return average_runs(_on_one_grid(runs))
        if any(np.isnan(curve.y).any() for _, curve in runs):
            raise InputError("Their lines are broken, so they have no mean at each time.")
        sets = [replace(series, x=curve.x, y=curve.y, wraps=None) for series, curve in runs]
        mean = average_runs(sets)
        if (period := self.of_values and runs[0][0].period) and (
            any(curve.style == "points" for _, curve in runs) or _straddle(sets, period)
        ):
            raise InputError("Their angles lie too far apart for a mean at each time.")
        return mean

    def _about_times(self, runs: Sequence[tuple[Series, Curve]], mean: RunAverage) -> str:
        first = runs[0][0]
        unit = self.data.axis_of(first).unit
        if any(curve.x[0] > mean.x[-1] or curve.x[-1] < mean.x[0] for _, curve in runs):
            return (
                f"The runs of {first.system} share no times, so their mean is by the time since each began."
            )
        span = f"{number(float(mean.x[0]))} to {quantity(float(mean.x[-1]), unit, 6)}"
        return (
            f"The runs of {first.system} differ in length or step. Their band is of what they share, {span}."
        )

    def _note(self, text: str) -> None:
        self.findings[Finding(text, "note")] = None


def _place(layer: Layer) -> int | None:
    return None if isinstance(layer, Scatter | Heatmap) else layer.colour


def _step(mean: RunAverage) -> float:
    return float(mean.x[-1] - mean.x[0]) / max(1, mean.x.size - 1)


def _straddle(sets: Sequence[Series], period: float) -> bool:
    return bool(np.ptp(aligned(sets).values, axis=0).max() > period / 2)


def _on_one_grid(runs: Sequence[tuple[Series, Curve]]) -> list[Series]:
    """Histograms with the same bins, each of which is drawn only where it is not 0."""
    width = float(runs[0][1].x[1] - runs[0][1].x[0])
    low = min(float(curve.x[0]) for _, curve in runs)
    bins = [np.rint((curve.x - low) / width).astype(np.int64) for _, curve in runs]
    x = low + width * np.arange(max(each[-1] for each in bins) + 1.0)
    return [
        replace(series, x=x, y=np.bincount(own, curve.y, x.size).astype(np.float64), dt=width, wraps=None)
        for (series, curve), own in zip(runs, bins, strict=True)
    ]
