"""The temperature of a system, for its free energies."""

import re

import numpy as np

from eigenscope.base.findings import Finding
from eigenscope.base.thermal import ROOM_TEMPERATURE
from eigenscope.series.dataset import Dataset


def assumed_temperature(option: str) -> Finding:
    text = f"No open file gives the temperature, so {ROOM_TEMPERATURE} K is assumed (-temp)."
    return Finding(text, "note", option)


def temperature_of(data: Dataset, system: str, given: float | None) -> tuple[float, str]:
    """In K, and where it comes from."""
    if given:
        return given, "as given"
    own = [series for series in data.sets if series.system == system]
    known = [series.temperature for series in own if series.temperature]
    known = known or [
        float(series.y.mean())
        for series in own
        if series.unit == "K" and series.measured.lower() in ("temp", "temperature") and series.y.mean() > 0
    ]
    if known:
        return float(f"{np.mean(known):.4g}"), "from the runs"
    if named := re.search(r"(?<![\w.])([1-9]\d\d(?:\.\d+)?) ?K(?![^\W_])", system.replace("_", " ")):
        return float(named[1]), "from the name"
    return ROOM_TEMPERATURE, "assumed"
