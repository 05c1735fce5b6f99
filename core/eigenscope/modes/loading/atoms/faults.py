"""What the periodic box did to each frame, and saying what was done about it."""

from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Integers
from eigenscope.base.findings import Action, Finding
from eigenscope.formats.frames import Trajectory
from eigenscope.modes.loading.atoms.saved import SavedAtoms
from eigenscope.modes.options.inputs import AtomOptions, FileOptions
from eigenscope.molecules.structure import Mask
from eigenscope.molecules.whole import LEAVING, Repair, WholePlan

# A frame's faults are the bits of one number: split, then each guest moved, then each guest parted.
_GUESTS = 31  # any further ones share the last bit
_MOVED, _PARTED = 1, 1 + _GUESTS
_MOST_NAMED = 4
_MAKE_WHOLE = Action("Make them whole", {AtomOptions.whole: True})


def pack_faults(repair: Repair) -> Integers:
    """One number for each frame; 0 if nothing was amiss."""
    bits = 1 << np.minimum(np.arange(repair.moved.shape[1], dtype=np.int64), _GUESTS - 1)
    moved, parted = (np.bitwise_or.reduce(each * bits, axis=1) for each in (repair.moved, repair.parted))
    faults: Integers = repair.split | (moved << _MOVED) | (parted << _PARTED)
    return faults


@dataclass(frozen=True, eq=False)
class FrameChecker:
    saved: SavedAtoms
    plan: WholePlan

    @property
    def makes_whole(self) -> bool:
        return self.plan.moves and self.saved.are_molecules

    def structure_findings(self) -> tuple[Finding, ...]:
        """About the structure, if frames are fitted on it."""
        part = self.saved.part
        repair = self.plan.repair(part.positions[None, self.plan.atoms], part.box[None])
        if not self.plan.moves and (repair.split.any() or repair.moved.any()):
            text = "The periodic box cuts through the structure, which spoils the fit. Make it whole (-pbc)."
            return (Finding(text, option=AtomOptions.whole, action=_MAKE_WHOLE),)
        if repair.moved.any():
            names = self._names(repair.moved[0])
            text = f"In the structure, {names} had to be brought back across the periodic box."
            return (Finding(text, "note", FileOptions.structure),)
        return ()

    def frame_findings(self, trajectory: Trajectory, faults: Integers) -> tuple[Finding, ...]:
        """About the `faults` of some frames of `trajectory`."""

        def frames(chosen: Integers) -> str:
            return f"{np.count_nonzero(chosen)} of {len(faults)} frames of {trajectory.path.name}"

        split = faults & 1
        moved, parted = ((faults >> first) & ((1 << _GUESTS) - 1) for first in (_MOVED, _PARTED))
        findings = []
        if not self.plan.moves and (split | moved).any():
            text = (
                f"The periodic box seems to cut through {'molecules' if split.any() else 'the complex'} in "
                f"{frames(split | moved)}, which spoils the results. Make them whole (-pbc)."
            )
            findings.append(Finding(text, option=AtomOptions.whole, action=_MAKE_WHOLE))
        elif (split | moved).any():
            done = [f"molecules were made whole in {frames(split)}"] if split.any() else []
            if moved.any():
                done.append(f"{self._names(self._guests(moved))} had to be brought back in {frames(moved)}")
            text = f"Across the periodic box, {', and '.join(done)}."
            findings.append(Finding(text, "note", AtomOptions.whole))
        if parted.any():
            text = (
                f"The complex comes apart in {frames(parted)}: {self._names(self._guests(parted))} moved "
                f"over {LEAVING:g} nm from the place in the structure, or lay half a box away. That counts "
                "as motion, and can swamp the rest. To leave it out, choose another group or time range."
            )
            findings.append(Finding(text, option=AtomOptions.group))
        if self.plan.loose and self.saved.part.box.any():
            text = (
                f"The group has {self.plan.loose:,} separate molecules, too many to keep together. Their "
                "diffusion, and their jumps across the periodic box, count as motion."
            )
            findings.append(Finding(text, option=AtomOptions.group))
        return tuple(findings)

    def _guests(self, bits: Integers) -> Mask:
        places = np.minimum(np.arange(len(self.plan.guests)), _GUESTS - 1)
        chosen: Mask = ((np.bitwise_or.reduce(bits) >> places) & 1) == 1
        return chosen

    def _names(self, chosen: Mask) -> str:
        indices = np.flatnonzero(chosen).tolist()
        names = list(
            dict.fromkeys(self.plan.guests[i].name for i in indices[:_MOST_NAMED] if i < _GUESTS - 1)
        )
        if len(indices) > _MOST_NAMED or indices[-1] >= _GUESTS - 1:
            names.append("other molecules" if names else "some molecules")
        return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))
