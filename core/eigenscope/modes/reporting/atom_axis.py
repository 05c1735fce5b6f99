"""Values along the molecule: one for each atom, or for each residue."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.findings import Finding
from eigenscope.figures.description import Axis, Rule
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.atoms.groups import load_atoms, optional_structure
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.options.analyses import AtomAxisOptions
from eigenscope.molecules.structure import Structure

_LONG_CHAIN = 20  # residues; a shorter peptide is better seen atom by atom
_MOST_MARKS = 30


@dataclass(frozen=True, eq=False)
class AtomAxis:
    axis: Axis
    x: Floats
    structure: Structure | None
    starts: Integers | None = None  # the first atom of each residue; None if the points are atoms

    @property
    def in_use(self) -> dict[str, str]:
        """For `Report.automatic`."""
        return {AtomAxisOptions.against: "Atoms" if self.starts is None else "Residues"}

    def chain_marks(self, *axes: Literal["x", "y"]) -> tuple[Rule, ...]:
        """A line between each chain and the next."""
        if self.structure is None:
            return ()
        labels = self.structure.chain_labels[slice(None) if self.starts is None else self.starts]
        ends = np.flatnonzero(labels[1:] != labels[:-1])
        if len(ends) > _MOST_MARKS:
            return ()
        return tuple(Rule(at, float(self.x[end : end + 2].mean())) for at in axes for end in ends)

    def mean(self, values: Floats) -> Floats:
        """`values` (vectors, atoms, …), averaged over the atoms of each point."""
        if self.starts is None:
            return values
        sizes = np.diff(self.starts, append=values.shape[1]).reshape(-1, *[1] * (values.ndim - 2))
        means: Floats = np.add.reduceat(values, self.starts, axis=1) / sizes
        return means

    def root_mean_square(self, values: Floats) -> Floats:
        return values if self.starts is None else np.sqrt(self.mean(values**2))

    def describe(self, point: int) -> str:
        """Like "atom 5 (CA of MET 1)" or "MET 1"."""
        if self.structure is None:
            return f"atom {point + 1}"
        atom = point if self.starts is None else self.starts[point]
        residue = self.structure.describe_residue(atom)
        if self.starts is None:
            return f"atom {point + 1} ({self.structure.atom_names[atom]} of {residue})"
        return residue


@dataclass(frozen=True, eq=False, kw_only=True)
class Profiles:
    """Some curves along the molecule for each chosen vector."""

    along: AtomAxis
    numbers: tuple[int, ...]
    values: Floats  # (vectors, curves, points)
    findings: tuple[Finding, ...] = ()


def load_atom_axis(context: Context, *, evenly: bool = False) -> AtomAxis:
    """The axis that -against asks for. A map needs its points `evenly` spaced."""
    against = context.settings[AtomAxisOptions].against
    structure = load_atoms(context).structure if against == "residue" else optional_structure(context)
    count = leading_vectors(context).atom_count
    if structure is not None and against != "atom":
        starts = structure.residue_starts
        if against == "residue" or len(starts) >= min(_LONG_CHAIN, count):
            return residue_axis(structure, starts, evenly)
    return AtomAxis(Axis("Atom number", whole_numbers=True), np.arange(1.0, count + 1), structure)


def residue_axis(structure: Structure, starts: Integers, evenly: bool) -> AtomAxis:
    """The file's numbers, if they can be an axis. Else residues are counted, and the ticks name them."""
    numbers, codes = structure.residue_numbers[starts], structure.insertion_codes[starts]
    steps, chains = np.diff(numbers), structure.chain_labels[starts].tolist()
    if len(set(chains)) == 1:
        chains = [""] * len(chains)
    names = tuple(
        f"{chain}:{number}{code}" if chain else f"{number}{code}"
        for chain, number, code in zip(chains, numbers.tolist(), codes.tolist(), strict=True)
    )
    if np.all(steps == 1 if evenly else steps > 0) and not any(chains) and not any(codes):
        return AtomAxis(
            Axis("Residue number", whole_numbers=True), numbers.astype(np.float64), structure, starts
        )
    axis = Axis("Residue, in order", whole_numbers=True, tick_names=names)
    return AtomAxis(axis, np.arange(1.0, len(starts) + 1), structure, starts)
