"""The size and lettering of a printed figure."""

import math
from dataclasses import dataclass, field, replace

from eigenscope.base.errors import InputError
from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Figure

CM_PER_INCH = 2.54
MOST_PIXELS = 100_000_000  # 400 MB as RGBA
_CM_PER_PANEL = 0.4  # for each point of the font size


@dataclass(frozen=True)
class PrintStyle:
    width_cm: float = 16.0
    height_cm: float = 10.0
    dpi: int = 300  # of a PNG, and of the parts of a vector file that are too dense for lines
    font_size: float = 9.0  # points, of every text, since journals set both a least and a greatest size
    camera: Camera = field(default_factory=Camera)

    def __post_init__(self) -> None:
        for name, value, low, high, unit in (
            ("width", self.width_cm, 1, 200, "cm"),
            ("height", self.height_cm, 1, 200, "cm"),
            ("resolution", self.dpi, 10, 2400, "dpi"),
            ("font size", self.font_size, 2, 72, "points"),
        ):
            if not low <= value <= high:
                raise InputError(f"A figure's {name} must be {low} to {high} {unit}; got {value:g}.")
        if self.width_cm * self.height_cm * (self.dpi / CM_PER_INCH) ** 2 > MOST_PIXELS:
            raise InputError(
                f"The figure would have more than {MOST_PIXELS // 10**6} million pixels. "
                "Lower its size or its resolution."
            )

    @property
    def inches(self) -> tuple[float, float]:
        return self.width_cm / CM_PER_INCH, self.height_cm / CM_PER_INCH

    @property
    def line_width(self) -> float:
        """In points. Lines grow with the letters, so that a slide looks like an enlarged page."""
        return self.font_size / 9


JOURNAL_PRESETS = {
    "Report or thesis": PrintStyle(),
    "ACS, one column": PrintStyle(8.25, 6.2, 600, 7),
    "ACS, two columns": PrintStyle(17.8, 9.5, 600, 8),
    "AIP, one column": PrintStyle(8.5, 6.4, 600, 8),
    "AIP, two columns": PrintStyle(17.0, 9.5, 600, 8),
    "Elsevier, one column": PrintStyle(9.0, 6.8, 600, 7),
    "Elsevier, two columns": PrintStyle(19.0, 10.0, 600, 8),
    "Nature, one column": PrintStyle(8.9, 6.7, 600, 7),
    "Nature, two columns": PrintStyle(18.3, 10.0, 600, 7),
    "Slide": PrintStyle(28.0, 15.0, 200, 16),
}


def suitable_style(figure: Figure, preset: PrintStyle | None = None) -> PrintStyle:
    """`preset`, or the usual style, made as tall as the figure's panels or scene need."""
    style = preset or PrintStyle()
    needed = style.font_size * _CM_PER_PANEL * (0.55 + sum(panel.height for panel in figure.panels))
    if figure.columns > 1:  # panels in a grid are about square, whatever the preset's height
        rows = math.ceil(len(figure.panels) / figure.columns)
        needed = rows * 0.8 * style.width_cm / figure.columns + 0.2 * style.font_size
        style = replace(style, height_cm=1.0)
    if figure.scene:
        needed = min(0.75 * style.width_cm, 12.0)
    tallest = min(100.0, 0.99 * MOST_PIXELS / (style.width_cm * (style.dpi / CM_PER_INCH) ** 2))
    return replace(style, height_cm=max(style.height_cm, round(min(needed, tallest), 1)))
