"""The GROMACS runs behind the examples. Each works in a scratch folder and returns the files to keep."""

import subprocess
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from eigenscope_resources.examples.peptide_builder import helix_pdb

Parameters = Mapping[str, object]

SEQUENCE = ("ALA", "SER", "PHE", "ALA", "GLU", "LEU", "ALA", "LYS", "TYR", "ALA")
SYSTEMS = {"wt": SEQUENCE, "K8A": (*SEQUENCE[:7], "ALA", *SEQUENCE[8:])}

# No solvent: a raised dielectric constant stands in for it, and the box keeps the images out of reach.
VACUUM: Parameters = {
    "coulombtype": "reaction-field",
    "epsilon-r": 4,
    "epsilon-rf": 0,
    "rcoulomb": 1.4,
    "rvdw": 1.4,
    "vdw-modifier": "force-switch",
    "rvdw-switch": 1.1,
}
PEPTIDE_DYNAMICS: Parameters = {
    **VACUUM,
    "integrator": "sd",
    "dt": 0.002,
    "nsteps": 1_500_000,
    "nstlist": 50,
    "constraints": "h-bonds",
    "tc-grps": "System",
    "tau-t": 2,
    "ref-t": 300,
    "gen-vel": "yes",
    "gen-temp": 300,
    "nstxout-compressed": 1000,
}
WATER_DYNAMICS: Parameters = {
    "dt": 0.002,
    "coulombtype": "PME",
    "rcoulomb": 0.8,
    "rvdw": 0.8,
    "dispcorr": "EnerPres",
    "tcoupl": "v-rescale",
    "tc-grps": "System",
    "tau-t": 2,
    "ref-t": 300,
    "pcoupl": "C-rescale",
    "tau-p": 5,
    "ref-p": 1,
    "compressibility": 4.5e-5,
    "ld-seed": 3,
}


@dataclass(frozen=True)
class Gromacs:
    """Works with relative names only, so that no path gets into a file's header."""

    folder: Path
    program: str = "gmx"

    def __call__(self, command: str, answers: str = "") -> None:
        arguments = [self.program, "-quiet", "-nobackup", *command.split()]
        done = subprocess.run(arguments, cwd=self.folder, input=answers, text=True, capture_output=True)
        if done.returncode:
            raise SystemExit(f"{self.program} {command} failed:\n{done.stderr}")

    def simulate(self, name: str, start: str, parameters: Parameters) -> None:
        """`start` is grompp's options for the first frame."""
        lines = (f"{key} = {value}\n" for key, value in parameters.items())
        (self.folder / f"{name}.mdp").write_text("".join(lines))
        self(f"grompp -f {name}.mdp {start} -p topol.top -o {name}.tpr")
        self(f"mdrun -deffnm {name} -nt 1 -pin off")


def minimised_helix(gmx: Gromacs, sequence: tuple[str, ...], title: str) -> None:
    """Writes peptide.gro and topol.top."""
    (gmx.folder / "helix.pdb").write_text(helix_pdb(sequence, title))
    gmx("pdb2gmx -f helix.pdb -o built.gro -ff amber99sb-ildn -water none")
    gmx("editconf -f built.gro -o boxed.gro -box 7")
    gmx.simulate("peptide", "-c boxed.gro", {**VACUUM, "integrator": "steep", "nsteps": 2000, "emtol": 50})


def study_runs(folder: Path) -> list[str]:
    """The peptide and a mutant without its lysine: three replicas of each, with gmx's usual series."""
    kept = []
    for index, (system, sequence) in enumerate(SYSTEMS.items()):
        for replica in (1, 2, 3):
            gmx, seed = Gromacs(folder / system / f"rep{replica}"), 10 * (index + 1) + replica
            gmx.folder.mkdir(parents=True)
            minimised_helix(gmx, sequence, f"Peptide, {system}")
            seeds = {"gen-seed": seed, "ld-seed": seed}
            gmx.simulate("md", "-c peptide.gro", {**PEPTIDE_DYNAMICS, **seeds, "nsteps": 500_000})
            (gmx.folder / "md.xtc").rename(gmx.folder / "raw.xtc")
            gmx("trjconv -s md.tpr -f raw.xtc -o md.xtc -pbc mol -center", "Protein\nSystem\n")
            gmx("rms -s md.tpr -f md.xtc -o rmsd.xvg", "Backbone\nBackbone\n")
            gmx("gyrate -s md.tpr -f md.xtc -o gyrate.xvg", "Protein\n")
            gmx("rmsf -s md.tpr -f md.xtc -o rmsf.xvg -res", "C-alpha\n")
            names = ("md.tpr", "md.xtc", "rmsd.xvg", "gyrate.xvg", "rmsf.xvg")
            kept += [f"{system}/rep{replica}/{name}" for name in names]
    return kept


def peptide_runs(folder: Path) -> list[str]:
    """Two runs from one minimised helix, which differ in their velocities and random forces."""
    gmx = Gromacs(folder)
    minimised_helix(gmx, SEQUENCE, "Peptide ASFAELAKYA")
    for seed in (1, 2):
        gmx.simulate(f"md{seed}", "-c peptide.gro", {**PEPTIDE_DYNAMICS, "gen-seed": seed, "ld-seed": seed})
        gmx(f"trjconv -s md1.tpr -f md{seed}.xtc -o run{seed}.xtc -pbc mol -center", "Protein\nSystem\n")
    (folder / "topol.tpr").write_bytes((folder / "md1.tpr").read_bytes())
    return ["topol.tpr", "peptide.gro", "run1.xtc", "run2.xtc"]


def peptide_analyses(folder: Path) -> list[str]:
    """Principal components of both runs, fitted to the same structure, and two series of each."""
    gmx, twice = Gromacs(folder), "Backbone\nBackbone\n"
    kept = []
    for run, mark in ((1, ""), (2, "2")):
        inputs = f"-s topol.tpr -f run{run}.xtc"
        gmx(f"covar {inputs} -v eigenvec{mark}.trr -o eigenval{mark}.xvg", twice)
        gmx(f"rms {inputs} -o rmsd{run}.xvg", twice)
        kept += [f"eigenvec{mark}.trr", f"eigenval{mark}.xvg", f"rmsd{run}.xvg"]
    gmx("anaeig -s topol.tpr -f run1.xtc -v eigenvec.trr -proj proj.xvg -last 4", twice)
    return [*kept, "proj.xvg"]


def normal_modes(folder: Path) -> list[str]:
    """The Hessian needs a minimum that only double precision reaches."""
    gmx, precise = Gromacs(folder), Gromacs(folder, "gmx_d")
    descent = {"integrator": "cg", "nsteps": 100_000, "emtol": 1e-4, "nstcgsteep": 1000, "nstxout": 100_000}
    precise.simulate("minimum", "-c peptide.gro", {**VACUUM, **descent})
    precise.simulate("hessian", "-c minimum.gro -t minimum.trr", {**VACUUM, "integrator": "nm"})
    gmx("grompp -f hessian.mdp -c minimum.gro -t minimum.trr -p topol.top -o normal_modes.tpr")
    outputs = "-v normal_modes.trr -ol normal_modes_eigenval.xvg -of normal_modes_eigenfreq.xvg"
    precise(f"nmeig -f hessian.mtx -s normal_modes.tpr -last -1 {outputs}")
    return ["normal_modes.tpr", *outputs.split()[1::2]]


def water_run(folder: Path) -> list[str]:
    """A small box of water that starts cold and expanded, so that the equilibration shows."""
    gmx = Gromacs(folder)
    includes = "".join(f'#include "amber99sb-ildn.ff/{name}.itp"\n' for name in ("forcefield", "spce"))
    (folder / "topol.top").write_text(f"{includes}[ system ]\nSPC/E water\n[ molecules ]\n")
    gmx("solvate -cs spc216.gro -box 1.9 -p topol.top -o filled.gro")
    gmx("editconf -f filled.gro -o expanded.gro -scale 1.06")
    cold = {"gen-vel": "yes", "gen-temp": 100, "gen-seed": 3}
    gmx.simulate("long", "-c expanded.gro", {**WATER_DYNAMICS, **cold, "nsteps": 600_000, "nstenergy": 300})
    gmx("energy -f long.edr -o energy.xvg", "Potential\nTemperature\nPressure\nDensity\n\n")
    dense = {"continuation": "yes", "nsteps": 25_000, "nstxout-compressed": 25}
    gmx.simulate("dense", "-c long.gro -t long.cpt", {**WATER_DYNAMICS, **dense})
    gmx("hbond -s dense.tpr -f dense.xtc -num hbond_num.xvg -ac hbond_ac.xvg -nthreads 1", "Water\nWater\n")
    return ["energy.xvg", "hbond_num.xvg", "hbond_ac.xvg"]
