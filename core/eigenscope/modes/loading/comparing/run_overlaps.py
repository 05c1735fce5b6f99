"""Every run against every other, each with principal components of its own."""

from dataclasses import dataclass
from functools import partial
from itertools import combinations

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding, merged_findings
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.files.choices import choose_vectors, last_chosen
from eigenscope.modes.loading.files.run_list import Run
from eigenscope.modes.loading.inputs import own_vectors
from eigenscope.modes.loading.runs import FittedRun, load_runs, map_runs
from eigenscope.modes.numerics.overlap import average_rmsd, rmsip
from eigenscope.modes.numerics.replicas import SystemContrast, contrast_systems
from eigenscope.modes.options.inputs import VectorOptions

USUAL_VECTORS = 10  # the customary size for an RMSIP


@dataclass(frozen=True, eq=False, kw_only=True)
class RunOverlaps:
    runs: tuple[Run, ...]
    numbers: tuple[int, ...]  # the vectors of each run that are compared
    rmsip: Floats  # (runs, runs)
    rmsd: Floats  # (runs, runs), in nm, between the average structures
    motions: SystemContrast | None  # of 1 − RMSIP
    averages: SystemContrast | None  # of the RMSD
    findings: tuple[Finding, ...]


def usual_count(atom_count: int) -> int:
    """Of few atoms, any ten vectors overlap."""
    return int(np.clip(atom_count // 2, 1, USUAL_VECTORS))


def load_run_overlaps(context: Context) -> RunOverlaps:
    """Only the compared vectors of each run are kept, so that many runs fit into memory."""
    runs, options = load_runs(context, second=True), context.settings[VectorOptions]
    for run in runs:
        run.require_every_atom()
    size, few = 3 * runs[0].preparation.atom_count, usual_count(runs[0].preparation.atom_count)
    sets = list(map_runs(partial(_leading_vectors, min(last_chosen(options, few), size)), runs))
    chosen, findings = choose_vectors(min(sets, key=lambda each: len(each.numbers)), options, few)
    numbers = tuple(dict.fromkeys(chosen))
    vectors = [each.select(numbers).vectors for each in sets]
    overlaps, distances = np.eye(len(runs)), np.zeros((len(runs), len(runs)))
    for a, b in combinations(range(len(runs)), 2):
        overlaps[a, b] = overlaps[b, a] = rmsip(vectors[a], vectors[b], progress=context.progress)
        distances[a, b] = distances[b, a] = average_rmsd(sets[a].average, sets[b].average)
    systems = np.unique([run.run.system for run in runs], return_inverse=True)[1]
    # The frames may have been read long ago; what was found in them is kept with the vectors.
    about_frames = merged_findings(
        (run.run.label, [each for each in own.findings if each.level == "warning"])
        for run, own in zip(runs, sets, strict=True)
    )
    return RunOverlaps(
        runs=tuple(run.run for run in runs),
        numbers=numbers,
        rmsip=overlaps,
        rmsd=distances,
        motions=contrast_systems(1 - overlaps, systems),
        averages=contrast_systems(distances, systems),
        findings=(*findings, *about_frames),
    )


def _leading_vectors(count: int, run: FittedRun) -> Eigenvectors:
    try:
        return own_vectors(run, min(count, max(1, len(run.chosen) - 1)))
    except InputError as error:
        raise error.reworded(f"{run.run.label}: {error}") from None
