"""What the commands on trajectories share: the files that they assume, their unit of time, their groups."""

from pathlib import Path
from typing import Any

from eigenscope.base.options import Option, Settings
from eigenscope.base.specs import File
from eigenscope.modes.options.analyses import PickOptions
from eigenscope.modes.options.inputs import AtomOptions, CovarFileOptions, FileOptions, FrameOptions

# Known as extensions, so that they are refused with advice instead of being given a second one.
UNWRITABLE = (".tng", ".cpt", ".dcd", ".nc")
_TIMES = (FrameOptions.begin, FrameOptions.end, FrameOptions.interval, PickOptions.time)


def usual_file(key: Option[Any], folder: Path) -> Path:
    """The file that gmx takes for option `key` when its flag is left out."""
    assert isinstance(key.spec, File)
    return key.spec.locate(None, folder)


def times_to_picoseconds(settings: Settings) -> Settings:
    """Settings as typed, with -b, -e, -dt and -pick in the unit of -tu, to settings as they are kept."""
    return _scale_times(settings, settings[FrameOptions].unit_size)


def times_from_picoseconds(settings: Settings) -> Settings:
    """The inverse of `times_to_picoseconds`, for writing a command."""
    return _scale_times(settings, 1 / settings[FrameOptions].unit_size)


def _scale_times(settings: Settings, factor: float) -> Settings:
    times = {key: time for key, time in settings.values().items() if key in _TIMES}
    return settings.changed({key: float(f"{time * factor:.15g}") for key, time in times.items()})


def with_usual_files(settings: Settings, folder: Path) -> Settings:
    files = settings[CovarFileOptions]
    return settings.changed(
        {
            FileOptions.trajectory: files.trajectory or usual_file(FileOptions.trajectory, folder),
            FileOptions.structure: files.structure or usual_file(FileOptions.structure, folder),
            FileOptions.index: files.index,
        }
    )


def automatic_groups(settings: Settings) -> list[str]:
    """A group that is left out would be asked for."""
    if settings.value(FileOptions.structure) is None:
        return []
    flags = {AtomOptions.fit_group: "-fitgroup", AtomOptions.group: "-group"}
    return [word for key, flag in flags.items() if settings.value(key) is None for word in (flag, "auto")]
