"""From a document's options to its eigenvectors and projections. Everything here is cached.

A document has an eigenvector file, or else a trajectory whose principal components are computed in memory.
"""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.options import find_option
from eigenscope.figures.description import Axis
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms import (
    analysed_group,
    load_atoms,
    may_be_split,
    optional_structure,
    positions_of,
    whole_average,
)
from eigenscope.modes.loading.choices import choose_vectors, split_at_zero
from eigenscope.modes.loading.runs import KEPT_BYTES, FittedRun, FrameValues, load_run
from eigenscope.modes.loading.stages import (
    ANALYSED,
    COMPUTED,
    FITTED,
    FRAMES,
    CommandContext,
    Keys,
    has_vector_file,
    load_trajectory,
    remember,
)
from eigenscope.modes.loading.vector_files import stored_vectors, with_eigenvalue_file
from eigenscope.modes.numerics.covariance import PrincipalComponents, analyse_covariance, fit_weighting
from eigenscope.modes.numerics.projection import Projections, projector
from eigenscope.modes.options.inputs import (
    CovarianceOptions,
    FileOptions,
    FrameOptions,
    SecondRunOptions,
    SignOptions,
    VectorOptions,
)
from eigenscope.molecules.superposition import centre_of
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.spacing import find_spacing

_PROJECTED_AHEAD = 64  # leading vectors, on which the window projects whether they are shown or not


@dataclass(frozen=True, eq=False)
class Frame:
    """The analysed atoms at one time, whole and fitted."""

    time: float  # ps
    positions: Floats  # (N, 3)
    box: Floats  # (3, 3), as it was before the fit


def load_vectors(context: Context) -> Eigenvectors:
    """All the document's vectors, with the signs of -flip."""
    flips = context.settings.value(SignOptions.flip)
    if flips is None:
        return _unflipped_vectors(context)

    def flip(context: Context) -> Eigenvectors:
        vectors = _unflipped_vectors(context)
        present = set(flips) & set(vectors.numbers.tolist())
        if absent := set(flips) - present:
            text = f"There is no vector {min(absent)} to flip: {vectors.extent}."
            vectors = replace(vectors, findings=(*vectors.findings, Finding(text, option=SignOptions.flip)))
        return vectors.flipped(present)

    keys = (*_vector_keys(context), FileOptions.eigenvalues, SignOptions.flip)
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
    """The covariance analysis of a document that has no vector file."""
    count = None
    if isinstance(context, CommandContext):
        count, with_matrix = context.vector_count, with_matrix or context.with_matrix

    def analyse(context: Context) -> PrincipalComponents:
        run = load_run(context)
        centre = None
        if context.settings.value(CovarianceOptions.about_structure):
            atoms, target = analysed_group(context).group.atoms, run.preparation.target
            both = positions_of(context, np.concatenate([atoms, target.group.atoms]) if target else atoms)
            centre = both[: len(atoms)] - (centre_of(both[len(atoms) :], target.weights) if target else 0)
        return _components_of(run, run.chosen, centre, count, with_matrix)

    return remember(context, ("components", count, with_matrix), COMPUTED, analyse)


def load_second_vectors(context: Context) -> Eigenvectors:
    """From -v2; else those of -f2, fitted like the first run, over the same time range."""
    value = context.settings.value
    if value(SecondRunOptions.vectors) is None and value(SecondRunOptions.eigenvalues) is not None:
        raise InputError(
            "Eigenvalues of a second run (-eig2) need its eigenvectors (-v2).",
            option=SecondRunOptions.eigenvalues,
        )
    if value(SecondRunOptions.vectors) is None and value(SecondRunOptions.trajectory) is not None:

        def analyse(context: Context) -> Eigenvectors:
            run = load_run(context, second=True)
            return _components_of(run, run.chosen).vectors

        keys = (*FITTED, *FRAMES, FileOptions.trajectory, SecondRunOptions.trajectory)
        return remember(context, "second components", keys, analyse)

    second = stored_vectors(context, second=True)
    count = (
        stored_vectors(context).atom_count
        if has_vector_file(context)
        else len(analysed_group(context).group.atoms)
    )
    if second.atom_count != count:
        (path,) = context.settings.paths(SecondRunOptions.vectors)
        raise InputError(
            f"The vectors of {path.name} are of {second.atom_count} atoms, and cannot be "
            f"compared with vectors of {count}.",
            option=SecondRunOptions.vectors,
        )
    return with_eigenvalue_file(_made_whole(context, second), context, second=True)


def vectors_of_halves(context: Context) -> tuple[Eigenvectors, Eigenvectors]:
    """The principal components of the first and the second half of the chosen frames, fitted alike."""

    def analyse(context: Context) -> tuple[Eigenvectors, Eigenvectors]:
        run = load_run(context)
        if len(run.chosen) < 4:
            raise InputError(f"Comparing two halves needs at least 4 frames; there are {len(run.chosen)}.")
        early, late = np.split(run.chosen, [len(run.chosen) // 2])
        first, second = (_components_of(run, half).vectors for half in (early, late))
        findings = run.findings(run.chosen)  # said once, of the whole run
        return replace(first, findings=findings), replace(second, findings=findings)

    return remember(context, "halves", (*FITTED, *FRAMES, FileOptions.trajectory), analyse)


def load_projections(context: Context, numbers: Iterable[int], *, second: bool = False) -> Projections:
    """The chosen frames of the run, or of the `second` one, along the document's vectors `numbers`."""
    numbers = tuple(int(number) for number in numbers)
    run = load_run(context, second=second)
    vectors = _unflipped_vectors(context)
    vectors.places(numbers)  # refuses a number that is not there
    together = _projected_together(run, vectors, numbers)
    name = ("projections", run.key, run.preparation.signature, together)
    keys = (*_vector_keys(context), *FITTED, find_option(run.key))
    store = remember(context, name, keys, lambda _: FrameValues.of(run, len(together)))
    run = replace(run, frame_cache=store.frame_cache)
    masses = None if vectors.kind == "covariance" else load_atoms(context).masses
    store.fill(run, projector(vectors.select(together), masses))

    column_of = {number: column for column, number in enumerate(together)}
    columns = np.array([column_of[number] for number in numbers], dtype=np.int64)
    values = store.rows[np.ix_(run.chosen, columns)]
    values *= np.where(np.isin(numbers, context.settings.value(SignOptions.flip) or ()), -1.0, 1.0)
    times, all_times = run.times, run.trajectory.times
    return Projections(
        numbers=numbers,
        times=times,
        values=values,
        unit=vectors.unit,
        segments=split_at_zero(times)
        if context.settings.value(FrameOptions.split)
        else (slice(0, len(times)),),
        time_bounds=(float(all_times.min()), float(all_times.max())),
        findings=run.findings(run.chosen),
    )


def projection_dataset(context: Context) -> Dataset:
    """The projections on the chosen vectors, as sets for the time-series analyses."""
    vectors = chosen_vectors(context)
    projections = load_projections(context, dict.fromkeys(vectors.numbers.tolist()))
    file_name = load_trajectory(context).path.name
    parts = [(segment, projections.times[segment]) for segment in projections.segments]
    spacings = [find_spacing(times) for _, times in parts]
    sets = tuple(
        Series(
            kind_reason="x is a time",
            name=vectors.name(number) + (f", part {part + 1}" if len(parts) > 1 else ""),
            unit=projections.unit,
            x=times,
            y=np.ascontiguousarray(projections.values[segment, column]),
            dt=spacings[part].dt,
            place=number - 1,
            irregularity=spacings[part].irregularity,
            file=file_name,
        )
        for column, number in enumerate(projections.numbers)
        for part, (segment, times) in enumerate(parts)
    )
    return Dataset(
        sets=sets,
        title=f"Projections of {file_name}",
        x=Axis("Time", "ps"),
        y_name="Projection",
        findings=tuple(dict.fromkeys(vectors.findings + projections.findings)),
    )


def load_frame(context: Context, time: float) -> Frame:
    """Of the chosen frames, the one nearest to `time` (ps)."""
    run = load_run(context)
    (found,) = run.stream(run.chosen[[np.argmin(np.abs(run.times - time))]])
    return Frame(float(found.times[0]), found.positions[0].astype(np.float64), found.boxes[0])


def _vector_keys(context: Context) -> Keys:
    return ANALYSED if has_vector_file(context) else COMPUTED


def _unflipped_vectors(context: Context) -> Eigenvectors:
    if not has_vector_file(context) and context.settings.value(FileOptions.trajectory) is not None:
        return load_components(context).vectors
    return with_eigenvalue_file(_made_whole(context, stored_vectors(context)), context)


def _made_whole(context: Context, vectors: Eigenvectors) -> Eigenvectors:
    if may_be_split(vectors) and optional_structure(context):
        return replace(vectors, average=whole_average(context, vectors, analysed_group(context).group))
    return vectors


def _is_weighted(context: Context) -> bool:
    if has_vector_file(context):
        return stored_vectors(context).kind != "covariance"
    return bool(context.settings.value(CovarianceOptions.mass_weighted))


def _components_of(
    run: FittedRun,
    frames: Integers,
    centre: Floats | None = None,
    count: int | None = None,
    with_matrix: bool = False,
) -> PrincipalComponents:
    context, target = run.context, run.preparation.target
    result = analyse_covariance(
        (chunk.positions for chunk in run.stream(frames)),
        len(frames),
        run.preparation.atom_count,
        masses=load_atoms(context).masses if _is_weighted(context) else None,
        centre=centre,
        count=count,
        with_matrix=with_matrix,
        progress=context.progress,
    )
    vectors = replace(
        result.vectors,
        fit=fit_weighting(target.weights if target else None),
        reference=target.positions if target else None,
        findings=run.findings(frames) + result.findings,
    )
    return replace(result, vectors=vectors)


def _projected_together(run: FittedRun, vectors: Eigenvectors, numbers: tuple[int, ...]) -> tuple[int, ...]:
    """`numbers`, and the other vectors that are likely to be asked for, so that one pass serves them all."""
    if isinstance(run.context, CommandContext):
        likely = list(run.context.projected)
    else:
        affordable = KEPT_BYTES // (8 * len(run.trajectory.times))
        likely = np.sort(vectors.numbers)[: min(_PROJECTED_AHEAD, affordable)].tolist()
    return tuple(sorted({*likely, *numbers}))
