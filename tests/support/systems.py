"""Small molecular systems, and independent readers for what is written about them."""

import re
from pathlib import Path

import numpy as np

import eigenscope_resources
from eigenscope.formats.frames import Frames
from eigenscope.formats.molecular_files import open_trajectory
from eigenscope.molecules.structure import build_structure
from support.commands import gmx

PEPTIDE = Path(eigenscope_resources.__file__).parent / "examples" / "peptide"
DODECAHEDRON = np.array([[3.0, 0, 0], [0, 3.0, 0], [1.5, 1.5, 2.12132]])


def structure_of(*residues):
    """A structure from residues like "ALA N CA C", with its atoms along a line."""
    rows = [
        (name, residue.split()[0], number)
        for number, residue in enumerate(residues, start=1)
        for name in residue.split()[1:]
    ]
    return build_structure(*zip(*rows, strict=True), 0.1 * np.outer(np.arange(len(rows)), [1, 0, 0]))


def backbone(residue_count):
    return structure_of(*["ALA N CA C"] * residue_count)


def random_frames(seed, frame_count, atom_count):
    rng = np.random.default_rng(seed)
    positions = rng.uniform(-2, 5, (frame_count, atom_count, 3))
    boxes = DODECAHEDRON * rng.uniform(0.9, 1.1, (frame_count, 1, 1))
    return Frames(10 + 0.25 * np.arange(frame_count), positions, boxes)


def read_all(path, frames=None, atoms=None):
    trajectory = open_trajectory(path)
    frames = range(len(trajectory.times)) if frames is None else frames
    chunks = list(trajectory.read(frames, range(trajectory.atom_count) if atoms is None else atoms))
    return Frames(*(np.concatenate([vars(chunk)[name] for chunk in chunks]) for name in vars(chunks[0])))


def read_with_gmx(path):
    """The frames that GROMACS finds in a file, through a double-precision trr and plain numpy."""
    if path.suffix == ".g96":  # trjconv crashes on any g96 that has atom names, its own too
        command = ("traj", "-s", path.name, "-nopbc", "-oxt")
    else:
        command = ("trjconv", "-novel", "-noforce", "-o")
    gmx(*command, "by-gmx.trr", "-f", path.name, cwd=path.parent, stdin="0\n")
    content, start, rows = (path.parent / "by-gmx.trr").read_bytes(), 0, []
    while start < len(content):
        sizes = np.frombuffer(content, ">i4", 10, start + 24).tolist()
        if sizes[7]:  # time, lambda, the box and the positions
            rows.append(np.frombuffer(content, ">f8", 11 + sizes[7] // 8, start + 76))
        start += 92 + sum(sizes)
    table = np.array(rows)
    return Frames(table[:, 0], table[:, 11:].reshape(len(table), -1, 3), table[:, 2:11].reshape(-1, 3, 3))


def groups_by_gmx(path):
    """The names and atoms (from 0) of the default groups of a structure file."""
    gmx("make_ndx", "-f", path.name, "-o", "by-gmx.ndx", cwd=path.parent, stdin="q\n")
    parts = re.findall(r"\[ (\S+) \]([^\[]*)", (path.parent / "by-gmx.ndx").read_text())
    return [(name, [int(number) - 1 for number in numbers.split()]) for name, numbers in parts]


def grompp(folder, structure, program="gmx", **parameters):
    """Makes topol.tpr from `structure` and topol.top."""
    settings = {"rcoulomb": 0.6, "rvdw": 0.6, "verlet-buffer-tolerance": -1, "rlist": 0.65} | parameters
    (folder / "grompp.mdp").write_text("".join(f"{key} = {value}\n" for key, value in settings.items()))
    gmx("grompp", "-c", structure, "-maxwarn", 9, cwd=folder, program=program)
    return folder / "topol.tpr"


def water_box(folder):
    """Writes water.gro and topol.top: about a hundred four-site waters in a triclinic box."""
    gmx("solvate", "-cs", "tip4p.gro", "-box", 1.5, 1.5, 1.5, "-o", "cube.gro", cwd=folder)
    box = ("-bt", "triclinic", "-box", 1.9, 1.9, 1.9, "-angles", 80, 85, 75)
    gmx("editconf", "-f", "cube.gro", *box, "-o", "water.gro", cwd=folder)
    count = int((folder / "water.gro").read_text().splitlines()[1]) // 4
    includes = '#include "amber99.ff/forcefield.itp"\n#include "amber99.ff/tip4p.itp"\n'
    (folder / "topol.top").write_text(f"{includes}[ system ]\nwater\n[ molecules ]\nSOL {count}\n")


def mutations(content, seed, count):
    """Copies of `content` that are cut, lose or repeat a stretch, or have bytes or integers replaced."""
    rng = np.random.default_rng(seed)
    extremes = [b"\x7f\xff\xff\xff", b"\xff\xff\xff\x7f", b"\xff\xff\xff\xff", b"\x80\0\0\0", b"\0\0\0\0"]
    for _ in range(count):
        changed = bytearray(content)
        for _ in range(rng.integers(1, 4)):
            reach = len(changed) if rng.random() < 0.5 else min(len(changed), 400)  # headers matter most
            place, length = int(rng.integers(reach + 1)), int(rng.integers(1, 60))
            match rng.integers(6):
                case 0:
                    del changed[place:]
                case 1:
                    del changed[place : place + length]
                case 2:
                    changed[place:place] = changed[place : place + length]
                case 3:
                    changed[place : place + 1] = rng.bytes(1)
                case 4:
                    changed[place : place + 1] = bytes([rng.choice(list(b"0123456789.-e \n"))])
                case 5:
                    changed[place // 4 * 4 : place // 4 * 4 + 4] = extremes[rng.integers(len(extremes))]
        yield bytes(changed)
