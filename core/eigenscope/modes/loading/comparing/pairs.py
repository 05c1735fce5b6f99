"""What is compared: two runs if there are several, else the two halves of the run."""

import math
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.findings import Action, Finding
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.comparing.second_vectors import TwoSets, load_two_sets
from eigenscope.modes.loading.files.run_list import Run, distinct_names, list_runs
from eigenscope.modes.loading.inputs import load_masses, own_vectors, vectors_of_halves
from eigenscope.modes.loading.runs import load_run
from eigenscope.modes.options.analyses import PairOptions
from eigenscope.modes.options.inputs import KIND_NAMES, AtomOptions, FileOptions, SecondRunOptions
from eigenscope.molecules.superposition import superimpose

HALVES = ("First half", "Second half")
RUNS = ("Run 1", "Run 2")
PAIR_COLOURS = (2, 3)  # not those of the first two vectors, which are drawn beside them
_SAME_REFERENCE = 2e-3  # nm: a gro file rounds to 1e-3
_SAME_ORIENTATION = 10  # degrees; a smaller turn lowers an inner product by under 2 %
_TURNED = Finding("The second system's vectors are turned to lie on the first's.", "note")
_FIRST_TWO = Finding("These are the first two runs. Choose others (-pair).", "note", PairOptions.runs)


@dataclass(frozen=True, eq=False, kw_only=True)
class Pair:
    first: Eigenvectors
    second: Eigenvectors
    names: tuple[str, str]
    description: str  # "run.xtc: first half against second half"
    masses: Floats | None
    runs: tuple[Run, ...] = ()  # those whose frames are compared: two, or one for its halves
    findings: tuple[Finding, ...] = ()
    actions: tuple[Action, ...] = ()  # lead to the other comparison

    @property
    def within_text(self) -> tuple[str, ...]:
        """The names for the middle of a sentence."""
        return tuple(name.lower() if name in HALVES + RUNS else name for name in self.names)

    @property
    def of_halves(self) -> bool:
        return self.names == HALVES


def compares_all_runs(context: Context) -> bool:
    """Whether there are more than two runs, and no option singles out a pair."""
    options, runs = context.settings[PairOptions], list_runs(context.settings, second=True)
    has_file = context.settings.value(SecondRunOptions.vectors) is not None
    return len(runs) > 2 and not (has_file or options.halves or options.runs)


def load_pair(context: Context) -> Pair:
    """Of more than two runs, the first two unless -pair names others."""
    files, other = context.settings[FileOptions], context.settings[SecondRunOptions]
    runs, chosen = list_runs(context.settings, second=True), _chosen_runs(context)
    other_files = (other.vectors,) if other.vectors else other.trajectory
    has_second = other_files is not None or len(runs) > 1
    if context.settings.value(PairOptions.halves) or not has_second or len(chosen) == 1:
        return _halves(context, (chosen or runs)[:1], has_second=has_second)
    if chosen or (other.vectors is None and len(list_runs(context.settings)) > 1):
        return _of_runs(context, chosen or runs[:2])
    own_files = (files.vectors,) if files.vectors else files.trajectory
    sets = load_two_sets(context)
    assert own_files and other_files
    labels = distinct_names(own_files[0], other_files[0])
    runs = runs if len(runs) == 2 and runs[1].is_second else ()
    return _pair(context, sets, RUNS, f"run 1 ({labels[0]}) against run 2 ({labels[1]})", runs)


def _chosen_runs(context: Context) -> tuple[Run, ...]:
    numbers, runs = context.settings.value(PairOptions.runs) or (), list_runs(context.settings, second=True)
    if len(set(numbers)) < len(numbers) or len(numbers) > 2 or max(numbers, default=0) > len(runs):
        raise InputError(
            f"Two of the runs (-pair) must be one or two different numbers from 1 to {len(runs)}.",
            option=PairOptions.runs,
        )
    return tuple(runs[number - 1] for number in numbers)


def _of_runs(context: Context, runs: tuple[Run, ...]) -> Pair:
    fitted = [load_run(context, run) for run in runs]
    for run in fitted:
        run.require_every_atom()
    first, second = map(own_vectors, fitted)
    second = replace(second, findings=tuple(dict.fromkeys((*first.findings, *second.findings))))
    names = runs[0].label, runs[1].label
    return _pair(context, TwoSets(first, second, load_masses(context)), names, " against ".join(names), runs)


def _pair(
    context: Context, sets: TwoSets, names: tuple[str, str], description: str, runs: tuple[Run, ...]
) -> Pair:
    first, second, masses = sets.first, sets.second, sets.masses
    for vectors in (first, second):
        masses = vectors.implied_masses() if masses is None else masses
    other, align = context.settings[SecondRunOptions], context.settings.value(PairOptions.align)
    # Runs that are fitted here share one reference.
    about_fit = fit_findings(first, second) if other.vectors and not align else ()
    if about_fit and other.structure:  # two systems cannot have had one structure
        align, about_fit = True, (_TURNED,)
    halves = Action("Compare the halves", {PairOptions.halves: True})
    findings = (*second.findings, *about_fit, *_kind_findings(first, second, masses))
    actions = [halves] if list_runs(context.settings) else []
    if len(list_runs(context.settings, second=True)) > 2 and not other.vectors:
        if context.settings.value(PairOptions.runs):
            actions.insert(0, Action("All runs", {PairOptions.runs: None}, "compare"))
        else:
            findings += (_FIRST_TWO,)
    return Pair(
        first=first,
        second=_superimposed(second, first) if align else second,
        names=names,
        description=description,
        masses=masses,
        runs=runs,
        findings=findings,
        actions=tuple(actions),
    )


def _halves(context: Context, runs: tuple[Run, ...], *, has_second: bool) -> Pair:
    if not list_runs(context.settings):
        if has_second:
            text = "Choose a trajectory (-f) to compare its halves."
            raise MissingInput(text, option=FileOptions.trajectory)
        raise MissingInput(
            "Choose the eigenvectors of a second run (-v2), or a trajectory (-f) to compare its two halves.",
            option=SecondRunOptions.vectors,
        )
    (run,) = runs
    load_run(context, run).require_every_atom()
    first, second = vectors_of_halves(context, run)
    name = run.label if len(list_runs(context.settings)) > 1 else run.parts[0].name
    back = Action("Compare the runs", {PairOptions.halves: False, PairOptions.runs: None})
    warnings = (
        each for each in first.findings if each.level == "warning" or each.option == AtomOptions.whole
    )
    text = "To compare with another run instead, choose its trajectory or eigenvectors."
    offer = Finding(text, "note", SecondRunOptions.trajectory)
    return Pair(
        first=first,
        second=second,
        names=HALVES,
        description=f"first against second half of {name}",
        masses=load_masses(context),
        runs=runs,
        findings=(*warnings, *([] if has_second else [offer])),
        actions=(back,) if has_second else (),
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
        f"{KIND_NAMES[second.kind].lower()}), so {spoilt}. Repeat the plain covariance analysis "
        "mass-weighted (-mwa)."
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
