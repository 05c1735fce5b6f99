"""How frames are prepared: made whole, then superimposed as they were when the vectors were made."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eigenscope.base.arrays import Integers, Singles
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.formats.frames import Frames
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.atoms.faults import FrameChecker, pack_faults
from eigenscope.modes.loading.atoms.groups import GroupMatch, analysed_group, load_saved_atoms, plan_for
from eigenscope.modes.loading.atoms.targets import Target, choose_target, mass_findings, search_target
from eigenscope.modes.loading.files.stages import FITTED, load_trajectory, remember
from eigenscope.modes.options.inputs import FileOptions
from eigenscope.molecules.superposition import superimpose
from eigenscope.molecules.whole import WholePlan


@dataclass(frozen=True, eq=False, kw_only=True)
class Preparation:
    plan: WholePlan  # gives the analysed atoms, followed by the fitted ones if those are others
    atom_count: int  # analysed
    target: Target | None
    checker: FrameChecker
    findings: tuple[Finding, ...] = ()

    @property
    def is_provisional(self) -> bool:
        return self.target is not None and self.target.is_guess

    def apply(self, frames: Frames) -> tuple[Singles, Integers]:
        """From frames of `plan.atoms`: the analysed atoms, fitted, and each frame's faults."""
        repair = self.plan.repair(frames.positions, frames.boxes)
        whole = repair.positions
        analysed = whole[:, : self.atom_count]
        if target := self.target:
            fitted = whole[:, -len(target.weights) :]
            analysed = superimpose(fitted, target.positions, weights=target.weights, carried=analysed)
        return analysed.astype(np.float32), pack_faults(repair)

    @cached_property
    def signature(self) -> bytes:
        """Equal for preparations that do the same to every frame, whatever options they came from."""
        fit = (self.target.positions, self.target.weights) if self.target else ()
        plan = self.plan
        guests = [np.append(guest.pairs, guest.gap) for guest in plan.guests]
        parts = (np.array([self.atom_count, plan.moves]), plan.atoms, plan.steps, plan.needed, *guests, *fit)
        return b"".join(hashlib.sha256(part.tobytes()).digest() for part in parts)


def plan_preparation(context: Context) -> Preparation:
    """The preparation, as far as it is known without reading a frame."""

    def plan(context: Context) -> Preparation:
        target = choose_target(context)
        return _prepare(context, target, mass_findings(context, target))

    return remember(context, "preparation", FITTED, plan)


def load_preparation(context: Context) -> Preparation:
    """A fit group that the vector file does not tell is searched for, which reads the trajectory once."""
    planned = plan_preparation(context)
    if not planned.is_provisional or context.settings.value(FileOptions.trajectory) is None:
        return planned

    def search(context: Context) -> Preparation:
        trajectory = load_trajectory(context)
        with suppress(InputError):  # such as a damaged frame, which the chosen times may leave out
            if target := search_target(context, trajectory):
                return _prepare(context, target)
        return planned

    return remember(context, "searched preparation", (*FITTED, FileOptions.trajectory), search)


def _prepare(context: Context, target: Target | None, notes: tuple[Finding, ...] = ()) -> Preparation:
    return prepare(context, analysed_group(context), target, notes)


def prepare(
    context: Context, analysed: GroupMatch, target: Target | None, notes: tuple[Finding, ...] = ()
) -> Preparation:
    needed = analysed.group.atoms
    if target and not np.array_equal(target.group.atoms, needed):
        needed = np.concatenate([needed, target.group.atoms])
    plan = plan_for(context, needed)
    checker = FrameChecker(load_saved_atoms(context), plan)
    findings = (*checker.saved.findings, *analysed.findings, *(target.findings if target else ()), *notes)
    if target and target.from_structure:
        findings += checker.structure_findings()
    return Preparation(
        plan=plan, atom_count=len(analysed.group.atoms), target=target, checker=checker, findings=findings
    )
