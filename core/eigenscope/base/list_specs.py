"""The kinds of option whose value is a list."""

import re
from dataclasses import dataclass
from itertools import groupby, pairwise
from numbers import Integral
from operator import sub
from typing import Any

from eigenscope.base.specs import Spec

_LONGEST_LIST = 1_000_000  # so that a mistyped range cannot fill the memory
_NUMBERS = re.compile(r"[\d\s–-]+")
_LIST_ITEM = re.compile(r'(?:"[^"]*"|\([^()]*\)|\[[^\[\]]*\]|[^,])+')


@dataclass(frozen=True)
class Numbers(Spec):
    """A list of numbers from 1, written like "1-3,7". Order and repeats are kept."""

    @property
    def expects(self) -> str:
        return "a list of numbers from 1, such as 1-3,7"

    def _checked(self, value: object) -> tuple[int, ...]:
        if not isinstance(value, tuple | list | range) or not value:
            raise self._refusal(value)
        if not all(issubclass(kind, Integral) for kind in set(map(type, value))) or min(value) < 1:
            raise self._refusal(value)
        return tuple(map(int, value))

    def _parsed(self, text: str) -> list[int]:
        numbers: list[int] = []
        for part in re.sub(r"\s*[-–]\s*", "-", text).replace(",", " ").split():
            first, dash, last = part.partition("-")
            run = range(int(first), int(last if dash else first) + 1)
            if not run or run.stop - run.start + len(numbers) > _LONGEST_LIST:
                raise ValueError(part)
            numbers += run
        return numbers

    def _text(self, value: tuple[int, ...]) -> str:
        breaks = [index for index, step in enumerate(map(sub, value[1:], value), 1) if step != 1]
        runs = (value[first:stop] for first, stop in pairwise([0, *breaks, len(value)]))
        return ",".join(f"{run[0]}-{run[-1]}" if len(run) > 2 else ",".join(map(str, run)) for run in runs)


@dataclass(frozen=True)
class Members(Numbers):
    """A list of numbers from 1 and names, like "1-3,Potential". Quotes make a name of anything."""

    @property
    def expects(self) -> str:
        return "a list of names or of numbers from 1, such as 1-3,7"

    def _checked(self, value: object) -> Any:
        if not isinstance(value, tuple | list) or not any(isinstance(each, str) for each in value):
            return super()._checked(value)
        if not all(
            each.strip() if isinstance(each, str) else isinstance(each, Integral) and int(each) > 0
            for each in value
        ):
            raise self._refusal(value)
        return tuple(each if isinstance(each, str) else int(each) for each in value)

    def _parsed(self, text: str) -> Any:
        members: list[int | str] = []
        for item in _list_items(text):
            members += super()._parsed(item) if _NUMBERS.fullmatch(item) else [item.strip('"')]
        return members

    def _text(self, value: Any) -> str:
        texts: list[str] = []
        for is_name, run in groupby(value, lambda each: isinstance(each, str)):
            if is_name:
                texts += (f'"{name}"' if self._needs_quotes(name) else name for name in run)
            else:
                texts.append(super()._text(tuple(run)))
        return ",".join(texts)

    def _needs_quotes(self, name: str) -> bool:
        return "," in name or name.startswith("-") or name == self.automatic or bool(_NUMBERS.fullmatch(name))


@dataclass(frozen=True, kw_only=True)
class Assignments(Spec):
    """One of `choices` for everything, as "angle", or for some members, as "psi=angle,2-4=curve".

    The value is pairs of a member, in the text of `Members` and empty for all, and its choice.
    """

    choices: tuple[str, ...]

    @property
    def expects(self) -> str:
        return (
            f"one of {', '.join(self.choices)}, or a list such as 1={self.choices[1]},NAME={self.choices[0]}"
        )

    def members(self, text: str) -> tuple[int | str, ...]:
        return tuple(Members(self.flag, self.label, self.help).parse(text)) if text else ()

    def _checked(self, value: object) -> tuple[tuple[str, str], ...]:
        pairs = value if isinstance(value, tuple | list) else ()
        is_pair = (
            isinstance(each, tuple | list) and len(each) == 2 and isinstance(each[0], str) for each in pairs
        )
        if not pairs or not all(is_pair) or not all(choice in self.choices for _, choice in pairs):
            raise self._refusal(value)
        for member, _ in pairs:
            self.members(member)
        return tuple(map(tuple, pairs))

    def _parsed(self, text: str) -> list[tuple[str, str]]:
        pairs, waiting = [], list[str]()
        for item in _list_items(text):
            member, _, choice = (part.strip() for part in item.rpartition("="))
            if choice.lower() in self.choices:
                pairs.append((",".join(filter(None, [*waiting, member])), choice.lower()))
                waiting = []
            else:
                waiting.append(item)  # as the 1 of "1,3=angle"
        if waiting or not pairs:
            raise ValueError(text)
        return pairs

    def _text(self, value: tuple[tuple[str, str], ...]) -> str:
        return ",".join(f"{member}={choice}" if member else choice for member, choice in value)


@dataclass(frozen=True)
class Names(Spec):
    """A list of names, like "wt,wt,mut". Order and repeats are kept."""

    @property
    def expects(self) -> str:
        return "a list of names without quotation marks, such as wt,wt,mut"

    def words(self, value: tuple[str, ...]) -> list[str]:
        """Each name, in quotes where it would be taken for several, for a flag or for no name."""
        return [
            f'"{name}"' if re.search(r"^-|[,(\[]", name) or name == self.automatic else name for name in value
        ]

    def _checked(self, value: object) -> tuple[str, ...]:
        names = value if isinstance(value, tuple | list) else ()
        if not names or not all(isinstance(each, str) and each.strip() and '"' not in each for each in names):
            raise self._refusal(value)
        return tuple(each.strip() for each in names)

    def _parsed(self, text: str) -> list[str]:
        return [item.strip('"') for item in _list_items(text)]

    def _text(self, value: tuple[str, ...]) -> str:
        return ",".join(self.words(value))


def _list_items(text: str) -> list[str]:
    """`text` cut at the commas that stand outside quotes and brackets."""
    return [item.strip() for item in _LIST_ITEM.findall(text) if item.strip()]
