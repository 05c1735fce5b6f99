"""The temperature at which a tpr holds its run (ref-t).

No library reads the run parameters, whose layout changes with each version. But the block on temperature
coupling has kept its form, and its numbers of groups and of degrees of freedom tell it from anything else.
"""

import struct
from contextlib import suppress
from typing import Any

import numpy as np

_MOST_GROUPS = 256  # of any kind, in GROMACS
_FIRST_WITH_CHAIN_LENGTH = 69  # version of the file format


def reference_temperature(parameters: bytes, header: Any) -> float | None:
    """In K. None without a thermostat, with annealing, or if the coupling groups differ in it."""
    found: set[float] = set()
    mark = struct.pack(">i", header.ngtc)
    offset = parameters.find(mark) if header.ngtc else -1
    while offset >= 0:
        with suppress(ValueError, struct.error):
            found |= _temperatures(parameters, offset, header)
        offset = parameters.find(mark, offset + 1)
    return (found.pop() or None) if len(found) == 1 else None


def _temperatures(data: bytes, offset: int, header: Any) -> set[float]:
    """Those of the coupled groups, if the block starts at `offset`."""
    groups, precision = header.ngtc, header.precision
    offset += 8 if header.fver >= _FIRST_WITH_CHAIN_LENGTH else 4
    accelerated, frozen, energy = struct.unpack_from(">3i", data, offset)
    if not all(1 <= count <= _MOST_GROUPS for count in (accelerated + 1, frozen, energy)):
        return set()
    table = np.frombuffer(data, f">f{precision}", 3 * groups, offset + 12).reshape(3, groups)
    freedom, kelvins, coupling_times = table
    plausible = (freedom >= 0) & (freedom <= 3 * header.natoms) & (kelvins >= 0) & (kelvins < 1e5)
    if not (plausible.all() and freedom.sum() >= 1 and np.isfinite(coupling_times).all()):
        return set()
    offset += 12 + 3 * precision * (groups + accelerated) + 12 * frozen + 4 * energy**2
    if any(struct.unpack_from(f">{groups}i", data, offset)):  # annealing
        return {0.0}
    return {float(f"{kelvin:.6g}") for kelvin in kelvins[(coupling_times >= 0) & (freedom > 0)]}
