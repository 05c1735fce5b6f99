"""Kernels that draw shaded solids into an image, with a depth buffer. They need no OpenGL.

Coordinates are in samples: x to the right, y down and z away. A colour is 0xBBGGRR: RGB in memory.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats, Integers, Singles
from eigenscope.base.parallel import kernel

Colours = NDArray[np.uint32]

# The columns of a ring. The surface is swept from each ring to the next, if it is JOINED.
# SIDE and NORMAL are unit vectors whose cross product points along the sweep; WIDTH and THICKNESS are the
# radii along them. SLOPE is how far the surface faces along the sweep: ±1 for a cap, 0 for a tube.
CENTRE, SIDE, NORMAL, WIDTH, THICKNESS, BOXED, SLOPE, JOINED, RING_COLUMNS = 0, 3, 6, 9, 10, 11, 12, 13, 14

_LIGHT_STEPS = 256  # along each of a normal's x and y
FAR = 1e9


@dataclass(frozen=True, eq=False)
class Solids:
    rings: Singles  # (n, RING_COLUMNS)
    ring_colours: Colours  # of the surface from each ring to the next
    sides: int  # of a ring; a multiple of 4
    rods: Singles  # (m, 7): the two ends and the radius. They have round ends, so one of no length is a ball.
    rod_colours: Colours

    @cached_property
    def nearest_first(self) -> Integers:
        """The rings that are joined to the next."""
        joined = np.flatnonzero(
            (self.rings[:-1, JOINED] > 0) & np.isfinite(np.diff(self.rings[:, NORMAL] + self.rings[:, 0]))
        )
        return np.asarray(joined[np.argsort(self.rings[joined, 2])], np.int64)


def packed(rgb: Floats) -> Colours:
    """From (..., 3) values of 0 to 255."""
    return np.asarray(np.rint(rgb).astype(np.uint32) @ np.array([1, 1 << 8, 1 << 16], np.uint32))


def draw(solids: Solids, depths: Singles, colours: Colours, left: int, top: int, *, lit: bool = True) -> None:
    """Into buffers whose first sample is at `left` and `top`."""
    light = _lighting() if lit else np.full_like(_lighting(), 256)
    corners = np.empty((2 * solids.sides, 5), np.float64)
    sections = _sections(solids.sides)
    _draw_sweeps(
        depths,
        colours,
        light,
        left,
        top,
        solids.rings,
        solids.ring_colours,
        solids.nearest_first,
        sections,
        corners,
    )
    _draw_rods(depths, colours, light, left, top, solids.rods, solids.rod_colours)


@cache
def _lighting() -> Colours:
    """For each normal, the 256ths of its colour that a surface shows; from bit 16, the white that it adds."""
    x, y = np.meshgrid(*2 * [np.linspace(-1, 1, _LIGHT_STEPS)])
    normals = np.dstack((x, y, np.sqrt(np.maximum(0, 1 - x * x - y * y))))
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    key = np.maximum(0, normals @ [-0.42, -0.55, 0.72])  # from the upper left
    gloss = 0.42 * np.maximum(0, normals @ [-0.226, -0.297, 0.928]) ** 40 + 0.07 * key**3
    diffuse = np.minimum(1, 0.4 + 0.42 * key + 0.3 * normals[..., 2]) * (1 - gloss)
    return np.asarray((256 * diffuse).astype(np.uint32) | (255 * gloss).astype(np.uint32) << 16).ravel()


@cache
def _sections(sides: int) -> Floats:
    """(2, sides, 4): the corners and their normals, of a circle and of a square with rounded edges."""
    angles = (np.arange(sides) + 0.5) * 2 * np.pi / sides
    circle = np.column_stack((np.cos(angles), np.sin(angles)))
    turns = np.add.outer(np.arange(4), np.linspace(0, 1, sides // 4)).ravel() * np.pi / 2
    facing, radii = np.column_stack((np.cos(turns), np.sin(turns))), np.array([0.12, 0.4])
    square = np.sign(circle) * (1 - radii) + radii * facing
    enlarged = circle * 2 / (1 + np.cos(np.pi / sides))  # so that few sides look as thick as many
    return np.array([np.hstack((enlarged, circle)), np.hstack((square, facing / radii))])


@kernel
def _lit(light: Colours, colour: np.int64, normal_x: float, normal_y: float) -> int:
    half = (_LIGHT_STEPS - 1) / 2
    column = min(_LIGHT_STEPS - 1, max(0, int(half * normal_x + half + 0.5)))
    row = min(_LIGHT_STEPS - 1, max(0, int(half * normal_y + half + 0.5)))
    entry = np.int64(light[np.uint64(row * _LIGHT_STEPS + column)])
    share = entry & 0xFFFF
    shaded = ((colour & 0xFF00FF) * share & 0xFF00FF00 | (colour & 0xFF00) * share & 0xFF0000) >> 8
    return int(shaded + (entry >> 16) * 0x10101)


@kernel
def _draw_sweeps(
    depths: Singles,
    colours: Colours,
    light: Colours,
    left: int,
    top: int,
    rings: Singles,
    ring_colours: Colours,
    order: Integers,
    sections: Floats,
    corners: Floats,
) -> None:
    """The surfaces after the rings in `order`. A corner is x, y, depth and the normal's x and y."""
    (height, width), sides = depths.shape, sections.shape[1]
    for first in order:
        near, far = rings[first], rings[first + 1]
        reach = 1.2 * max(near[WIDTH], far[WIDTH]) + near[THICKNESS]
        if not -reach < max(near[1], far[1]) - top or min(near[1], far[1]) - top > height + reach:
            continue
        slope = np.float64(near[SLOPE])
        low_x = low_y = low_z = FAR
        high_x = high_y = -FAR
        for end in range(2):
            ring = rings[first + end]
            section = sections[int(ring[BOXED])]
            along_x = ring[SIDE + 1] * ring[NORMAL + 2] - ring[SIDE + 2] * ring[NORMAL + 1]
            along_y = ring[SIDE + 2] * ring[NORMAL] - ring[SIDE] * ring[NORMAL + 2]
            for side in range(sides):
                corner = corners[np.uint64(end * sides + side)]
                a, b = section[side, 0] * ring[WIDTH], section[side, 1] * ring[THICKNESS]
                x = corner[0] = ring[0] + a * ring[SIDE] + b * ring[NORMAL] - left
                y = corner[1] = ring[1] + a * ring[SIDE + 1] + b * ring[NORMAL + 1] - top
                z = corner[2] = ring[2] + a * ring[SIDE + 2] + b * ring[NORMAL + 2]
                low_x, low_y, low_z = min(low_x, x), min(low_y, y), min(low_z, z)
                high_x, high_y = max(high_x, x), max(high_y, y)
                a, b = section[side, 2] * (ring[THICKNESS] + 1e-6), section[side, 3] * (ring[WIDTH] + 1e-6)
                size = math.sqrt((1 - slope * slope) / (a * a + b * b))
                corner[3] = size * (a * ring[SIDE] + b * ring[NORMAL]) + slope * along_x
                corner[4] = size * (a * ring[SIDE + 1] + b * ring[NORMAL + 1]) + slope * along_y
        # Half of a large protein lies behind what has been drawn.
        seen = False
        for row in range(max(0, int(low_y)), min(height, int(high_y) + 1)):
            for column in range(max(0, int(low_x)), min(width, int(high_x) + 1)):
                seen |= depths[np.uint64(row), np.uint64(column)] > np.float32(low_z)
            if seen:
                break
        if not seen:
            continue
        # A tube's rings may be turned any way. Joining the nearest corners keeps it from pinching.
        shift = 0
        if near[WIDTH] == near[THICKNESS] and far[WIDTH] == far[THICKNESS] and not near[BOXED] + far[BOXED]:
            cosine = sine = 0.0
            for axis in range(3):
                cosine += far[SIDE + axis] * near[SIDE + axis]
                sine += far[SIDE + axis] * near[NORMAL + axis]
            shift = int(sides + 0.5 - math.atan2(sine, cosine) * sides / (2 * math.pi)) % sides
        colour = np.int64(ring_colours[first])
        before, other_before = sides - 1, sides + (shift or sides) - 1
        for side in range(sides):
            other = side + shift + (sides if side + shift < sides else 0)
            for second, third in ((side, other), (other, other_before)):
                one, two, three = np.uint64(before), np.uint64(second), np.uint64(third)
                _draw_triangle(depths, colours, light, colour, corners, one, two, three)
            before, other_before = side, other


@kernel
def _draw_triangle(
    depths: Singles,
    colours: Colours,
    light: Colours,
    colour: np.int64,
    corners: Floats,
    a: np.uint64,
    b: np.uint64,
    c: np.uint64,
) -> None:
    """One that faces away is left out."""
    x, y = corners[a, 0], corners[a, 1]
    bx, by, cx, cy = corners[b, 0] - x, corners[b, 1] - y, corners[c, 0] - x, corners[c, 1] - y
    area = bx * cy - by * cx
    if not area < -1e-9:
        return
    inverse = 1 / area
    bx, by, cx, cy = bx * inverse, by * inverse, cx * inverse, cy * inverse
    z, u, v = corners[a, 2], corners[a, 3], corners[a, 4]
    bz, bu, bv = corners[b, 2] - z, corners[b, 3] - u, corners[b, 4] - v
    cz, cu, cv = corners[c, 2] - z, corners[c, 3] - u, corners[c, 4] - v
    z_by_x, u_by_x, v_by_x = bz * cy - cz * by, bu * cy - cu * by, bv * cy - cv * by
    z_by_y, u_by_y, v_by_y = cz * bx - bz * cx, cu * bx - bu * cx, cv * bx - bv * cx
    # From the top down, so that two triangles compute their shared edge alike and leave no crack.
    a, b = (b, a) if corners[a, 1] > corners[b, 1] else (a, b)
    b, c = (c, b) if corners[b, 1] > corners[c, 1] else (b, c)
    a, b = (b, a) if corners[a, 1] > corners[b, 1] else (a, b)
    ax, bx, cx = corners[a, 0], corners[b, 0], corners[c, 0]
    ay, by, cy = corners[a, 1], corners[b, 1], corners[c, 1]
    long, upper, lower = (cx - ax) / (cy - ay), (bx - ax) / (by - ay), (cx - bx) / (cy - by)
    height, width = depths.shape
    for row in range(max(0, math.ceil(ay - 0.5)), min(height, math.ceil(cy - 0.5))):
        at = row + 0.5
        one, above, below = ax + (at - ay) * long, ax + (at - ay) * upper, bx + (at - by) * lower
        other = above if at < by else below
        row_z, row_u, row_v = z + (at - y) * z_by_y, u + (at - y) * u_by_y, v + (at - y) * v_by_y
        column, stop = max(0, int(min(one, other) + 0.5)), min(width, int(max(one, other) + 0.5))
        while column < stop:
            step, sample = column + 0.5 - x, (np.uint64(row), np.uint64(column))
            if row_z + step * z_by_x < depths[sample]:
                depths[sample] = row_z + step * z_by_x
                colours[sample] = _lit(light, colour, row_u + step * u_by_x, row_v + step * v_by_x)
            column += 1


@kernel
def _draw_rods(
    depths: Singles,
    colours: Colours,
    light: Colours,
    left: int,
    top: int,
    rods: Singles,
    rod_colours: Colours,
) -> None:
    height, width = depths.shape
    for rod in range(len(rods)):
        x, y, z, radius = rods[rod, 0] - left, rods[rod, 1] - top, rods[rod, 2], np.float64(rods[rod, 6])
        dx, dy, dz = rods[rod, 3] - left - x, rods[rod, 4] - top - y, rods[rod, 5] - z
        if not math.isfinite(dx + dy + dz):
            continue
        flat = dx * dx + dy * dy + 1e-9
        lean = dz / math.sqrt(flat * (flat + dz * dz))
        for row in range(max(0, int(min(y, y + dy) - radius)), min(height, int(max(y, y + dy) + radius) + 1)):
            for column in range(
                max(0, int(min(x, x + dx) - radius)), min(width, int(max(x, x + dx) + radius) + 1)
            ):
                px, py = column + 0.5 - x, row + 0.5 - y
                inside = radius * radius - (px * dy - py * dx) ** 2 / flat
                if inside <= 0:
                    continue
                # The rod is a row of balls, and this is the one that is seen.
                along = min(1.0, max(0.0, (px * dx + py * dy) / flat - lean * math.sqrt(inside)))
                px, py = px - along * dx, py - along * dy
                rise = radius * radius - px * px - py * py
                if rise > 0 and z + along * dz - math.sqrt(rise) < depths[row, column]:
                    depths[row, column] = z + along * dz - math.sqrt(rise)
                    colours[row, column] = _lit(light, np.int64(rod_colours[rod]), px / radius, py / radius)
