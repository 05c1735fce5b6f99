"""A whole page: matplotlib's settings, the title, and the file's bytes."""

import io
import threading
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure as Page
from matplotlib.font_manager import FontProperties
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.mathtext import MathTextParser

from eigenscope.base.arrays import Bytes
from eigenscope.base.errors import InputError
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.figures.description import Cloud, Figure, Molecule
from eigenscope.figures.drawing.cloud import draw_cloud
from eigenscope.figures.drawing.colours import INK, MUTED, ColourScale
from eigenscope.figures.drawing.fonts import USUAL_FONT, any_weight, fonts_for
from eigenscope.figures.drawing.molecule import MoleculePainter, molecule_scale
from eigenscope.figures.drawing.panels import draw_grid, draw_stack
from eigenscope.figures.drawing.text import LETTER_WIDTH, printable
from eigenscope.figures.print_style import PrintStyle
from eigenscope.figures.rendering.view import first_frame
from eigenscope.version import VERSION

MOST_PANELS = 32  # more are too low to read
_SCREEN_DPI = 110
_MARGIN = 4 / 72  # inches
# No dates, so that the same figure always gives the same file.
_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"Creator": f"Eigenscope {VERSION}", "CreationDate": None},
    "svg": {"Creator": f"Eigenscope {VERSION}", "Date": None},
    "png": {"Software": f"Eigenscope {VERSION}"},
}
_lock = threading.Lock()  # matplotlib's settings and font caches are global


@contextmanager
def _settings(style: PrintStyle, fonts: Sequence[str] = ()) -> Iterator[None]:
    """Independent of the user's matplotlibrc, and undone afterwards."""
    size, line = style.font_size, 0.7 * style.line_width
    ticks = {"color": INK, "labelsize": size, "major.width": line, "minor.width": 0.7 * line}
    ticks |= {"major.size": size / 3, "minor.size": size / 5, "major.pad": size / 3.5}
    settings = {
        "font.family": ["sans-serif", *fonts],
        "font.sans-serif": [USUAL_FONT, "Arial", "Helvetica"],
        "font.size": size,
        "text.color": INK,
        "axes.edgecolor": INK,
        "axes.labelcolor": INK,
        "axes.linewidth": line,
        "lines.solid_capstyle": "round",
        "legend.fontsize": size,
        "legend.frameon": False,
        "legend.borderaxespad": 0.15,
        "legend.borderpad": 0.2,
        "legend.columnspacing": 1.2,
        "legend.handlelength": 1.7,
        "legend.handletextpad": 0.5,
        "legend.labelspacing": 0.3,
        "pdf.fonttype": 42,
        "svg.fonttype": "none",
        "svg.hashsalt": "eigenscope",
        "agg.path.chunksize": 500,  # a noisy line drawn in one go would hold the GIL for long
        **{f"{axis}tick.{name}": value for axis in "xy" for name, value in ticks.items()},
    }
    with _lock, matplotlib.style.context(["default", settings]), warnings.catch_warnings(), any_weight():
        # A page that is too small shows in the picture itself, and `print_findings` names missing letters.
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        yield


class OpenPage(Page):
    """A figure for the caller to alter. It shows itself in a notebook, and is saved as an export is."""

    print_style: PrintStyle
    fonts: Sequence[str]

    def savefig(self, *arguments: Any, **keywords: Any) -> None:
        with _settings(self.print_style, self.fonts):
            keywords.setdefault("dpi", self.print_style.dpi)
            super().savefig(*arguments, **keywords)

    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        contents = io.BytesIO()
        self.savefig(contents, format="png", dpi=2 * _SCREEN_DPI)  # sharp on a dense screen
        return contents.getvalue(), {"width": round(self.get_figwidth() * _SCREEN_DPI)}


def open_page(figure: Figure, style: PrintStyle) -> Page:
    """Its layout stays free, so that it makes room for other labels."""
    with _settings(style, fonts_for(figure)):
        page = OpenPage(figsize=style.inches, dpi=style.dpi)
        page.print_style, page.fonts = style, fonts_for(figure)
        _draw(page, figure, style, NO_PROGRESS)
    page.set_dpi(_SCREEN_DPI)
    return page


def page_bytes(figure: Figure, kind: str, style: PrintStyle, progress: Progress) -> bytes:
    with _settings(style, fonts_for(figure)):
        page = Page(figsize=style.inches, dpi=style.dpi)
        _draw(page, figure, style, progress)
        progress.report("Drawing", 0.6)
        _fix_layout(page)
        progress.report("Drawing", 0.8)
        contents = io.BytesIO()
        page.savefig(contents, format=kind, dpi=style.dpi, metadata=_METADATA[kind])
    return contents.getvalue()


def _draw(page: Page, figure: Figure, style: PrintStyle, progress: Progress) -> None:
    if not figure.panels and figure.scene is None:
        raise InputError("This figure has nothing to draw.")
    if len(figure.panels) > MOST_PANELS:
        raise InputError(f"A page holds {MOST_PANELS} panels, not {len(figure.panels)}. Choose fewer sets.")
    _prepare(page, figure, style)
    match figure.scene:
        case Cloud() as cloud:
            axes = _stage(page)
            _add_scene_bar(axes, draw_cloud(axes, cloud, style, progress), style)
        case Molecule() as molecule:
            _molecule_painter(page, molecule, style).show(first_frame(molecule))
        case None:
            draw = draw_grid if figure.columns > 1 else draw_stack
            draw(page, figure, style, progress)


def animation_frames(
    figure: Figure,
    molecule: Molecule,
    frames: Sequence[int],
    style: PrintStyle,
    keep: Callable[[Bytes], None],
) -> None:
    """Call `keep` with the RGBA pixels of each of `frames`."""
    fonts = fonts_for(figure)
    with _settings(style, fonts):
        page = Page(figsize=style.inches, dpi=style.dpi)
        _prepare(page, figure, style)
        painter = _molecule_painter(page, molecule, style)
        canvas: Any = FigureCanvasAgg(page)
    for frame in frames:
        with _settings(style, fonts):  # for each frame, so that other figures need not wait for them all
            painter.show(frame)
            canvas.draw()
        keep(np.array(canvas.buffer_rgba()))


def formula_bytes(mathtext: str, colour: str, dpi: float) -> bytes:
    with _settings(PrintStyle()):
        formula, font = f"${mathtext}$", FontProperties(size=12, math_fontfamily="dejavuserif")
        width, height, depth, *_ = MathTextParser("path").parse(formula, dpi=72, prop=font)
        margin = 2 + 0.01 * width  # points; letters grow a little when they are fitted to pixels
        page = Page(figsize=((width + 2 * margin) / 72, (height + 4) / 72))
        page.text(2 / (width + 2 * margin), (depth + 2) / (height + 4), formula, font=font, color=colour)
        contents = io.BytesIO()
        page.savefig(contents, format="png", dpi=dpi, transparent=True, metadata=_METADATA["png"])
    return contents.getvalue()


def _prepare(page: Page, figure: Figure, style: PrintStyle) -> None:
    """The title and subtitle go at the top, and the rest of the page is left to the layout."""
    width, height = style.inches
    FigureCanvasAgg(page)
    used = 0.0  # inches from the top
    size = style.font_size
    for label, weight, colour in ((figure.title, "bold", INK), (figure.subtitle, "normal", MUTED)):
        if label:
            letter = LETTER_WIDTH * size * (1.15 if weight == "bold" else 1)
            text = printable(label, 72 * (width - 2 * _MARGIN) / letter)
            top = 1 - (used + _MARGIN) / height
            page.text(0.5, top, text, ha="center", va="top", size=size, weight=weight, color=colour)
            used += 1.35 * size * (1 + text.count("\n")) / 72
    area = (0, 0, 1, max(0.2, 1 - used / height))
    fixed_shape = isinstance(figure.scene, Cloud) or (
        len(figure.panels) == 1 and figure.panels[0].equal_scales
    )
    page.set_layout_engine(
        ConstrainedLayoutEngine(rect=area, w_pad=_MARGIN, h_pad=0.7 * _MARGIN, hspace=0, compress=fixed_shape)
    )


def _fix_layout(page: Page) -> None:
    """Once, so that saving does not draw all the data twice."""
    if isinstance(engine := page.get_layout_engine(), ConstrainedLayoutEngine):
        engine.execute(page)
        page.set_layout_engine(None)


def _stage(page: Page) -> Axes:
    axes = page.add_subplot(aspect="equal")
    axes.set_axis_off()
    return axes


def _add_scene_bar(axes: Axes, scale: ColourScale, style: PrintStyle) -> None:
    if scale.axis.label:
        scale.add_bar(axes, 0.9 * 72 * style.inches[1], style.font_size, shrink=0.7)


def _molecule_painter(page: Page, molecule: Molecule, style: PrintStyle) -> MoleculePainter:
    """The layout comes first, since the image is made for the room that it leaves."""
    axes = page.add_subplot()
    axes.set_axis_off()
    if molecule.scale.label or molecule.categories[1:]:
        length = min(0.7, 2.2 * len(molecule.categories) * style.font_size / (72 * style.inches[1])) or 0.7
        molecule_scale(molecule).add_bar(axes, 0.9 * 72 * style.inches[1], style.font_size, shrink=length)
    _fix_layout(page)
    return MoleculePainter(axes, molecule, style)
