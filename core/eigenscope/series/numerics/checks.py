"""Checking the arrays and numbers that the public functions are given."""

import math
from collections.abc import Sequence, Sized
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats, read_only
from eigenscope.base.errors import InputError
from eigenscope.base.progress import NO_PROGRESS

_LARGEST = 1e70  # its fourth power is still a float


def real_array(values: Any, name: str) -> Floats:
    """Unlike numpy's own conversion, this drops neither a mask nor an imaginary part."""
    if np.any(getattr(values, "_mask", False)):  # asking numpy.ma would import it
        raise InputError(f"{name} has masked values. Leave them out, or fill them.")
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64, order="C")
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be an array of real numbers.")


def checked_rows(
    rows: Sequence[ArrayLike] | Floats, name: str, *, like: Floats | None = None
) -> list[Floats]:
    """One or more rows of `moderate_values`, all of one length."""
    if not isinstance(rows, Sized) or getattr(rows, "ndim", 1) == 0 or not len(rows):
        raise InputError(f"{name} must hold at least one row of numbers.")
    like = moderate_values(rows[0], f"{name}[0]") if like is None else like
    return [moderate_values(row, f"{name}[{index}]", like=like) for index, row in enumerate(rows)]


def checked_values(
    values: ArrayLike, name: str = "y", *, fewest: int = 1, like: Floats | None = None
) -> Floats:
    """`values` as a row of at least `fewest` finite numbers, as many as in `like` if that is given.

    The result is contiguous and read-only, so a kernel that takes it is compiled once.
    """
    NO_PROGRESS.check()  # every computation passes here, however short
    row = real_array(values, name)
    if row.ndim != 1:
        raise InputError(f"{name} must be one row of numbers; got shape {row.shape}.")
    if like is not None and row.size != like.size:
        raise InputError(f"{name} must have {like.size} values; got {row.size}.")
    if row.size < fewest:
        raise InputError(f"Too few points: {row.size}, where this analysis needs at least {fewest}.")
    if not np.isfinite(row).all():
        raise InputError(f"{name}[{np.argmin(np.isfinite(row))}] is not a finite number.")
    return read_only(row)


def moderate_values(
    values: ArrayLike, name: str = "y", *, fewest: int = 1, like: Floats | None = None
) -> Floats:
    """`checked_values` that are small enough for the squares of their products."""
    row = checked_values(values, name, fewest=fewest, like=like)
    if (size := max(row.max(), -row.min())) > _LARGEST:
        raise InputError(f"{name} reaches {size:g}, and this analysis takes values up to {_LARGEST:g}.")
    return row


def checked_step(dt: float) -> float:
    if not (math.isfinite(dt) and dt > 0):
        raise InputError(f"The time step must be above 0; got {dt}.")
    return float(dt)


def checked_errors(dy: ArrayLike, *, like: Floats) -> Floats:
    errors = moderate_values(dy, "dy", like=like)
    if errors.min() < 0:
        raise InputError(
            f"An error cannot be negative, but that of point {errors.argmin() + 1} is {errors.min():g}."
        )
    return errors
