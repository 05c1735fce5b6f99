"""A molecule as balls and sticks, painted from the back to the front."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import to_rgb
from matplotlib.path import Path as Outline

from eigenscope.base.arrays import Floats
from eigenscope.base.parallel import spans
from eigenscope.figures.description import Molecule
from eigenscope.figures.drawing.colours import INK, MUTED, ColourScale, with_haze
from eigenscope.figures.drawing.text import printable
from eigenscope.figures.palette import colour_of
from eigenscope.figures.print_style import PrintStyle

_MOST_SHAPES = 6000  # more are printed as an image
_SHAPES_AT_ONCE = 1000
_ARROW = np.array(to_rgb(colour_of(1)))

Shapes = tuple[list[Outline], Floats, Floats]  # with their depths and colours


class MoleculePainter:
    """The view holds all of `frames`, so that an animation does not jump."""

    def __init__(self, axes: Axes, molecule: Molecule, frames: Sequence[int], style: PrintStyle) -> None:
        self._axes, self._molecule, self._style = axes, molecule, style
        self._rotation = style.camera.rotation()
        self.scale = ColourScale.of(molecule.values, molecule.scale)
        self._colours = self.scale.rgb(molecule.values)
        arrows = np.zeros(molecule.frames.shape[1:]) if molecule.arrows is None else molecule.arrows
        self._arrows = np.nan_to_num(arrows) @ self._rotation.T
        self._drawn: list[Artist] = []

        reached = (np.vstack((atoms, atoms + self._arrows)) for atoms in map(self._seen, frames))
        corners = np.array([(np.nanmin(each, axis=0), np.nanmax(each, axis=0)) for each in reached])
        self._low, self._high = corners[:, 0].min(axis=0), corners[:, 1].max(axis=0)
        first = molecule.frames[0]
        lengths = np.linalg.norm(first[molecule.bonds[:, 0]] - first[molecule.bonds[:, 1]], axis=1)
        span = float(np.max(self._high - self._low)) or 1.0
        spacing = float(np.median(lengths)) if len(lengths) else span / (2 * len(first) ** (1 / 3))
        self._radius = max(0.26 * spacing, span / 400)
        self._frame_view()
        self._caption = axes.text(1, 0, "", transform=axes.transAxes, ha="right", va="bottom", color=MUTED)

    def _seen(self, frame: int) -> Floats:
        return np.asarray(self._molecule.frames[frame] @ self._rotation.T)

    def _frame_view(self) -> None:
        centre = (self._low + self._high)[:2] / 2
        reach = ((self._high - self._low)[:2] / 2 + 2 * self._radius) * 1.04
        # As wide as the page allows, with a strip below for the key.
        shape = np.array([0.8 * self._style.width_cm, 0.72 * self._style.height_cm])
        width, height = shape * np.max(reach / shape) / self._style.camera.zoom
        left, bottom = centre[0] - width, centre[1] - 1.3 * height
        self._axes.set(xlim=(left, centre[0] + width), ylim=(bottom, centre[1] + height))
        self._add_key(np.array([left, bottom]), 0.13 * height, width)

    def _add_key(self, corner: Floats, arm: float, width: float) -> None:
        """The directions of the axes, and a bar for the scale."""
        origin, small = corner + 1.3 * arm, self._style.font_size
        pen = 0.9 * self._style.line_width
        for name, direction in zip("xyz", self._rotation[:2].T, strict=True):
            if (length := np.hypot(*direction)) > 0.2:
                tip = origin + arm * direction
                self._axes.plot(*np.transpose([origin, tip]), color=MUTED, lw=pen)
                offset = tuple(0.7 * small * direction / length)
                self._axes.annotate(
                    name,
                    tuple(tip),
                    offset,
                    textcoords="offset points",
                    ha="center",
                    va="center",
                    size=small,
                    color=MUTED,
                )
        decade = 10.0 ** math.floor(math.log10(width / 3))
        bar = max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= width / 3)
        x, y = corner + arm * np.array([4, 0.3])
        self._axes.plot([x, x + bar], [y, y], color=INK, lw=pen, solid_capstyle="butt")
        self._axes.annotate(
            f"{bar:g} nm", (x + bar / 2, y), (0, 3), textcoords="offset points", ha="center", size=small
        )

    def show(self, frame: int) -> None:
        """Draw `frame` in place of the one before."""
        for artist in self._drawn:
            artist.remove()
        atoms = self._seen(frame)
        kinds = (self._sticks(atoms), self._balls(atoms), self._arrow_shapes(atoms), self._highlights(atoms))
        outlines = [outline for kind in kinds for outline in kind[0]]
        depths, colours = (np.concatenate([kind[part] for kind in kinds]) for part in (1, 2))
        thickness = max(self._high[2] - self._low[2], 8 * self._radius)
        depth_cue = np.clip(1 - (self._high[2] - np.nan_to_num(depths)) / thickness, 0, 1)
        faces, edges = with_haze(colours, depth_cue), with_haze(0.45 * colours, depth_cue)
        edges[-len(atoms) :] = faces[-len(atoms) :]  # a highlight has no outline
        points_per_nm = 0.8 * 72 * self._style.inches[0] / np.ptp(self._axes.get_xlim())
        edge_width = min(0.5 * self._style.line_width, 0.12 * self._radius * points_per_nm)
        order = np.argsort(depths, kind="stable")
        self._drawn = []
        for span in spans(len(order), _SHAPES_AT_ONCE):
            batch = order[span]
            shapes = PathCollection(
                [outlines[shape] for shape in batch], fc=faces[batch], ec=edges[batch], lw=edge_width
            )
            shapes.set(rasterized=len(order) > _MOST_SHAPES, in_layout=False, joinstyle="round")
            self._drawn.append(self._axes.add_collection(shapes, autolim=False))
        captions = self._molecule.captions
        self._caption.set_text(printable(captions[frame], 40) if captions else "")

    def _balls(self, atoms: Floats) -> Shapes:
        return _discs(atoms[:, :2], self._radius), atoms[:, 2], self._colours

    def _highlights(self, atoms: Floats) -> Shapes:
        centres = atoms[:, :2] + self._radius * np.array([-0.3, 0.33])
        return _discs(centres, 0.27 * self._radius), atoms[:, 2], 0.45 + 0.55 * self._colours

    def _sticks(self, atoms: Floats) -> Shapes:
        """Half a bond from each of its atoms, in that atom's colour, starting on the ball's surface."""
        near, other = np.vstack((self._molecule.bonds, self._molecule.bonds[:, ::-1])).T
        half = (atoms[other] - atoms[near]) / 2
        start, end = atoms[near] + 0.8 * self._radius * _unit(half), atoms[near] + 1.04 * half
        side = 0.45 * self._radius * _across(half)
        corners = np.stack(
            (end[:, :2] + side, start[:, :2] + side, start[:, :2] - side, end[:, :2] - side), axis=1
        )
        return [Outline(each) for each in corners], (start + end)[:, 2] / 2, self._colours[near]

    def _arrow_shapes(self, atoms: Floats) -> Shapes:
        long = np.hypot(*self._arrows[:, :2].T) > 1.5 * self._radius
        arrows, tails = self._arrows[long], atoms[long]
        start, tip = (tails + self._radius * _unit(arrows))[:, :2], (tails + arrows)[:, :2]
        head = np.minimum(1.7 * self._radius, 0.7 * np.hypot(*(tip - start).T))[:, None]
        neck, side = tip - head * _unit(arrows[:, :2]), _across(arrows)
        shaft, barb = 0.1 * head * side, 0.36 * head * side
        corners = (start + shaft, neck + shaft, neck + barb, tip, neck - barb, neck - shaft, start - shaft)
        outlines = [Outline(each, closed=True) for each in np.stack((*corners, corners[0]), axis=1)]
        return outlines, (tails + arrows / 2)[:, 2], np.tile(_ARROW, (len(arrows), 1))


def _discs(centres: Floats, radius: float) -> list[Outline]:
    circle = Outline.unit_circle()
    ring = radius * np.asarray(circle.vertices)
    return [Outline(centre + ring, circle.codes) for centre in centres]


def _unit(vectors: Floats) -> Floats:
    return np.asarray(vectors / np.maximum(np.linalg.norm(vectors, axis=1, keepdims=True), 1e-12))


def _across(vectors: Floats) -> Floats:
    """Unit vectors on the page, at right angles to `vectors`."""
    return _unit(vectors[:, [1, 0]] * [-1, 1])
