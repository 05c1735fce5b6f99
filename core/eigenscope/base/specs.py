"""The kinds of option. A spec checks a value, and turns it into text and back."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral
from numbers import Real as RealNumber
from pathlib import Path
from typing import Any

from eigenscope.base.errors import InputError


@dataclass(frozen=True)
class Spec(ABC):
    flag: str
    label: str  # a name in words, short enough for the dock
    help: str  # one sentence
    _: KW_ONLY
    automatic: str | None = None  # if set, None is a valid value and is shown as this word: "end", "auto"
    magic: tuple[str, ...] = ()  # what gmx takes for None: "-1"

    def check(self, value: object) -> Any:
        """`value` in its stored form; `InputError` if it is not allowed."""
        if value is None and self.automatic is not None:
            return None
        return self._checked(value)

    def parse(self, text: str) -> Any:
        if self.automatic is not None and text.strip() in (self.automatic, *self.magic):
            return None
        try:
            value = self._parsed(text)
        except ValueError:
            raise self._refusal(text) from None
        return self.check(value)

    def text(self, value: Any) -> str:
        """The inverse of `parse`."""
        return str(self.automatic) if value is None else self._text(value)

    @property
    @abstractmethod
    def expects(self) -> str:
        """The allowed values, to follow "must be"."""

    @abstractmethod
    def _checked(self, value: object) -> Any: ...

    def _parsed(self, text: str) -> object:
        return text

    def _text(self, value: Any) -> str:
        return str(value)

    def _refusal(self, value: object) -> InputError:
        return InputError(f"{self.label} ({self.flag}) must be {self.expects}; got {value!r}.")


@dataclass(frozen=True)
class Switch(Spec):
    @property
    def expects(self) -> str:
        return "yes or no"

    def _checked(self, value: object) -> bool:
        if value not in (True, False):
            raise self._refusal(value)
        return bool(value)

    def _parsed(self, text: str) -> object:
        words = {"yes": True, "true": True, "1": True, "no": False, "false": False, "0": False}
        return words.get(text.lower(), text)

    def _text(self, value: bool) -> str:
        return "yes" if value else "no"


@dataclass(frozen=True, kw_only=True)
class Integer(Spec):
    low: int = 0
    high: int = 2**31 - 1
    unit: str = ""

    @property
    def expects(self) -> str:
        upper = f" to {self.high}" if self.high < 2**31 - 1 else ""
        return f"a whole number from {self.low}{upper}"

    def _checked(self, value: object) -> int:
        if (
            isinstance(value, bool)
            or not isinstance(value, Integral)
            or not self.low <= int(value) <= self.high
        ):
            raise self._refusal(value)
        return int(value)

    def _parsed(self, text: str) -> int:
        return int(text)


@dataclass(frozen=True, kw_only=True)
class Real(Spec):
    low: float = -math.inf
    high: float = math.inf
    positive: bool = False
    unit: str = ""  # "{x}" and "{y}" stand for the units of the data
    keeps_unit: bool = False  # a time that is shown as it is stored, whatever the unit of the other times

    @property
    def expects(self) -> str:
        lower = " above 0" if self.positive else f" from {self.low:g}" if self.low > -math.inf else ""
        upper = f" up to {self.high:g}" if self.high < math.inf else ""
        return f"a number{lower}{upper}"

    def _checked(self, value: object) -> float:
        if isinstance(value, bool) or not isinstance(value, RealNumber):
            raise self._refusal(value)
        number = float(value)
        if not (math.isfinite(number) and self.low <= number <= self.high) or (self.positive and number <= 0):
            raise self._refusal(value)
        return number

    def _parsed(self, text: str) -> float:
        return float(text.replace("−", "-"))

    def _text(self, value: float) -> str:
        short = repr(value).removesuffix(".0")
        return repr(value) if short in self.magic else short


@dataclass(frozen=True, kw_only=True)
class Choice(Spec):
    choices: Mapping[str, str] = field(hash=False)  # value -> its name in words

    @property
    def expects(self) -> str:
        return "one of " + ", ".join(self.choices)

    def _checked(self, value: object) -> str:
        if not isinstance(value, str) or value not in self.choices:
            raise self._refusal(value)
        return value

    def _parsed(self, text: str) -> str:
        started = [choice for choice in self.choices if choice.startswith(text)]
        return started[0] if len(started) == 1 else text  # gmx takes any unambiguous beginning


@dataclass(frozen=True)
class Text(Spec):
    """Free text, such as an atom group or a column. `Outline.suggestions` may offer values for it."""

    @property
    def expects(self) -> str:
        return "some text"

    def _checked(self, value: object) -> str:
        if not isinstance(value, str) or not value.strip():
            raise self._refusal(value)
        return value


@dataclass(frozen=True, kw_only=True)
class File(Spec):
    """An input file, or None."""

    usual_name: str  # what the bare flag means
    suffixes: tuple[str, ...]  # tried in order on a name that does not exist as typed
    automatic: str | None = "none"

    @property
    def expects(self) -> str:
        return "a file name"

    def _checked(self, value: object) -> Any:
        if not isinstance(value, str | Path) or not str(value) or "\0" in str(value):
            raise self._refusal(value)
        return Path(value)

    def locate(self, name: str | None, folder: Path) -> Path:
        """The file that `name`, or the bare flag, means in `folder`, with an extension added as gmx does."""
        typed = folder / (name or self.usual_name)
        stem = typed if name else typed.with_suffix("")
        candidates = (typed, *(Path(f"{stem}{suffix}") for suffix in self.suffixes))
        return next((path for path in candidates if path.exists() and not path.is_dir()), typed)


@dataclass(frozen=True, kw_only=True)
class Files(File):
    """Any number of input files, as a tuple; None in place of an empty one if it is `automatic`."""

    automatic: str | None = None

    def _checked(self, value: object) -> tuple[Path, ...] | None:
        if self.automatic and isinstance(value, str | Path):  # one file needs no list
            value = [value]
        if not isinstance(value, tuple | list):
            raise self._refusal(value)
        paths = tuple(File._checked(self, path) for path in value)
        return (paths or None) if self.automatic else paths

    def _text(self, value: tuple[Path, ...]) -> str:
        return " ".join(map(str, value)) or "none"
