"""Keeps the visible analysis up to date with the state and with the files."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError
from eigenscope.base.files import stamp
from eigenscope.base.progress import Progress
from eigenscope.base.traits import Trait
from eigenscope.figures.description import Figure
from eigenscope.figures.styling.figure import Parts
from eigenscope.figures.styling.style import Style
from eigenscope.framework.analysis import Context, Outline
from eigenscope.framework.document import Document
from eigenscope.framework.report import Report
from eigenscope.framework.shown import outline_with_report, shown_outline, shown_report
from eigenscope.framework.styled import styled_report
from eigenscope_gui.plots.drawing import Drawing, prepare
from eigenscope_gui.runtime.jobs import Jobs
from eigenscope_gui.runtime.state import State

_LANE = "analysis"
_FOLLOW_MILLISECONDS = 1000  # between checks of whether a followed file has changed


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of one run: a report or an error, and the outline of the inputs if they could be read."""

    document: Document
    outline: Outline | None = None
    unstyled: Report | None = None  # kept, so that a change of style computes nothing
    traits: Trait = Trait.NONE
    report: Report | None = None
    parts: Parts | None = None
    drawing: Drawing | None = None
    companions: tuple[Drawing, ...] = ()
    error: Exception | None = None


def compute(document: Document, cache: Cache, progress: Progress) -> Outcome:
    context = Context(document.settings, cache, progress)
    outcome = Outcome(document)
    # An input error is reported below if the analysis needs that input. The import preview works without.
    with suppress(InputError):
        outcome = replace(outcome, outline=shown_outline(document.tool, context))
    outcome = replace(outcome, traits=document.tool.traits_of(context))
    try:
        report = shown_report(document.tool, document.view, context)
    except InputError as error:
        return replace(outcome, error=error.with_traceback(None))
    if known := outcome.outline:
        outcome = replace(outcome, outline=outline_with_report(known, report))
    return restyle(replace(outcome, unstyled=report), document, progress)


def restyle(outcome: Outcome, document: Document, progress: Progress) -> Outcome:
    assert outcome.unstyled
    report, parts = styled_report(document, outcome.unstyled, zoomed=False)
    return replace(
        outcome,
        document=document,
        report=report,
        parts=parts,
        drawing=prepare(report.figure, progress) if report.figure else None,
        companions=tuple(prepare(figure, progress) for figure in report.companions),
    )


class AnalysisRunner(QObject):
    started = Signal()
    finished = Signal(object)  # an Outcome

    def __init__(self, state: State, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self.cache = Cache()
        self.outcome: Outcome | None = None
        self._state, self._jobs = state, jobs
        self._request: object = None
        self._computed: Outcome | None = None  # the answer to that request, in any style
        self._style: Style | None = None  # that was last asked for
        self._outcome_index = 0  # of its document in the project
        self._traits: dict[object, Trait] = {}  # the latest of each document
        self._seen: set[tuple[str, tuple[Path, ...], str]] = set()  # the tabs that have shown a result
        state.changed.connect(self._update)
        timer = QTimer(self, interval=_FOLLOW_MILLISECONDS)
        timer.timeout.connect(self._follow)
        timer.start()

    @property
    def figure(self) -> Figure | None:
        """The current figure, or None while a newer one is being computed."""
        drawing = self.outcome.drawing if self.outcome and not self.busy else None
        return drawing.figure if drawing else None

    def traits(self, document: Document) -> Trait:
        """As last found for its files, so that tabs and options stay in place while a result is awaited."""
        return self._traits.get((document.tool.key, document.main_files), Trait.NONE)

    def seen(self, document: Document) -> set[str]:
        """The keys of the analyses that were looked at. Of a saved project, its zooms and styles tell."""
        own = {view for *key, view in self._seen if key == [document.tool.key, document.main_files]}
        return {*(own or [document.view]), *document.framings, *document.style.figures}

    @property
    def is_of_visible_tab(self) -> bool:
        """Whether `outcome` is of the current document and tab, if perhaps for earlier options."""
        now, then = self._state.document, self.outcome.document if self.outcome else None
        if now is None or then is None or self._outcome_index != self._state.project.current:
            return False
        return (now.tool.key, now.view, now.main_files) == (then.tool.key, then.view, then.main_files)

    @property
    def busy(self) -> bool:
        return self._jobs.running(_LANE)

    def refresh(self) -> None:
        self._request = None
        self._update()

    def _follow(self) -> None:
        if self._state.document and self._state.document.follow and not self.busy:
            self._update()

    def _update(self) -> None:
        document = self._state.document
        if document is None:
            self._jobs.drop(_LANE)
            self._request = self._computed = self.outcome = None
            return
        settings = document.settings.only(*document.analysis.options, *document.tool.inputs)
        stamps = tuple(map(stamp, settings.paths()))
        request = (self._state.project.current, document.tool.key, document.view, settings, stamps)
        if request != self._request:
            self._request, self._computed = request, None
            self._start(document, "Computing", partial(compute, document, self.cache))
        else:
            self._restyle()

    def _restyle(self) -> bool:
        """Start on it if the style has changed. A computation is not interrupted for that."""
        document, computed = self._state.document, self._computed
        if not (document and computed and computed.unstyled) or document.style == self._style:
            return False
        self._start(document, "Drawing", partial(restyle, computed, document))
        return True

    def _start(self, document: Document, task: str, work: Callable[[Progress], Outcome]) -> None:
        self._style = document.style
        self._jobs.start(
            _LANE, task, work, self._finish, lambda error: self._finish(Outcome(document, error=error))
        )
        self.started.emit()

    def _finish(self, outcome: Outcome) -> None:
        if outcome.traits:
            self._traits[outcome.document.tool.key, outcome.document.main_files] = outcome.traits
        if outcome.unstyled:
            self._computed, document = outcome, outcome.document
            self._seen.add((document.tool.key, document.main_files, document.view))
        if not self._restyle():
            self.outcome, self._outcome_index = outcome, self._state.project.current
            self.finished.emit(outcome)
