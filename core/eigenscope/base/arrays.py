"""Names for the array types that the package passes around, and the layout that kernels take."""

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.errors import InputError

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Integers = NDArray[np.int64]
Bytes = NDArray[np.uint8]
SINGLE_PRECISION = 2.4e-7  # two units in the last place of the float32 in which GROMACS keeps times


def read_only(values: Floats) -> Floats:
    """In one layout, so that a kernel that takes it is compiled once."""
    view = np.ascontiguousarray(values, np.float64).view()
    view.flags.writeable = False
    return view


def checked_array(values: object, name: str, *shape: int | str) -> Floats:
    """`values` as finite float64. A word in `shape` stands for any length above 0."""
    wanted = f"({', '.join(map(str, shape))})"
    try:
        array = np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"The {name} must be numbers, with the shape {wanted}.") from None
    lengths_fit = (
        length > 0 if isinstance(asked, str) else length == asked
        for length, asked in zip(array.shape, shape, strict=True)
    )
    if array.ndim != len(shape) or not all(lengths_fit):
        raise InputError(f"The {name} must have the shape {wanted}; got {array.shape}.")
    if not np.isfinite(array).all():
        raise InputError(f"The {name} hold a value that is not a finite number.")
    return array
