"""The marks by which energy files, logs and matrices are known. Their readers are too heavy to ask."""

import re
import struct
from itertools import islice
from typing import Literal

TextFormat = Literal["xpm", "lammps", "lammps averages", "amber", "namd"]

START_BYTES = 1 << 17  # a log may open with pages of settings
EDR_MAGIC = struct.pack(">i", -55555)

_MARKS: dict[TextFormat, re.Pattern[bytes]] = {
    "lammps": re.compile(
        rb"\n(?:LAMMPS \(|Per MPI rank memory allocation|Memory usage per processor|Loop time of \S+ on "
        rb"|-{8,} Step +\d+ -+ CPU|keywords: \['?Step)"
    ),
    "amber": re.compile(
        rb"\n[ \t]*+(?:Amber +\d+ +(?:SANDER|PMEMD)|NSTEP *=[ *\d]+TIME\(PS\)|NSTEP +ENERGY +RMS +GMAX)"
    ),
    "namd": re.compile(rb"\n(?:ETITLE:\s|Info: NAMD )"),
    "lammps averages": re.compile(rb"\n# *(?:Time[Ss]tep\s+Number-of-|Time-correlated data for fix)"),
}
_XPM = re.compile(rb"\s*/\* XPM \*/|.{0,4000}?\nstatic char ?\* ?gromacs_xpm", re.DOTALL)
_FIRST_EDR_NAME = re.compile(rb"\0\0..\0\0\0([\x01-\x28])[A-Za-z]", re.DOTALL)


def starts_like_edr(start: bytes) -> bool:
    """Files from before GROMACS 4.5 may have no magic number, only the count of terms and their names."""
    if start.startswith(EDR_MAGIC):
        return True
    if not _FIRST_EDR_NAME.match(start):
        return False
    count, offset = int.from_bytes(start[:4]), 4
    for _ in range(min(count, 3)):
        length = int.from_bytes(start[offset : offset + 4])
        if not re.fullmatch(rb"[ -~]{1,40}", start[offset + 4 : offset + 4 + length]):
            return False
        offset += 4 + length + -length % 4
    return count >= 3


def text_format(start: bytes) -> TextFormat | None:
    """The format of a text that starts so, if it has a reader of its own."""
    text = b"\n" + start[:START_BYTES].replace(b"\r", b"\n")
    if _XPM.match(text):
        return "xpm"
    found = next((name for name, mark in _MARKS.items() if mark.search(text)), None)
    return found or ("lammps averages" if _has_numbered_rows(text) else None)


def _has_numbered_rows(text: bytes) -> bool:
    """The titles of LAMMPS's averages can be changed, but "step count" and rows 1 to count remain."""
    heading = re.match(rb"(?:\s*#[^\n]*\n){3}\s*(\d+) +(\d{1,9})\b([^\n]*)", text)
    if not heading or (count := int(heading[2])) < 2:
        return False
    lines = re.finditer(rb"\S[^\n]*(?=\n)", text[heading.end() :])
    rows = [line[0].split() for line in islice(lines, count + 2)]
    if len(rows) < 2 or any(row[0] != b"%d" % number for number, row in enumerate(rows[:count], 1)):
        return False
    if len(rows) == count + 2:
        return rows[-1][0] == b"1"
    return len(rows[0]) != 2 + len(heading[3].split())
