"""The means over runs of whatever was fitted, after gmx's lines for each run."""

import math
from contextlib import suppress

from eigenscope.base.errors import InputError
from eigenscope.base.labels import to_plain
from eigenscope.cli.call import Call
from eigenscope.series.analyses import (
    autocorrelation,
    ballistic,
    fit,
    geminate,
    integral,
    luzar,
    power_law,
    regression,
)
from eigenscope.series.reporting.over_runs import TITLE, MeanResults, means_over_runs

_RUN_RESULTS = {
    "-integrate": integral.run_results,
    "-g": fit.run_results,
    "-bal": ballistic.run_results,
    "-gem": geminate.run_results,
    "-power": power_law.run_results,
    "-ac": autocorrelation.run_results,
    "-regression": regression.run_results,
    "-luzar": luzar.run_results,
}


def means(call: Call) -> None:
    for flag, run_results in _RUN_RESULTS.items():
        if call.wants(flag):
            with suppress(InputError):  # the step for the flag has reported it
                _print(call, flag, means_over_runs(call.context, run_results))


def _print(call: Call, flag: str, found: MeanResults) -> None:
    if found.means:
        call.say("", f"{TITLE} ({flag})")
    for first, result, over_runs, _ in found.means:
        low, high = over_runs.interval95
        value = f"{result.name} = {over_runs.mean:g} {result.unit}".strip()
        interval = "no error" if math.isnan(low) else f"95 %: {low:g} to {high:g}"
        detail = f"{interval}; {over_runs.runs} runs"
        call.say(to_plain(f"{first.system}, {first.measured}:  {value}  ({detail})"))
    call.tell(found.findings)
