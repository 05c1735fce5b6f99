"""File names as a Unix shell expands them. Windows' shells leave that to the program, as does pasting."""

import glob
import os
import re
from collections.abc import Iterable
from pathlib import Path

_BRACES = re.compile(r"\{(?:(\d{1,4})\.\.(\d{1,4})|([^{}]*,[^{}]*))\}")


def expanded(names: Iterable[str], folder: Path = Path()) -> list[str]:
    """With ~, *, ?, [1-3] and {a,b} resolved in `folder`. A name that exists, or matches nothing, stays."""
    return [match for name in names for match in _matches(name, folder)]


def with_home(name: str) -> str:
    return os.path.expanduser(name)  # noqa: PTH111 (pathlib's raises for "~backup.xvg")


def _matches(name: str, folder: Path) -> list[str]:
    if os.path.lexists(folder / name):
        return [name]
    if braces := _BRACES.search(name):
        first, last, listed = braces.groups()
        parts = listed.split(",") if listed else _numbers(first, last)
        return expanded((name[: braces.start()] + part + name[braces.end() :] for part in parts), folder)
    name = with_home(name)
    # The brackets may be part of a folder's name.
    for pattern in (name, name.replace("[", "[[]")):
        if found := glob.glob(pattern, root_dir=folder):  # noqa: PTH207 (pathlib's takes hidden files too)
            return sorted(found)
    return [name]


def _numbers(first: str, last: str) -> list[str]:
    step = 1 if int(first) <= int(last) else -1
    width = len(first) if first.startswith("0") else 0
    return [str(number).zfill(width) for number in range(int(first), int(last) + step, step)]
