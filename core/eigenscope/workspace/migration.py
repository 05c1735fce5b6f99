"""A document of an earlier project file, as the present version would have stored it."""

import re
from collections import Counter
from typing import Any

from eigenscope.base.units import PICOSECONDS
from eigenscope.series.options.inputs import DataOptions
from eigenscope.series.options.study import ReplicaOptions

Stored = dict[str, Any]

_TIME_UNIT = re.compile(rf"\(({'|'.join(PICOSECONDS)})\)$")
_PANEL_NUMBER = re.compile(r"^y(\d+) ")


def upgraded(document: Stored, version: int) -> Stored:
    if version < 2:
        document = _to_version_2(document)
    if version < 3:
        document = _to_version_3(document)
    return document


def _to_version_2(document: Stored) -> Stored:
    """Several data files were drawn one by one, each in its own colour, and so they stay."""
    options = document["options"]
    files = options.get(DataOptions.files)
    if document["tool"] == "series" and isinstance(files, list) and files[1:]:
        return document | {"options": options | {ReplicaOptions.view: "colours"}}
    return document


def _to_version_3(document: Stored) -> Stored:
    """Log axes and hidden sets were stored with the zoom, and a zoom in the unit of time on screen."""
    framings, figures = {}, {}
    for view, framing in document["framings"].items():
        limits = {}
        for key, (low, high) in framing["limits"].items():
            in_ps, size = _in_picoseconds(key)
            limits[in_ps] = (low * size, high * size)
        framings[view] = framing | {"limits": limits}
        if framing["log"] or framing["hidden"]:
            figures[view] = {"axes": _log_axes(framing["log"]), "hidden": framing["hidden"]}
    return document | {"framings": framings, "style": {"figures": figures}}


def _in_picoseconds(key: str) -> tuple[str, float]:
    found = _TIME_UNIT.search(key)
    return _TIME_UNIT.sub("(ps)", key), PICOSECONDS[found[1]] if found else 1.0


def _log_axes(logs: dict[str, bool]) -> Stored:
    """A y axis was known by its panel's number. Now only the later ones of one quantity have a number."""
    axes, seen = {}, Counter[str]()
    for old in sorted(logs, key=lambda key: int(found[1]) if (found := _PANEL_NUMBER.match(key)) else 0):
        seen[own := _PANEL_NUMBER.sub("y ", old)] += 1
        axes[_in_picoseconds(own)[0] + f" #{seen[own]}" * (seen[own] > 1)] = {"log": logs[old]}
    return axes
