"""psf: the topology of CHARMM and NAMD. MDAnalysis's parser loses insertion codes, and digits of masses."""

import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.frames import check_atom_count
from eigenscope.formats.lines import Lines, decode, open_lines
from eigenscope.formats.structures.topology import with_topology
from eigenscope.molecules.structure import Structure, build_structure

_REAL = r"[-+]?\d*\.\d*(?:[eE][-+]?\d+)?"
# Serial, segment (which may be blank), residue number with its code, residue, name, type, charge, mass.
_ATOM = re.compile(
    rf"\s*(\d+)\s+(?:(\S+)\s+)?(-?\d+)([A-Za-z]?)\s+(\S+)\s+(\S+)\s+\S+\s+{_REAL}\s+({_REAL})(?:\s|$)"
)


def psf_atom_count(path: Path) -> int:
    with open_lines(path) as lines:
        return _atom_count(lines)


def read_psf(path: Path, progress: Progress = NO_PROGRESS) -> Structure:
    with open_lines(path, progress) as lines:
        count = _atom_count(lines)
        require_memory(1000 * count, f"Reading {path.name}")
        filled = filter(bytes.strip, lines)
        rows = [_atom(lines, line) for line in islice(filled, count)]
        heading = re.match(rb"\s*(\d{1,12})\s+!NBOND", next(filled, b"0 !NBOND"))
        if not heading:
            raise lines.error(f"the bonds (!NBOND) should start here, after {count:,} atoms.")
        ends = list(islice(_whole_numbers(lines), 2 * int(heading[1])))
        if len(rows) < count or len(ends) < 2 * int(heading[1]):
            raise lines.error("the file ends here, within its atoms or bonds.")
    serials, segments, numbers, codes, residues, names, masses = zip(*rows, strict=True)
    index = {int(serial): atom for atom, serial in enumerate(serials)}
    structure = build_structure(
        names,
        residues,
        [int(number) for number in numbers],
        np.full((count, 3), np.nan),
        segments=segments,
        insertion_codes=codes,
    )
    return with_topology(path, structure, [float(m) for m in masses], [index.get(end, -1) for end in ends])


def _atom_count(lines: Lines) -> int:
    for line in lines:
        if match := re.match(rb"\s*(\d{1,12})\s+!NATOM", line):
            check_atom_count(lines.path, int(match[1]))
            return int(match[1])
    raise InputError(f"{lines.path.name} is cut short or damaged: it has no section !NATOM.")


def _atom(lines: Lines, line: bytes) -> tuple[str, ...]:
    match = _ATOM.match(decode(line))
    if not match or len(match[3]) > 12 or not match[7].strip("+-.")[:1].isdigit():
        raise lines.error("this should be an atom: number, segment, residue, names, type, charge and mass.")
    return match.groups("")


def _whole_numbers(lines: Lines) -> Iterator[int]:
    for line in lines:
        for word in line.split():
            if not word.isdigit():
                raise lines.error("this should be bonds, as pairs of atom numbers.")
            yield int(word[:18])
