"""Reprs of a few lines, for objects that hold long arrays."""

import textwrap
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from eigenscope.base.findings import Finding
from eigenscope.base.keywords import with_keywords
from eigenscope.base.labels import to_plain

_WIDTH = 110
_MOST_FINDINGS = 3


def brief(title: str, lines: Iterable[str] = (), findings: Sequence[Finding] = ()) -> str:
    """`title`, then the `lines` and the first findings, warnings first."""
    shown = sorted(findings, key=lambda finding: finding.level != "warning")[:_MOST_FINDINGS]
    texts = [
        *filter(None, lines),
        *(f"{each.level.capitalize()}: {with_keywords(each.text)}" for each in shown),
    ]
    if len(findings) > len(shown):
        texts.append(f"… and {len(findings) - len(shown)} more in .findings")
    wrapper = textwrap.TextWrapper(
        _WIDTH, initial_indent="  ", subsequent_indent="    ", max_lines=3, placeholder=" …"
    )
    return "\n".join([to_plain(title), *(wrapper.fill(to_plain(text)) for text in texts)])


def attributes(values: Mapping[str, object]) -> str:
    """Numbers with their values, arrays with their shapes, and the rest by name."""

    def text(name: str, value: object) -> str:
        if isinstance(value, np.ndarray):
            return f"{name}[{'×'.join(map(str, value.shape))}]"
        if isinstance(value, float):
            return f"{name}={value:.6g}"
        if isinstance(value, str) and len(value) < 20:
            return f"{name}={value!r}"
        return f"{name}={value}" if isinstance(value, int | np.integer | np.bool_ | None) else name

    return ", ".join(text(*pair) for pair in values.items())
