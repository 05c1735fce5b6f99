"""Makes all the example data: python -m eigenscope_resources.examples.recipe FOLDER"""

import argparse
import tempfile
from collections.abc import Iterable
from pathlib import Path

from eigenscope_resources.examples.hydrogen_bonds import hydrogen_bond_kinetics
from eigenscope_resources.examples.simulations import (
    normal_modes,
    peptide_analyses,
    peptide_runs,
    study_runs,
    water_run,
)
from eigenscope_resources.examples.synthetic import teaching_series

STAGES = {
    "peptide": (peptide_runs, peptide_analyses, normal_modes),
    "study": (study_runs,),
    "water": (water_run, hydrogen_bond_kinetics),
    "teaching": (teaching_series,),
}


def keep(names: Iterable[str], scratch: Path, folder: Path) -> None:
    """Copy files, without the comments in which GROMACS records the machine's paths."""
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        contents = (scratch / name).read_bytes()
        if name.endswith(".xvg"):
            lines = contents.splitlines(keepends=True)
            kept = (b"# Synthetic data", b"#   gmx ")
            contents = b"".join(line for line in lines if line.startswith(kept) or not line.startswith(b"#"))
        (folder / name).write_bytes(contents)


def main() -> None:
    parser = argparse.ArgumentParser(description="Make Eigenscope's example data.")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", choices=STAGES, help="make just this subfolder")
    request = parser.parse_args()
    for example in [request.only] if request.only else STAGES:
        with tempfile.TemporaryDirectory() as scratch:
            for stage in STAGES[example]:
                keep(stage(Path(scratch)), Path(scratch), request.folder / example)


if __name__ == "__main__":
    main()
