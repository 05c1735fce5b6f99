"""esp: the particle list of ESPResSo. It holds one frame, and is only written."""

from collections.abc import Iterator

from eigenscope.base.errors import InputError
from eigenscope.formats.frames import TimedFrames
from eigenscope.formats.structures.frame_text import one_line
from eigenscope.molecules.structure import Structure


def esp_text(structure: Structure, frames: TimedFrames, title: str) -> Iterator[str]:
    for index, (_, positions, box) in enumerate(frames):
        if index:
            raise InputError("An esp file holds one frame only. Write a .pdb or .xtc file.")
        yield f"# {one_line(title)}\n"
        yield f"{{variable {{box_l {box[0, 0]:f} {box[1, 1]:f} {box[2, 2]:f}}}}}\n"
        yield "{particles {id pos type q}\n"
        for atom, (x, y, z) in enumerate(positions):
            yield f"\t{{{atom} {x:f} {y:f} {z:f} 0 0}}\n"
        yield "}\n"
