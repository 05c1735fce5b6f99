"""The Spectrum tab: the eigenvalues and their shares, or the frequencies of normal modes."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.labels import quantity, with_unit
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Axis, Curve, Figure, Panel
from eigenscope.framework.analysis import Analysis, Context, Method, Output
from eigenscope.framework.report import Export, Headline, Report, Table
from eigenscope.modes.eigenvectors import SPEED_OF_LIGHT, Eigenvectors, wavenumbers
from eigenscope.modes.loading.files.stages import has_vector_file
from eigenscope.modes.loading.inputs import leading_vectors, load_vectors
from eigenscope.modes.options.analyses import SpectrumOptions, ThermalOptions
from eigenscope.modes.options.inputs import RIGID_MODES, FileOptions
from eigenscope.modes.reporting.exports import (
    WRITTEN_STRUCTURES,
    export,
    nmd_export,
    write_average,
    write_eigenvalues,
    write_vectors,
)
from eigenscope.modes.reporting.vectors import (
    AMADEI_1993,
    MOST_ROWS,
    WHOLE,
    percent,
    principal_components_action,
    vector_names,
    vector_noun,
)

_MOST_MARKERS = 100  # more run together into a line
_HEADLINES = 3
_MOST_OF_THE_VARIANCE = 90  # %
_NEARLY_FREE = 0.5  # of the lowest vibration's frequency: a rigid-body mode must be slower


def spectrum_curve(
    vectors: Eigenvectors, values: Floats, count: int | None, name: str = "", colour: int = 0
) -> Curve:
    """The first `count` of `values`, which has one for each eigenvalue."""
    x = vectors.spectrum_numbers[:count].astype(np.float64)
    is_sparse = x.size <= _MOST_MARKERS
    return Curve(x, values[:count], name, colour, style="joined points" if is_sparse else "line")


def _report(context: Context) -> Report:
    count = context.settings[SpectrumOptions].count
    vectors = load_vectors(context) if count is None else leading_vectors(context, [count])
    report = (_frequencies if vectors.kind == "normal" else _variances)(vectors, count)
    findings = (*_incomplete_findings(context, vectors), *report.findings)
    shown = np.isin(vectors.numbers, vectors.spectrum_numbers[:count]) & ~vectors.rigid
    exports = () if has_vector_file(context) else _covariance_exports(context)
    if shown.any():
        exports = (*exports, nmd_export(context, vectors.numbers[shown].tolist()))
    return replace(report, findings=findings, exports=exports)


def _incomplete_findings(context: Context, vectors: Eigenvectors) -> tuple[Finding, ...]:
    if not has_vector_file(context):
        return vectors.findings
    if vectors.kind == "normal" or vectors.total_variance:
        return ()
    text = (
        f"Only {vectors.spectrum.size} of the {3 * vectors.atom_count} eigenvalues are known, so no share of "
        "the variance can be given. Choose a file with all of them (-eig), or compute them from the "
        "trajectory."
    )
    anew = principal_components_action(
        context, "Compute them", "spectrum", weighted=vectors.kind == "weighted"
    )
    return (Finding(text, "note", FileOptions.eigenvalues, anew),)


def _figure(title: str, vectors: Eigenvectors, *plots: tuple[Axis, Curve]) -> Figure:
    x = Axis(vector_noun(vectors), whole_numbers=True)
    shown, known = plots[0][1].x.size, vectors.spectrum.size
    panels = tuple(Panel(x, y, (curve,)) for y, curve in plots)
    if vectors.total_variance and vectors.spectrum.sum() < WHOLE * vectors.total_variance:
        return Figure(title, panels, subtitle=f"the first {shown}")
    return Figure(title, panels, subtitle=f"the first {shown} of {known}" if shown < known else "")


def _variances(vectors: Eigenvectors, count: int | None) -> Report:
    values, total, unit = vectors.spectrum, vectors.total_variance, vectors.eigenvalue_unit
    numbers = vectors.spectrum_numbers.tolist()
    sums = np.cumsum(np.maximum(values, 0))
    columns = {"Vector": vectors.spectrum_numbers, with_unit("Eigenvalue", unit): values}
    details = [""] * _HEADLINES
    if total:
        sums = np.minimum(100 * sums / total, 100)
        cumulative = Axis("Cumulative variance", "%", limits=(0.0, 104.0))
        columns["Share (%)"] = 100 * values / total
        details = [f"{percent(value / total)} of the variance" for value in values[:_HEADLINES]]
        needed = min(int(np.searchsorted(sums, _MOST_OF_THE_VARIANCE)), len(numbers) - 1)
        detail = f"{percent(sums[needed] / 100)} of it in {vector_names(vectors, numbers[: needed + 1])}"
        summary = Headline("Total variance", quantity(total, unit, 4), detail)
    else:
        cumulative = Axis("Cumulative variance", unit)
        detail = f"of {len(numbers)} eigenvalues; the total is not known"
        summary = Headline("Sum", quantity(float(sums[-1]), unit, 4), detail)
    columns[with_unit("Cumulative", cumulative.unit)] = sums
    leading = (
        Headline(vectors.name(each), quantity(value, unit, 4), detail)
        for each, value, detail in zip(numbers, values.tolist(), details, strict=False)
    )
    return Report(
        figure=_figure(
            "Eigenvalues",
            vectors,
            (Axis("Eigenvalue", unit), spectrum_curve(vectors, values, count)),
            (cumulative, spectrum_curve(vectors, sums, count)),
        ),
        headlines=(*leading, summary),
        tables=(_table("Eigenvalues", columns, count),),
    )


def _frequencies(vectors: Eigenvectors, count: int | None) -> Report:
    numbers, frequencies = vectors.spectrum_numbers, wavenumbers(vectors.spectrum)
    internal = numbers > RIGID_MODES
    vibrating = np.flatnonzero(internal & (frequencies > 0))
    headlines = tuple(
        Headline(
            vectors.name(numbers[index]),
            quantity(frequencies[index], "cm⁻¹", 4),
            f"period {quantity(1 / (SPEED_OF_LIGHT * frequencies[index]), 'ps')}",
        )
        for index in vibrating[:_HEADLINES]
    )
    non_vibrating = np.abs(frequencies[~internal | (frequencies <= 0)])
    findings: tuple[Finding, ...] = ()
    slowest = frequencies[vibrating].min(initial=np.inf)
    if np.any(internal & (frequencies <= 0)) or np.any(non_vibrating > _NEARLY_FREE * slowest):
        text = (
            "At a minimum, six frequencies are near 0 and none is imaginary (drawn negative); here they "
            f"reach {quantity(non_vibrating.max(), 'cm⁻¹')}. Minimise further, in double precision."
        )
        findings = (Finding(text),)
    columns = {"Mode": numbers, "Frequency (cm⁻¹)": frequencies, "Eigenvalue (ps⁻²)": vectors.spectrum}
    plot = (Axis("Frequency", "cm⁻¹"), spectrum_curve(vectors, frequencies, count))
    return Report(
        figure=_figure("Normal-mode frequencies", vectors, plot),
        headlines=headlines,
        tables=(_table("Frequencies", columns, count),),
        findings=findings,
    )


def _table(title: str, columns: Mapping[str, NDArray[np.number]], count: int | None) -> Table:
    rows = zip(*(values[:count][:MOST_ROWS].tolist() for values in columns.values()), strict=True)
    return Table(title, tuple(columns), tuple(rows))


def _covariance_exports(context: Context) -> tuple[Export, ...]:
    return (
        export(context, "Save eigenvectors…", "eigenvec.trr", (".trr",), write_vectors),
        export(context, "Save eigenvalues…", "eigenval.xvg", (".xvg",), write_eigenvalues),
        export(context, "Save average…", "average.pdb", WRITTEN_STRUCTURES, write_average),
    )


ANALYSIS = Analysis(
    key="spectrum",
    title="Spectrum",
    options=(SpectrumOptions, ThermalOptions),
    run=_report,
    question="How much of the motion does each vector hold?",
    words=("eigenvalues", "scree plot", "variance", "frequencies"),
    purpose="Motions",
    acts=lambda _, traits: {ThermalOptions: Trait.NORMAL_MODES in traits},
    method=Method(
        formulas=(
            r"C = \langle (\mathbf{x} - \bar{\mathbf{x}})(\mathbf{x} - \bar{\mathbf{x}})^T \rangle, \quad "
            r"C \mathbf{v}_k = \lambda_k \mathbf{v}_k",
            r"\mathrm{cumulative}_n = \sum_{k \leq n} \lambda_k \, / \, \mathrm{tr}\, C",
            r"\mathrm{normal\ modes:}\ \tilde{\nu}_k = \sqrt{\lambda_k} \, / \, 2 \pi c",
        ),
        reading=(
            "An eigenvalue is the variance of the motion along its vector. A few vectors usually hold most "
            "of it, but so they do for random diffusion: check the cosine content and compare the halves "
            "before interpreting them. Vectors with nearly equal eigenvalues mix freely. For normal modes "
            "the plot shows frequencies, of which the first six belong to translation and rotation."
        ),
        sentence="The modes were ranked by their eigenvalues.",
        papers=(AMADEI_1993,),
    ),
    outputs=(
        Output(
            "-spectrum",
            "Write the eigenvalues and their sums, or the frequencies.",
            "spectrum.xvg",
            (".csv",),
        ),
        Output("-nmd", "Write the modes for VMD's Normal Mode Wizard.", "modes.nmd"),
    ),
)
