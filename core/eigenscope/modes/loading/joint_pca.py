"""One principal component analysis over several runs, for the Python API."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from os import PathLike

from eigenscope.base.findings import Finding
from eigenscope.base.options import Settings
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.diffusion import diffusion_findings
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.loading.projections import projection_dataset
from eigenscope.modes.loading.run_list import Run, list_runs
from eigenscope.modes.loading.run_overlaps import RunOverlaps, load_run_overlaps
from eigenscope.modes.options.inputs import (
    AtomOptions,
    CovarianceOptions,
    FileOptions,
    FrameOptions,
    VectorOptions,
)
from eigenscope.series.dataset import Dataset

Files = str | PathLike[str] | Sequence[str | PathLike[str]]


@dataclass(frozen=True, eq=False, kw_only=True)
class JointPCA:
    vectors: Eigenvectors
    runs: tuple[Run, ...]  # each with its .system, .name, .parts and .structure
    findings: tuple[Finding, ...]
    _context: Context

    def projections(self, numbers: Sequence[int] = (1, 2)) -> Dataset:
        """A set for each of the vectors `numbers` and each run, with its .quantity, .system and .run."""
        return projection_dataset(self._context.changed({VectorOptions.selection: list(numbers)}))

    def overlaps(self, count: int | None = None) -> RunOverlaps:
        """Each run against each, by the first `count` components of its own; usually 10."""
        return load_run_overlaps(self._context.changed({VectorOptions.last: count}))


def joint_pca(
    trajectories: Files,
    structures: Files,
    group: str | int | None = None,
    *,
    fit_group: str | int | None = None,
    systems: Sequence[str] | None = None,
    index: str | PathLike[str] | None = None,
    begin: float | None = None,
    end: float | None = None,
    skip: int = 1,
    mass_weighted: bool = False,
    executor: Executor | None = None,
    progress: Progress = NO_PROGRESS,
) -> JointPCA:
    """The principal components of all the runs together, on the atoms of `group` that they share.

    The `trajectories` are grouped into parts, runs and systems by their paths, unless `systems` has a name
    for each. `structures` is one file for all, or one for each system or run. Groups and the `index` file
    refer to the first, on which every frame is fitted; None is C-alpha, or its like. `begin` and `end` are in
    ps, and hold for each run. Frames are streamed, so the runs may be of any length. Each run is
    read through `executor`, such as a Dask client, if there is one; for projections and overlaps too.
    """
    values = {
        FileOptions.trajectory: trajectories,
        FileOptions.structure: structures,
        FileOptions.index: index,
        StudyOptions.systems: systems,
        AtomOptions.group: None if group is None else str(group),
        AtomOptions.fit_group: None if fit_group is None else str(fit_group),
        FrameOptions.begin: begin,
        FrameOptions.end: end,
        FrameOptions.skip: skip,
        CovarianceOptions.mass_weighted: mass_weighted,
    }
    context = Context(Settings(values), progress=progress, executor=executor)
    vectors = load_vectors(context)
    return JointPCA(
        vectors=vectors,
        runs=list_runs(context.settings),
        findings=(*vectors.findings, *diffusion_findings(context, reads_frames=False)),
        _context=context,
    )
