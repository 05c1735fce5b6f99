"""Where the molecules of a complex touch each other, in whichever periodic image that is."""

from itertools import product
from typing import NamedTuple

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.molecules.periodic import box_normals, nearest_image

PAIRS = 16  # of atoms, spread over an interface: one pair alone might be of two loose ends
_REACH = 1.0  # nm; crosses an interface even between C-alpha atoms
_MOST_ATOMS = 800  # of a molecule that are looked at
_AS_GIVEN = 4  # times more touching atoms, before another image is believed. Crystals touch all round.


class Contact(NamedTuple):
    placed: int  # the molecule that stays
    joining: int  # the one that is brought to it
    pairs: Integers  # (PAIRS, 2): an atom of each
    gap: float  # nm; the length of the pairs' mean vector
    rank: tuple[int, float]  # the touching atoms, and minus the least distance


def find_contacts(molecules: list[Integers], positions: Floats, box: Floats) -> list[Contact]:
    """The largest contacts that join all `molecules`, which must be whole, outwards from the first."""
    samples = [atoms[:: -(-len(atoms) // _MOST_ATOMS)] for atoms in molecules]
    periodic = box_normals(box[None])[0].any(axis=1)
    images = np.array(list(product(*[(0, -1, 1) if each else (0,) for each in periodic]))) @ box
    shapes = [positions[atoms] for atoms in samples]
    centres = np.array([shape.mean(axis=0) for shape in shapes])
    lows, highs = (np.array([extreme(shape, axis=0) for shape in shapes]) for extreme in (np.min, np.max))

    def contact(placed: int, joining: int, shift: Floats, reach: float = _REACH) -> Contact | None:
        pairs, lengths = _near_pairs(shapes[placed], shapes[joining] + shift, reach)
        if not len(pairs):
            return None
        chosen = pairs[np.linspace(0, len(pairs) - 1, PAIRS).astype(np.int64)]
        steps = shapes[joining][chosen[:, 1]] + shift - shapes[placed][chosen[:, 0]]
        atoms = np.column_stack([samples[placed][chosen[:, 0]], samples[joining][chosen[:, 1]]])
        touching = np.count_nonzero(lengths < _REACH) * (1 if shift.any() else _AS_GIVEN)
        gap = float(np.linalg.norm(steps.mean(axis=0)))
        return Contact(placed, joining, atoms, gap, (int(touching), -float(lengths.min())))

    def shifts(placed: int, joining: int) -> Floats:
        step = centres[joining] - centres[placed]
        found: Floats = np.round(nearest_image(step[None], box) - step + images, 9)
        return found

    tree: list[Contact] = []
    waiting, newest = set(range(1, len(molecules))), 0
    candidates: list[Contact | None] = []
    while waiting:
        for other in sorted(waiting):
            moves = shifts(newest, other)
            overlap = (lows[other] + moves < highs[newest] + _REACH) & (
                highs[other] + moves > lows[newest] - _REACH
            )
            candidates += [contact(newest, other, move) for move in moves[overlap.all(axis=1)]]
        if not any(candidates):  # nothing else touches: take the nearest image of the next molecule
            other = min(waiting)
            candidates = [contact(0, other, move, np.inf) for move in shifts(0, other)]
        tree.append(max(filter(None, candidates), key=lambda each: each.rank))
        waiting.remove(newest := tree[-1].joining)
        candidates = [each for each in candidates if each and each.joining in waiting]
    return tree


def _near_pairs(first: Floats, second: Floats, reach: float) -> tuple[Integers, Floats]:
    """Atoms of `second` with their nearest in `first`, and the distances. With no `reach`, the closest."""
    ones, others = (
        np.flatnonzero(((own > other.min(axis=0) - reach) & (own < other.max(axis=0) + reach)).all(axis=1))
        for own, other in ((first, second), (second, first))
    )
    if not (len(ones) and len(others)):
        return np.empty((0, 2), dtype=np.int64), np.empty(0)
    nearest = np.argmin(np.sum(first[ones] ** 2, axis=1) - 2 * second[others] @ first[ones].T, axis=1)
    lengths = np.linalg.norm(second[others] - first[ones[nearest]], axis=1)
    near = lengths < min(reach, lengths.min() + _REACH)
    return np.column_stack([ones[nearest], others])[near], lengths[near]
