"""The Projections tab: each projection against time (-proj)."""

from dataclasses import replace

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Action
from eigenscope.base.labels import with_unit
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Curve, Figure, Layer, Panel, RangeHandle
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Cell, Report, Table
from eigenscope.modes.loading.files.stages import has_vector_file
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.loading.projections import Projections, load_projections
from eigenscope.modes.options.analyses import ColourOptions, PickOptions
from eigenscope.modes.options.inputs import FrameOptions, VectorOptions
from eigenscope.modes.reporting.picking import TIME, Pickable, report_with_pick, time_curve, time_picker
from eigenscope.modes.reporting.run_colours import Colouring, colouring_of
from eigenscope.modes.reporting.vectors import (
    AMADEI_1993,
    MOST_PANELS,
    chosen_numbers,
    panel_findings,
    projection_axis,
    range_in_use,
)
from eigenscope.series.reporting.panels import left_out_shades

_RANGE = (FrameOptions.begin, FrameOptions.end)
_NOISE = 1e-5  # of the deviation: a smaller mean is the rounding of single precision


def _report(context: Context) -> Report:
    return report_with_pick(context, "projections", (ColourOptions,), _unpicked, companions=False)


def _unpicked(context: Context) -> Pickable:
    numbers, findings = chosen_numbers(context)
    vectors = leading_vectors(context, numbers)
    projections = load_projections(context, numbers[:MOST_PANELS])
    edges = float(projections.times.min()), float(projections.times.max())
    handles = (RangeHandle("Frames", _RANGE, edges, projections.time_bounds),)
    x, whole = TIME, None
    is_cut = any(context.settings.value(key) is not None for key in _RANGE)
    shades = left_out_shades(handles[0]) if is_cut else ()
    if is_cut:
        if not has_vector_file(context):  # the other frames would give other vectors
            x = replace(TIME, limits=projections.time_bounds)
        else:
            whole = load_projections(context.changed(dict.fromkeys(_RANGE)), projections.numbers)
    colouring, several = colouring_of(context, projections), len(projections.runs) > 1
    panels = tuple(
        Panel(
            x,
            projection_axis(vectors, number),
            (*shades, *_layers(projections, whole, column, colouring)),
            handles=handles,
            picker=time_picker(projections, column),
        )
        for column, number in enumerate(projections.numbers)
    )
    rows: tuple[tuple[Cell, ...], ...] = tuple(
        (vectors.name(number) + f", {run.label}" * several, *_summary(values[span]))
        for number, values in zip(projections.numbers, projections.values.T, strict=True)
        for run, span in zip(projections.runs, projections.spans, strict=True)
    )
    columns = (with_unit(name, projections.unit) for name in ("Mean", "Deviation", "Lowest", "Highest"))
    report = Report(
        figure=Figure("Projections", panels),
        tables=(Table("Projections", ("Vector", *columns), rows),),
        findings=(*findings, *projections.findings, *panel_findings(len(numbers))),
        actions=(Action("Analyse as time series", tool="projections"), *colouring.actions),
        automatic=range_in_use(numbers) | colouring.in_use,
    )
    return Pickable(report, projections)


def _summary(values: Floats) -> tuple[float, ...]:
    """The mean, deviation and range. On the run that made the vectors, the mean is 0 but for rounding."""
    mean, deviation = float(values.mean()), float(values.std())
    mean = mean if abs(mean) > _NOISE * deviation else 0.0
    return mean, deviation, float(values.min()), float(values.max())


def _layers(
    chosen: Projections, whole: Projections | None, column: int, colouring: Colouring
) -> tuple[Layer, ...]:
    """One run has the colour of the vector, and several those of their systems, or their own."""

    def curves(projections: Projections) -> list[Curve]:
        if len(projections.runs) == 1:
            return [time_curve(projections, column)]
        return [
            replace(time_curve(projections, column, group.places, group.name), colour=group.colour)
            for group in colouring.groups
        ]

    left_out = [replace(curve, style="faint") for curve in curves(whole)] if whole else []
    return (*left_out, *curves(chosen))


ANALYSIS = Analysis(
    key="projections",
    title="Projections",
    options=(VectorOptions, FrameOptions, ColourOptions, PickOptions),
    run=_report,
    question="How does the run move along each vector?",
    words=("principal components", "PC", "time series"),
    purpose="Frames",
    needs=Trait.FRAMES,
    ranks={Trait.NONE: 1},
    method=Method(
        formulas=(
            r"p_k(t) = \sum_i w_i \, \mathbf{v}_{ki} \cdot \left(\mathbf{x}_i(t) - \bar{\mathbf{x}}_i\right)",
            r"w_i = 1,\ \sqrt{m_i}\ \mathrm{if\ mass\ weighted,}\ m_i\ \mathrm{for\ normal\ modes}",
        ),
        reading=(
            "A projection says how far each fitted frame lies from the average along one vector. A motion "
            "that is well sampled goes back and forth many times; a single step or a slow swing has been "
            "seen only once. On the run that made the vectors, the mean is 0 and the variance is the "
            "eigenvalue. The sign of a vector is arbitrary."
        ),
        sentence="Each frame was superimposed on the reference structure and projected on the eigenvectors.",
        papers=(AMADEI_1993,),
    ),
    outputs=(Output("-proj", "Write the projections of the trajectory on the chosen vectors.", "proj.xvg"),),
)
