"""The direction from which a scene is seen, on screen and in print."""

from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats


@dataclass(frozen=True)
class Camera:
    """An orthographic view with z up. The angles, in degrees, are those of matplotlib's `view_init`.

    A cloud's axes are each scaled to the edge of a cube; a molecule keeps its proportions.
    """

    azimuth: float = -60.0
    elevation: float = 25.0
    zoom: float = 1.0
    roll: float = 0.0  # only a molecule is rolled and panned
    pan_x: float = 0.0  # nm by which it is moved to the right
    pan_y: float = 0.0  # and up

    def rotation(self) -> Floats:
        """A (3, 3) matrix whose rows point to the right of the screen, up it, and towards the viewer."""
        turn, tilt, roll = np.radians([self.azimuth, self.elevation, self.roll])
        towards = np.array([np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn), np.sin(tilt)])
        level = np.array([-np.sin(turn), np.cos(turn), 0.0])
        right = np.cos(roll) * level + np.sin(roll) * np.cross(towards, level)
        return np.array([right, np.cross(towards, right), towards])

    def tumbled(self, right: float, down: float) -> "Camera":
        """With the scene's near side turned that many degrees to the right and down, whichever way is up."""
        across, up, towards = self.rotation()
        turn, tilt = np.radians([right, down])
        across, towards = (
            np.cos(turn) * across + np.sin(turn) * towards,
            np.cos(turn) * towards - np.sin(turn) * across,
        )
        x, y, z = np.cos(tilt) * towards + np.sin(tilt) * up
        azimuth, elevation = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))]).tolist()
        along, above, _ = Camera(azimuth, elevation).rotation() @ across
        return replace(
            self, azimuth=azimuth % 360, elevation=elevation, roll=float(np.degrees(np.arctan2(above, along)))
        )
