"""The direction from which a scene is seen, on screen and in print."""

from dataclasses import dataclass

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

    def rotation(self) -> Floats:
        """A (3, 3) matrix whose rows point to the right of the screen, up it, and towards the viewer."""
        turn, tilt = np.radians([self.azimuth, self.elevation])
        towards = np.array([np.cos(tilt) * np.cos(turn), np.cos(tilt) * np.sin(turn), np.sin(tilt)])
        right = np.array([-np.sin(turn), np.cos(turn), 0.0])
        return np.array([right, np.cross(towards, right), towards])
