"""Streams that cannot take what is printed: a full disk, or a Windows code page that lacks letters."""

import codecs
import io
import sys
import unicodedata
from collections.abc import Callable
from typing import TextIO

_SIGNS = {
    "−": "-",
    "–": "-",
    "±": "+/-",
    "×": "x",
    "·": "*",
    "“": '"',
    "”": '"',
    "’": "'",
    "≤": "<=",
    "≥": ">=",
}
_SIGNS |= {"√": "sqrt", "⟨": "<", "⟩": ">", "≈": "~", "µ": "u", "°": " deg", "²": "^2", "³": "^3", "⁻": "^-"}


class NamedOutput:
    """The standard output, named in its errors, so that it is not blamed for those of other files."""

    def __init__(self, stream: TextIO) -> None:
        self.write, self.flush = self._naming(stream.write), self._naming(stream.flush)

    @staticmethod
    def _naming(method: Callable[..., object]) -> Callable[..., object]:
        def call(*arguments: object) -> object:
            try:
                return method(*arguments)
            except OSError as error:
                error.filename = "the standard output"
                raise

        return call


def spell_out_missing_letters() -> None:
    """A "?" in place of a minus sign would change a result."""
    codecs.register_error("eigenscope.spell", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="eigenscope.spell")


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, at = error.object, error.start
    letter, name = text[at], unicodedata.name(text[at], "")
    plain = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    if name.startswith("GREEK"):
        plain = name.split()[-1].title() if letter.isupper() else name.split()[-1].lower()
    elif plain and text[at - 1 : at] == "⁻":
        return plain, at + 1
    return _SIGNS.get(letter) or plain or "?", at + 1
