"""`eigenscope analyze`: the analyses of data files, with the flags and in the order of `gmx analyze`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import chain
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.specs import Files
from eigenscope.cli.analyze import fits, kinetics, over_runs, series, summary, transport
from eigenscope.cli.arguments import Request
from eigenscope.cli.call import Call, Command
from eigenscope.cli.reports import write_from_report
from eigenscope.series.options.fits import FitOptions
from eigenscope.series.options.inputs import DataOptions
from eigenscope.series.options.statistics import FilterOptions
from eigenscope.series.tool import SERIES

# gmx's lines and files, in its order, each with the flags that ask for it. The statistics need none.
_LAYOUTS: dict[Callable[[Call], None], tuple[str, ...]] = {
    series.integral: ("-integrate",),
    fits.direct_fit: ("-g", "-fitted"),
    fits.compare_fits: ("-compare",),
    series.statistics: (),
    series.cosine_filter: ("-filtered",),
    series.msd: ("-msd",),
    series.cosine_content: ("-cc",),
    series.distribution: ("-dist",),
    series.average: ("-av",),
    fits.block_error: ("-ee",),
    kinetics.ballistic: ("-bal",),
    kinetics.geminate: ("-gem",),
    series.power_law: ("-power",),
    fits.autocorrelation: ("-ac",),
    series.regression: ("-regression",),
    kinetics.luzar: ("-luzar",),
    transport.diffusion: ("-msd",),
    transport.green_kubo: ("-ac",),
    over_runs.means: (),
    summary.means: ("-ee", "-report"),
    summary.report: ("-report",),
}


def _execute(call: Call) -> None:
    """An analysis that is refused fails the command, but only after the others have given their results."""
    series.reading(call)
    steps = [step for step, flags in _LAYOUTS.items() if not flags or any(map(call.wants, flags))]
    others = (flag for flag in call.request.outputs if flag not in chain(*_LAYOUTS.values()))
    steps += [partial(write_from_report, context=call.context, flag=flag) for flag in others]
    refusals = []
    for step in steps:
        try:
            step(call)
        except InputError as refusal:
            refusals.append(str(refusal))
    if refusals:
        raise InputError(" ".join(dict.fromkeys(refusals)))


def _complete(request: Request, folder: Path) -> Request:
    """Name gmx's default input, and the analyses that gmx starts by an option's value alone."""
    settings, outputs = request.settings, dict(request.outputs)
    if not settings.value(DataOptions.files):
        files = DataOptions.files.spec
        assert isinstance(files, Files)
        settings = settings.changed({DataOptions.files: (files.locate(None, folder),)})
    if settings[FilterOptions].length != 0:
        outputs.setdefault("-filtered", None)
    elif "-filtered" in outputs and "-filter" not in request.given:
        settings = settings.changed({FilterOptions.length: None})
    if settings[FitOptions].function != "none" and not outputs.keys() & {"-ac", "-compare"}:
        outputs.setdefault("-g", folder / "fitlog.log")
    return replace(request, settings=settings, outputs=outputs)


COMMAND = Command(
    name="analyze",
    summary="Analyse the sets of numbers in data files. Their statistics are always printed.",
    tool=SERIES,
    options=SERIES.options,
    outputs=SERIES.outputs,
    execute=_execute,
    complete=_complete,
)
