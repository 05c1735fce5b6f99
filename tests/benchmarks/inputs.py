"""The benchmark's inputs, made from seeds and kept in its folder for the next run."""

import os
import shutil
from pathlib import Path

import numpy as np
from scipy.signal import lfilter
from scipy.spatial.transform import Rotation

from eigenscope_resources import EXAMPLES
from eigenscope_resources.examples.simulations import Gromacs

CHAINS = 22  # of the 151-atom example peptide: 3,322 atoms
REAL_RUN = "molecules/adk_oplsaa"  # adenylate kinase in water, from the test data of MDAnalysis


def table(folder, rows, sets=4, *, relaxing=False):
    """Correlated noise, as gmx energy prints it: 65 bytes a row for four sets.

    `relaxing` adds two decays, which gives the fits something to find, and so more work.
    """
    path = folder / f"table_{rows}_{sets}{'_relaxing' * relaxing}.xvg"
    if not path.exists():
        noise = np.random.default_rng(rows).normal(size=(sets, rows))
        values = 500 + lfilter([1], [1, -0.95], noise)
        if relaxing:
            values += np.exp(np.outer(np.arange(rows) / rows, [-200, -8])) @ [200, 130]
        with path.with_suffix(".part").open("w") as file:
            file.write('@ xaxis label "Time (ps)"\n@ yaxis label "(kJ/mol)"\n')
            np.savetxt(
                file, np.column_stack((0.1 * np.arange(rows), values.T)), fmt="%12.4f" + "  %11.6f" * sets
            )
        path.with_suffix(".part").rename(path)
    return path


def solvated_protein(folder):
    """A tpr of 48,000 atoms, the first 3,322 of them protein."""
    gmx = Gromacs(folder)
    if not (folder / "topol.tpr").exists():
        peptide = (EXAMPLES / "peptide/peptide.gro").read_text()
        (folder / "peptide.gro").write_text(peptide)
        gmx("pdb2gmx -f peptide.gro -o chain.gro -ff amber99sb-ildn -water spce -ignh")
        gmx(f"insert-molecules -ci chain.gro -nmol {CHAINS} -box 5.6 -try 500 -seed 1 -o packed.gro")
        gmx("editconf -f packed.gro -box 7.9 -o boxed.gro")
        topology = (folder / "topol.top").read_text().rstrip()
        (folder / "topol.top").write_text(f"{topology[:-1]}{CHAINS}\n")
        gmx("solvate -cp boxed.gro -p topol.top -o solvated.gro")
        (folder / "empty.mdp").write_text("integrator = steep\n")
        gmx("grompp -f empty.mdp -c solvated.gro -p topol.top -o topol.tpr -maxwarn 3")
    return folder / "topol.tpr"


def trajectory(folder, frames):
    """Collective motions of the protein plus jitter, which compresses as a real run does."""
    import mdtraj

    path = folder / f"run_{frames}.xtc"
    if not path.exists():
        solvated_protein(folder)
        start = mdtraj.load(folder / "solvated.gro")
        rng, protein = np.random.default_rng(0), CHAINS * 151
        waves = np.sin(start.xyz[0, :protein] @ rng.normal(size=(12, 3, 3))).astype(np.float32)
        amounts = lfilter([0.02], [1, -0.98], rng.normal(size=(12, frames))).T / np.arange(1, 13)
        jitter = 0.01 * rng.normal(size=(2 * start.n_atoms, 3)).astype(np.float32)
        with mdtraj.formats.XTCTrajectoryFile(str(path.with_suffix(".part")), "w") as file:
            for frame, offset in enumerate(rng.integers(start.n_atoms, size=frames)):
                positions = start.xyz[0] + jitter[offset : offset + start.n_atoms]
                positions[:protein] += np.tensordot(amounts[frame], waves, 1)
                file.write(positions[None], time=[2.0 * frame], step=[frame], box=start.unitcell_vectors)
        path.with_suffix(".part").rename(path)
    return path


def protein_only(folder, frames, seed=0):
    """A real protein with no solvent, as most people keep a run: its tpr and its xtc.

    Each frame is one of the real run's, turned as the protein tumbles and bent by 300 slow waves, with a
    little jitter. So it compresses as they do, no two are alike, and the eigenvalues fall as a power.
    """
    import mdtraj

    tpr, path = folder / "protein.tpr", folder / f"protein_{frames}_{seed}.xtc"
    if not path.exists():
        real = mdtraj.load(_real_frames(folder), top=folder / "protein.gro")
        shapes = real.superpose(real).center_coordinates().xyz
        lengths = np.linspace(0.5, 5, 300)[:, None, None]
        waves = np.sin(shapes[0] @ (lengths * np.random.default_rng(0).normal(size=(300, 3, 3))))
        rng, waves = np.random.default_rng(seed), waves.astype(np.float32)
        amounts = lfilter([0.007], [1, -0.98], rng.normal(size=(300, frames))).T / np.arange(1, 301) ** 0.75
        turns = Rotation.from_rotvec(np.cumsum(0.05 * rng.normal(size=(frames, 3)), axis=0)).as_matrix()
        boxes = np.repeat(real.unitcell_vectors[:1], 1000, axis=0)
        with mdtraj.formats.XTCTrajectoryFile(str(path.with_suffix(".part")), "w") as file:
            for steps in np.arange(frames).reshape(-1, 1000):
                positions = shapes[rng.integers(len(shapes), size=1000)]
                positions += np.tensordot(amounts[steps].astype(np.float32), waves, 1)
                positions += 0.003 * rng.standard_normal(positions.shape, dtype=np.float32)
                positions = positions @ turns[steps].astype(np.float32) + boxes[0].sum(axis=0) / 2
                file.write(positions, time=10.0 * steps, step=steps, box=boxes)
        path.with_suffix(".part").rename(path)
    return tpr, path


def _real_frames(folder):
    """Also writes protein.tpr and protein.gro."""
    if not (folder / "real.xtc").exists():
        if "EIGENSCOPE_FIELD_DATA" not in os.environ:
            raise SystemExit(f"Set EIGENSCOPE_FIELD_DATA to a folder that has {REAL_RUN}.tpr and .xtc.")
        for suffix in (".tpr", ".xtc"):
            source = Path(os.environ["EIGENSCOPE_FIELD_DATA"], REAL_RUN + suffix)
            shutil.copyfile(source, folder / f"given{suffix}")
        gmx = Gromacs(folder)
        gmx("convert-tpr -s given.tpr -o protein.tpr", "Protein\n")
        gmx("trjconv -s given.tpr -f given.xtc -pbc mol -dump 0 -o protein.gro", "Protein\n")
        gmx("trjconv -s given.tpr -f given.xtc -pbc mol -o real.xtc", "Protein\n")
    return folder / "real.xtc"


def energies(folder, frames):
    """The edr of a run of a few waters that saves every step."""
    path = folder / f"water_{frames}.edr"
    if not path.exists():
        gmx = Gromacs(folder)
        (folder / "water.top").write_text(
            '#include "oplsaa.ff/forcefield.itp"\n#include "oplsaa.ff/spce.itp"\n'
            "[ system ]\nWater\n[ molecules ]\n"
        )
        gmx("solvate -cs -box 2 -maxsol 10 -p water.top -o water.gro")
        (folder / "water.mdp").write_text(
            f"nsteps = {frames - 1}\nnstcalcenergy = 1\nnstenergy = 1\nnstlog = 0\n"
            "rcoulomb = 0.8\nrvdw = 0.8\n"
            "coulombtype = reaction-field\ntcoupl = v-rescale\ntc-grps = System\ntau-t = 1\nref-t = 300\n"
            "pcoupl = C-rescale\ntau-p = 1000\nref-p = 1\ncompressibility = 4.5e-5\nld-seed = 1\n"
        )
        gmx("grompp -f water.mdp -c water.gro -p water.top -o water.tpr -maxwarn 3")
        gmx("mdrun -deffnm water -nt 1 -pin off")
        (folder / "water.edr").rename(path)
    return path
