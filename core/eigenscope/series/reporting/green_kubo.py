"""The Green-Kubo integral of autocorrelation functions, in words and as a table."""

from collections.abc import Sequence
from typing import NamedTuple

from eigenscope.base.findings import Finding, merged_findings
from eigenscope.base.labels import with_error
from eigenscope.base.parallel import map_chunks
from eigenscope.base.units import unit_power, unit_product
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.correlation.function import Autocorrelation
from eigenscope.series.numerics.correlation.transport import Coefficient
from eigenscope.series.options.correlation import AutocorrelationOptions
from eigenscope.series.reporting.fits import MOST_HEADLINES
from eigenscope.series.reporting.per_set import PerSet
from eigenscope.series.reporting.verdict_text import verdicts_on
from eigenscope.series.reporting.verdicts import unit_of_x

_MOST_SETS = 100  # as in the Series tab, whose checks each needs
_NOT_STEADY = Coefficient(refusal="the range is not steady. See the Series tab (-ee)")


class GreenKubo(NamedTuple):
    series: Series
    found: Coefficient
    unit: str

    @property
    def headline(self) -> Headline:
        series, found = self.series, self.found
        if found.refusal:
            return Headline(series.name, "No Green-Kubo integral", found.reason, series.place)
        value = f"∫C dt = {with_error(found.value, found.error, self.unit)}"
        return Headline(series.name, value, "for Green-Kubo: all lags, about the mean", series.place)


def green_kubo_integrals(context: Context, curves: PerSet[Autocorrelation]) -> list[GreenKubo]:
    """Of the first of `curves` that are those of fluxes."""
    data, options = load_series(context, wrapped=True), context.settings[AutocorrelationOptions]
    originals = {series.place: series for series in data.sets}
    pairs = [
        pair for pair in curves.pairs(_most_sets(context)) if pair[1].is_of_flux and pair[0].kind != "curve"
    ]
    is_average = options.combine and len(data.sets) > 1
    if not pairs or (is_average and len({(each.unit, each.kind) for each in data.sets}) > 1):
        return []
    sets = [series for series, _ in pairs]
    found = map_chunks(lambda pair: pair[1].transport, pairs, context.progress, "Integrating")
    if not is_average:
        judged = zip(found, verdicts_on(context, sets), strict=True)
        found = [each if verdict.is_steady else _NOT_STEADY for each, verdict in judged]

    def unit(series: Series) -> str:
        square, time = unit_power(originals[series.place].unit, "²"), unit_of_x(data)
        return f"{square}·{time}" if square and time else unit_product(square, time)

    return [GreenKubo(series, each, unit(series)) for series, each in zip(sets, found, strict=True)]


def refusals(integrals: Sequence[GreenKubo]) -> tuple[Finding, ...]:
    return merged_findings(
        (series.name, each.findings("Green-Kubo integral")) for series, each, _ in integrals
    )


def green_kubo_report(context: Context, curves: PerSet[Autocorrelation]) -> Report:
    """The table is always there. Headlines and warnings are for those who turn off the normalisation."""
    if not (integrals := green_kubo_integrals(context, curves)):
        return Report()
    rows = tuple(
        (series.name, unit, each.reason or each.value, each.error) for series, each, unit in integrals
    )
    most = _most_sets(context)
    title = "Green-Kubo integral" + f" of the first {most} sets" * (len(curves.sets) > most)
    tables = (Table(title, ("Set", "Unit", "Not normalised", "Standard error"), rows),)
    if context.settings[AutocorrelationOptions].normalize:
        return Report(tables=tables)
    headlines = tuple(each.headline for each in integrals)
    return Report(headlines=headlines, tables=tables, findings=refusals(integrals))


def _most_sets(context: Context) -> int:
    return MOST_HEADLINES if context.settings[AutocorrelationOptions].normalize else _MOST_SETS
