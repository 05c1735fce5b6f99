"""Completing a request as gmx does: the file names that it assumes or refuses, and its unit of time."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from eigenscope.base.errors import InputError
from eigenscope.base.options import Option, Settings
from eigenscope.base.specs import File
from eigenscope.base.thermal import ROOM_TEMPERATURE
from eigenscope.cli.arguments import Request
from eigenscope.cli.run import Run
from eigenscope.formats.molecular_files import check_writable
from eigenscope.modes.loading.run_list import list_runs, tied_to_files
from eigenscope.modes.options.analyses import (
    PairOptions,
    PickOptions,
    PlaneOptions,
    ThermalOptions,
)
from eigenscope.modes.options.inputs import FileOptions, FrameOptions, SecondRunOptions, VectorOptions

# Known as extensions, so that they are refused with advice instead of being given a second one.
UNWRITABLE = (".tng", ".cpt", ".dcd", ".nc")
COMPARING = ("-over", "-inpr")

_PROJECTING = ("-proj", "-2d", "-3d", "-filt", "-extr", "-fes", "-cc", "-frame", "-gif", "-pml", "-bfac")
_WITH_ATOMS = ("-rmsf", "-dccm", "-nmd")
_TIMES = (FrameOptions.begin, FrameOptions.end, FrameOptions.interval, PickOptions.time)


def usual_file(key: Option[Any], folder: Path) -> Path:
    """The file that gmx takes for option `key` when its flag is left out."""
    assert isinstance(key.spec, File)
    return key.spec.locate(None, folder)


def as_in_window(request: Request) -> bool:
    """`-vectors auto` turns gmx's rules off: vectors are chosen as in the window, and no input is assumed."""
    return "-vectors" in request.given and request.settings.value(VectorOptions.selection) is None


def fits_frames(request: Request) -> bool:
    """Whether the outputs depend on the fit group."""
    value = request.settings.value
    from_frames = value(SecondRunOptions.vectors) is None and _has_other_frames(request.settings)
    return value(PairOptions.halves) or any(
        flag in _PROJECTING or (flag in COMPARING and from_frames) for flag in request.outputs
    )


def _has_other_frames(settings: Settings) -> bool:
    return bool(
        settings.value(SecondRunOptions.trajectory)
        or settings.value(PairOptions.runs)
        or list_runs(settings)[1:]
    )


def complete_anaeig(request: Request, folder: Path) -> Request:
    value = request.settings.value
    required: list[Option[Any]] = [FileOptions.vectors]
    if_present: list[Option[Any]] = []
    has_other = value(PairOptions.halves) or _has_other_frames(request.settings)
    if any(flag in request.outputs for flag in COMPARING) and not has_other:
        required.append(SecondRunOptions.vectors)
    if not as_in_window(request):
        if fits_frames(request):
            if_present = [FileOptions.structure, FileOptions.trajectory]
        elif any(flag in request.outputs for flag in _WITH_ATOMS):
            if_present = [FileOptions.structure]
    usual = {key: usual_file(key, folder) for key in (*required, *if_present) if value(key) is None}
    changes: dict[str, object] = {
        key: path for key, path in usual.items() if key in required or path.is_file()
    }
    if "-fes" in request.outputs and "-style" not in request.given:
        changes[PlaneOptions.style] = "energy"
    return replace(request, settings=tied_to_files(times_to_picoseconds(request.settings.changed(changes))))


def entropy_temperature(request: Request) -> dict[str, object]:
    """Unless -temp is typed, -entropy keeps gmx's default, so that a script's numbers stay as they were."""
    return {} if "-temp" in request.given else {ThermalOptions.temperature: ROOM_TEMPERATURE}


def refuse_unwritable(run: Run, *flags: str) -> None:
    """Before any work, and before any question."""
    for flag in filter(run.wants, flags):
        try:
            check_writable(run.named(flag))
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None


def times_to_picoseconds(settings: Settings) -> Settings:
    """Settings as typed, with -b, -e, -dt and -pick in the unit of -tu, to settings as they are kept."""
    return _scale_times(settings, settings[FrameOptions].unit_size)


def times_from_picoseconds(settings: Settings) -> Settings:
    """The inverse of `times_to_picoseconds`, for writing a command."""
    return _scale_times(settings, 1 / settings[FrameOptions].unit_size)


def _scale_times(settings: Settings, factor: float) -> Settings:
    times = {key: time for key, time in settings.values().items() if key in _TIMES}
    return settings.changed({key: float(f"{time * factor:.15g}") for key, time in times.items()})
