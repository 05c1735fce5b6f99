"""Boltzmann's constant, and the temperatures that it may be multiplied by."""

import math

from eigenscope.base.errors import InputError

BOLTZMANN = 0.00831446261815324  # kJ/mol/K, which is u nm²/ps²/K
ROOM_TEMPERATURE = 298.15  # K; gmx's default


def check_temperature(temperature: float) -> None:
    if not (math.isfinite(temperature) and temperature > 0):
        raise InputError(f"The temperature (-temp) must be above 0 K; got {temperature:g}.")
