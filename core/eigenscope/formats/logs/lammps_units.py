"""The units of LAMMPS's thermo output, which follow from its `units` command."""

import re

_QUANTITIES = (
    r"Time|Dt",
    r"Temp",
    r"PotEng|KinEng|TotEng|Enthalpy|Ecouple|Econserve|E_(vdwl|coul|pair|bond|angle|dihed|impro|mol|long|tail)",
    r"Press|P(xx|yy|zz|xy|xz|yz)",
    r"L[xyz]|[XYZ](lo|hi|lat)|Xy|Xz|Yz|Cell[abc]",
    r"Volume",
    r"Density",
    r"Fmax|Fnorm",
)
_ENERGY = _QUANTITIES[2]
STYLES = {
    "lj": ("τ", "", "", "", "", "", "", ""),
    "real": ("fs", "K", "kcal/mol", "atm", "Å", "Å³", "g/cm³", "kcal/mol/Å"),
    "metal": ("ps", "K", "eV", "bar", "Å", "Å³", "g/cm³", "eV/Å"),
    "si": ("s", "K", "J", "Pa", "m", "m³", "kg/m³", "N"),
    "cgs": ("s", "K", "erg", "dyn/cm²", "cm", "cm³", "g/cm³", "dyn"),
    "electron": ("fs", "K", "Hartree", "Pa", "Bohr", "Bohr³", "", "Hartree/Bohr"),
    "micro": ("µs", "K", "pg µm²/µs²", "pg/(µm µs²)", "µm", "µm³", "pg/µm³", "pg µm/µs²"),
    "nano": ("ns", "K", "ag nm²/ns²", "ag/(nm ns²)", "nm", "nm³", "ag/nm³", "ag nm/ns²"),
}


def thermo_unit(name: str, *, style: str | None, per_atom: bool, flat: bool) -> str:
    """Empty for computes, fixes and variables, and wherever the log does not tell. `flat`: two dimensions."""
    if re.fullmatch(r"Cell(Alpha|Beta|Gamma)", name):
        return "degrees"
    if style not in STYLES or (flat and re.fullmatch(rf"Volume|Density|{_QUANTITIES[3]}", name)):
        return ""
    units = zip(_QUANTITIES, STYLES[style], strict=True)
    unit = next((unit for names, unit in units if re.fullmatch(names, name)), "")
    return f"{unit}/atom" if unit and per_atom and re.fullmatch(_ENERGY, name) else unit


def is_thermo_keyword(word: str) -> bool:
    others = r"Step|Elapsed|Elaplong|CPU|CPULeft|[TS]/CPU|Atoms|Bonds|Cell[A-Z]\w+|[cfv]_\S+"
    return any(re.fullmatch(names, word) for names in (others, *_QUANTITIES))
