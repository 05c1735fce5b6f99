"""Units as text: their products and ratios, and the factors between them."""

import math
import re

PICOSECONDS = {"fs": 1e-3, "ps": 1.0, "ns": 1e3, "µs": 1e6, "ms": 1e9, "s": 1e12}
# The sizes of the units in a row are on one scale.
_UNITS = (
    {"nm": 1.0, "Å": 0.1, "\N{ANGSTROM SIGN}": 0.1, "A": 0.1, "Ang": 0.1, "angstrom": 0.1, "Angstrom": 0.1},
    {"nm²": 1.0, "Å²": 0.01, "A²": 0.01},
    {"nm³": 1.0, "Å³": 0.001, "A³": 0.001},
    {"kJ/mol": 1.0, "kJ/mole": 1.0, "kcal/mol": 4.184, "kcal/mole": 4.184},
    {"bar": 1.0, "atm": 1.01325},
    {"kg/m³": 1.0, "g/cm³": 1000.0, "g/mL": 1000.0},
    {"deg": 1.0, "degree": 1.0, "degrees": 1.0, "°": 1.0, "rad": 180 / math.pi, "radians": 180 / math.pi},
    PICOSECONDS,
)


def unit_power(unit: str, power: str) -> str:
    """Like "nm²" and "(kJ/mol)²"; `power` is raised already."""
    return f"{_bracketed(unit)}{power}" if unit else ""


def unit_product(first: str, second: str) -> str:
    return f"{_bracketed(first)}·{_bracketed(second)}" if first and second else first or second


def unit_ratio(above: str, below: str) -> str:
    if above == below:
        return ""
    if not above and (fraction := re.fullmatch(r"(\w+)/(\w+)", below)):
        return unit_ratio(fraction[2], fraction[1]).removesuffix("/1")
    top = above if above.rstrip("²³").isalpha() else _bracketed(above)
    return f"{top or 1}/{_bracketed(below)}" if below else above


def _bracketed(unit: str) -> str:
    return unit if unit.isalpha() or len(unit) < 2 else f"({unit})"


def conversion(unit: str, to: str) -> float | None:
    """The factor that turns values in `unit` into values in `to`; None if there is none."""
    if unit == to:
        return 1.0
    return next((row[unit] / row[to] for row in _UNITS if unit in row and to in row), None)
