"""Telling what a file is from its content. Its name plays no part."""

from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Literal

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.formats.binary import first_bytes
from eigenscope.formats.foreign import EngineFormat, engine_format, refuse_foreign_binary, refuse_foreign_text
from eigenscope.formats.lines import open_lines, unpacked_start
from eigenscope.formats.signatures import START_BYTES, starts_like_edr, text_format
from eigenscope.formats.structures.cif import read_cif
from eigenscope.formats.structures.g96 import G96, starts_like_g96
from eigenscope.formats.structures.gro import GRO, starts_like_gro
from eigenscope.formats.structures.ndx import starts_like_index
from eigenscope.formats.structures.pdb import PDB, starts_like_pdb
from eigenscope.formats.structures.prmtop import prmtop_atom_count
from eigenscope.formats.structures.psf import psf_atom_count
from eigenscope.formats.structures.tpr import starts_like_tpr, tpr_atom_count
from eigenscope.formats.trajectories import cpt, dcd, mdcrd, netcdf, tng, trr, xtc
from eigenscope.formats.trajectories.library import READERS, open_with_library

FileKind = Literal["vectors", "trajectory", "structure", "index", "matrix", "table"]
FileFormat = (
    Literal["xtc", "trr", "cpt", "tng", "dcd", "nc", "h5md", "tpr", "gro", "g96", "pdb"]
    | Literal["ndx", "edr", "xpm", "table"]
    | EngineFormat
)

TEXT_FORMATS = {"gro": GRO, "g96": G96, "pdb": PDB}

_START = 16 << 10
_CONTROL_CHARACTERS = bytes([*range(9), *range(14, 26), *range(28, 32)])


def file_kind(path: Path) -> FileKind:
    """A gro, g96 or pdb file of several frames is a trajectory, though it can serve as a structure too."""
    name = file_format(path)
    if name in ("table", "edr"):
        return "table"
    if name == "xpm":
        return "matrix"
    if name == "ndx":
        return "index"
    if name in ("tpr", "psf", "prmtop", "cif"):
        return "structure"
    if name in TEXT_FORMATS:
        with open_lines(path) as lines:
            frames = list(islice(TEXT_FORMATS[name].scan(lines), 2))
        return "structure" if len(frames) == 1 and frames[0].first_column else "trajectory"
    return "vectors" if name == "trr" and _holds_vectors(path) else "trajectory"


def file_format(path: Path) -> FileFormat:
    """Raises `InputError` for what is known to be unreadable, and for unknown binary files.

    A log is a "table", and so is any other text until its reader has seen whether it has rows of numbers.
    """
    if name := _binary_format(first_bytes(path, 64)):
        return name
    opening = unpacked_start(path, START_BYTES)
    start = opening[:_START]
    if name := _binary_format(start):
        raise InputError(f"{path.name} is a compressed {name} file. Unpack it first.")
    if starts_like_edr(start):
        return "edr"
    if start.startswith(b"\x89HDF") and b"h5md" in opening:
        return "h5md"
    refuse_foreign_binary(path, start)
    text = start.rstrip(b"\0")  # a crash can leave zeros at the end of a text file
    if start and len(text.translate(None, _CONTROL_CHARACTERS)) <= 0.95 * len(text):
        first_line = text.partition(b"\n")[0]
        if not text or first_line != first_line.translate(None, _CONTROL_CHARACTERS):
            raise InputError(f"{path.name} is a binary file of a kind that cannot be read, or it is damaged.")
    if own_reader := text_format(opening):
        return "xpm" if own_reader == "xpm" else "table"
    first_lines = start.splitlines(keepends=True)
    if starts_like_gro(first_lines):
        return "gro"
    if starts_like_g96(first_lines):
        return "g96"
    if engine := engine_format(start):
        return engine
    if any(line.startswith((b"ATOM", b"HETATM", b"HEADER", b"REMARK")) for line in first_lines):
        with open_lines(path) as lines:
            if starts_like_pdb(lines):
                return "pdb"
    refuse_foreign_text(path, start)
    return "ndx" if starts_like_index(first_lines) else "table"


def atom_count(path: Path) -> int | None:
    """The number of atoms in a frame, from as little of the file as tells it. None if there is no telling."""
    try:
        name = file_format(path)
        if name in TEXT_FORMATS:
            with open_lines(path) as lines:
                frame = next(TEXT_FORMATS[name].scan(lines), None)
            return frame.atom_count if frame and frame.whole else None
        counters: dict[str, Callable[[Path], int]] = {
            "xtc": xtc.xtc_atom_count,
            "trr": trr.trr_atom_count,
            "tpr": tpr_atom_count,
            "cpt": cpt.cpt_atom_count,
            "dcd": dcd.dcd_atom_count,
            "nc": netcdf.netcdf_atom_count,
            "tng": tng.tng_atom_count,
            "mdcrd": mdcrd.mdcrd_atom_count,
            "psf": psf_atom_count,
            "prmtop": prmtop_atom_count,
            "cif": lambda path: read_cif(path).atom_count,
        }
        if name in counters:
            try:
                return counters[name](path)
            except InputError:
                if name not in READERS:
                    raise
        return open_with_library(path, name).atom_count if name in READERS else None
    except InputError:
        return None


def wrong_kind(path: Path, name: FileFormat, wanted: str, formats: str) -> InputError:
    """The error for a file of format `name` that was given as `wanted`, such as "a structure"."""
    kinds = {
        "table": "text of another kind",
        "ndx": "an index file",
        "tpr": "a run input file",
        "psf": "a topology, without coordinates",
        "prmtop": "a topology, without coordinates",
        "crd": "a coordinate file, read only as a frame",
        "xyz": "an xyz file, without residues",
        "edr": "an energy file",
        "xpm": "a matrix",
    }
    found = kinds.get(name, f"a trajectory ({name}) without atom names") if path.stat().st_size else "empty"
    return InputError(f"{path.name} is not {wanted}: it is {found}. Give {formats} file.")


def _binary_format(start: bytes) -> FileFormat | None:
    matches: dict[FileFormat, bool] = {
        "xtc": start.startswith(xtc.SIGNATURE),
        "trr": start.startswith(trr.SIGNATURE),
        "cpt": start.startswith(cpt.SIGNATURE),
        "nc": start.startswith(netcdf.SIGNATURES),
        "dcd": dcd.starts_like_dcd(start),
        "tng": tng.starts_like_tng(start),
        "tpr": starts_like_tpr(start),
    }
    return next((name for name, match in matches.items() if match), None)


def _holds_vectors(path: Path) -> bool:
    """Eigenvector files have no box, and open with a reference or an average structure."""
    frames = trr.read_trr(path)
    first = next(frames, None)
    if first is None or (first.box is not None and first.box.any()) or (second := next(frames, None)) is None:
        return False
    if first.step == -1 and abs(first.time + 1) < 0.1 and second.time == second.step == 0:
        return True
    if first.time != 0 or second.step < 1 or second.lambda_ != 0:
        return False
    with np.errstate(all="ignore"):
        length = np.linalg.norm(second.positions.astype(np.float64))
    # Normal modes are not of length 1, but their average is marked as mass weighted.
    return bool(first.lambda_ == 1 or abs(length - 1) < 1e-4)
