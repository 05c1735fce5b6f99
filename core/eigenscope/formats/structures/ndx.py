"""ndx: named groups of atom numbers, which count from 1 in the file."""

import re
from array import array
from collections.abc import Iterable
from itertools import islice
from pathlib import Path

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.formats.frames import MOST_ATOMS
from eigenscope.formats.lines import decode, open_lines
from eigenscope.molecules.groups import Group

_HEADING = re.compile(rb"\[\s*([^\s\]]+)[^\]]*\]")
_NUMBERS = re.compile(rb"[\d\s]*")


def starts_like_index(first_lines: Iterable[bytes]) -> bool:
    start = list(islice(filter(None, map(_content, first_lines)), 100))
    entries = [line for line in start if not _HEADING.fullmatch(line)]
    return bool(entries and _HEADING.fullmatch(start[0]) and _NUMBERS.fullmatch(b"".join(entries[:3])))


def read_index(path: Path) -> tuple[Group, ...]:
    """The groups in the file's order. Their atoms count from 0, and keep their order and repeats."""
    groups: list[tuple[str, array[int]]] = []
    with open_lines(path) as lines:
        for line in filter(None, map(_content, lines)):
            if heading := _HEADING.fullmatch(line):
                groups.append((decode(heading.group(1)), array("q")))
            elif not groups:
                raise InputError(f"{path.name} is not an index file, which starts with a group's [ name ].")
            elif not _NUMBERS.fullmatch(line):
                raise lines.error("this should be atom numbers, or a group's [ name ].")
            else:
                numbers = [int(word) if len(word) < 19 else 0 for word in line.split()]
                if not 1 <= min(numbers) <= max(numbers) <= MOST_ATOMS:
                    raise lines.error(f"atom numbers run from 1 to at most {MOST_ATOMS:,}.")
                groups[-1][1].extend(numbers)
    if not groups:
        raise InputError(f"{path.name} holds no index groups.")
    return tuple(Group(name, np.array(numbers, dtype=np.int64) - 1) for name, numbers in groups)


def _content(line: bytes) -> bytes:
    return line.partition(b";")[0].replace(b"\xc2\xa0", b" ").strip(b" \t\r\n\f\v\x1a")
