"""What a residue is, by its name: to GROMACS, whose groups depend on it, and to any engine."""

from typing import Literal

ResidueClass = Literal["Protein", "DNA", "RNA", "Water", "Ion", "Other"]

_WITH_TERMINAL_FORMS = (
    "ALA ARG ASN ASP ASPH CYS CYS2 DAB GLN GLU GLUH GLY HID HIE HIP HISD HISE HISH HYP ILE LEU LYS LYSN "
    "MET ORN PHE PRO SER THR TRP TYR VAL"
)
_OTHER_AMINO_ACIDS = (
    "HIS ABU ACE AIB ARGN ASN1 ASP1 ASPP ASH CT3 CYS1 CYSH CYM CYN CYX DALA GLH GLUP HIS1 HISA HISB HISP "
    "HSD HSE HSP LSN LYN LYP LYSH MELEU MEVAL NAC NH2 NHE NME PGLU PHEH PHEU PHL TRPH TRPU TYRH TYRU"
)
_WATERS = "SOL WAT HOH OHH TIP T3P T4P T5P T3H"
_IONS = "K NA CA MG CL ZN CU1 CU LI NA+ RB CS F CL- BR I OH Cal IB+"
_ENDS = ("", "3", "5", "N")

_MEMBERS: dict[ResidueClass, list[str]] = {
    "Protein": [end + name for name in _WITH_TERMINAL_FORMS.split() for end in ("", "N", "C")]
    + _OTHER_AMINO_ACIDS.split(),
    "DNA": [f"D{base}{end}" for base in "ACGT" for end in _ENDS],
    "RNA": [*"ACGU", *(f"R{base}{end}" for base in "ACGU" for end in _ENDS), "RT3", "RT5", "RTN"],
    "Water": _WATERS.split(),
    "Ion": _IONS.split(),
}
_CLASSES = {name: kind for kind, names in _MEMBERS.items() for name in names}


def residue_class(name: str) -> ResidueClass:
    return _CLASSES.get(name, "Other")


_FURTHER_MEMBERS: dict[ResidueClass, str] = {
    "Protein": "NHIS CHIS NCYX CCYX AS4 GL4 MSE SEC PYL SEP TPO PTR CSO NMA",
    "DNA": "THY DU DI",
    "RNA": "ADE CYT GUA URA A3 A5 C3 C5 G3 G5 U3 U5 AN CN GN UN OHE",
    "Water": "H2O DOD TIP2 TIP3 TIP4 TIP5 TP3 TP3M TP4 TP5 T4E SPC SPCE OPC OPC3 FB3 FB4 SWM4 SWM6 HO4 HO5 "
    "W WF WN SW TW PW WT4",
    "Ion": "ION SOD POT CLA CAL CES LIT RUB BAR CD2 ZN2 IOD K+ LI+ RB+ CS+ F- BR- I- MG2 MG2+ CA2+ CA+ ZN2+ "
    "CIO IB IP IM MN FE FE2 CO NI CD SR BA NAW CLW KW",
}
_ANY_ENGINE = {name: kind for kind, names in _FURTHER_MEMBERS.items() for name in names.split()} | {
    name.upper(): kind for name, kind in _CLASSES.items()
}


def residue_kind(name: str) -> ResidueClass:
    """Like `residue_class`, but it also knows the names of Amber, CHARMM, Martini and the PDB."""
    return _ANY_ENGINE.get(name.upper(), "Other")
