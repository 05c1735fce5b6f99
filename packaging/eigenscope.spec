# PyInstaller's recipe; bundle.sh runs it.
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

root = Path(SPECPATH).parent
sources = [root / folder for folder in ("core", "gui", "resources")]
sys.path[:0] = map(str, sources)

analysis = Analysis(
    [str(root / "gui" / "eigenscope_gui" / "__main__.py")],
    pathex=sources,
    # Commands and matplotlib's writers are imported by name.
    hiddenimports=[
        *collect_submodules("eigenscope"),
        *collect_submodules("eigenscope_gui"),
        *collect_submodules("MDAnalysis.lib"),
        *collect_submodules("mdtraj", filter=lambda name: ".test" not in name),
    ],
    hooksconfig={"matplotlib": {"backends": ["Agg", "pdf", "svg"]}},
    datas=[
        *collect_data_files("eigenscope_resources"),
        *((str(root / name), "eigenscope_resources/manual") for name in ("README.md", "LICENSE")),
        (str(root / "docs"), "eigenscope_resources/manual/docs"),
        *collect_data_files("mdtraj", includes=["**/*.xml"]),
        *(item for name in ("matplotlib", "MDAnalysis", "mdtraj", "numba", "numpy", "scipy") for item in copy_metadata(name)),
    ],
    excludes=["tkinter", "pytest", "mypy", "IPython", "OpenGL", "pymbar"],
    # numba keeps a compiled kernel only if it can find the source file.
    module_collection_mode={"eigenscope": "py", "eigenscope_gui": "py"},
)
program = EXE(PYZ(analysis.pure), analysis.scripts, exclude_binaries=True, name="eigenscope")
COLLECT(program, analysis.binaries, analysis.datas, name="eigenscope")
