"""Telling whether a set is a series, an angle or a curve: by its labels, else by its values."""

import math
import re
from dataclasses import replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.labels import to_plain
from eigenscope.base.progress import interruptible
from eigenscope.base.units import PICOSECONDS
from eigenscope.series.dataset import Dataset, Series
from eigenscope.series.loading.columns import is_timelike
from eigenscope.series.numerics.angles import ROUNDING, lower_end

_DEGREES, _RADIANS = 360.0, 2 * math.pi
_LONGEST_CURVE = 20_000  # points; longer sets are not searched for the shape of one
_MOST_TURNS = 6  # maxima and minima of a curve without noise


def _words(pattern: str) -> re.Pattern[str]:
    """Digits and underscores end a word, as in "phi_2"."""
    return re.compile(rf"(?<![^\W\d_])(?:{pattern})(?![^\W\d_])", re.IGNORECASE)


_TIME = _words(r"time|timestep|steps?|frames?|snapshots?|cycles?|sweeps?|iterations?|t|[fpnµu]s")
_OTHER_X = _words(
    r"^[rqkxyzλξτφψθνωn]$|atoms?|residues?|res|resid|resi|eigenvectors?|vectors?|modes?|lambda|distance|dist|radius|"
    r"phi|psi|theta|angle|degrees?|cos|frequency|freq|wavenumber|wavelength|coord(inate)?|position|projection|"
    r"clusters?|size|bins?|periods|windows?|molecules?|eps|X-Ray|temperature|pressure|energy|rmsd?|cv|pc"
)
_OF_LAG = _words(
    r"auto-?correlation|correlation function|[vt]?acf|tcafs?|msd|lag|block size|c\(t\)|bond kinetics|"
    r"survival probability|(?<!root[ -])mean[ -]squared? displacement|lifetimes?|transition time|histograms?|"
    r"probability of moving|^transverse current$|(bulk|shear) viscosity"
)
_UNIT_PERIODS = (
    (re.compile(r"deg\.?|degrees?|°|\^\{?o\}?", re.IGNORECASE), _DEGREES),
    (re.compile(r"rad|radians?", re.IGNORECASE), _RADIANS),
)
_ANGLE = _words(r"angles?|dihedrals?|dih|torsions?|phi|psi|omega|chi(?=[1345]|_\d|:)|[φψωχ]")
_ENERGY_TERM = _words(
    r"bonds?|e_[a-z]+|e(tot|pot|kin|bond|elec|vdw|vdwl)|vdw(aals)?|elect?|tot(al)?|energy|potential"
)
_ALSO_ENERGY_TERMS = ("angle", "dih", "torsion")
_TIME_UNDER_ANOTHER_LABEL = ("Average molecular dipole",)  # gmx dipoles -adip calls its time "Dipole (D)"


def classified(data: Dataset, *, rows_are_times: bool = False) -> Dataset:
    """The sets of one file, each with its kind. If nothing tells, it is a series with no `kind_reason`."""
    by_axis = "" if rows_are_times else _why_x_makes_curves(data)
    is_timed = rows_are_times or _is_time(data)
    among_energies = any(_ENERGY_TERM.search(series.name) for series in data.sets)

    def classify(series: Series) -> Series:
        if series.kind_reason:  # its format has told
            return series
        reason = by_axis if series.ordered else "its x values are in no order"
        if not (reason or rows_are_times):
            reason = "it is a function of the lag between two times" * bool(_OF_LAG.search(series.name))
        if not (reason or is_timed):
            reason = _why_shape_is_curve(series.x, series.y)
        if reason:
            return replace(series, kind="curve", kind_reason=reason)
        period, reason = _period(series, data, among_energies)
        if period:
            return as_angle(series, period, reason)
        return replace(series, kind_reason="x is a time" * is_timed)

    return replace(data, sets=tuple(map(classify, interruptible(data.sets))))


def _is_time(data: Dataset) -> bool:
    x = data.x
    if x.unit and x.name.lower() == "t":  # T (K) is a temperature
        return bool(_TIME.fullmatch(x.unit)) or x.unit in (*PICOSECONDS, "τ")
    is_named = bool(_TIME.search(x.name) or _TIME.fullmatch(x.unit)) or is_timelike(x.name, x.unit)
    return is_named or data.title in _TIME_UNDER_ANOTHER_LABEL


def _why_x_makes_curves(data: Dataset) -> str:
    x = data.x
    if any(_OF_LAG.search(to_plain(label)) for label in (data.title, data.y_name, x.name)) and _is_time(data):
        return "it is a function of the lag between two times"
    if _is_time(data):
        return ""
    if (x.unit and x.unit not in PICOSECONDS) or (x.name != "x" and _OTHER_X.search(to_plain(x.name))):
        return f"x is {x.label}"
    found = _OF_LAG.search(data.title) or re.search(
        r"distribution|density of states|spectrum|\b(rdf|rmsf|pmf)\b",
        f"{data.title} {data.y_name}",
        re.IGNORECASE,
    )
    return f"its header says “{found[0]}”" if found else ""


def _why_shape_is_curve(x: Floats, y: Floats) -> str:
    """For a set whose x has no label that tells."""
    if not 10 <= y.size <= _LONGEST_CURVE or not np.ptp(y):
        return ""
    if x[0] < 0 < x[-1]:
        return "x runs from below 0, which a time does not"
    quarter, top = y.size // 4, np.abs(y).max()
    if (
        y.min() >= 0
        and np.isclose([y.sum(), np.trapezoid(y, x)], 1, atol=1e-3).any()
        and y.min() < 0.05 * top
    ):
        return "it adds up to 1, as a distribution does"
    if x[0] == 0 and y[0] == 1 == top and np.abs(y[-quarter:]).mean() < 0.2 and np.unique(y).size > quarter:
        return "it falls from 1 to 0, as a correlation function does"
    if not y[:3].any() and y.min() >= 0 and np.abs(y[-quarter:] - 1).max() < 0.1 < top - 1:
        return "it starts at 0 and levels off at 1, as a radial distribution does"
    steps = np.sign(np.diff(y))
    if y.size >= 30 and steps.all() and 0 < np.count_nonzero(np.diff(steps)) <= _MOST_TURNS and _is_smooth(y):
        return "it is smooth, with no noise"
    return ""


def _is_smooth(y: Floats) -> bool:
    return bool(np.median(np.abs(np.diff(y, 2))) < 0.2 * np.median(np.abs(np.diff(y))))


def _period(series: Series, data: Dataset, among_energies: bool) -> tuple[float | None, str]:
    """The period of an angle, and why the set is one."""
    by_unit = unit_period(series, data)
    if series.unit and not by_unit:
        return None, ""
    period = by_unit or period_by_size(series.y)
    if np.ptp(series.y) > (1 + 2 * ROUNDING) * period:  # it has been unwrapped, or is no angle
        return None, ""
    if by_unit:
        return period, f"it is in {'degrees' if period == _DEGREES else 'radians'}"
    low = lower_end(series.y, period)
    if low not in (0, -period / 2) or series.y.max() > low + (1 + ROUNDING) * period:
        return None, ""
    # Without a unit, small values may be degrees or radians, unless they reach both ends.
    has_range = period == _DEGREES or np.ptp(series.y) > 0.9 * period
    name = _ANGLE.search(series.name or f"{data.y_name} {data.title}")
    if has_range and name and not (among_energies and name[0].lower().startswith(_ALSO_ENERGY_TERMS)):
        return period, f"it is called “{name[0]}”"
    return (
        (period, "its values jump by a whole turn") if _jumps_between_ends(series.y, period) else (None, "")
    )


def unit_period(series: Series, data: Dataset) -> float | None:
    """Some programs give the unit in place of the name."""
    unit = series.unit or series.name or data.y_name
    return next((period for pattern, period in _UNIT_PERIODS if pattern.fullmatch(unit)), None)


def period_by_size(y: Floats) -> float:
    return _RADIANS if np.abs(y).max() <= (1 + ROUNDING) * _RADIANS else _DEGREES


def _jumps_between_ends(y: Floats, period: float) -> bool:
    """Whether steps of nearly a period are common, and steps of half a period rare, as in no plain number."""
    if np.ptp(y) < 0.95 * period:
        return False
    steps = np.abs(np.diff(y)) / period
    whole, half = np.count_nonzero(steps > 0.8), np.count_nonzero(np.abs(steps - 0.5) < 0.1)
    return bool(whole >= 3 and whole > 2 * half)


def as_angle(series: Series, period: float, reason: str) -> Series:
    low = lower_end(series.y, period)
    return replace(series, kind="angle", kind_reason=reason, wraps=(low, low + period))
