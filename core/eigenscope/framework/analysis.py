"""How an analysis presents itself to the window and the command line."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

from eigenscope.base.cache import Cache
from eigenscope.base.executor import results_of
from eigenscope.base.files import stamp
from eigenscope.base.findings import Changes, Finding
from eigenscope.base.options import Groups, Option, Options, Settings, declared
from eigenscope.base.progress import NO_PROGRESS, Progress, stopping_with
from eigenscope.base.specs import Real, Spec
from eigenscope.base.times import Time, TimeScale
from eigenscope.base.traits import Trait
from eigenscope.figures.units import in_time_unit
from eigenscope.framework.report import Report
from eigenscope.framework.study import Study

Item = TypeVar("Item")
Value = TypeVar("Value")
Purpose = Literal[
    "Means and errors",
    "Distributions",
    "Dynamics",
    "Fits",
    "Hydrogen bonds",
    "Frames",
    "Motions",
    "Convergence",
    "Other",
]
PURPOSES = get_args(Purpose)


@dataclass(frozen=True)
class Source:
    """Where analyses get their data, if they work on more than one kind: data files, or projections."""

    options: Groups  # all that `load` depends on
    load: Callable[["Context"], Any]


@dataclass(frozen=True)
class Context:
    """All that a computation may use: the settings, which name its files, and what was computed before."""

    settings: Settings
    cache: Cache = field(default_factory=Cache)
    progress: Progress = NO_PROGRESS
    source: Source | None = None  # the tool's
    executor: Executor | None = None  # the caller's, for the work on each run
    held: Mapping[Path, object] = field(default_factory=dict)  # what Python gave in place of molecular files

    def __post_init__(self) -> None:
        if self.executor is not None:  # its workers may be in another folder
            object.__setattr__(self, "settings", self.settings.with_paths(Path.absolute))

    def __reduce__(self) -> tuple[Callable[[], "Context"], tuple[()]]:
        """What was computed, and who listens or works, stay in this process."""
        return partial(Context, self.settings, source=self.source, held=self.held), ()

    def for_worker(self) -> "Context":
        """One that hands out no work: in a pool of threads, that could wait for itself."""
        return replace(self, executor=None)

    def map(self, work: Callable[["Context", Item], Value], items: Iterable[Item]) -> Iterator[Value]:
        """`work` on each run or file, in order, through the executor if there is one."""
        tasks = [partial(work, self.for_worker(), item) for item in items]
        return results_of(tasks, self.executor, self.progress)

    def changed(self, changes: Changes) -> "Context":
        return replace(self, settings=self.settings.changed(changes))

    def remember(self, name: Hashable, groups: Groups, compute: Callable[["Context"], Value]) -> Value:
        """`compute`, run once for these values of `groups` and these contents of their files.

        It sees every other option at its default, so what is kept cannot depend on anything but its key.
        """
        settings = self.settings.only(*groups)
        key = (name, tuple(group.key for group in groups), settings, tuple(map(stamp, settings.paths())))
        with stopping_with(self.progress):
            return self.cache.get(key, lambda: compute(replace(self, settings=settings)))


@dataclass(frozen=True)
class Output:
    """The flag that asks for an analysis. It takes an optional file name if there is a `usual_name`."""

    flag: str
    help: str
    usual_name: str | None = None
    suffixes: tuple[str, ...] = ()  # those allowed besides that of the usual name


@dataclass(frozen=True, kw_only=True)
class Method:
    formulas: tuple[str, ...]  # in matplotlib's mathtext, without dollar signs
    reading: str  # a few sentences on how to read the plot
    sentence: str  # for the methods section of a report
    papers: tuple[str, ...] = ()


_NAMED_BY_KEY = (Output("", ""),)


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """All that makes a tab, its output on the command line and its section of the manual."""

    key: str  # stored in project files, so it never changes
    title: str  # the tab's name
    options: Groups  # its own; the tool's input options apply too
    run: Callable[[Context], Report]
    method: Method
    outputs: tuple[Output, ...] = _NAMED_BY_KEY  # the first gives its figure; () keeps it to the window
    question: str = ""  # what it answers, in a student's words
    words: tuple[str, ...] = ()  # what else a user may search for: "error bar"
    purpose: Purpose = "Other"  # its heading under More
    needs: Trait = Trait.NONE  # without which it only refuses, or says nothing
    # The data for which it is among the first tabs, each with its rank there.
    ranks: Mapping[Trait, int] = field(default_factory=dict, compare=False)
    # Whether options, whole groups or (option, choice) pairs act here, if `needs` and `only_for` cannot tell.
    acts: Callable[[Settings, Trait], Mapping[Any, bool]] = lambda _settings, _traits: {}

    def __post_init__(self) -> None:
        if self.outputs is _NAMED_BY_KEY:
            output = Output(f"-{self.key}", f"Write the data of {self.title}.", f"{self.key}.xvg", (".csv",))
            object.__setattr__(self, "outputs", (output,))

    def rank(self, traits: Trait) -> int | None:
        """None if it is not among the first tabs for such data."""
        return min((rank for each, rank in self.ranks.items() if each | self.needs in traits), default=None)

    @property
    def file_stem(self) -> str:
        return self.title.lower().replace(" ", "-")


@dataclass(frozen=True, kw_only=True)
class Outline:
    """What the docks show about a document's inputs, whichever analysis is visible."""

    summary: str  # "2 sets of 10001 points, every 10 ps"
    study: Study | None = None  # the systems and runs, if the tool has `StudyOptions`
    sets: tuple[str, ...] = ()  # every set's name, chosen or not; of several runs, every quantity's
    colours: tuple[int, ...] = ()  # of `sets`; empty if colours stand for systems
    shown: tuple[int, ...] = ()  # the indices of the chosen sets
    kinds: tuple[tuple[str, str], ...] = ()  # of `sets`, each with its reason, which may be empty
    x_unit: str = ""
    y_unit: str = ""
    latest: float = 0.0  # the largest size of x in the files, from which the natural unit of time follows
    values_are_times: bool = False
    times: TimeScale = field(default_factory=TimeScale)  # from `shown_outline`
    suggestions: Mapping[Any, tuple[str, ...]] = field(default_factory=dict)  # for `Text` options, by key
    automatic: Mapping[Any, str] = field(default_factory=dict)  # what "auto" came to, by key
    findings: tuple[Finding, ...] = ()

    def spec_of(self, option: Option[Any]) -> Spec:
        """As a field shows it: with the unit of these data, and a time in the document's unit."""
        spec = option.spec
        if not isinstance(spec, Real):
            return spec
        unit = spec.unit
        for mark, known in (("{x}", self.x_unit), ("{y}", self.y_unit)):
            unit = "" if mark in unit and not known else unit.replace(mark, known)
        return self.times.spec(option, replace(spec, unit=unit))

    def automatic_of(self, option: Option[Any]) -> str:
        """What "auto" came to, as the field of `spec_of` would show it."""
        found, spec = self.automatic.get(option, ""), self.spec_of(option)
        with suppress(ValueError):
            return spec.text(float(found)) if isinstance(spec, Time) else found
        return found


NO_OUTLINE = Outline(summary="")  # before the files are read, or if they cannot be


@dataclass(frozen=True, kw_only=True)
class Tool:
    """A kind of document, with the analyses that it offers."""

    key: str
    inputs: Groups  # the options that every analysis depends on
    main_files: tuple[str, ...]  # the first of these options that is set names the document
    describe: Callable[[Context], Outline]
    analyses: tuple[Analysis, ...]
    source: Source | None = None
    title: str = ""  # tells its document from another on the same files
    traits: Callable[[Context], Trait] = lambda _context: Trait.TIME_AXIS  # never raises `InputError`

    @property
    def options(self) -> Groups:
        own = (group for analysis in self.analyses for group in analysis.options)
        return tuple(dict.fromkeys((*self.inputs, *own)))

    def analysis(self, key: str) -> Analysis:
        return {analysis.key: analysis for analysis in self.analyses}[key]

    @property
    def outputs(self) -> tuple[Output, ...]:
        return tuple(output for analysis in self.analyses for output in analysis.outputs)

    def traits_of(self, context: Context) -> Trait:
        return self.traits(replace(context, source=self.source))

    def suited(self, traits: Trait) -> tuple[Analysis, ...]:
        """The first analysis, and then those that are made for data with these `traits_of`."""
        first, *others = self.analyses
        ranks = {each.key: rank for each in others if (rank := each.rank(traits)) is not None}
        return first, *map(self.analysis, sorted(ranks, key=ranks.__getitem__))

    def outline(self, context: Context) -> Outline:
        return replace(context, source=self.source).remember(
            (self.key, "outline"), self.inputs, self.describe
        )

    def report(self, key: str, context: Context) -> Report:
        analysis, context = self.analysis(key), replace(context, source=self.source)
        report = context.remember((self.key, key), (*analysis.options, *self.inputs), analysis.run)
        unit = next(map(context.settings.value, time_unit_options(*analysis.options, *self.inputs)), None)
        if unit is None:
            return report
        figure = report.figure and in_time_unit(report.figure, unit)
        return replace(
            report, figure=figure, companions=tuple(in_time_unit(each, unit) for each in report.companions)
        )


def time_unit_options(*groups: type[Options]) -> list[Option[str | None]]:
    """Series and eigenvectors each have their own."""
    return [each for each in declared(*groups) if each.spec.flag == "-tu"]
