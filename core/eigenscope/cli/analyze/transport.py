"""The transport coefficients, which gmx lacks. They follow its lines, and a refusal goes to stderr."""

from dataclasses import replace

from eigenscope.cli.reports import say_headlines
from eigenscope.cli.run import Run
from eigenscope.series.analyses.autocorrelation import autocorrelations_of
from eigenscope.series.analyses.msd import diffusion_headline, displacements_of, system_headlines
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.options.correlation import AutocorrelationOptions
from eigenscope.series.reporting.green_kubo import green_kubo_integrals, refusals


def diffusion(run: Run) -> None:
    dataset, found = load_series(run.context), displacements_of(run.context)
    headlines = (
        diffusion_headline(dataset, series, each) for series, each in found.pairs() if not each.refusal
    )
    say_headlines(
        run,
        (
            replace(each, name=f"Diffusion of {each.name}")
            for each in (*headlines, *system_headlines(dataset, found))
        ),
    )


def green_kubo(run: Run) -> None:
    if not run.context.settings[AutocorrelationOptions].normalize:
        integrals = green_kubo_integrals(run.context, autocorrelations_of(run.context))
        known = (each.headline for each in integrals if not each.found.refusal)
        say_headlines(run, (replace(each, name=f"Green-Kubo integral of {each.name}") for each in known))
        run.tell(refusals(integrals))
