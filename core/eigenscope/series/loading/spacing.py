"""Whether an x axis is an even time axis, and if not, what is the matter with it."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from eigenscope.base.arrays import SINGLE_PRECISION, Floats, Integers
from eigenscope.base.parallel import spans
from eigenscope.formats.tables.rows import LineNumbers

Fault = Literal["", "disorder", "restart", "repeat", "gap", "uneven"]

SAME_TIME = 1e-3  # of a step

_LARGEST_JITTER = 0.45  # of a step; one missing row moves some times by half a step


@dataclass(frozen=True)
class Spacing:
    dt: float  # the usual step, above 0
    fault: Fault = ""
    irregularity: str = ""  # the fault as a clause


def find_spacing(
    x: Floats, lines: LineNumbers | None = None, subject: str = "the time", word: str = "line"
) -> Spacing:
    """The spacing of the finite `x`. A fault is placed by `lines`, or else by counting points."""
    if x.size < 2:
        return Spacing(1.0)
    dt = _mean_step(x)
    if dt > 0 and _is_even(x, dt):
        return Spacing(dt)

    def where(faults: Integers) -> str:
        where = f"point {faults[0] + 2}" if lines is None else f"{word} {lines[faults[0] + 1]}"
        others = {1: "", 2: " and once more"}.get(faults.size, f" and {faults.size - 1} more times")
        return f"at {where}{others}"

    steps = np.diff(x)
    forward = steps[steps > 0]
    if not forward.size:
        return Spacing(abs(dt) or 1.0, "disorder", "x runs backwards" if dt else "x never changes")
    middle = float(np.partition(forward, (forward.size - 1) // 2)[(forward.size - 1) // 2])
    usual = forward[np.abs(forward - middle) < 0.6 * middle]
    jitter = min(_rounding(x), _LARGEST_JITTER * middle)
    dt = _tidy(float(usual.mean()) if np.ptp(usual) <= 2.3 * jitter else middle)

    back = np.flatnonzero(steps < -SAME_TIME * dt)
    erratic = back.size >= 3 and usual.size < forward.size / 2
    if erratic or (back.size >= 2 and back.size > forward.size / 2):
        return Spacing(dt, "disorder", "the x values are in no order")
    if back.size:
        return Spacing(dt, "restart", f"{subject} restarts {where(back)}")
    if (repeats := np.flatnonzero(steps <= SAME_TIME * dt)).size:
        return Spacing(dt, "repeat", f"{subject} repeats {where(repeats)}")
    faults = np.flatnonzero(np.abs(steps - dt) > max(jitter, SAME_TIME * dt))
    if not faults.size:
        return Spacing(dt, "uneven", "the step drifts")
    if faults.size <= max(1, steps.size // 20) and np.all(steps[faults] > 1.5 * dt):
        return Spacing(dt, "gap", f"there is a gap {where(faults)}")
    return Spacing(dt, "uneven", f"the step is different {where(faults)}")


def _mean_step(x: Floats) -> float:
    return _tidy((float(x[-1]) - float(x[0])) / (x.size - 1))


def _tidy(step: float) -> float:
    """0.2 for the 0.20000002 that comes from times in single precision."""
    short = float(f"{step:.4g}")
    return short if abs(short - step) <= SINGLE_PRECISION * abs(step) else step


def _is_even(x: Floats, dt: float) -> bool:
    step, largest = (x[-1] - x[0]) / (x.size - 1), 0.0
    for part in spans(x.size, 1 << 16):  # stays in the processor's cache
        largest = max(largest, np.abs(x[0] + step * np.arange(part.start, part.stop) - x[part]).max())
    if largest <= SAME_TIME * dt:
        return True
    if largest > min(_rounding(x), _LARGEST_JITTER * dt):
        return False
    steps = np.diff(x)
    # Among few points a gap can pass for rounding.
    return bool(x.size >= 20 or steps.max() < 1.75 * steps.min())


def _rounding(x: Floats) -> float:
    """How far single precision and printing may have moved the values of `x`."""
    largest = max(abs(float(x[0])), abs(float(x[-1])), 1e-290)
    ends = x[-200:] if abs(x[-1]) >= abs(x[0]) else x[:200]
    ends = ends[(np.abs(ends) <= largest) & (np.abs(ends) > largest / 1e6)]
    top = math.floor(math.log10(largest))
    printed = 0.0
    for power in range(min(top, max(0, top - 5)), top - 9, -1):  # %g keeps six digits, %f the units
        multiples = ends / 10.0**power
        if np.all(np.abs(multiples - np.rint(multiples)) < 1e-6):
            printed = 10.0**power
            break
    return 1.01 * printed + SINGLE_PRECISION * largest


def restart_rows(x: Floats, dt: float) -> Integers:
    """The rows at which the time goes back or repeats."""
    return np.flatnonzero(np.diff(x) <= SAME_TIME * dt) + 1


def later_rows(x: Floats, dt: float) -> Integers:
    """The rows that no restart has gone back over."""
    earliest_after = np.append(np.minimum.accumulate(x[::-1])[::-1][1:], np.inf)
    return np.flatnonzero(x < earliest_after - SAME_TIME * dt)
