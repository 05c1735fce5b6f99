"""The files that show a molecule's motion: a GIF, a PyMOL script, and a pdb with it as the B-factors."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from eigenscope.base.arrays import Floats
from eigenscope.base.files import write_ascii
from eigenscope.base.progress import Progress
from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Figure, Molecule
from eigenscope.figures.print_style import PrintStyle
from eigenscope.figures.printing import save_animation
from eigenscope.formats.structures.pdb import b_factor_text
from eigenscope.framework.report import Export
from eigenscope.modes.reporting.molecule_scene import Model
from eigenscope.molecules.structure import unnamed_structure


def animation_export(figure: Figure, style: PrintStyle | None = None) -> Export:
    def write(path: Path, progress: Progress) -> None:
        save_animation(figure, path, style, progress)

    return Export("Save animation (GIF)…", "animation.gif", (".gif",), write, animation_export)


def b_factor_export(model: Model, positions: Floats, lengths: Floats, name: str) -> Export:
    def write(path: Path, _progress: Progress) -> None:
        write_ascii(path, [_pdb(model, positions, lengths, name)])

    return Export("Save motion as B-factors…", "motion.pdb", (".pdb",), write)


def pymol_export(model: Model, lengths: Floats, figure: Figure, style: PrintStyle | None = None) -> Export:
    def write(path: Path, _progress: Progress) -> None:
        from eigenscope.figures.pymol import pymol_script

        scene = figure.scene
        assert isinstance(scene, Molecule)
        pdb = _pdb(model, scene.frames[len(scene.frames) // 2].astype(float), lengths, "Distance moved")
        write_ascii(path, [pymol_script(scene, pdb, style.camera if style else Camera())])

    return Export("Save PyMOL script…", "mode.pml", (".pml",), write, partial(pymol_export, model, lengths))


def _pdb(model: Model, positions: Floats, lengths: Floats, name: str) -> str:
    structure = model.structure or unnamed_structure(positions, atom_name="CA" if model.backbone else "C")
    return b_factor_text(replace(structure, positions=positions), lengths, name)
