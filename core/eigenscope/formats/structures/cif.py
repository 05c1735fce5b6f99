"""mmCIF, as from the Protein Data Bank or AlphaFold. mdtraj splits the text into its tables."""

from pathlib import Path
from typing import Any

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.frames import Trajectory, in_memory, without_times
from eigenscope.formats.lines import decode, open_lines
from eigenscope.molecules.chains import with_chains
from eigenscope.molecules.elements import element_of_symbol
from eigenscope.molecules.structure import Structure, build_structure


def read_cif(path: Path, progress: Progress = NO_PROGRESS) -> Structure:
    """The first model, with the authors' chains and numbers, as in a pdb file. A crystal's cell is no box."""
    return _read_models(path, progress)[0]


def open_cif(path: Path, progress: Progress = NO_PROGRESS) -> Trajectory:
    """Its models, which are few, and are kept in memory."""
    structure, models = _read_models(path, progress)
    if any(len(model) != structure.atom_count for model in models):
        raise InputError(f"The models of {path.name} differ in their atoms, so they are no trajectory.")
    times = np.arange(len(models), dtype=np.float64)
    findings = (without_times(path),) if len(models) > 1 else ()
    return in_memory(str(path), times, np.array(models), findings=findings)


def _read_models(path: Path, progress: Progress) -> tuple[Structure, list[Floats]]:
    names, rows = _atom_table(path, progress)

    def column(*choices: str) -> list[str]:
        """In each row, the first of these that has a value."""
        places = [names.index(name) for name in choices if name in names]
        return [next((row[i] for i in places if row[i] not in (".", "?")), "") for row in rows]

    try:
        positions = np.array([column(f"cartn_{axis}") for axis in "xyz"], dtype=np.float64).T / 10
        numbers = np.array([int(text or 0) for text in column("auth_seq_id", "label_seq_id")], dtype=np.int64)
        if not np.isfinite(positions).all():
            raise ValueError
    except (ValueError, OverflowError):
        raise InputError(f"{path.name} is damaged: an atom's position or residue is not a number.") from None
    structure = build_structure(
        column("auth_atom_id", "label_atom_id"),
        column("auth_comp_id", "label_comp_id"),
        numbers,
        positions,
        elements=[element_of_symbol(symbol) for symbol in column("type_symbol")],
        chains=column("auth_asym_id", "label_asym_id"),
        insertion_codes=column("pdbx_pdb_ins_code"),
    )
    model_of_atom = np.array(column("pdbx_pdb_model_num"))
    models = [np.flatnonzero(model_of_atom == model) for model in dict.fromkeys(model_of_atom.tolist())]
    return with_chains(structure.subset(models[0])), [positions[atoms] for atoms in models]


def _atom_table(path: Path, progress: Progress) -> tuple[list[str], list[list[str]]]:
    from mdtraj.formats.pdbx.PdbxReader import PdbxReader

    blocks: list[Any] = []
    with open_lines(path, progress) as lines:
        try:
            PdbxReader(decode(line).rstrip() + "\n" for line in lines).read(blocks)
        except InputError:
            raise
        except Exception as error:  # of several kinds, with no common base
            progress.check()
            raise lines.error("the CIF syntax is broken here.") from error
    table = next(filter(None, (block.getObj("atom_site") for block in blocks)), None)
    names = [name.lower() for name in table.getAttributeList()] if table else []
    if not table or "cartn_x" not in names or not table.getRowList():
        raise InputError(f"{path.name} is a CIF file without atoms in Cartesian coordinates. Save it as pdb.")
    if any(len(row) != len(names) for row in table.getRowList()):
        raise InputError(f"{path.name} is damaged or cut short: its table of atoms ends within a row.")
    return names, table.getRowList()
