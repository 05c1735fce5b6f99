"""The rings of a cartoon's ribbons, of its bases and of arrows. Lengths are in nm."""

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers, Singles
from eigenscope.figures.rendering.raster import (
    BOXED,
    CENTRE,
    JOINED,
    NORMAL,
    RING_COLUMNS,
    SIDE,
    SLOPE,
    THICKNESS,
    WIDTH,
)
from eigenscope.molecules.backbone import NUCLEOTIDE, Backbone
from eigenscope.molecules.secondary_structure import HELIX, STRAND

Vectors = NDArray[np.floating]

TUBE = 0.03  # the radius of a loop, and half the thickness of a ribbon
_HELIX_WIDTH, _STRAND_WIDTH, _HEAD_WIDTH = 0.115, 0.095, 0.165  # from the middle to the edge
_NUCLEIC_TUBE, _BASE_WIDTH = 0.085, 0.11
BASE_RINGS, ARROW_RINGS = 4, 5
_HEAD_RADIUS, _HEAD_LENGTH = 2.7, 7.5  # of an arrow, in radii of its shaft
_HERMITE = np.array([[1, 0, 0, 0], [0, 1, 0, 0], [-3, -2, 3, -1], [2, 1, -2, 1]])


class Ribbon:
    """A spline through the backbone's atoms, with `steps` (even) rings from one residue to the next.

    Whatever takes a decision, such as which edge of a ribbon is its left, is settled once on `reference`.
    The rings are then smooth functions of the positions, so that a moving ribbon cannot flip.
    """

    def __init__(self, backbone: Backbone, reference: Floats, steps: int) -> None:
        self._atoms, pieces = backbone.atoms, backbone.pieces
        own = np.arange(len(pieces))
        first, last = np.searchsorted(pieces, pieces), np.searchsorted(pieces, pieces, "right") - 1
        self._near = {by: np.clip(own + by, first, last) for by in (-2, -1, 1, 2)}
        self._inner = np.clip(own, first + 1, last - 1)  # an end has no bend of its own
        strand, inside = backbone.kinds == STRAND, (own > first) & (own < last)
        # The share of each neighbour. A quarter takes the pleat out of a strand.
        self._smoothing = (inside * np.select([strand, backbone.kinds == HELIX], [0.25, 0], 0.1))[:, None]
        self._levelling = np.where(strand, 0.5, 0)[:, None]
        bends = self._bends(reference[self._atoms])
        self._signs = np.cumprod(np.r_[1, np.where(np.vecdot(bends[1:], bends[:-1]) < 0, -1, 1)])[:, None]

        self.places, self._rings = _cross_sections(backbone, steps)  # a place of 2.5 is halfway from 2 to 3
        self._starts = np.minimum(self.places.astype(np.int64), last[self.places.astype(np.int64)] - 1)
        t = (self.places - self._starts)[:, None]
        # Hermite's cubics, their slopes, and a straight line: for the centre, the tangent and the side.
        weights = np.zeros((len(t), 3, 6), np.float32)
        weights[:, 0, [0, 1, 3, 4]] = t ** np.arange(4) @ _HERMITE
        weights[:, 1, [0, 1, 3, 4]] = np.arange(1, 4) * t ** np.arange(3) @ _HERMITE[1:]
        weights[:, 2, [2, 5]] = np.hstack((1 - t, t))
        self._weights = weights

    def guides(self, positions: Floats) -> Floats:
        """Where the ribbon passes each residue."""
        atoms = positions[self._atoms]
        return np.asarray(
            atoms + self._smoothing * (atoms[self._near[-1]] + atoms[self._near[1]] - 2 * atoms)
        )

    def rings(self, positions: Floats) -> Singles:
        points, near = self.guides(positions), self._near
        # Close to a natural spline's, which keeps a helix round where Catmull and Rom's makes it square.
        tangents = 0.84 * (points[near[1]] - points[near[-1]]) - 0.17 * (points[near[2]] - points[near[-2]])
        sides = self._signs * self._bends(positions[self._atoms])
        sides += self._levelling * (sides[near[-1]] + sides[near[1]])
        knots = np.stack((points, tangents, sides), axis=1, dtype=np.float32)
        along = np.asarray(self._weights @ np.hstack((knots[:-1], knots[1:])).take(self._starts, axis=0))
        return _placed(self._rings.copy(), along[:, 0], along[:, 1], along[:, 2])

    def _bends(self, atoms: Floats) -> Floats:
        """At right angles to the plane of each residue and its neighbours: along a helix, across a strand."""
        return np.asarray(np.cross(atoms - atoms[self._near[-1]], atoms[self._near[1]] - atoms)[self._inner])


def _cross_sections(backbone: Backbone, steps: int) -> tuple[Floats, Singles]:
    """The places of the rings, and all about them that does not move. Where the shape jumps there are two."""
    pieces, kinds = backbone.pieces, backbone.kinds
    grid = np.arange(steps * (len(kinds) - 1) + 1)
    residue, t = grid // steps, grid % steps / steps
    thickness = np.where(kinds == NUCLEOTIDE, _NUCLEIC_TUBE, TUBE)
    widths = np.where(kinds == HELIX, _HELIX_WIDTH, thickness)
    width = np.interp(residue + t * t * (3 - 2 * t), np.arange(len(kinds)), widths)
    arriving = np.column_stack((width, thickness[residue], np.zeros(len(grid))))
    leaving = arriving.copy()
    strand = np.r_[False, kinds == STRAND, False]  # it never holds a piece's end
    for first, stop in np.flatnonzero(np.diff(strand)).reshape(-1, 2):
        start, tip = steps * first - steps // 2, steps * stop - steps // 2
        neck = tip - steps
        leaving[start:tip] = arriving[start + 1 : tip + 1] = _STRAND_WIDTH, TUBE, 1
        head = np.linspace(_HEAD_WIDTH, TUBE, steps + 1)
        leaving[neck:tip, 0], arriving[neck + 1 : tip + 1, 0] = head[:-1], head[1:]
    breaks = np.flatnonzero(np.diff(pieces))
    ends = steps * np.r_[breaks, len(kinds) - 1]
    arriving[steps * np.r_[0, breaks + 1], :2] = leaving[ends, :2] = 0

    rings = np.zeros((len(grid), 2, RING_COLUMNS), np.float32)
    rings[..., [WIDTH, THICKNESS, BOXED]] = np.stack((arriving, leaving), axis=1)
    rings[:, 0, SLOPE] = np.where(leaving[:, 0] > arriving[:, 0], -1, 1)
    rings[..., JOINED] = 1
    rings[ends, 1, JOINED] = 0
    in_piece = (t == 0) | ~np.isin(residue, breaks)
    kept = np.column_stack(((arriving != leaving).any(axis=1), in_piece)) & in_piece[:, None]
    return np.repeat(grid / steps, 2)[kept.ravel()], rings[kept]


def base_rings(positions: Floats, bases: Integers) -> Singles:
    """A slab in the plane of each base."""
    near, far, third = (positions[bases[:, column], None] for column in (1, 2, 3))
    rings = np.zeros((len(bases), BASE_RINGS, RING_COLUMNS), np.float32)
    rings[:, 1:3, WIDTH], rings[:, 1:3, THICKNESS] = _BASE_WIDTH, TUBE
    rings[..., BOXED], rings[..., SLOPE], rings[:, :-1, JOINED] = 1, (-1, 0, 1, 0), 1
    centres = near + np.array([-0.05, -0.05, 1.2, 1.2])[:, None] * (far - near)
    return _placed(rings, centres, far - near, third - near).reshape(-1, RING_COLUMNS)


def arrow_rings(tails: Floats, arrows: Floats, radius: float) -> Singles:
    """A shaft of `radius` and a cone. A short arrow is shrunk as a whole."""
    lengths = np.linalg.norm(arrows, axis=1, keepdims=True)
    radii = np.minimum(radius, 0.6 * lengths / _HEAD_LENGTH)
    rings = np.zeros((len(arrows), ARROW_RINGS, RING_COLUMNS), np.float32)
    rings[..., WIDTH] = rings[..., THICKNESS] = radii * [0, 1, 1, _HEAD_RADIUS, 0]
    rings[..., SLOPE] = -1, 0, -1, _HEAD_RADIUS / np.hypot(_HEAD_RADIUS, _HEAD_LENGTH), 0
    rings[:, :-1, JOINED] = 1
    shares = [0, 0, 1, 1, 1] - _HEAD_LENGTH * radii / lengths * [0, 0, 1, 1, 0]
    centres = tails[:, None] + shares[..., None] * arrows[:, None]
    return _placed(rings, centres, arrows[:, None], np.zeros(3)).reshape(-1, RING_COLUMNS)


def _placed(rings: Singles, centres: Vectors, tangents: Vectors, sides: Vectors) -> Singles:
    """`sides` need only be roughly across the tangents. For a straight chain they may even be zero."""
    normals = _unit(np.cross(tangents, sides + np.array([3e-6, 5e-6, 7e-6], np.float32)))
    rings[..., CENTRE : CENTRE + 3] = centres
    rings[..., SIDE : SIDE + 3] = _unit(np.cross(normals, tangents))
    rings[..., NORMAL : NORMAL + 3] = normals
    return rings


def _unit(vectors: Vectors) -> Vectors:
    return np.asarray(vectors / np.sqrt(np.einsum("...i,...i", vectors, vectors) + 1e-30)[..., None])
