"""One analysis on every set, where a set that is refused does not stop the others."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar, cast

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding, merged_findings
from eigenscope.base.parallel import map_chunks
from eigenscope.base.progress import NO_PROGRESS, Progress, interruptible
from eigenscope.series.dataset import Series
from eigenscope.series.options.inputs import InputOptions
from eigenscope.series.reporting.panels import by_panel

Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class PerSet(Generic[Result]):
    """The results for the sets that could be analysed, and the findings about all of them."""

    sets: tuple[Series, ...]
    results: tuple[Result, ...]
    findings: tuple[Finding, ...]

    def pairs(self, most: int | None = None) -> Iterator[tuple[Series, Result]]:
        return interruptible(zip(self.sets[:most], self.results[:most], strict=True))

    def by_panel(self) -> list["PerSet[Result]"]:
        results = dict(self.pairs())
        return [PerSet(group, tuple(map(results.__getitem__, group)), ()) for group in by_panel(self.sets)]


def analyse_each(
    sets: Sequence[Series],
    analyse: Callable[[Series], Result],
    progress: Progress = NO_PROGRESS,
    task: str = "Computing",
    *,
    of_runs: bool = False,
) -> PerSet[Result]:
    """`analyse` each set on the pool; its result has `findings`.

    A set that it refuses becomes a finding. If it refuses them all, the first refusal is raised.
    Findings `of_runs` judge the sampling, so a curve gets a warning of its own in their place.
    """

    def attempt(series: Series) -> Any:
        progress.check()
        try:
            return analyse(series)
        except InputError as refusal:
            return refusal

    outcomes = map_chunks(attempt, sets, progress, task)
    pairs = list(zip(sets, outcomes, strict=True))
    done = [(series, outcome) for series, outcome in pairs if not isinstance(outcome, InputError)]
    if not done:
        raise outcomes[0]

    def findings_of(series: Series, outcome: Any) -> Iterable[Finding]:
        if isinstance(outcome, InputError):
            return [Finding(f"Left out. {outcome}", option=outcome.option)]
        if of_runs and series.kind == "curve":
            text = (
                f"This is meant for time series, but the set is a curve, since {series.kind_reason} (-kind)."
            )
            return [Finding(text, option=InputOptions.kinds)]
        return cast(Iterable[Finding], outcome.findings)

    findings = merged_findings(
        (series.name, findings_of(series, each)) for series, each in interruptible(pairs)
    )
    return PerSet(tuple(series for series, _ in done), tuple(result for _, result in done), findings)
