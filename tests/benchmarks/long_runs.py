"""Long, cheap GROMACS runs whose observables are the real data of error_coverage.py.

    python tests/benchmarks/long_runs.py FOLDER [NAME...]

Writes NAME.npz for each system, with one array for each observable. Each takes some minutes on one core.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np

from eigenscope_resources.examples.peptide_builder import build_helix
from eigenscope_resources.examples.simulations import Gromacs

# A run's name gives the residues between the caps, the force field and the temperature.
TUNING = (
    "ALA-ALA_amber03_350", "ALA-ALA_amber99sb_380", "ALA-LEU_amber96_460", "ALA-SER_amber99sb-ildn_450",
    "ALA_amber03_300", "ALA_amber03_450", "ALA_amber94_400", "ALA_amber96_350", "ALA_amber99sb-ildn_300",
    "ALA_amber99sb_330", "ALA_amberGS_370", "GLU_amber03_340", "GLU_amber96_440", "GLU_amber99sb-ildn_360",
    "GLU_amber99sb_400", "LEU_amber03_400", "LEU_amber94_480", "LEU_amber96_340", "LEU_amber99sb-ildn_370",
    "LEU_amber99sb_320", "LYS_amber03_400", "LYS_amber99sb-ildn_450", "LYS_amber99sb_330",
    "LYS_amberGS_360", "PHE-ALA_amber99sb_410", "PHE_amber03_450", "PHE_amber96_400", "PHE_amber99_330",
    "PHE_amber99sb_360", "SER-ALA_amber03_420", "SER_amber03_500", "SER_amber94_300", "SER_amber96_420",
    "SER_amber99_380", "SER_amber99sb-ildn_310", "SER_amber99sb_350", "TYR_amber03_350", "TYR_amber94_390",
    "TYR_amber96_470", "TYR_amber99sb-ildn_430",
)  # fmt: skip
# Never look at these while tuning. Once they have guided a change, they belong above.
HELD_OUT = (
    "ALA-ALA_amber94_330", "ALA-ALA_amber96_420", "ALA-PHE_amber03_440", "ALA_amber94_340",
    "ALA_amber96_430", "ALA_amber99_320", "ALA_amber99sb-ildn_390", "GLU_amber94_380", "GLU_amber99_460",
    "LEU-ALA_amber99sb-ildn_390", "LEU_amber03_330", "LEU_amber99_420", "LEU_amberGS_390",
    "LYS_amber94_470", "LYS_amber96_380", "PHE_amber94_420", "PHE_amber99sb-ildn_340",
    "SER-SER_amber99sb_400", "SER_amber03_360", "SER_amber96_330", "SER_amber99sb_470", "SER_amberGS_440",
    "TYR_amber99_360", "TYR_amber99sb_400",
)  # fmt: skip
STEPS = 3_000_000
# No solvent: a raised dielectric constant stands in for it.
VACUUM = {"coulombtype": "reaction-field", "epsilon-r": 4, "epsilon-rf": 0, "rcoulomb": 1.4, "rvdw": 1.4}
DYNAMICS = {
    "integrator": "sd",
    "dt": 0.002,
    "nstlist": 500,
    "verlet-buffer-tolerance": -1,
    "rlist": 2,
    "constraints": "h-bonds",
    "tc-grps": "System",
    "tau-t": 1,
    "gen-vel": "yes",
    "gen-seed": 1,
    "ld-seed": 1,
    "nstcalcenergy": 50,
    "nstenergy": 50,
    "nstxout-compressed": 50,
    "compressed-x-precision": 10_000,
}
ENERGIES = ("Angle", "Proper-Dih.", "LJ-14", "Coulomb-14", "LJ-(SR)", "Coulomb-(SR)", "Potential")
SETTLING_POINTS = 1000


def capped_pdb(sequence):
    before, *middle, after = build_helix(("ALA", *sequence, "ALA"))
    residues = (
        ("ACE", {"CH3": before["CA"], "C": before["C"], "O": before["O"]}),
        *zip(sequence, middle, strict=True),
        ("NME", {"N": after["N"], "CH3": after["CA"]}),
    )
    atoms = [
        (number, kind, *atom) for number, (kind, each) in enumerate(residues, 1) for atom in each.items()
    ]
    return "".join(
        f"ATOM  {serial:5}  {name:<3} {kind} A{number:4}    {x:8.3f}{y:8.3f}{z:8.3f}\n"
        for serial, (number, kind, name, (x, y, z)) in enumerate(atoms, 1)
    )


def peptide(folder, name):
    residues, force_field, temperature = name.split("_")
    gmx, sequence = Gromacs(folder), residues.split("-")
    (folder / "capped.pdb").write_text(capped_pdb(sequence))
    gmx(f"pdb2gmx -f capped.pdb -o built.gro -ff {force_field} -water none")
    gmx("editconf -f built.gro -o boxed.gro -box 5")
    gmx.simulate("start", "-c boxed.gro", {**VACUUM, "integrator": "steep", "nsteps": 500})
    heat = {"ref-t": temperature, "gen-temp": temperature}
    gmx.simulate("md", "-c start.gro", {**VACUUM, **DYNAMICS, **heat, "nsteps": STEPS})
    gmx("energy -f md.edr -o energy.xvg", "\n".join(ENERGIES) + "\n\n")
    gmx("gyrate -s md.tpr -f md.xtc -o gyrate.xvg", "System\n")
    gmx("rms -s md.tpr -f md.xtc -o rmsd.xvg", "System\nSystem\n")
    gmx("rama -s md.tpr -f md.xtc -o rama.xvg")
    (folder / "pairs.dat").write_text("name CH3;\nresnr 1 and name O plus resnr 3 and name H;\n")
    gmx("distance -s md.tpr -f md.xtc -sf pairs.dat -oall distance.xvg")

    def columns(name, *wanted):
        return np.loadtxt(folder / f"{name}.xvg", comments=("#", "@"), usecols=wanted, ndmin=2).T

    phi, psi = np.radians(columns("rama", 0, 1))[:, :: len(sequence)]  # of the first residue
    ends, bond = columns("distance", 1, 2)
    return {
        **dict(zip(ENERGIES, columns("energy", *range(1, len(ENERGIES) + 1)), strict=True)),
        "Rg": columns("gyrate", 1)[0],
        "RMSD": columns("rmsd", 1)[0],
        "cos phi": np.cos(phi),
        "cos psi": np.cos(psi),
        "sin psi": np.sin(psi),
        "end to end": ends,
        "O to H": bond,
        "hydrogen bond": bond < 0.25,
    }


def main():
    target, *names = sys.argv[1:]
    for name in names or TUNING + HELD_OUT:
        with tempfile.TemporaryDirectory() as folder:
            series = peptide(Path(folder), name)
        kept = {key: y[SETTLING_POINTS:].astype(np.float32) for key, y in series.items()}
        np.savez_compressed(Path(target) / f"{name}.npz", **kept)


if __name__ == "__main__":
    main()
