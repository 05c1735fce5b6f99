"""Replaces the command-line flags in a message with the names that the options have in the dock.

Messages serve the command line too, so they name a flag in parentheses: "(-b)", "(-b, -e)", "(-masses gmx)".
Any other flag belongs to a gmx command that the message recommends, and stays.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from eigenscope.base.errors import InputError
from eigenscope.base.findings import FLAG_LIST
from eigenscope.base.labels import to_plain
from eigenscope.base.options import Option, declared
from eigenscope.base.specs import Choice
from eigenscope.framework.document import Document

_FLAGS = re.compile(rf"{FLAG_LIST}|(?:(?<=with )|(?<=and ))(-[A-Za-z]\w*)(?= -?\d)")
_REFUSED_OPTION = re.compile(r"^([A-Z][^.,:(]*) \(-\w+\)(?= must | needs a value)")
_NEAR = 24  # characters between an option's name and its flag, within which the name is not repeated


class Mention(NamedTuple):
    """Words that stand for an option."""

    text: str
    option: str  # its key
    is_inserted: bool = True  # False if the message had these words itself


def with_options(text: str, document: Document | None) -> Iterator[str | Mention]:
    """`text` in pieces. A flag that is no option here, such as that of an output, is left out."""
    groups = (*document.analysis.options, *document.tool.options) if document else ()
    options = {each.spec.flag: each for each in reversed(declared(*groups))}
    options |= {f"-no{flag[1:]}": each for flag, each in options.items()}
    end = 0
    for match in _FLAGS.finditer(text):
        before, end = text[end : match.start()], match.end()
        if match[1]:
            yield from _parenthesis(before, match[1], options)
        else:
            option = options.get(match[2])
            yield from (before, Mention(option.spec.label, option) if option else match[2])
    yield text[end:]


def _parenthesis(before: str, flags: str, options: Mapping[str, Option[Any]]) -> Iterator[str | Mention]:
    inside: list[str | Mention] = []
    for flag, _, value in (each.partition(" ") for each in flags.split(", ")):
        if (option := options.get(flag)) is None:
            continue
        spec = option.spec
        if isinstance(spec, Choice) and value:
            value = spec.choices.get(value, value)
            value *= value.casefold() not in before.casefold()
        said = re.search(rf"\b({re.escape(spec.label)})\b[^.]{{0,{_NEAR}}}$", before, re.IGNORECASE)
        if said and ", " not in flags and (len(spec.label) > 4 or said.end(1) == len(before)):
            yield from (before[: said.start()], Mention(said[1], option, False))
            before = before[said.end(1) :]
            inside += [", ", value] * (bool(value) and not isinstance(spec, Choice))
        else:
            inside += [", ", Mention(spec.label, option), f": {value}" * bool(value)]
    yield before
    yield from (" (", *inside[1:], ")") if inside else ()


def error_in_words(error: InputError, document: Document | None) -> str:
    """Plain text. A refused value starts with its option's name, which reads as one only in quotes."""
    return to_plain(in_words(_REFUSED_OPTION.sub(r"“\1”", str(error)), document))


def in_words(text: str, document: Document | None) -> str:
    """Without a `document`, as for a file that did not open, there is no option to point to."""
    return "".join(
        piece if isinstance(piece, str) else f"“{piece.text}”" if piece.is_inserted else piece.text
        for piece in with_options(text, document)
    )
