"""Whether replicas agree and whether systems differ: the numbers, and the same in words."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations

import numpy as np

from eigenscope.base.findings import Finding
from eigenscope.base.labels import listed, number, quantity, to_precision_of, with_interval
from eigenscope.base.progress import interruptible
from eigenscope.framework.report import Headline
from eigenscope.framework.study import StudyOptions
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.numerics.comparison import (
    LEVEL,
    MeanOfRuns,
    holm,
    mean_of_means,
    runs_agree,
    welch_test,
)
from eigenscope.series.reporting.verdicts import Verdict, seem_steady

_MOST_PAIRED = 10  # more systems are compared with the first alone
_MANY_COMPARISONS = 3


@dataclass(frozen=True, kw_only=True)
class SystemMean(MeanOfRuns):
    name: str
    quantity: str
    unit: str
    consistent: bool | None  # whether its runs agree within their own errors; None if that cannot be told
    judged: tuple[tuple[Series, Verdict], ...] = field(repr=False)  # its runs
    colour: int

    @property
    def is_steady(self) -> bool:
        return seem_steady([verdict for _, verdict in self.judged])


@dataclass(frozen=True, kw_only=True)
class Difference:
    """b − a. What cannot be told is nan."""

    a: str
    b: str
    quantity: str
    unit: str
    difference: float
    error: float
    interval95: tuple[float, float]
    p: float
    p_holm: float  # allowing for the other comparisons that were made with it
    sentence: str


@dataclass(frozen=True)
class Comparison:
    systems: tuple[SystemMean, ...]
    differences: tuple[Difference, ...]
    findings: tuple[Finding, ...]


def comparison_of(data: Dataset, judged: Sequence[tuple[Series, Verdict]]) -> Comparison:
    groups: dict[str, dict[str, list[tuple[Series, Verdict]]]] = {}
    for series, verdict in judged:
        if verdict.is_run:
            groups.setdefault(series.measured, {}).setdefault(series.system, []).append((series, verdict))
    by_quantity = [
        sorted((_system_mean(data, runs) for runs in own.values()), key=lambda system: system.colour)
        for own in interruptible(groups.values())
    ]
    systems = tuple(system for own in by_quantity for system in own)
    pairs = [
        pair
        for own in by_quantity
        for pair in (combinations(own, 2) if len(own) <= _MOST_PAIRED else ((own[0], b) for b in own[1:]))
    ]
    tests = [welch_test(a, b, _period(a.judged + b.judged)) for a, b in pairs]
    p = np.array([test.p for test in tests])
    made = np.isfinite(p)
    raised = p.copy()
    raised[made] = holm(p[made])
    differences = tuple(
        Difference(
            a=a.name,
            b=b.name,
            quantity=a.quantity,
            unit=a.unit,
            difference=test.difference,
            error=math.hypot(a.error, b.error),
            interval95=test.interval95,
            p=test.p,
            p_holm=p_holm,
            sentence=_sentence(a, b, test.difference, test.p, p_holm),
        )
        for (a, b), test, p_holm in zip(pairs, tests, raised.tolist(), strict=True)
    )
    findings = list(_about_replicas(systems, named=len(groups) > 1))
    if (count := int(made.sum())) >= _MANY_COMPARISONS:
        text = (
            f"{count} comparisons are being made, and one in 20 comes out below p = 0.05 by chance. "
            "The adjusted p allows for that: quote it, unless you chose the comparison beforehand."
        )
        findings.append(Finding(text, "note"))
    if any(test.cautious for test in tests):
        text = (
            "The systems have very unequal numbers of runs, where the usual test is too bold. "
            "The system with fewer gives the degrees of freedom, which widens the interval."
        )
        findings.append(Finding(text, "note"))
    if crowded := next((own for own in by_quantity if len(own) > _MOST_PAIRED), None):
        findings.append(Finding(f"Each of so many systems is compared with {crowded[0].name} alone.", "note"))
    return Comparison(systems, differences, tuple(findings))


def _period(judged: Sequence[tuple[Series, Verdict]]) -> float | None:
    return next((series.period for series, _ in judged if series.period), None)


def _copies(judged: Sequence[tuple[Series, Verdict]]) -> tuple[Series, Series] | None:
    """Two runs with the same values, which are no replicas."""
    seen: dict[float, Series] = {}
    for series, verdict in judged:
        other = seen.setdefault(verdict.estimate.mean, series)
        if other is not series and verdict.estimate.deviation > 0 and np.array_equal(other.y, series.y):
            return other, series
    return None


def _system_mean(data: Dataset, judged: list[tuple[Series, Verdict]]) -> SystemMean:
    first, period, has_copies = judged[0][0], _period(judged), _copies(judged) is not None
    estimates = [replace(verdict.estimate, too_short=not verdict.has_error) for _, verdict in judged]
    mean = mean_of_means(np.array([each.mean for each in estimates]), period)
    return SystemMean(
        runs=mean.runs,
        mean=mean.mean,
        error=math.nan if has_copies else mean.error,
        name=first.system,
        quantity=first.measured,
        unit=first.unit,
        consistent=None if has_copies else runs_agree(estimates, period),
        judged=tuple(judged),
        colour=data.study.colour_of(first.system) if data.study else 0,
    )


def _sentence(a: SystemMean, b: SystemMean, difference: float, p: float, p_holm: float) -> str:
    if math.isnan(difference):
        return f"{a.name if math.isnan(a.mean) else b.name} has no mean. Compare the distributions instead."
    if single := [each.name for each in (a, b) if each.runs == 1]:
        return (
            f"With one run of {'each' if single[1:] else single[0]}, chance cannot be judged. Run replicas."
        )
    if math.isnan(p):
        return "The runs do not differ from each other, so chance cannot be judged."
    if p >= LEVEL:
        runs = f"{a.runs} runs each" if a.runs == b.runs else f"{a.runs} and {b.runs} runs"
        return f"{runs} cannot tell them apart. That does not make them equal; more runs narrow the interval."
    said = f"{b.name} is {'higher' if difference > 0 else 'lower'} than {a.name}"
    if p_holm >= LEVEL:
        return f"{said}, but among so many comparisons that may be chance."
    return f"{said}, by more than chance explains."


def _about_replicas(systems: Sequence[SystemMean], *, named: bool) -> Iterator[Finding]:
    def names(chosen: list[SystemMean]) -> str:
        return listed([f"{each.name} ({each.quantity})" if named else each.name for each in chosen])

    if copies := next(filter(None, (_copies(each.judged) for each in systems)), None):
        text = (
            f"{copies[0].name} and {copies[1].name} hold the same values, so they are no replicas, and their "
            "system gets no interval. Leave one out (-omit)."
        )
        yield Finding(text, option=StudyOptions.left_out)
    if apart := [each for each in systems if each.consistent is False]:
        yield Finding(
            f"The runs of {names(apart)} disagree beyond their own errors, so none has sampled enough. "
            "Quote the interval between runs, never the error of one run."
        )
    if spread := [each for each in systems if each.runs > 1 and math.isnan(each.mean)]:
        yield Finding(
            f"The angles of {names(spread)} are too spread out for a mean. Quote the distributions."
        )
    if few := list(dict.fromkeys(each.name for each in systems if each.runs == 2)):
        text = f"Two runs of {listed(few)} are too few to tell much: the interval rests on one difference."
        yield Finding(text, "note")


def _p_text(p: float) -> str:
    """Never rounded to the other side of the level."""
    if p < 1e-4:
        return "p < 0.0001"
    return f"p = {number(p, 3 if 0.0495 <= p < 0.0505 else 2)}"


def difference_headline(each: Difference, *, named: bool) -> Headline:
    """`named` says that there are several quantities."""
    if math.isnan(each.difference):
        value = "no difference to give"
    elif math.isnan(each.p):
        value = f"{quantity(each.difference, each.unit, 2)}, no p"
    else:
        value = f"{with_interval(each.difference, each.interval95, each.unit)}, {_p_text(each.p)}"
    return Headline(f"{each.quantity}, " * named + f"{each.b} − {each.a}", value, each.sentence)


def system_headline(each: SystemMean, *, named: bool) -> Headline:
    agreement = {
        True: "which agree",
        False: "which disagree",
        None: "agreement unknown",
    }
    headline = Headline(f"{each.quantity}, " * named + each.name, "no mean", f"{each.runs} runs", each.colour)
    if math.isnan(each.mean):
        return replace(headline, detail="the angle is too spread out")
    if not each.error > 0:
        scatter = each.judged[0][1].estimate.deviation
        why = "one run gives no interval" if each.runs == 1 else f"{each.runs} runs that do not differ"
        return replace(
            headline, value=f"{to_precision_of(each.mean, scatter)} {each.unit}".strip(), detail=why
        )
    detail = "not steady · " * (not each.is_steady) + f"{each.runs} runs, {agreement[each.consistent]}"
    return replace(headline, value=with_interval(each.mean, each.interval95, each.unit), detail=detail)


def comparison_headlines(comparison: Comparison) -> tuple[Headline, ...]:
    """The answer first: the differences, then the means that they come from."""
    named = len({each.quantity for each in comparison.systems}) > 1
    return (
        *(difference_headline(each, named=named) for each in comparison.differences),
        *(system_headline(each, named=named) for each in comparison.systems),
    )
