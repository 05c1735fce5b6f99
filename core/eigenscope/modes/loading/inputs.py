"""From a document's options to its eigenvectors. Everything here is cached.

A document has an eigenvector file, or else runs whose joint principal components are computed in memory.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import listed
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import StudyOptions
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms import (
    analysed_group,
    load_atoms,
    may_be_split,
    optional_structure,
    positions_of,
    whole_average,
)
from eigenscope.modes.loading.choices import choose_vectors
from eigenscope.modes.loading.run_list import Run, by_system
from eigenscope.modes.loading.runs import FittedRun, findings_of, load_run, load_runs, map_runs
from eigenscope.modes.loading.stages import (
    ANALYSED,
    COMPUTED,
    FITTED,
    FRAMES,
    CommandContext,
    Keys,
    has_vector_file,
    remember,
    stamps,
)
from eigenscope.modes.loading.vector_files import stored_vectors, with_eigenvalue_file
from eigenscope.modes.numerics.covariance import PrincipalComponents, analyse_covariance, fit_weighting
from eigenscope.modes.numerics.covariance_sums import CovariancePlan, Sums
from eigenscope.modes.options.inputs import CovarianceOptions, FileOptions, SignOptions, VectorOptions
from eigenscope.molecules.superposition import centre_of

_UNEVEN = 1.5  # times as many frames: the longer runs then shape the components


def load_vectors(context: Context) -> Eigenvectors:
    """All the document's vectors, with the signs of -flip."""
    flips = context.settings.value(SignOptions.flip)
    if flips is None:
        return unflipped_vectors(context)

    def flip(context: Context) -> Eigenvectors:
        vectors = unflipped_vectors(context)
        present = set(flips) & set(vectors.numbers.tolist())
        if absent := set(flips) - present:
            text = f"There is no vector {min(absent)} to flip: {vectors.extent}."
            vectors = replace(vectors, findings=(*vectors.findings, Finding(text, option=SignOptions.flip)))
        return vectors.flipped(present)

    keys = (*vector_keys(context), FileOptions.eigenvalues, SignOptions.flip)
    return remember(context, "flipped vectors", keys, flip)


def chosen_vectors(context: Context) -> Eigenvectors:
    """Those that `VectorOptions` choose, in that order."""
    vectors = load_vectors(context)
    numbers, findings = choose_vectors(vectors, context.settings[VectorOptions])
    return replace(vectors.select(numbers), findings=vectors.findings + findings)


def load_masses(context: Context) -> Floats | None:
    """The masses to hand to the methods of `Eigenvectors`; None if there are none and those must decide."""
    if context.settings.value(FileOptions.structure) is None:
        return stored_vectors(context).implied_masses() if has_vector_file(context) else None
    if _is_weighted(context):
        return load_atoms(context).masses
    with suppress(InputError):  # a second run may need them
        return load_atoms(context).masses
    return None


def load_components(context: Context, *, with_matrix: bool = False) -> PrincipalComponents:
    """The covariance analysis of a document that has no vector file: one over the frames of all its runs."""
    count = None
    if isinstance(context, CommandContext):
        count, with_matrix = context.vector_count, with_matrix or context.with_matrix

    def analyse(context: Context) -> PrincipalComponents:
        runs = load_runs(context)
        for run in runs:
            run.require_every_atom()
        centre = None
        if context.settings.value(CovarianceOptions.about_structure):
            atoms, target = analysed_group(context).group.atoms, runs[0].preparation.target
            both = positions_of(context, np.concatenate([atoms, target.group.atoms]) if target else atoms)
            centre = both[: len(atoms)] - (centre_of(both[len(atoms) :], target.weights) if target else 0)
        return _components_of(runs, centre, count, with_matrix)

    return remember(context, ("components", count, with_matrix), COMPUTED, analyse)


def own_vectors(run: FittedRun, count: int | None = None) -> Eigenvectors:
    """The principal components of the chosen frames of one run, or the first `count` of them."""
    name = ("own components", stamps(run.run.parts), run.preparation.signature, run.run.is_second, count)
    weighted = _is_weighted(run.context)
    masses = load_atoms(run.context).masses.tobytes() if weighted else None
    return remember(
        run.context, (*name, masses), FRAMES, lambda _: _components_of([run], count=count).vectors
    )


def vectors_of_halves(context: Context, run: Run | None = None) -> tuple[Eigenvectors, Eigenvectors]:
    """The principal components of the first and the second half of `run`, or of the first, fitted alike."""

    def analyse(context: Context) -> tuple[Eigenvectors, Eigenvectors]:
        whole = load_run(context, run)
        count = len(whole.chosen)
        if count < 4:
            raise InputError(f"Comparing two halves needs at least 4 frames; there are {count}.")
        halves = (replace(whole, chosen=half) for half in np.split(whole.chosen, [count // 2]))
        first, second = (_components_of([half]).vectors for half in halves)
        findings = findings_of([whole])  # said once, of the whole run
        return replace(first, findings=findings), replace(second, findings=findings)

    return remember(context, ("halves", run), (*FITTED, *FRAMES, FileOptions.trajectory), analyse)


def vector_keys(context: Context) -> Keys:
    return ANALYSED if has_vector_file(context) else COMPUTED


def unflipped_vectors(context: Context) -> Eigenvectors:
    if not has_vector_file(context) and context.settings.value(FileOptions.trajectory) is not None:
        return load_components(context).vectors
    return with_eigenvalue_file(made_whole(context, stored_vectors(context)), context)


def made_whole(context: Context, vectors: Eigenvectors) -> Eigenvectors:
    if may_be_split(vectors) and optional_structure(context):
        return replace(vectors, average=whole_average(context, vectors, analysed_group(context).group))
    return vectors


def _is_weighted(context: Context) -> bool:
    if has_vector_file(context):
        return stored_vectors(context).kind != "covariance"
    return bool(context.settings.value(CovarianceOptions.mass_weighted))


def _components_of(
    runs: Sequence[FittedRun],
    centre: Floats | None = None,
    count: int | None = None,
    with_matrix: bool = False,
) -> PrincipalComponents:
    first = runs[0]
    context, target = first.context, first.preparation.target
    masses = load_atoms(context).masses if _is_weighted(context) else None
    plan = CovariancePlan(
        origin=next(first.stream(first.chosen[:1])).positions[0].astype(np.float64)
        if centre is None
        else centre,
        frame_count=sum(len(run.chosen) for run in runs),
        masses=masses if masses is None or first.paired is None else masses[first.paired],
        about_origin=centre is not None,
        with_matrix=with_matrix,
    )
    parts = map_runs(partial(_sums_of, plan), runs, plan.sums_bytes)
    result = analyse_covariance(plan, parts, count, context.progress)
    vectors = replace(
        result.vectors,
        fit=fit_weighting(target.weights if target else None),
        reference=target.positions if target else None,
        findings=(*_joint_findings(runs), *findings_of(runs), *result.findings),
    )
    return replace(result, vectors=vectors)


def _sums_of(plan: CovariancePlan, run: FittedRun) -> Sums:
    return plan.sums(
        (chunk.positions for chunk in run.stream(run.chosen)), len(run.chosen), run.context.progress
    )


def _joint_findings(runs: Sequence[FittedRun]) -> tuple[Finding, ...]:
    if len(runs) < 2:
        return ()
    systems = by_system([run.run for run in runs])
    named = listed([f"{name} ({len(own)})" for name, own in systems.items()])
    text = f"These are the components of {len(runs)} runs together: {named}. Their differences count too."
    lengths = [len(run.chosen) for run in runs]
    if max(lengths) > _UNEVEN * min(lengths):
        text += f" Each frame counts alike, and the runs have from {min(lengths)} to {max(lengths)}."
    return (Finding(text, "note", StudyOptions.systems),)
