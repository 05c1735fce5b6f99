"""The density or the free energy of the frames in a plane. Systems are never pooled: each has a panel."""

from dataclasses import dataclass, replace

import numpy as np

from eigenscope.base.findings import Action, Finding, merged_findings
from eigenscope.base.labels import quantity, with_commas
from eigenscope.base.thermal import ROOM_TEMPERATURE
from eigenscope.figures.description import Heatmap
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Headline
from eigenscope.modes.loading.projections import Projections
from eigenscope.modes.loading.temperature import Temperature, load_temperature
from eigenscope.modes.options.analyses import ColourOptions, PlaneOptions, ThermalOptions
from eigenscope.modes.reporting.picking import pick_of
from eigenscope.modes.reporting.run_colours import RunGroup
from eigenscope.modes.reporting.vectors import MOST_PANELS
from eigenscope.series.numerics.free_energy import FreeEnergySurface, free_energy_surface, usual_bins
from eigenscope.series.reporting.heat_maps import densest, density_maps, energy_maps


@dataclass(frozen=True, eq=False, kw_only=True)
class Surfaces:
    maps: tuple[tuple[RunGroup, Heatmap], ...]  # on one grid and one colour scale
    subtitle: str
    headlines: tuple[Headline, ...]
    findings: tuple[Finding, ...]
    actions: tuple[Action, ...]
    automatic: dict[str, str]


def surfaces_of(
    context: Context, projections: Projections, groups: tuple[RunGroup, ...], *, as_energy: bool
) -> Surfaces:
    options, shown = context.settings[PlaneOptions], groups[:MOST_PANELS]
    temperatures = [
        load_temperature(context, [projections.runs[place] for place in group.places])
        if as_energy
        else Temperature(ROOM_TEMPERATURE)
        for group in shown
    ]
    points = [projections.values[group.frames(projections)] for group in shown]
    bins = options.bins or usual_bins(min(map(len, points)), options.smoothing)
    (left, bottom), (right, top) = projections.values.min(axis=0), projections.values.max(axis=0)
    surfaces = [
        free_energy_surface(
            *own.T,
            bins=bins,
            smoothing=options.smoothing,
            temperature=temperature.kelvin,
            ranges=((left, right), (bottom, top)),
        )
        for own, temperature in zip(points, temperatures, strict=True)
    ]
    conditions = ""
    if as_energy:
        maps, step = energy_maps(surfaces, [each.kelvin for each in temperatures])
        at = " and ".join(dict.fromkeys(map(str, temperatures)))
        conditions = f"at {at}, contours every {step} kT"
    else:
        maps = density_maps(surfaces, "nm⁻²" if projections.unit == "nm" else "u⁻¹ nm⁻²")
    peaks = list(map(densest, surfaces))
    findings = [
        *merged_findings(
            (group.name, [replace(each, option=PlaneOptions.bins) for each in surface.findings])
            for group, surface in zip(shown, surfaces, strict=True)
        ),
        *dict.fromkeys(each for temperature in temperatures for each in temperature.findings),
        *_shared_tpr_findings(projections, temperatures),
    ]
    if len(groups) > len(shown):
        text = f"The first {len(shown)} of {len(groups)} panels are drawn. Leave runs out to see the others."
        findings.append(Finding(text, "note", ColourOptions.by))
    pooled = len(projections.runs) if len(shown) == 1 else 1
    return Surfaces(
        maps=tuple(zip(shown, maps, strict=True)),
        subtitle=with_commas(
            "" if pooled == 1 else "both runs together" if pooled == 2 else f"{pooled} runs together",
            conditions,
            "smoothed" if options.smoothing else "",
        ),
        headlines=tuple(
            Headline(
                f"{group.name} densest at" if shown[1:] else "Densest at",
                f"({quantity(x, '', 2)}, {quantity(y, '', 2)}) {projections.unit}",
                with_commas(f"{bins} × {bins} bins", f"at {temperature}" if as_energy and shown[1:] else ""),
                group.colour if shown[1:] else None,
            )
            for group, (x, y), temperature in zip(shown, peaks, temperatures, strict=True)
        ),
        findings=tuple(findings),
        actions=_pick_densest(projections, shown[0], surfaces[0]) if len(shown) == 1 else (),
        automatic={PlaneOptions.bins: str(bins), **temperatures[0].in_use},
    )


def _pick_densest(
    projections: Projections, group: RunGroup, surface: FreeEnergySurface
) -> tuple[Action, ...]:
    frames = group.frames(projections)
    frames = frames[frames < projections.pickable]
    offsets = (projections.values[frames] - densest(surface)) / [np.ptp(surface.x), np.ptp(surface.y)]
    nearest = int(frames[np.argmin(np.square(offsets).sum(axis=1))])
    return (Action("Pick the densest point", pick_of(projections, nearest)),)


def _shared_tpr_findings(projections: Projections, temperatures: list[Temperature]) -> tuple[Finding, ...]:
    """Systems are often one molecule at several temperatures, which one tpr cannot tell."""
    first, runs = temperatures[0], projections.runs
    is_shared = len({run.structure for run in runs}) < len({run.system for run in runs})
    if not is_shared or first.source in ("", "assumed"):
        return ()
    text = "Systems that share a tpr are taken to be at its temperature. If not, give each its own (-s)."
    return (Finding(text, "note", ThermalOptions.temperature),)
