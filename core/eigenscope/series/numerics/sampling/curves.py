"""Telling a run in time from a curve, such as an RDF or an MSD, whose mean has no statistical error."""

import re

from eigenscope.series.dataset import Dataset, Series

_TIME = re.compile(r"\b(time|timestep|steps?|frames?|t)\b", re.IGNORECASE)
_OTHER_X = re.compile(
    r"^[rqλτφψ]$|\b(atoms?|residues?|res|eigenvectors?|vectors?|modes?|lambda|distance|radius|phi|psi|angle|"
    r"frequency|wavenumber|coordinate|projection)\b",
    re.IGNORECASE,
)
_OTHER_X_UNIT = re.compile(
    r"[npµ]m|Å|A|[Aa]ngstroms?|deg(rees?)?|°|rad|K|k(J|cal)\W*mol.*|[GT]?Hz|1/.+|.+(⁻¹|\^\{?-1\}?)"
)
_OF_LAG = re.compile(
    r"auto-?correlation|correlation function|\b(acf|vacf|msd|lag|block size)\b|"
    r"\bc\(t\)|bond kinetics|survival probability|"
    r"(?<!root[ -])mean[ -]squared? displacement",
    re.IGNORECASE,
)


def why_no_run(dataset: Dataset, series: Series) -> str:
    """A clause that says why `series` is no run in time; empty if it may be one. Only labels are trusted."""
    x = dataset.x
    if not series.ordered:
        return "its x values are in no order"
    if not _TIME.search(x.name) and (_OTHER_X.search(x.name) or _OTHER_X_UNIT.fullmatch(x.unit)):
        return f"x is {x.label}"
    if any(_OF_LAG.search(label) for label in (dataset.title, dataset.y_name, x.name, series.name)):
        return "it is a function of the lag between two times"
    return ""
