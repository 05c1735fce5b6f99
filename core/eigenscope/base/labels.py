"""Labels and numbers as people read them.

A label is plain Unicode. Where Unicode has no raised or lowered form, it holds `^{…}` or `_{…}`; nothing
else in it has a meaning, so text from a file stays text.
"""

import html
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

Position = Literal["normal", "raised", "lowered"]


_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_SCRIPT = re.compile(r"([_^])\{([^{}]*)\}")
_NAMES_LISTED = 3


def pieces_by_position(label: str) -> Iterator[tuple[Position, str]]:
    """The pieces of `label`, each with its position on the line."""
    end = 0
    for match in _SCRIPT.finditer(label):
        if match.start() > end:
            yield "normal", label[end : match.start()]
        yield "raised" if match[1] == "^" else "lowered", match[2]
        end = match.end()
    if end < len(label):
        yield "normal", label[end:]


def to_html(label: str) -> str:
    forms = {"normal": "{}", "raised": "<sup>{}</sup>", "lowered": "<sub>{}</sub>"}
    return "".join(forms[position].format(html.escape(text)) for position, text in pieces_by_position(label))


def to_plain(label: str) -> str:
    """For where nothing can be raised or lowered."""
    return _SCRIPT.sub(r"\1\2", label.replace("{1/2}", "{½}"))


def raised(power: int | str) -> str:
    return str(power).translate(_RAISED)


def with_unit(name: str, unit: str) -> str:
    return f"{name} ({unit})".strip() if unit else name


def number(value: float, digits: int = 6) -> str:
    """`value` to `digits` significant digits, with a real minus sign; a dash for what is not a number."""
    return "–" if math.isnan(value) else f"{value + 0.0:.{digits}g}".replace("-", "−")


def quantity(value: float, unit: str, digits: int = 3) -> str:
    """Like "1250 ps": rounded to `digits`, and without an exponent where that reads better."""
    return f"{number(float(f'{value:.{digits}g}'), max(digits, 7))} {unit}".strip()


def to_precision_of(value: float, error: float) -> str:
    """`value`, rounded to the second significant digit of `error`."""
    if not (math.isfinite(value) and math.isfinite(error) and error > 0):
        return number(value)
    place = math.floor(math.log10(float(f"{error:.1e}"))) - 1
    rounded = round(value, -place) + 0.0
    if place >= -7 and abs(rounded) < 1e12:
        return f"{rounded:.{max(0, -place)}f}".replace("-", "−")
    digits = math.floor(math.log10(abs(rounded))) - place if rounded else 0
    return f"{rounded:.{min(16, max(0, digits))}e}".replace("-", "−")


def with_error(value: float, error: float, unit: str = "") -> str:
    """Like "−9728 ± 18 kJ/mol": the error to two significant digits, and the value to match."""
    return f"{to_precision_of(value, error)} ± {to_precision_of(error, error)} {unit}".strip()


def interval_text(interval: tuple[float, float], unit: str = "") -> str:
    low, high = (to_precision_of(end, (interval[1] - interval[0]) / 2) for end in interval)
    return f"{low} to {high} {unit}".strip()


def with_interval(value: float, interval: tuple[float, float], unit: str = "") -> str:
    """Like "6.5 nm (95 %: 2.2 to 10.8)", for a result whose standard error is too rough for a ±."""
    rounded = f"{to_precision_of(value, (interval[1] - interval[0]) / 2)} {unit}".strip()
    return f"{rounded} (95 %: {interval_text(interval)})"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"


def listed(names: Sequence[str]) -> str:
    """Like "A and B" or "A, B, C and 12 more"."""
    if len(names) > _NAMES_LISTED + 1:
        names = [*names[:_NAMES_LISTED], f"{len(names) - _NAMES_LISTED} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), names[-1])))


def short_names(names: Sequence[str]) -> list[str]:
    """Just the runs, if the sets are all of one quantity."""
    parts = [name.partition(": ") for name in names]
    is_alike = len(names) > 1 and len({quantity for _, _, quantity in parts}) == 1 and parts[0][2]
    return [run for run, _, _ in parts] if is_alike else list(names)


def numbered_repeats(names: Iterable[str]) -> list[str]:
    """Like ["A", "B", "A (2)"]."""
    counts: dict[str, int] = {}
    made = []
    for name in names:
        counts[name] = counts.get(name, 0) + 1
        made.append(name if counts[name] == 1 else f"{name} ({counts[name]})")
    return made


def with_commas(*clauses: str) -> str:
    return ", ".join(filter(None, clauses))
