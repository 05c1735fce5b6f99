"""Completing a request as gmx does: the file names that it assumes or refuses."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from eigenscope.base.errors import InputError
from eigenscope.base.options import Option, Settings
from eigenscope.base.thermal import ROOM_TEMPERATURE
from eigenscope.cli.arguments import Request
from eigenscope.cli.call import Call
from eigenscope.cli.molecular import times_to_picoseconds, usual_file
from eigenscope.formats.molecular_files import check_writable
from eigenscope.modes.loading.files.run_list import list_runs, tied_to_files
from eigenscope.modes.options.analyses import PairOptions, PlaneOptions, ThermalOptions
from eigenscope.modes.options.inputs import FileOptions, SecondRunOptions, VectorOptions

COMPARING = ("-over", "-inpr")

_PROJECTING = ("-proj", "-2d", "-3d", "-filt", "-extr", "-fes", "-cc", "-frame", "-gif", "-pml", "-bfac")
_WITH_ATOMS = ("-rmsf", "-dccm", "-nmd")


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


def refuse_unwritable(call: Call, *flags: str) -> None:
    """Before any work, and before any question."""
    for flag in filter(call.wants, flags):
        try:
            check_writable(call.named(flag))
        except InputError as error:
            raise InputError(f"{flag}: {error}") from None
