"""What frames are superimposed on: the atoms, structure and weights with which the vectors were made."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms import (
    FEWEST_FITTED,
    SAME_SHAPE,
    analysed_group,
    candidate_groups,
    load_structure,
    match_group,
    named_group,
    positions_of,
    whole_average,
)
from eigenscope.modes.loading.stages import has_vector_file
from eigenscope.modes.loading.vector_files import stored_vectors
from eigenscope.modes.options.inputs import AtomOptions, CovarianceOptions, FileOptions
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
    "The masses are the elements'. If gmx covar made these vectors without a tpr, use -masses gmx.",
    "note",
    AtomOptions.masses,
    _USE_GUESSES,
)
_UNLIKE_GMX = Finding(
    "The masses are the elements'. Without a tpr, gmx guesses others and gets other numbers (-masses gmx).",
    "note",
    AtomOptions.masses,
)


@dataclass(frozen=True, eq=False)
class Target:
    """What a group is superimposed on."""

    group: Group
    positions: Floats
    weights: Floats
    findings: tuple[Finding, ...] = ()
    from_structure: bool = False  # whether `positions` are those of -s
    stands_in: bool = False  # for a group that the vector file does not tell


def choose_target(context: Context) -> Target | None:
    """None if frames are not fitted. No frame is read."""
    analysed = analysed_group(context).group
    if has_vector_file(context):
        return _target_of_file(context, stored_vectors(context), analysed)
    options = context.settings[CovarianceOptions]
    if not options.fit:
        return None
    group = named_group(context, AtomOptions.fit_group) or analysed
    weighted = options.mass_weighted or not np.array_equal(group.atoms, analysed.atoms)
    return target_in_structure(context, group, weighted=weighted)


def target_in_structure(context: Context, group: Group, *, weighted: bool) -> Target:
    positions, weights = positions_of(context, group.atoms), _weights(context, group, weighted)
    return Target(group, positions - centre_of(positions, weights), weights, from_structure=True)


def about_masses(context: Context, target: Target | None) -> tuple[Finding, ...]:
    """A warning if they cannot be right; without a tpr, a note if they matter and cannot be checked."""
    if has_vector_file(context) and (modes := stored_vectors(context)).kind == "normal":
        group = analysed_group(context).group
        lengths = np.einsum("kia,kia,i->k", modes.vectors, modes.vectors, _masses(context, group))
        text = (
            f"These modes were made with other masses than {group.name} has here, so projections on them "
            "are wrong. Give the tpr (-s) that nmeig had."
        )
        return (
            (Finding(text, option=FileOptions.structure),) if np.abs(lengths - 1).max() > _UNIT_LENGTH else ()
        )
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
        indices = _places_within(group, analysed)
        if indices is None:
            raise InputError(
                f"Frames are fitted on the structure of the normal modes, which lacks atoms of {group.name}. "
                f"Fit on {analysed.name}, or a part of it (-fitgroup).",
                option=AtomOptions.fit_group,
            )
        return Target(
            group, whole_average(context, vectors, analysed)[indices], _weights(context, group, True)
        )
    reference = vectors.reference
    if reference is None:
        return _unrecorded_target(context, vectors, analysed)
    match = match_group(context, AtomOptions.fit_group, vectors)
    weights = _weights(context, match.group, vectors.fit == "mass")
    findings = match.findings
    if vectors.fit == "mass" and not findings and not _is_centred(reference, weights):
        findings = (_other_masses(context, match.group, reference),)
    is_own = fitted_rmsd(positions_of(context, match.group.atoms), reference) < SAME_SHAPE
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
    return masses_of(
        load_structure(context), source or context.settings[AtomOptions].masses or "auto", group.atoms
    )


def _unrecorded_target(context: Context, vectors: Eigenvectors, analysed: Group) -> Target:
    """For a file without a reference. A fit group among the analysed atoms shows in their average."""
    key, chosen = AtomOptions.fit_group, named_group(context, AtomOptions.fit_group)

    def centres_average(group: Group) -> bool:
        indices = _places_within(group, analysed)
        return indices is not None and _is_centred(vectors.average[indices], _masses(context, group))

    groups = [chosen] if chosen else candidate_groups(context)
    found = next(filter(centres_average, groups), None)
    target = target_in_structure(context, found or chosen or analysed, weighted=True)
    name, indices = target.group.name, _places_within(target.group, analysed)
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
        return replace(target, findings=(Finding(text, option=key),), stands_in=True)
    elif indices is None:
        text = "The vector file has no reference structure, so -s must be the one that it was made with."
        finding = Finding(text, "note", FileOptions.structure)
    else:
        text = (
            f"The vectors were not made with a fit on {name} and these masses (-masses): their average "
            "structure is not centred on it."
        )
        finding = Finding(text, option=key)
    return replace(target, findings=(finding,))


def _is_turned(average: Floats, target: Target) -> bool:
    """The average of frames that were fitted on `target` needs no fit itself."""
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


def _places_within(part: Group, whole: Group) -> Integers | None:
    order = np.argsort(whole.atoms)
    indices: Integers = order[np.searchsorted(whole.atoms, part.atoms, sorter=order) % len(order)]
    return indices if np.array_equal(whole.atoms[indices], part.atoms) else None
