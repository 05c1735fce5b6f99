"""The light and the dark look."""

from dataclasses import asdict, dataclass
from functools import cache
from string import Template

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFont, QGuiApplication, QIcon, QPalette
from PySide6.QtWidgets import QApplication, QWidget

from eigenscope.figures.look import Colour
from eigenscope.figures.palette import colour_of
from eigenscope_resources import ICONS


@dataclass(frozen=True, kw_only=True)
class Theme:
    dark: bool
    window: str
    surface: str  # plots and fields
    border: str
    text: str
    muted: str
    accent: str
    on_accent: str
    selection: str
    warning: str
    warning_surface: str

    def colour(self, index: Colour, alpha: float = 1.0) -> QColor:
        """A set's colour."""
        colour = QColor(colour_of(index, dark=self.dark))
        colour.setAlphaF(alpha)
        return colour


LIGHT = Theme(
    dark=False,
    window="#f3f4f6",
    surface="#ffffff",
    border="#d5d9df",
    text="#22272e",
    muted="#616b78",
    accent="#0b66b2",
    on_accent="#ffffff",
    selection="#dbe9f8",
    warning="#9a5700",
    warning_surface="#fff4dc",
)
DARK = Theme(
    dark=True,
    window="#24282e",
    surface="#191c21",
    border="#3c424b",
    text="#e3e6ea",
    muted="#9aa4b1",
    accent="#64b2f5",
    on_accent="#0e1a26",
    selection="#2b4258",
    warning="#f0b957",
    warning_surface="#3d331c",
)
_applied: list[Theme] = []


def theme() -> Theme:
    return _applied[0] if _applied else LIGHT


def apply_theme(choice: str) -> None:
    """Set the palette and style sheet. `choice` is "light", "dark" or "system"."""
    system_is_dark = QGuiApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    look = DARK if choice == "dark" or (choice != "light" and system_is_dark) else LIGHT
    application = QApplication.instance()
    if _applied == [look] or not isinstance(application, QApplication):
        return
    if not _applied:
        application.setStyle("Fusion")
    _applied[:] = [look]
    application.setPalette(_palette(look))
    sheet = Template((ICONS.parent / "window.qss").read_text(encoding="utf-8"))
    application.setStyleSheet(sheet.substitute(asdict(look), icons=ICONS.as_posix()))


@cache
def icon(name: str) -> QIcon:
    return QIcon(str(ICONS / f"{name}.svg"))


def scaled_font(widget: QWidget, factor: float, *, bold: bool = False) -> QFont:
    font = QFont(widget.font())
    font.setPointSizeF(widget.fontInfo().pointSizeF() * factor)
    font.setBold(bold)
    return font


def _palette(look: Theme) -> QPalette:
    role = QPalette.ColorRole
    palette = QPalette(QColor(look.window), QColor(look.window))
    colours = {
        look.surface: (role.Base, role.ToolTipBase),
        look.window: (role.AlternateBase,),
        look.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText, role.HighlightedText),
        look.muted: (role.PlaceholderText,),
        look.accent: (role.Link, role.LinkVisited, role.Accent),
        look.selection: (role.Highlight,),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    faded = QColor(look.muted)
    faded.setAlphaF(0.6)
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, faded)
    return palette
