"""The overlaps of more than two runs: a matrix, and whether systems differ more than replicas do."""

from itertools import combinations_with_replacement

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import listed, quantity
from eigenscope.figures.description import Axis, Figure, Heatmap, Panel, Rule
from eigenscope.framework.report import Headline, Report, Table
from eigenscope.modes.loading.comparing.run_overlaps import RunOverlaps
from eigenscope.modes.loading.files.run_list import by_system
from eigenscope.modes.numerics.replicas import SystemContrast
from eigenscope.modes.options.analyses import PairOptions
from eigenscope.modes.reporting.vectors import number_list, range_in_use, run_key

LOW_RMSIP = 0.7  # the subspaces then overlap by less than half, since 0.7² ≈ ½
_SIGNIFICANT = 0.05


def matrix_report(result: RunOverlaps) -> Report:
    vectors = f"PC{'s' * (len(result.numbers) > 1)} {number_list(result.numbers)}"
    off_diagonal = result.rmsip[~np.eye(len(result.runs), dtype=np.bool_)]
    # The diagonal is 1 by definition, and would take most of the colours.
    shown = np.where(np.eye(len(result.runs)), np.nan, result.rmsip)
    worst = sorted(divmod(int(np.argmin(result.rmsip)), len(result.runs)))
    return Report(
        figure=Figure(
            "Overlap between runs",
            (_panel(result, shown, Axis("Subspace overlap", "RMSIP")),),
            subtitle=f"{vectors}; {run_key(result.runs)}",
        ),
        companions=(Figure("Average structures", (_panel(result, result.rmsd, Axis("RMSD", "nm")),)),),
        headlines=_headlines(result, off_diagonal, vectors),
        tables=(_system_table(result), _run_table(result)),
        findings=(*_verdicts(result), *result.findings),
        actions=(Action("Compare the least alike", {PairOptions.runs: [place + 1 for place in worst]}),),
        automatic=range_in_use(result.numbers),
    )


def _panel(result: RunOverlaps, values: Floats, scale: Axis) -> Panel:
    numbers, axis = np.arange(1.0, len(result.runs) + 1), Axis("Run", whole_numbers=True)
    systems = [run.system for run in result.runs]
    borders = [at + 0.5 for at in range(1, len(systems)) if systems[at] != systems[at - 1]]
    if len(borders) == len(systems) - 1:
        borders = []
    rules = (*(Rule("x", at) for at in borders), *(Rule("y", at) for at in borders))
    return Panel(axis, axis, (Heatmap(numbers, numbers, values, scale), *rules))


def _headlines(result: RunOverlaps, overlaps: Floats, vectors: str) -> tuple[Headline, ...]:
    motions, averages = result.motions, result.averages
    if motions is None or averages is None:
        distances = result.rmsd[np.triu_indices(len(result.runs), 1)]
        return (
            Headline(
                "Subspace overlap, RMSIP",
                f"{overlaps.mean():.3f}",
                f"{overlaps.min():.3f} to {overlaps.max():.3f}, {vectors}",
            ),
            Headline(
                "RMSD of the averages", quantity(float(distances.mean()), "nm"), "the mean of all pairs"
            ),
        )
    return (
        Headline(
            "Overlap between systems (RMSIP)",
            f"{1 - motions.between:.3f}",
            f"{1 - motions.within:.3f} between replicas, p = {motions.p:.2g}",
        ),
        Headline(
            "RMSD of the averages between systems",
            quantity(averages.between, "nm"),
            f"{quantity(averages.within, 'nm')} between replicas, p = {averages.p:.2g}",
        ),
    )


def _verdicts(result: RunOverlaps) -> list[Finding]:
    findings = []
    systems = by_system(result.runs)
    if result.motions and result.averages:
        findings += [
            _verdict(result.motions, "directions of motion"),
            _verdict(result.averages, "average structures"),
        ]
    elif len(systems) > 1:
        text = "With one run of each system, nothing shows whether they differ more than replicas would."
        findings.append(Finding(text, "note"))
    if min(result.numbers) == 1 and len(result.numbers) > 1:
        low = [name for name, own in systems.items() if own[1:] and _mean(result.rmsip, own, own) < LOW_RMSIP]
        if low:
            text = (
                f"The replicas of {listed(low)} differ: their mean overlap is below {LOW_RMSIP}. The motions "
                "are not converged."
            )
            findings.append(Finding(text))
        elif len(systems) == 1:
            text = (
                "The replicas do not grossly differ. That is no proof of convergence: all may miss a state."
            )
            findings.append(Finding(text, "note"))
    return findings


def _verdict(contrast: SystemContrast, subject: str) -> Finding:
    if contrast.p <= _SIGNIFICANT:
        text = f"In their {subject} the systems differ more than their replicas do (p = {contrast.p:.2g})."
    elif contrast.p <= contrast.least_p and contrast.between > contrast.within:
        text = (
            f"In their {subject} the systems differ more than any other grouping of these runs, but so "
            f"few runs do that by chance (p = {contrast.p:.2g}). Four runs of each could confirm it."
        )
    else:
        text = (
            f"In their {subject} the systems differ no more than chance allows for such replicas "
            f"(p = {contrast.p:.2g})."
        )
    return Finding(text, "note")


def _mean(matrix: Floats, rows: list[int], columns: list[int]) -> float:
    return float(np.mean([matrix[row, column] for row in rows for column in columns if row != column]))


def _system_table(result: RunOverlaps) -> Table:
    rows = tuple(
        (
            f"{name}, its replicas" if name == other_name else f"{name} and {other_name}",
            _mean(result.rmsip, own, other),
            _mean(result.rmsd, own, other),
        )
        for (name, own), (other_name, other) in combinations_with_replacement(
            by_system(result.runs).items(), 2
        )
        if name != other_name or own[1:]
    )
    return Table("Means over pairs of runs", ("Runs", "Overlap (RMSIP)", "RMSD of the averages (nm)"), rows)


def _run_table(result: RunOverlaps) -> Table:
    rows = tuple(
        (f"{number} {run.label}", *(round(value, 3) for value in row))
        for number, (run, row) in enumerate(zip(result.runs, result.rmsip.tolist(), strict=True), 1)
    )
    return Table(
        "Subspace overlap, RMSIP", ("Run", *(str(number) for number in range(1, len(rows) + 1))), rows
    )
