"""Runs of the example peptide and of variants of it, written without the code under test."""

import numpy as np

from support.eigenvectors import GRO, NAMES, write_frames

_LINES = GRO.read_text().splitlines()
RESIDUES = np.array([int(line[:5]) for line in _LINES[2:-1]])
START = np.array([[float(line[at : at + 8]) for at in (20, 28, 36)] for line in _LINES[2:-1]])
EVERY_ATOM = np.arange(len(NAMES))
# The second residue ends at its C-beta, so that every later atom has another place in the file.
TRUNCATED = np.flatnonzero((RESIDUES != 2) | np.isin(NAMES, ("N", "H", "CA", "HA", "CB", "C", "O")))
SHORTENED = np.flatnonzero(RESIDUES > 1)


def write_variant(path, atoms=EVERY_ATOM, models=(START,), first_number=0):
    """A gro file of those `atoms`, with `first_number` added to the numbers of the residues."""
    path.parent.mkdir(parents=True, exist_ok=True)
    lines = []
    for positions in models:
        lines += ["variant", str(len(atoms))]
        for atom in atoms:
            place = "".join(f"{value:8.3f}" for value in positions[atom])
            lines.append(f"{RESIDUES[atom] + first_number:5d}{_LINES[2 + atom][5:20]}{place}")
        lines.append(_LINES[-1])
    path.write_text("\n".join([*lines, ""]))
    return path


def write_run(path, frames, atoms=EVERY_ATOM):
    path.parent.mkdir(parents=True, exist_ok=True)
    return write_frames(path, frames[:, atoms])
