"""What PLUMED's `#! SET` lines say about the columns."""

import math
import re
from collections.abc import Iterable

_BOUND = re.compile(
    r"([-+]?)((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)?(\*?pi)?(?:/([1-9]\d*\.?\d*))?", re.IGNORECASE
)


def constants(heading: Iterable[str]) -> dict[str, str]:
    lines = (line.split() for line in heading)
    return {words[2]: words[3] for words in lines if len(words) == 4 and words[:2] == ["#!", "SET"]}


def is_grid(settings: dict[str, str]) -> bool:
    return any(key.startswith("nbins_") for key in settings)


def periods(settings: dict[str, str]) -> dict[str, tuple[float, float]]:
    """The two ends of each periodic variable. A grid gives the ends of its other variables too."""
    found = {}
    for name in (key[4:] for key in settings if key.startswith("min_")):
        low, high = (_bound(settings.get(f"{end}_{name}", "")) for end in ("min", "max"))
        if -math.inf < low < high < math.inf and settings.get(f"periodic_{name}") != "false":
            found[name] = (low, high)
    return found


def _bound(text: str) -> float:
    """Like 0.5, -pi, 2*pi, 2pi or pi/2; nan for anything else."""
    match = _BOUND.fullmatch(text)
    if not match or not (match[2] or match[3]):
        return math.nan
    return float(match[1] + (match[2] or "1")) * (math.pi if match[3] else 1) / float(match[4] or 1)
