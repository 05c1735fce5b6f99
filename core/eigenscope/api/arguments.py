"""What makes a function public: its arguments are checked against its own signature."""

import inspect
import math
import reprlib
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from functools import cache, wraps
from numbers import Real
from os import PathLike, fspath
from types import NoneType, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.keywords import keywords_in, with_keywords

Arguments = ParamSpec("Arguments")
Value = TypeVar("Value")

FilePath = str | PathLike[str]

_MISFIT = object()
_OPEN_ENDS = {"begin": -math.inf, "end": math.inf}  # the same as None
_WORDS = {
    float: "a number",
    int: "a whole number",
    bool: "True or False",
    str: "text",
    PathLike: "a path",
    Executor: "an executor with a submit method",
}


def public(
    method: Callable[..., object] | None = None,
) -> Callable[[Callable[Arguments, Value]], Callable[Arguments, Value]]:
    """A wrong type raises `InputError`, and errors name keywords. The help goes on with that of `method`.

    Arguments whose types are named "…Like" are data, which the function converts and checks itself. The
    module must postpone its annotations, which also keeps those names in the help text.
    """

    def decorate(function: Callable[Arguments, Value]) -> Callable[Arguments, Value]:
        signature = inspect.signature(function)

        @cache
        def hints() -> dict[str, Any]:
            texts = {name: each.annotation for name, each in signature.parameters.items()}
            return {
                name: eval(text, function.__globals__) for name, text in texts.items() if "Like" not in text
            }

        @wraps(function)
        def call(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Value:
            bound = signature.bind(*arguments, **keywords)
            for name in hints().keys() & bound.arguments.keys():
                bound.arguments[name] = _checked(name, bound.arguments[name], hints()[name])
            try:
                return function(*bound.args, **bound.kwargs)
            except InputError as error:
                if (known := keywords_in(str(error))) and not hasattr(error, "__notes__"):
                    error.add_note(f"In Python: {known}")
                raise

        call.__doc__ = "\n\n".join(inspect.getdoc(each) or "" for each in (function, method) if each)
        return call

    return decorate


def warn(findings: Iterable[Finding]) -> None:
    """For a public function whose result is a bare number or array, and so has no `findings`."""
    for text in dict.fromkeys(each.text for each in findings if each.level == "warning"):
        warnings.warn(with_keywords(text), stacklevel=4)


def described(value: object) -> str:
    """For the end of a message: "got …"."""
    is_plain = isinstance(value, str | bytes | Real | NoneType)
    return reprlib.repr(value) if is_plain else _one(type(value))


def _checked(name: str, value: object, hint: Any) -> object:
    if isinstance(value, float) and value == _OPEN_ENDS.get(name) and NoneType in get_args(hint):
        return None
    converted = _converted(value, hint)
    if converted is _MISFIT:
        raise InputError(f"{name} must be {_expected(hint)}; got {described(value)}.")
    return converted


def _converted(value: Any, hint: Any) -> object:
    """`value` as the plain Python type that `hint` names."""
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if isinstance(value, np.generic) or (isinstance(value, np.ndarray) and not value.ndim):
        value = value.item()
    if kind in (Union, UnionType):
        return next((each for part in parts if (each := _converted(value, part)) is not _MISFIT), _MISFIT)
    if kind is Literal:
        return value if isinstance(value, str) and value in parts else _MISFIT
    if kind is bool:
        return bool(value) if isinstance(value, int | NoneType) else _MISFIT
    if kind in (int, float):
        fits = isinstance(value, Real) and math.isfinite(value) and kind(value) == value
        return kind(value) if fits else _MISFIT
    if kind is PathLike:
        return fspath(value) if isinstance(value, PathLike) else _MISFIT
    if kind is Executor:  # a Dask client is none, but acts as one
        return value if hasattr(value, "submit") else _MISFIT
    if kind in (Sequence, tuple):
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
            return _MISFIT
        given = list(value)
        each_hint = parts if kind is tuple else parts * len(given)
        items = tuple(map(_converted, given, each_hint))
        return _MISFIT if len(given) != len(each_hint) or any(each is _MISFIT for each in items) else items
    return value if isinstance(value, kind) else _MISFIT


def _expected(hint: Any) -> str:
    kind, parts = get_origin(hint) or hint, get_args(hint)
    if kind in (Union, UnionType, Literal):
        return " or ".join(map(repr if kind is Literal else _expected, parts))
    if kind in (Sequence, tuple):
        return f"a {'pair' if kind is tuple else 'list'} (each {_expected(parts[0])})"
    return "None" if kind is NoneType else _WORDS.get(kind, _one(kind))


def _one(kind: type) -> str:
    return f"{'an' if kind.__name__[0].lower() in 'aeiou' else 'a'} {kind.__name__}"


def is_a(given: object, library: str, *classes: str) -> bool:
    """Without importing the `library`: a caller who has such an object has done so."""
    module = sys.modules.get(library)
    return isinstance(given, tuple(getattr(module, name) for name in classes if hasattr(module, name)))
