"""Help > About, and the list of mouse actions and keys."""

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
_CONTROLS = (
    ("Drag, or arrow keys", "Pan a plot, turn a 3D view"),
    ("Wheel, or + and −", "Zoom; over an axis, along that axis only"),
    ("Shift and drag", "Zoom to a box"),
    ("Double-click, or Ctrl+0", "Reset the zoom"),
    ("Drag an edge with a diamond", "Set the time range, fit window or bin width"),
    ("Click a point of a projection", "Show that frame in every view"),
    ("Click a legend entry", "Hide or show it"),
    ("Double-click a set", "Analyse it alone"),
    ("Ctrl+Page Down, Ctrl+Page Up", "Next and previous analysis"),
    ("Ctrl+F", "Search the options"),
    ("Ctrl+C", "Copy the figure"),
    ("Ctrl+V", "Set up the window from a copied gmx line"),
)


def show_about(parent: QWidget) -> QMessageBox:
    versions = ", ".join(
        (f"Python {platform.python_version()}", f"Qt {qVersion()}", *filter(None, map(_version, _LIBRARIES)))
    )
    return _show(
        parent,
        "About Eigenscope",
        f"<h2>Eigenscope {VERSION}</h2>"
        "<p>Time-series and eigenvector analysis of molecular dynamics. MIT licence.</p>"
        "<p><b>Papers to cite</b>, for the methods that you use. The Method tab has more.</p>"
        f"<p>{'<br>'.join(_PAPERS)}</p><p><b>Versions</b><br>{versions}</p>",
    )


def show_controls(parent: QWidget) -> QMessageBox:
    rows = "".join(
        f"<tr><td style='padding-right:16px'><b><nobr>{how}</nobr></b></td><td><nobr>{what}</nobr></td></tr>"
        for how, what in _CONTROLS
    )
    return _show(parent, "Mouse and keys", f"<table cellpadding='3'>{rows}</table>")


def _show(parent: QWidget, title: str, text: str) -> QMessageBox:
    box = QMessageBox(QMessageBox.Icon.NoIcon, title, text, QMessageBox.StandardButton.Close, parent)
    box.setTextFormat(Qt.TextFormat.RichText)
    box.setIconPixmap(icon("eigenscope").pixmap(56, 56))
    box.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    box.open()
    return box


def _version(library: str) -> str:
    from importlib.metadata import PackageNotFoundError, version

    try:
        return f"{library} {version(library)}"
    except PackageNotFoundError:  # a bundle may not carry the metadata
        return ""
