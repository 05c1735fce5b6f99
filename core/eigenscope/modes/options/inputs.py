"""The options that say which eigenvectors, atoms and frames an analysis works on."""

from dataclasses import dataclass
from pathlib import Path

from eigenscope.base.labels import PICOSECONDS
from eigenscope.base.options import Groups, Options, Settings, option
from eigenscope.base.specs import Choice, File, Integer, Numbers, Real, Switch, Text

TRAJECTORY_SUFFIXES = (".xtc", ".trr", ".cpt", ".gro", ".g96", ".pdb", ".tng", ".dcd", ".nc")
STRUCTURE_SUFFIXES = (".tpr", ".gro", ".g96", ".pdb", ".brk", ".ent")
TIME_UNITS = {"fs": "fs", "ps": "ps", "ns": "ns", "us": "µs", "ms": "ms", "s": "s"}  # as typed -> as shown
KIND_NAMES = {"covariance": "Covariance", "weighted": "Mass-weighted covariance", "normal": "Normal modes"}

_TIMES = ("frames.begin", "frames.end", "frames.interval", "picked.time")
RIGID_MODES = 6


def _file(flag: str, label: str, sentence: str, usual_name: str, *suffixes: str) -> File:
    return File(flag, label, sentence, usual_name=usual_name, suffixes=suffixes)


@dataclass(frozen=True, kw_only=True)
class FileOptions(Options, key="files", title="Files"):
    vectors: Path | None = option(
        None,
        _file(
            "-v",
            "Eigenvectors",
            "Eigenvectors from a covariance or normal-mode analysis.",
            "eigenvec.trr",
            ".trr",
        ),
    )
    eigenvalues: Path | None = option(
        None,
        _file(
            "-eig",
            "Eigenvalues",
            "Eigenvalues to use in place of those in the vector file.",
            "eigenval.xvg",
            ".xvg",
        ),
    )
    structure: Path | None = option(
        None,
        _file(
            "-s",
            "Structure",
            "Atom names and masses; only a tpr has the bonds that make split molecules whole.",
            "topol.tpr",
            *STRUCTURE_SUFFIXES,
        ),
    )
    trajectory: Path | None = option(
        None,
        _file(
            "-f",
            "Trajectory",
            "The frames, with their atoms in the structure's order.",
            "traj.xtc",
            *TRAJECTORY_SUFFIXES,
        ),
    )
    index: Path | None = option(
        None,
        _file("-n", "Index file", "Atom groups to use in place of the default ones.", "index.ndx", ".ndx"),
    )


@dataclass(frozen=True, kw_only=True)
class SecondRunOptions(Options, key="second", title="Second run"):
    vectors: Path | None = option(
        None,
        _file(
            "-v2", "Eigenvectors", "Eigenvectors of the same atoms, to compare with.", "eigenvec2.trr", ".trr"
        ),
    )
    eigenvalues: Path | None = option(
        None,
        _file(
            "-eig2", "Eigenvalues", "Eigenvalues to use in place of those in -v2.", "eigenval2.xvg", ".xvg"
        ),
    )
    trajectory: Path | None = option(
        None,
        _file(
            "-f2",
            "Trajectory",
            "Another run of the same system, fitted alike; without -v2, its eigenvectors are computed.",
            "traj2.xtc",
            *TRAJECTORY_SUFFIXES,
        ),
    )


@dataclass(frozen=True, kw_only=True)
class AtomOptions(Options, key="atoms", title="Atoms"):
    fit_group: str | None = option(
        None,
        Text(
            "-fitgroup",
            "Fit on",
            "The atoms on which frames are superimposed: a group's name or number, or an mdtraj selection.",
            automatic="auto",
        ),
    )
    group: str | None = option(
        None,
        Text(
            "-group",
            "Analyse",
            "The atoms of the eigenvectors: a group's name or number, or an mdtraj selection.",
            automatic="auto",
        ),
    )
    masses: str | None = option(
        None,
        Choice(
            "-masses",
            "Masses",
            "Auto is the tpr's, else the elements'; gmx's guesses suit vectors it made without a tpr.",
            choices={"elements": "From the elements", "gmx": "As gmx guesses"},
            automatic="auto",
        ),
    )
    whole: bool = option(
        True, Switch("-pbc", "Make whole", "Join molecules that the periodic box has split; needs a tpr.")
    )


@dataclass(frozen=True, kw_only=True)
class KindOptions(Options, key="kind", title="Kind of eigenvectors"):
    kind: str | None = option(
        None,
        Choice(
            "-kind",
            "Kind",
            "What the vector file holds, should it be recognised wrongly.",
            choices=KIND_NAMES,
            automatic="auto",
        ),
    )


@dataclass(frozen=True, kw_only=True)
class SignOptions(Options, key="signs", title="Signs"):
    flip: tuple[int, ...] | None = option(
        None,
        Numbers("-flip", "Flip vectors", "Reverse these vectors, whose sign is arbitrary.", automatic="none"),
    )


@dataclass(frozen=True, kw_only=True)
class FrameOptions(Options, key="frames", title="Frames"):
    """Times are kept in ps, whatever `time_unit` is."""

    begin: float | None = option(
        None, Real("-b", "From", "Time of the first frame to use.", automatic="start", unit="ps")
    )
    end: float | None = option(
        None, Real("-e", "To", "Time of the last frame to use.", automatic="end", magic=("-1",), unit="ps")
    )
    interval: float | None = option(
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
    )
    skip: int = option(1, Integer("-skip", "Every nth frame", "Of the frames left, use every nth.", low=1))
    split: bool = option(
        False, Switch("-split", "Split at time 0", "Start a new set wherever the time goes back to zero.")
    )
    time_unit: str = option(
        "ps",
        Choice(
            "-tu",
            "Time unit",
            "The unit in which times are shown and, on the command line, that of -b, -e, -dt and -pick.",
            choices=TIME_UNITS,
        ),
    )

    @property
    def unit_size(self) -> float:
        """One `time_unit`, in ps."""
        return PICOSECONDS[TIME_UNITS[self.time_unit]]


@dataclass(frozen=True, kw_only=True)
class VectorOptions(Options, key="vectors", title="Vectors"):
    first: int | None = option(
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
    last: int | None = option(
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
    selection: tuple[int, ...] | None = option(
        None,
        Numbers(
            "-vectors",
            "Or these vectors",
            "A list such as 1-3,7 instead of a range; with auto, a command chooses as the window does.",
            automatic="auto",
        ),
    )


@dataclass(frozen=True, kw_only=True)
class CovarianceOptions(Options, key="covariance", title="Covariance"):
    fit: bool = option(True, Switch("-fit", "Fit frames", "Superimpose each frame on the structure first."))
    about_structure: bool = option(
        False,
        Switch("-ref", "About the structure", "Take deviations from the structure, not from the average."),
    )
    mass_weighted: bool = option(
        False, Switch("-mwa", "Mass-weighted", "Weight each atom by the root of its mass, as entropies need.")
    )


@dataclass(frozen=True, kw_only=True)
class WrittenVectorOptions(Options, key="written", title="Vectors to write"):
    """Only `covar` has this group, since its -last is not the -last of `VectorOptions`."""

    last: int | None = option(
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
MODE_INPUTS: Groups = (FileOptions, AtomOptions, KindOptions, SignOptions)
PCA_INPUTS: Groups = (FileOptions, AtomOptions, CovarianceOptions, FrameOptions, SignOptions)
PROJECTED_INPUTS: Groups = (VectorOptions, *PCA_INPUTS, KindOptions)


def times_to_picoseconds(settings: Settings) -> Settings:
    """Settings as typed, with -b, -e, -dt and -pick in the unit of -tu, to settings as they are kept."""
    return _scale_times(settings, settings[FrameOptions].unit_size)


def times_from_picoseconds(settings: Settings) -> Settings:
    """The inverse of `times_to_picoseconds`, for writing a command."""
    return _scale_times(settings, 1 / settings[FrameOptions].unit_size)


def _scale_times(settings: Settings, factor: float) -> Settings:
    times = {key: time for key, time in settings.values().items() if key in _TIMES}
    return settings.changed({key: float(f"{time * factor:.15g}") for key, time in times.items()})
