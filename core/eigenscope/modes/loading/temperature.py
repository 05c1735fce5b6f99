"""The temperature of runs: the one that is set, else their tpr's, else an assumed one."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.thermal import ROOM_TEMPERATURE
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms.groups import load_structure
from eigenscope.modes.loading.files.run_list import Run, list_runs, run_context, structures_in_use
from eigenscope.modes.options.analyses import ThermalOptions

_SAME = 0.5  # K; 298 and 298.15 are one temperature


@dataclass(frozen=True)
class Temperature:
    kelvin: float
    source: str = ""  # "assumed", or the name of a tpr; empty if it is set
    findings: tuple[Finding, ...] = ()

    def __str__(self) -> str:
        """Like "450 K", or "298.15 K (assumed)"."""
        return f"{self.kelvin:g} K{' (assumed)' * (self.source == 'assumed')}"

    @property
    def in_use(self) -> dict[str, str]:
        """For `Report.automatic`."""
        origin = "assumed" if self.source == "assumed" else "tpr"
        return {ThermalOptions.temperature: f"{self.kelvin:g} {origin}"} if self.source else {}


def load_temperature(context: Context, runs: Sequence[Run] | None = None) -> Temperature:
    """Of `runs`, or of all. Runs at different temperatures have none, which is an `InputError`."""
    key, stated = ThermalOptions.temperature, _stated(context, runs)
    if (kelvin := context.settings.value(key)) is not None:
        others = (
            Finding(
                f"These numbers are for {kelvin:g} K (-temp), but {path.name} says {own:g} K.",
                option=key,
                action=Action(f"Use {own:g} K", {key: None}),
            )
            for path, own in stated.items()
            if abs(own - kelvin) > _SAME
        )
        return Temperature(kelvin, findings=tuple(others)[:1])
    if not stated:
        text = f"No tpr gives the temperature, so {ROOM_TEMPERATURE:g} K is assumed. Set the run's (-temp)."
        return Temperature(ROOM_TEMPERATURE, "assumed", (Finding(text, "note", key),))
    path, kelvin = next(iter(stated.items()))
    low, high = min(stated.values()), max(stated.values())
    if high - low > _SAME:
        raise InputError(
            f"The tpr files of these runs give {low:g} K and {high:g} K, so their frames cannot be pooled. "
            "Give each temperature its own system (-systems), or analyse it alone.",
            option=key,
        )
    return Temperature(kelvin, path.name)


def amplitude_temperature(context: Context, *vectors: Eigenvectors) -> Temperature:
    """The temperature for `Eigenvectors.variances`, which matters only for normal modes."""
    if any(each.kind == "normal" for each in vectors):
        return load_temperature(context)
    return Temperature(ROOM_TEMPERATURE)


def stated_temperature(context: Context) -> float | None:
    """What the first structure says."""
    try:
        return load_structure(context).temperature
    except InputError:  # there is no structure, or the outline says what is wrong with it
        return None


def _stated(context: Context, runs: Sequence[Run] | None) -> dict[Path, float]:
    runs = list_runs(context.settings) if runs is None else runs
    contexts = [run_context(context, run) for run in {run.structure: run for run in runs}.values()] or [
        context
    ]
    return {
        structures_in_use(own.settings)[0]: kelvin for own in contexts if (kelvin := stated_temperature(own))
    }
