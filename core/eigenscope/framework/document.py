"""One entry of the window's Data dock. Undo, the project file and the equivalent command all come from it."""

import os
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from eigenscope.base.findings import Changes
from eigenscope.base.options import Settings
from eigenscope.figures.framing import Framing
from eigenscope.figures.styling.style import Style
from eigenscope.framework.analysis import Analysis, Tool


@dataclass(frozen=True)
class Document:
    tool: Tool
    settings: Settings
    view: str  # key of the visible analysis
    note: str = ""  # what to look at, for an example
    framings: Mapping[str, Framing] = field(default_factory=dict)  # by analysis key
    follow: bool = False  # read the files again whenever they change
    style: Style = field(default_factory=Style)

    @classmethod
    def new(cls, tool: Tool, values: Changes, view: str = "", note: str = "") -> "Document":
        """With every option that is not in `values` where the window starts it."""
        settings = Settings.for_window(tool.options).changed(values).only(*tool.options)
        return cls(tool, settings, view or tool.analyses[0].key, note)

    @classmethod
    def showing(cls, tool: Tool, settings: Settings, flags: Collection[str]) -> "Document":
        """What a command with these output `flags` computes; the first one decides the view."""
        asked = [
            analysis
            for flag in flags
            for analysis in tool.analyses
            if any(output.flag == flag for output in analysis.outputs)
        ]
        groups = (*tool.inputs, *(group for analysis in asked for group in analysis.options))
        rest = Settings.for_window(group for group in tool.options if group not in groups)
        values = rest.values() | settings.only(*tool.options).values()
        return cls(tool, Settings(values), (asked or tool.analyses)[0].key)

    @property
    def analysis(self) -> Analysis:
        return self.tool.analysis(self.view)

    @property
    def framing(self) -> Framing:
        return self.framings.get(self.view, Framing())

    @property
    def main_files(self) -> tuple[Path, ...]:
        """What the document is about: its data files, else its eigenvectors, else its trajectory."""
        return next(filter(None, map(self.settings.paths, self.tool.main_files)), ())

    @property
    def folder(self) -> Path | None:
        """The one that holds all of `main_files`."""
        try:
            return Path(os.path.commonpath({path.parent.absolute() for path in self.main_files}))
        except ValueError:  # no file, or several drives
            return None

    @property
    def title(self) -> str:
        first, *others = [path.name for path in self.main_files] or ["No file"]
        name = f"{first} + {len(others)} more" if others else first
        if len({path.parent for path in self.main_files}) > 1 and (folder := self.folder):
            name = folder.name or name
            if self.tool.key == "pca":  # the folder's data files have its name too
                return f"Components, {name}"
        return f"{self.tool.title}, {name}" if self.tool.title else name

    def with_paths(self, convert: Callable[[Path], Path]) -> "Document":
        return replace(self, settings=self.settings.with_paths(convert))

    def framed(self, framing: Framing) -> "Document":
        return replace(self, framings={**self.framings, self.view: framing})

    def changed(self, changes: Changes) -> "Document":
        """Other files are other data, so what was typed for the old ones does not stay."""
        changed = replace(self, settings=self.settings.changed(changes))
        is_other = self.main_files and set(self.main_files).isdisjoint(changed.settings.paths())
        return replace(changed, style=Style()) if is_other else changed
