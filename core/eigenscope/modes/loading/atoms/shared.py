"""Runs of other structures than the first: their atoms for its groups, and what the pairing left out."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import listed
from eigenscope.formats.frames import Trajectory
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.atoms.groups import (
    FEWEST_FITTED,
    GroupMatch,
    analysed_group,
    load_groups,
    load_pairing,
    load_saved_atoms,
    load_structure,
    named_group,
)
from eigenscope.modes.loading.atoms.preparation import Preparation, prepare
from eigenscope.modes.loading.atoms.saved import SavedAtoms
from eigenscope.modes.loading.files.run_list import (
    Run,
    distinct_names,
    list_runs,
    run_context,
    structure_contexts,
    structures_in_use,
)
from eigenscope.modes.loading.files.stages import FITTED, load_trajectory, remember
from eigenscope.modes.options.inputs import AtomOptions, FileOptions, SecondRunOptions
from eigenscope.molecules.groups import Group
from eigenscope.molecules.structure import Structure

_CLOSE_RELATIVES = 0.7  # of the paired residues are of one kind; below it, a plain alignment may slip


def paired_preparation(context: Context, run: Run, first: Preparation) -> tuple[Preparation, Integers | None]:
    """What `first` does to the first structure's atoms, done to their partners in `run`.

    Also the places among the analysed atoms of those that have a partner, or None if all do.
    """
    if [(run.parts, run.structure)] == [
        (each.parts, each.structure) for each in list_runs(context.settings)[:1]
    ]:
        return first, None
    assert run.structure is not None
    own = run_context(context, run)
    partners, group = load_pairing(context, own).partners, analysed_group(context).group
    paired = np.flatnonzero(partners[group.atoms] >= 0)
    if not len(paired):
        raise InputError(
            f"{run.structure.name} has none of the atoms of {group.name} in the first structure.",
            option=FileOptions.structure,
        )
    if target := first.target:
        fitted = partners[target.group.atoms] >= 0
        if np.count_nonzero(target.weights[fitted]) < FEWEST_FITTED:
            raise InputError(
                f"{run.structure.name} has too few of the atoms of {target.group.name} to be fitted on them.",
                option=AtomOptions.fit_group,
            )
        target = replace(
            target,
            group=Group(target.group.name, partners[target.group.atoms[fitted]]),
            positions=target.positions[fitted],
            weights=target.weights[fitted],
            findings=(),
            from_structure=False,
        )
    analysed = GroupMatch(Group(group.name, partners[group.atoms[paired]]))
    needed = (paired, analysed.group.atoms, *([target.group.atoms, target.positions] if target else []))
    name = ("paired preparation", first.signature, first.findings, *(each.tobytes() for each in needed))
    preparation = remember(own, name, FITTED, lambda each: prepare(each, analysed, target, first.findings))
    return preparation, paired if len(paired) < len(group.atoms) else None


def refuse_borrowed_structure(context: Context, run: Run, trajectory: Trajectory) -> None:
    """A run is never read by position with a structure that suits another run better."""
    own, count = run_context(context, run), trajectory.atom_count
    saved = load_saved_atoms(own)
    is_sized = count == saved.structure.atom_count or any(
        len(each.atoms) == count for each in load_groups(own)
    )
    is_vouched_for = run.is_second and context.settings.value(SecondRunOptions.structure)
    if is_vouched_for or (is_sized and not _is_mismatched(saved)):
        return
    assert run.structure is not None
    sharing = [each for each in list_runs(context.settings) if each.structure == run.structure]
    others = [run_context(context, each) for each in sharing if each.parts != run.parts]
    name = trajectory.path.name + ("" if run.is_second else f" of {run.label}")
    if not is_sized and any(load_trajectory(each).atom_count != count for each in others):
        text = f"{name} has {count:,} atoms and {run.structure.name} has {saved.structure.atom_count:,}."
    elif _is_mismatched(saved) and (
        not all(_is_mismatched(load_saved_atoms(each)) for each in others) if others else run.is_second
    ):
        text = f"{name} does not have the atoms of {run.structure.name} in their order."
    else:
        return
    remedy = "its own structure (-s2)" if run.is_second else "one structure for each system (-s)"
    raise InputError(f"{text} Give {remedy}.", option=FileOptions.structure)


def _is_mismatched(saved: SavedAtoms) -> bool:
    return not saved.is_group and any(each.level == "warning" for each in saved.findings)


def pairing_findings(context: Context, other: Context, used: Integers | None = None) -> tuple[Finding, ...]:
    """How many analysed atoms are `used`, or have a partner in the structure of `other`, and which not."""
    first, second = _first_structure(context), _first_structure(other)
    pairing, structures = load_pairing(context, other), (load_structure(context), load_structure(other))
    group = analysed_group(context).group
    used = group.atoms[pairing.partners[group.atoms] >= 0] if used is None else used
    if pairing.is_identity and len(used) == len(group.atoms):
        return ()
    names = distinct_names(first, second)
    text = (
        f"{len(used):,} atoms of {group.name} are paired between {names[0]} and {names[1]}, by chain, "
        f"{'aligned sequence' if pairing.aligned else 'residue number'} and name."
    )
    wholes = _whole_groups(context, other, group)
    left_out = [
        f"{_described(structure, atoms)} of {name}"
        for name, structure, whole, kept in zip(
            names, structures, wholes, (used, pairing.partners[used]), strict=True
        )
        if len(atoms := np.setdiff1d(whole, kept))
    ]
    text += f" Left out: {'; '.join(left_out)}." if left_out else " None is left out."
    findings = [Finding(text, "note")]
    if pairing.identity < _CLOSE_RELATIVES:
        text = (
            f"Only {100 * pairing.identity:.0f} % of the paired residues of {names[0]} and {names[1]} are "
            "of one kind, so the pairing may have slipped. Check it."
        )
        findings.append(Finding(text, option=FileOptions.structure))
    return tuple(findings)


def all_pairing_findings(context: Context) -> tuple[Finding, ...]:
    """Those of every structure of -s. Those that pair alike, as replicas do, are mentioned once."""
    atoms, distinct = analysed_group(context).group.atoms, dict[object, Context]()
    for other in structure_contexts(context)[1:]:
        pairing = load_pairing(context, other)
        distinct.setdefault((pairing.is_identity, pairing.identity, pairing.partners[atoms].tobytes()), other)
    return tuple(each for other in distinct.values() for each in pairing_findings(context, other))


def _first_structure(context: Context) -> Path:
    return structures_in_use(context.settings)[0]


def _whole_groups(context: Context, other: Context, group: Group) -> tuple[Integers, Integers]:
    """The atoms that `group` would have in each structure alone. An index or a selection is of the first."""
    wholes = [group.atoms, group.atoms[:0]]
    answer = context.settings.value(AtomOptions.group) or group.name
    first = structure_contexts(context)[0]
    with suppress(InputError):
        wholes[0] = (
            named_group(first.changed({AtomOptions.group: answer}), AtomOptions.group) or group
        ).atoms
    if context.settings.value(FileOptions.index) is None:
        wholes[1] = next((each.atoms for each in load_groups(other) if each.name == group.name), wholes[1])
    return wholes[0], wholes[1]


def _described(structure: Structure, atoms: Integers) -> str:
    """Like "5 atoms (in LEU 12 and GLY 40)"."""
    firsts = atoms[np.unique(structure.residue_index[atoms], return_index=True)[1]]
    if len(atoms) == 1:
        return f"{structure.atom_names[atoms[0]]} of {structure.describe_residue(atoms[0])}"
    return f"{len(atoms):,} atoms (in {listed([structure.describe_residue(atom) for atom in firsts])})"
