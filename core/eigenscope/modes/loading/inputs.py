"""From a document's options to its eigenvectors. Everything here is cached.

A document has an eigenvector file, or else runs whose joint principal components are computed in memory.
"""

from collections.abc import Iterable, Sequence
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
from eigenscope.modes.loading.atoms.groups import (
    analysed_group,
    load_atoms,
    may_be_split,
    optional_structure,
    positions_of,
    whole_average,
)
from eigenscope.modes.loading.files.choices import choose_vectors, last_chosen
from eigenscope.modes.loading.files.run_list import Run, by_system
from eigenscope.modes.loading.files.stages import (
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
from eigenscope.modes.loading.files.vector_files import stored_vectors, with_eigenvalue_file
from eigenscope.modes.loading.runs import FittedRun, findings_of, load_run, load_runs, map_runs
from eigenscope.modes.numerics.covariance import Covariance, PrincipalComponents, covariance_of, fit_weighting
from eigenscope.modes.numerics.covariance_sums import CovariancePlan, Sums
from eigenscope.modes.options.inputs import CovarianceOptions, FileOptions, SignOptions, VectorOptions
from eigenscope.molecules.superposition import centre_of

LEADING = 64  # vectors, which the window finds and projects on before any view asks for later ones
_UNEVEN = 1.5  # times as many frames: the longer runs then shape the components


def load_vectors(context: Context) -> Eigenvectors:
    """All the document's vectors, with the signs of -flip."""
    return _flipped(context, None)


def leading_vectors(context: Context, numbers: Iterable[int] = ()) -> Eigenvectors:
    """As `load_vectors`, but sure to hold only the first few and those of `numbers` that exist.

    That is much quicker for many atoms. The spectrum may be cut too; the total variance is not.
    """
    return _flipped(context, max((1, *numbers, *(context.settings.value(SignOptions.flip) or ()))))


def chosen_vectors(context: Context) -> Eigenvectors:
    """Those that `VectorOptions` choose, in that order."""
    options = context.settings[VectorOptions]
    vectors = leading_vectors(context, [last_chosen(options)])
    numbers, findings = choose_vectors(vectors, options)
    return replace(vectors.select(numbers), findings=vectors.findings + findings)


def _flipped(context: Context, last: int | None) -> Eigenvectors:
    flips = context.settings.value(SignOptions.flip)
    if flips is None:
        return unflipped_vectors(context, last)

    def flip(context: Context) -> Eigenvectors:
        vectors = unflipped_vectors(context, last)
        present = set(flips) & set(vectors.numbers.tolist())
        if absent := set(flips) - present:
            text = f"There is no vector {min(absent)} to flip: {vectors.extent}."
            vectors = replace(vectors, findings=(*vectors.findings, Finding(text, option=SignOptions.flip)))
        return vectors.flipped(present)

    keys = (*vector_keys(context), FileOptions.eigenvalues, SignOptions.flip)
    return remember(context, ("flipped vectors", _leading_suffice(context, last)), keys, flip)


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
    count = context.vector_count if isinstance(context, CommandContext) else None
    with_matrix = with_matrix or _keeps_matrix(context)

    def analyse(context: Context) -> PrincipalComponents:
        return _load_covariance(context, with_matrix).components(count, context.progress)

    return remember(context, ("components", count, with_matrix), COMPUTED, analyse)


def load_mean(context: Context) -> Floats:
    """Of the frames of a covariance analysis."""
    return _load_covariance(context, _keeps_matrix(context)).mean


def _leading_components(context: Context) -> PrincipalComponents:
    def analyse(context: Context) -> PrincipalComponents:
        return _load_covariance(context).leading(LEADING, context.progress) or load_components(context)

    return remember(context, "leading components", COMPUTED, analyse)


def _keeps_matrix(context: Context) -> bool:
    return isinstance(context, CommandContext) and context.with_matrix


def _leading_suffice(context: Context, last: int | None) -> bool:
    """A command computes just the vectors that it writes, once."""
    is_computed = not has_vector_file(context) and not isinstance(context, CommandContext)
    return is_computed and last is not None and last <= LEADING


def _load_covariance(context: Context, with_matrix: bool = False) -> Covariance:
    """Kept, so that the rest of the vectors need no second pass over the frames."""

    def add_up(context: Context) -> Covariance:
        runs = load_runs(context)
        for run in runs:
            run.require_every_atom()
        centre = None
        if context.settings.value(CovarianceOptions.about_structure):
            atoms, target = analysed_group(context).group.atoms, runs[0].preparation.target
            both = positions_of(context, np.concatenate([atoms, target.group.atoms]) if target else atoms)
            centre = both[: len(atoms)] - (centre_of(both[len(atoms) :], target.weights) if target else 0)
        return _covariance_of(runs, centre, with_matrix)

    return remember(context, ("covariance", with_matrix), COMPUTED, add_up)


def own_vectors(run: FittedRun, count: int | None = None) -> Eigenvectors:
    """The principal components of the chosen frames of one run, or the first `count` of them."""
    name = ("own components", stamps(run.run.parts), run.preparation.signature, run.run.is_second, count)
    weighted = _is_weighted(run.context)
    masses = load_atoms(run.context).masses.tobytes() if weighted else None
    return remember(run.context, (*name, masses), FRAMES, lambda _: _vectors_of(run, count))


def vectors_of_halves(context: Context, run: Run | None = None) -> tuple[Eigenvectors, Eigenvectors]:
    """The principal components of the first and the second half of `run`, or of the first, fitted alike."""

    def analyse(context: Context) -> tuple[Eigenvectors, Eigenvectors]:
        whole = load_run(context, run)
        count = len(whole.chosen)
        if count < 4:
            raise InputError(f"Comparing two halves needs at least 4 frames; there are {count}.")
        halves = (replace(whole, chosen=half) for half in np.split(whole.chosen, [count // 2]))
        first, second = map(_vectors_of, halves)
        findings = findings_of([whole])  # said once, of the whole run
        return replace(first, findings=findings), replace(second, findings=findings)

    return remember(context, ("halves", run), (*FITTED, *FRAMES, FileOptions.trajectory), analyse)


def vector_keys(context: Context) -> Keys:
    return ANALYSED if has_vector_file(context) else COMPUTED


def unflipped_vectors(context: Context, last: int | None) -> Eigenvectors:
    """At least those up to number `last`, or all."""
    if not has_vector_file(context) and context.settings.value(FileOptions.trajectory) is not None:
        return (_leading_components if _leading_suffice(context, last) else load_components)(context).vectors
    return with_eigenvalue_file(made_whole(context, stored_vectors(context)), context)


def made_whole(context: Context, vectors: Eigenvectors) -> Eigenvectors:
    if may_be_split(vectors) and optional_structure(context):
        return replace(vectors, average=whole_average(context, vectors, analysed_group(context).group))
    return vectors


def _is_weighted(context: Context) -> bool:
    if has_vector_file(context):
        return stored_vectors(context).kind != "covariance"
    return bool(context.settings.value(CovarianceOptions.mass_weighted))


def _vectors_of(run: FittedRun, count: int | None = None) -> Eigenvectors:
    return _covariance_of([run]).components(count, run.context.progress).vectors


def _covariance_of(
    runs: Sequence[FittedRun], centre: Floats | None = None, with_matrix: bool = False
) -> Covariance:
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
    return replace(
        covariance_of(plan, parts, context.progress),
        fit=fit_weighting(target.weights if target else None),
        reference=target.positions if target else None,
        findings=(*_joint_findings(runs), *findings_of(runs)),
    )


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
