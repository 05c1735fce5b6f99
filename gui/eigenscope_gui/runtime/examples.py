"""The bundled examples. Each opens on the view that it is about, with a note on what to look at."""

from collections.abc import Mapping
from dataclasses import dataclass

from eigenscope.base.findings import Changes
from eigenscope.framework.document import Document
from eigenscope.modes.options.inputs import FileOptions, SecondRunOptions
from eigenscope.series.options.correlation import AutocorrelationFitOptions
from eigenscope.series.options.inputs import DataOptions, InputOptions
from eigenscope_resources import EXAMPLES as FOLDER


@dataclass(frozen=True, eq=False, kw_only=True)
class Example:
    title: str
    summary: str
    note: str
    tool: str = "series"
    view: str
    values: Changes

    def document(self) -> Document:
        from eigenscope.workspace.registry import TOOLS

        return Document.new(TOOLS[self.tool], self.values, self.view, self.note)


def _data(*names: str) -> dict[str, object]:
    return {DataOptions.files: tuple(FOLDER / name for name in names)}


def _peptide(names: Mapping[str, str]) -> dict[str, object]:
    return {option: FOLDER / "peptide" / name for option, name in names.items()}


_STUDY = [
    f"study/{system}/rep{replica}/{name}.xvg"
    for system in ("wt", "K8A")
    for replica in (1, 2, 3)
    for name in ("rmsd", "gyrate", "rmsf")
]
_RUN = _peptide({FileOptions.structure: "topol.tpr", FileOptions.trajectory: "run1.xtc"})
_MODES = _RUN | _peptide({FileOptions.vectors: "eigenvec.trr", FileOptions.eigenvalues: "eigenval.xvg"})
_SECOND = _peptide(
    {
        SecondRunOptions.vectors: "eigenvec2.trr",
        SecondRunOptions.eigenvalues: "eigenval2.xvg",
        SecondRunOptions.trajectory: "run2.xtc",
    }
)

EXAMPLES = (
    Example(
        title="Energies of water",
        summary="A mean with its error, and what to discard",
        note="The density climbs at the start. Drag the left edge of the plot past it, or take the "
        "suggestion under Results, and watch the mean and its error change.",
        view="overview",
        values=_data("water/energy.xvg"),
    ),
    Example(
        title="Wild type and mutant",
        summary="Three replicas each: do they differ?",
        note="Each band is three runs. Compare has the verdict in full, and Landscape has Rg against RMSD. "
        "Tick other quantities, or leave out a run, in the Data dock.",
        view="overview",
        values=_data(*_STUDY) | {InputOptions.sets: ("RMSD",)},
    ),
    Example(
        title="A converged run",
        summary="The block error levels off",
        note="Made-up data with a correlation time of 20 ps. The error grows with the block length and "
        "then levels off: that plateau is the error of the mean.",
        view="block_error",
        values=_data("teaching/converged.xvg"),
    ),
    Example(
        title="An unconverged run",
        summary="The block error never stops growing",
        note="Made-up data that are still relaxing. The curve has no plateau, so no error can be quoted. "
        "The Series tab shows why.",
        view="block_error",
        values=_data("teaching/unconverged.xvg"),
    ),
    Example(
        title="Two time scales",
        summary="A slow tail behind a fast decay",
        note="Made-up data with correlation times of 5 and 150 ps. Change the fit function to one "
        "exponential, and see the residuals take on a shape.",
        view="autocorrelation",
        values=_data("teaching/two_time_scales.xvg") | {AutocorrelationFitOptions.function: "exp_exp"},
    ),
    Example(
        title="A random walk",
        summary="Principal components that are only cosines",
        note="These are the principal components of made-up random diffusion. They look like slow, "
        "collective motions, but each is close to a cosine. A real run that looks like this is too "
        "short.",
        view="cosine_content",
        values=_data("teaching/random_walk.xvg"),
    ),
    Example(
        title="Hydrogen-bond kinetics",
        summary="Lifetimes in water, after Luzar and Chandler",
        note="The rates of breaking and forming come from the fit. Drag the start of its window to see "
        "how much they depend on it.",
        view="luzar",
        values=_data("water/hbond_kinetics.xvg"),
    ),
    Example(
        title="Motions of a peptide",
        summary="Projections on principal components",
        note="Each point is a frame, and a cluster is a conformation. Click a point to see that frame, "
        "or show the plot as a free-energy surface.",
        tool="modes",
        view="plane",
        values=_MODES,
    ),
    Example(
        title="Two runs compared",
        summary="Do they explore the same motions?",
        note="Two independent runs of one peptide. The sooner the overlap rises to 1, the more alike "
        "their main motions are.",
        tool="modes",
        view="compare",
        values=_MODES | _SECOND,
    ),
    Example(
        title="Normal modes",
        summary="The slowest vibration of the peptide, in 3D",
        note="The first six modes only move the molecule as a whole, so this is the seventh. Drag to "
        "turn it.",
        tool="modes",
        view="molecule",
        values=_peptide({FileOptions.vectors: "normal_modes.trr", FileOptions.structure: "normal_modes.tpr"}),
    ),
)
