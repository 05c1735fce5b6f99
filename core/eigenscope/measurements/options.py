"""What to measure, besides the RMSD, radius of gyration and RMSF of the analysed group."""

from eigenscope.base.options import Option, Options, option
from eigenscope.base.specs import Switch, Text


class MeasureOptions(Options, key="measure", title="Measurements"):
    distances: Option[str | None] = option(
        None,
        Text(
            "-distance",
            "Distances",
            "Between residues, atoms or the centres of groups, like 5 - 20, 5:OD1 - B:20:NZ, Protein - LIG.",
            automatic="none",
        ),
    )
    dihedrals: Option[str | None] = option(
        None,
        Text(
            "-dihedral",
            "Dihedrals",
            "Like phi 5, psi 5, omega 5, chi1 B:12, or four atoms: 5:N - 5:CA - 5:CB - 5:CG.",
            automatic="none",
        ),
    )
    by_residue: Option[bool] = option(
        False,
        Switch("-res", "RMSF by residue", "Average each residue's fluctuations, weighted by mass."),
        in_window=True,
    )
