"""Files that are recognised, but hold no table: what each is, and what to do."""

import re
import shlex
import struct
from pathlib import Path
from typing import Literal

from eigenscope.base.errors import InputError

EngineFormat = Literal["psf", "prmtop", "cif", "lammpstrj", "xyz", "crd", "inpcrd", "mdcrd"]

_START_BYTES = 16 << 10

_BINARY = {
    struct.pack(">i", 2023): "an xtc file of more atoms than can be read; give one of fewer atoms",
    struct.pack(">i", 0x34CE8FD2): "a Hessian; make its normal modes with “gmx nmeig -f {} -s topol.tpr”",
    b"\x89HDF": "an HDF5 file; save a trajectory as xtc or dcd, and a table as CSV",
    b"PK\x03\x04": "a zip archive or a spreadsheet; unpack it, or save the sheet as CSV",
    b"\xd0\xcf\x11\xe0": "a spreadsheet or an office document; save the sheet as CSV",
    b"\x93NUMPY": "a NumPy array; save it as text with numpy.savetxt",
    b"%PDF": "a PDF document; open the data that it was made from",
    b"%!PS": "a PostScript figure; open the data that it was made from",
    b"\x89PNG": "an image; open the data that it was made from",
    b"\xff\xd8\xff": "an image; open the data that it was made from",
    b"GIF8": "an image; open the data that it was made from",
}

_TOPOLOGY = "for series open the run's log, and for a structure give a pdb or gro file"
_MOLECULAR = "open it in the window, or give it to anaeig or covar"
_STRUCTURE = "save the structure as pdb or gro"
_INPUT = "open what the run wrote instead"
_EXTRACT = "extract its numbers into a table, with one row for each step"
_REAL = r"[-+]?\d*\.\d+(?:[eE][-+]?\d+)?"

# Molecular files that can be read, though not as tables.
_OTHER_ENGINES: dict[EngineFormat, tuple[str, str]] = {
    "psf": ("a CHARMM or NAMD topology (psf)", r"\A\s*PSF\b[A-Z ]*\n\s*\d+ +!NTITLE|\n *\d+ +!NATOM"),
    "prmtop": ("an Amber topology (prmtop)", r"\n%FLAG +(?:C?TITLE|POINTERS)"),
    "lammpstrj": ("a LAMMPS dump", r"\nITEM: (?:TIMESTEP|NUMBER OF)"),
    "cif": ("a CIF structure", r"\ndata_\S*\s*\n(?:[^\n]*\n){0,30}?(?:loop_|_\w+)"),
    "xyz": (
        "an xyz structure or trajectory",
        rf"\A\n *\d+ *\n[^\n]*\n[ \t]*(?:[A-Za-z]\w{{0,4}}|\d{{1,3}})(?:[ \t]+{_REAL}){{3}}[^\n]*\n"
        rf"(?:[ \t]*[A-Za-z]\w{{0,4}}[ \t]|\s*\Z)|\A\n *\d+ *\n *(?:Atoms\. Timestep|Lattice=)",
    ),
    "crd": ("a CHARMM coordinate file (crd)", r"\A(?:\n\*[^\n]*)+\n *\d+(?: +EXT)? *\n +1 +\d+ +\w+ +\w"),
    "inpcrd": (
        "an Amber coordinate or restart file",
        r"\A\n[^\n]*\n *\d+(?: +\S+){0,2} *\n(?:[ \d-]{4}\.\d{7}){6} *\n",
    ),
    "mdcrd": (
        "an Amber text trajectory (mdcrd)",
        r"\A\n(?![^\S\n]*+(?:\S++[^\S\n]*+){10}\n)[^\n#@]*(?:\n(?:[ \d-]{4}\.\d{3}){10}[ \t]*){2}\n",
    ),
}

# What it is, what to do, and a mark that no table has. The text begins with a line feed.
_MARKED = (
    *((what, _MOLECULAR, mark) for what, mark in _OTHER_ENGINES.values()),
    (
        "a GROMACS log",
        "open the run's energy file ({}), which has the same terms in full",
        r"\nLog file opened on |\n *:-\) +(?:GROMACS - (?:gmx )?mdrun|G  R  O  M  A  C  S)"
        r"|\n +Step +Time(?: +Lambda)? *\n[^\n]*\n\s*Energies \(kJ/mol\)",
    ),
    ("the screen output of a GROMACS tool", "open the xvg file that it wrote", r"\n *:-\) GROMACS - "),
    (
        "a GROMACS topology (top or itp)",
        "for series open the run's edr file, and for a structure give its tpr or gro file",
        r"\n *\[ *(?:defaults|moleculetype|(?:atom|bond|angle|dihedral|cmap|pair)types|bondedtypes"
        r"|nonbond_params|\w+_restraints) *\]|\n#include +\"[^\n]*\.itp\"",
    ),
    ("a LAMMPS data file", _TOPOLOGY, r"\n[^\n#]*\d[ \t]+xlo[ \t]+xhi"),
    ("a mol2 structure", _STRUCTURE, r"\n@<TRIPOS>"),
    (
        "a pqr structure",
        _STRUCTURE,
        r"(?:\n(?:ATOM|HETATM) *\d+ +\S+ +[A-Za-z][^\n]*?(?: +-?\d+\.\d{3,}){5} *){2}\n",
    ),
    (
        "a Tinker structure or trajectory",
        _STRUCTURE,
        rf"\A\n *\d+(?: [^\n]*)?(?:\n[ \d.]+)?"
        rf"\n +1 +[A-Za-z]\S*(?: +{_REAL}){{3}}(?: +\d+)+ *\n +2 +[A-Za-z]",
    ),
    (
        "a DL_POLY or VASP structure",
        _STRUCTURE,
        rf"\A\n[^\n]*\n[ \d.eE+-]+(?:\n *{_REAL}(?: +{_REAL}){{2}} *){{3}}\n *[A-Z]",
    ),
    ("a molfile (mol or sdf)", _STRUCTURE, r"\n[ \d]{6,39}V[23]000 *\n"),
    (
        "a force-field file",
        _INPUT,
        r"\n(?:MASS +-?\d+ +\w+ +\d+\.|RESI +\w+ +-?\d+\.|!!index array str)|\nMASS *\n[\s\S]*?\nBOND *\n"
        r"|\A(?:\n\*[^\n]*)+\n[\s\S]*?\n(?:BONDS|read +(?:rtf|para))"
        r"|\A\n[^\n]*DATE: \S+ +(?:UNITS|CONTRIBUTOR):"
        rf"|\A(?:\n[^\n]*){{3}}\n *\d+(?: +[A-Z]\w*)+ *\n *\d+ +{_REAL} +\d+ +{_REAL} +{_REAL} *\n",
    ),
    ("an Amber energy file (mden)", "open the run's mdout file", r"\A\nL0 +Nsteps"),
    ("an Amber input file (mdin)", _INPUT, r"\n *&cntrl\b"),
    (
        "a grid of values in space (cube or dx)",
        "open it in a molecular viewer",
        r"\nobject 1 class gridpositions"
        rf"|\A\n[^\n]*\n[^\n]*\n +-?\d+(?: +{_REAL}){{3}}(?: +1)? *(?:\n +\d+(?: +{_REAL}){{3}} *){{3}}"
        rf"\n +\d+(?: +{_REAL}){{4}} *\n",
    ),
    (
        "NAMD's free-energy output (fepout)",
        "copy the rows of one λ window and direction into a file of their own",
        r"\n#NEW FEP WINDOW: ",
    ),
    ("a CHARMM log", _EXTRACT, r"\n *Chemistry at HARvard|\nDYNA DYN: +Step"),
    (
        "the log of a quantum chemistry program",
        _EXTRACT,
        r"\n *(?:Entering Gaussian System|\* O   R   C   A \*|CP2K\| |Program PWSCF|vasp\.\d)",
    ),
    ("a PLUMED log", "open the COLVAR file that the run wrote", r"\A\nPLUMED: "),
    (
        "a sequence (FASTA)",
        "open a structure or the output of a run instead",
        r"\A\n>[^\n]*\n[A-Za-z*-]{10,}\n",
    ),
    ("a script", "open the data that it writes instead", r"\A\n#! ?/(?:usr|bin|opt|home)/"),
    ("an XML or HTML document", "save its numbers as CSV", r"\A\s*<(?:\?xml|!DOCTYPE|!doctype|html|svg)"),
    ("a JSON document", "save its numbers as CSV", r"\A\s*(?:\[\s*)?\{\s*\"[^\n\"]*\"\s*:"),
)

# Known by their lines: most of those that are not comments fit the first pattern, and one has the second.
_WORDED = (
    (
        "GROMACS run parameters (mdp)",
        "open the run's edr file instead",
        r"[\w-]+\s*=.*",
        r"(?i)(?:integrator|nsteps|coulombtype|cutoff.scheme|tcoupl)\s*=",
    ),
    (
        "a PLUMED input file",
        "open the COLVAR file that the run wrote",
        r"(?:\S+:\s+)?[A-Z][A-Z_\d]+(?:[\s=].*)?|\.\.\..*",
        r".*\b(?:ARG|ATOMS\d*|STRIDE)=",
    ),
    (
        "a LAMMPS input script",
        "open the run's log instead",
        r"[a-z_]+(?:\s.*)?",
        r"(?:atom_style|pair_style|thermo_style|read_data|read_restart|pair_coeff)\s",
    ),
    (
        "a NAMD configuration file",
        "open the run's log instead",
        r"[A-Za-z1][\w-]+\s.*|\}.*",
        r"(?i)(?:outputname|paraTypeCharmm|pairlistdist)\s",
    ),
    (
        "a script",
        "open the data that it writes instead",
        r"[^-+.\d].*",
        r"import [\w.]+(?: as \w+)?$|from [\w.]+ import |def \w+\(|library\(|proc \w+ \{|mol new |trajin "
        r"|gmx(?:_\w+)? \w+ -|set \w+ \[",
    ),
)


def refuse_foreign_binary(path: Path, start: bytes) -> None:
    for signature, description in _BINARY.items():
        if start.startswith(signature):
            raise InputError(f"{path.name} is {description.format(shlex.quote(path.name))}.")


def refuse_foreign_text(path: Path, start: bytes) -> None:
    """Raise `InputError` if a text that starts so is known to be no table."""
    text = _as_text(start)
    if found := _marked(text) or _worded(text):
        what, advice = found
        energies = f"{path.name.partition('.log')[0]}.edr"
        beside = energies if path.with_name(energies).is_file() else "edr"
        raise InputError(f"{path.name} seems to be {what}, not a table of numbers; {advice.format(beside)}.")


def engine_format(start: bytes) -> EngineFormat | None:
    """The format of a text that starts so, if it is a structure or trajectory of another engine."""
    text = _as_text(start)
    return next((name for name, (_, mark) in _OTHER_ENGINES.items() if re.search(mark, text)), None)


def _as_text(start: bytes) -> str:
    return "\n" + re.sub(r"\r+\n?", "\n", start[:_START_BYTES].decode("latin-1"))


def _marked(text: str) -> tuple[str, str] | None:
    return next(((what, advice) for what, advice, mark in _MARKED if re.search(mark, text)), None)


def _worded(text: str) -> tuple[str, str] | None:
    lines = [line for line in map(str.strip, text.split("\n")) if line and line[0] not in "#;!@%"]
    if len(lines) > 20 and all(line[0] in "-+.0123456789" for line in lines[-10:]):
        return None  # a table under the settings that made it
    for what, advice, usual, telling in _WORDED:
        fitting = sum(bool(re.fullmatch(usual, line)) for line in lines)
        if fitting > 0.7 * len(lines) and any(re.match(telling, line) for line in lines):
            return what, advice
    return None
