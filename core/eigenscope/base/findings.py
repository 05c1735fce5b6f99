"""Warnings as data, so that the window, the command line and Python show the same ones."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

# New values by option. The key is open because mypy takes no mapping by `Option` for one by `str`.
Changes = Mapping[Any, object]


@dataclass(frozen=True)
class Action:
    """A step that the window offers as a button. It is never taken by itself."""

    label: str
    changes: Changes = field(default_factory=dict, hash=False)
    analysis: str | None = None  # key of the analysis to show afterwards
    tool: str | None = None  # if set, a new document of this tool opens with the changed settings


@dataclass(frozen=True)
class Finding:
    """Something the user should know about a result, in a sentence that says what to do.

    `text` is that sentence, and `level` is "warning" or "note".
    """

    text: str
    level: Literal["note", "warning"] = "warning"
    option: str | None = field(default=None, repr=False)  # key of the option that it concerns
    action: Action | None = field(default=None, repr=False)

    def __str__(self) -> str:
        return self.text
