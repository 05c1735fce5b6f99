"""The cosine content of the projections."""

from dataclasses import replace

from eigenscope.analysis import Context
from eigenscope.findings import Action
from eigenscope.modes.inputs import projection_dataset
from eigenscope.modes.options import FrameOptions, VectorOptions
from eigenscope.report import Report
from eigenscope.series import cosine_content
from eigenscope.series.cosine_content import CosineOptions, cosine_report


def _report(context: Context) -> Report:
    dataset = projection_dataset(context)
    report = cosine_report(dataset, context.settings[CosineOptions], context.progress)
    halves = Action("Compare the halves", {"pair.halves": True}, "compare")
    return replace(report, findings=(*dataset.findings, *report.findings), actions=(*report.actions, halves))


ANALYSIS = replace(
    cosine_content.ANALYSIS,
    title="Cosines",
    options=(CosineOptions, VectorOptions, FrameOptions),
    run=_report,
)
