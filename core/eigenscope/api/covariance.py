"""Principal components, and frames along them."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from eigenscope import results
from eigenscope.api.arguments import FilePath, public, warn
from eigenscope.api.frames import (
    FramesLike,
    RunsLike,
    array_findings,
    as_array,
    as_frames,
    as_positions,
    as_trajectory,
    is_molecular,
    run_files,
)
from eigenscope.api.sets import SetsLike
from eigenscope.api.vectors import ModesLike, as_vectors, atoms_of, masses_for, nameless_atoms
from eigenscope.base.arrays import Floats, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.frames import in_memory, without_times
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.diffusion import diffusion_findings
from eigenscope.modes.loading.files.run_list import list_runs
from eigenscope.modes.loading.inputs import load_vectors
from eigenscope.modes.loading.projections import load_projections
from eigenscope.modes.numerics import covariance, projection
from eigenscope.modes.options.inputs import AtomOptions, CovarianceOptions, FileOptions, FrameOptions
from eigenscope.molecules import superposition
from eigenscope.results.tab import Tab, window_settings
from eigenscope.series.dataset import Dataset

_UNFITTED = 0.01  # nm that a fit moves the atoms; fitted frames move by the rounding of their file
_OTHER_UNIT = 4  # times as large: no change of conformation does that


@public(covariance.principal_components)
def principal_components(
    positions: FramesLike,
    *,
    fit: bool = True,
    reference: FramesLike | None = None,
    mass_weighted: bool = False,
    masses: ArrayLike | None = None,
    about_reference: bool = False,
    count: int | None = None,
    with_matrix: bool = False,
    progress: Progress = NO_PROGRESS,
) -> results.PrincipalComponents:
    """The main motions in frames from `read_frames`, mdtraj or MDAnalysis, or in an array in nm.

        pca = principal_components(read_frames("md.xtc", "md.tpr", "C-alpha"))

    All but an array are made whole, and bring their own `reference`, and masses for `mass_weighted`.
    """
    target = None if reference is None else as_positions(reference, "reference positions")
    if is_molecular(positions):
        frames = as_frames(positions)
        array, times, atoms, about_frames = frames.positions, frames.times, frames._structure, frames.findings
        target = frames.reference if target is None else target
        masses = frames.masses if masses is None and mass_weighted else masses
    elif mass_weighted and masses is None:
        raise InputError("An array has no masses. Give them (masses=), or give frames from read_frames.")
    else:
        array = as_array(positions)
        times, atoms = np.arange(len(array), dtype=np.float64), nameless_atoms(array[0])
        about_frames = array_findings(array)
    found = covariance.principal_components(
        array,
        fit=fit,
        reference=target,
        masses=masses,
        about_reference=about_reference,
        count=count,
        with_matrix=with_matrix,
        progress=progress,
    )
    if target is not None:
        about_frames += _size_findings(array[0], target, "the reference")
    vectors = replace(found.vectors, findings=(*about_frames, *found.findings))
    weighed = atoms_of(vectors, masses, atoms)
    counted = () if is_molecular(positions) else (without_times(Path("An array")),)
    trajectory = in_memory("the frames", times, array.astype(np.float32), findings=counted)
    sampling = diffusion_findings(
        Tab.on_vectors("", vectors, weighed, trajectory).context, reads_frames=False
    )
    vectors = replace(vectors, findings=(*vectors.findings, *sampling))
    report = replace(Tab.on_vectors("spectrum", vectors).report(), findings=vectors.findings)
    tab = Tab.on_vectors("spectrum", vectors, weighed, trajectory)
    return results.PrincipalComponents._of(found, tab, report, vectors=vectors)


@public()
def joint_pca(
    trajectories: RunsLike,
    structures: RunsLike | None = None,
    group: str | int | None = None,
    *,
    fit_group: str | int | None = None,
    systems: Sequence[str] | None = None,
    index: FilePath | None = None,
    begin: float | None = None,
    end: float | None = None,
    skip: int = 1,
    mass_weighted: bool = False,
    executor: Executor | None = None,
    progress: Progress = NO_PROGRESS,
) -> results.JointPCA:
    """The principal components of all the runs together, on the atoms of `group` that they share.

    The `trajectories` are grouped into parts, runs and systems by their paths, unless `systems` has a name
    for each. `structures` is one file for all, or one for each system or run. Objects of mdtraj or
    MDAnalysis are a run each, and need no structure. Groups and the `index` file refer to the first
    structure, on which every frame is fitted; None is C-alpha, or its like. `begin` and `end` are in ps, and
    hold for each run. Frames are streamed, so the runs may be of any length. Each run is read through
    `executor`, such as a Dask client, if there is one; for projections and overlaps too.
    """
    files, held = run_files(trajectories, structures)
    values = {
        **files,
        FileOptions.index: index,
        StudyOptions.systems: systems,
        AtomOptions.group: None if group is None else str(group),
        AtomOptions.fit_group: None if fit_group is None else str(fit_group),
        FrameOptions.begin: begin,
        FrameOptions.end: end,
        FrameOptions.skip: skip,
        CovarianceOptions.mass_weighted: mass_weighted,
    }
    context = Context(window_settings("pca").changed(values), progress=progress, executor=executor, held=held)
    tab, vectors = Tab("pca", "spectrum", context), load_vectors(context)
    report = tab.report()
    vectors = replace(vectors, findings=report.findings)
    return results.JointPCA._of(None, tab, report, vectors=vectors, runs=list_runs(context.settings))


@public(superposition.superimpose)
def superimpose(
    positions: FramesLike,
    reference: FramesLike | None = None,
    *,
    weights: ArrayLike | None = None,
    carried: FramesLike | None = None,
) -> Floats:
    """Fitted positions in nm. Frames from `read_frames`, mdtraj or MDAnalysis bring a `reference`."""
    frames = as_frames(positions) if is_molecular(positions) else None
    array = frames.positions if frames else as_array(positions)
    if reference is None and frames is None:
        raise InputError("An array of positions needs a reference to be fitted on.")
    target = as_positions(frames if reference is None else reference, "reference positions")
    others = None if carried is None else as_array(carried)
    fitted = superposition.superimpose(array, target, weights=weights, carried=others)
    warn((*(frames.findings if frames else ()), *_size_findings(array[0], target, "the reference")))
    return fitted


@public(projection.project)
def project(positions: FramesLike, vectors: ModesLike, masses: ArrayLike | None = None) -> Floats:
    """The frames along the vectors, with a column for each.

    Frames from `read_frames`, mdtraj or MDAnalysis are made whole and fitted here, as in the window. An array
    is taken as it is, as below, with a warning if it is plainly not fitted or not in nm.
    """
    modes = as_vectors(vectors)
    if not is_molecular(positions):
        array, weights = as_array(positions), masses_for(modes, atoms_of(vectors, masses))
        values = projection.project(array, modes, weights)
        warn(_size_findings(array[0], modes.average, "the vectors") or _fit_findings(array, modes, weights))
        return values
    frames = as_frames(positions)
    if frames.atoms.size != modes.atom_count:
        raise InputError(f"The frames have {frames.atoms.size} atoms, and the vectors {modes.atom_count}.")
    if modes.reference is not None and len(modes.reference) != modes.atom_count:
        raise InputError(
            "These vectors were made with a fit on other atoms. Fit the frames on those, with "
            "superimpose(…, carried=frames), and project that array."
        )
    if masses is None and (own := atoms_of(vectors)):
        masses = own.masses
    tab = Tab.on_vectors("", modes, atoms_of(modes, masses, frames._structure), as_trajectory(frames))
    found = load_projections(tab.context, modes.numbers)
    warn(found.findings)
    return found.values


@public(projection.reconstruct)
def reconstruct(projections: SetsLike, vectors: ModesLike, masses: ArrayLike | None = None) -> Floats:
    """Structures in nm from projections: an array, or the `Dataset` of one run's."""
    modes = as_vectors(vectors)
    if isinstance(projections, Dataset):
        if projections.has_runs and len({(each.system, each.run) for each in projections}) > 1:
            raise InputError("These are the projections of several runs. Choose one with .select().")
        modes = modes.select(series.number for series in projections)
        projections = np.column_stack([series.y for series in projections])
    values = checked_array(projections, "projections", "frames", len(modes.numbers))
    return projection.reconstruct(values, modes, _displacing_masses(vectors, masses))


@public(projection.interpolate_extremes)
def interpolate_extremes(
    vectors: ModesLike,
    number: int,
    low: float,
    high: float,
    *,
    frames: int = 2,
    masses: ArrayLike | None = None,
) -> Floats:
    """Structures in nm that show the motion along one vector."""
    return projection.interpolate_extremes(
        as_vectors(vectors), number, low, high, frames=frames, masses=_displacing_masses(vectors, masses)
    )


def _displacing_masses(vectors: ModesLike, masses: ArrayLike | None) -> Floats | None:
    modes, atoms = as_vectors(vectors), atoms_of(vectors, masses)
    return masses_for(modes, atoms) if modes.kind == "weighted" else None


def _size_findings(frame: Floats, other: Floats, name: str) -> tuple[Finding, ...]:
    own, theirs = (float(np.sqrt(each.var(axis=0).sum())) for each in (frame, other))
    if not 0 < _OTHER_UNIT * min(own, theirs) < max(own, theirs):
        return ()
    text = (
        f"The molecule is {own / theirs:.2g} times as large in the frames as in {name}, so one of them "
        "seems to be in Å. Both must be in nm."
    )
    return (Finding(text),)


def _fit_findings(frames: Floats, vectors: Eigenvectors, masses: Floats | None) -> tuple[Finding, ...]:
    """Where the fit cannot be repeated, frames must lie about as near to the average as they can."""
    if vectors.fit == "none":
        return array_findings(frames)
    sample = frames[:: max(1, len(frames) // 50)]
    target = vectors.average if vectors.kind == "normal" else vectors.reference
    weights = vectors.implied_masses() if masses is None else masses
    if (
        target is not None
        and len(target) == vectors.atom_count
        and (vectors.fit == "plain" or weights is not None)
    ):
        fitted = superposition.superimpose(
            sample, target, weights=None if vectors.fit == "plain" else weights
        )
        allowed = np.full(len(sample), _UNFITTED)
    else:
        fitted = superposition.superimpose(sample, vectors.average)
        allowed = _UNFITTED + 3 * _rms(fitted - vectors.average)
    text = (
        "These frames are not fitted as those of the vectors were, so the projections mix in their turning "
        "and drift. Superimpose them first, or give frames from read_frames, which are fitted here."
    )
    return (*array_findings(frames), *[Finding(text)] * bool((_rms(fitted - sample) > allowed).any()))


def _rms(moves: Floats) -> Floats:
    sizes: Floats = np.sqrt(3 * np.mean(moves**2, axis=(1, 2)))
    return sizes
