"""The benchmark's inputs, made from seeds and kept in its folder for the next run."""

import numpy as np
from scipy.signal import lfilter

from eigenscope_resources import EXAMPLES
from eigenscope_resources.examples.simulations import Gromacs

CHAINS = 22  # of the 151-atom example peptide: 3,322 atoms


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


def protein_only(folder, frames):
    """The same motions with no solvent, as most people keep a run: its tpr and its xtc."""
    tpr, path = folder / "protein.tpr", folder / f"protein_{frames}.xtc"
    if not path.exists():
        gmx, short = Gromacs(folder), trajectory(folder, 1000)
        gmx(f"convert-tpr -s topol.tpr -n {_protein_index(folder)} -o {tpr.name}")
        gmx(f"trjconv -f {short.name} -n {_protein_index(folder)} -o piece.xtc")
        copies = frames // 1000
        starts = "".join(f"{2000 * copy}\n" for copy in range(copies))
        gmx(f"trjcat -f {' '.join(['piece.xtc'] * copies)} -settime -o {path.name}", starts)
    return tpr, path


def _protein_index(folder):
    (folder / "protein.ndx").write_text(
        "[ Protein ]\n" + "\n".join(map(str, range(1, CHAINS * 151 + 1))) + "\n"
    )
    return "protein.ndx"
