"""The class of a residue, which GROMACS tells from its exact name."""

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
