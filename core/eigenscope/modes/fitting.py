"""How frames are prepared: made whole, then superimposed as they were when the vectors were made."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from eigenscope.analysis import Context
from eigenscope.arrays import Bytes, Floats, Integers, Singles
from eigenscope.errors import InputError
from eigenscope.findings import Action, Finding
from eigenscope.formats.frames import Frames
from eigenscope.modes.atoms import (
    FEWEST_FITTED,
    Match,
    analysed_group,
    load_groups,
    load_structure,
    match_group,
    named_group,
    positions_of,
    usable_groups,
    whole_average,
)
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.options import CovarianceOptions
from eigenscope.modes.stages import FITTED, has_vector_file, remember
from eigenscope.modes.superposition import centre_of, superimpose
from eigenscope.modes.vector_files import stored_vectors
from eigenscope.molecules.groups import Group
from eigenscope.molecules.masses import MassSource, masses_of
from eigenscope.molecules.structure import Structure
from eigenscope.molecules.whole import WholePlan, looks_split, plan_whole

SPLIT, APART = 1, 2  # what can be wrong with a frame: the box cuts through a molecule, or runs between two
_CENTRED = 1e-4  # nm: how far from the origin rounding can leave the centre of the fitted atoms
_USE_GUESSES = Action("Use gmx's masses", {"atoms.masses": "gmx"})


@dataclass(frozen=True, eq=False)
class Target:
    """What a group is superimposed on."""

    group: Group
    positions: Floats
    weights: Floats
    findings: tuple[Finding, ...] = ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitting:
    structure: Structure
    plan: WholePlan  # gives the analysed atoms, followed by the fitted ones if those are others
    atom_count: int  # analysed
    target: Target | None
    joins: bool  # whether there are bonds to make molecules whole with
    findings: tuple[Finding, ...] = ()

    def apply(self, frames: Frames) -> tuple[Singles, Bytes]:
        """From frames of `plan.atoms`: the analysed atoms, fitted, and each frame's fault or 0."""
        whole = self.plan.apply(frames.positions, frames.boxes)
        if self.joins:
            faults = APART * (self._lie_apart(whole, frames.boxes) != self._apart_in_structure).any(axis=1)
        else:
            faults = SPLIT * looks_split(frames.positions, frames.boxes)
        analysed = whole[:, : self.atom_count]
        if target := self.target:
            fitted = whole[:, -len(target.weights) :]
            analysed = superimpose(fitted, target.positions, weights=target.weights, carried=analysed)
        return analysed.astype(np.float32), faults.astype(np.uint8)

    @cached_property
    def signature(self) -> bytes:
        """Equal for fittings that do the same to every frame, whatever options they came from."""
        fit = (self.target.positions, self.target.weights) if self.target else ()
        parts = (
            np.array([self.atom_count, self.joins]),
            self.plan.atoms,
            self.plan.steps,
            self.plan.needed,
            *fit,
        )
        return b"".join(hashlib.sha256(part.tobytes()).digest() for part in parts)

    @cached_property
    def _molecules(self) -> tuple[Integers, Integers, Integers]:
        """The needed atoms sorted by molecule, where each molecule starts among them, and its size."""
        first_atom = np.arange(len(self.plan.atoms))
        first_atom[self.plan.steps[:, 0]] = self.plan.steps[:, 1]
        while not np.array_equal(further := first_atom[first_atom], first_atom):
            first_atom = further
        molecules = first_atom[self.plan.needed]
        order = np.argsort(molecules, kind="stable")
        _, starts, sizes = np.unique(molecules[order], return_index=True, return_counts=True)
        return order, starts, sizes

    @cached_property
    def _apart_in_structure(self) -> NDArray[np.bool_]:
        boxes = self.structure.box[None]
        return self._lie_apart(self.plan.apply(self.structure.positions[None, self.plan.atoms], boxes), boxes)

    def _lie_apart(self, whole: Floats, boxes: Floats) -> NDArray[np.bool_]:
        """(frames, molecules − 1): whether a periodic image of the molecule is nearer to the first one."""
        order, starts, sizes = self._molecules
        if len(starts) == 1:
            return np.zeros((len(whole), 0), dtype=np.bool_)
        centres = np.add.reduceat(whole[:, order], starts, axis=1) / sizes[:, None]
        along = (centres[:, 1:] - centres[:, :1]) @ boxes.transpose(0, 2, 1)
        apart: NDArray[np.bool_] = np.any(2 * np.abs(along) > np.sum(boxes**2, axis=2)[:, None], axis=2)
        return apart


def load_fitting(context: Context) -> Fitting:
    return remember(context, "fitting", FITTED, _plan_fitting)


def _plan_fitting(context: Context) -> Fitting:
    structure, analysed = load_structure(context), analysed_group(context)
    if has_vector_file(context):
        target = _target_of_file(context, stored_vectors(context), analysed.group)
    else:
        target = _target_of_covariance(context, analysed.group)
    needed = analysed.group.atoms
    if target and not np.array_equal(target.group.atoms, needed):
        needed = np.concatenate([needed, target.group.atoms])
    joins = structure.bonds is not None and context.settings.value("atoms.whole")
    if joins:
        plan = plan_whole(structure, needed)
    else:
        atoms, places = np.unique(needed, return_inverse=True)
        plan = WholePlan(atoms, np.empty((0, 2), dtype=np.int64), places)
    findings = analysed.findings + (target.findings if target else ())
    if has_vector_file(context) and structure.masses is None:
        findings += _unverified_masses(context, stored_vectors(context))
    if target and not joins and looks_split(structure.positions[None, plan.atoms], structure.box[None])[0]:
        text = (
            "The periodic box seems to cut through the structure (-s). Give a whole one, or a tpr with -pbc."
        )
        findings += (Finding(text, option="files.structure"),)
    return Fitting(
        structure=structure,
        plan=plan,
        atom_count=len(analysed.group.atoms),
        target=target,
        joins=joins,
        findings=findings,
    )


def _target_of_covariance(context: Context, analysed: Group) -> Target | None:
    options = context.settings[CovarianceOptions]
    if not options.fit:
        return None
    group = named_group(context, "atoms.fit_group") or analysed
    weighted = options.mass_weighted or not np.array_equal(group.atoms, analysed.atoms)
    return _target_in_structure(context, Match(group), weighted)


def _target_of_file(context: Context, vectors: Eigenvectors, analysed: Group) -> Target | None:
    if vectors.fit == "none":
        return None
    if vectors.kind == "normal":
        group = named_group(context, "atoms.fit_group") or analysed
        places = _places_within(group, analysed)
        if places is None:
            raise InputError(
                f"Frames are fitted on the structure of the normal modes, which lacks atoms of {group.name}. "
                f"Fit on {analysed.name}, or a part of it (-fitgroup).",
                option="atoms.fit_group",
            )
        return Target(
            group, whole_average(context, vectors, analysed)[places], _weights(context, group, True)
        )
    reference = vectors.reference
    if reference is None:
        return _target_in_structure(context, _unrecorded_group(context, vectors, analysed), True)
    match = match_group(context, "atoms.fit_group", vectors)
    weights = _weights(context, match.group, vectors.fit == "mass")
    findings = match.findings
    if vectors.fit == "mass" and not findings and not _is_centred(reference, weights):
        findings = (_other_masses(context, match.group, reference),)
    return Target(match.group, reference, weights, findings)


def _target_in_structure(context: Context, match: Match, weighted: bool) -> Target:
    positions, weights = positions_of(context, match.group.atoms), _weights(context, match.group, weighted)
    return Target(match.group, positions - centre_of(positions, weights), weights, match.findings)


def _weights(context: Context, group: Group, weighted: bool) -> Floats:
    weights = _masses(context, group) if weighted else np.ones(len(group.atoms))
    if np.count_nonzero(weights) < FEWEST_FITTED:
        raise InputError(
            f"A fit needs at least {FEWEST_FITTED} atoms{' with mass' if weighted else ''}, and the group "
            f"{group.name} has {np.count_nonzero(weights)}. Choose another (-fitgroup).",
            option="atoms.fit_group",
        )
    scaled: Floats = weights / weights.max()
    return scaled


def _masses(context: Context, group: Group, source: MassSource | None = None) -> Floats:
    return masses_of(
        load_structure(context), source or context.settings.value("atoms.masses") or "auto", group.atoms
    )


def _unrecorded_group(context: Context, vectors: Eigenvectors, analysed: Group) -> Match:
    """The fit group of a file without a reference. If it is among the analysed atoms, the average tells."""

    def centres_average(group: Group) -> bool | None:
        places = _places_within(group, analysed)
        return None if places is None else _is_centred(vectors.average[places], _masses(context, group))

    key = "atoms.fit_group"
    if chosen := named_group(context, key):
        if centres_average(chosen) is False:
            text = (
                f"The vectors were not made with a fit on {chosen.name} and these masses (-masses): their "
                "average structure is not centred on it."
            )
            return Match(chosen, (Finding(text, option=key),))
        text = "The vector file has no reference structure, so -s must be the one that it was made with."
        return Match(chosen, (Finding(text, "note", "files.structure"),))
    for group in usable_groups(load_groups(context), load_structure(context)):
        if centres_average(group):
            return Match(group)
    text = (
        "The vectors were made with a fit on other atoms, and their file does not say which. "
        f"{analysed.name} stands in, so the projections are only approximate: choose the group (-fitgroup)."
    )
    return Match(analysed, (Finding(text, option=key),))


def _other_masses(context: Context, group: Group, reference: Floats) -> Finding:
    """The reference is centred with the masses of the fit, which shows whether those were gmx's guesses."""
    with suppress(InputError):
        if load_structure(context).masses is None and _is_centred(reference, _masses(context, group, "gmx")):
            return Finding(
                "These vectors were made with the masses that gmx guesses from atom names, and only those "
                "(-masses gmx) reproduce their projections.",
                option="atoms.masses",
                action=_USE_GUESSES,
            )
    return Finding(
        f"These vectors were made with other masses than {group.name} has here. Give the structure (-s) that "
        "they were made with.",
        option="files.structure",
    )


def _unverified_masses(context: Context, vectors: Eigenvectors) -> tuple[Finding, ...]:
    """Without a tpr: a note if masses matter, and the file has no weighted reference to check them on."""
    matter = vectors.kind == "weighted" or (vectors.kind == "covariance" and vectors.fit == "mass")
    checked = vectors.fit == "mass" and vectors.reference is not None
    if checked or not matter or context.settings.value("atoms.masses") is not None:
        return ()
    text = "The masses are the elements'. If gmx covar made these vectors without a tpr, use -masses gmx."
    return (Finding(text, "note", "atoms.masses", _USE_GUESSES),)


def _is_centred(positions: Floats, weights: Floats) -> bool:
    return bool(weights.any() and np.linalg.norm(centre_of(positions, weights)) < _CENTRED)


def _places_within(part: Group, whole: Group) -> Integers | None:
    order = np.argsort(whole.atoms)
    places: Integers = order[np.searchsorted(whole.atoms, part.atoms, sorter=order) % len(order)]
    return places if np.array_equal(whole.atoms[places], part.atoms) else None
