"""tpr: the run input of GROMACS, with masses and bonds.

MDAnalysis knows the layout of each version, so its unpacking functions do the reading. Its `Universe` is not
used: that drops the residue numbers, passes positions through single-precision ångström, misplaces them when
there are intermolecular interactions, and builds every molecule that a damaged count asks for.
"""

import struct
import warnings
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.memory import require_memory
from eigenscope.formats.binary import first_bytes, open_binary
from eigenscope.formats.frames import check_atom_count
from eigenscope.formats.structures.tpr_bonds import molecule_bonds
from eigenscope.formats.structures.tpr_temperature import reference_temperature
from eigenscope.molecules.chains import with_chains
from eigenscope.molecules.elements import BY_ATOMIC_NUMBER, VIRTUAL_SITE, guess_elements
from eigenscope.molecules.structure import Names, Structure

_FIRST_WITH_RESIDUE_NUMBERS = 63  # versions of the file format
_FIRST_WITH_FILE_TAG = 81
_FIRST_WITH_INTERMOLECULAR_LIST = 103
_FIRST_WITH_PACKED_BODY = 119
_NEWEST_GENERATION = 29  # it rises when the layout of the topology changes
_DAMAGED = (EOFError, ValueError, LookupError, TypeError, ArithmeticError, struct.error)
_BYTES_AN_ATOM = 400  # a rough allowance for the arrays of a structure and their copies


@dataclass(frozen=True, eq=False)
class _Molecule:
    atom_names: Names
    residue_names: Names  # for each atom, like the rest
    residue_index: Integers
    residue_numbers: Integers
    insertion_codes: Names
    elements: Names
    masses: Floats
    bonds: Integers
    chains: Names


def starts_like_tpr(start: bytes) -> bool:
    return start[8:15] == b"VERSION" and start[:3] == start[4:7] == b"\0\0\0"


def tpr_atom_count(path: Path) -> int:
    start = first_bytes(path, 1024)

    def after_string(offset: int) -> int:
        length: int = struct.unpack_from(">I", start, offset + 4)[0]
        return offset + 8 + (length + 3) // 4 * 4

    try:
        offset = after_string(0)
        _precision, version, _generation = struct.unpack_from(">3i", start, offset)
        offset = after_string(offset + 12) if version >= _FIRST_WITH_FILE_TAG else offset + 12
        count: int = struct.unpack_from(">i", start, offset)[0]
    except struct.error:
        raise InputError(f"{path.name} is damaged: its header cannot be read.") from None
    check_atom_count(path, count)
    return count


def read_tpr(path: Path) -> Structure:
    atom_count = tpr_atom_count(path)
    if 12 * atom_count > path.stat().st_size:
        raise InputError(f"{path.name} is damaged or cut short: it is too small for {atom_count:,} atoms.")
    require_memory(_BYTES_AN_ATOM * atom_count + 2 * path.stat().st_size, f"Reading {path.name}")
    with open_binary(path) as file:
        content = bytearray(file.read())
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        from MDAnalysis.topology.tpr import setting, utils
    is_newer = _pass_as_known(content, setting.SUPPORTED_VERSIONS)
    advice = f"Write its coordinates with: gmx editconf -f {path.name} -o {path.stem}.pdb"
    try:
        with np.errstate(all="ignore"):
            return _unpack(utils, content)
    except (NotImplementedError, *_DAMAGED) as error:
        if is_newer or isinstance(error, NotImplementedError):
            raise InputError(
                f"{path.name} is from a GROMACS version, or uses an interaction, that the installed "
                f"MDAnalysis cannot read. Try: pip install --upgrade MDAnalysis. {advice}"
            ) from error
        raise InputError(f"{path.name} is damaged or cut short, and cannot be read. {advice}") from error


def _pass_as_known(content: bytearray, known: tuple[int, ...]) -> bool:
    """Gives a newer file of the same generation the newest known version: only run parameters differ."""
    offset = 8 + (struct.unpack_from(">I", content, 4)[0] + 3) // 4 * 4 + 4
    version, generation = struct.unpack_from(">2i", content, offset)
    if version <= max(known) or generation != _NEWEST_GENERATION:
        return False
    struct.pack_into(">i", content, offset, max(known))
    return True


def _unpack(utils: Any, content: bytearray) -> Structure:
    data = utils.TPXUnpacker(bytes(content))
    header = utils.read_tpxheader(data)
    if header.fver >= _FIRST_WITH_PACKED_BODY and header.fgen >= 27:
        data = utils.TPXUnpacker2020.from_unpacker(data)
        if len(content) - data.get_position() == 4 * header.sizeOfTprBody:
            raise NotImplementedError("the beta versions of GROMACS 2020")
    if not (header.bTop and header.bX):
        raise ValueError("no topology or no positions")
    box = np.array(utils.extract_box_info(data, header.fver).size) if header.bBox else np.zeros((3, 3))
    utils.ndo_real(data, header.ngtc * (2 if header.fver < 69 else 1))

    topology_start = data.get_position()
    blocks = _molecule_blocks(utils, data, header, content)
    # `content` now has one molecule to a block, so it is quick to walk to the end of its topology.
    data.reset(bytes(content))
    data._buf = data.get_buffer()
    data.set_position(topology_start)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        utils.do_mtop(data, header.fver, precision=header.precision)

    start, real = data.get_position(), f">f{header.precision}"
    positions = np.frombuffer(content, real, 3 * header.natoms, start).astype(np.float64).reshape(-1, 3)
    end = start + positions.size * header.precision * (1 + bool(header.bV) + bool(header.bF))
    # The kind of periodicity comes next: finding it there shows that the positions were where we looked.
    if header.bIr and not 0 <= struct.unpack_from(">i", content, end)[0] <= 4:
        raise ValueError("positions out of place")
    if not (np.isfinite(positions).all() and np.isfinite(box).all()):
        raise ValueError("positions that are not numbers")
    temperature = reference_temperature(bytes(content[end:]), header)
    structure = replace(_assemble(blocks, positions, box), temperature=temperature)
    return with_chains(structure, named_by_file=False)


def _molecule_blocks(utils: Any, data: Any, header: Any, content: bytearray) -> list[tuple[_Molecule, int]]:
    """Each kind of molecule with its number of copies. Simplifies the topology in `content` on the way."""
    symbols = utils.do_symtab(data)
    utils.do_symstr(data, symbols)
    utils.do_ffparams(data, header.fver)
    kinds = [_molecule(utils, data, symbols, header.fver) for _ in range(data.unpack_int())]
    blocks = []
    for _ in range(data.unpack_int()):
        start = data.get_position()
        block = utils.do_molblock(data)
        if block.molb_type < 0 or block.molb_nmol < 0:
            raise ValueError("negative count")
        blocks.append((kinds[block.molb_type], block.molb_nmol))
        struct.pack_into(">i", content, start + 4, min(block.molb_nmol, 1))
    atom_count = sum(len(molecule.masses) * copies for molecule, copies in blocks)
    if not atom_count == data.unpack_int() == header.natoms:
        raise ValueError("atom counts disagree")
    if header.fver >= _FIRST_WITH_INTERMOLECULAR_LIST:
        flag_start = data.get_position()
        if data.unpack_uchar():
            flag_size = data.get_position() - flag_start
            utils.do_ilists(data, header.fver)
            content[flag_start : data.get_position()] = bytes(flag_size)
    return [(molecule, copies) for molecule, copies in blocks if copies]


def _molecule(utils: Any, data: Any, symbols: list[bytes], version: int) -> _Molecule:
    name = utils.do_symstr(data, symbols).decode(errors="replace")
    atoms = utils.do_atoms(data, symbols, version)
    residue_index = np.array([atom.resind for atom in atoms.atoms], dtype=np.int64)
    masses = np.array([atom.m for atom in atoms.atoms], dtype=np.float64)
    if residue_index.min() < 0 or not ((masses >= 0) & (masses < np.inf)).all():
        raise ValueError("impossible atoms")
    atom_names, residue_names = (
        np.array([text.decode()[:16] for text in texts]) for texts in (atoms.atomnames, atoms.resnames)
    )
    residue_names = residue_names[residue_index]
    numbers, codes = np.arange(1, atoms.nres + 1), np.full(atoms.nres, "")
    if version >= _FIRST_WITH_RESIDUE_NUMBERS:  # what was just read ends in (name, number, code) for each
        size = 9 if isinstance(data, utils.TPXUnpacker2020) else 12
        first = data.get_position() - size * atoms.nres + 4
        numbers = np.ndarray(atoms.nres, ">i4", data.get_buffer(), first, (size,)).astype(np.int64)
        letters = np.ndarray(atoms.nres, "S1", data.get_buffer(), first + size - 5, (size,))
        codes = np.strings.strip(letters.astype(np.str_))
    guessed = np.where(masses > 0, guess_elements(atom_names, residue_names, residue_index), VIRTUAL_SITE)
    stated = np.array([BY_ATOMIC_NUMBER.get(atom.atomnumber, "") for atom in atoms.atoms])
    bonds = molecule_bonds(utils.do_ilists(data, version), atoms.nr)
    utils.do_block(data)
    utils.do_blocka(data)
    return _Molecule(
        atom_names=atom_names,
        residue_names=residue_names,
        residue_index=residue_index,
        residue_numbers=numbers[residue_index],
        insertion_codes=codes[residue_index],
        elements=np.where(stated != "", stated, guessed),
        masses=masses,
        bonds=bonds,
        chains=np.full(atoms.nr, name.partition("_chain_")[2][:1]),
    )


def _assemble(blocks: list[tuple[_Molecule, int]], positions: Floats, box: Floats) -> Structure:
    # Like GROMACS, number molecules of one residue consecutively, after the residues of the larger ones.
    polymers = [molecule for molecule, _ in blocks if molecule.residue_index.any()]
    last_number = max((int(molecule.residue_numbers.max()) for molecule in polymers), default=0)
    only_molecule = len(blocks) == 1 and blocks[0][1] == 1
    atom_count = residue_count = 0
    numbers, residue_indices, bonds = [], [], []
    for molecule, copies in blocks:
        size, residues = len(molecule.masses), int(molecule.residue_index.max()) + 1
        copy = np.arange(copies)
        if residues > 1 or only_molecule:
            numbers.append(np.tile(molecule.residue_numbers, copies))
        else:
            numbers.append(np.repeat(last_number + 1 + copy, size))
            last_number += copies
        residue_indices.append((molecule.residue_index + residue_count + residues * copy[:, None]).ravel())
        bonds.append((molecule.bonds + atom_count + size * copy[:, None, None]).reshape(-1, 2))
        atom_count, residue_count = atom_count + size * copies, residue_count + residues * copies

    def repeated(column: str) -> Any:
        return np.concatenate([np.tile(getattr(molecule, column), copies) for molecule, copies in blocks])

    return Structure(
        atom_names=repeated("atom_names"),
        residue_names=repeated("residue_names"),
        residue_numbers=np.concatenate(numbers),
        residue_index=np.concatenate(residue_indices),
        serials=np.arange(1, atom_count + 1, dtype=np.int64),
        elements=repeated("elements"),
        chains=repeated("chains"),
        segments=np.full(atom_count, ""),
        insertion_codes=repeated("insertion_codes"),
        positions=positions,
        box=box,
        masses=repeated("masses"),
        bonds=np.concatenate(bonds),
    )
