"""The options that several views of eigenvectors share."""

from dataclasses import dataclass

from eigenscope.options import Options, option
from eigenscope.specs import Choice, Integer, Real


@dataclass(frozen=True, kw_only=True)
class ThermalOptions(Options, key="thermal", title="Temperature"):
    temperature: float = option(
        298.15,
        Real(
            "-temp",
            "Temperature",
            "That of the run; it sets entropies, free energies and the amplitudes of normal modes.",
            positive=True,
            high=1e6,
            unit="K",
        ),
    )


@dataclass(frozen=True, kw_only=True)
class PickOptions(Options, key="picked", title="Picked frame"):
    time: float | None = option(
        None,
        Real(
            "-pick",
            "Time",
            "The frame nearest to this time is marked in every view; a click on a point sets it.",
            automatic="none",
            unit="ps",
        ),
    )


@dataclass(frozen=True, kw_only=True)
class AtomAxisOptions(Options, key="atom_axis", title="Atom axis"):
    against: str | None = option(
        "atom",
        Choice(
            "-against",
            "Plot against",
            "Residues, which average over their atoms, need a structure; auto takes them for a long chain.",
            choices={"atom": "Atom number", "residue": "Residue number"},
            automatic="auto",
        ),
        in_window=None,
    )


def axis_option(axis: str) -> int | None:
    """The vector along one axis of a projection."""
    sentence = f"The vector to project on for the {axis} axis; auto is the first that is on no other axis."
    return option(None, Integer(f"-{axis}vec", f"Vector along {axis}", sentence, low=1, automatic="auto"))
