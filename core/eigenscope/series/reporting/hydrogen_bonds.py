"""What the hydrogen-bond tabs share: times in ps, and the sets that suit them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.labels import listed
from eigenscope.base.progress import interruptible
from eigenscope.base.units import PICOSECONDS
from eigenscope.figures.description import Axis
from eigenscope.framework.analysis import Context
from eigenscope.series.dataset import Series
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.numerics.kinetics.correlations import falls_from_one
from eigenscope.series.reporting.per_set import PerSet, analyse_each

Result = TypeVar("Result")

TIME_AXIS = Axis("Time", "ps")
MARKOVITCH = "O. Markovitch and N. Agmon, J. Chem. Phys. 129, 084505 (2008)"


def picoseconds_per_unit(context: Context) -> float:
    """An x without a unit of time is taken to be in ps, as gmx does."""
    return PICOSECONDS.get(load_series(context).x.unit, 1.0)


def sets_in_picoseconds(context: Context) -> list[Series]:
    """The sets, with the time counted from their first point."""
    scale = picoseconds_per_unit(context)
    return [
        replace(each, x=(each.x - each.x[0]) * scale, dt=each.dt * scale)
        for each in interruptible(load_series(context).sets)
    ]


def analyse_correlations(
    context: Context, sets: Sequence[Series], analysis: str, analyse: Callable[[Series], Result]
) -> PerSet[Result]:
    """`analyse` those of `sets` that are bond correlation functions, and name the rest."""
    suitable = [series for series in sets if falls_from_one(series.y)]
    if not suitable:
        raise InputError(
            f"{analysis} needs a hydrogen-bond correlation function, which falls from 1, and no set here "
            "does. Open the file that gmx hbond -ac writes."
        )
    done = analyse_each(suitable, analyse, context.progress, "Fitting")
    if others := [series.name for series in sets if series not in suitable]:
        note = Finding(f"Only sets that fall from 1 are fitted, which leaves out {listed(others)}.", "note")
        return replace(done, findings=(*done.findings, note))
    return done
