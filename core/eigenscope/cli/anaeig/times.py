"""Settings keep times in ps, while a command takes them in the unit of -tu."""

from eigenscope.base.options import Settings
from eigenscope.modes.options.analyses import PickOptions
from eigenscope.modes.options.inputs import FrameOptions

_TIMES = (FrameOptions.begin, FrameOptions.end, FrameOptions.interval, PickOptions.time)


def times_to_picoseconds(settings: Settings) -> Settings:
    """Settings as typed, with -b, -e, -dt and -pick in the unit of -tu, to settings as they are kept."""
    return _scale_times(settings, settings[FrameOptions].unit_size)


def times_from_picoseconds(settings: Settings) -> Settings:
    """The inverse of `times_to_picoseconds`, for writing a command."""
    return _scale_times(settings, 1 / settings[FrameOptions].unit_size)


def _scale_times(settings: Settings, factor: float) -> Settings:
    times = {key: time for key, time in settings.values().items() if key in _TIMES}
    return settings.changed({key: float(f"{time * factor:.15g}") for key, time in times.items()})
