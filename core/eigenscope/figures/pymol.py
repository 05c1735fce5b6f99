"""A swinging molecule as a PyMOL script that needs no other file, for a ray-traced picture or a film."""

import math
import textwrap
from collections.abc import Iterable

import numpy as np

from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Molecule
from eigenscope.figures.drawing.molecule import molecule_scale
from eigenscope.figures.rendering.raster import packed
from eigenscope.figures.rendering.renderer import ARROW_RGB, Renderer
from eigenscope.figures.rendering.view import arrow_atoms, first_frame, stick_atoms, stick_bonds

_ANGSTROMS = 10
_STATES = 31
_WIDTH, _HEIGHT, _FIELD_OF_VIEW = 800, 600, 20  # pixels, and PyMOL's usual degrees

# Atoms are known by `rank`, their place in the file, since PyMOL sorts them.
_SCRIPT = """\
# A mode from Eigenscope. Open it with: pymol FILE.pml
# For a picture, type: png mode.png, 2400, 1800, dpi=300, ray=1
# To see it move, type: mplay
# The B-factors are the distances moved, in angstroms.
python
from pymol import cgo, cmd

ARROW_SCALE = {arrow_scale:g}  # 1 is the whole swing
ARROW_RADIUS = {arrow_radius:.3g}
ARROW_COLOUR = {arrow_colour}
STATES = {states}

{data}

cmd.delete("mode or mode_arrows")
cmd.read_pdbstr("".join(PDB), "mode")
middle = {{}}
cmd.iterate_state(1, "mode", "middle[rank] = (x, y, z)", space={{"middle": middle}})
for state in range(1, STATES + 1):
    share = (state - 1.0) / (STATES - 1) - 0.5
    moved = [[x + share * d for x, d in zip(middle[atom], SWING[atom])] for atom in range(len(SWING))]
    if state > 1:
        cmd.create("mode", "mode", 1, state)
    cmd.alter_state(state, "mode", "x, y, z = moved[rank]", space={{"moved": moved}})
    shapes = []
    for atom in ARROWS:
        length = ARROW_SCALE * sum(d * d for d in SWING[atom]) ** 0.5
        radius = min(ARROW_RADIUS, 0.08 * length)
        tail, neck, tip = (
            [x + along * ARROW_SCALE * d for x, d in zip(moved[atom], SWING[atom])]
            for along in (0, 1 - 7.5 * radius / length, 1)
        )
        shapes += [cgo.CYLINDER] + tail + neck + [radius] + 2 * ARROW_COLOUR
        shapes += [cgo.CONE] + neck + tip + [2.7 * radius, 0] + 2 * ARROW_COLOUR + [1, 0]
    if shapes:
        cmd.load_cgo(shapes, "mode_arrows", state)

space = {{"KINDS": KINDS, "COLOURS": COLOURS}}
cmd.alter("mode", "ss = KINDS[rank]; color = 0x40000000 + COLOURS[rank]", space=space)
cmd.select_list("mode_sticks", "mode", STICKS, mode="rank")
cmd.select_list("mode_guides", "mode", GUIDES, mode="rank")
# An average structure is distorted, so PyMOL would guess wrong bonds.
indices = {{}}
cmd.iterate("mode", "indices[rank] = index", space={{"indices": indices}})
cmd.unbond("mode_sticks", "mode_sticks")
for one, other in BONDS:
    cmd.add_bond("mode", indices[one], indices[other])
cmd.hide("everything", "mode")
cmd.show("cartoon", "byres mode_guides")
cmd.show("sticks", "mode_sticks")
cmd.show("nb_spheres", "mode_sticks")
if not cmd.count_atoms("(byres mode_guides) and name O+O3'"):
    # Without a whole backbone, PyMOL draws ribbons only for a bare trace, and only when told to.
    cmd.remove("(byres mode_guides) and not mode_guides")
    cmd.set("cartoon_trace_atoms", 1, "mode")
    cmd.set("trace_atoms_mode", 3, "mode")  # it breaks between segments, whatever the numbering
    cmd.alter("mode_guides", "segi = str(pieces[rank])", space={{"pieces": dict(zip(GUIDES, PIECES))}})
    for shape, kind in (("loop", "L"), ("oval", "H"), ("arrow", "S")):
        cmd.cartoon(shape, "mode and ss " + kind)
cmd.delete("mode_sticks or mode_guides")
for name, value in dict(cartoon_gap_cutoff=0, cartoon_nucleic_acid_mode=1, cartoon_ring_mode=3).items():
    cmd.set(name, value, "mode")
cmd.set("stick_radius", {stick_radius:.2f}, "mode")
cmd.bg_color("white")
for name, value in dict(orthoscopic=1, ray_shadows=0, ambient=0.35, ray_opaque_background=1).items():
    cmd.set(name, value)
cmd.mset("1 -%d -2" % STATES)
cmd.frame({state})
cmd.rebuild()
cmd.viewport({width}, {height})
cmd.set_view({view})
python end
"""


def pymol_script(molecule: Molecule, pdb: str, camera: Camera) -> str:
    """`pdb` is the text of the molecule's atoms in the middle of their swing."""
    rgb = 255 * molecule_scale(molecule).rgb(molecule.values)
    renderer, backbone, frames = Renderer(molecule, rgb), molecule.backbone, molecule.frames
    kinds, sticks = np.full(len(rgb), "L"), stick_atoms(molecule)
    if backbone:
        kinds[backbone.atoms] = np.array(list("LHSL"))[backbone.kinds]
    data = {
        "SWING": (_ANGSTROMS * (frames[-1] - frames[0]).astype(np.float64)).round(3),
        "ARROWS": arrow_atoms(molecule),
        "STICKS": sticks,
        "GUIDES": backbone.atoms if backbone else sticks[:0],
        "PIECES": backbone.pieces + 1 if backbone else sticks[:0],
        "BONDS": stick_bonds(molecule),
        "KINDS": kinds,
        "COLOURS": packed(rgb[:, ::-1]),
    }
    lines = ["PDB = [", *(f"{line!a}," for line in pdb.splitlines(keepends=True)), "]"]
    for name, values in data.items():
        lines += textwrap.wrap(f"{name} = {values.tolist()}", 100)
    view = renderer.view(camera, _WIDTH, _HEIGHT)
    distance = _ANGSTROMS * _HEIGHT / view.scale / (2 * math.tan(math.radians(_FIELD_OF_VIEW / 2)))
    reach = _ANGSTROMS * view.depth
    where = (0, 0, -distance, *_ANGSTROMS * view.centre, distance - reach, distance + reach, _FIELD_OF_VIEW)
    return _SCRIPT.format(
        arrow_scale=molecule.arrow_scale,
        arrow_radius=_ANGSTROMS * renderer.arrow_radius,
        arrow_colour=_rounded(np.divide(ARROW_RGB, 255)),
        states=_STATES,
        data="\n".join(lines),
        stick_radius=_ANGSTROMS * renderer.stick_radius,
        state=1 + round(first_frame(molecule) * (_STATES - 1) / (len(frames) - 1)),
        width=_WIDTH,
        height=_HEIGHT,
        view=_rounded((*view.rotation.T.ravel(), *where)),
    )


def _rounded(values: Iterable[float]) -> list[float]:
    return [round(float(value), 5) for value in values]
