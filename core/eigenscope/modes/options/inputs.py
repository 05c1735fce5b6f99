"""The options that say which eigenvectors, atoms and frames an analysis works on."""

from pathlib import Path
from typing import Literal

from eigenscope.base.list_specs import Numbers
from eigenscope.base.options import Groups, Option, Options, option
from eigenscope.base.specs import Choice, File, Files, Integer, Real, Switch, Text
from eigenscope.base.traits import Trait
from eigenscope.base.units import PICOSECONDS
from eigenscope.framework.study import StudyOptions
from eigenscope.molecules.masses import MassSource

_RARER = (".ncdf", ".mdcrd", ".lammpstrj", ".xyz", ".h5md")
TRAJECTORY_SUFFIXES = (".xtc", ".trr", ".cpt", ".gro", ".g96", ".pdb", ".tng", ".dcd", ".nc", *_RARER)
STRUCTURE_SUFFIXES = (".tpr", ".gro", ".g96", ".pdb", ".brk", ".ent", ".cif", ".psf", ".prmtop", ".parm7")
KIND_NAMES = {"covariance": "Covariance", "weighted": "Mass-weighted covariance", "normal": "Normal modes"}
RIGID_MODES = 6  # three translations and three rotations
Kind = Literal["covariance", "weighted", "normal"]
TIME_UNITS = {"fs": "fs", "ps": "ps", "ns": "ns", "us": "µs", "ms": "ms", "s": "s"}  # as typed -> as shown


def _file(flag: str, label: str, sentence: str, usual_name: str, *suffixes: str) -> File:
    return File(flag, label, sentence, usual_name=usual_name, suffixes=suffixes)


def several_files(flag: str, label: str, sentence: str, usual_name: str, *suffixes: str) -> Files:
    return Files(flag, label, sentence, usual_name=usual_name, suffixes=suffixes, automatic="none")


class FileOptions(Options, key="files", title="Files"):
    vectors: Option[Path | None] = option(
        None,
        _file(
            "-v",
            "Eigenvectors",
            "Eigenvectors from a covariance or normal-mode analysis.",
            "eigenvec.trr",
            ".trr",
        ),
        only_for=Trait.VECTOR_FILE,
    )
    eigenvalues: Option[Path | None] = option(
        None,
        _file(
            "-eig",
            "Eigenvalues",
            "Eigenvalues to use in place of those in the vector file.",
            "eigenval.xvg",
            ".xvg",
        ),
        only_for=Trait.VECTOR_FILE,
    )
    structure: Option[tuple[Path, ...] | None] = option(
        None,
        several_files(
            "-s",
            "Structure",
            "The atoms, and the reference for the fit: one file for all runs, or one for each system or run.",
            "topol.tpr",
            *STRUCTURE_SUFFIXES,
        ),
        words=("topology", "tpr"),
    )
    trajectory: Option[tuple[Path, ...] | None] = option(
        None,
        several_files(
            "-f",
            "Trajectory",
            "The frames of one run, its parts, or several runs, with their atoms in the structure's order.",
            "traj.xtc",
            *TRAJECTORY_SUFFIXES,
        ),
    )
    index: Option[Path | None] = option(
        None,
        _file("-n", "Index file", "Atom groups to use in place of the default ones.", "index.ndx", ".ndx"),
        only_for=Trait.STRUCTURE,
    )


class SecondRunOptions(Options, key="second", title="Second run"):
    vectors: Option[Path | None] = option(
        None,
        _file("-v2", "Eigenvectors", "Eigenvectors to compare with.", "eigenvec2.trr", ".trr"),
    )
    eigenvalues: Option[Path | None] = option(
        None,
        _file(
            "-eig2",
            "Eigenvalues",
            "Eigenvalues to use in place of those in their vector file.",
            "eigenval2.xvg",
            ".xvg",
        ),
        only_for=Trait.SECOND_RUN,
    )
    trajectory: Option[tuple[Path, ...] | None] = option(
        None,
        several_files(
            "-f2",
            "Trajectory",
            "A run to compare with, fitted alike; its eigenvectors are computed unless they are given.",
            "traj2.xtc",
            *TRAJECTORY_SUFFIXES,
        ),
    )
    structure: Option[Path | None] = option(
        None,
        _file(
            "-s2",
            "Structure",
            "That of the second run, if it is another system; its atoms are paired with the first's.",
            "topol2.tpr",
            *STRUCTURE_SUFFIXES,
        ),
        only_for=Trait.SECOND_RUN,
    )


class AtomOptions(Options, key="atoms", title="Atoms"):
    fit_group: Option[str | None] = option(
        None,
        Text(
            "-fitgroup",
            "Fit on",
            "The atoms on which frames are superimposed: a group's name or number, or an mdtraj selection.",
            automatic="auto",
        ),
        only_for=Trait.FRAMES,
        words=("align", "superpose"),
    )
    group: Option[str | None] = option(
        None,
        Text(
            "-group",
            "Analyse",
            "The atoms of the eigenvectors: a group's name or number, or an mdtraj selection.",
            automatic="auto",
        ),
        only_for=Trait.STRUCTURE,
        words=("backbone", "C-alpha"),
    )
    masses: Option[MassSource | None] = option(
        None,
        Choice(
            "-masses",
            "Masses",
            "Auto is a topology's, else the elements'; gmx's guesses suit vectors it made without a tpr.",
            choices={"elements": "From the elements", "gmx": "As gmx guesses"},
            automatic="auto",
        ),
        rare=True,
    )
    whole: Option[bool] = option(
        True,
        Switch(
            "-pbc",
            "Make whole",
            "Join molecules that the periodic box has split, and keep a complex together.",
        ),
        only_for=Trait.FRAMES,
        rare=True,
        words=("PBC", "broken"),
    )


class KindOptions(Options, key="kind", title="Kind of eigenvectors"):
    kind: Option[Kind | None] = option(
        None,
        Choice(
            "-kind",
            "Kind",
            "What the vector file holds, should it be recognised wrongly.",
            choices=KIND_NAMES,
            automatic="auto",
        ),
        rare=True,
    )


class SignOptions(Options, key="signs", title="Signs"):
    flip: Option[tuple[int, ...] | None] = option(
        None,
        Numbers("-flip", "Flip vectors", "Reverse these vectors, whose sign is arbitrary.", automatic="none"),
        rare=True,
        words=("invert", "mirror"),
    )


class FrameOptions(Options, key="frames", title="Frames"):
    """Times are kept in ps, whatever `time_unit` is."""

    begin: Option[float | None] = option(
        None,
        Real("-b", "From", "Time of the first frame to use.", automatic="start", unit="ps"),
        only_for=Trait.FRAMES,
        words=("equilibration", "discard", "cut", "skip", "begin", "range"),
    )
    end: Option[float | None] = option(
        None,
        Real("-e", "To", "Time of the last frame to use.", automatic="end", magic=("-1",), unit="ps"),
        only_for=Trait.FRAMES,
        words=("stop", "cut", "range"),
    )
    interval: Option[float | None] = option(
        None,
        Real(
            "-dt",
            "Interval",
            "Use only frames a multiple of this time after the first.",
            automatic="all",
            magic=("0",),
            low=0,
            unit="ps",
        ),
        only_for=Trait.FRAMES,
        rare=True,
        words=("stride",),
    )
    skip: Option[int] = option(
        1,
        Integer("-skip", "Every nth frame", "Of the frames left, use every nth.", low=1),
        only_for=Trait.FRAMES,
        words=("stride",),
    )
    split: Option[bool] = option(
        False,
        Switch("-split", "Split at time 0", "Start a new set wherever the time goes back to zero."),
        only_for=Trait.FRAMES,
        rare=True,
    )
    time_unit: Option[str | None] = option(
        None,
        Choice(
            "-tu",
            "Show time in",
            "Auto suits the run. On the command line it is ps, and is the unit of -b, -e, -dt and -pick too.",
            choices=TIME_UNITS,
            automatic="auto",
        ),
        only_for=Trait.FRAMES,
        words=("nanoseconds", "picoseconds", "convert"),
    )

    @property
    def unit(self) -> str:
        """That of the command line and of gmx's layouts."""
        return TIME_UNITS[self.time_unit or "ps"]

    @property
    def unit_size(self) -> float:
        """One `unit`, in ps."""
        return PICOSECONDS[self.unit]


class VectorOptions(Options, key="vectors", title="Vectors"):
    first: Option[int | None] = option(
        None,
        Integer(
            "-first",
            "First vector",
            "Auto passes over rigid-body modes; a command starts at 1, and with -1 asks for a list.",
            low=1,
            automatic="auto",
            magic=("-1",),
        ),
    )
    last: Option[int | None] = option(
        None,
        Integer(
            "-last",
            "Last vector",
            "Auto takes a few vectors; a command goes on to the last one in the file.",
            low=1,
            automatic="auto",
            magic=("-1",),
        ),
    )
    selection: Option[tuple[int, ...] | None] = option(
        None,
        Numbers(
            "-vectors",
            "Or these vectors",
            "A list such as 1-3,7 instead of a range; with auto, a command chooses as the window does.",
            automatic="auto",
        ),
    )


class CovarianceOptions(Options, key="covariance", title="Covariance"):
    fit: Option[bool] = option(
        True,
        Switch("-fit", "Fit frames", "Superimpose each frame on the structure first."),
        only_for=Trait.COMPUTED,
        rare=True,
        words=("align",),
    )
    about_structure: Option[bool] = option(
        False,
        Switch("-ref", "About the structure", "Take deviations from the structure, not from the average."),
        only_for=Trait.COMPUTED,
        rare=True,
    )
    mass_weighted: Option[bool] = option(
        False,
        Switch("-mwa", "Mass-weighted", "Weight each atom by the root of its mass, as entropies need."),
        only_for=Trait.COMPUTED,
    )


class WrittenVectorOptions(Options, key="written", title="Vectors to write"):
    """Only `covar` has this group, since its -last is not the -last of `VectorOptions`."""

    last: Option[int | None] = option(
        None,
        Integer(
            "-last",
            "Last vector",
            "How many vectors and eigenvalues to write.",
            low=1,
            automatic="all",
            magic=("-1",),
        ),
    )


# Analyses add `FrameOptions`, `VectorOptions` and `SecondRunOptions` where those affect them.
MODE_INPUTS: Groups = (FileOptions, AtomOptions, KindOptions, SignOptions, StudyOptions)
PCA_INPUTS: Groups = (FileOptions, AtomOptions, CovarianceOptions, FrameOptions, SignOptions, StudyOptions)
PROJECTED_INPUTS: Groups = (VectorOptions, *PCA_INPUTS, KindOptions)


class CovarFileOptions(Options, key="covar", title="Files"):
    """The part of `FileOptions` that this command reads: its -v is an output."""

    trajectory: Option[tuple[Path, ...] | None] = option(None, FileOptions.trajectory.spec)
    structure: Option[tuple[Path, ...] | None] = option(None, FileOptions.structure.spec)
    index: Option[Path | None] = option(None, FileOptions.index.spec)
