"""Atoms as a scene: cartoon or sticks, their colours and their arrows."""

import math
from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.figures.description import Axis, Category, Molecule
from eigenscope.figures.rendering.view import best_orientation, drawn_atoms, round_down
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.atoms.groups import optional_structure
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.options.analyses import MoleculeOptions
from eigenscope.modes.options.inputs import PROJECTED_INPUTS
from eigenscope.molecules.backbone import NUCLEOTIDE, Backbone, find_backbone
from eigenscope.molecules.bonds import display_bonds
from eigenscope.molecules.chains import POLYMERS, residue_kinds
from eigenscope.molecules.structure import Structure

_FEWEST_RESIDUES = 16  # a shorter peptide has no fold for a cartoon to show, so its bonds say more
_FEWEST_NUCLEOTIDES = 6
_LONGEST_ARROW = 0.6  # of the radius of gyration
_LEAST_ROOM = 0.6  # nm for the longest arrow; with less, a small molecule's sticks would hide the arrows
# None is red, which the arrows are.
_CHAIN_COLOURS = ("#3d8fd1", "#f0c53f", "#2cb58f", "#b48ad8", "#8fd3f4", "#a9bd3c", "#e8a9cb", "#6d6fd4")
_OTHER = Category("Other", "#9aa1a9")
_STRUCTURES = (  # in the order of a backbone's kinds
    Category("Loop", "#c4cad1"),
    Category("Helix", "#3d8fd1"),
    Category("Strand", "#f0c53f"),
    Category("Nucleic acid", "#b48ad8"),
    Category("Other", "#2cb58f"),
)


@dataclass(frozen=True, eq=False)
class Model:
    """What a picture needs to know of some atoms, whatever their motion."""

    structure: Structure | None
    positions: Floats
    bonds: Integers
    backbone: Backbone | None

    @classmethod
    def of(cls, structure: Structure | None, positions: Floats) -> "Model":
        return cls(
            structure, positions, display_bonds(structure, positions), find_backbone(structure, positions)
        )

    def in_conformation(self, positions: Floats) -> "Model":
        """With the helices and strands of `positions`. It is still turned as before, for comparison."""
        return replace(self, backbone=find_backbone(self.structure, positions))

    def drawing(self, options: MoleculeOptions) -> str:
        if self.backbone is None:
            return "sticks"
        kinds = self.backbone.kinds
        is_long = len(kinds) >= _FEWEST_RESIDUES or np.sum(kinds == NUCLEOTIDE) >= _FEWEST_NUCLEOTIDES
        is_trace = self.backbone.hidden.sum() == len(kinds)
        return options.drawing or ("cartoon" if is_long or is_trace else "sticks")

    def scene(
        self,
        frames: Floats,
        lengths: Floats,
        name: str,
        options: MoleculeOptions,
        moves: Floats | None = None,
    ) -> Molecule:
        """`frames` (frames, atoms, 3), whose motion is the `lengths` of this `name`, and is along `moves`."""
        backbone = self.backbone if self.drawing(options) == "cartoon" else None
        scene = Molecule(frames.astype(np.float32), self.bonds, lengths, Axis(), backbone=backbone)
        drawn = drawn_atoms(scene)
        scene = replace(
            scene,
            scale=Axis(name, "nm", limits=(0.0, float(lengths[drawn].max()) or 1.0)),
            names=self._names(backbone),
            orientation=best_orientation(self.positions[drawn], None if moves is None else moves[drawn]),
        )
        if moves is not None and options.arrows:
            longest = float(np.linalg.norm(moves[drawn], axis=1).max())
            scale = options.arrow_scale or _arrow_scale(self.positions[drawn], longest)
            scene = replace(
                scene,
                arrows=moves,
                arrow_scale=scale,
                shortest_arrow=longest * (options.arrow_threshold / 100),
            )
        match options.colour:
            case "residue":
                return self._by_residue(scene)
            case "chain":
                return self._by_chain(scene)
            case "structure":
                return self._by_structure(scene)
        return scene

    def _residue_index(self) -> Integers:
        return np.arange(len(self.positions)) if self.structure is None else self.structure.residue_index

    def _in_polymer(self) -> Integers:
        """The atoms of proteins and nucleic acids; all if there are none."""
        everything = np.arange(len(self.positions))
        if self.structure is None:
            return everything
        inside = np.isin(residue_kinds(self.structure), POLYMERS)[self.structure.residue_index]
        return everything[inside] if inside.any() else everything

    def _names(self, backbone: Backbone | None) -> tuple[str, ...]:
        structure, atoms = self.structure, range(len(self.positions))
        if structure is None:
            return tuple(f"Atom {atom + 1}" for atom in atoms)
        residues = [structure.describe_residue(start) for start in structure.residue_starts.tolist()]
        hidden = backbone.hidden.tolist() if backbone else [False] * len(atoms)
        rows = zip(structure.residue_index.tolist(), structure.atom_names.tolist(), hidden, strict=True)
        return tuple(
            residues[index] if whole else f"{name} of {residues[index]}" for index, name, whole in rows
        )

    def _by_residue(self, scene: Molecule) -> Molecule:
        """A ligand's number would stretch the scale, so it gets none."""
        numbers = self._residue_index() + 1 if self.structure is None else self.structure.residue_numbers
        values, atoms = np.full(len(numbers), np.nan), self._in_polymer()
        values[atoms] = numbers[atoms]
        return replace(
            scene, values=values, scale=Axis("Residue" if self.structure else "Atom", whole_numbers=True)
        )

    def _by_chain(self, scene: Molecule) -> Molecule:
        labels = np.full(len(self.positions), "") if self.structure is None else self.structure.chain_labels
        atoms = self._in_polymer()
        names, places = np.unique(labels[atoms], return_inverse=True)
        chains = [
            Category(f"Chain {name}".strip(), _CHAIN_COLOURS[place % len(_CHAIN_COLOURS)])
            for place, name in enumerate(names.tolist())
        ]
        kinds = np.full(len(labels), len(chains))
        kinds[atoms] = places
        return _by_category(scene, kinds, (*chains, _OTHER))

    def _by_structure(self, scene: Molecule) -> Molecule:
        residues = self._residue_index()
        kinds = np.full(residues[-1] + 1, len(_STRUCTURES) - 1)
        if self.backbone:
            kinds[residues[self.backbone.atoms]] = self.backbone.kinds
        return _by_category(scene, kinds[residues], _STRUCTURES)


def load_model(context: Context) -> Model:
    """Of the vectors' average structure."""
    return context.remember(
        "model",
        PROJECTED_INPUTS,
        lambda each: Model.of(optional_structure(each), leading_vectors(each).average),
    )


def _by_category(scene: Molecule, kinds: Integers, categories: tuple[Category, ...]) -> Molecule:
    """Only the categories that are seen are kept for the key."""
    seen = np.unique(kinds[drawn_atoms(scene)])
    values = np.where(np.isin(kinds, seen), np.searchsorted(seen, kinds), np.nan)
    return replace(scene, values=values, scale=Axis(), categories=tuple(categories[kind] for kind in seen))


def _arrow_scale(points: Floats, longest: float) -> float:
    """A round factor with which the arrows neither outgrow the molecule nor are lost in it."""
    room = max(_LEAST_ROOM, _LONGEST_ARROW * math.sqrt(points.var(axis=0).sum()))
    return round_down(room / longest) if longest > 0 else 1.0
