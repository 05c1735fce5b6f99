"""A tab of the window, opened on data in memory: the source of a result's findings and of its figure."""

from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from eigenscope.base.cache import Cache
from eigenscope.base.findings import Changes, Finding
from eigenscope.base.options import Settings
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.frames import Trajectory
from eigenscope.framework.analysis import Context, Source, Tool
from eigenscope.framework.report import Report
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.options.analyses import AtomAxisOptions
from eigenscope.modes.options.inputs import AtomOptions, FileOptions, SecondRunOptions
from eigenscope.molecules.structure import Structure
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.options.inputs import InputOptions
from eigenscope.workspace.registry import TOOLS


@dataclass(frozen=True, eq=False)
class Tab:
    tool_key: str
    key: str
    context: Context

    @classmethod
    def on_sets(
        cls, key: str, data: Dataset, changes: Changes | None = None, progress: Progress = NO_PROGRESS
    ) -> "Tab":
        """A tab of time series. Options start as in the window."""
        settings = window_settings("series").changed(changes or {})
        return cls("series", key, Context(settings, progress=progress, source=source_of(data)))

    @classmethod
    def on_vectors(
        cls,
        key: str,
        vectors: Eigenvectors,
        atoms: Structure | None = None,
        frames: Trajectory | None = None,
        second: Eigenvectors | None = None,
    ) -> "Tab":
        """A tab of eigenvectors. `atoms` and `frames` are of the vectors' atoms alone, and whole."""
        if atoms and vectors.kind != "normal":  # the average of normal modes may need the box
            atoms = replace(atoms, box=np.zeros((3, 3)))
        files: dict[str, tuple[str, object]] = {
            FileOptions.vectors: ("first", vectors),
            FileOptions.structure: ("the structure", atoms),
            FileOptions.trajectory: ("the frames", frames),
            SecondRunOptions.vectors: ("second", second),
        }
        values: dict[str, object] = {key: held_path(name) for key, (name, each) in files.items() if each}
        if atoms:
            values |= {
                AtomOptions.group: "System",
                AtomOptions.fit_group: "System" if vectors.reference is not None else None,
            }
            values[AtomAxisOptions.against] = None if np.any(atoms.elements != "") else "atom"
        held = {held_path(name): each for name, each in files.values() if each}
        return cls("modes", key, Context(window_settings("modes").changed(values), held=held))

    @property
    def tool(self) -> Tool:
        return replace(TOOLS[self.tool_key], source=self.context.source)

    @property
    def data(self) -> Dataset:
        """The sets of a tab of time series, with angles as they were given."""
        return load_series(self.context, wrapped=True, any_x=True)

    @property
    def series(self) -> Series:
        return self.data.sets[0]

    def changed(self, changes: Changes, key: str | None = None) -> "Tab":
        return replace(self, key=key or self.key, context=self.context.changed(changes))

    def watched(self, progress: Progress) -> "Tab":
        return replace(self, context=replace(self.context, progress=progress))

    def at_rest(self) -> "Tab":
        """For keeping. What was computed is dropped, unless it took a pass over trajectories."""
        kept = self.context.cache if self.tool_key == "pca" else Cache()
        return replace(self, context=replace(self.context, cache=kept, progress=NO_PROGRESS))

    def report(self) -> Report:
        return self.tool.report(self.key, self.context)

    def findings(self, report: Report) -> tuple[Finding, ...]:
        """As the window lists them: those about the sets, then those of the `report`."""
        about_input = self.data.findings if self.context.source else ()
        return tuple({each.text: each for each in (*about_input, *report.findings)}.values())


@cache
def window_settings(tool_key: str) -> Settings:
    return Settings.for_window(TOOLS[tool_key].options)


def source_of(data: Dataset) -> Source:
    # Loading says this again, of those angles that are still there.
    findings = tuple(each for each in data.findings if each.option != InputOptions.kinds)
    return Source((), partial(_given, replace(data, findings=findings)))


def held_path(*names: str) -> Path:
    """What stands in the options for an object of `Context.held`."""
    return Path("/", "in memory", *names).absolute()


def _given(data: Dataset, _context: Context) -> Dataset:
    return data
