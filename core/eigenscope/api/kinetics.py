"""The kinetics of hydrogen bonds."""

from __future__ import annotations

from typing import Any

from numpy.typing import ArrayLike

from eigenscope import results
from eigenscope.api.arguments import public
from eigenscope.api.sets import SeriesLike, SetsLike, as_dataset, curve, has_axis, together
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.base.thermal import ROOM_TEMPERATURE
from eigenscope.framework.report import Report
from eigenscope.results.tab import Tab
from eigenscope.series.analyses.ballistic import ballistic_of
from eigenscope.series.analyses.geminate import recombination_of
from eigenscope.series.analyses.luzar import kinetics_of, kinetics_report
from eigenscope.series.numerics.kinetics import ballistic as ballistic_fit
from eigenscope.series.numerics.kinetics import geminate as geminate_fit
from eigenscope.series.numerics.kinetics import luzar as luzar_fit
from eigenscope.series.numerics.kinetics.correlations import falls_from_one
from eigenscope.series.options.kinetics import USUAL_DURATION, BallisticOptions, GeminateOptions, LuzarOptions
from eigenscope.series.reporting.hydrogen_bonds import picoseconds_per_unit, sets_in_picoseconds


@public(luzar_fit.luzar)
def luzar(
    time: SetsLike,
    c: SeriesLike | None = None,
    n: SeriesLike | None = None,
    *,
    flux: ArrayLike | None = None,
    c_error: ArrayLike | None = None,
    n_error: ArrayLike | None = None,
    flux_error: ArrayLike | None = None,
    temperature: float = ROOM_TEMPERATURE,
    begin: float = 1.0,
    end: float | None = None,
    smooth_from: float | None = None,
) -> results.Kinetics:
    """Rates from three arrays, or from the whole file of gmx hbond -ac: `luzar(read_data("hbac.xvg"))`."""
    changes = {
        LuzarOptions.temperature: temperature,
        LuzarOptions.begin: begin,
        LuzarOptions.end: end,
        LuzarOptions.smooth_from: smooth_from,
    }
    extras: dict[str, Any] = {"flux": flux, "c_error": c_error, "n_error": n_error, "flux_error": flux_error}
    if c is None and n is None and has_axis(time) and all(each is None for each in extras.values()):
        tab = Tab.on_sets("luzar", as_dataset(time, "time"), changes)
        return results.Kinetics._of(kinetics_of(tab.context), tab)
    if c is None or n is None:
        raise InputError("Give time, c and n, or only the data that read_data has read.")
    tab = Tab.on_sets("luzar", together([curve(time, c), curve(time, n)]), changes)
    bonded, nearby = tab.data
    times = bonded.x * picoseconds_per_unit(tab.context)
    found = luzar_fit.luzar(times, bonded.y, nearby.y, **extras, **vars(tab.context.settings[LuzarOptions]))
    report = kinetics_report(found, tab.context.settings[LuzarOptions], bonded, nearby)
    return results.Kinetics._of(found, tab, report, report.figure)


@public(ballistic_fit.ballistic)
def ballistic(
    time: SeriesLike,
    c: SeriesLike | None = None,
    *,
    duration: float | None = USUAL_DURATION,
    exponentials: int = 4,
    steepest: bool = False,
    progress: Progress = NO_PROGRESS,
) -> results.Ballistic:
    """For two arrays, or one `Series` or pandas Series, whose unit of time is allowed for."""
    changes = {
        BallisticOptions.duration: duration,
        BallisticOptions.exponentials: exponentials,
        BallisticOptions.steepest: steepest,
    }
    tab = Tab.on_sets("ballistic", curve(time, c), changes, progress)
    found = ballistic_of(tab.context, sets_in_picoseconds(tab.context)[0])
    return results.Ballistic._of(found, tab, _report_if_refused(tab, found.findings))


@public(geminate_fit.geminate)
def geminate(
    time: SeriesLike,
    c: SeriesLike | None = None,
    *,
    begin: float = 1.0,
    end: float | None = 60.0,
    diffusion: float = 5e-5,
    radius: float = 0.35,
    fit_diffusion: bool = False,
    remove_ballistic: bool = False,
    shared_noise: bool = False,
    progress: Progress = NO_PROGRESS,
) -> results.Geminate:
    """For two arrays, or one `Series` or pandas Series. The window starts with `remove_ballistic` on."""
    changes = {
        GeminateOptions.begin: begin,
        GeminateOptions.end: end,
        GeminateOptions.diffusion: diffusion,
        GeminateOptions.radius: radius,
        GeminateOptions.fit_diffusion: fit_diffusion,
        GeminateOptions.remove_ballistic: remove_ballistic,
    }
    tab = Tab.on_sets("geminate", curve(time, c, shared_noise=shared_noise), changes, progress)
    found = recombination_of(tab.context, sets_in_picoseconds(tab.context)[0])
    return results.Geminate._of(found.fit, tab, _report_if_refused(tab, found.findings))


def _report_if_refused(tab: Tab, findings: tuple[Finding, ...]) -> Report | None:
    """The tabs take only functions that fall from 1. A caller may have reasons to fit another."""
    if falls_from_one(tab.series.y):
        return None
    text = "This does not fall from 1, as a hydrogen-bond correlation function does."
    return Report(findings=(Finding(text), *findings))
