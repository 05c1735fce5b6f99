"""The options of the single tabs, and those that a few of them share."""

from pathlib import Path

from eigenscope.base.list_specs import Numbers
from eigenscope.base.options import Groups, Option, Options, option
from eigenscope.base.specs import Choice, Integer, Real, Switch, Text
from eigenscope.base.traits import Trait
from eigenscope.modes.options.inputs import (
    RIGID_MODES,
    STRUCTURE_SUFFIXES,
    FrameOptions,
    SecondRunOptions,
    several_files,
)
from eigenscope.series.options import surfaces

MOTIONS = {"mode": "Along one vector", "filtered": "Filtered trajectory", "frame": "Picked frame"}
MOLECULE_DRAWINGS = {"cartoon": "Cartoon", "sticks": "Sticks"}
MOLECULE_COLOURS = {
    "motion": "Motion",
    "chain": "Chain",
    "residue": "Residue number",
    "structure": "Secondary structure",
}
PLANE_STYLES = {
    "time": "Points by time",
    "halves": "Two halves",
    "runs": "Runs apart",
    "density": "Density",
    "energy": "Free energy",
}
SURFACE_STYLES = ("density", "energy")


def _axis_option(axis: str) -> Option[int | None]:
    """The vector along one axis of a projection."""
    sentence = f"The vector to project on for the {axis} axis; auto is the first that is on no other axis."
    return option(None, Integer(f"-{axis}vec", f"Vector along {axis}", sentence, low=1, automatic="auto"))


class EntropyOptions(Options, key="entropy", title="Entropy"):
    skip: Option[int] = option(
        RIGID_MODES,
        Integer(
            "-nevskip",
            "Modes to skip",
            "How many of the smallest of all 3N eigenvalues are rigid-body motion, and left out.",
        ),
    )


class MoleculeOptions(Options, key="molecule", title="Molecule"):
    motion: Option[str | None] = option(
        None,
        Choice(
            "-motion",
            "Show",
            "Auto shows the picked frame if there is one, and else the motion along one vector.",
            choices=MOTIONS,
            automatic="auto",
        ),
    )
    vector: Option[int | None] = option(
        None,
        Integer(
            "-along", "Along vector", "The vector to move along; auto is the first.", low=1, automatic="auto"
        ),
    )
    amplitude: Option[float | None] = option(
        None,
        Real(
            "-max",
            "Amplitude",
            "Move this far to each side, in the projection's unit; auto goes to the trajectory's extremes.",
            low=0,
            high=1e6,
            automatic="auto",
            magic=("0",),
        ),
    )
    drawing: Option[str | None] = option(
        None,
        Choice(
            "-draw",
            "Draw as",
            "Auto gives proteins and nucleic acids a cartoon, and small molecules sticks.",
            choices=MOLECULE_DRAWINGS,
            automatic="auto",
        ),
        words=("ribbon", "representation"),
    )
    colour: Option[str] = option(
        "motion",
        Choice("-colour", "Colour by", "What the molecule's colours show.", choices=MOLECULE_COLOURS),
        by_plot=True,
    )
    arrows: Option[bool] = option(
        True,
        Switch("-arrows", "Arrows", "Draw the direction of each residue, or of each atom of sticks."),
        by_plot=True,
        words=("porcupine",),
    )
    arrow_threshold: Option[float] = option(
        25.0,
        Real(
            "-arrowmin",
            "Arrows from",
            "Arrows shorter than this share of the longest are left out.",
            low=0,
            high=100,
            unit="%",
        ),
        needs=(arrows, (True,)),
    )
    arrow_scale: Option[float | None] = option(
        None,
        Real(
            "-arrowscale",
            "Arrow scale",
            "At 1 an arrow is as long as the whole swing; auto suits them to the molecule's size.",
            positive=True,
            high=1000,
            automatic="auto",
        ),
        needs=(arrows, (True,)),
    )
    frames: Option[int] = option(
        2,
        Integer(
            "-nframes",
            "Frames to save",
            "How many frames are saved from one extreme to the other.",
            low=2,
            high=100_000,
        ),
        in_window=21,
        rare=True,
    )


class PlaneOptions(Options, key="plane", title="2D projection"):
    x: Option[int | None] = _axis_option("x")
    y: Option[int | None] = _axis_option("y")
    style: Option[str | None] = option(
        None,
        Choice(
            "-style",
            "Show",
            "Auto tells the runs apart if there are several, and else colours the points by time.",
            choices=PLANE_STYLES,
            automatic="auto",
        ),
        by_plot=True,
        words=("free energy landscape", "FES"),
    )
    bins: Option[int | None] = option(
        None,
        surfaces.BINS,
        needs=(style, SURFACE_STYLES),
    )
    smoothing: Option[float] = option(
        0.0,
        surfaces.SMOOTHING,
        needs=(style, SURFACE_STYLES),
        in_window=1.5,
    )
    marked: Option[tuple[Path, ...] | None] = option(
        None,
        several_files(
            "-mark",
            "Mark structures",
            "Crystal structures or NMR models to mark on the plane; their atoms are paired with those of -s.",
            "marked.pdb",
            *STRUCTURE_SUFFIXES,
        ),
    )


class ColourOptions(Options, key="run_colours", title="Several runs"):
    by: Option[str | None] = option(
        None,
        Choice(
            "-by",
            "Colour by",
            "What gets a colour, a density or a -proj file of its own; auto is the system, if there are two.",
            choices={"system": "System", "run": "Run"},
            automatic="auto",
        ),
        only_for=Trait.RUNS,
    )


class SpaceOptions(Options, key="space", title="3D projection"):
    x: Option[int | None] = _axis_option("x")
    y: Option[int | None] = _axis_option("y")
    z: Option[int | None] = _axis_option("z")


class SpectrumOptions(Options, key="spectrum", title="Spectrum"):
    count: Option[int | None] = option(
        None,
        Integer(
            "-neig",
            "Vectors shown",
            "How many eigenvalues are drawn, and how many modes are saved for VMD.",
            low=1,
            automatic="all",
        ),
        in_window=30,
    )


class PairOptions(Options, key="pair", title="Comparison"):
    halves: Option[bool] = option(
        False,
        Switch(
            "-halves", "Always the halves", "Compare the halves of the first run although there are others."
        ),
        only_for=Trait.RIVALS,
    )
    align: Option[bool] = option(
        False,
        Switch(
            "-align",
            "Superimpose runs",
            "Turn the second run's vectors so that the two average structures lie on each other.",
        ),
        only_for=Trait.RIVALS,
    )
    runs: Option[tuple[int, ...] | None] = option(
        None,
        Numbers(
            "-pair",
            "Two of the runs",
            "The numbers of two runs to compare, like 1,4, or of one to compare its halves.",
            automatic="all",
        ),
        only_for=Trait.RUNS,
    )


PAIR_OPTIONS: Groups = (SecondRunOptions, PairOptions, FrameOptions)


class ThermalOptions(Options, key="thermal", title="Temperature"):
    temperature: Option[float | None] = option(
        None,
        Real(
            "-temp",
            "Temperature",
            "For entropies, free energies and the amplitudes of normal modes; auto is the tpr's.",
            positive=True,
            high=1e6,
            automatic="auto",
            unit="K",
        ),
    )


class PickOptions(Options, key="picked", title="Picked frame"):
    time: Option[float | None] = option(
        None,
        Real(
            "-pick",
            "Time",
            "The frame nearest to this time is marked in every view; a click on a point sets it.",
            automatic="none",
            unit="ps",
        ),
        only_for=Trait.FRAMES,
        rare=True,
    )
    run: Option[str | None] = option(
        None,
        Text("-pickrun", "Run", "The run of that frame, like wt/rep2.", automatic="first"),
        only_for=Trait.RUNS,
        rare=True,
    )


class AtomAxisOptions(Options, key="atom_axis", title="Atom axis"):
    against: Option[str | None] = option(
        "atom",
        Choice(
            "-against",
            "Plot against",
            "Residues, which average over their atoms, need a structure; auto takes them for a long chain.",
            choices={"atom": "Atom number", "residue": "Residue number"},
            automatic="auto",
        ),
        in_window=None,
        only_for=Trait.STRUCTURE,
    )
