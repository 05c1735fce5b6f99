"""Finding the sets that the user means by their numbers or names."""

import difflib
import re
from collections.abc import Callable, Sequence

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.labels import to_plain
from eigenscope.base.options import find_option
from eigenscope.series.dataset import Series

USUAL = "usual"  # stands for the terms that people look at first
_USUAL_TERMS = re.compile(r"potential|poteng|eptot|temp(erature)?|press(ure)?|density", re.IGNORECASE)
_MINIMISED_TERMS = re.compile(r"energy|toteng|e_pair", re.IGNORECASE)  # where there is no usual term
_MOST_USUAL = 12  # quantities: three runs in a log, of four terms each
_MOST_SUGGESTED = 6


def find_sets(sets: Sequence[Series], members: Sequence[int | str], option: str) -> list[int]:
    """The indices of the `members`, in their order and each once. A refusal names `option`."""
    found: list[int] = []
    for member in members:
        if member == USUAL and all(series.name != USUAL for series in sets):
            found += _usual(sets)
        elif isinstance(member, str):
            found += _named(sets, member, option)
        elif member <= len(sets):
            found.append(member - 1)
        else:
            count = "is only 1 set" if len(sets) == 1 else f"are only {len(sets)} sets"
            highest = max(each for each in members if isinstance(each, int))
            raise InputError(f"{_subject(option)} asks for set {highest}, but there {count}.", option=option)
    return list(dict.fromkeys(found))


def _usual(sets: Sequence[Series]) -> list[int]:
    """Potential, temperature, pressure and density: of the last runs of dynamics, and only if they vary."""
    for terms in (_USUAL_TERMS, _MINIMISED_TERMS):
        found = [index for index, each in enumerate(sets) if terms.fullmatch(_term(each)) and np.ptp(each.y)]
        if found:
            found = [index for index in found if sets[index].kind != "curve"] or found
            return _of_quantities(sets, list(dict.fromkeys(sets[at].measured for at in found))[-_MOST_USUAL:])
    return _of_quantities(sets, list(dict.fromkeys(each.measured for each in sets))[:_MOST_USUAL])


def _of_quantities(sets: Sequence[Series], names: list[str]) -> list[int]:
    return [index for index, each in enumerate(sets) if each.measured in names]


def _term(series: Series) -> str:
    """The name without its file, run or section."""
    return series.name.rpartition(": ")[2]


def _named(sets: Sequence[Series], wanted: str, option: str) -> list[int]:
    """As written, else as gmx energy takes names ("kinetic-en"). A term is found in every file and run."""
    own = [series.measured for series in sets]
    by_file = [f"{series.file}: {series.measured}" for series in sets]
    spellings: tuple[Callable[[str], bool], ...] = (
        lambda name: name == wanted,
        lambda name: _simplified(name) == _simplified(wanted),
        lambda name: _simplified(name).startswith(_simplified(wanted) or "\n"),
    )
    candidates: list[str] = []
    for fits in spellings:
        for names in (own, [series.name for series in sets], list(map(_term, sets)), by_file):
            found = [index for index, name in enumerate(names) if fits(name)]
            if len({names[index] for index in found}) == 1:
                return found
            candidates = candidates or [names[index] for index in found]
        if candidates:
            raise InputError(f"{_subject(option)}: “{wanted}” could be {_some(candidates)}.", option=option)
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
