"""A legend whose entries can be clicked, to hide a set, and double-clicked, to rename it."""

from collections.abc import Sequence

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QColor, QContextMenuEvent, QMouseEvent
from PySide6.QtWidgets import QLabel, QWidget

from eigenscope.base.labels import to_html
from eigenscope.figures.description import Band, Curve, LegendEntry, Rule, Shade, drawn_colour, legend_rank
from eigenscope_gui.plots.items import fit_colour
from eigenscope_gui.widgets.theme import theme

_MAX_ENTRIES = 14  # a longer legend would take its height from the plot
_MARKERS = {"circle": "●", "square": "■", "triangle": "▲", "diamond": "◆", "cross": "✖"}
# Unicode's own dashed and dotted lines look solid at the size of a legend.
_LINES = {"dashed": "╸╸╸", "dotted": "····", "dash-dot": "━·━"}
_GLYPHS = {"points": "●", "joined points": "●", "marks": "◆", "bars": "■", "dashed": _LINES["dashed"]}


class Legend(QLabel):
    """A row above the plot, or, with a `plot` to stand on, a column."""

    toggled = Signal(str)  # these give the entry's key
    rename_asked = Signal(str, QPoint)
    menu_asked = Signal(str, QPoint)

    def __init__(self, plot: QWidget | None = None) -> None:
        super().__init__(plot, textFormat=Qt.TextFormat.RichText, wordWrap=plot is None)
        self.setAccessibleName("Legend")
        self.setTextInteractionFlags(
            Qt.TextInteractionFlag.LinksAccessibleByMouse | Qt.TextInteractionFlag.LinksAccessibleByKeyboard
        )
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.setToolTip(
            "Click an entry to hide or show it, double-click to rename it, right-click to style it."
        )
        self.setContentsMargins(*((6, 3, 6, 3) if plot else (12, 0, 12, 0)))
        self._is_column = plot is not None
        self._keys: list[str] = []
        self._hovered = self._clicked = ""
        self._is_double = False
        self.linkHovered.connect(self._note_hover)
        self.linkActivated.connect(self._toggle)

    def show_entries(self, entries: Sequence[LegendEntry], notes: Sequence[tuple[str, str]] = ()) -> None:
        """Each of `notes` is a text and its colour."""
        listed = sorted(entries, key=lambda entry: legend_rank(entry.layer))[:_MAX_ENTRIES]
        self._keys = [entry.key for entry in listed]
        if len(entries) > len(listed):
            notes = [(f"and {len(entries) - len(listed)} more", theme().muted), *notes]
        parts = [_link(index, entry) for index, entry in enumerate(listed)]
        parts += [f'<span style="color:{colour}">{text}</span>' for text, colour in notes]
        self.setText(("<br>" if self._is_column else " &nbsp;&nbsp; ").join(parts))
        self.setVisible(bool(parts))
        if self._is_column:
            ground = QColor(theme().surface)
            self.setStyleSheet(
                f"Legend {{ background: rgba({ground.red()}, {ground.green()}, {ground.blue()}, 217) }}"
            )
            self.adjustSize()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._clicked, self._is_double = "", False
        super().mousePressEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if not self._is_double:  # Qt would take the second release for another click
            super().mouseReleaseEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self._is_double = True
        if key := self._clicked:
            self.toggled.emit(key)  # the first click was not meant to hide it
            self.rename_asked.emit(key, event.globalPosition().toPoint())

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.menu_asked.emit(self._hovered, event.globalPos())

    def _key(self, link: str) -> str:
        return self._keys[int(link)] if link and int(link) < len(self._keys) else ""

    def _note_hover(self, link: str) -> None:
        self._hovered = self._key(link)

    def _toggle(self, link: str) -> None:
        self._clicked = self._key(link)
        self.toggled.emit(self._clicked)


def _link(index: int, entry: LegendEntry) -> str:
    layer = entry.layer
    style = layer.style if isinstance(layer, Curve) else "dashed" if isinstance(layer, Rule) else "bars"
    colour = fit_colour(drawn_colour(layer)) if style == "fit" else theme().colour(drawn_colour(layer))
    colour.setAlphaF(0.3 if entry.hidden or style == "faint" or isinstance(layer, Band | Shade) else 1.0)
    shade, decoration = (theme().muted, "line-through") if entry.hidden else (theme().text, "none")
    glyph = _LINES.get(layer.look.line, "━━") if layer.look.line else _GLYPHS.get(style, "━━")
    if marker := _MARKERS.get(layer.look.marker or ""):
        glyph = marker if style in ("points", "marks") else f"{glyph[0]}{marker}{glyph[0]}"
    name = layer.name if len(layer.name) <= 60 else layer.name[:59] + "…"
    argb = colour.name(colour.NameFormat.HexArgb)
    swatch = f'<span style="color:{argb}; text-decoration:none">{glyph}&nbsp;</span>'
    text = f"color:{shade}; text-decoration:{decoration}; white-space:nowrap"
    return f'<a href="{index}" style="{text}">{swatch}{to_html(name)}</a>'
