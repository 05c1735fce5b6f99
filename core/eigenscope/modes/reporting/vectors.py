"""Which vectors a tab shows, and how it names them, their share of the variance and their runs."""

from collections.abc import Sequence

import numpy as np

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.base.labels import quantity
from eigenscope.base.list_specs import Numbers
from eigenscope.base.options import Option
from eigenscope.figures.description import Axis
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Headline
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.atoms.groups import analysed_group, answer_for
from eigenscope.modes.loading.atoms.preparation import plan_preparation
from eigenscope.modes.loading.files.choices import FEW_VECTORS, choose_vectors, last_chosen
from eigenscope.modes.loading.files.run_list import Run, by_system
from eigenscope.modes.loading.inputs import leading_vectors
from eigenscope.modes.loading.projections import Projections
from eigenscope.modes.loading.temperature import amplitude_temperature
from eigenscope.modes.options.inputs import (
    AtomOptions,
    CovarianceOptions,
    FileOptions,
    FrameOptions,
    SignOptions,
    VectorOptions,
)

MOST_PANELS = 6  # more are too low to read
MOST_ROWS = 100  # of a table; the saved data have them all
_MOST_NAMED_RUNS = 6
WHOLE = 1 - 1e-6  # a share that is 1 but for single precision

AMADEI_1993 = "A. Amadei, A. B. M. Linssen and H. J. C. Berendsen, Proteins 17, 412 (1993)"
AMADEI_1999 = "A. Amadei, M. A. Ceruso and A. Di Nola, Proteins 36, 419 (1999)"


def vector_noun(vectors: Eigenvectors) -> str:
    return "Mode" if vectors.kind == "normal" else "Eigenvector"


def number_list(numbers: Sequence[int]) -> str:
    """Like "1–3, 7"."""
    return Numbers("", "", "").text(tuple(numbers)).replace("-", "–").replace(",", ", ")


def run_axis(runs: Sequence[Run]) -> Axis:
    """With their names, if there is room for them; else `run_key` explains the numbers."""
    labels = tuple(run.label for run in runs) if len(runs) <= _MOST_NAMED_RUNS else ()
    return Axis("Run", whole_numbers=True, limits=(0.5, len(runs) + 0.5), tick_names=labels)


def run_key(runs: Sequence[Run]) -> str:
    """For an axis of run numbers: "runs 1–3 wt, 4–6 mut"."""
    systems = by_system(runs).items()
    return "runs " + ", ".join(f"{number_list([place + 1 for place in own])} {name}" for name, own in systems)


def vector_names(vectors: Eigenvectors, numbers: Sequence[int]) -> str:
    """Like "PC 1" or "Modes 7–10"."""
    if len(numbers) == 1:
        return vectors.name(numbers[0])
    return f"{'Modes' if vectors.kind == 'normal' else 'PCs'} {number_list(numbers)}"


def chosen_numbers(context: Context, few: int = FEW_VECTORS) -> tuple[tuple[int, ...], tuple[Finding, ...]]:
    options = context.settings[VectorOptions]
    return choose_vectors(leading_vectors(context, [last_chosen(options, few)]), options, few)


def range_in_use(numbers: Sequence[int]) -> dict[str, str]:
    """For `Report.automatic`."""
    return {VectorOptions.first: str(numbers[0]), VectorOptions.last: str(numbers[-1])}


def distinct_numbers(context: Context, *keys: Option[int | None]) -> tuple[int, ...]:
    """The vectors that the options `keys` name. Each "auto" is the first that moves and is not yet taken."""
    given = [context.settings.value(key) for key in keys]
    vectors = leading_vectors(context, filter(None, given))
    for index, (key, number) in enumerate(zip(keys, given, strict=True)):
        flag = key.spec.flag
        if number is not None and number not in vectors.numbers:
            raise InputError(f"There is no vector {number} ({flag}): {vectors.extent}.", option=key)
        if number is not None and number in given[:index]:
            raise InputError(f"Vector {number} is on two axes. Choose another for {flag}.", option=key)
    if len(vectors.numbers) < len(keys):
        raise InputError(f"This plot needs {len(keys)} vectors, but {vectors.extent}.")
    in_order = vectors.numbers[np.lexsort((vectors.numbers, vectors.rigid))].tolist()
    free = (number for number in in_order if number not in given)
    return tuple(next(free) if number is None else number for number in given)


def panel_findings(count: int) -> tuple[Finding, ...]:
    text = f"The first {MOST_PANELS} of the {count} chosen vectors are drawn. Choose others to see them."
    return (Finding(text, "note", option=VectorOptions.first),) if count > MOST_PANELS else ()


def rigid_findings(chosen: Eigenvectors) -> tuple[Finding, ...]:
    """For a view that needs the thermal amplitude of each of the `chosen` vectors."""
    if not chosen.rigid.any():
        return ()
    subject = vector_names(chosen, chosen.numbers[chosen.rigid].tolist())
    text = f"{subject}: a mode without a restoring force has no thermal amplitude, and counts as 0."
    return (Finding(text, option=VectorOptions.first),)


def variance_share(vectors: Eigenvectors, numbers: Sequence[int]) -> str:
    """Like "63.1 % of the variance"; empty where the total is not known."""
    if not vectors.total_variance:
        return ""
    held = vectors.variances()[vectors.places(set(numbers))].sum()
    return f"{percent(held / vectors.total_variance)} of the variance"


def percent(share: float) -> str:
    """Never rounded up to 100 % if something is missing."""
    return "over 99.9 %" if 0.9995 <= share < WHOLE else f"{quantity(100 * share, '%')}"


def temperature_clause(context: Context, vectors: Eigenvectors) -> str:
    """Says at which temperature the amplitudes hold, if they depend on one."""
    return f"at {amplitude_temperature(context, vectors)}" if vectors.kind == "normal" else ""


def time_text(context: Context, time: float) -> str:
    """A time in ps, written in the unit of -tu."""
    frames = context.settings[FrameOptions]
    return quantity(time / frames.unit_size, frames.unit, 7)


def projection_axis(vectors: Eigenvectors, number: int) -> Axis:
    return Axis(vectors.name(number), vectors.unit)


def projected_headline(vectors: Eigenvectors, projections: Projections) -> Headline:
    frames = f"{len(projections.times)} frames"
    if len(projections.runs) > 1:
        frames += f" of {len(projections.runs)} runs"
    share = variance_share(vectors, projections.numbers)
    return Headline(vector_names(vectors, projections.numbers), share or frames, frames if share else "")


def principal_components_action(context: Context, label: str, view: str, *, weighted: bool) -> Action | None:
    """Opens the document's trajectory, if it has one, for a covariance analysis of the same atoms and fit."""
    if context.settings[FileOptions].trajectory is None:
        return None
    try:
        group, target = analysed_group(context).group, plan_preparation(context).target
    except InputError:  # the outline says what is wrong with the structure
        return None
    changes = {
        **dict.fromkeys((FileOptions.vectors, FileOptions.eigenvalues, SignOptions.flip)),
        AtomOptions.group: answer_for(context, group),
        AtomOptions.fit_group: answer_for(context, target.group) if target else None,
        CovarianceOptions.fit: target is not None,
        CovarianceOptions.mass_weighted: weighted,
    }
    return Action(label, changes, view, "pca")
