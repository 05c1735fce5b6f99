"""Names for the array types that the package passes around, and the layout that kernels take."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Bytes = NDArray[np.uint8]


def read_only(values: Floats) -> Floats:
    """In one layout, so that a kernel that takes it is compiled once."""
    view = np.ascontiguousarray(values, np.float64).view()
    view.flags.writeable = False
    return view
