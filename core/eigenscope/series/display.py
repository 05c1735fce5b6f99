"""How the figures of time series are shown. No number depends on it."""

from dataclasses import dataclass

from eigenscope.options import Options, option
from eigenscope.specs import Choice


@dataclass(frozen=True, kw_only=True)
class DisplayOptions(Options, key="display", title="Display"):
    time_unit: str | None = option(
        None,
        Choice(
            "-tu",
            "Show time in",
            "The unit of time axes in figures; auto is the file's. Options and results keep the file's unit.",
            choices={"fs": "fs", "ps": "ps", "ns": "ns", "us": "µs", "ms": "ms"},
            automatic="auto",
        ),
    )
