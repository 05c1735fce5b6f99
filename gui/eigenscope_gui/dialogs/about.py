"""Help > About."""

import platform

from PySide6.QtCore import Qt, qVersion
from PySide6.QtWidgets import QMessageBox, QWidget

from eigenscope.version import VERSION
from eigenscope_gui.widgets.theme import icon

_LIBRARIES = ("numpy", "scipy", "numba", "pyqtgraph", "matplotlib", "mdtraj", "MDAnalysis")
_PAPERS = (
    "Block errors: B. Hess, J. Chem. Phys. 116, 209 (2002).",
    "Cosine content: B. Hess, Phys. Rev. E 65, 031910 (2002).",
    "Principal components: A. Amadei, A. B. M. Linssen and H. J. C. Berendsen, Proteins 17, 412 (1993).",
    "Hydrogen-bond kinetics: A. Luzar and D. Chandler, Nature 379, 55 (1996).",
    "Entropy: J. Schlitter, Chem. Phys. Lett. 215, 617 (1993).",
)


def show_about(parent: QWidget) -> None:
    versions = ", ".join(
        (f"Python {platform.python_version()}", f"Qt {qVersion()}", *filter(None, map(_version, _LIBRARIES)))
    )
    text = (
        f"<h2>Eigenscope {VERSION}</h2>"
        "<p>Time-series and eigenvector analysis of molecular dynamics. MIT licence.</p>"
        "<p><b>Papers to cite</b>, for the methods that you use. The Method tab has more.</p>"
        f"<p>{'<br>'.join(_PAPERS)}</p><p><b>Versions</b><br>{versions}</p>"
    )
    box = QMessageBox(
        QMessageBox.Icon.NoIcon, "About Eigenscope", text, QMessageBox.StandardButton.Close, parent
    )
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setIconPixmap(icon("eigenscope").pixmap(56, 56))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()


def _version(library: str) -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return f"{library} {version(library)}"
    except PackageNotFoundError:  # a bundle may not carry the metadata
        return ""
