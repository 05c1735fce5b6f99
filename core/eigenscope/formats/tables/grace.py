"""Grace's text escapes, such as `nm\\S2\\N` and `\\xl\\f{}`, to and from labels."""

import re
from collections.abc import Iterator
from itertools import groupby

from eigenscope.base.labels import Position, pieces_by_position

_SYMBOL_FONT = dict(
    zip(
        "abgdezhqiklmnxoprVstufcywjJABGDEZHQIKLMNXOPRSTUFCYW\xa3\xa5\xae\xb3\xb6\xb9\xbb\xd6\xe1\xf1\xf2",
        "αβγδεζηθικλμνξοπρςστυφχψωϕϑΑΒΓΔΕΖΗΘΙΚΛΜΝΞΟΠΡΣΤΥΦΧΨΩ≤∞→≥∂≠≈√⟨⟩∫",
        strict=True,
    )
)
_SYMBOL_CODES = {symbol: code for code, symbol in _SYMBOL_FONT.items()}
_PLAIN_FORMS = str.maketrans("−–—‘’“”", "---''\"\"")

_SCRIPTABLE = "0123456789+-=()"
_SCRIPTS: dict[Position, str] = {"raised": "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁼⁽⁾", "lowered": "₀₁₂₃₄₅₆₇₈₉₊₋₌₍₎"}
_UNSCRIPTED = {
    form: (position, plain)
    for position, forms in _SCRIPTS.items()
    for form, plain in zip(forms, _SCRIPTABLE, strict=True)
}
_MOVES: dict[str, Position] = {"S": "raised", "s": "lowered", "N": "normal", "v{}": "normal"}

# Some GROMACS versions double the backslash of an escape.
_ESCAPE = re.compile(r'\\\\?([#fhlmrtvzFMRTVZ]\{[^{}]*\}|[0-9SsNxcCnoOqQuU+"-])|\\(\\)')


def from_grace(text: str) -> str:
    """The label that Grace would draw for `text`."""
    pieces = groupby(_placed_pieces(text), key=lambda piece: piece[0])
    label = "".join(_scripted(position, "".join(part for _, part in run)) for position, run in pieces)
    return " ".join(label.split())


def _placed_pieces(text: str) -> Iterator[tuple[Position, str]]:
    position: Position = "normal"
    symbols = upper_half = False
    for index, part in enumerate(_ESCAPE.split(text)):
        if not part:
            continue
        shown = part
        if index % 3 == 1:
            shown = {"n": " ", '"': '"'}.get(part, "")
            position = _MOVES.get(part, position)
            if part in ("c", "C"):
                upper_half = part == "c"
            elif part == "x" or part.isdigit() or part.startswith("f"):
                symbols = part in ("x", "8", "f{Symbol}", "f{12}")
            elif re.fullmatch(r"#\{([0-9a-fA-F]{2})*\}", part):
                shown = bytes.fromhex(part[2:-1]).decode("latin-1")
        elif upper_half:
            shown = "".join(chr(ord(letter) | 0x80) for letter in part)
        if shown:
            yield (
                position,
                "".join(_SYMBOL_FONT.get(letter, letter) for letter in shown) if symbols else shown,
            )


def _scripted(position: Position, text: str) -> str:
    if position == "normal":
        return text
    if set(text) <= set(_SCRIPTABLE):
        return text.translate(str.maketrans(_SCRIPTABLE, _SCRIPTS[position]))
    return ("^{" if position == "raised" else "_{") + text.replace("{", "(").replace("}", ")") + "}"


def to_grace(label: str, style: str = "xmgrace") -> str:
    """`label` in the escapes of "xmgrace" or "xmgr", on one line and safe between double quotes."""
    letters = (
        _UNSCRIPTED.get(letter, (position, letter))
        for position, text in pieces_by_position(label.translate(_PLAIN_FORMS))
        for letter in text
    )
    forms = {"normal": "{}", "raised": "\\S{}\\N", "lowered": "\\s{}\\N"}
    return "".join(
        forms[position].format("".join(_escaped(letter, style) for _, letter in run))
        for position, run in groupby(letters, key=lambda placed: placed[0])
    )


def _escaped(letter: str, style: str) -> str:
    if letter in _SYMBOL_CODES:
        code = _escaped(_SYMBOL_CODES[letter], style)
        return f"\\8{code}\\4" if style == "xmgr" else f"\\x{code}\\f{{}}"
    if not letter.isprintable():
        return " "
    if style == "xmgr":  # it has no escape for a character by its code
        return {'"': "'", "\\": "/"}.get(letter, letter)
    if letter in '"\\' or "\xa0" < letter <= "\xff":  # Grace reads Latin-1, and the file is UTF-8
        return f"\\#{{{ord(letter):02x}}}"
    return letter
