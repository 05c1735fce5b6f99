"""The colours of sets: Okabe and Ito's colour-blind-safe palette, and further ones from Paul Tol."""

import colorsys
from functools import lru_cache

from eigenscope.figures.look import Colour

_ON_LIGHT = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#882255", "#999933")
_ON_DARK = ("#56b4e9", "#f0803c", "#2cc69b", "#e096c0", "#f0c53f", "#8c9eff", "#ee6677", "#bbcc33")
COLOUR_NAMES = ("Blue", "Vermilion", "Green", "Pink", "Orange", "Sky blue", "Wine", "Olive")
# Relative luminances, as in WCAG. A light grey (#cccccc) is the palest that shows on paper; the darkest
# has a contrast of 4 with the dark theme's plots.
_PALEST, _DARKEST = 0.61, 0.2


def colour_of(colour: Colour, *, dark: bool = False) -> str:
    """The hex code. A colour of the user's is changed only as far as it takes to be seen on the ground."""
    if colour is None:
        return "#e3e6ea" if dark else "#22272e"
    if isinstance(colour, str):
        return _legible(colour, dark)
    palette = _ON_DARK if dark else _ON_LIGHT
    return palette[colour % len(palette)]


@lru_cache(maxsize=1024)
def _legible(code: str, dark: bool) -> str:
    hue, lightness, saturation = colorsys.rgb_to_hls(*(part / 255 for part in bytes.fromhex(code[1:])))
    if dark and saturation < 0.1:  # black stands out most on paper, and so it should here
        lightness = max(lightness, 0.92 - lightness)
    while True:
        rgb = [round(255 * part) for part in colorsys.hls_to_rgb(hue, lightness, saturation)]
        if _luminance(rgb) >= _DARKEST if dark else _luminance(rgb) <= _PALEST:
            return "#" + bytes(rgb).hex()
        lightness += 0.01 if dark else -0.01


def _luminance(rgb: list[int]) -> float:
    red, green, blue = (
        part / 3294.6 if part <= 10 else float(((part / 255 + 0.055) / 1.055) ** 2.4) for part in rgb
    )
    return 0.2126 * red + 0.7152 * green + 0.0722 * blue
