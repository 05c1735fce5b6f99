"""What all results share."""

from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self, dataclass_transform

from eigenscope.base.briefs import attributes, brief
from eigenscope.base.findings import Finding
from eigenscope.figures.description import Figure
from eigenscope.framework.report import Headline, Report
from eigenscope.results.tab import Tab

_MOST_HEADLINES = 4


@dataclass_transform(kw_only_default=True, frozen_default=True, eq_default=False)
@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Result:
    """The base of all results. They are frozen dataclasses, can be pickled, and keep what `plot` needs.

    findings: what the window says about the same data, each a `Finding`
    warnings: those of them that are not mere notes
    """

    findings: tuple[Finding, ...] = ()

    # Set by `_of` on each result. They are no fields, so that `dataclasses.asdict` gives the numbers alone.
    _tab: ClassVar[Tab | None] = None
    _figure: ClassVar[Figure | None] = None
    _headlines: ClassVar[tuple[Headline, ...]] = ()

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, eq=False, kw_only=True, repr=False)(cls)

    @classmethod
    def _of(
        cls,
        numbers: Any,
        tab: Tab | None,
        report: Report | None = None,
        figure: Figure | None = None,
        /,
        **changes: Any,
    ) -> Self:
        """The frozen `numbers` of a numerical function, with what `tab` says about them.

        A `report` takes the place of the tab's words, and a `figure` that of its figure.
        """
        if report is None:
            report = tab.report() if tab else Report(findings=numbers.findings)
        values = {each.name: getattr(numbers, each.name) for each in fields(numbers)} if numbers else {}
        findings = tab.findings(report) if tab else report.findings
        result = cls(**values | changes | {"findings": findings})
        vars(result).update(_tab=tab and tab.at_rest(), _figure=figure, _headlines=report.headlines)
        return result

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return tuple(each for each in self.findings if each.level == "warning")

    def __repr__(self) -> str:
        answers = (
            f"{each.name}: {each.value}" + f" ({each.detail})" * bool(each.detail)
            for each in self._headlines[:_MOST_HEADLINES]
        )
        public = (each.name for each in fields(self) if each.repr and each.name[0] != "_")
        values = {name: getattr(self, name) for name in public if name != "findings"}
        return brief(type(self).__name__, [*answers, attributes(values)], self.findings)


def in_words(report: Report, *findings: Finding) -> Report:
    """With more findings, which come first."""
    return replace(report, findings=(*findings, *report.findings))
