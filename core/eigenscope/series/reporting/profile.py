"""A figure of distributions, redrawn as free-energy profiles.

This comes after the runs of a system have been averaged, so the profile is that of their mean density. A mean
of their profiles would have no value wherever one run has not been.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from eigenscope.base.arrays import Floats
from eigenscope.base.labels import listed
from eigenscope.base.thermal import BOLTZMANN
from eigenscope.figures.description import Axis, Band, Curve, Layer, Panel
from eigenscope.framework.analysis import Analysis, Context
from eigenscope.framework.report import Report
from eigenscope.series.loading.inputs import load_every_set, load_series
from eigenscope.series.options.statistics import DistributionOptions
from eigenscope.series.options.study import ReplicaOptions
from eigenscope.series.reporting.systems import colours_of
from eigenscope.series.reporting.temperature import assumed_temperature, temperature_of

_OPEN_ENDED = 0.01  # a band whose density falls below this share of its top has no upper end worth drawing


def with_profiles(analysis: Analysis) -> Analysis:
    def run(context: Context) -> Report:
        report, options = analysis.run(context), context.settings[DistributionOptions]
        if not (options.free_energy and report.figure):
            return report
        data = load_series(context, wrapped=True)
        # The temperature may be a set that is not among the chosen ones.
        everything = load_every_set(context)
        found = {
            system: temperature_of(everything, system, options.temperature)
            for system in dict.fromkeys(series.system for series in data.sets)
        }
        colours = colours_of(data, context.settings[ReplicaOptions].view)
        energies = {
            colour: BOLTZMANN * found[series.system][0]
            for series, colour in zip(data.sets, colours, strict=True)
        }
        temperatures = list(dict.fromkeys(f"{temperature:g}" for temperature, _ in found.values()))
        is_assumed = any(source == "assumed" for _, source in found.values())
        subtitle = f"at {listed(temperatures)} K{' (assumed)' * is_assumed}", report.figure.subtitle
        return replace(
            report,
            figure=replace(
                report.figure,
                title="Free energy",
                subtitle="; ".join(filter(None, subtitle)),
                panels=tuple(_profiles(panel, energies) for panel in report.figure.panels),
            ),
            findings=(*report.findings, *[assumed_temperature(DistributionOptions.temperature)] * is_assumed),
            automatic={**report.automatic, DistributionOptions.temperature: ", ".join(temperatures)},
        )

    return replace(analysis, run=run)


def stretches(band: Band, is_known: NDArray[np.bool]) -> Iterator[Band]:
    """The unbroken parts of `band`, since one band would be drawn across its gaps."""
    for start, stop in np.flatnonzero(np.diff(is_known, prepend=False, append=False)).reshape(-1, 2):
        yield replace(band, x=band.x[start:stop], low=band.low[start:stop], high=band.high[start:stop])


def _profiles(panel: Panel, energies: Mapping[int | None, float]) -> Panel:
    """`energies` has kT by colour. All layers of a colour share their zero, at its fullest bin."""
    histograms = [layer for layer in panel.layers if isinstance(layer, Curve) and layer.style == "steps"]
    peaks: dict[int | None, float] = {}
    for each in histograms:
        peaks[each.colour] = max(peaks.get(each.colour, 0.0), float(each.y.max()))

    def free_energy(density: Floats, colour: int | None) -> Floats:
        colour = histograms[0].colour if colour is None else colour
        return energies[colour] * np.log(peaks[colour] / np.where(density > 0, density, np.nan))

    layers: list[Layer] = []
    for layer in panel.layers:
        if isinstance(layer, Curve):
            curve = replace(layer, y=free_energy(layer.y, layer.colour))
            # Steps are filled underneath, which means nothing for an energy.
            layers.append(replace(curve, style="joined points") if layer.style == "steps" else curve)
        elif isinstance(layer, Band):
            low, high = (free_energy(edge, layer.colour) for edge in (layer.high, layer.low))
            layers += stretches(replace(layer, low=low, high=high), layer.low > _OPEN_ENDED * layer.high)
    return replace(panel, y=Axis("Free energy", "kJ/mol"), layers=tuple(layers))
