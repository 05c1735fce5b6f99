"""Options, declared once. A declaration gives the widget, flag, validation, help, docs row and saved form.

    @dataclass(frozen=True, kw_only=True)
    class BlockOptions(Options, key="block", title="Block error"):
        min_blocks: int = option(4, Integer("-nbmin", "Fewest blocks", "One sentence.", low=2))

That option's key is "block.min_blocks". Project files store keys, so a key never changes. Options of
different groups may share a flag, which then sets them all.
"""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from eigenscope.base.errors import InputError
from eigenscope.base.specs import File, Spec

Value = TypeVar("Value")
Group = TypeVar("Group", bound="Options")

_GROUPS: dict[str, type["Options"]] = {}
_DECLARED: dict[str, tuple["Option", ...]] = {}


def option(default: Value, spec: Spec, *, in_window: object = MISSING) -> Value:
    """Declare a field. `default` is gmx's; `in_window` is where the window starts, if that differs."""
    start = default if in_window is MISSING else in_window
    return field(default=default, metadata={"spec": spec, "in_window": start})


@dataclass(frozen=True)
class Option:
    key: str
    spec: Spec
    default: Any
    in_window: Any

    @property
    def name(self) -> str:
        return self.key.partition(".")[2]

    def check(self, value: object) -> Any:
        try:
            return self.spec.check(value)
        except InputError as error:
            raise InputError(str(error), option=self.key) from None


@dataclass(frozen=True)
class Options:
    """A group of options: one section of the dock."""

    key: ClassVar[str]
    title: ClassVar[str]

    def __init_subclass__(cls, *, key: str, title: str) -> None:
        if key in _GROUPS:
            raise TypeError(f"Two groups of options have the key {key!r}.")
        cls.key, cls.title = key, title
        _GROUPS[key] = cls

    def __post_init__(self) -> None:
        for each in declared(type(self)):
            object.__setattr__(self, each.name, each.check(getattr(self, each.name)))


Groups = tuple[type[Options], ...]


def declared(*groups: type[Options]) -> tuple[Option, ...]:
    """The options of `groups`, in order, each once."""
    for group in groups:
        if group.key not in _DECLARED:
            _DECLARED[group.key] = tuple(
                Option(
                    f"{group.key}.{each.name}",
                    each.metadata["spec"],
                    each.default,
                    each.metadata["in_window"],
                )
                for each in fields(group)
            )
    return tuple(each for group in dict.fromkeys(groups) for each in _DECLARED[group.key])


def find_option(key: str) -> Option:
    group = _GROUPS.get(key.partition(".")[0])
    for each in declared(group) if group else ():
        if each.key == key:
            return each
    raise InputError(f"There is no option {key!r}.")


class Settings:
    """The values of any options, by key. Immutable and hashable; what is not set has its default."""

    def __init__(self, values: Mapping[str, object] | None = None) -> None:
        given = ((find_option(key), value) for key, value in (values or {}).items())
        checked = ((each, each.check(value)) for each, value in given)
        self._values = {each.key: value for each, value in checked if value != each.default}

    @classmethod
    def for_window(cls, groups: Iterable[type[Options]]) -> "Settings":
        return cls({each.key: each.in_window for each in declared(*groups)})

    def __getitem__(self, group: type[Group]) -> Group:
        return group(**{each.name: self._values.get(each.key, each.default) for each in declared(group)})

    def value(self, key: str) -> Any:
        return self._values.get(key, find_option(key).default)

    def values(self) -> dict[str, Any]:
        """The values that differ from their defaults."""
        return dict(self._values)

    def changed(self, changes: Mapping[str, object]) -> "Settings":
        kept = {key: value for key, value in self._values.items() if key not in changes}
        return self._of_checked(kept | Settings(changes)._values)

    def only(self, *groups: type[Options]) -> "Settings":
        """These settings, with every option outside `groups` at its default."""
        keys = {each.key for each in declared(*groups)}
        return self._of_checked({key: value for key, value in self._values.items() if key in keys})

    @classmethod
    def _of_checked(cls, values: dict[str, object]) -> "Settings":
        settings = cls()
        settings._values = values
        return settings

    def paths(self, only: str | None = None) -> tuple[Path, ...]:
        """Every input file, or those of one option."""
        values = sorted(self._values.items())
        files = (value for key, value in values if _is_file(key) and only in (None, key))
        return tuple(path for value in files for path in (value if isinstance(value, tuple) else (value,)))

    def with_paths(self, convert: Callable[[Path], Path]) -> "Settings":
        files = {key: value for key, value in self._values.items() if _is_file(key)}
        return self.changed(
            {
                key: tuple(map(convert, value)) if isinstance(value, tuple) else convert(value)
                for key, value in files.items()
            }
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Settings) and self._values == other._values

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return f"Settings({self._values!r})"


def _is_file(key: str) -> bool:
    return isinstance(find_option(key).spec, File)
