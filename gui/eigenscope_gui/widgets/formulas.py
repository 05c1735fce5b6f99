"""Formulas as images for rich text. Any thread may draw them."""

from PySide6.QtGui import QImage

_DPI = 96  # Qt's usual logical resolution, so that formulas match the text in size


def formula_image(mathtext: str, colour: str, ratio: float) -> QImage:
    from eigenscope.figures.printing import formula_png

    image = QImage.fromData(formula_png(mathtext, colour, round(_DPI * ratio)))
    image.setDevicePixelRatio(ratio)
    return image
