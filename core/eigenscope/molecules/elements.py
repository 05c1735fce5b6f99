"""The elements, and telling them from the names of atoms."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Integers
from eigenscope.molecules.residues import residue_kind

VIRTUAL_SITE = "VS"  # stands in for the element of a massless particle

_WEIGHTS = """
H 1.0079 He 4.0026 Li 6.941 Be 9.0122 B 10.811 C 12.0107 N 14.0067 O 15.9994 F 18.9984 Ne 20.1797
Na 22.9897 Mg 24.305 Al 26.9815 Si 28.0855 P 30.9738 S 32.065 Cl 35.453 Ar 39.948 K 39.0983 Ca 40.078
Sc 44.9559 Ti 47.867 V 50.9415 Cr 51.9961 Mn 54.938 Fe 55.845 Co 58.9332 Ni 58.6934 Cu 63.546 Zn 65.39
Ga 69.723 Ge 72.64 As 74.9216 Se 78.96 Br 79.904 Kr 83.8 Rb 85.4678 Sr 87.62 Y 88.9059 Zr 91.224
Nb 92.9064 Mo 95.94 Tc 98 Ru 101.07 Rh 102.9055 Pd 106.42 Ag 107.8682 Cd 112.411 In 114.818 Sn 118.71
Sb 121.76 Te 127.6 I 126.9045 Xe 131.293 Cs 132.9055 Ba 137.327 La 138.9055 Ce 140.116 Pr 140.9077
Nd 144.24 Pm 145 Sm 150.36 Eu 151.964 Gd 157.25 Tb 158.9253 Dy 162.5 Ho 164.9303 Er 167.259 Tm 168.9342
Yb 173.04 Lu 174.967 Hf 178.49 Ta 180.9479 W 183.84 Re 186.207 Os 190.23 Ir 192.217 Pt 195.078
Au 196.9665 Hg 200.59 Tl 204.3833 Pb 207.2 Bi 208.9804 Po 209 At 210 Rn 222 Fr 223 Ra 226 Ac 227
Th 232.0381 Pa 231.0359 U 238.0289 Np 237 Pu 244 Am 243 Cm 247 Bk 247 Cf 251 Es 252 Fm 257 Md 258
No 259 Lr 262
"""
ATOMIC_WEIGHTS = {symbol: float(weight) for symbol, weight in re.findall(r"(\w+) ([\d.]+)", _WEIGHTS)}

BY_ATOMIC_NUMBER = dict(enumerate(ATOMIC_WEIGHTS, start=1))
_ION_NAMES = {"SOD": "Na", "POT": "K", "CLA": "Cl", "CAL": "Ca", "CES": "Cs", "LIT": "Li", "RUB": "Rb"}
_ION_NAMES |= {"BAR": "Ba", "IOD": "I", "W": ""}  # a lone W is a coarse-grained water
_TWO_LETTERS_IN_LIGANDS = {"CL", "BR", "FE", "ZN", "MG", "MN", "CU", "SE", "SI", "NI", "AL", "LI", "PT", "RU"}
_MASSLESS = re.compile(r"(MW|LP|EP|OM$|M$|MN|MC[BGDE])")
_COARSE_GRAINED_BEADS = ("BB", "BB1", "GL1", "AM1", "ROH")


def element_of_symbol(symbol: str) -> str:
    """ "ZN" gives "Zn"; what is no element gives ""."""
    usual = symbol.strip().capitalize()
    return usual if usual in ATOMIC_WEIGHTS else ""


def guess_elements(
    atom_names: NDArray[np.str_], residue_names: NDArray[np.str_], residue_index: Integers
) -> NDArray[np.str_]:
    """The element of each atom, or "" where its name does not tell."""
    alone = np.bincount(residue_index)[residue_index] == 1
    elements = for_each_distinct(_guess_element, atom_names, residue_names, alone).astype("U2")
    beads = np.isin(atom_names, _COARSE_GRAINED_BEADS)
    elements[np.isin(residue_index, residue_index[beads])] = ""  # their SC1 is no sulphur
    return elements


def for_each_distinct(function: Callable[..., Any], *columns: NDArray[Any]) -> NDArray[Any]:
    """`function` of each row of `columns`, called once for rows that are equal."""
    known: dict[tuple[Any, ...], int] = {}
    indices = np.empty(len(columns[0]), dtype=np.int64)
    block = 1 << 15  # short enough for other threads to get their turn
    for start in range(0, len(indices), block):
        rows = zip(*(column[start : start + block].tolist() for column in columns), strict=True)
        indices[start : start + block] = [known.setdefault(row, len(known)) for row in rows]
    return np.array([function(*row) for row in known])[indices]


def _guess_element(atom_name: str, residue_name: str, alone: bool) -> str:
    match = re.search("[A-Za-z]+", atom_name)
    if match is None:
        return ""
    letters, kind = match.group(), residue_kind(residue_name)
    capitals = letters.upper()
    if kind in ("Protein", "DNA", "RNA", "Water"):
        if _MASSLESS.match(capitals):
            return VIRTUAL_SITE
        return "Se" if capitals == "SE" else capitals[0] if capitals[0] in "HCNOSP" else ""
    # A lone CA may be what is left of an unusual amino acid; a calcium ion's residue is named after it.
    if alone and (capitals != "CA" or residue_name.upper().startswith(("CA", "ION"))):
        if capitals in _ION_NAMES:
            return _ION_NAMES[capitals]
        if element := element_of_symbol(letters):
            return element
    if capitals in _TWO_LETTERS_IN_LIGANDS or (len(letters) == 2 and letters.istitle()):
        return element_of_symbol(letters)
    if capitals.startswith(("MW", "LP", "EP")):
        return VIRTUAL_SITE
    return capitals[0] if capitals[0] in "HCNOSPFIB" else ""
