"""Finding the fit group that a vector file does not name, by repeating the fit with each group in turn.

A fit on Protein with an analysis of C-alpha leaves no reference structure in the file. But only the right
group, with the right masses and structure, turns the trajectory into the average that the file does hold.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.memory import require_memory
from eigenscope.formats.frames import Trajectory
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.atoms import analysed_group, candidate_groups, load_structure, plan_for
from eigenscope.modes.loading.targets import NEEDS_GUESSES, Target, target_in_structure
from eigenscope.modes.loading.vector_files import stored_vectors
from eigenscope.modes.options.inputs import AtomOptions
from eigenscope.molecules.elements import for_each_distinct
from eigenscope.molecules.residues import residue_class
from eigenscope.molecules.superposition import superimpose

_MOST_TRIED = 24
_WITNESSES = 4  # analysed atoms whose average is compared
_SAME_AVERAGE = 5e-5  # nm; sums in single precision are good to about 1e-5
_STRIDES = (1, 2, 4, 5, 10, 20, 25, 50, 100)  # in frames: what covar's -dt usually comes to


def search_target(context: Context, trajectory: Trajectory) -> Target | None:
    """The fit that reproduces the file's average, from one pass over the frames. None if there is none."""
    targets = list(islice(_candidates(context, trajectory.atom_count), _MOST_TRIED))
    if not targets:
        return None
    analysed, frame_count = analysed_group(context).group.atoms, len(trajectory.times)
    witnesses = np.linspace(0, len(analysed) - 1, _WITNESSES).astype(np.int64)
    needed = np.unique(np.concatenate([analysed[witnesses], *(each.group.atoms for each in targets)]))
    plan, average = plan_for(context, needed), stored_vectors(context).average[witnesses]
    require_memory(
        12 * _WITNESSES * len(targets) * frame_count, "Finding the fit group", "Choose it (-fitgroup)."
    )
    deviations, done = np.empty((len(targets), frame_count, _WITNESSES, 3), dtype=np.float32), 0
    indices = [np.searchsorted(needed, each.group.atoms) for each in targets]
    for chunk in trajectory.read(np.arange(frame_count), plan.atoms, context.progress):
        whole = plan.apply(chunk.positions, chunk.boxes)
        carried = whole[:, np.searchsorted(needed, analysed[witnesses])]
        for rows, target, atoms in zip(deviations, targets, indices, strict=True):
            fitted = superimpose(whole[:, atoms], target.positions, weights=target.weights, carried=carried)
            rows[done : done + len(whole)] = fitted - average
            context.progress.check()
        done += len(whole)

    misfits = []
    for rows in deviations:
        misfits.append(_misfit(rows.reshape(frame_count, -1).astype(np.float64)))
        context.progress.check()
    if min(misfits) > _SAME_AVERAGE:
        return None
    best = targets[int(np.argmin(misfits))]
    text = (
        f"The vector file does not name its fit group. {best.group.name} is used: a fit on it turns "
        f"{trajectory.path.name} into the file's average structure."
    )
    return replace(best, findings=(Finding(text, "note", AtomOptions.fit_group), *best.findings))


def _candidates(context: Context, atom_count: int) -> Iterator[Target]:
    """Each distinct fit that would have left no reference in the file. Nobody fits on solvent."""
    structure, analysed = load_structure(context), analysed_group(context).group
    solvent = np.isin(for_each_distinct(residue_class, structure.residue_names), ("Water", "Ion"))
    sources: list[tuple[Context, tuple[Finding, ...]]] = [(context, ())]
    if structure.masses is None and context.settings.value(AtomOptions.masses) is None:
        beyond_fit = (NEEDS_GUESSES,) if stored_vectors(context).kind == "weighted" else ()
        sources.append((context.changed({AtomOptions.masses: "gmx"}), beyond_fit))
    tried = set()
    for group in candidate_groups(context):
        atoms = group.atoms
        if len(atoms) == len(analysed.atoms) or atoms.max() >= atom_count or solvent[atoms].any():
            continue
        for source, findings in sources:
            with suppress(InputError):  # too few atoms, or unknown masses
                target = target_in_structure(source, group, weighted=True)
                if (fit := (atoms.tobytes(), target.weights.tobytes())) not in tried:
                    tried.add(fit)
                    yield replace(target, findings=findings)


def _misfit(deviations: Floats) -> float:
    """How near to 0 the mean of `deviations` (frames, coordinates) comes, over what covar may have read.

    That is the frames up to any time (-e), or every nth from any time on (-b, -dt).
    """
    least = _least_mean(deviations, 1)
    return min(least, *(_least_mean(deviations[::-1], stride) for stride in _STRIDES))


def _least_mean(rows: Floats, stride: int) -> float:
    """The least root-mean-square size of the mean of rows i, i − stride, i − 2 stride, …, over all i."""
    padded = np.pad(rows, ((0, -len(rows) % stride), (0, 0)))
    sums = np.cumsum(padded.reshape(-1, stride, rows.shape[1]), axis=0).reshape(padded.shape)[: len(rows)]
    counts = np.arange(len(rows)) // stride + 1
    return float(np.min(np.sqrt(np.mean(sums**2, axis=1)) / counts))
