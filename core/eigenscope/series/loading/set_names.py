"""Finding the sets that the user means by their numbers or names."""

import difflib
import re
from collections.abc import Callable, Sequence

from eigenscope.base.errors import InputError
from eigenscope.base.labels import to_plain
from eigenscope.base.options import find_option
from eigenscope.series.dataset import Series

_MOST_SUGGESTED = 6


def find_sets(sets: Sequence[Series], members: Sequence[int | str], option: str) -> list[int]:
    """The indices of the `members`, in their order and each once. A refusal names `option`."""
    found: list[int] = []
    for member in members:
        if isinstance(member, str):
            found += _named(sets, member, option)
        elif member <= len(sets):
            found.append(member - 1)
        else:
            count = "is only 1 set" if len(sets) == 1 else f"are only {len(sets)} sets"
            highest = max(each for each in members if isinstance(each, int))
            raise InputError(f"{_subject(option)} asks for set {highest}, but there {count}.", option=option)
    return list(dict.fromkeys(found))


def _named(sets: Sequence[Series], wanted: str, option: str) -> list[int]:
    """As written, else as gmx energy takes names ("kinetic-en"). In an overlay, it is that of every file."""
    own = [series.name.removeprefix(f"{series.file}: ") for series in sets]
    spellings: tuple[Callable[[str], bool], ...] = (
        lambda name: name == wanted,
        lambda name: _simplified(name) == _simplified(wanted),
        lambda name: _simplified(name).startswith(_simplified(wanted) or "\n"),
    )
    for fits in spellings:
        for names in ([series.name for series in sets], own):
            found = [index for index, name in enumerate(names) if fits(name)]
            if len({names[index] for index in found}) == 1:
                return found
        if found:
            text = f"{_subject(option)}: “{wanted}” could be {_some([own[index] for index in found])}."
            raise InputError(text, option=option)
    close = difflib.get_close_matches(wanted, list(dict.fromkeys(own)), _MOST_SUGGESTED)
    advice = f"Did you mean {_some(close)}?" if close else f"Choose {_some(own)}."
    raise InputError(f"{_subject(option)}: no set is named “{wanted}”. {advice}", option=option)


def _simplified(name: str) -> str:
    return re.sub(r"[\s._-]+", "", to_plain(name).casefold())


def _some(names: list[str]) -> str:
    *others, last = [
        *list(dict.fromkeys(names))[:_MOST_SUGGESTED],
        *["another"] * (len(set(names)) > _MOST_SUGGESTED),
    ]
    return f"{', '.join(others)} or {last}" if others else last


def _subject(option: str) -> str:
    spec = find_option(option).spec
    return f"{spec.label} ({spec.flag})"
