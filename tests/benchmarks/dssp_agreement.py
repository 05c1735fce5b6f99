"""How the cartoon's secondary structure agrees with mdtraj's DSSP: python dssp_agreement.py PDB..."""

import sys

import mdtraj
import numpy as np

from eigenscope.molecules.backbone import find_backbone
from eigenscope.molecules.structure import build_structure

CODES = "CHE"  # DSSP's three states, in the order of LOOP, HELIX and STRAND


def both_assignments(path):
    """DSSP's, from the whole backbone, and ours, from the C-alpha atoms alone."""
    protein = mdtraj.load(path)[0]
    atoms = [protein.topology.atom(index) for index in protein.topology.select("protein and name CA")]
    structure = build_structure(
        ["CA"] * len(atoms),
        [atom.residue.name for atom in atoms],
        [atom.residue.resSeq for atom in atoms],
        protein.xyz[0, [atom.index for atom in atoms]],
        chains=[str(atom.residue.chain.index) for atom in atoms],
    )
    backbone, dssp = find_backbone(structure, structure.positions), mdtraj.compute_dssp(protein)[0]
    codes = [dssp[atoms[atom].residue.index] for atom in backbone.atoms]
    return np.array(
        [(CODES.index(code), kind) for code, kind in zip(codes, backbone.kinds, strict=True) if code != "NA"]
    )


if __name__ == "__main__":
    proteins = [both_assignments(path) for path in sys.argv[1:]]
    theirs, ours = np.vstack(proteins).T
    worst = min(np.mean(each[:, 0] == each[:, 1]) for each in proteins)
    print(f"{len(proteins)} proteins, {len(ours)} residues")
    print(f"{np.mean(theirs == ours):.1%} agree; {worst:.1%} in the worst protein")
    for kind, name in enumerate(("loop", "helix", "strand")):
        print(f"DSSP's {name} as loop, helix, strand:", *np.bincount(ours[theirs == kind], minlength=3))
