"""The means over runs of whatever was fitted, after gmx's lines for each run."""

from contextlib import suppress

from eigenscope.base.errors import InputError
from eigenscope.base.labels import to_plain
from eigenscope.cli.run import Run
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.reporting.over_runs import TITLE

_TABS = {
    "-integrate": "integral",
    "-g": "fit",
    "-bal": "ballistic",
    "-gem": "geminate",
    "-power": "power_law",
    "-ac": "autocorrelation",
    "-regression": "regression",
    "-luzar": "luzar",
}


def means(run: Run) -> None:
    for flag, key in _TABS.items():
        if run.wants(flag) and load_series(run.context).has_replicas:
            with suppress(InputError):  # the step for the flag has reported it
                _print(run, flag, key)


def _print(run: Run, flag: str, key: str) -> None:
    for table in run.tool.report(key, run.context).tables:
        if table.title == TITLE:
            run.say("", f"{TITLE} ({flag}); two errors make the 95% interval")
            for system, measured, name, mean, error, unit, runs in table.rows:
                value = f"{mean:g} +/- {error:.2g} {unit}".strip()
                run.say(to_plain(f"{system}, {measured}:  {name} = {value}  ({runs} runs)"))
