"""Luzar and Chandler's correlation functions of the water run, in the layout of `gmx hbond -ac`.

The n(t) that GROMACS 2022.5 writes for this run swings beyond ±1, which no probability can.
"""

from pathlib import Path

import numpy as np

from eigenscope.base.parallel import spans
from eigenscope.formats.tables.xvg import Rows, write_xvg, xvg_header

DISTANCE, ANGLE = 0.35, 30  # nm between the oxygens, and degrees at the donor: GROMACS's criterion


def hydrogen_bond_kinetics(folder: Path) -> list[str]:
    import mdtraj

    run = mdtraj.load(folder / "dense.xtc", top=folder / "dense.gro")
    pairs = np.triu_indices(run.n_residues, 1)
    near, bonded = np.zeros((2, len(pairs[0]), run.n_frames), bool)
    for frame, (atoms, box) in enumerate(zip(run.xyz, run.unitcell_lengths, strict=True)):
        waters = atoms.reshape(-1, 3, 3)  # O, H, H
        between, arms = waters[None, :, 0] - waters[:, None, 0], waters[:, 1:] - waters[:, :1]
        between, arms = (vectors - box * np.round(vectors / box) for vectors in (between, arms))
        distance = np.linalg.norm(between, axis=2)
        arms /= np.linalg.norm(arms, axis=2, keepdims=True)
        donates = np.einsum("dhk,dak->dah", arms, between).max(axis=2) > distance * np.cos(np.radians(ANGLE))
        near[:, frame] = distance[pairs] < DISTANCE
        bonded[:, frame] = near[:, frame] & (donates | donates.T)[pairs]

    lags = np.arange(run.n_frames // 2)
    sums = np.zeros((2, len(lags)))
    for some in spans(len(bonded), 1000):
        spectra = np.fft.rfft([bonded[some], near[some] & ~bonded[some]], 2 * run.n_frames)
        sums += np.fft.irfft((spectra[0].conj() * spectra).sum(axis=1))[:, lags]
    intact, broken = np.round(sums) / (run.n_frames - lags) / (bonded.sum() / run.n_frames)
    # In a small box, any two molecules meet again by chance.
    chance = bonded.mean()
    corrected = (intact - chance) / (1 - chance)
    time = np.round(lags * float(run.timestep), 4)
    legends = ("c(t), less chance meetings", "c(t)", "n(t)", "−dc/dt")
    header = xvg_header("Hydrogen-bond kinetics of SPC/E water", "Time (ps)", "C(t)", legends=legends)
    rows = Rows(time, corrected, intact, broken, -np.gradient(corrected, time), digits=6)
    write_xvg(folder / "hbond_kinetics.xvg", [header, rows])
    return ["hbond_kinetics.xvg"]
