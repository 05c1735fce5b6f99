"""The transport coefficients, which gmx lacks. They follow its lines, and a refusal goes to stderr."""

from dataclasses import replace

from eigenscope.cli.call import Call
from eigenscope.cli.reports import say_headlines
from eigenscope.series.analyses.autocorrelation import autocorrelations_of
from eigenscope.series.analyses.msd import diffusion_headline, displacements_of, system_headlines
from eigenscope.series.loading.inputs import load_series
from eigenscope.series.options.correlation import AutocorrelationOptions
from eigenscope.series.reporting.green_kubo import green_kubo_integrals, refusals


def diffusion(call: Call) -> None:
    dataset, found = load_series(call.context), displacements_of(call.context)
    headlines = (
        diffusion_headline(dataset, series, each) for series, each in found.pairs() if not each.refusal
    )
    say_headlines(
        call,
        (
            replace(each, name=f"Diffusion of {each.name}")
            for each in (*headlines, *system_headlines(dataset, found))
        ),
    )


def green_kubo(call: Call) -> None:
    if not call.context.settings[AutocorrelationOptions].normalize:
        integrals = green_kubo_integrals(call.context, autocorrelations_of(call.context))
        known = (each.headline for each in integrals if not each.found.refusal)
        say_headlines(call, (replace(each, name=f"Green-Kubo integral of {each.name}") for each in known))
        call.tell(refusals(integrals))
