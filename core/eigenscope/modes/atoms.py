"""The atoms that eigenvectors are about: finding their group, and checking the one that was chosen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eigenscope.analysis import Context
from eigenscope.arrays import Floats, Integers
from eigenscope.errors import InputError
from eigenscope.findings import Action, Finding
from eigenscope.formats.ndx import read_index
from eigenscope.formats.structures import read_structure
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.stages import ANALYSED, GROUPS, has_vector_file, read_file, remember
from eigenscope.modes.superposition import fitted_rmsd
from eigenscope.modes.vector_files import stored_vectors
from eigenscope.molecules.groups import Group, default_groups, find_group
from eigenscope.molecules.masses import MassSource, masses_of
from eigenscope.molecules.structure import Structure
from eigenscope.molecules.whole import whole_positions

FEWEST_FITTED = 3
SAME_SHAPE = 0.02  # nm of RMSD; more than any format's rounding
_USUAL_GROUPS = ("c-alpha", "backbone", "dna", "rna", "protein", "other", "non-water")
_UNRELATED = 0.6  # RMSD over radius of gyration; unrelated shapes give 1 or more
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
class Match:
    """A group, with what there is to say about it."""

    group: Group
    findings: tuple[Finding, ...] = ()


def load_structure(context: Context) -> Structure:
    """The whole system."""
    return read_file(context, "files.structure", lambda path: read_structure(path, context.progress))


def load_groups(context: Context) -> tuple[Group, ...]:
    """Those of the index file, else the default ones."""
    if context.settings.value("files.index") is not None:
        return read_file(context, "files.index", read_index)
    return remember(context, "groups", GROUPS, lambda each: default_groups(load_structure(each)))


def usable_groups(groups: Sequence[Group], structure: Structure) -> list[Group]:
    return [group for group in groups if len(group.atoms) and group.atoms.max() < structure.atom_count]


def positions_of(context: Context, atoms: Integers) -> Floats:
    """Where the structure has `atoms`, made whole as the frames are."""
    structure = load_structure(context)
    return (
        whole_positions(structure, atoms)
        if context.settings.value("atoms.whole")
        else structure.positions[atoms]
    )


def named_group(context: Context, key: str) -> Group | None:
    """The group that option `key` names; None for "auto"."""
    answer, structure, groups = context.settings.value(key), load_structure(context), load_groups(context)
    try:
        return None if answer is None else find_group(answer, groups, structure)
    except InputError as error:
        raise InputError(str(error), option=key) from None


def answer_for(context: Context, group: Group) -> str:
    """What names `group` in an option: its name if no other group has it, else its number."""
    groups = load_groups(context)
    if group not in groups:
        return group.name
    shared = sum(each.name == group.name for each in groups) > 1
    return (
        str(groups.index(group))
        if shared or group.name.lstrip("+-").isdigit() or group.name == "auto"
        else group.name
    )


def analysed_group(context: Context) -> Match:
    return remember(context, "analysed group", ANALYSED, _find_analysed)


def _find_analysed(context: Context) -> Match:
    if not has_vector_file(context):
        return Match(named_group(context, "atoms.group") or _usual_group(context))
    vectors = stored_vectors(context)
    return match_group(
        context,
        "atoms.group",
        "average structure",
        vectors,
        lambda group: whole_average(context, vectors, group),
    )


def _usual_group(context: Context) -> Group:
    groups = usable_groups(load_groups(context), load_structure(context))
    if not groups:
        raise InputError("No group of the index file lies within the structure.", option="files.index")
    named = (group for name in _USUAL_GROUPS for group in groups if group.name.casefold() == name)
    return next((group for group in named if len(group.atoms) > FEWEST_FITTED), groups[0])


def match_group(
    context: Context, key: str, what: str, vectors: Eigenvectors, target: Callable[[Group], Floats]
) -> Match:
    """The group of option `key`, checked against the `target` positions; for "auto", the one most like them."""
    count, chosen = vectors.atom_count, named_group(context, key)
    if chosen is not None and len(chosen.atoms) != count:
        raise InputError(
            f"The group {chosen.name} has {len(chosen.atoms)} atoms, but the {what} of the eigenvectors has {count}.",
            option=key,
        )
    groups = usable_groups(load_groups(context), load_structure(context))
    rivals = sorted(
        (group for group in groups if len(group.atoms) == count), key=lambda each: each.name == "System"
    )
    if chosen is None and not rivals:
        raise InputError(
            f"No group has the {count} atoms of the eigenvectors. Give the index file that they were made with "
            "(-n), or a selection (-group), and check the structure (-s).",
            option=key,
        )

    def misfit(group: Group) -> float:
        context.progress.check()
        return fitted_rmsd(positions_of(context, group.atoms), target(group))

    best = min([chosen, *rivals] if chosen else rivals, key=misfit)
    group = chosen or best
    own, least = misfit(group), misfit(best)
    distance = f"The group {group.name} lies {own:.2g} nm (RMSD) from the {what} of the eigenvectors"
    if own > 2 * least + SAME_SHAPE:
        action = Action(f"Use {best.name}", {key: answer_for(context, best)})
        text = f"{distance}, and {best.name} only {least:.2g} nm. It is probably the wrong group."
        return Match(group, (Finding(text, option=key, action=action),))
    positions = positions_of(context, group.atoms)
    radius = max(np.sqrt(each.var(axis=0).sum()) for each in (positions, target(group)))
    is_reference = vectors.reference is not None and fitted_rmsd(positions, vectors.reference) < SAME_SHAPE
    if own > _UNRELATED * radius + SAME_SHAPE and not is_reference:
        text = f"{distance}. Check that it is the right group, and the right structure (-s)."
        return Match(group, (Finding(text, option=key),))
    return Match(group)


def may_be_split(vectors: Eigenvectors) -> bool:
    """Normal modes come with the tpr's positions as they are, which the box may cut through."""
    steps = np.linalg.norm(np.diff(vectors.average, axis=0), axis=1)
    return vectors.kind == "normal" and bool(np.any(steps > _LONGEST_WHOLE_STEP))


def whole_average(context: Context, vectors: Eigenvectors, group: Group) -> Floats:
    if not (may_be_split(vectors) and context.settings.value("atoms.whole")):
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
            mass_source=context.settings.value("atoms.masses") or "auto",
            findings=match.findings,
        )

    return remember(context, "atoms", (*ANALYSED, "atoms.masses"), load)


def optional_atoms(context: Context) -> Atoms | None:
    """For views that can do without: None if there is no structure, or it does not go with the vectors."""
    try:
        return load_atoms(context)
    except InputError:
        return None
