"""nmd: modes for the Normal Mode Wizard of VMD and for ProDy. Its lengths are in ångström."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.files import atomic_output
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.molecules.structure import Structure, unnamed_structure


def write_nmd(
    path: Path,
    structure: Structure | None,
    positions: Floats,
    modes: Floats,
    *,
    numbers: ArrayLike,
    amplitudes: ArrayLike,
    title: str = "modes",
    progress: Progress = NO_PROGRESS,
) -> None:
    """Writes `modes` (modes, atoms, 3) around `positions` (atoms, 3; nm) of the atoms of `structure`.

    One standard deviation along mode k moves the atoms by `amplitudes[k] * modes[k]`, in nm; the modes need
    not have length 1. Without a structure, the atoms are named as C-alpha atoms.
    """
    atoms = structure or unnamed_structure(positions, atom_name="CA")
    if modes.shape[1:] != positions.shape or atoms.atom_count != len(positions):
        raise InputError(f"Cannot write {path.name}: the modes and the structure differ in their atoms.")
    lines = [
        f"name {_words([title])}",
        f"atomnames {_words(atoms.atom_names.tolist())}",
        f"resnames {_words(atoms.residue_names.tolist())}",
        f"resids {' '.join(map(str, atoms.residue_numbers.tolist()))}",
        f"chainids {_words(chain or 'A' for chain in atoms.chains.tolist())}",
        f"coordinates {' '.join(f'{value:.3f}' for value in (10 * positions).ravel().tolist())}",
    ]
    with atomic_output(path) as partial, partial.open("w", encoding="ascii", newline="") as file:
        file.write("\n".join([*lines, ""]))
        rows = zip(np.asarray(numbers).tolist(), np.asarray(amplitudes).tolist(), modes, strict=True)
        for index, (number, amplitude, mode) in enumerate(rows):
            progress.report(f"Writing {path.name}", index / len(modes))
            length = float(np.linalg.norm(mode))
            components = " ".join(f"{value:.6f}" for value in (mode / (length or 1)).ravel().tolist())
            # The scale has a decimal point and the number has none: readers tell them apart by that.
            file.write(f"mode {int(number)} {10 * amplitude * length:.6f} {components}\n")


def _words(names: Iterable[str]) -> str:
    """VMD reads the lines as Tcl lists, in which blanks, brackets and quotes have a meaning."""
    return " ".join(re.sub(r"[^A-Za-z0-9_'*+.-]", "_", name) or "X" for name in names)
