"""The atoms that eigenvectors are about: finding their group, and checking the one that was chosen."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.options import Option
from eigenscope.formats.molecular_files import read_structure
from eigenscope.formats.structures.ndx import read_index
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms.saved import SavedAtoms, all_atoms, match_atoms
from eigenscope.modes.loading.files.run_list import distinct_names, structure_contexts, structures_in_use
from eigenscope.modes.loading.files.stages import (
    ANALYSED,
    SAVED,
    has_vector_file,
    load_trajectory,
    read_file,
    remember,
    stamps,
)
from eigenscope.modes.loading.files.vector_files import stored_vectors
from eigenscope.modes.options.inputs import AtomOptions, FileOptions
from eigenscope.molecules.chains import SOLVENT, residue_kinds
from eigenscope.molecules.groups import Group, default_groups, find_group
from eigenscope.molecules.masses import MassSource, masses_of
from eigenscope.molecules.pairing import Pairing, pair_atoms
from eigenscope.molecules.structure import Structure
from eigenscope.molecules.superposition import fitted_rmsd
from eigenscope.molecules.whole import WholePlan, whole_positions

FEWEST_FITTED = 3  # fewer atoms do not fix a rotation
SAME_SHAPE = 0.02  # nm of RMSD; more than any format's rounding
_BACKBONES = ("all-ca", "c-alpha", "bb", "backbone")
_USUAL_GROUPS = (*_BACKBONES, "nucleic", "dna", "rna", "protein", "solute", "other", "non-water")
_OTHER_FOLD = 0.8  # nm of RMSD; less can always be a change of conformation
_LONGEST_WHOLE_STEP = 1.0  # nm between neighbours in the file


@dataclass(frozen=True, eq=False, kw_only=True)
class Atoms:
    """The N atoms of the eigenvectors."""

    name: str  # of their group
    structure: Structure  # of these atoms alone, whole
    mass_source: MassSource = "auto"
    findings: tuple[Finding, ...] = ()

    @cached_property
    def masses(self) -> Floats:
        """(N,), in u. An `InputError` if they cannot be known, which matters only where they are needed."""
        return masses_of(self.structure, self.mass_source)


@dataclass(frozen=True, eq=False)
class GroupMatch:
    """A group, with any warnings that it does not match the vectors."""

    group: Group
    findings: tuple[Finding, ...] = ()


class _Misfit(NamedTuple):
    unrelated: bool
    distance: float  # nm


def load_structure(context: Context) -> Structure:
    """The whole system. If its file has no positions, it has those of the trajectory's first frame."""
    structure = _stored_structure(context)
    return structure if structure.has_positions else load_saved_atoms(context).structure


def _stored_structure(context: Context) -> Structure:
    return read_file(context, FileOptions.structure, lambda path: read_structure(path, context.progress))


def load_saved_atoms(context: Context) -> SavedAtoms:
    """Those that the trajectory holds; all if there is none, or if it cannot be read."""

    def match(context: Context) -> SavedAtoms:
        structure = _stored_structure(context)
        try:
            trajectory = load_trajectory(context)
        except InputError:  # what needs its frames will say so
            return all_atoms(structure)
        groups = (
            ()
            if trajectory.atom_count >= structure.atom_count
            else (*_default_groups(context), *load_groups(context))
        )
        return match_atoms(structure, trajectory, groups)

    return remember(context, "saved atoms", SAVED, match)


def load_pairing(context: Context, other: Context) -> Pairing:
    """The atoms of the first structure, paired with those of the structure of `other`."""
    first, second = load_structure(context), load_structure(other)
    paths = tuple(structures_in_use(each.settings)[0] for each in (context, other))
    name = ("pairing", stamps(paths), first.atom_count, second.atom_count)
    pairing = remember(context, name, (), lambda _: pair_atoms(first, second))
    if not pairing.are_related:
        raise InputError(
            "{} and {} have no chain in common, so their atoms cannot be paired.".format(
                *distinct_names(*paths)
            ),
            option=FileOptions.structure,
        )
    return pairing


def shared_part(context: Context, group: Group) -> Group:
    """`group` without the atoms that a further structure lacks, unless a vector file is of them all."""

    def unshared(context: Context) -> Integers:
        first, *others = structure_contexts(context)
        indexed = first.changed({FileOptions.structure: context.settings.paths(FileOptions.structure)[0]})
        if context.settings.value(FileOptions.index) and not load_pairing(first, indexed).is_identity:
            raise InputError(
                "The index file (-n) is of the first structure, whose runs are left out. Take one in.",
                option=FileOptions.index,
            )
        return np.flatnonzero(np.any([load_pairing(first, each).partners < 0 for each in others], axis=0))

    if len(context.settings.paths(FileOptions.structure)) < 2:
        return group
    lacking = np.isin(group.atoms, remember(context, "unshared", SAVED, unshared))
    if not lacking.any() or (has_vector_file(context) and stored_vectors(context).atom_count == len(lacking)):
        return group
    return Group(group.name, group.atoms[~lacking])


def load_groups(context: Context) -> tuple[Group, ...]:
    """Those of the index file, else the default ones."""
    if context.settings.value(FileOptions.index) is not None:
        return read_file(context, FileOptions.index, read_index)
    return _default_groups(context)


def _default_groups(context: Context) -> tuple[Group, ...]:
    return remember(
        context, "groups", (FileOptions.structure,), lambda each: default_groups(_stored_structure(each))
    )


def usable_groups(context: Context) -> list[Group]:
    count = load_structure(context).atom_count
    groups = (shared_part(context, group) for group in load_groups(context))
    return [group for group in groups if len(group.atoms) and group.atoms.max() < count]


def candidate_groups(context: Context) -> list[Group]:
    """The usable ones, with System last: any other name for the same atoms says more."""
    return sorted(usable_groups(context), key=lambda group: group.name == "System")


def plan_for(context: Context, atoms: Integers) -> WholePlan:
    """Reads `atoms` of the structure from the trajectory, and makes them whole if that is wanted."""
    return load_saved_atoms(context).plan(atoms, moves=context.settings.value(AtomOptions.whole))


def positions_of(context: Context, atoms: Integers) -> Floats:
    """Where the structure has `atoms`, made whole as the frames are."""
    if context.settings.value(AtomOptions.whole):
        return load_saved_atoms(context).whole_positions(atoms)
    return load_structure(context).positions[atoms]


def named_group(context: Context, key: Option[str | None]) -> Group | None:
    """The group that option `key` names; None for "auto"."""
    answer, structure, groups = context.settings.value(key), load_structure(context), load_groups(context)
    try:
        group = None if answer is None else shared_part(context, find_group(answer, groups, structure))
    except InputError as error:
        raise InputError(str(error), option=error.option or key) from None
    if group is not None and not len(group.atoms):
        raise InputError(f"The structures (-s) share no atom of {group.name}.", option=key)
    return group


def answer_for(context: Context, group: Group) -> str:
    """What names `group` in an option: its name if no other group has it, else its number."""
    groups = load_groups(context)
    if group not in groups:
        return group.name
    shared = sum(each.name == group.name for each in groups) > 1
    is_ambiguous = shared or group.name.lstrip("+-").isdigit() or group.name == "auto"
    return str(groups.index(group)) if is_ambiguous else group.name


def analysed_group(context: Context) -> GroupMatch:
    return remember(context, "analysed group", ANALYSED, _find_analysed)


def _find_analysed(context: Context) -> GroupMatch:
    if not has_vector_file(context):
        return GroupMatch(named_group(context, AtomOptions.group) or _usual_group(context))
    return match_group(context, AtomOptions.group, stored_vectors(context))


def _usual_group(context: Context) -> Group:
    groups = usable_groups(context)
    if not groups:
        raise InputError("No group of the index file lies within the structure.", option=FileOptions.index)
    structure, saved = load_structure(context), load_saved_atoms(context)
    solvent = np.isin(residue_kinds(structure), SOLVENT)[structure.residue_index]
    for choices in (groups, [shared_part(context, each) for each in _default_groups(context)]):
        dry = [group for group in choices if len(group.atoms) and not solvent[group.atoms].any()]
        named = [group for name in _USUAL_GROUPS for group in dry if group.name.casefold() == name]
        ranked = [group for group in named if len(group.atoms) > FEWEST_FITTED] + dry
        if ranked:
            # A trajectory of part of the system limits the choice; one of another system is refused later.
            held = (group for group in ranked if saved.is_group and saved.holds(group.atoms))
            return next(held, ranked[0])
    raise InputError(
        "The structure has only water and ions. Choose a group (-group).", option=AtomOptions.group
    )


def match_group(context: Context, key: Option[str | None], vectors: Eigenvectors) -> GroupMatch:
    """The group of option `key`, checked against the file; for "auto", the group that matches it best.

    The fit group is compared with the file's reference structure, the analysed group with its average.
    """
    reference = vectors.reference if key == AtomOptions.fit_group else None
    what = "average" if reference is None else "reference"
    count, chosen = vectors.atom_count, named_group(context, key)
    if chosen is not None and len(chosen.atoms) != count:
        raise InputError(
            f"The group {chosen.name} has {len(chosen.atoms)} atoms, but the {what} structure of the "
            f"eigenvectors has {count}.",
            option=key,
        )
    rivals = [group for group in candidate_groups(context) if len(group.atoms) == count]
    shapes = {group: positions_of(context, group.atoms) for group in ([chosen] if chosen else []) + rivals}
    if not shapes:
        raise InputError(
            f"No group has the {count} atoms of the eigenvectors. Give the index file that they were made "
            "with (-n), or a selection (-group), and check the structure (-s).",
            option=key,
        )
    located = {group: shape for group, shape in shapes.items() if not np.isnan(shape).any()}
    if not located or (chosen and chosen not in located):  # a psf without its trajectory
        return GroupMatch(chosen or min(shapes, key=lambda group: group.name.casefold() not in _USUAL_GROUPS))
    shapes = located
    fitted = [shape for shape in shapes.values() if _is_reference(shape, vectors)]

    def misfit(group: Group) -> _Misfit:
        context.progress.check()
        shape = shapes[group]
        target = whole_average(context, vectors, group) if reference is None else reference
        rmsd = fitted_rmsd(shape, target)
        # Without a fit, tumbling leaves the average with no shape to compare.
        unrelated = vectors.fit != "none" and _look_unrelated(shape, target, rmsd)
        misplaced = _misplacement(shape, fitted, vectors) if reference is None else 0.0
        return _Misfit(unrelated and not _is_reference(shape, vectors), math.hypot(rmsd, misplaced))

    misfits = {group: misfit(group) for group in shapes}
    best = min(misfits, key=misfits.__getitem__)
    group = chosen or best
    own, least = misfits[group], misfits[best]
    text = f"The group {group.name} lies {own.distance:.2g} nm from the {what} structure of the eigenvectors"
    if own.unrelated > least.unrelated or own.distance > 2 * least.distance + SAME_SHAPE:
        action = Action(f"Use {best.name}", {key: answer_for(context, best)})
        text += f", and {best.name} is more like it. It is probably the wrong group."
        return GroupMatch(group, (Finding(text, option=key, action=action),))
    text += ". Check that it is the right group, and the right structure (-s)."
    return GroupMatch(group, (Finding(text, option=key),) if own.unrelated else ())


def _is_reference(shape: Floats, vectors: Eigenvectors) -> bool:
    return vectors.reference is not None and fitted_rmsd(shape, vectors.reference) < SAME_SHAPE


def _misplacement(shape: Floats, fitted: Sequence[Floats], vectors: Eigenvectors) -> float:
    """How far `shape` is from lying at the average's distance from the fitted atoms: tells chains apart."""
    if vectors.reference is None:
        return 0.0
    expected = math.dist(vectors.average.mean(axis=0), vectors.reference.mean(axis=0))
    distances = (math.dist(shape.mean(axis=0), other.mean(axis=0)) for other in fitted)
    return min((abs(distance - expected) for distance in distances), default=0.0)


def _look_unrelated(positions: Floats, target: Floats, rmsd: float) -> bool:
    """Whether two structures differ by more than a change of conformation would explain.

    A peptide can take any shape, but keeps the pattern of long and short steps from each atom to the next.
    Averaging can shorten those steps, never lengthen them.
    """
    radius = max(np.sqrt(each.var(axis=0).sum()) for each in (positions, target))
    if rmsd <= 0.3 * radius + SAME_SHAPE:
        return False
    own, other = (np.linalg.norm(np.diff(each, axis=0), axis=1) for each in (positions, target))
    other_pattern = np.abs(own * other.mean() - other * own.mean()).mean() > 0.3 * own.mean() * other.mean()
    return bool(other_pattern or other.mean() > 1.2 * own.mean() or rmsd > max(0.6 * radius, _OTHER_FOLD))


def may_be_split(vectors: Eigenvectors) -> bool:
    """Normal modes come with the tpr's positions as they are, which the box may cut through."""
    steps = np.linalg.norm(np.diff(vectors.average, axis=0), axis=1)
    return vectors.kind == "normal" and bool(np.any(steps > _LONGEST_WHOLE_STEP))


def whole_average(context: Context, vectors: Eigenvectors, group: Group) -> Floats:
    if not (may_be_split(vectors) and context.settings.value(AtomOptions.whole)):
        return vectors.average
    atoms = replace(load_structure(context).subset(group.atoms), positions=vectors.average)
    return whole_positions(atoms, np.arange(vectors.atom_count))


def load_atoms(context: Context) -> Atoms:
    """The analysed atoms. Needs a structure."""

    def load(context: Context) -> Atoms:
        match = analysed_group(context)
        atoms = match.group.atoms
        return Atoms(
            name=match.group.name,
            structure=replace(load_structure(context).subset(atoms), positions=positions_of(context, atoms)),
            mass_source=context.settings[AtomOptions].masses or "auto",
            findings=match.findings,
        )

    return remember(context, "atoms", (*ANALYSED, AtomOptions.masses), load)


def optional_structure(context: Context) -> Structure | None:
    """The analysed atoms; None if there is no structure (-s), or it does not go with the vectors."""
    try:
        return load_atoms(context).structure
    except InputError:
        return None
