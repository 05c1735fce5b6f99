"""The user's names for sets and systems, in the texts that a tab has made of the old ones."""

import re
from collections.abc import Iterable

from eigenscope.figures.look import Owner, system_key
from eigenscope.figures.styling.sets import Subject
from eigenscope.figures.styling.style import Style

# A name may be an ordinary word too, such as "open". So it is replaced only where a list of names has one.
_BEFORE = r"^|[,:;−×] |\(|\d–\d+ |\b(?:and|against|in|of|than|Likewise) "
_AFTER_IN_A_NAME = r"(?![\w.^-])(?!/\S*\.[a-z])"  # the latter would be a file
_RUN = r"/(?!\S*\.[a-z])"
_VERBS = "is|are|differ|disagree|share|hold"  # that findings put after a name
_AFTER_IN_A_SENTENCE = rf"(?=$|[,.:;)](?!\w)| \(| (?:and|{_VERBS})\b|{_RUN})"


class Renamer:
    """Called, it renames a text that is made of names, such as "wt/rep1: RMSD" or "mut − wt"."""

    def __init__(self, style: Style, subjects: Iterable[Subject]) -> None:
        known = {each.name: style.look(each.key).name for each in subjects if isinstance(each.colour, Owner)}
        prefix = system_key("")  # a system may be named where it has no colour, as over a panel
        systems = {
            key.removeprefix(prefix): look.name
            for key, look in style.looks.items()
            if key.startswith(prefix) and look.name
        }
        self._names = {old: new for old, new in (known | systems).items() if new}
        # Renaming "Rg" must leave the set "Rg X" alone, and renaming "wt" must reach "wt/rep1".
        renamed, parts = tuple(self._names), tuple(f"{old}{mark}" for old in systems for mark in "/:")
        longer = [name for name in known if name.startswith(renamed) and not name.startswith(parts)]
        # A name such as "2" cannot be told from a result.
        names = _any_of(name for name in (*renamed, *longer) if any(map(str.isalpha, name)))
        run = rf"(?<![\w/.-])(?:{_any_of(systems)})(?={_RUN})"
        self._in_name = re.compile(rf"({_BEFORE})((?:{names}){_AFTER_IN_A_NAME})|()({run})")
        self._in_sentence = re.compile(rf"({_BEFORE})((?:{names}){_AFTER_IN_A_SENTENCE})|()({run})")
        self._in_run = re.compile(rf"()({run})")

    def __bool__(self) -> bool:
        return bool(self._names)

    def __call__(self, text: str) -> str:
        return self._names.get(text) or self._replaced(self._in_name, text)

    def sentence(self, text: str) -> str:
        return self._replaced(self._in_sentence, text)

    def runs(self, text: str) -> str:
        """For the label of an axis: it names a quantity, which stays whatever its set is called."""
        return self._replaced(self._in_run, text)

    def _replaced(self, pattern: re.Pattern[str], text: str) -> str:
        def new(found: re.Match[str]) -> str:
            before, name = (each for each in found.groups() if each is not None)
            return before + self._names.get(name, name)

        return pattern.sub(new, text) if self._names else text


def _any_of(names: Iterable[str]) -> str:
    """A pattern that takes the longest that it can."""
    return "|".join(map(re.escape, sorted(set(names), key=len, reverse=True))) or "(?!)"
