"""Several sets together: averages, comparisons and free energies."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from functools import partial

from numpy.typing import ArrayLike

from eigenscope import results
from eigenscope.api.arguments import public
from eigenscope.api.sets import SeriesLike, SetsLike, as_dataset, as_study, listed_sets, one_set, together
from eigenscope.base.errors import InputError
from eigenscope.base.executor import results_of
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.figures.description import Axis, Figure, Heatmap, Panel
from eigenscope.framework.report import Report
from eigenscope.framework.study import StudyOptions
from eigenscope.results.result import in_words
from eigenscope.results.tab import Tab
from eigenscope.series.analyses.average import average_groups
from eigenscope.series.analyses.compare import comparison_report
from eigenscope.series.dataset import Dataset
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics import average as averages
from eigenscope.series.numerics import free_energy, replicas
from eigenscope.series.options.statistics import AverageOptions
from eigenscope.series.options.study import LandscapeOptions
from eigenscope.series.reporting import landscapes as surfaces
from eigenscope.series.reporting.comparison import comparison_of
from eigenscope.series.reporting.temperature import temperature_of
from eigenscope.series.reporting.verdicts import judge

Range = tuple[float, float]


@public(averages.average)
def average(sets: SetsLike, *, error_bars: str = "none", progress: Progress = NO_PROGRESS) -> results.Average:
    """The mean of the sets of a `Dataset`, a DataFrame or a list. Sets with times are matched by them."""
    data = sets if isinstance(sets, Dataset) else together(listed_sets(sets, "sets"))
    tab = Tab.on_sets("average", data, {AverageOptions.error_bars: error_bars}, progress)
    options = tab.context.settings[AverageOptions]
    (group, *others), _ = average_groups(load_series(tab.context, any_x=True), options, progress)
    if others:
        raise InputError(
            f"{group.sets[0].name} and {others[0].sets[0].name} differ in unit, quantity or system, so they "
            "have no average. Choose like sets, as with data.select('RMSD', system='wt')."
        )
    return results.Average._of(group.average, tab, x=group.x)


@public(replicas.average_runs)
def average_runs(sets: SetsLike) -> results.RunAverage:
    """Replicas as a mean with a band: `average_runs(data.select("RMSD", system="wt"))`, or of a list."""
    tables = listed_sets(sets, "sets")
    data, given = together(tables), [table.sets[0] for table in tables]
    # Only a study knows systems and quantities; those of a single file are guesses from its name.
    is_study = all(each.origin is not None and each.origin.has_runs for each in given)
    if is_study and len({(each.system, each.quantity) for each in given}) > 1:
        raise InputError(
            "A mean of runs needs sets of one system and one quantity. Choose them with .select()."
        )
    found = replicas.average_runs(data.sets)
    names = [each.run for each in given] if is_study else data.names
    options = StudyOptions(
        systems=(given[0].system if is_study else "Mean",) * len(given),
        runs=tuple(names) if len(set(names)) == len(names) else None,
    )
    name = given[0].measured if is_study or len({each.name for each in given}) == 1 else "Value"
    study = as_study([replace(data, sets=(replace(each, name=name),)) for each in data], options)
    tab = Tab.on_sets("overview", replace(study, findings=data.findings))
    return results.RunAverage._of(found, tab, in_words(tab.report(), *found.findings))


@public()
def compare_systems(
    data: Dataset, *, executor: Executor | None = None, progress: Progress = NO_PROGRESS
) -> results.Comparison:
    """Each system's mean of each quantity in `data`, and the differences between systems.

    `data` is from `measure` or `read_data`, which also makes a study of DataFrames.
    A system's mean is that of its runs' means, with Student's interval. Two systems are compared by Welch's
    test on those means. With one run there is no interval and no p. Curves have no mean, and are passed over.
    Each set is judged through `executor`, such as a Dask client, if there is one.
    """
    tab = Tab.on_sets("compare", data, progress=progress)
    data, heard = tab.data, progress if executor is None else NO_PROGRESS
    tasks = [partial(judge, replace(data, sets=(series,)), series, heard) for series in data]
    judged = list(zip(data, results_of(tasks, executor, progress), strict=True))
    report = comparison_report(data, judged)
    return results.Comparison._of(comparison_of(data, judged), tab, report)


@public(surfaces.landscapes)
def landscapes(
    data: SetsLike,
    x: str | int | None = None,
    y: str | int | None = None,
    *,
    bins: int | None = None,
    smoothing: float = 0.0,
    temperature: float | None = None,
) -> tuple[results.Landscape, ...]:
    """A surface for each system of a `Dataset`, or one for a DataFrame. `plot` draws them side by side."""
    changes = {
        LandscapeOptions.x: None if x is None else str(x),
        LandscapeOptions.y: None if y is None else str(y),
        LandscapeOptions.style: "energy",
        LandscapeOptions.bins: bins,
        LandscapeOptions.smoothing: smoothing,
        LandscapeOptions.temperature: temperature,
    }
    tab = Tab.on_sets("landscape", as_dataset(data, "data"), changes)
    found = surfaces.landscapes(tab.data, x, y, bins=bins, smoothing=smoothing, temperature=temperature)
    report = tab.report()
    return tuple(
        results.Landscape._of(each, tab, replace(report, headlines=report.headlines[index : index + 1]))
        for index, each in enumerate(found)
    )


@public(free_energy.free_energy_surface)
def free_energy_surface(
    x: SeriesLike,
    y: SeriesLike,
    *,
    bins: int | None = None,
    smoothing: float = 0.0,
    temperature: float | None = None,
    ranges: tuple[Range | None, Range | None] = (None, None),
    periodic: tuple[bool, bool] = (False, False),
    weights: ArrayLike | None = None,
) -> results.FreeEnergySurface:
    """The free energy over two sets of one run: `Series`, pandas Series or arrays.

    Sets with times are matched by them, and angles wrap, unless `ranges`, `periodic` or `weights` are given.
    The `temperature` is the run's if the sets know it, else 298.15 K.
    """
    data = together([one_set(x, name="x"), one_set(y)])
    if ranges == (None, None) and not any(periodic) and weights is None:
        (whole,) = landscapes(data, 1, 2, bins=bins, smoothing=smoothing, temperature=temperature)
        return results.FreeEnergySurface._of(whole.surface, whole._tab, Report(findings=whole.findings))
    found = free_energy.free_energy_surface(
        *(series.y for series in data),
        bins=bins,
        smoothing=smoothing,
        temperature=temperature_of(data, "", None)[0] if temperature is None else temperature,
        ranges=ranges,
        periodic=periodic,
        weights=weights,
    )
    across, up = (Axis(series.name, series.unit) for series in data)
    heatmap = Heatmap(found.x, found.y, found.free_energy, Axis("Free energy", "kJ/mol"))
    return results.FreeEnergySurface._of(
        found, None, None, Figure("Free energy", (Panel(across, up, (heatmap,)),))
    )
