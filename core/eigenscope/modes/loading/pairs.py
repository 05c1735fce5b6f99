"""What is compared: two runs if a second one is chosen, else the two halves of the run."""

import math
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import MissingInput
from eigenscope.base.findings import Action, Finding
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.inputs import load_masses, load_second_vectors, load_vectors, vectors_of_halves
from eigenscope.modes.options.analyses import PairOptions
from eigenscope.modes.options.inputs import KIND_NAMES, AtomOptions, FileOptions, SecondRunOptions
from eigenscope.molecules.superposition import superimpose

HALVES = ("First half", "Second half")
RUNS = ("Run 1", "Run 2")
PAIR_COLOURS = (2, 3)  # not those of the first two vectors, which are drawn beside them
_SAME_REFERENCE = 2e-3  # nm: a gro file rounds to 1e-3
_SAME_ORIENTATION = 10  # degrees; a smaller turn lowers an inner product by under 2 %


@dataclass(frozen=True, eq=False, kw_only=True)
class Pair:
    first: Eigenvectors
    second: Eigenvectors
    names: tuple[str, str]
    description: str  # "run.xtc: first half against second half"
    masses: Floats | None
    findings: tuple[Finding, ...] = ()
    actions: tuple[Action, ...] = ()  # lead to the other comparison

    @property
    def of_halves(self) -> bool:
        return self.names == HALVES


def load_pair(context: Context) -> Pair:
    files, other = context.settings[FileOptions], context.settings[SecondRunOptions]
    options, masses = context.settings[PairOptions], load_masses(context)
    own_file, other_file = files.vectors or files.trajectory, other.vectors or other.trajectory
    if other_file is None or options.halves:
        return _halves(context, masses, has_second=other_file is not None)
    first, second = load_vectors(context), load_second_vectors(context)
    assert own_file is not None
    for vectors in (first, second):
        masses = vectors.implied_masses() if masses is None else masses
    frames_of_reference = () if options.align else fit_findings(first, second)
    # Files of two runs often have one name, in different folders.
    labels = [
        path.name if own_file.name != other_file.name else str(Path(*path.parts[-2:]))
        for path in (own_file, other_file)
    ]
    return Pair(
        first=first,
        second=_superimposed(second, first) if options.align else second,
        names=RUNS,
        description=f"run 1 ({labels[0]}) against run 2 ({labels[1]})",
        masses=masses,
        findings=(*second.findings, *frames_of_reference, *_kind_findings(first, second, masses)),
        actions=(Action("Compare the halves", {PairOptions.halves: True}),) if files.trajectory else (),
    )


def _halves(context: Context, masses: Floats | None, *, has_second: bool) -> Pair:
    trajectory = context.settings[FileOptions].trajectory
    if trajectory is None:
        if has_second:
            text = "Choose a trajectory (-f) to compare its halves."
            raise MissingInput(text, option=FileOptions.trajectory)
        raise MissingInput(
            "Choose the eigenvectors of a second run (-v2), or a trajectory (-f) to compare its two halves.",
            option=SecondRunOptions.vectors,
        )
    first, second = vectors_of_halves(context)
    warnings = (
        each for each in first.findings if each.level == "warning" or each.option == AtomOptions.whole
    )
    text = "To compare with another run instead, choose its trajectory or eigenvectors."
    offer = Finding(text, "note", SecondRunOptions.trajectory)
    return Pair(
        first=first,
        second=second,
        names=HALVES,
        description=f"first against second half of {trajectory.name}",
        masses=masses,
        findings=(*warnings, *([] if has_second else [offer])),
        actions=(Action("Compare the runs", {PairOptions.halves: False}),) if has_second else (),
    )


def fit_findings(first: Eigenvectors, second: Eigenvectors) -> tuple[Finding, ...]:
    """A warning if the two sets were not made from frames fitted to the same structure."""
    cosine = (np.trace(_rotation(second, first)) - 1) / 2
    angle = math.degrees(math.acos(np.clip(cosine, -1, 1)))
    if first.reference is not None and second.reference is not None:
        same_atoms = first.reference.shape == second.reference.shape
        if same_atoms and np.abs(first.reference - second.reference).max() < _SAME_REFERENCE:
            return ()
        verdict = "were not"
    elif angle > _SAME_ORIENTATION:
        verdict = "do not seem to have been"
    else:
        return ()
    text = (
        f"The two runs {verdict} fitted to the same structure: their averages are turned by {angle:.0f}°, "
        "and any turn lowers the overlaps. Fit both to one structure, or superimpose them (-align)."
    )
    return (Finding(text, option=PairOptions.align, action=Action("Superimpose", {PairOptions.align: True})),)


def _kind_findings(first: Eigenvectors, second: Eigenvectors, masses: Floats | None) -> tuple[Finding, ...]:
    if first.unit == second.unit:
        return ()
    equal_masses = masses is not None and np.ptp(masses) == 0
    spoilt = "the normalized overlap means nothing" if equal_masses else "they do not compare"
    text = (
        f"Only one of the two sets is mass-weighted ({KIND_NAMES[first.kind].lower()} against "
        f"{KIND_NAMES[second.kind].lower()}), so {spoilt}. Repeat the plain covariance analysis with -mwa."
    )
    return (Finding(text),)


def _rotation(moved: Eigenvectors, target: Eigenvectors) -> Floats:
    """The matrix R for which `moved.average @ R` lies best on the average of `target`."""
    carried = superimpose(moved.average[None], target.average, carried=np.eye(4, 3, -1)[None])[0]
    rotation: Floats = carried[1:] - carried[0]  # where the three axes went, seen from where the origin went
    return rotation


def _superimposed(moved: Eigenvectors, target: Eigenvectors) -> Eigenvectors:
    average = superimpose(moved.average[None], target.average)[0]
    return replace(moved, vectors=moved.vectors @ _rotation(moved, target), average=average)
