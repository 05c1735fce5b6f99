"""The Cosines tab: the cosine content of the projections (-cc)."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from eigenscope.base.findings import Action, Finding
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, Panel, Rule
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.modes.loading.files.run_list import list_runs
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.loading.projections import projection_dataset
from eigenscope.modes.options.analyses import PairOptions
from eigenscope.modes.options.inputs import FrameOptions, VectorOptions
from eigenscope.modes.reporting.vectors import MOST_PANELS, chosen_numbers, range_in_use, run_axis, run_key
from eigenscope.series.analyses import cosine_content
from eigenscope.series.analyses.cosine_content import cosine_contents, cosine_report
from eigenscope.series.dataset import Dataset
from eigenscope.series.numerics.cosine_content import HIGH_CONTENT
from eigenscope.series.options.statistics import CosineOptions


def _report(context: Context) -> Report:
    dataset = projection_dataset(context)
    if len(list_runs(context.settings)) > 1:
        report = _of_each_run(context, dataset)
    else:
        report = cosine_report(dataset, context.settings[CosineOptions], context.progress)
    findings = list(dataset.findings)
    if leading_vectors(context).kind == "normal":
        text = "This test is made for principal components; a normal mode's number implies no cosine."
        findings.append(Finding(text))
    halves = Action("Compare the halves", {PairOptions.halves: True}, "compare")
    return replace(
        report,
        findings=(*findings, *report.findings),
        actions=(*report.actions, halves),
        automatic=range_in_use(chosen_numbers(context)[0]),
    )


def _of_each_run(context: Context, dataset: Dataset) -> Report:
    """A run lies off the centre of joint components, which would hide a cosine, so its mean is subtracted."""
    runs, centred = list_runs(context.settings), replace(context.settings[CosineOptions], centre=True)
    if centred.view == "length":
        return cosine_report(dataset, centred, context.progress)
    number_of = {(run.system, run.name): number for number, run in enumerate(runs, 1)}
    contents = cosine_contents(dataset, centred, context.progress)
    curves, headlines, rows = [], [], []
    by_vector = sorted(contents.pairs(), key=lambda pair: pair[0].number)
    for name, pairs in groupby(by_vector, lambda pair: pair[0].quantity):
        sets, results = zip(*pairs, strict=True)
        numbers, values = (
            [number_of[each.system, each.run] for each in sets],
            [each.content for each in results],
        )
        colour = results[0].half_periods - 1
        curves.append(Curve(np.array(numbers, np.float64), np.array(values), name, colour, style="marks"))
        highest = runs[numbers[int(np.argmax(values))] - 1].label
        headlines.append(
            Headline(name, f"{min(values):.3f} to {max(values):.3f}", f"highest in {highest}", colour)
        )
        rows += [(name, at, runs[at - 1].label, value) for at, value in zip(numbers, values, strict=True)]
    y = Axis("Cosine content", limits=(0.0, max(1.0, *(row[-1] for row in rows))))
    panel = Panel(run_axis(runs), y, (*curves, Rule("y", HIGH_CONTENT, "Above: like diffusion")))
    return Report(
        figure=Figure("Cosine content", (panel,), subtitle=f"each run about its own mean; {run_key(runs)}"),
        headlines=tuple(headlines[:MOST_PANELS]),
        tables=(Table("Cosine content", ("Vector", "Run", "Name", "Cosine content"), tuple(rows)),),
        findings=contents.findings,
    )


ANALYSIS = replace(
    cosine_content.ANALYSIS,
    title="Cosines",
    options=(CosineOptions, VectorOptions, FrameOptions),
    run=_report,
    # Projections on a run's own components have no mean, and those of several runs are always centred.
    acts=lambda _, traits: {CosineOptions.centre: Trait.VECTOR_FILE | Trait.ONE_RUN in traits},
    purpose="Convergence",
    needs=Trait.FRAMES,
    ranks={Trait.NONE: 5},
)
