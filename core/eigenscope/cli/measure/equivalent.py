"""The command that writes the sets of a measured document, and the settings that read them again."""

from pathlib import Path

from eigenscope.base.options import Settings
from eigenscope.cli.arguments import to_arguments
from eigenscope.cli.measure.command import OUTPUTS, paths_of_runs
from eigenscope.cli.molecular import automatic_groups
from eigenscope.framework.study import StudyOptions
from eigenscope.measurements.options import MeasureOptions
from eigenscope.measurements.sites import listed_items
from eigenscope.modes.loading.files.run_list import list_runs
from eigenscope.modes.options.inputs import AtomOptions, FileOptions, FrameOptions
from eigenscope.series.options.inputs import DataOptions, InputOptions

_AXES = 3  # columns of gyrate.xvg after Rg, which the window does not list


def measuring(settings: Settings) -> tuple[list[str], Settings]:
    """The words of `measure`, from its name on, and `settings` for `analyze` on what it writes."""
    options, chosen = settings[MeasureOptions], settings[InputOptions]
    measured = settings.changed(
        {
            FrameOptions.begin: chosen.begin,
            FrameOptions.end: chosen.end,
            FileOptions.vectors: None,
            FileOptions.eigenvalues: None,
        }
    )
    words = to_arguments(measured, (FileOptions, StudyOptions, AtomOptions, MeasureOptions, FrameOptions))
    words += automatic_groups(settings)
    outputs = [
        each
        for each, given in zip(OUTPUTS, (1, 1, 1, options.distances, options.dihedrals), strict=True)
        if given
    ]
    by_output = [paths_of_runs(Path(str(each.usual_name)), settings) for each in outputs]
    runs = [run for run in list_runs(settings) for _ in outputs]
    quantities = ["RMSD", "Rg", "RMSF", *listed_items(options.distances), *listed_items(options.dihedrals)]

    def in_files(member: int | str) -> int | str:
        if isinstance(member, str):
            return member
        run, index = divmod(member - 1, len(quantities))
        return member + _AXES * (run + (index > quantities.index("Rg")))

    reading = {
        DataOptions.files: [path for own in zip(*by_output, strict=True) for path in own],
        StudyOptions.systems: [run.system for run in runs] or None,
        StudyOptions.runs: [run.name for run in runs] or None,
        StudyOptions.left_out: None,
        InputOptions.sets: list(map(in_files, chosen.sets or quantities)),
    }
    return ["measure", *words, *(each.flag for each in outputs)], settings.changed(reading)
