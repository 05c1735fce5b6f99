"""Long GROMACS runs of small boxes of liquid, for the errors of Green-Kubo integrals and of D.

    python tests/benchmarks/liquid_runs.py FOLDER [NAME...]

Writes liquids/NAME.npz for each, with the three shear `stresses` and the unwrapped `positions` of one atom of
each molecule, a row for each coordinate. Each takes some minutes on one core.
"""

import sys
import tempfile
from itertools import product
from pathlib import Path

import numpy as np

from eigenscope_resources.examples.simulations import Gromacs

# A run's name gives the model and the temperature.
TUNING = ("spce_300", "spce_265", "argon_90")
HELD_OUT = ("tip3p_320", "tip3p_280", "spce_350", "argon_130")
DYNAMICS = {
    "nsteps": 800_000,
    "tcoupl": "v-rescale",
    "tc-grps": "System",
    "tau-t": 2,
    "gen-vel": "yes",
    "gen-seed": 1,
    "ld-seed": 1,
    "nstcalcenergy": 4,
    "nstenergy": 4,
    "nstxout-compressed": 100,
    "compressed-x-precision": 10_000,
}
WATER = {"dt": 0.002, "coulombtype": "reaction-field", "epsilon-rf": 0, "rcoulomb": 0.8, "rvdw": 0.8}
ARGON = {"dt": 0.005, "rcoulomb": 0.9, "rvdw": 0.9, "verlet-buffer-tolerance": 5e-4}
ARGON_TOPOLOGY = """[ defaults ]
1 2
[ atomtypes ]
AR 39.948 0 A 0.3405 0.996
[ moleculetype ]
AR 0
[ atoms ]
1 AR 1 AR AR 1 0
[ system ]
Argon
[ molecules ]
AR 343
"""
SETTLING = 100  # ps


def argon_box(gmx):
    spacing = 0.363  # nm, for 1.39 g/cm³
    sites = spacing * np.array(list(product(range(7), repeat=3)))
    atoms = "".join(f"{i:5}AR      AR{i:5}{x:8.3f}{y:8.3f}{z:8.3f}\n" for i, (x, y, z) in enumerate(sites, 1))
    (gmx.folder / "start.gro").write_text(f"Argon\n{len(sites)}\n{atoms}{f' {7 * spacing:.3f}' * 3}\n")
    (gmx.folder / "topol.top").write_text(ARGON_TOPOLOGY)
    return ARGON


def water_box(gmx, model):
    includes = "".join(f'#include "amber99sb-ildn.ff/{name}.itp"\n' for name in ("forcefield", model))
    (gmx.folder / "topol.top").write_text(f"{includes}[ system ]\nWater\n[ molecules ]\n")
    gmx("solvate -cs spc216.gro -box 1.863 -p topol.top -o start.gro")
    return WATER


def liquid(folder, name):
    (model, temperature), gmx = name.split("_"), Gromacs(folder)
    forces = argon_box(gmx) if model == "argon" else water_box(gmx, model)
    gmx.simulate("md", "-c start.gro", {**forces, **DYNAMICS, "ref-t": temperature, "gen-temp": temperature})
    gmx(f"energy -f md.edr -o stress.xvg -b {SETTLING}", "Pres-XY\nPres-XZ\nPres-YZ\n\n")
    gmx("trjconv -s md.tpr -f md.xtc -o whole.xtc -pbc nojump", "System\n")
    (folder / "atoms.dat").write_text("name OW AR;\n")
    gmx(f"trajectory -s md.tpr -f whole.xtc -sf atoms.dat -ox positions.xvg -nopbc -normpbc -b {SETTLING}")
    return {
        key: np.loadtxt(folder / f"{file}.xvg", np.float32, comments=("#", "@")).T[1:]
        for key, file in (("stresses", "stress"), ("positions", "positions"))
    }


def main():
    target, *names = sys.argv[1:]
    (Path(target) / "liquids").mkdir(exist_ok=True)
    for name in names or TUNING + HELD_OUT:
        with tempfile.TemporaryDirectory() as folder:
            np.savez(Path(target) / "liquids" / f"{name}.npz", **liquid(Path(folder), name))


if __name__ == "__main__":
    main()
