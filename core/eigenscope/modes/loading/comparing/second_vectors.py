"""The vectors of a second run, and the document's own, both of the atoms that the two share."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms.groups import GroupMatch, analysed_group, load_pairing
from eigenscope.modes.loading.atoms.shared import pairing_findings
from eigenscope.modes.loading.files.run_list import list_runs, run_context
from eigenscope.modes.loading.files.stages import has_vector_file
from eigenscope.modes.loading.files.vector_files import stored_vectors, with_eigenvalue_file
from eigenscope.modes.loading.inputs import load_masses, load_vectors, made_whole, own_vectors
from eigenscope.modes.loading.runs import load_run
from eigenscope.modes.numerics.restriction import restricted
from eigenscope.modes.options.inputs import AtomOptions, FileOptions, SecondRunOptions


@dataclass(frozen=True, eq=False)
class TwoSets:
    first: Eigenvectors
    second: Eigenvectors  # with the findings about their pairing
    masses: Floats | None


def load_two_sets(context: Context) -> TwoSets:
    """The second set is from -v2; else it is that of -f2, fitted like the first run, over the same times."""
    other = context.settings[SecondRunOptions]
    if other.vectors is None and other.eigenvalues is not None:
        raise InputError(
            "Eigenvalues of a second run (-eig2) need its eigenvectors (-v2).",
            option=SecondRunOptions.eigenvalues,
        )
    if other.vectors is None and other.trajectory is not None:
        return _with_second_run(context)
    second = stored_vectors(context, second=True)
    if other.structure is not None:
        return _with_other_system(context, with_eigenvalue_file(second, context, second=True))
    has_file = has_vector_file(context)
    count = stored_vectors(context).atom_count if has_file else len(analysed_group(context).group.atoms)
    if second.atom_count != count:
        assert other.vectors is not None
        raise InputError(
            f"The vectors of {other.vectors.name} are of {second.atom_count} atoms, and cannot be "
            f"compared with vectors of {count}. If they are of another system, give its structure (-s2).",
            option=SecondRunOptions.vectors,
        )
    second = with_eigenvalue_file(made_whole(context, second), context, second=True)
    return TwoSets(load_vectors(context), second, load_masses(context))


def _with_second_run(context: Context) -> TwoSets:
    runs = list_runs(context.settings, second=True)
    second, masses = load_run(context, runs[-1]), load_masses(context)
    if second.paired is None:
        return TwoSets(load_vectors(context), own_vectors(second), masses)
    if has_vector_file(context):
        first = _restricted(context, load_vectors(context), second.paired, masses)
        return TwoSets(first, own_vectors(second), None if masses is None else masses[second.paired])
    both = run_context(context, *runs)  # a study of two, which has only the shared atoms from the start
    own, other = (own_vectors(load_run(both, run)) for run in list_runs(both.settings))
    return TwoSets(own, other, load_masses(both))


def _with_other_system(context: Context, second: Eigenvectors) -> TwoSets:
    files, group = context.settings[SecondRunOptions], analysed_group(context).group
    other = context.changed(
        {
            **dict.fromkeys((FileOptions.index, FileOptions.eigenvalues, AtomOptions.group)),
            **dict.fromkeys(StudyOptions.options),
            FileOptions.vectors: files.vectors,
            FileOptions.structure: files.structure,
            FileOptions.trajectory: None,
        }
    )
    try:
        partners = load_pairing(context, other).partners[group.atoms]
    except InputError as error:
        raise InputError(str(error), option=SecondRunOptions.structure) from None
    other, match = _with_its_group(other, group.name, partners, second)
    place_of = {atom: place for place, atom in enumerate(match.group.atoms.tolist())}
    places = np.array([place_of.get(atom, -1) for atom in partners.tolist()])
    own = np.flatnonzero(places >= 0)
    if len(own) < 2:
        raise InputError(
            f"The vectors of the two runs ({group.name} and {match.group.name}) have no atoms in common.",
            option=SecondRunOptions.structure,
        )
    masses = load_masses(context)
    second = made_whole(other, second)
    second = _restricted(context, second, places[own], load_masses(other))
    notes = pairing_findings(context, other, group.atoms[own])
    about_group = (replace(each, option=SecondRunOptions.structure, action=None) for each in match.findings)
    return TwoSets(
        _restricted(context, load_vectors(context), own, masses),
        replace(second, findings=(*notes, *about_group, *second.findings)),
        None if masses is None else masses[own],
    )


def _with_its_group(
    other: Context, name: str, partners: Integers, vectors: Eigenvectors
) -> tuple[Context, GroupMatch]:
    """The second system's group: the one called as the first's, else one that matches, else the partners."""
    selection = "index " + " ".join(map(str, partners[partners >= 0].tolist()))
    for answer in (name, None, selection):
        chosen = other.changed({AtomOptions.group: answer})
        with suppress(InputError):
            return chosen, analysed_group(chosen)
    (structure,) = other.settings.paths(FileOptions.structure)
    raise InputError(
        f"No group of {structure.name} has the {vectors.atom_count} atoms of the second run's vectors (-v2).",
        option=SecondRunOptions.structure,
    )


def _restricted(
    context: Context, vectors: Eigenvectors, atoms: Integers, masses: Floats | None
) -> Eigenvectors:
    result = restricted(vectors, atoms, masses, context.progress)
    if len(atoms) == vectors.atom_count or vectors.total_variance:
        return result
    text = (
        f"A vector file holds only {len(vectors.numbers)} vectors, so those of the shared atoms are "
        "approximate. Compare the trajectories instead (-f2)."
    )
    return replace(result, findings=(*result.findings, Finding(text, option=SecondRunOptions.structure)))
