"""How frames are prepared: made whole, then superimposed as they were when the vectors were made."""

import hashlib
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from eigenscope.base.arrays import Bytes, Singles
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.formats.frames import Frames
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.atoms import analysed_group, joins_molecules, load_structure, plan_for
from eigenscope.modes.loading.faults import Inspector
from eigenscope.modes.loading.fit_search import search_target
from eigenscope.modes.loading.stages import FITTED, load_trajectory, remember
from eigenscope.modes.loading.targets import Target, about_masses, choose_target
from eigenscope.modes.options.inputs import FileOptions
from eigenscope.molecules.superposition import superimpose
from eigenscope.molecules.whole import WholePlan


@dataclass(frozen=True, eq=False, kw_only=True)
class Fitting:
    plan: WholePlan  # gives the analysed atoms, followed by the fitted ones if those are others
    atom_count: int  # analysed
    target: Target | None
    inspector: Inspector
    findings: tuple[Finding, ...] = ()

    @property
    def is_provisional(self) -> bool:
        return self.target is not None and self.target.stands_in

    def apply(self, frames: Frames) -> tuple[Singles, Bytes]:
        """From frames of `plan.atoms`: the analysed atoms, fitted, and each frame's fault or 0."""
        whole = self.plan.apply(frames.positions, frames.boxes)
        analysed = whole[:, : self.atom_count]
        if target := self.target:
            fitted = whole[:, -len(target.weights) :]
            analysed = superimpose(fitted, target.positions, weights=target.weights, carried=analysed)
        return analysed.astype(np.float32), self.inspector.faults(frames, whole)

    @cached_property
    def signature(self) -> bytes:
        """Equal for fittings that do the same to every frame, whatever options they came from."""
        fit = (self.target.positions, self.target.weights) if self.target else ()
        plan, inspector = self.plan, self.inspector
        own = inspector.structure.positions[plan.atoms], inspector.structure.box  # faults are judged by these
        parts = (
            np.array([self.atom_count, inspector.joins]),
            plan.atoms,
            plan.steps,
            plan.needed,
            *own,
            *fit,
        )
        return b"".join(hashlib.sha256(part.tobytes()).digest() for part in parts)


def plan_fitting(context: Context) -> Fitting:
    """As far as it can be told without reading a frame."""

    def plan(context: Context) -> Fitting:
        target = choose_target(context)
        return _fitting_on(context, target, about_masses(context, target))

    return remember(context, "fitting", FITTED, plan)


def load_fitting(context: Context) -> Fitting:
    """A fit group that the vector file does not tell is searched for, which reads the trajectory once."""
    planned = plan_fitting(context)
    if not planned.is_provisional or context.settings.value(FileOptions.trajectory) is None:
        return planned

    def search(context: Context) -> Fitting:
        trajectory = load_trajectory(context)
        with suppress(InputError):  # such as a damaged frame, which the chosen times may leave out
            if target := search_target(context, trajectory):
                return _fitting_on(context, target)
        return planned

    return remember(context, "searched fitting", (*FITTED, FileOptions.trajectory), search)


def _fitting_on(context: Context, target: Target | None, notes: tuple[Finding, ...] = ()) -> Fitting:
    analysed = analysed_group(context)
    needed = analysed.group.atoms
    if target and not np.array_equal(target.group.atoms, needed):
        needed = np.concatenate([needed, target.group.atoms])
    plan = plan_for(context, needed)
    inspector = Inspector(load_structure(context), plan, joins_molecules(context))
    findings = (*analysed.findings, *(target.findings if target else ()), *notes)
    if target and target.from_structure:
        findings += inspector.about_structure()
    return Fitting(
        plan=plan, atom_count=len(analysed.group.atoms), target=target, inspector=inspector, findings=findings
    )
