"""The heavy atoms of an α-helical peptide, built from its sequence with ideal geometry."""

from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats

PHI, PSI, OMEGA = -57.0, -47.0, 180.0


class Placement(NamedTuple):
    """An atom bonded to the last of three earlier atoms, in Å and degrees."""

    name: str
    after: str
    bond: float
    angle: float
    dihedral: float


_BETA = Placement("CB", "N C CA", 1.53, 110.5, 122.7)
_GAMMA = Placement("CG", "N CA CB", 1.52, 114, 180)
_DELTA = Placement("CD", "CA CB CG", 1.52, 112, 180)
_RING = (
    Placement("CD1", "CA CB CG", 1.39, 120, 80),
    Placement("CD2", "CA CB CG", 1.39, 120, -100),
    Placement("CE1", "CB CG CD1", 1.39, 120, 180),
    Placement("CE2", "CB CG CD2", 1.39, 120, 180),
    Placement("CZ", "CG CD1 CE1", 1.39, 120, 0),
)
SIDE_CHAINS = {
    "ALA": (),
    "SER": (Placement("OG", "N CA CB", 1.42, 111, -60),),
    "PHE": (_GAMMA, *_RING),
    "TYR": (_GAMMA, *_RING, Placement("OH", "CD1 CE1 CZ", 1.38, 120, 180)),
    "LEU": (_GAMMA, Placement("CD1", "CA CB CG", 1.52, 111, 60), _DELTA._replace(name="CD2")),
    "GLU": (
        _GAMMA,
        _DELTA,
        Placement("OE1", "CB CG CD", 1.25, 118, 0),
        Placement("OE2", "CB CG CD", 1.25, 118, 180),
    ),
    "LYS": (
        _GAMMA,
        _DELTA,
        Placement("CE", "CB CG CD", 1.52, 112, 180),
        Placement("NZ", "CG CD CE", 1.49, 112, 180),
    ),
}


def place(first: Floats, second: Floats, third: Floats, bond: float, angle: float, dihedral: float) -> Floats:
    """The fourth atom of a chain, from its internal coordinates."""
    along = (third - second) / np.linalg.norm(third - second)
    normal = np.cross(second - first, along)
    normal /= np.linalg.norm(normal)
    bend, twist = np.radians([angle, dihedral])
    sideways = np.cos(twist) * np.cross(normal, along) + np.sin(twist) * normal
    return np.asarray(third + bond * (np.sin(bend) * sideways - np.cos(bend) * along))


def build_helix(sequence: tuple[str, ...]) -> list[dict[str, Floats]]:
    """For each residue, the positions of its atoms by name, in Å."""
    n, ca, c = np.array([[0, 0, 0], [1.458, 0, 0], [2.009, 1.422, 0]])
    residues = []
    for residue in sequence:
        atoms = {"N": n, "CA": ca, "C": c, "O": place(n, ca, c, 1.231, 120.5, PSI + 180)}
        for name, after, bond, angle, dihedral in (_BETA, *SIDE_CHAINS[residue]):
            first, second, third = (atoms[earlier] for earlier in after.split())
            atoms[name] = place(first, second, third, bond, angle, dihedral)
        residues.append(atoms)
        n = place(n, ca, c, 1.329, 116.2, PSI)
        ca = place(ca, c, n, 1.458, 121.7, OMEGA)
        c = place(c, n, ca, 1.525, 111.2, PHI)
    return residues


def helix_pdb(sequence: tuple[str, ...], title: str) -> str:
    lines = [f"TITLE     {title}"]
    for number, (residue, atoms) in enumerate(zip(sequence, build_helix(sequence), strict=True), 1):
        for name, (x, y, z) in atoms.items():
            lines.append(f"ATOM  {len(lines):5}  {name:<3} {residue} A{number:4}    {x:8.3f}{y:8.3f}{z:8.3f}")
    return "\n".join([*lines, "END", ""])
