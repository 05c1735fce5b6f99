"""Options, declared once. A declaration gives the widget, flag, validation, help, docs row and saved form.

    class BlockOptions(Options, key="block", title="Block error"):
        min_blocks: Option[int] = option(4, Integer("-nbmin", "Fewest blocks", "One sentence.", low=2))

On the class, `BlockOptions.min_blocks` is the option; on an instance, it is the value. Its key is
"block.min_blocks". Project files store keys, so a key never changes. Options of different groups may share a
flag, which then sets them all.
"""

from collections.abc import Callable, Iterable
from dataclasses import MISSING, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Self, TypeVar, cast, dataclass_transform, overload

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Changes
from eigenscope.base.specs import File, Spec
from eigenscope.base.traits import Trait

Value = TypeVar("Value")
Group = TypeVar("Group", bound="Options")


class Option(str, Generic[Value]):
    """It is its key, as a member of a `StrEnum` is its value, so it serves wherever a key is stored."""

    spec: Spec
    default: Value  # gmx's
    in_window: Value  # where the window starts
    needs: tuple["Option[Any]", tuple[object, ...]] | None  # another, and its values under which this acts
    only_for: Trait  # what the data must be like for it to act
    rare: bool  # the dock shows it only on request, or once it is changed
    by_plot: bool  # its control sits above the plot, not in the dock; for a switch, a choice or a number
    words: tuple[str, ...]  # what else a user may search for: "smooth"

    if TYPE_CHECKING:  # what `Options` does, told to mypy

        @overload
        def __get__(self, instance: None, owner: type) -> Self: ...
        @overload
        def __get__(self, instance: "Options", owner: type) -> Value: ...
        def __get__(self, instance: object, owner: type) -> Any: ...
        def __set__(self, instance: "Options", value: Value) -> None: ...

    @property
    def name(self) -> str:
        return self.partition(".")[2]

    def check(self, value: object) -> Any:
        try:
            return self.spec.check(value)
        except InputError as error:
            raise InputError(str(error), option=self) from None

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)  # a pickled finding holds the key alone


_OPTIONS: dict[str, Option[Any]] = {}


def option(
    default: Value,
    spec: Spec,
    *,
    in_window: object = MISSING,
    needs: tuple[Option[Any], tuple[object, ...]] | None = None,
    only_for: Trait = Trait.NONE,
    rare: bool = False,
    by_plot: bool = False,
    words: tuple[str, ...] = (),
) -> Option[Value]:
    """Declare an option of a group. What it `needs` is an earlier option of the same group."""
    start = default if in_window is MISSING else in_window
    metadata = {"spec": spec, "in_window": start, "needs": needs}
    metadata |= {"only_for": only_for, "rare": rare, "by_plot": by_plot, "words": words}
    return cast(Option[Value], field(default=default, metadata=metadata))


@dataclass_transform(kw_only_default=True, frozen_default=True)
class Options:
    """A group of options: one section of the dock. A subclass is a frozen dataclass of their values."""

    key: ClassVar[str]
    title: ClassVar[str]
    options: ClassVar[tuple[Option[Any], ...]]

    def __init_subclass__(cls, *, key: str, title: str) -> None:
        cls.key, cls.title, cls.options = key, title, ()
        for declaration in fields(cast(Any, dataclass(frozen=True, kw_only=True)(cls))):
            made = Option[Any](f"{key}.{declaration.name}")
            if _OPTIONS.setdefault(made, made) is not made:
                raise TypeError(f"Two options have the key {made!r}.")
            vars(made).update(declaration.metadata, default=declaration.default)
            if needs := declaration.metadata["needs"]:
                made.needs = (getattr(cls, needs[0].name), needs[1])
            setattr(cls, declaration.name, made)
            cls.options += (made,)

    def __post_init__(self) -> None:
        for each in self.options:
            object.__setattr__(self, each.name, each.check(getattr(self, each.name)))


Groups = tuple[type[Options], ...]


def declared(*groups: type[Options]) -> tuple[Option[Any], ...]:
    """The options of `groups`, in order, each once."""
    return tuple(each for group in dict.fromkeys(groups) for each in group.options)


def find_option(key: str) -> Option[Any]:
    if key not in _OPTIONS:
        raise InputError(f"There is no option {key!r}.")
    return _OPTIONS[key]


class Settings:
    """The values of any options. Immutable and hashable; what is not set has its default."""

    def __init__(self, values: Changes | None = None) -> None:
        given = ((find_option(key), value) for key, value in (values or {}).items())
        checked = ((each, each.check(value)) for each, value in given)
        self._values: dict[str, Any] = {each: value for each, value in checked if value != each.default}

    @classmethod
    def for_window(cls, groups: Iterable[type[Options]]) -> "Settings":
        return cls({each: each.in_window for each in declared(*groups)})

    def __getitem__(self, group: type[Group]) -> Group:
        return group(**{each.name: self.value(each) for each in group.options})

    def value(self, option: Option[Value]) -> Value:
        return cast(Value, self._values.get(option, find_option(option).default))

    def values(self) -> dict[str, Any]:
        """The values that differ from their defaults."""
        return dict(self._values)

    def changed(self, changes: Changes) -> "Settings":
        kept = {key: value for key, value in self._values.items() if key not in changes}
        return self._of_checked(kept | Settings(changes)._values)

    def only(self, *groups: type[Options]) -> "Settings":
        """These settings, with every option outside `groups` at its default."""
        kept = set(declared(*groups))
        return self._of_checked({key: value for key, value in self._values.items() if key in kept})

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
