"""A molecule on a page: the renderer's image at the page's resolution, with its key as text and lines."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage

from eigenscope.figures.description import Molecule
from eigenscope.figures.drawing.colours import INK, MUTED, ColourScale
from eigenscope.figures.drawing.text import printable
from eigenscope.figures.print_style import PrintStyle
from eigenscope.figures.rendering.renderer import Renderer

_KEY_HEIGHT = 3.4  # in font sizes
_SKIPPED = 0.18  # of the usual colour map: the dark end, in which shading cannot be seen


def molecule_scale(molecule: Molecule) -> ColourScale:
    if molecule.categories:
        return ColourScale.of_categories(molecule.categories, molecule.scale)
    scale = ColourScale.of(molecule.values, molecule.scale)
    if molecule.scale.colour_map:
        return scale
    return replace(scale, colours=ListedColormap(scale.colours(np.linspace(_SKIPPED, 1, 256))))


class MoleculePainter:
    """It fills `axes`, which must have their final place on the page. Their coordinates become pixels."""

    def __init__(self, axes: Axes, molecule: Molecule, style: PrintStyle) -> None:
        self._axes, self._molecule, self._style = axes, molecule, style
        self._renderer = Renderer(molecule, 255 * molecule_scale(molecule).rgb(molecule.values))
        box = np.rint(axes.bbox.bounds)  # whole pixels, so that the image is not resampled
        axes.set_position(tuple(box / np.tile(axes.figure.bbox.size, 2)))
        self._letter = style.font_size * style.dpi / 72
        width, height, key = max(1, int(box[2])), int(box[3]), round(_KEY_HEIGHT * self._letter)
        self._size = width, max(1, height - key)
        self._view = self._renderer.view(style.camera, *self._size)
        self._image = AxesImage(axes, interpolation="none", extent=(0, width, key, key + self._size[1]))
        axes.add_image(self._image)
        axes.set(xlim=(0, width), ylim=(0, max(1, height)))
        self._caption = axes.text(width, 0.4 * self._letter, "", ha="right", color=MUTED)
        self._add_key(width)

    def show(self, frame: int) -> None:
        """Draw `frame` in place of the one before."""
        self._image.set_data(self._renderer.image(frame, self._view, *self._size, (255, 255, 255))[..., :3])
        captions = self._molecule.captions
        self._caption.set_text(printable(captions[frame], 40) if captions else "")

    def _add_key(self, width: int) -> None:
        """The directions of the axes, and a bar for the scale."""
        axes, letter, pen = self._axes, self._letter, 0.9 * self._style.line_width
        origin = np.array([2.0, 2.0]) * letter
        for name, direction in self._view.axes().items():
            tip = origin + 1.1 * letter * direction
            axes.plot(*np.transpose([origin, tip]), color=MUTED, lw=pen)
            x, y = tip + 0.55 * letter * direction / np.hypot(*direction)
            axes.text(x, y, name, ha="center", va="center", color=MUTED)
        bar = self._view.bar_length(width / 5)
        start, end = 5 * letter, 5 * letter + bar * self._view.scale
        axes.plot([start, end], [0.4 * letter] * 2, color=INK, lw=pen, solid_capstyle="butt")
        axes.text((start + end) / 2, 0.8 * letter, f"{bar:g} nm", ha="center")
