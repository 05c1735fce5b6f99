"""The first view of a data file: the sets against x, each with its mean and the error of that mean."""

from eigenscope.analysis import Analysis, Context, Method, Output
from eigenscope.figures.description import Axis, Curve, Figure, Layer, Panel, RangeHandle, Rule
from eigenscope.labels import number, quantity, to_precision_of, with_error
from eigenscope.report import Headline, Report
from eigenscope.series.inputs import load_series
from eigenscope.series.uncertainty import estimate_mean


def _report(context: Context) -> Report:
    dataset, whole = load_series(context), load_series(context, whole=True)
    handle = RangeHandle(
        "Range",
        ("input.begin", "input.end"),
        (min(float(s.x.min()) for s in dataset.sets), max(float(s.x.max()) for s in dataset.sets)),
        (min(float(s.x.min()) for s in whole.sets), max(float(s.x.max()) for s in whole.sets)),
    )
    layers: dict[str, list[Layer]] = {}
    headlines = []
    for series in dataset.sets:
        estimate = estimate_mean(series.y, series.dt)
        layers.setdefault(series.unit, []).extend(
            (
                Curve(
                    series.x,
                    series.y,
                    series.name,
                    series.place,
                    style="line" if series.ordered else "points",
                ),
                Rule("y", estimate.mean, colour=series.place),
            )
        )
        low, high = (to_precision_of(edge, estimate.error) for edge in estimate.interval95)
        value = with_error(estimate.mean, estimate.error, series.unit)
        detail = (
            f"95 %: {low} to {high} · {estimate.independent_samples:.0f} independent samples · "
            f"τ = {quantity(estimate.correlation_time, dataset.x.unit, 2)}"
        )
        if estimate.too_short:
            value, detail = f"≈ {number(estimate.mean, 3)} {series.unit}", "too short for an error"
        headlines.append(Headline(series.name, value, detail, series.place))
    panels = tuple(
        Panel(dataset.x, Axis(dataset.y_name, unit), tuple(each), handles=(handle,))
        for unit, each in layers.items()
    )
    return Report(figure=Figure(dataset.title, panels), headlines=tuple(headlines))


ANALYSIS = Analysis(
    key="overview",
    title="Series",
    options=(),
    run=_report,
    method=Method(
        formulas=(r"\mathrm{error} = \sigma \sqrt{2\tau / T}",),
        reading="Quote the mean with its standard error.",
        sentence="Standard errors of means were corrected for time correlation.",
    ),
    outputs=(Output("-report", "Write each set's mean, error and sampling checks as JSON.", "report.json"),),
)
