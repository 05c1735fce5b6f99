"""Reading and writing structures and trajectories, whatever their format."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.files import write_ascii
from eigenscope.base.parallel import spans
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.detect import TEXT_FORMATS, file_format, file_kind, wrong_kind
from eigenscope.formats.frames import Frames, Positions, Trajectory
from eigenscope.formats.structures.cif import open_cif, read_cif
from eigenscope.formats.structures.esp import esp_text
from eigenscope.formats.structures.frame_text import open_text_trajectory, read_text_structure
from eigenscope.formats.structures.g96 import g96_text
from eigenscope.formats.structures.gro import gro_text
from eigenscope.formats.structures.pdb import joined_points_text, pdb_text
from eigenscope.formats.structures.prmtop import read_prmtop
from eigenscope.formats.structures.psf import read_psf
from eigenscope.formats.structures.tpr_cache import read_tpr_cached
from eigenscope.formats.trajectories.cpt import open_cpt
from eigenscope.formats.trajectories.dcd import open_dcd
from eigenscope.formats.trajectories.library import READERS, open_with_library
from eigenscope.formats.trajectories.mdcrd import open_mdcrd
from eigenscope.formats.trajectories.netcdf import open_netcdf
from eigenscope.formats.trajectories.tng import open_tng
from eigenscope.formats.trajectories.trr import TrrFrame, scan_trr, write_trr
from eigenscope.formats.trajectories.xtc import open_xtc, write_xtc
from eigenscope.molecules.structure import Structure, unnamed_structure

_ATOMS_WRITTEN_AT_A_TIME = 50_000  # between two looks for a cancel
PDB_SUFFIXES = (".pdb", ".brk", ".ent")
WRITABLE = (".xtc", ".trr", ".gro", ".g96", *PDB_SUFFIXES, ".esp")


def read_structure(path: Path | str, progress: Progress = NO_PROGRESS) -> Structure:
    """The atoms of a tpr, gro, g96, pdb, mmCIF, psf or prmtop file. Of several frames, the first is taken."""
    path = Path(path)
    name = file_format(path)
    if name == "tpr":
        progress.report(f"Reading {path.name}", 0)
        return read_tpr_cached(path)
    if name in TEXT_FORMATS:
        return read_text_structure(path, TEXT_FORMATS[name], progress)
    readers = {"psf": read_psf, "prmtop": read_prmtop, "cif": read_cif}
    if name not in readers:
        raise wrong_kind(path, name, "a structure", "a tpr, gro, g96, pdb, cif, psf or prmtop")
    return readers[name](path, progress)


def open_trajectory(path: Path | str, progress: Progress = NO_PROGRESS) -> Trajectory:
    """Finds the frames of a file in any format that has coordinates, but tpr."""
    path = Path(path)
    name = file_format(path)
    if name in TEXT_FORMATS:
        return open_text_trajectory(path, TEXT_FORMATS[name], progress)
    if name == "trr":
        if file_kind(path) == "vectors":
            raise InputError(f"{path.name} holds eigenvectors, not a trajectory. Give the run's own frames.")
        return scan_trr(path, progress).trajectory
    openers = {"xtc": open_xtc, "cpt": open_cpt, "tng": open_tng, "cif": open_cif}
    openers |= {"dcd": open_dcd, "nc": open_netcdf, "mdcrd": open_mdcrd}
    if name in openers:
        try:
            return openers[name](path, progress)
        except InputError:
            if name in READERS:  # it may be a rare variant
                with suppress(InputError):
                    return open_with_library(path, name, progress)
            raise
    if name in READERS:
        return open_with_library(path, name, progress)
    raise wrong_kind(path, name, "a trajectory", "an xtc, trr, tng, dcd, nc, cpt, gro, g96 or pdb")


def check_writable(path: Path) -> None:
    """Raise `InputError` unless the extension names a format that can be written."""
    suffix = path.suffix.lower()
    if suffix in WRITABLE:
        return
    instead = f"{path.stem}.trr"
    advice = {
        ".tng": f"Write {instead}, and convert it with: gmx trjconv -f {instead} -o {path.name}",
        ".dcd": f"Write {instead}, and convert it with: mdconvert {instead} -o {path.name}",
        ".nc": f"Write {instead}, and convert it with: mdconvert {instead} -o {path.name}",
        ".cpt": f"Only a simulation has the state for a checkpoint. Write {instead}: gmx grompp -t takes it.",
    }
    choices = f"End its name in one of {', '.join(WRITABLE)}."
    raise InputError(f"{path.name} cannot be written in that format. {advice.get(suffix, choices)}")


def write_trajectory(
    path: Path,
    structure: Structure,
    chunks: Iterable[Frames],
    *,
    title: str = "frame",
    timed: bool = True,
    chain_per_frame: bool = False,
    progress: Progress = NO_PROGRESS,
) -> None:
    """Writes frames of the atoms of `structure`, in the format that the extension names.

    Text formats add the time to `title`, if `timed`. With `chain_per_frame`, the models of a pdb file get the
    chain identifiers A, B, C, …, so that a viewer can show them together. `progress` is checked for
    cancelling; whatever makes the chunks knows how far it is.
    """
    check_writable(path)
    suffix = path.suffix.lower()
    checked = _checked(path, chunks, structure.atom_count, progress)
    if suffix == ".xtc":
        write_xtc(path, checked)
        return

    def each_frame() -> Iterator[tuple[float | None, Positions, Floats]]:
        for chunk in checked:
            for time, positions, box in zip(chunk.times.tolist(), chunk.positions, chunk.boxes, strict=True):
                yield time if timed else None, positions, box

    if suffix == ".trr":
        frames = (
            TrrFrame(step=step, time=time or 0.0, positions=positions, box=box)
            for step, (time, positions, box) in enumerate(each_frame())
        )
        write_trr(path, frames)
    elif suffix in PDB_SUFFIXES:
        write_ascii(path, pdb_text(structure, each_frame(), title, chain_per_frame))
    else:
        to_text = {".gro": gro_text, ".g96": g96_text, ".esp": esp_text}[suffix]
        write_ascii(path, to_text(structure, each_frame(), title))


def write_structure(path: Path, structure: Structure, *, title: str) -> None:
    """Writes the structure's own positions and box, with no time."""
    frame = Frames(np.zeros(1), structure.positions[None], structure.box[None])
    write_trajectory(path, structure, [frame], title=title, timed=False)


def write_points(path: Path, points: Floats, *, title: str, segment_starts: Sequence[int] = ()) -> None:
    """Writes `points` (n, 3 or 4; nm) as carbon atoms in residues named PRJ, in a 1 nm box.

    A pdb file takes a fourth column as the B-factor. With that, or with `segment_starts` (the points that
    begin a new line), it has no box, and the points of each segment are joined by CONECT records.
    """
    structure = replace(unnamed_structure(points[:, :3], residue_name="PRJ"), box=np.eye(3))
    fourth = points[:, 3] if points.shape[1] > 3 else None
    if path.suffix.lower() in PDB_SUFFIXES and (fourth is not None or len(segment_starts)):
        starts = np.unique([0, *segment_starts])
        indices = np.arange(len(points))
        numbers = indices + 1 - starts[np.searchsorted(starts, indices, side="right") - 1]
        write_ascii(
            path, joined_points_text(replace(structure, residue_numbers=numbers), title, fourth, starts)
        )
    else:
        write_structure(path, structure, title=title)


def _checked(path: Path, chunks: Iterable[Frames], atom_count: int, progress: Progress) -> Iterator[Frames]:
    frame_count = 0
    for chunk in chunks:
        if chunk.positions.shape[1:] != (atom_count, 3):
            raise InputError(
                f"Cannot write {path.name}: the frames have {chunk.positions.shape[1]:,} atoms, "
                f"and the structure has {atom_count:,}."
            )
        if not (np.abs(chunk.positions) <= np.finfo(np.float32).max).all():
            raise InputError(f"Cannot write {path.name}: some positions are not finite numbers.")
        frame_count += len(chunk.times)
        for span in spans(len(chunk.times), max(1, _ATOMS_WRITTEN_AT_A_TIME // atom_count)):
            progress.check()
            yield Frames(chunk.times[span], chunk.positions[span], chunk.boxes[span])
    if not frame_count:
        raise InputError(f"There are no frames to write to {path.name}.")
