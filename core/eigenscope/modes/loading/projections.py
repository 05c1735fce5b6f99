"""The frames of a document's runs along its vectors."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, pairwise

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.figures.description import Axis
from eigenscope.figures.look import Owner
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms.groups import analysed_group, load_atoms
from eigenscope.modes.loading.atoms.preparation import load_preparation
from eigenscope.modes.loading.files.choices import split_at_zero
from eigenscope.modes.loading.files.run_list import Run, load_study, run_context
from eigenscope.modes.loading.files.stages import FITTED, CommandContext, remember, stamps
from eigenscope.modes.loading.inputs import LEADING, chosen_vectors, unflipped_vectors, vector_keys
from eigenscope.modes.loading.runs import (
    KEPT_BYTES,
    FittedRun,
    FrameValues,
    findings_of,
    load_run,
    load_runs,
    map_runs,
)
from eigenscope.modes.loading.temperature import stated_temperature
from eigenscope.modes.numerics.projection import partial_projector, projector, share_on_atoms
from eigenscope.modes.options.inputs import AtomOptions, FrameOptions, SignOptions
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.spacing import find_spacing

_MOST_MISSING = 0.1  # of a vector's squared length; beyond it a projection would be a guess


@dataclass(frozen=True, eq=False, kw_only=True)
class Projections:
    """The chosen frames along some vectors, run after run."""

    numbers: tuple[int, ...]  # of the vectors
    times: Floats  # (frames,), ps
    values: Floats  # (frames, vectors), in `unit`
    unit: str
    runs: tuple[Run, ...]
    spans: tuple[slice, ...]  # the frames of each run
    segments: tuple[slice, ...]  # the same, but cut further by -split
    time_bounds: tuple[float, float]  # of the whole trajectories, whatever frames were chosen
    findings: tuple[Finding, ...] = ()

    @property
    def pickable(self) -> int:
        """How many of the frames can be picked: all but those of -f2, which only some views know."""
        return int(self.spans[-1].start) if self.runs[-1].is_second else len(self.times)

    def run_at(self, frame: int) -> Run:
        return next(run for run, span in zip(self.runs, self.spans, strict=True) if frame < span.stop)

    def segments_of(self, place: int) -> list[slice]:
        span = self.spans[place]
        return [each for each in self.segments if span.start <= each.start < span.stop]


@dataclass(frozen=True, eq=False)
class Frame:
    """The analysed atoms at one time, whole and fitted."""

    time: float  # ps
    positions: Floats  # (N, 3)
    box: Floats  # (3, 3), as it was before the fit


def load_projections(context: Context, numbers: Iterable[int], *, second: bool = False) -> Projections:
    """Every run along the document's vectors `numbers`; with `second`, that of -f2 too."""
    return project_runs(context, load_runs(context, second=second), numbers)


def project_runs(context: Context, runs: Sequence[FittedRun], numbers: Iterable[int]) -> Projections:
    numbers = tuple(int(number) for number in numbers)
    vectors = unflipped_vectors(context, max(numbers, default=1))
    masses = None if vectors.kind == "covariance" else load_atoms(context).masses
    about_missing = [_missing_findings(run, vectors.select(numbers), masses) for run in runs]
    together = _projected_together(context, runs, vectors, numbers)
    chosen, column_of = vectors.select(together), {number: at for at, number in enumerate(together)}
    columns = np.array([column_of[number] for number in numbers], dtype=np.int64)
    stores = _stores(context, runs, together)
    runs = [replace(run, frame_cache=store.frame_cache) for run, store in zip(runs, stores, strict=True)]
    waiting = [(store, store.missing(run)) for run, store in zip(runs, stores, strict=True)]
    if waiting := [(store, run) for store, run in waiting if len(run.chosen)]:
        own_fit = _own_fit(context) if any(run.paired is not None for run in runs) else None
        results = map_runs(partial(_project, chosen, masses, own_fit), [run for _, run in waiting])
        for (store, run), chunks in zip(waiting, results, strict=True):
            store.fill(run.chosen, chunks)

    values = np.concatenate(
        [store.rows[np.ix_(run.chosen, columns)] for run, store in zip(runs, stores, strict=True)]
    )
    values *= np.where(np.isin(numbers, context.settings.value(SignOptions.flip) or ()), -1.0, 1.0)
    times = np.concatenate([run.times for run in runs])
    spans = tuple(slice(*ends) for ends in pairwise([0, *accumulate(len(run.chosen) for run in runs)]))
    segments = spans
    if context.settings.value(FrameOptions.split):
        segments = tuple(
            slice(span.start + part.start, span.start + part.stop)
            for span in spans
            for part in split_at_zero(times[span])
        )
    return Projections(
        numbers=numbers,
        times=times,
        values=values,
        unit=vectors.unit,
        runs=tuple(run.run for run in runs),
        spans=spans,
        segments=segments,
        time_bounds=(
            min(float(run.trajectory.times.min()) for run in runs),
            max(float(run.trajectory.times.max()) for run in runs),
        ),
        findings=(*findings_of(runs), *(finding for each in about_missing for finding in each)),
    )


def projection_dataset(context: Context) -> Dataset:
    """The projections on the chosen vectors as sets for the time-series analyses, one for each run."""
    vectors = chosen_vectors(context)
    projections = load_projections(context, dict.fromkeys(vectors.numbers.tolist()))
    runs, several = projections.runs, len(projections.runs) > 1
    temperatures = {run: stated_temperature(run_context(context, run)) for run in runs}
    parts = []
    for place, run in enumerate(runs):
        segments = projections.segments_of(place)
        parts.append(
            [
                (run, f", {run.label}" * several + f", part {part}" * bool(segments[1:]), segment)
                for part, segment in enumerate(segments, 1)
            ]
        )
    spacings = {segment.start: find_spacing(projections.times[segment]) for segment in projections.segments}
    sets = tuple(
        Series(
            kind_reason="x is a time",
            name=vectors.name(number) + suffix,
            unit=projections.unit,
            x=projections.times[segment],
            y=np.ascontiguousarray(projections.values[segment, column]),
            dt=spacings[segment.start].dt,
            place=Owner.of_vector(number, vectors.name(number)),
            irregularity=spacings[segment.start].irregularity,
            file=run.parts[0].name,
            quantity=vectors.name(number),
            system=run.system,
            run=run.name,
            number=number,
            temperature=temperatures[run],
        )
        for own in parts
        for column, number in enumerate(projections.numbers)
        for run, suffix, segment in own
    )
    return Dataset(
        sets=sets,
        title=f"Projections of {f'{len(runs)} runs' if several else runs[0].parts[0].name}",
        x=Axis("Time", "ps"),
        y_name="Projection",
        study=load_study(context.settings),
        findings=tuple(dict.fromkeys(vectors.findings + projections.findings)),
    )


def load_frame(context: Context, time: float, run: Run | None = None) -> Frame:
    """Of the chosen frames of `run`, or of the first, the one nearest to `time` (ps)."""
    fitted = load_run(context, run)
    fitted.require_every_atom()
    (found,) = fitted.stream(fitted.chosen[[np.argmin(np.abs(fitted.times - time))]])
    return Frame(float(found.times[0]), found.positions[0].astype(np.float64), found.boxes[0])


def _project(
    vectors: Eigenvectors, masses: Floats | None, own_fit: tuple[Floats, Floats] | None, run: FittedRun
) -> Iterator[Floats]:
    atoms = run.paired
    project = (
        projector(vectors, masses) if atoms is None else partial_projector(vectors, masses, atoms, own_fit)
    )
    return (project(chunk.positions) for chunk in run.stream(run.chosen))


def _own_fit(context: Context) -> tuple[Floats, Floats] | None:
    """The reference and the weights, if frames are fitted on the analysed atoms themselves."""
    target = load_preparation(context).target
    if target is None or not np.array_equal(target.group.atoms, analysed_group(context).group.atoms):
        return None
    return target.positions, target.weights


def _stores(context: Context, runs: Sequence[FittedRun], together: tuple[int, ...]) -> list[FrameValues]:
    def store(run: FittedRun) -> FrameValues:
        name = ("projections", stamps(run.run.parts), run.preparation.signature, together)
        keys = (*vector_keys(context), *FITTED)
        return remember(context, name, keys, lambda _: FrameValues.of(run, len(together)))

    return list(map(store, runs))


def _projected_together(
    context: Context, runs: Sequence[FittedRun], vectors: Eigenvectors, numbers: tuple[int, ...]
) -> tuple[int, ...]:
    """`numbers`, and the other vectors that are likely to be asked for, so that one pass serves them all."""
    if isinstance(context, CommandContext):
        likely = list(context.projected)
    else:
        affordable = KEPT_BYTES // (8 * sum(len(run.trajectory.times) for run in runs))
        likely = np.sort(vectors.numbers)[: min(LEADING, affordable)].tolist()
    return tuple(sorted({*likely, *numbers}))


def _missing_findings(run: FittedRun, vectors: Eigenvectors, masses: Floats | None) -> tuple[Finding, ...]:
    """For a run that lacks atoms of the `vectors`: how much that matters. Too much is an `InputError`."""
    paired: Integers | None = run.paired
    if paired is None:
        return ()
    missing = 1 - share_on_atoms(vectors, masses, paired)
    worst = int(np.argmax(missing))
    assert run.run.structure is not None
    text = (
        f"{run.run.structure.name} lacks {vectors.atom_count - len(paired)} of the {vectors.atom_count} "
        f"atoms of the vectors, and those carry {100 * missing[worst]:.2g} % of "
        f"{vectors.name(vectors.numbers[worst])}"
    )
    if missing[worst] > _MOST_MISSING:
        raise InputError(
            f"{text}, so it cannot be projected. Compute the vectors of atoms that it has (-group).",
            option=AtomOptions.group,
        )
    return (Finding(f"{text}. Its projections are estimated from the others."),)
