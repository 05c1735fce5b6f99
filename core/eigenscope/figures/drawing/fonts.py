"""Which installed fonts a figure's letters need, and which letters none of them has."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from matplotlib.font_manager import FontProperties, findfont, fontManager
from matplotlib.ft2font import FT2Font

from eigenscope.figures.description import Cloud, Figure, Heatmap, Molecule, Named

USUAL_FONT = "DejaVu Sans"  # comes with matplotlib
_PREFERRED = ("Noto Sans CJK SC", "Microsoft YaHei", "Arial Unicode MS", "WenQuanYi Zen Hei")
_PLACEHOLDERS = "Last Resort"  # this font draws a box for every letter


def fonts_for(figure: Figure) -> list[str]:
    """The further fonts that `figure` needs."""
    return list(dict.fromkeys(filter(None, map(_other_font, _unusual_letters(figure)))))


def missing_letters(figure: Figure) -> list[str]:
    return [letter for letter in _unusual_letters(figure) if not _other_font(letter)]


def is_usual(letter: str) -> bool:
    return letter.isascii() or not letter.isprintable() or ord(letter) in _letters_of(USUAL_FONT)


@contextmanager
def any_weight() -> Iterator[None]:
    """Many fonts have one weight only. That serves, but matplotlib would log each use of it."""

    def is_news(record: logging.LogRecord) -> bool:
        return "font weight" not in record.getMessage()

    log = logging.getLogger("matplotlib.font_manager")
    log.addFilter(is_news)
    try:
        yield
    finally:
        log.removeFilter(is_news)


def _unusual_letters(figure: Figure) -> list[str]:
    return [letter for letter in dict.fromkeys("".join(_texts(figure))) if not is_usual(letter)]


def _texts(figure: Figure) -> Iterator[str]:
    yield from (figure.title, figure.subtitle)
    for panel in figure.panels:
        yield from (panel.title, panel.x.label, panel.y.label, *panel.x.tick_names, *panel.y.tick_names)
    if isinstance(figure.scene, Cloud):
        yield from (axis.label for axis in figure.scene.axes)
    for part in filter(None, (figure.scene, *(layer for panel in figure.panels for layer in panel.layers))):
        yield part.name if isinstance(part, Named) else part.scale.label
        if isinstance(part, Cloud | Heatmap | Molecule):
            yield from (category.name for category in part.categories)


@cache
def _other_font(letter: str) -> str | None:
    installed = {name for name in fontManager.get_font_names() if not name.startswith(_PLACEHOLDERS)}
    names = sorted(installed, key=lambda name: (name not in _PREFERRED, "Sans" not in name, name))
    return next((name for name in names if ord(letter) in _letters_of(name)), None)


@cache
def _letters_of(font: str) -> frozenset[int]:
    try:
        with any_weight():
            path = findfont(FontProperties(family=[font]), fallback_to_default=False)
        return frozenset(FT2Font(path).get_charmap())
    except (OSError, RuntimeError, ValueError):  # removed or damaged since matplotlib listed it
        return frozenset()
