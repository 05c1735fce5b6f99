"""Warnings as data, so that the window, the command line and Python show the same ones."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from eigenscope.base.labels import listed, short_names

# New values by option. The key is open because mypy takes no mapping by `Option` for one by `str`.
Changes = Mapping[Any, object]
_FLAG = r"-[A-Za-z]\w*(?: [^,()]+)?"
FLAG_LIST = rf" ?\(({_FLAG}(?:, {_FLAG})*)\)"  # how a message names options: " (-b, -e)", " (-masses gmx)"
_NUMBER = re.compile(r"[-−+]?\d[\d.]*(?:e[-−+]?\d+)?")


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


def merged_findings(
    found: Iterable[tuple[str, Iterable[Finding]]], everything: str = "All sets"
) -> tuple[Finding, ...]:
    """One finding for each kind among the (set's name, its findings) in `found`, naming the sets.

    Findings are of a kind if they differ only in their numbers. If there is one set, it is not named, and
    `everything` stands for the names of them all.
    """
    found = list(found)
    found = list(zip(short_names([name for name, _ in found]), (each for _, each in found), strict=True))
    kinds: dict[tuple[str, str], list[tuple[str, Finding]]] = {}
    for name, findings in found:
        for finding in findings:
            kinds.setdefault((finding.level, _NUMBER.sub("#", finding.text)), []).append((name, finding))
    merged = []
    for (name, first), *others in kinds.values():
        other_names = [other for other, _ in others]
        if any(finding.text != first.text for _, finding in others):
            text = f"{name}: {first.text} Likewise {listed(other_names)}."
        elif len(found) == 1:
            text = first.text
        elif len(others) + 1 == len(found):
            text = f"{everything}: {first.text}"
        else:
            text = f"{listed([name, *other_names])}: {first.text}"
        merged.append(replace(first, text=text))
    return tuple(merged)
