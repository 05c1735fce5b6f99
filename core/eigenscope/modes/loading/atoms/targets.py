"""What frames are superimposed on: the atoms, structure and weights with which the vectors were made."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.memory import require_memory
from eigenscope.formats.frames import Trajectory
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms.groups import (
    FEWEST_FITTED,
    SAME_SHAPE,
    analysed_group,
    candidate_groups,
    load_saved_atoms,
    load_structure,
    match_group,
    named_group,
    plan_for,
    positions_of,
    whole_average,
)
from eigenscope.modes.loading.files.stages import has_vector_file
from eigenscope.modes.loading.files.vector_files import stored_vectors
from eigenscope.modes.options.inputs import AtomOptions, CovarianceOptions, FileOptions
from eigenscope.molecules.chains import SOLVENT, residue_kinds
from eigenscope.molecules.groups import Group
from eigenscope.molecules.masses import MassSource, masses_of
from eigenscope.molecules.superposition import centre_of, fitted_rmsd, superimpose

_CENTRED = 1e-4  # nm: how far from the origin rounding can leave the centre of the fitted atoms
_UNTURNED = 2e-3  # nm: how far the rounding of a gro file can turn them
_UNIT_LENGTH = 5e-3  # force fields round the masses of the elements differently
_USE_GUESSES = Action("Use gmx's masses", {AtomOptions.masses: "gmx"})

NEEDS_GUESSES = Finding(
    "These vectors were made with the masses that gmx guesses from atom names, and only those "
    "(-masses gmx) reproduce their projections.",
    option=AtomOptions.masses,
    action=_USE_GUESSES,
)
_MAY_NEED_GUESSES = Finding(
    "The masses are the elements'. If gmx covar made these vectors without a tpr, take its guesses "
    "(-masses gmx).",
    "note",
    AtomOptions.masses,
    _USE_GUESSES,
)
_UNLIKE_GMX = Finding(
    "The masses are the elements'. Without a tpr, gmx guesses others and gets other numbers (-masses gmx).",
    "note",
    AtomOptions.masses,
)
_MOST_TRIED = 24  # candidate fits; each superimposes every frame once more
_PROBE_ATOMS = 4  # analysed atoms whose average is compared; each costs memory for every frame and fit
_SAME_AVERAGE = 5e-5  # nm; sums in single precision are good to about 1e-5
_STRIDES = (1, 2, 4, 5, 10, 20, 25, 50, 100)  # in frames: what covar's -dt usually comes to


@dataclass(frozen=True, eq=False)
class Target:
    """What a group is superimposed on."""

    group: Group
    positions: Floats
    weights: Floats
    findings: tuple[Finding, ...] = ()
    from_structure: bool = False  # whether `positions` are those of -s
    is_guess: bool = False  # the vector file does not tell the group, so the analysed one is used


def choose_target(context: Context) -> Target | None:
    """None if frames are not fitted. No frame is read."""
    analysed = analysed_group(context).group
    load_saved_atoms(context).require(analysed.atoms)
    if has_vector_file(context):
        return _target_of_file(context, stored_vectors(context), analysed)
    options = context.settings[CovarianceOptions]
    if not options.fit:
        return None
    group = named_group(context, AtomOptions.fit_group) or analysed
    weighted = options.mass_weighted or not np.array_equal(group.atoms, analysed.atoms)
    return target_in_structure(context, group, weighted=weighted)


def target_in_structure(context: Context, group: Group, *, weighted: bool) -> Target:
    load_saved_atoms(context).require(group.atoms)
    notes: tuple[Finding, ...] = ()
    if weighted and not _has_masses(context, group):
        text = f"Not every atom or bead of {group.name} has a known mass, so the fit is unweighted."
        weighted, notes = False, (Finding(text, "note", AtomOptions.fit_group),)
    positions, weights = positions_of(context, group.atoms), _weights(context, group, weighted)
    return Target(group, positions - centre_of(positions, weights), weights, notes, from_structure=True)


def _has_masses(context: Context, group: Group) -> bool:
    try:
        _masses(context, group)
    except InputError:
        return False
    return True


def mass_findings(context: Context, target: Target | None) -> tuple[Finding, ...]:
    """A warning if the masses cannot be right; without a tpr, a note if they matter but are unchecked."""
    if has_vector_file(context) and (modes := stored_vectors(context)).kind == "normal":
        group = analysed_group(context).group
        lengths = np.einsum("kia,kia,i->k", modes.vectors, modes.vectors, _masses(context, group))
        text = (
            f"These modes were made with other masses than {group.name} has here, so projections on them "
            "are wrong. Give the tpr (-s) that nmeig had."
        )
        differ = np.abs(lengths - 1).max() > _UNIT_LENGTH
        return (Finding(text, option=FileOptions.structure),) if differ else ()
    if load_structure(context).masses is not None or context.settings[AtomOptions].masses is not None:
        return ()
    weights_fit = target is not None and np.ptp(target.weights) > 0
    if not has_vector_file(context):
        return (_UNLIKE_GMX,) if weights_fit or context.settings[CovarianceOptions].mass_weighted else ()
    vectors = stored_vectors(context)
    checked = vectors.fit == "mass" and vectors.reference is not None
    matter = vectors.kind == "weighted" or weights_fit
    return (_MAY_NEED_GUESSES,) if matter and not checked else ()


def _target_of_file(context: Context, vectors: Eigenvectors, analysed: Group) -> Target | None:
    if vectors.fit == "none":
        return None
    if vectors.kind == "normal":
        group = named_group(context, AtomOptions.fit_group) or analysed
        indices = _indices_within(group, analysed)
        if indices is None:
            raise InputError(
                f"Frames are fitted on the structure of the normal modes, which lacks atoms of {group.name}. "
                f"Fit on {analysed.name}, or a part of it (-fitgroup).",
                option=AtomOptions.fit_group,
            )
        positions = whole_average(context, vectors, analysed)[indices]
        return Target(group, positions, _weights(context, group, True))
    reference = vectors.reference
    if reference is None:
        return _unrecorded_target(context, vectors, analysed)
    match = match_group(context, AtomOptions.fit_group, vectors)
    weights = _weights(context, match.group, vectors.fit == "mass")
    findings = match.findings
    if vectors.fit == "mass" and not findings and not _is_centred(reference, weights):
        findings = (_other_masses(context, match.group, reference),)
    own = positions_of(context, match.group.atoms)
    is_own = not np.isnan(own).any() and fitted_rmsd(own, reference) < SAME_SHAPE
    return Target(match.group, reference, weights, findings, from_structure=is_own)


def _weights(context: Context, group: Group, weighted: bool) -> Floats:
    weights = _masses(context, group) if weighted else np.ones(len(group.atoms))
    if np.count_nonzero(weights) < FEWEST_FITTED:
        raise InputError(
            f"A fit needs at least {FEWEST_FITTED} atoms{' with mass' if weighted else ''}, and the group "
            f"{group.name} has {np.count_nonzero(weights)}. Choose another (-fitgroup).",
            option=AtomOptions.fit_group,
        )
    scaled: Floats = weights / weights.max()
    return scaled


def _masses(context: Context, group: Group, source: MassSource | None = None) -> Floats:
    source = source or context.settings[AtomOptions].masses or "auto"
    return masses_of(load_structure(context), source, group.atoms)


def _unrecorded_target(context: Context, vectors: Eigenvectors, analysed: Group) -> Target:
    """The target for a file without a reference. The average is centred on a fit group within it."""
    key, chosen = AtomOptions.fit_group, named_group(context, AtomOptions.fit_group)

    def centres_average(group: Group) -> bool:
        indices = _indices_within(group, analysed)
        if indices is None:
            return False
        weights = _masses(context, group) if _has_masses(context, group) else np.ones(len(indices))
        return _is_centred(vectors.average[indices], weights)

    groups = [chosen] if chosen else candidate_groups(context)
    found = next(filter(centres_average, groups), None)
    target = target_in_structure(context, found or chosen or analysed, weighted=True)
    name, indices = target.group.name, _indices_within(target.group, analysed)
    if found:
        if not _is_turned(vectors.average[indices], target):
            return target
        text = "These vectors were fitted to another structure than this (-s). Give the one that covar had."
        finding = Finding(text, option=FileOptions.structure)
    elif chosen is None:
        text = (
            "The vectors were made with a fit on other atoms, and their file does not say which. "
            f"{name} stands in, so the projections are only approximate. Choose the group (-fitgroup) and "
            "the structure (-s) that covar had."
        )
        return replace(target, findings=(Finding(text, option=key),), is_guess=True)
    elif indices is None:
        text = "The vector file has no reference, so the structure (-s) must be the one it was made with."
        finding = Finding(text, "note", FileOptions.structure)
    else:
        text = (
            f"The vectors were not made with a fit on {name} and these masses (-masses): their average "
            "structure is not centred on it."
        )
        finding = Finding(text, option=key)
    return replace(target, findings=(finding,))


def _is_turned(average: Floats, target: Target) -> bool:
    """Whether a fit would turn `average`. It would not if its frames had been fitted on `target`."""
    moved = superimpose(average[None], target.positions, weights=target.weights)[0] - average
    return bool(np.sqrt(3 * np.mean(moved**2)) > _UNTURNED)


def _other_masses(context: Context, group: Group, reference: Floats) -> Finding:
    """The reference is centred with the masses of the fit, which shows whether those were gmx's guesses."""
    with suppress(InputError):
        if load_structure(context).masses is None and _is_centred(reference, _masses(context, group, "gmx")):
            return NEEDS_GUESSES
    return Finding(
        f"These vectors were made with other masses than {group.name} has here. Give the structure (-s) that "
        "they were made with.",
        option=FileOptions.structure,
    )


def _is_centred(positions: Floats, weights: Floats) -> bool:
    return bool(weights.any() and np.linalg.norm(centre_of(positions, weights)) < _CENTRED)


def _indices_within(part: Group, whole: Group) -> Integers | None:
    order = np.argsort(whole.atoms)
    indices: Integers = order[np.searchsorted(whole.atoms, part.atoms, sorter=order) % len(order)]
    return indices if np.array_equal(whole.atoms[indices], part.atoms) else None


def search_target(context: Context, trajectory: Trajectory) -> Target | None:
    """The fit that reproduces the file's average, found in one pass over the frames; else None.

    A fit on Protein with an analysis of C-alpha leaves no reference structure in the file. But only the right
    group, with the right masses and structure, turns the trajectory into the average that the file holds.
    """
    targets = list(islice(_candidates(context), _MOST_TRIED))
    if not targets:
        return None
    analysed, frame_count = analysed_group(context).group.atoms, len(trajectory.times)
    probes = np.linspace(0, len(analysed) - 1, _PROBE_ATOMS).astype(np.int64)
    needed = np.unique(np.concatenate([analysed[probes], *(each.group.atoms for each in targets)]))
    plan, average = plan_for(context, needed), stored_vectors(context).average[probes]
    size = 12 * _PROBE_ATOMS * len(targets) * frame_count
    require_memory(size, "Finding the fit group", "Choose it (-fitgroup).")
    deviations, done = np.empty((len(targets), frame_count, _PROBE_ATOMS, 3), dtype=np.float32), 0
    indices = [np.searchsorted(needed, each.group.atoms) for each in targets]
    for chunk in trajectory.read(np.arange(frame_count), plan.atoms, context.progress):
        whole = plan.apply(chunk.positions, chunk.boxes)
        carried = whole[:, np.searchsorted(needed, analysed[probes])]
        for rows, target, atoms in zip(deviations, targets, indices, strict=True):
            fitted = superimpose(whole[:, atoms], target.positions, weights=target.weights, carried=carried)
            rows[done : done + len(whole)] = fitted - average
            context.progress.check()
        done += len(whole)

    misfits = []
    for rows in deviations:
        misfits.append(_distance_from_average(rows.reshape(frame_count, -1).astype(np.float64)))
        context.progress.check()
    if min(misfits) > _SAME_AVERAGE:
        return None
    best = targets[int(np.argmin(misfits))]
    text = (
        f"The vector file does not name its fit group. {best.group.name} is used: a fit on it turns "
        f"{trajectory.path.name} into the file's average structure."
    )
    return replace(best, findings=(Finding(text, "note", AtomOptions.fit_group), *best.findings))


def _candidates(context: Context) -> Iterator[Target]:
    """Each distinct fit that would have left no reference in the file. Nobody fits on solvent."""
    structure, analysed = load_structure(context), analysed_group(context).group
    solvent = np.isin(residue_kinds(structure), SOLVENT)[structure.residue_index]
    sources: list[tuple[Context, tuple[Finding, ...]]] = [(context, ())]
    if structure.masses is None and context.settings.value(AtomOptions.masses) is None:
        beyond_fit = (NEEDS_GUESSES,) if stored_vectors(context).kind == "weighted" else ()
        sources.append((context.changed({AtomOptions.masses: "gmx"}), beyond_fit))
    tried = set()
    for group in candidate_groups(context):
        atoms = group.atoms
        if (
            len(atoms) == len(analysed.atoms)
            or not load_saved_atoms(context).holds(atoms)
            or solvent[atoms].any()
        ):
            continue
        for source, findings in sources:
            with suppress(InputError):  # too few atoms, or unknown masses
                target = target_in_structure(source, group, weighted=True)
                if (fit := (atoms.tobytes(), target.weights.tobytes())) not in tried:
                    tried.add(fit)
                    yield replace(target, findings=target.findings + findings)


def _distance_from_average(deviations: Floats) -> float:
    """How near to 0 the mean of `deviations` (frames, coordinates) comes, over what covar may have read.

    It may have read the frames up to any time (-e), or every nth from any time on (-b, -dt).
    """
    least = _least_mean(deviations, 1)
    return min(least, *(_least_mean(deviations[::-1], stride) for stride in _STRIDES))


def _least_mean(rows: Floats, stride: int) -> float:
    """The least root-mean-square size of the mean of rows i, i − stride, i − 2 stride, …, over all i."""
    padded = np.pad(rows, ((0, -len(rows) % stride), (0, 0)))
    sums = np.cumsum(padded.reshape(-1, stride, rows.shape[1]), axis=0).reshape(padded.shape)[: len(rows)]
    counts = np.arange(len(rows)) // stride + 1
    return float(np.min(np.sqrt(np.mean(sums**2, axis=1)) / counts))
