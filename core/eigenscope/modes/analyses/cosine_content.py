"""The Cosines tab: the cosine content of the projections (-cc)."""

from dataclasses import replace

from eigenscope.base.findings import Action, Finding
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Report
from eigenscope.modes.loading.inputs import load_vectors, projection_dataset
from eigenscope.modes.options.analyses import PairOptions
from eigenscope.modes.options.inputs import FrameOptions, VectorOptions
from eigenscope.modes.reporting.parts import chosen_numbers, range_in_use
from eigenscope.series.analyses import cosine_content
from eigenscope.series.analyses.cosine_content import cosine_report
from eigenscope.series.options.statistics import CosineOptions


def _report(context: Context) -> Report:
    dataset = projection_dataset(context)
    report = cosine_report(dataset, context.settings[CosineOptions], context.progress)
    findings = list(dataset.findings)
    if load_vectors(context).kind == "normal":
        text = "This test is made for principal components; a normal mode's number implies no cosine."
        findings.append(Finding(text))
    halves = Action("Compare the halves", {PairOptions.halves: True}, "compare")
    return replace(
        report,
        findings=(*findings, *report.findings),
        actions=(*report.actions, halves),
        automatic=range_in_use(chosen_numbers(context)[0]),
    )


ANALYSIS = replace(
    cosine_content.ANALYSIS,
    title="Cosines",
    options=(CosineOptions, VectorOptions, FrameOptions),
    run=_report,
)
