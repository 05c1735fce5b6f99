"""Replaces the command-line flags in a message with the labels that the options have in the dock."""

import re
from collections.abc import Iterator
from typing import Any

from eigenscope.base.options import Option, declared
from eigenscope.framework.document import Document

# "(-b)", "(-b, -e)", "with -b 5 and -e 2"; not the flags of a gmx command that a message recommends.
_FLAG = re.compile(r"(?:(?<=\()|(?<=, ))-[A-Za-z]\w*(?=[,)])|(?:(?<=with )|(?<=and ))-[A-Za-z]\w*(?= -?\d)")


def with_options(text: str, document: Document) -> Iterator[str | Option[Any]]:
    """`text` in pieces, with the option in place of each flag."""
    groups = (*document.analysis.options, *document.tool.options)
    options = {each.spec.flag: each for each in reversed(declared(*groups))}
    options |= {f"-no{flag[1:]}": each for flag, each in options.items()}
    end = 0
    for match in _FLAG.finditer(text):
        option = options.get(match[0])
        if option and not text[: match.start()].endswith(f"{option.spec.label} ("):
            yield text[end : match.start()]
            yield option
            end = match.end()
    yield text[end:]


def in_words(text: str, document: Document) -> str:
    return "".join(
        f"“{piece.spec.label}”" if isinstance(piece, Option) else piece
        for piece in with_options(text, document)
    )
