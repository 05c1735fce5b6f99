"""The measurements of all runs as the sets of a study."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.findings import Finding, merged_findings
from eigenscope.figures.description import Axis
from eigenscope.framework.analysis import Context, Source
from eigenscope.framework.study import StudyOptions
from eigenscope.measurements.options import MeasureOptions
from eigenscope.measurements.runs import Measured, measure_run
from eigenscope.modes.loading.atoms.shared import refuse_borrowed_structure
from eigenscope.modes.loading.files.run_list import Run, list_runs, load_study, run_context
from eigenscope.modes.loading.files.stages import load_trajectory
from eigenscope.modes.options.inputs import AtomOptions, FileOptions, FrameOptions
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.assembly import with_places
from eigenscope.series.loading.set_names import find_sets
from eigenscope.series.loading.spacing import find_spacing
from eigenscope.series.options.inputs import InputOptions


def measure_runs(context: Context) -> dict[Run, Measured]:
    runs = list_runs(context.settings)
    if not runs:
        raise MissingInput("This needs a trajectory (-f).", option=FileOptions.trajectory)
    return dict(zip(runs, context.map(_measure_among_others if runs[1:] else _measure, runs), strict=True))


def _measure(context: Context, run: Run) -> Measured:
    return measure_run(run_context(context, run))


def _measure_among_others(context: Context, run: Run) -> Measured:
    try:
        refuse_borrowed_structure(context, run, load_trajectory(run_context(context, run)))
        return _measure(context, run)
    except InputError as error:
        if run.label in str(error):
            raise
        raise error.reworded(f"{run.label}: {error}") from None


def findings_of(measured: dict[Run, Measured]) -> tuple[Finding, ...]:
    findings = merged_findings(((run.label, each.findings) for run, each in measured.items()), "All runs")
    groups = {each.group: run.label for run, each in measured.items()}
    if len(groups) == 1:
        return findings
    first, second, *_ = (f"{group} in {label}" for group, label in groups.items())
    text = f"The measured atoms are {first}, but {second}. Name one group for all (-group)."
    return (Finding(text, option=AtomOptions.group), *findings)


def _dataset(context: Context) -> Dataset:
    """Series hold every frame, for the Input options to cut. Only for the RMSF is a run read again."""
    options = context.settings[InputOptions]
    whole = measure_runs(context)
    data = _as_sets(context, whole, whole)
    if not (options.is_cut and _shows_rmsf(data, options)):
        return data
    in_range = context.changed({FrameOptions.begin: options.begin, FrameOptions.end: options.end})
    try:
        return _as_sets(context, whole, measure_runs(in_range))
    except InputError as error:
        if error.option not in (FrameOptions.begin, FrameOptions.end):
            raise
        return replace(
            data,
            findings=(
                Finding(f"The RMSF is of the whole runs. {error}", option=InputOptions.begin),
                *data.findings,
            ),
        )


def _shows_rmsf(data: Dataset, options: InputOptions) -> bool:
    with suppress(InputError):  # the choice of sets says that itself
        chosen = (
            range(len(data.sets))
            if options.sets is None
            else find_sets(data.sets, options.sets, InputOptions.sets)
        )
        return any(data.sets[index].axis for index in chosen)
    return False


def _as_sets(context: Context, whole: dict[Run, Measured], in_range: dict[Run, Measured]) -> Dataset:
    by_residue, first = context.settings[MeasureOptions].by_residue, next(iter(whole.values()))
    sets = (series for run in whole for series in _sets_of(run, whole[run], in_range[run], by_residue))
    data = Dataset(
        sets=tuple(replace(series, place=place) for place, series in enumerate(sets)),
        title=first.group + f", fitted on {first.fit_group}" * (first.fit_group != first.group),
        x=Axis("Time", "ps"),
        study=load_study(context.settings),
        findings=findings_of(whole),
    )
    return with_places(data)


def _sets_of(run: Run, whole: Measured, in_range: Measured, by_residue: bool) -> Iterator[Series]:
    spacing = find_spacing(whole.times)
    of_run = partial(
        Series, file=run.parts[0].name, system=run.system, run=run.name, temperature=whole.temperature
    )
    in_time = partial(of_run, x=whole.times, dt=spacing.dt, irregularity=spacing.irregularity)
    length = partial(in_time, unit="nm", kind_reason="x is a time")
    yield length(name="RMSD", y=whole.rmsd)
    yield length(name="Rg", y=whole.gyration[:, 0].copy())
    axis, x, rmsf = in_range.rmsf(by_residue=by_residue)
    along = find_spacing(x)
    yield of_run(
        name="RMSF",
        unit="nm",
        x=x,
        y=rmsf,
        dt=along.dt,
        irregularity=along.irregularity,
        axis=axis,
        kind="curve",
        kind_reason=f"x is {axis.name}",
    )
    yield from (length(name=name, y=y) for name, y in whole.distances.items())
    angle = partial(
        in_time, unit="degrees", kind="angle", kind_reason="it is a dihedral", wraps=(-180.0, 180.0)
    )
    yield from (angle(name=name, y=y) for name, y in whole.dihedrals.items())


MEASURED = Source((InputOptions, FileOptions, StudyOptions, AtomOptions, MeasureOptions), _dataset)
