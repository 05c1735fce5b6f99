"""The warning that the leading components look like random diffusion, for every view that interprets them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import listed
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms.preparation import plan_preparation
from eigenscope.modes.loading.files.parts import restarts
from eigenscope.modes.loading.files.stages import FITTED, FRAMES, remember
from eigenscope.modes.loading.inputs import leading_vectors, vector_keys
from eigenscope.modes.loading.projections import project_runs
from eigenscope.modes.loading.runs import FittedRun, load_runs
from eigenscope.modes.options.inputs import FileOptions
from eigenscope.series.numerics.cosine_content import HIGH_CONTENT, cosine_content

_LEADING = (1, 2, 3)  # if these are no cosines, the later ones are none either
_FEWEST_FRAMES = 10  # noise alone gives a content of about 1/n
_SAMPLED_FRAMES = 100  # of each run
_SUSPECT = 0.3  # a sample gives the content to about 0.05, so a lower one rules out a high content
_SEE_THE_COSINES = Action("See the cosines", analysis="cosine_content")


def is_about_diffusion(finding: Finding) -> bool:
    return finding.action == _SEE_THE_COSINES


def tested_numbers(vectors: Eigenvectors) -> tuple[int, ...]:
    return () if vectors.kind == "normal" else tuple(each for each in _LEADING if each in vectors.numbers)


def diffusion_findings(context: Context, *, reads_frames: bool) -> tuple[Finding, ...]:
    """Nothing if the frames cannot be had. Unless the caller `reads_frames`, a sample is tried first."""

    def find(context: Context) -> tuple[Finding, ...]:
        try:
            if not tested_numbers(leading_vectors(context)):
                return ()
            if not reads_frames and plan_preparation(context).is_provisional:  # the fit would be searched for
                return ()
            runs = load_runs(context)
            if not reads_frames and not (_contents(context, list(map(_sampled, runs))) >= _SUSPECT).any():
                return ()
            return _warning(leading_vectors(context), runs, _contents(context, runs))
        except InputError:  # the views that need the frames say what is wrong
            return ()

    if None in (
        context.settings.value(FileOptions.trajectory),
        context.settings.value(FileOptions.structure),
    ):
        return ()
    keys = (*vector_keys(context), *FITTED, *FRAMES, FileOptions.trajectory)
    return remember(context, ("diffusion", reads_frames), keys, find)


def _sampled(run: FittedRun) -> FittedRun:
    count = _SAMPLED_FRAMES * (1 + len(restarts(run.times)))
    return replace(run, chosen=run.chosen[:: max(1, len(run.chosen) // count)])


def _contents(context: Context, runs: Sequence[FittedRun]) -> Floats:
    """[run, vector]. Where a file holds runs joined end to end, the highest of those."""
    projections = project_runs(context, runs, tested_numbers(leading_vectors(context)))
    contents = np.zeros((len(runs), len(projections.numbers)))
    for row, span in zip(contents, projections.spans, strict=True):
        for stretch in np.split(projections.values[span], restarts(projections.times[span])):
            for column, (number, values) in enumerate(zip(projections.numbers, stretch.T, strict=True)):
                if len(values) >= _FEWEST_FRAMES and np.ptp(values) > 0:
                    content = cosine_content(values, half_periods=number, centre=True).content
                    row[column] = max(row[column], content)
    return contents


def _warning(vectors: Eigenvectors, runs: Sequence[FittedRun], contents: Floats) -> tuple[Finding, ...]:
    high = contents >= HIGH_CONTENT
    if not high.any():
        return ()
    columns = np.flatnonzero(high.any(axis=0))
    where = up_to = ""
    if len(runs) > 1:  # each vector has runs of its own, so only the first is spelt out
        columns = columns[:1]
        labels = [run.run.label for run, is_high in zip(runs, high[:, columns[0]], strict=True) if is_high]
        where = f" in {'every run' if len(labels) == len(runs) else listed(labels)}"
        up_to = "up to " * (len(labels) > 1)
    subject = listed([vectors.name(tested_numbers(vectors)[column]) for column in columns])
    values = listed([f"{contents[:, column].max():.2f}" for column in columns])
    text = (
        f"{subject} resemble{'s' * (len(columns) == 1)} random diffusion{where} (cosine content "
        f"{up_to}{values}). Such motion is not converged: its amplitude, its basins and a horseshoe in 2D "
        "may mean nothing."
    )
    return (Finding(text, action=_SEE_THE_COSINES),)
