"""Figures as PDF, SVG, PNG and GIF. No display is needed, and any thread may call these functions."""

import io
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Bytes
from eigenscope.base.errors import InputError
from eigenscope.base.files import atomic_output
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.figures.description import Figure, Molecule
from eigenscope.figures.print_style import PrintStyle, suitable_style
from eigenscope.figures.rendering.view import swing_order

FIGURE_SUFFIXES = (".pdf", ".svg", ".png")
MOST_ANIMATION_FRAMES = 200  # 10 s; every frame is held in memory
_ANIMATION_PIXELS = 900  # along the longer side; a GIF compresses poorly
_FRAME_MILLISECONDS = 50  # a GIF counts in hundredths of a second
_STEPS_A_SWING = 40


def render_figure(
    figure: Figure, suffix: str, style: PrintStyle | None = None, progress: Progress = NO_PROGRESS
) -> bytes:
    """The contents of a "pdf", "svg" or "png" file. Without a `style`, the height suits the figure."""
    kind = suffix.lower().lstrip(".")
    if f".{kind}" not in FIGURE_SUFFIXES:
        raise InputError(f"A figure is saved as .pdf, .svg or .png, not as {suffix!r}.")
    from eigenscope.figures.drawing.page import page_bytes

    return page_bytes(figure, kind, style or suitable_style(figure), progress)


def print_findings(figure: Figure) -> tuple[Finding, ...]:
    """What will not print as it should."""
    from eigenscope.figures.drawing.fonts import missing_letters

    letters = missing_letters(figure)
    if not letters:
        return ()
    listed = ", ".join(f"{each} (U+{ord(each):04X})" for each in letters[:5]) + ", …" * bool(letters[5:])
    text = f"No installed font has {listed}, so the figure shows boxes. Change the text, or install a font."
    return (Finding(text),)


def save_figure(
    figure: Figure, path: Path | str, style: PrintStyle | None = None, progress: Progress = NO_PROGRESS
) -> None:
    """Write `figure` in the format that the suffix of `path` names: .pdf, .svg or .png."""
    path = Path(path)
    contents = render_figure(figure, path.suffix, style, progress)
    with atomic_output(path) as partial:
        partial.write_bytes(contents)
        progress.check()


@lru_cache(maxsize=256)  # a report repeats the same formulas for every document
def formula_png(mathtext: str, colour: str, dpi: float) -> bytes:
    """A formula, given without dollar signs, at 12 points on a transparent ground."""
    from eigenscope.figures.drawing.page import formula_bytes

    return formula_bytes(mathtext, colour, dpi)


def save_animation(
    figure: Figure, path: Path | str, style: PrintStyle | None = None, progress: Progress = NO_PROGRESS
) -> None:
    """Write the frames of a molecule as a GIF that loops. Of a long trajectory, 200 even steps are kept."""
    molecule = figure.scene
    if not isinstance(molecule, Molecule) or len(molecule.frames) < 2:
        raise InputError("Only a moving molecule can be saved as an animation.")
    from PIL import Image

    from eigenscope.figures.drawing.page import animation_frames

    style = style or suitable_style(figure)
    style = replace(style, dpi=min(style.dpi, int(_ANIMATION_PIXELS / max(style.inches))))
    count = len(molecule.frames)
    if molecule.swing:
        played = swing_order(count, _STEPS_A_SWING)
    else:
        played = np.linspace(0, count - 1, min(count, MOST_ANIMATION_FRAMES)).round().astype(int).tolist()
    frames = list(dict.fromkeys(played))
    images: list[Image.Image] = []

    def keep(pixels: Bytes) -> None:
        # One palette for all frames, or the colours would flicker.
        palette = images[0] if images else None
        image = Image.fromarray(pixels[..., :3])
        images.append(
            image.quantize(255, Image.Quantize.MAXCOVERAGE, palette=palette, dither=Image.Dither.NONE)
        )
        progress.report("Animating", len(images) / len(frames))

    animation_frames(figure, molecule, frames, style, keep)
    first, *others = (images[frames.index(frame)] for frame in played)
    contents = io.BytesIO()
    first.save(contents, "GIF", save_all=True, append_images=others, duration=_FRAME_MILLISECONDS, loop=0)
    with atomic_output(Path(path)) as partial:
        partial.write_bytes(contents.getvalue())
        progress.check()
