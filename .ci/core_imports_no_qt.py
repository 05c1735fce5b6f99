"""Fails if any file in core/ imports Qt or the window, even inside a function, or loads Qt indirectly."""

import ast
import sys
from importlib import import_module
from pathlib import Path

FORBIDDEN = {"PySide6", "PySide2", "PyQt5", "PyQt6", "shiboken6", "pyqtgraph", "eigenscope_gui"}
CORE = Path(__file__).resolve().parents[1] / "core"

faults = []
files = sorted(CORE.rglob("*.py"))
for path in files:
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = (
                [node.module or ""]
                if isinstance(node, ast.ImportFrom)
                else [each.name for each in node.names]
            )
            faults += [
                f"{path}:{node.lineno} imports {name}" for name in names if name.split(".")[0] in FORBIDDEN
            ]
    import_module(".".join(path.relative_to(CORE).with_suffix("").parts).removesuffix(".__init__"))
faults += [f"Importing core/ loads {name}" for name in sorted(FORBIDDEN & set(sys.modules))]
print("\n".join(faults) or f"None of the {len(files)} files in core/ imports Qt.")
sys.exit(bool(faults) or not files)
