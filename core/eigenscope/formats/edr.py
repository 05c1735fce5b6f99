"""edr: the energy file of GROMACS, in single or double precision, from format version 1 to 5.

It is read here because pyedr 0.8.0 took 2.6 to 3.4 s for files of 10 MB, against 0.07 s on the same AMD EPYC
core, and gives kJ/mol for every term of a version 1 file.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import number, numbered_repeats
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import Progress
from eigenscope.formats.binary import DamagedFrame
from eigenscope.formats.edr_frames import NEWEST_VERSION, Frames, Stream, oldest_real_size, read_frames
from eigenscope.formats.frames import cut_short
from eigenscope.formats.signatures import EDR_MAGIC
from eigenscope.formats.tables.cells import MOST_COLUMNS
from eigenscope.formats.tables.labels import energy_unit, tidy_unit
from eigenscope.formats.tables.source import Source
from eigenscope.formats.tables.table import MINIMISATION, Block, FileTable, Schema

_QUOTED_TERMS = ("Potential", "Temperature", "Pressure", "Density")


@dataclass(frozen=True)
class _Terms:
    version: int
    names: tuple[str, ...]
    units: tuple[str, ...]


def read_edr(source: Source, progress: Progress) -> FileTable:
    name, stream = source.path.name, Stream(source)
    terms = _read_terms(stream, name)
    real_size = oldest_real_size(stream.peek(16), len(terms.names)) if terms.version == 1 else 0
    pieces: list[Floats] = []  # each (time and terms, frames)
    means, findings = _StepMeans(cumulative=terms.version == 1), []
    count, time_is_step = 0, True
    try:
        with np.errstate(all="ignore"):  # a run that blew up leaves nan and inf
            for batch in itertools.count():
                if batch % 100 == 0:
                    done = source.fraction_read
                    progress.report("Reading", done)
                    require_memory(8 * count * len(terms.names) * (2 / (done or 1) - 1), f"Reading {name}")
                if not stream.peek(1):
                    break
                if frames := read_frames(stream, len(terms.names), real_size):
                    pieces.append(np.vstack([frames.times, frames.values[:, :, 0].T]))
                    count += frames.times.size
                    time_is_step = time_is_step and np.array_equal(frames.times, frames.steps)
                    means.add(frames)
        if source.broken_off:
            raise EOFError
    except EOFError:
        findings.append(cut_short(source.path, count))
    except DamagedFrame:
        if not count:
            raise InputError(f"{name} is damaged: its first frame cannot be read.") from None
        where = f"after frame {count:,}, at {pieces[-1][0, -1]:g} ps"
        findings.append(Finding(f"{name} is damaged {where}. The rest is left out."))
    if not count:
        raise InputError(f"{name} has no whole frame of energies yet.")

    columns = np.concatenate(pieces, axis=1, out=np.empty((1 + len(terms.names), count)))
    columns[np.isnan(columns)] = np.nan  # the bits of another nan might be those of a text cell
    # A minimiser writes its step where the time belongs.
    minimised = time_is_step and "Kinetic En." not in terms.names and count > 1
    x, unit = ("Step", "") if minimised else ("Time", "ps")
    block = Block(
        columns,
        np.arange(1, count + 1, dtype=np.uint32),
        (x, *terms.names),
        schema=Schema((unit, *terms.units), x),
        curve_reason=MINIMISATION if minimised else "",
    )
    step_means = means.by_name(terms.names) if means.count > count else {}
    findings += _other_means(name, block, step_means, means.count)
    return FileTable(name, (block,), tuple(findings), format="GROMACS energy file", step_means=step_means)


def _read_terms(stream: Stream, file: str) -> _Terms:
    try:
        version = stream.take(">ii")[1] if stream.peek(4) == EDR_MAGIC else 1
        if NEWEST_VERSION < version < 100:
            raise InputError(
                f"{file} is an energy file of format version {version}, and {NEWEST_VERSION} is the newest "
                f"that can be read; extract its terms with the gmx energy of the GROMACS that wrote it."
            )
        count = stream.count(MOST_COLUMNS - 1)
        if not count or not 1 <= version <= NEWEST_VERSION:
            raise DamagedFrame
        written = [(stream.string(), stream.string() if version > 1 else None) for _ in range(count)]
    except (EOFError, DamagedFrame):
        raise InputError(f"{file} is damaged or cut short: the names of its terms cannot be read.") from None
    names: list[str] = []
    units = []
    for name, unit in written:
        name = " ".join(name.split())
        # Old names carry their unit, as in "Pressure (bar)" and "Density (SI)".
        for suffix in ("bar", "nm", "SI", "") if unit is None else (unit,):
            name = name.removesuffix(f" ({suffix})")
        name = name or f"Term {len(names) + 1}"
        units.append(energy_unit(name) if unit is None else tidy_unit(unit))
        names.append(name)
    return _Terms(version, tuple(numbered_repeats(("Time", "Step", *names))[2:]), tuple(units))


class _StepMeans:
    """The means over every step at which energies were computed, as `gmx energy` prints them."""

    def __init__(self, *, cumulative: bool) -> None:
        self.count = 0
        self._cumulative = cumulative  # sums run from the start, and not from the frame before
        self._whole = True  # gmx takes the frames alone unless each has sums back to the one before
        self._total = self._last_sums = np.zeros(1)
        self._last_step = 0.0
        self._has_sums = np.zeros(1, dtype=np.bool_)

    def add(self, frames: Frames) -> None:
        steps, values = frames.steps, frames.values
        if not self.count:  # the first frame counts as one step, whatever came before it
            self._total, self.count, self._last_step = values[0, :, 0], 1, steps[0]
            self._last_sums = values[0, :, 2] if self._cumulative else self._last_sums
            steps, values = steps[1:], values[1:]
        if not steps.size or not self._whole:
            return
        spans = np.diff(steps, prepend=self._last_step)
        self._last_step = steps[-1]
        if self._cumulative:
            self._whole = bool(np.all(spans > 1))
            sums, self._last_sums = values[-1, :, 2] - self._last_sums, values[-1, :, 2]
            self.count += int(spans.sum())
        elif frames.summed > 1 and np.all(spans == frames.span):
            sums = values[:, :, 2].sum(axis=0)
            self.count += frames.summed * steps.size
        else:
            self._whole = False
            return
        self._total = self._total + sums
        self._has_sums = self._has_sums | (sums != 0)

    def by_name(self, names: tuple[str, ...]) -> dict[str, float]:
        """mdrun keeps no sums for a few terms; those are left out."""
        if not self._whole:
            return {}
        means = zip(names, (self._total / self.count).tolist(), self._has_sums.tolist(), strict=True)
        return {name: mean for name, mean, known in means if known and math.isfinite(mean)}


def _other_means(file: str, block: Block, step_means: dict[str, float], count: int) -> list[Finding]:
    with np.errstate(all="ignore"):
        frame_means = dict(zip(block.labels, block.columns.mean(axis=1).tolist(), strict=True))
    differing = [name for name, mean in step_means.items() if number(mean) != number(frame_means[name])]
    if not differing:
        return []
    quoted = [name for name in _QUOTED_TERMS if name in differing] or differing[:2]
    means = ", ".join(f"{name} {number(step_means[name])}" for name in quoted)
    text = (
        f"{file} has {block.lines.size:,} frames, but gmx energy averages over {count:,} steps, so its means "
        f"of the whole run differ: {means}. The Import tab has them all."
    )
    return [Finding(text, "note")]
