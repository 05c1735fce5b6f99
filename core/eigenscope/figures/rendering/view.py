"""What of a molecule is drawn, from where it is best seen, and how it fills a picture."""

import math
from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Molecule

_SHAPE_WEIGHT = 0.8  # beside the motion's: a view along a long molecule would hide what moves


@dataclass(frozen=True, eq=False)
class View:
    """An orthographic projection on a picture."""

    rotation: Floats  # its rows point right, up and towards the viewer
    centre: Floats  # the point in the middle of the picture and of the molecule's depth
    scale: float  # pixels to a nm
    depth: float  # of the molecule, in nm

    def bar_length(self, pixels: float) -> float:
        """A round number of nm that takes at most `pixels`."""
        return round_down(pixels / self.scale)

    def axes(self) -> dict[str, Floats]:
        """Where x, y and z point, to the right and up. One seen end on or under another is left out."""
        shown: dict[str, Floats] = {}
        for axis in np.argsort(np.abs(self.rotation[2])).tolist():
            own = self.rotation[:2, axis]
            if np.hypot(*own) > 0.3 and all(np.hypot(*own - other) > 0.65 for other in shown.values()):
                shown["xyz"[axis]] = own
        return shown


def round_down(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    decade = 10.0 ** math.floor(math.log10(value))
    return max(step * decade for step in (1, 2, 5) if step == 1 or step * decade <= value)


def stick_atoms(molecule: Molecule) -> Integers:
    if molecule.backbone is None:
        return np.arange(molecule.frames.shape[1])
    return np.flatnonzero(~molecule.backbone.hidden)


def stick_bonds(molecule: Molecule) -> Integers:
    bonds = molecule.bonds.reshape(-1, 2)
    return np.asarray(bonds[np.isin(bonds, stick_atoms(molecule)).all(axis=1)])


def drawn_atoms(molecule: Molecule) -> Integers:
    """One for each residue of the cartoon, and then those of the sticks."""
    sticks = stick_atoms(molecule)
    return sticks if molecule.backbone is None else np.r_[molecule.backbone.atoms, sticks]


def arrow_atoms(molecule: Molecule) -> Integers:
    if molecule.arrows is None:
        return np.empty(0, np.int64)
    atoms = drawn_atoms(molecule)
    lengths = np.linalg.norm(molecule.arrows[atoms], axis=1)
    return np.asarray(atoms[(lengths >= molecule.shortest_arrow) & (lengths > 0)])


def first_frame(molecule: Molecule) -> int:
    """The one to print: where it is stopped, else the middle of a swing."""
    if molecule.still is not None:
        return molecule.still
    return len(molecule.frames) // 2 if molecule.swing else 0


def swing_order(frames: int, steps: int) -> list[int]:
    """`steps` indices that go there and back through evenly spaced `frames`, as a pendulum does."""
    shares = (1 + np.sin(np.linspace(0, 2 * np.pi, steps, endpoint=False)).round(9)) / 2
    return [round(share * (frames - 1)) for share in shares.tolist()]


def best_orientation(points: Floats, moves: Floats | None = None) -> Floats:
    """The rotation that lays the most of `moves` and of the shape in the picture, the long way across it."""

    def spread(vectors: Floats) -> Floats:
        return np.asarray(vectors.T @ vectors / (np.square(vectors).sum() or 1.0))

    points = np.nan_to_num(points - points.mean(axis=0))
    moves = np.zeros_like(points) if moves is None else np.nan_to_num(moves)
    plane = np.linalg.eigh(spread(moves) + _SHAPE_WEIGHT * spread(points))[1][:, 1:]
    up, right = (plane @ np.linalg.eigh(plane.T @ spread(points) @ plane)[1]).T
    # An eigenvector's sign is arbitrary. What moves most goes to the top and the front.
    mobility = np.square(moves if moves.any() else points).sum(axis=1)
    up, towards = (axis if mobility @ points @ axis >= 0 else -axis for axis in (up, np.cross(right, up)))
    return np.array([np.cross(up, towards), up, towards])


def rotation_of(molecule: Molecule, camera: Camera) -> Floats:
    """The untouched camera gives the molecule's own orientation, if it has one."""
    if molecule.orientation is None:
        return camera.rotation()
    return np.asarray(camera.rotation() @ Camera().rotation().T @ molecule.orientation)


def fitted_view(
    points: Floats, margin: float, rotation: Floats, camera: Camera, width: float, height: float
) -> View:
    """At a zoom of 1, `points` with `margin` nm around them just fill the picture."""
    seen = rotation @ points.T
    low, high = seen.min(axis=1) - margin, seen.max(axis=1) + margin
    scale = 0.97 * camera.zoom * float(np.min((width, height) / (high - low)[:2]))
    middle = (low + high) / 2 - (camera.pan_x, camera.pan_y, 0)
    return View(rotation, middle @ rotation, scale, float(high[2] - low[2]))
