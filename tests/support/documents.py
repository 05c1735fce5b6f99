"""A document of each kind, from the bundled examples."""

from functools import cache

from eigenscope.base.cache import Cache
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES

_PEPTIDE = EXAMPLES / "peptide"
_RUN = {"files.trajectory": _PEPTIDE / "run1.xtc", "files.structure": _PEPTIDE / "topol.tpr"}
_VECTORS = {"files.vectors": _PEPTIDE / "eigenvec.trr"}
_CACHE = Cache()


def _tables(pattern):
    return Document.new(TOOLS["series"], {"data.files": sorted(EXAMPLES.glob(pattern))})


DOCUMENTS = {
    "rmsd": _tables("peptide/rmsd1.xvg"),
    "energy": _tables("water/energy.xvg"),
    "study": _tables("study/*/*/rmsd.xvg"),
    "bonds": _tables("water/hbond_kinetics.xvg"),
    "spectrum": _tables("peptide/eigenval.xvg"),
    "vectors": Document.new(TOOLS["modes"], _VECTORS),
    "vectors and run": Document.new(TOOLS["modes"], _VECTORS | _RUN),
    "normal modes": Document.new(
        TOOLS["modes"],
        {"files.vectors": _PEPTIDE / "normal_modes.trr", "files.structure": _PEPTIDE / "normal_modes.tpr"},
    ),
    "run": Document.new(TOOLS["pca"], _RUN),
    "runs": Document.new(TOOLS["pca"], _RUN | {"files.trajectory": sorted(_PEPTIDE.glob("run?.xtc"))}),
    "projections": Document.new(TOOLS["projections"], _RUN),
    "measurements": Document.new(TOOLS["measurements"], _RUN),
}


def context_of(document):
    return Context(document.settings, _CACHE)


@cache
def traits_of(name):
    return DOCUMENTS[name].tool.traits_of(context_of(DOCUMENTS[name]))
