"""Single structures, such as a crystal's or the models of an NMR entry, projected as a run is."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.formats.detect import file_format
from eigenscope.formats.frames import Positions, Trajectory
from eigenscope.formats.molecular_files import open_trajectory
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.atoms.groups import load_structure
from eigenscope.modes.loading.files.run_list import Run, distinct_names, run_context
from eigenscope.modes.loading.projections import project_runs
from eigenscope.modes.loading.runs import fitted_run
from eigenscope.modes.options.analyses import PlaneOptions

_MOST_MODELS = 200  # more are a trajectory


@dataclass(frozen=True, eq=False)
class Mark:
    name: str
    values: Floats  # (models, vectors)


def load_marks(context: Context, numbers: Sequence[int]) -> tuple[tuple[Mark, ...], tuple[Finding, ...]]:
    """The structures of -mark along the vectors `numbers`. One that cannot be placed gives a warning."""
    paths, marks, findings = context.settings.paths(PlaneOptions.marked), [], []
    for path, name in zip(paths, distinct_names(*paths) if paths else (), strict=True):
        run = Run(parts=(path,), structure=path, system=name, name=name, label=name)
        try:
            models = _models(run_context(context, run), path)
            fitted = fitted_run(context, run, models, np.arange(len(models.times)))
            projections = project_runs(context, [fitted], numbers)
        except InputError as error:
            findings.append(Finding(f"{path.name} is not marked. {error}", option=PlaneOptions.marked))
            continue
        marks.append(Mark(name.removesuffix(path.suffix), projections.values))
        findings += projections.findings
    return tuple(marks), tuple(findings)


def _models(context: Context, path: Path) -> Trajectory:
    structure = load_structure(context)

    def load(chunks: Sequence[Integers], atoms: Integers) -> Iterator[tuple[Positions, Floats]]:
        return ((structure.positions[None, atoms], structure.box[None]) for _ in chunks)

    if file_format(path) == "tpr":
        return Trajectory(path=path, atom_count=structure.atom_count, times=np.zeros(1), load=load)
    models = open_trajectory(path, context.progress)
    if len(models.times) > _MOST_MODELS:
        raise InputError(f"It has {len(models.times):,} models. Give so many as a run (-f2, -s2).")
    # That its models have no times does not matter here.
    return replace(models, findings=tuple(each for each in models.findings if each.level == "warning"))
