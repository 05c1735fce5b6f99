"""A frame of a molecule, as a cartoon with sticks and arrows."""

import math

import numpy as np

from eigenscope.base.arrays import Bytes, Floats, Integers, Singles
from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Molecule
from eigenscope.figures.rendering import raster, sweeps
from eigenscope.figures.rendering.picture import Finish, colour_near, paint
from eigenscope.figures.rendering.raster import Colours, Solids, packed
from eigenscope.figures.rendering.view import (
    View,
    arrow_atoms,
    drawn_atoms,
    fitted_view,
    rotation_of,
    stick_atoms,
    stick_bonds,
)

ARROW_RGB = (226, 74, 51)
_MOST_FITTED = 60_000  # points that the view is fitted to; more would slow turning
_ION_RADIUS = 0.09  # nm
_FOG = 0.42  # the share of the ground's colour in the farthest things
_DARK_FOG = 0.2  # on a dark ground, which swallows shaded colours sooner
_FLIP = np.array([[1], [-1], [-1]])  # a picture's y points down, and its depth away


class Renderer:
    """`rgb` (atoms, 3) runs from 0 to 255. Making one takes time in proportion to the molecule."""

    def __init__(self, molecule: Molecule, rgb: Floats) -> None:
        self.molecule, self._rgb = molecule, rgb
        self._reference = molecule.frames[len(molecule.frames) // 2].astype(np.float64)
        self._arrowed = arrow_atoms(molecule)
        self.arrows = np.empty((0, 3))
        if molecule.arrows is not None:
            self.arrows = molecule.arrow_scale * molecule.arrows[self._arrowed]
        self._ribbons: dict[int, tuple[sweeps.Ribbon, Colours, Integers]] = {}
        self._plan_sticks()
        self._outermost = self._points_to_fit()

    def view(self, camera: Camera, width: float, height: float) -> View:
        """It holds every frame, so that an animation does not jump."""
        margin = 0.15 if self.molecule.backbone else 2.5 * self.stick_radius
        return fitted_view(self._outermost, margin, rotation_of(self.molecule, camera), camera, width, height)

    def image(
        self, frame: int, view: View, width: int, height: int, ground: tuple[int, int, int], samples: int = 2
    ) -> Bytes:
        """Opaque RGBA, (height, width, 4). With 2 `samples` along a pixel's side, edges are smooth."""
        scale, thinnest = view.scale * samples, sweeps.TUBE if self.molecule.backbone else self.stick_radius
        fog = _FOG if sum(ground) > 382 else _DARK_FOG
        finish = Finish(
            ground=int(packed(np.array(ground))),
            outline=int(np.clip(round(0.25 * thinnest * scale), 1, max(width, height) * samples // 300 + 1)),
            gap=4 * thinnest * scale,
            clear_depth=-0.2 * view.depth * scale,
            fog=fog / (0.7 * max(view.depth, 1.0) * scale),
            most_fog=fog,
        )
        pixels = paint(self._solids(frame, view, width, height, samples), finish, width, height, samples)
        return pixels.view(np.uint8).reshape(height, width, 4)

    def atom_at(self, frame: int, view: View, width: int, height: int, x: float, y: float) -> int | None:
        """The atom whose stick, arrow or piece of ribbon is seen at a pixel, or close to it."""
        return colour_near(self._solids(frame, view, width, height, 1, numbered=True), x, y, 4)

    def _plan_sticks(self) -> None:
        """Each atom is a ball, and has its half of each bond."""
        molecule, atoms, bonds = self.molecule, stick_atoms(self.molecule), stick_bonds(self.molecule)
        if molecule.backbone:
            self.stick_radius = sweeps.TUBE
            balls = np.where(np.isin(atoms, bonds), 1.25 * sweeps.TUBE, _ION_RADIUS)
        else:
            lengths = np.linalg.norm(np.diff(self._reference[bonds], axis=1), axis=2)
            self.stick_radius = 0.14 * float(np.clip(np.median(lengths), 0.05, 0.45) if len(bonds) else 0.3)
            balls = np.full(len(atoms), 1.5 * self.stick_radius)
        self.arrow_radius = 0.021 if molecule.backbone else 0.45 * self.stick_radius
        self._halves = np.vstack((np.column_stack((atoms, atoms)), bonds, bonds[:, ::-1]))
        self._radii = np.r_[balls, np.full(2 * len(bonds), self.stick_radius)]

    def _points_to_fit(self) -> Floats:
        molecule, atoms = self.molecule, drawn_atoms(self.molecule)
        if molecule.backbone:
            atoms = np.r_[atoms, molecule.backbone.bases[:, 2]]
        count = 2 if molecule.swing else min(len(molecule.frames), _MOST_FITTED // len(atoms) + 2)
        frames = molecule.frames[np.linspace(0, len(molecule.frames) - 1, count).astype(int)]
        points = np.hstack((frames[:, atoms], frames[:, self._arrowed] + self.arrows)).reshape(-1, 3)
        points = points[np.isfinite(points).all(axis=1)]
        return points if len(points) else np.zeros((1, 3))

    def _ribbon(self, steps: int) -> tuple[sweeps.Ribbon, Colours, Integers]:
        """With the colour and the atom of the surface after each ring."""
        if steps not in self._ribbons:
            backbone = self.molecule.backbone
            assert backbone is not None
            ribbon = sweeps.Ribbon(backbone, self._reference, steps)
            middles = (ribbon.places + np.r_[ribbon.places[1:], ribbon.places[-1]]) / 2
            atoms = backbone.atoms[np.rint(middles).astype(int)]
            rgb = self._rgb[atoms]
            if not self.molecule.categories:
                residues = np.arange(len(backbone.atoms))
                rgb = np.column_stack(
                    [np.interp(middles, residues, each) for each in self._rgb[backbone.atoms].T]
                )
            self._ribbons[steps] = ribbon, packed(rgb), atoms
        return self._ribbons[steps]

    def _solids(
        self, frame: int, view: View, width: int, height: int, samples: int, *, numbered: bool = False
    ) -> Solids:
        """If `numbered`, each has its atom's index in place of a colour."""
        scale, turn, backbone = view.scale * samples, (view.rotation * _FLIP).T, self.molecule.backbone
        positions = (self.molecule.frames[frame] - view.centre) @ turn
        positions[:, :2] += np.array([width, height]) / (2 * view.scale)

        def colours_of(atoms: Integers) -> Colours:
            return atoms.astype(np.uint32) if numbered else packed(self._rgb[atoms])

        own, other = self._halves.T
        rods = [np.column_stack((positions[own], (positions[own] + positions[other]) / 2, self._radii))]
        rod_colours, rings, ring_colours = [colours_of(own)], list[Singles](), []
        if backbone:
            # With these, a helix's straight pieces stay within a sample of its curve.
            steps = int(np.clip(2 * math.ceil(math.sqrt(scale / 36)), 4, 24))
            ribbon, blended, atoms = self._ribbon(steps)
            rings += [ribbon.rings(positions), sweeps.base_rings(positions, backbone.bases)]
            residues = backbone.atoms[backbone.bases[:, 0]]
            ring_colours += [
                colours_of(atoms) if numbered else blended,
                colours_of(residues).repeat(sweeps.BASE_RINGS),
            ]
            positions[backbone.atoms] = ribbon.guides(positions)  # bases and arrows start on the ribbon
            stems = positions[residues], positions[backbone.bases[:, 1]], np.full(len(residues), sweeps.TUBE)
            rods.append(np.column_stack(stems))
            rod_colours.append(colours_of(residues))
        rings.append(sweeps.arrow_rings(positions[self._arrowed], self.arrows @ turn, self.arrow_radius))
        red = np.full(len(self._arrowed), packed(np.array(ARROW_RGB)))
        ring_colours.append((colours_of(self._arrowed) if numbered else red).repeat(sweeps.ARROW_RINGS))
        every = np.vstack(rings)
        every[:, : raster.SIDE] *= scale
        every[:, raster.WIDTH : raster.BOXED] *= scale
        sides = 8 if scale < 300 else 16 if scale < 900 else 32
        return Solids(
            every,
            np.concatenate(ring_colours),
            sides,
            (scale * np.vstack(rods)).astype(np.float32),
            np.concatenate(rod_colours),
        )


def compile_kernels() -> None:
    """Called on a worker, so that the window's thread never compiles."""
    ball = np.ones((1, 7), np.float32)
    solids = Solids(
        np.zeros((0, raster.RING_COLUMNS), np.float32),
        np.zeros(0, np.uint32),
        8,
        ball,
        np.zeros(1, np.uint32),
    )
    paint(solids, Finish(0, 1, 1.0, 0.0, 0.0, 0.0), 1, 1, 1)
