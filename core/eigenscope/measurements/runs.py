"""Measuring one run, in one pass over its frames. A run depends on no other, so adding one reads no other."""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.options import Groups
from eigenscope.base.parallel import stream_chunks
from eigenscope.figures.description import Axis
from eigenscope.formats.frames import Frames
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import StudyOptions
from eigenscope.measurements.geometry import Shape, Weighted, dihedrals, distance, shape_of
from eigenscope.measurements.options import MeasureOptions
from eigenscope.measurements.sites import dihedral_atoms, distance_sites
from eigenscope.modes.loading.atoms.faults import FrameChecker, pack_faults
from eigenscope.modes.loading.atoms.groups import (
    analysed_group,
    load_groups,
    load_saved_atoms,
    load_structure,
    named_group,
    plan_for,
    positions_of,
)
from eigenscope.modes.loading.files.choices import choose_frames
from eigenscope.modes.loading.files.stages import load_trajectory
from eigenscope.modes.options.inputs import AtomOptions, FileOptions, FrameOptions
from eigenscope.modes.reporting.atom_axis import residue_axis
from eigenscope.molecules.masses import masses_of
from eigenscope.molecules.structure import Structure
from eigenscope.molecules.superposition import superimpose

RUN_INPUTS: Groups = (FileOptions, StudyOptions, AtomOptions, MeasureOptions, FrameOptions)

_FEWEST_FITTED = 3  # atoms; fewer fix no orientation


@dataclass(frozen=True, eq=False, kw_only=True)
class Measured:
    """Lengths are in nm, times in ps and angles in degrees. Atoms count by their masses."""

    times: Floats
    rmsd: Floats  # from the run's structure
    gyration: Floats  # (frames, 4): the radius, and those about x, y and z
    distances: dict[str, Floats]
    dihedrals: dict[str, Floats]
    atoms: Structure  # the measured group
    masses: Floats
    variances: Floats  # of each of its atoms, about the average
    group: str
    fit_group: str
    temperature: float | None
    findings: tuple[Finding, ...]

    def rmsf(self, *, by_residue: bool) -> tuple[Axis, Floats, Floats]:
        """The axis, x, and the RMSF."""
        if not by_residue:
            return (
                Axis("Atom", whole_numbers=True),
                self.atoms.serials.astype(np.float64),
                np.sqrt(self.variances),
            )
        starts = self.atoms.residue_starts
        weights = np.where(np.add.reduceat(self.masses, starts)[self.atoms.residue_index] > 0, self.masses, 1)
        rmsf = np.sqrt(np.add.reduceat(weights * self.variances, starts) / np.add.reduceat(weights, starts))
        along = residue_axis(self.atoms, starts, evenly=False)
        # Named as by gmx rmsf, so that the files of both can be in one study.
        return along.axis if along.axis.tick_names else replace(along.axis, name="Residue"), along.x, rmsf


class _Reader:
    """Reads, repaired together, every atom that a measurement needs."""

    def __init__(self, context: Context, others: list[Integers]) -> None:
        match = analysed_group(context)
        self.context, self.group = context, match.group
        self.fit_group = named_group(context, AtomOptions.fit_group) or self.group
        if len(self.fit_group.atoms) < _FEWEST_FITTED:
            text = f"A fit needs {_FEWEST_FITTED} atoms, and {self.fit_group.name} has fewer (-fitgroup)."
            raise InputError(text, option=AtomOptions.fit_group)
        self.atoms = np.unique(np.concatenate([self.group.atoms, self.fit_group.atoms, *others]))
        self.plan, self.reference = plan_for(context, self.atoms), positions_of(context, self.atoms)
        self.checker = FrameChecker(load_saved_atoms(context), self.plan)
        self.findings = [*self.checker.saved.findings, *match.findings, *self.checker.structure_findings()]

    def weighted(self, atoms: Integers) -> Weighted:
        source = self.context.settings[AtomOptions].masses or "auto"
        try:
            masses = masses_of(load_structure(self.context), source, atoms) if len(atoms) > 1 else np.ones(1)
        except InputError:
            masses = np.zeros(len(atoms))
        if not masses.any():
            text = "The masses of some atoms are not known, so all count alike. A tpr (-s) has them."
            self.findings.append(Finding(text, "note", FileOptions.structure))
            masses += 1
        return Weighted(np.searchsorted(self.atoms, atoms), masses / masses.sum())


def measure_run(context: Context) -> Measured:
    """`context` has one run alone, as `run_context` makes it."""
    # How the RMSF is shown is no reason to read the run again.
    return context.changed({MeasureOptions.by_residue: False}).remember("measured", RUN_INPUTS, _measure)


def fitted_frame(context: Context, time: float) -> tuple[Structure, Frames, Floats]:
    """The measured group, its frame nearest to `time` as fitted, and its positions in the structure."""
    reader, trajectory = _Reader(context, []), load_trajectory(context)
    nearest = np.array([np.abs(trajectory.times - time).argmin()])
    (frame,) = islice(trajectory.read(nearest, reader.plan.atoms, context.progress), 1)
    whole = reader.plan.repair(frame.positions, frame.boxes).positions
    fitted, shown = reader.weighted(reader.fit_group.atoms), reader.weighted(reader.group.atoms).atoms
    moved = superimpose(
        whole[:, fitted.atoms], reader.reference[fitted.atoms], weights=fitted.shares, carried=whole[:, shown]
    )
    atoms = load_structure(context).subset(reader.group.atoms)
    return atoms, Frames(frame.times, moved, frame.boxes), reader.reference[shown]


def _measure(context: Context) -> Measured:
    trajectory, structure = load_trajectory(context), load_structure(context)
    options = context.settings[MeasureOptions]
    ends, quartets = (
        distance_sites(options, structure, load_groups(context)),
        dihedral_atoms(options, structure),
    )
    corners = np.array(list(quartets.values()), dtype=np.int64).reshape(-1, 4)
    reader = _Reader(context, [corners.ravel(), *(site for pair in ends.values() for site in pair)])
    fitted, measured = reader.weighted(reader.fit_group.atoms), reader.weighted(reader.group.atoms)
    pairs = [(reader.weighted(first), reader.weighted(second)) for first, second in ends.values()]
    corners = np.searchsorted(reader.atoms, corners)

    def of_chunk(chunk: Frames) -> tuple[Floats, Floats, Integers]:
        repair = reader.plan.repair(chunk.positions, chunk.boxes)
        whole = np.ascontiguousarray(repair.positions)
        shape = shape_of(whole, reader.reference, fitted, measured)
        columns = (
            shape.rmsd,
            shape.gyration,
            *(distance(whole, *pair) for pair in pairs),
            dihedrals(whole, corners),
        )
        return np.column_stack(columns), shape.sums, pack_faults(repair)

    chosen = choose_frames(trajectory.times, context.settings[FrameOptions], trajectory.path.name)
    rows, faults, sums = [], [], np.zeros((len(measured.atoms), 4))
    for own, part, found in stream_chunks(
        of_chunk, trajectory.read(chosen, reader.plan.atoms, context.progress)
    ):
        rows.append(own)
        faults.append(found)
        sums += part
    rmsd, *columns = np.ascontiguousarray(np.concatenate(rows).T)
    of_frames = reader.checker.frame_findings(trajectory, np.concatenate(faults))
    return Measured(
        times=trajectory.times[chosen],
        rmsd=rmsd,
        gyration=np.column_stack(columns[:4]),
        distances=dict(zip(ends, columns[4:], strict=False)),
        dihedrals=dict(zip(quartets, columns[4 + len(ends) :], strict=True)),
        atoms=structure.subset(reader.group.atoms),
        masses=measured.shares,
        variances=Shape.fluctuations(sums, len(chosen)),
        group=reader.group.name,
        fit_group=reader.fit_group.name,
        temperature=structure.temperature,
        findings=tuple(dict.fromkeys((*trajectory.findings, *reader.findings, *of_frames))),
    )
