"""A small molecule whose modes and projections are known exactly, and the reports that the window shows."""

from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path

import numpy as np

from eigenscope.base.cache import Cache
from eigenscope.formats.frames import Frames
from eigenscope.formats.molecular_files import write_structure, write_trajectory
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.modes.eigenvectors import Eigenvectors, write_eigenvectors
from eigenscope.modes.tool import MODES
from eigenscope.molecules.structure import build_structure

PEPTIDE = Path(str(files("eigenscope_resources"))) / "examples" / "peptide"

ATOMS, FRAMES = 8, 200
MASSES = np.tile([14.007, 12.011], 4)
TIMES = 2.0 * np.arange(FRAMES)
VARIANCES = 0.02 * 0.75 ** np.arange(3 * ATOMS)
SQUARED_FREQUENCIES = np.concatenate([np.zeros(6), 100.0 * np.arange(1, 19)])
KT = 0.008314462618 * 298.15


def view(key, values, changes=None, *, tool=MODES, cache=None):
    """With the options where the window starts them, but for `values` and `changes`."""
    settings = Document.new(tool, values | (changes or {})).settings
    return tool.report(key, Context(settings, cache or Cache()))


def layers(figure, kind, panel=0):
    return [layer for layer in figure.panels[panel].layers if isinstance(layer, kind)]


def labelled(items, start):
    """The action or export whose label begins so."""
    (found,) = (item for item in items if item.label.startswith(start))
    return found


def headline(report, name):
    (found,) = (each for each in report.headlines if each.name == name)
    return found


@dataclass(frozen=True)
class Model:
    """Frames are the average plus `projections` along the orthonormal `basis`; nothing is fitted."""

    folder: Path
    average: np.ndarray
    basis: np.ndarray
    projections: np.ndarray  # uncorrelated, with mean 0 and `VARIANCES`

    @classmethod
    def seeded(cls, folder, seed=0):
        random = np.random.default_rng(seed)
        along = np.arange(ATOMS)
        average = 2 + np.column_stack([0.11 * along, 0.07 * (along % 2), 0.05 * (along // 2 % 2)])
        basis = np.linalg.qr(random.normal(size=(3 * ATOMS, 3 * ATOMS)))[0].reshape(-1, ATOMS, 3)
        noise = random.normal(size=(FRAMES, 3 * ATOMS))
        return cls(
            folder, average, basis, np.linalg.qr(noise - noise.mean(axis=0))[0] * np.sqrt(FRAMES * VARIANCES)
        )

    def with_(self, **changes):
        return replace(self, **changes)

    def moves(self, kind="covariance"):
        return self.basis if kind == "covariance" else self.basis / np.sqrt(MASSES)[:, None]

    def frames(self, kind="covariance"):
        return self.average + np.tensordot(self.projections, self.moves(kind), 1)

    def vector_file(self, kind="covariance", numbers=range(1, 25), name="eigenvec.trr", **changes):
        numbers = np.array(numbers)
        values = changes.pop("eigenvalues", SQUARED_FREQUENCIES if kind == "normal" else VARIANCES)[
            numbers - 1
        ]
        vectors = Eigenvectors(
            kind=kind,
            numbers=numbers,
            eigenvalues=values,
            vectors=(self.moves(kind) if kind == "normal" else self.basis)[numbers - 1],
            average=self.average,
            fit="mass" if kind == "normal" else "none",
            spectrum_numbers=numbers,
            spectrum=values,
        )
        write_eigenvectors(self.folder / name, replace(vectors, **changes))
        return self.folder / name

    def structure(self, residues=(11, 12, 13, 14)):
        return build_structure(["N", "CA"] * 4, ["GLY"] * ATOMS, np.repeat(residues, 2), self.average)

    def structure_file(self, **arguments):
        write_structure(self.folder / "conf.gro", self.structure(**arguments), title="model")
        return self.folder / "conf.gro"

    def trajectory_file(self, kind="covariance", name="run.trr", times=TIMES):
        chunk = Frames(times, self.frames(kind), np.zeros((len(times), 3, 3)))
        write_trajectory(self.folder / name, self.structure(), [chunk])
        return self.folder / name

    def alone(self, kind="covariance", **arguments):
        return {"files.vectors": self.vector_file(kind, **arguments)}

    def with_structure(self, kind="covariance", **arguments):
        return self.alone(kind, **arguments) | {"files.structure": self.structure_file()}

    def with_run(self, kind="covariance", **arguments):
        return self.with_structure(kind, **arguments) | {"files.trajectory": self.trajectory_file(kind)}

    def run_only(self):
        files = {"files.structure": self.structure_file(), "files.trajectory": self.trajectory_file()}
        return files | {"atoms.group": "System", "covariance.fit": False}
