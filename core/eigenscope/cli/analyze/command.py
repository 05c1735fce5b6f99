"""`eigenscope analyze`: the analyses of data files, with the flags and in the order of `gmx analyze`."""

from dataclasses import replace
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.options import find_option
from eigenscope.base.specs import Files
from eigenscope.cli.analyze import fits, kinetics, series
from eigenscope.cli.analyze.report import report
from eigenscope.cli.arguments import Request
from eigenscope.cli.run import Command, Run
from eigenscope.series.options.fits import FitOptions
from eigenscope.series.options.statistics import FilterOptions
from eigenscope.series.tool import SERIES

# Each step checks whether it was asked for.
_STEPS = (
    series.integral,
    fits.direct_fit,
    fits.compare_fits,
    series.statistics,
    series.cosine_filter,
    series.msd,
    series.cosine_content,
    series.distribution,
    series.average,
    fits.block_error,
    kinetics.ballistic,
    kinetics.geminate,
    series.power_law,
    fits.autocorrelation,
    series.regression,
    kinetics.luzar,
    report,
)


def _execute(run: Run) -> None:
    """An analysis that is refused fails the run, but only after the others have given their results."""
    series.reading(run)
    refusals = []
    for step in _STEPS:
        try:
            step(run)
        except InputError as refusal:
            refusals.append(str(refusal))
    if refusals:
        raise InputError(" ".join(dict.fromkeys(refusals)))


def _complete(request: Request, folder: Path) -> Request:
    """Name gmx's default input, and the analyses that gmx starts by an option's value alone."""
    settings, outputs = request.settings, dict(request.outputs)
    if not settings.value("data.files"):
        files = find_option("data.files").spec
        assert isinstance(files, Files)
        settings = settings.changed({"data.files": (files.locate(None, folder),)})
    if settings[FilterOptions].length != 0:
        outputs.setdefault("-filtered", None)
    elif "-filtered" in outputs and "-filter" not in request.given:
        settings = settings.changed({"filter.length": None})
    if settings[FitOptions].function != "none" and not outputs.keys() & {"-ac", "-compare"}:
        outputs.setdefault("-g", folder / "fitlog.log")
    return replace(request, settings=settings, outputs=outputs)


COMMAND = Command(
    name="analyze",
    summary="Analyse the sets of numbers in data files. Their statistics are always printed.",
    tool=SERIES,
    options=SERIES.options,
    outputs=tuple({output.flag: output for each in SERIES.analyses for output in each.outputs}.values()),
    execute=_execute,
    complete=_complete,
)
