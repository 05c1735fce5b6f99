"""gmx's flag syntax: words to settings, and settings to words."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from eigenscope.base.errors import InputError
from eigenscope.base.list_specs import Assignments, Members, Names
from eigenscope.base.options import Groups, Option, Settings, declared
from eigenscope.base.specs import File, Files, Switch
from eigenscope.base.wildcards import expanded, with_home
from eigenscope.framework.analysis import Output

_FLAG = re.compile(r"--?(?:[A-Za-z]\w*|[23]d)")


@dataclass(frozen=True)
class Request:
    settings: Settings
    outputs: Mapping[str, Path | None]  # by flag, in the order given; None for a flag that takes no file
    given: frozenset[str]  # every flag that was typed, without its "no"


def parse_arguments(
    words: Sequence[str], groups: Groups, outputs: Sequence[Output], folder: Path = Path()
) -> Request:
    """Read `words` as gmx would in `folder`. Nothing is opened or run."""
    options: dict[str, list[Option[Any]]] = {}
    for each in declared(*groups):
        options.setdefault(each.spec.flag, []).append(each)
    results = {output.flag: output for output in outputs}
    switches = {flag for flag, shared in options.items() if isinstance(shared[0].spec, Switch)}
    switches |= {flag for flag, output in results.items() if output.usual_name is None}

    values: dict[str, object] = {}
    asked: dict[str, Path | None] = {}
    given: set[str] = set()
    for flag, arguments in _flags_with_arguments(words):
        if flag not in options and flag not in results:
            if not (flag.startswith("-no") and f"-{flag[3:]}" in switches):
                raise _unknown(flag, [*options, *results])
            if arguments:
                raise InputError(f"{flag} takes no value; got {arguments[0]!r}.")
            flag, arguments = f"-{flag[3:]}", ["no"]
        if flag in given:
            raise InputError(f"{flag} is given more than once.")
        given.add(flag)
        if flag in options:
            values |= {each: _value(each, arguments, folder) for each in options[flag]}
        elif flag not in switches:
            asked[flag] = folder / _output_name(results[flag], _at_most_one(flag, arguments))
        elif Switch(flag, "The switch", "").parse(_at_most_one(flag, arguments) or "yes"):
            asked[flag] = None
    return Request(Settings(values), asked, frozenset(given))


def to_arguments(settings: Settings, groups: Groups) -> list[str]:
    """The flags that give the options of `groups` their values; defaults are left out."""
    by_flag = {}
    for each in declared(*groups):
        value = settings.value(each)
        if value != each.default:
            by_flag[each.spec.flag] = _words(each, value)
    return [word for words in by_flag.values() for word in words]


def _words(each: Option[Any], value: object) -> list[str]:
    flag = each.spec.flag
    if isinstance(each.spec, Switch):
        return [flag if value else f"-no{flag[1:]}"]
    if isinstance(each.spec, File):
        names = map(str, value if isinstance(value, tuple) else (value,))
        return [flag, *(f"./{name}" if name.startswith("-") else name for name in names)]
    if isinstance(each.spec, Names) and isinstance(value, tuple):
        return [flag, *each.spec.words(value)]
    return [flag, each.spec.text(value)]


def _flags_with_arguments(words: Sequence[str]) -> Iterator[tuple[str, list[str]]]:
    starts = [index for index, word in enumerate(words) if _FLAG.fullmatch(word)]
    if words and starts[:1] != [0]:
        raise InputError(f"{words[0]!r} does not follow a flag. Input files need theirs, as in -f FILE.")
    for start, stop in zip(starts, [*starts[1:], len(words)], strict=False):
        flag = "-" + words[start].lstrip("-")
        yield "-h" if flag == "-help" else flag, list(words[start + 1 : stop])


def _value(each: Option[Any], arguments: list[str], folder: Path) -> object:
    spec = each.spec
    if isinstance(spec, File):
        arguments = expanded(arguments, folder)
    if isinstance(spec, Files):
        return tuple(spec.locate(name, folder) for name in arguments or [""])
    if isinstance(spec, Members | Assignments | Names) and arguments:
        return spec.parse(",".join(arguments))
    argument = _at_most_one(spec.flag, arguments)
    if isinstance(spec, File):
        return spec.locate(argument, folder)
    if isinstance(spec, Switch):
        return spec.parse(argument or "yes")
    if argument is None:
        raise InputError(f"{spec.label} ({spec.flag}) needs a value: {spec.expects}.")
    return spec.parse(argument)


def _at_most_one(flag: str, arguments: list[str]) -> str | None:
    if len(arguments) > 1:
        raise InputError(f"{flag} takes one value; got {' '.join(arguments)}.")
    return arguments[0] if arguments else None


def _output_name(output: Output, typed: str | None) -> str:
    usual = str(output.usual_name)
    if not typed:
        return usual
    known = Path(typed).suffix.lower() in (Path(usual).suffix, *output.suffixes)
    return with_home(typed if known else typed + Path(usual).suffix)


def _unknown(flag: str, known: list[str]) -> InputError:
    close = difflib.get_close_matches(flag, known, n=1, cutoff=0.7)
    advice = f"Did you mean {close[0]}?" if close else "-h lists the options."
    return InputError(f"Unknown option {flag}. {advice}")
