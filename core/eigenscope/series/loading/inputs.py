"""From the settings to the dataset that an analysis works on.

The stages are the table of a file, its sets, the sets of all files, and what the Input options make of them.
Each is remembered under the options that it depends on, so a later option never repeats an earlier stage.
"""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.labels import counted, quantity, to_plain
from eigenscope.base.options import Groups, find_option
from eigenscope.base.times import time_unit
from eigenscope.formats.data_files import read_table
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.formats.tables.table import FileTable
from eigenscope.framework.analysis import Context, Outline, Source
from eigenscope.framework.study import StudyOptions
from eigenscope.series.dataset import Dataset
from eigenscope.series.loading.assembly import assembled, distinct_names, with_file_name, with_places
from eigenscope.series.loading.kinds import as_chosen, without_jumps, wrap_findings
from eigenscope.series.loading.reading import Reading, interpret
from eigenscope.series.loading.recognition import classified
from eigenscope.series.loading.selection import (
    chosen,
    differentiated,
    of_kept_runs,
    on_one_axis,
    paired,
    within,
)
from eigenscope.series.loading.set_names import find_sets
from eigenscope.series.options.inputs import DataOptions, InputOptions
from eigenscope.series.options.study import LandscapeOptions

SERIES_INPUTS: Groups = (DataOptions, InputOptions, StudyOptions, ReadingOptions)

_FILE_GROUPS: Groups = (DataOptions, ReadingOptions)
_AFTER_THE_TABLE = {
    ReadingOptions.time: True,
    ReadingOptions.x_column: None,
    ReadingOptions.time_step: None,
    ReadingOptions.x_unit: None,
    ReadingOptions.restarts: "keep",
}
_USUAL_ENCODINGS = (
    "utf-8",
    "utf-16",
    "cp1252",
    "cp1250",
    "cp1251",
    "gbk",
    "shift_jis",
    "euc_kr",
    "mac_roman",
)


def load_series(
    context: Context, *, whole: bool = False, wrapped: bool = False, any_x: bool = False
) -> Dataset:
    """The chosen sets, within the time range unless `whole`.

    Angles come without their jumps, so that an analysis that knows no period is not misled by them. One that
    does asks for them `wrapped`, as the file has them. Sets against different kinds of x come together
    only if an analysis asks for `any_x`.
    """
    if whole:
        context = context.changed({InputOptions.begin: None, InputOptions.end: None})
    everything = _all_sets(context).sets
    wrapped = wrapped or not any(series.wraps for series in everything)
    any_x = any_x or not any(series.axis for series in everything)
    select = partial(_selected, wrapped=wrapped, any_x=any_x)
    return context.remember(("series.selected", wrapped, any_x), input_groups(context), select)


def load_every_set(context: Context) -> Dataset:
    """Chosen or not, with angles `wrapped`."""
    return load_series(context.changed({InputOptions.sets: None}), wrapped=True, any_x=True)


def input_groups(context: Context) -> Groups:
    """All that `load_series` depends on, for `Context.remember`."""
    return (InputOptions, *_source(context).options)


def load_table(context: Context, path: Path) -> FileTable:
    """The numbers and labels in `path`, before anything is made of its columns."""

    def read(context: Context) -> FileTable:
        options = context.settings[ReadingOptions]
        return read_table(
            path,
            separator=options.separator,
            decimal=options.decimal,
            encoding=options.encoding,
            skip_lines=options.skip_lines,
            empty_lines=options.empty_lines,
            expect_blocks=options.blocks is not None,
            progress=context.progress,
        )

    several_blocks = (context.settings[ReadingOptions].blocks or 1) > 1
    changes = {
        **_AFTER_THE_TABLE,
        DataOptions.files: (path,),
        ReadingOptions.blocks: 2 if several_blocks else None,
    }
    return context.changed(changes).remember("series.table", _FILE_GROUPS, read)


def load_reading(context: Context, path: Path) -> Reading:
    def read(context: Context) -> Reading:
        return interpret(load_table(context, path), context.settings[ReadingOptions], context.progress)

    return context.changed({DataOptions.files: (path,)}).remember("series.reading", _FILE_GROUPS, read)


def data_files(context: Context) -> tuple[Path, ...]:
    if files := context.settings[DataOptions].files:
        return files
    raise MissingInput("Choose a data file (-f).", option=DataOptions.files)


def load_file(context: Context, path: Path) -> Dataset:
    """The sets of one file, each with its kind."""

    def classify(context: Context) -> Dataset:
        return classified(load_reading(context, path).data, rows_are_times=_rows_are_times(context))

    return context.changed({DataOptions.files: (path,)}).remember("series.file", _FILE_GROUPS, classify)


def _rows_are_times(context: Context) -> bool:
    options = context.settings[ReadingOptions]
    return not options.time or options.time_step is not None


def _load_named(context: Context, file: tuple[Path, str]) -> Dataset:
    path, name = file
    try:
        return load_file(context, path)
    except InputError as error:
        raise error.reworded(with_file_name(str(error), path.name, name)) from None


def _study_of_files(context: Context) -> Dataset:
    paths = data_files(context)
    files = list(context.map(_load_named, zip(paths, distinct_names(paths), strict=True)))
    return assembled(paths, files, context.settings[StudyOptions], counted=_rows_are_times(context))


DATA_FILES = Source((*_FILE_GROUPS, StudyOptions), _study_of_files)


def _source(context: Context) -> Source:
    return context.source or DATA_FILES


def _all_sets(context: Context) -> Dataset:
    """Every set that can be chosen."""
    source = _source(context)

    def load(context: Context) -> Dataset:
        data: Dataset = source.load(context)
        return with_places(data) if data.has_runs else data

    data = context.remember("series.all", source.options, load)
    options = context.settings[InputOptions]
    if options.xydy:
        data = context.remember("series.paired", source.options, lambda _: paired(data))
    name = ("series.kinds", options.xydy, options.kinds, options.period)
    return context.remember(name, source.options, lambda _: as_chosen(data, options))


def _selected(context: Context, *, wrapped: bool, any_x: bool) -> Dataset:
    options = context.settings[InputOptions]
    data = _all_sets(context)
    if options.sets is not None:
        data = chosen(data, options.sets)
    data = of_kept_runs(data)
    data = replace(data, findings=(*data.findings, *wrap_findings(data, options)))
    if options.derivative or not wrapped:
        data = without_jumps(data)
    if options.is_cut:
        data = within(data, options.begin, options.end)
    if options.derivative:
        data = differentiated(data, options.derivative_points)
    return data if any_x else on_one_axis(data)


def outline_series(context: Context) -> Outline:
    """Fails only if a file cannot be read: a wrong Input option must leave the controls to mend it."""
    try:
        data = everything = _all_sets(context)
    except InputError as error:
        if not error.option or error.option not in (
            InputOptions.xydy,
            InputOptions.kinds,
            *StudyOptions.options,
        ):
            raise
        return outline_series(context.changed({error.option: find_option(error.option).default}))
    shown: Sequence[int] = range(len(everything.sets))
    with suppress(InputError):
        if members := context.settings[InputOptions].sets:
            in_range = [each for each in members if isinstance(each, str) or each <= len(everything.sets)]
            shown = find_sets(everything.sets, in_range, InputOptions.sets)
        data = load_series(context, wrapped=True, any_x=True)
    timed = [series for series in everything.sets if series.axis is None]
    ends = [(series.x[0], series.x[-1]) for series in timed if not series.irregularity]
    ends += [(series.x.min(), series.x.max()) for series in timed[:50] if series.irregularity]
    automatic: dict[str, str] = {
        InputOptions.begin: f"{min(first for first, _ in ends):.10g}",
        InputOptions.end: f"{max(last for _, last in ends):.10g}",
    }
    automatic[InputOptions.kinds] = ", ".join(dict.fromkeys(series.kind for series in data.sets))
    automatic[InputOptions.period] = next(
        (f"{series.period:g}" for series in data.sets if series.period), "none"
    )
    # Of several runs, the user chooses quantities and not single sets.
    listed = (
        list({series.measured: series for series in everything.sets}.values())
        if everything.has_runs
        else everything.sets
    )
    ticked = {everything.sets[index].measured for index in shown}
    if everything.has_runs:
        shown = [index for index, series in enumerate(listed) if series.measured in ticked]
    names = tuple(series.measured if everything.has_runs else series.name for series in listed)
    suggestions: dict[str, tuple[str, ...]] = dict.fromkeys(
        (LandscapeOptions.x, LandscapeOptions.y), tuple(map(to_plain, names[:200]))
    )
    if _source(context) is DATA_FILES:
        reading = load_reading(context, data_files(context)[0])
        automatic |= reading.automatic
        numeric = (column for column in reading.columns[:200] if column.role in ("x", "set", "counter"))
        suggestions |= {
            ReadingOptions.x_column: tuple(
                dict.fromkeys(column.name or str(column.number) for column in numeric)
            ),
            ReadingOptions.x_unit: ("fs", "ps", "ns", "µs"),
            ReadingOptions.encoding: _USUAL_ENCODINGS,
        }
    units = {series.unit for series in data.sets}
    return Outline(
        summary=_summary(data),
        study=everything.study,
        sets=names,
        colours=() if everything.has_runs else tuple(series.place for series in listed),
        shown=tuple(shown),
        kinds=tuple((series.kind, series.kind_reason) for series in listed),
        x_unit=data.x.unit,
        y_unit=next(iter(units)) if len(units) == 1 else "",
        latest=max(abs(float(time)) for pair in ends for time in pair),
        values_are_times=any(map(time_unit, units)),
        suggestions=suggestions,
        automatic=automatic,
        findings=data.findings,
    )


def _summary(data: Dataset) -> str:
    fewest, most = min(each.x.size for each in data.sets), max(each.x.size for each in data.sets)
    points = f"{fewest} to {most} points" if fewest < most else counted(most, "point")
    summary = f"{counted(len(data.sets), 'set')} of {points}"
    if data.study and data.has_runs:
        runs, every = len({(series.system, series.run) for series in data.sets}), len(data.study.all_runs)
        summary = f"{runs} of " * (runs < every) + f"{every} runs, {points}"
    steps = {quantity(dt, unit, 6) for dt, unit in {(each.dt, data.axis_of(each).unit) for each in data.sets}}
    if not all(series.ordered for series in data.sets):
        return f"{summary}, in no order"
    if most == 1 or len(steps) > 1:
        return summary
    return (
        f"{summary}, {'mostly ' * any(series.irregularity != '' for series in data.sets)}every {steps.pop()}"
    )
