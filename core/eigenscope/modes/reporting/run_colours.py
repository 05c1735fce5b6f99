"""Which frames are drawn as one: those of a system, or those of a run."""

from dataclasses import dataclass

import numpy as np

from eigenscope.base.arrays import Integers
from eigenscope.base.findings import Action
from eigenscope.figures.look import Owner
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.files.run_list import by_system
from eigenscope.modes.loading.projections import Projections
from eigenscope.modes.options.analyses import ColourOptions


@dataclass(frozen=True)
class RunGroup:
    name: str
    colour: int
    places: tuple[int, ...]  # of its runs in `Projections.runs`

    def frames(self, projections: Projections) -> Integers:
        spans = (projections.spans[place] for place in self.places)
        return np.concatenate([np.arange(span.start, span.stop) for span in spans])


@dataclass(frozen=True)
class Colouring:
    by: str  # "system" or "run"
    groups: tuple[RunGroup, ...]
    actions: tuple[Action, ...]  # to the other one, if that looks different

    @property
    def in_use(self) -> dict[str, str]:
        """For `Report.automatic`."""
        return {ColourOptions.by: self.by.capitalize()}


def colouring_of(context: Context, projections: Projections, *, pooled: bool = False) -> Colouring:
    """Auto tells the replicas of a lone system apart, unless frames are `pooled` into a density."""
    runs, systems = projections.runs, by_system(projections.runs)
    by = context.settings.value(ColourOptions.by) or ("system" if pooled or len(systems) > 1 else "run")
    if by == "run":
        groups = tuple(
            RunGroup(run.label, Owner.of_run(run.place, run.system, run.name, run.label), (place,))
            for place, run in enumerate(runs)
        )
    else:
        groups = tuple(
            RunGroup(name, Owner.of_system(runs[own[0]].colour, name), tuple(own))
            for name, own in systems.items()
        )
    other = "system" if by == "run" else "run"
    differs = len(systems) < len(runs) and (pooled or len(systems) > 1 or by == "system")
    return Colouring(by, groups, (Action(f"By {other}", {ColourOptions.by: other}),) if differs else ())
