"""The outputs of `gmx anaeig`, in its layouts."""

import math
import sys
from collections.abc import Callable, Iterator
from pathlib import Path

from eigenscope.base.findings import Finding
from eigenscope.base.thermal import ROOM_TEMPERATURE
from eigenscope.cli.anaeig.completion import entropy_temperature
from eigenscope.cli.anaeig.stacked import DIGITS, write_stacked
from eigenscope.cli.call import Call
from eigenscope.cli.reports import say_headlines
from eigenscope.formats.tables.xvg import Rows, set_separator, write_xvg, xvg_header
from eigenscope.formats.xpm import write_xpm
from eigenscope.framework.analysis import Context
from eigenscope.modes.analyses.compare import overlap_headlines, overlap_verdict, pair_overlap
from eigenscope.modes.analyses.components import component_profiles
from eigenscope.modes.analyses.entropy import load_entropy
from eigenscope.modes.analyses.inner_products import pair_products
from eigenscope.modes.analyses.rmsf import rmsf_profiles
from eigenscope.modes.loading.inputs import chosen_vectors, load_vectors
from eigenscope.modes.loading.projections import Projections, load_projections
from eigenscope.modes.loading.runs import findings_of, load_runs
from eigenscope.modes.options.analyses import ColourOptions, MoleculeOptions
from eigenscope.modes.options.inputs import FrameOptions, VectorOptions
from eigenscope.modes.reporting import exports
from eigenscope.modes.reporting.atom_axis import Profiles
from eigenscope.modes.reporting.swing import swing_along

Numbers = tuple[int, ...]


def print_entropy(call: Call) -> None:
    context = call.context.changed(entropy_temperature(call.request))
    entropy = load_entropy(context)
    call.tell(entropy.findings)
    if "-temp" not in call.request.given:
        text = f"{ROOM_TEMPERATURE:g} K is assumed for the entropy, as gmx does. -temp auto takes the tpr's."
        call.tell([Finding(text, "note")])
    call.say(
        f"The Entropy due to the Schlitter formula is {entropy.schlitter:g} J/mol K",
        f"The Entropy due to the Quasiharmonic analysis is {entropy.quasi_harmonic:g} J/mol K",
    )
    say_headlines(call, call.tool.report("entropy", context).headlines)


def print_overlap(call: Call) -> None:
    """gmx's lines are about all the vectors, and the window's after them about the chosen ones."""
    comparison = pair_overlap(
        call.context.changed(
            dict.fromkeys((VectorOptions.first, VectorOptions.last, VectorOptions.selection))
        )
    )
    overlap = comparison.covariance
    call.tell(comparison.pair.findings)
    call.say(
        "",
        f"RMSD (without fit) between the two average structures: {comparison.rmsd:.3f} (nm)",
        "",
        f"Will compare the covariance matrices using {overlap.dimensions} dimensions",
        "Trace of the two matrices: {:g} and {:g}".format(*overlap.traces),
    )
    pair = (comparison.pair.first, comparison.pair.second)
    totals = [vectors.total_variance for vectors in pair if vectors.total_variance]
    if len(totals) < 2:
        if "normal" not in (vectors.kind for vectors in pair):
            call.say(
                "their share of the total trace is unknown, as the files hold only some of the eigenvalues"
            )
    else:
        shares = [int(100 * part / total + 0.5) for part, total in zip(overlap.traces, totals, strict=True)]
        if min(shares) < 100 or max(len(vectors.spectrum) for vectors in pair) > overlap.dimensions:
            call.say("this is {}% and {}% of the total trace".format(*shares))
    call.say(
        "Square root of the traces: {:g} and {:g}".format(*map(math.sqrt, overlap.traces)),
        "The overlap of the covariance matrices:",
        f"  normalized:  {overlap.normalized:.3f}",
        f"       shape:  {overlap.shape:.3f}",
        "",
    )
    chosen = pair_overlap(call.context)
    call.say(f"Compared: {chosen.pair.description}")
    say_headlines(call, overlap_headlines(chosen))
    call.tell(overlap_verdict(chosen))


def _write_components(call: Call, context: Context, _: Numbers) -> None:
    colours = "black: total, red: x, green: y, blue: z"
    _write_profiles(call, "-comp", component_profiles(context), "Eigenvector components", colours)


def _write_rmsf(call: Call, context: Context, _: Numbers) -> None:
    _write_profiles(call, "-rmsf", rmsf_profiles(context), "RMS fluctuation (nm) ")


def _write_profiles(call: Call, flag: str, profiles: Profiles, title: str, subtitle: str = "") -> None:
    call.tell(profiles.findings)
    graphs = [[(profiles.along.x, curve) for curve in curves] for curves in profiles.values]
    write_stacked(
        call.output(flag),
        call.xvg_style,
        profiles.numbers,
        graphs,
        title=title,
        subtitle=subtitle,
        x_label=profiles.along.axis.label,
    )


def _write_projections(call: Call, context: Context, numbers: Numbers) -> None:
    projections = _projected(call, context, numbers or tuple(chosen_vectors(context).numbers.tolist()))
    frames = context.settings[FrameOptions]
    times = projections.times / frames.unit_size
    files = {call.named("-proj"): list(projections.segments)}
    if len(projections.runs) > 1 and context.settings.value(ColourOptions.by) == "run":
        paths = files_by_run(call.named("-proj"), len(projections.runs))
        files = {path: projections.segments_of(place) for place, path in enumerate(paths)}
    for path, segments in files.items():
        write_stacked(
            call.claim(path),
            call.xvg_style,
            projections.numbers,
            [[(times[part], values[part]) for part in segments] for values in projections.values.T],
            title=f"projection on eigenvectors ({_unit(projections)})",
            x_label=f"Time ({frames.unit})",
        )


def files_by_run(path: Path, count: int) -> list[Path]:
    """What -proj writes with -by run: proj1.xvg, proj2.xvg, …."""
    return [path.with_stem(f"{path.stem}{number}") for number in range(1, count + 1)]


def _write_plane(call: Call, context: Context, numbers: Numbers) -> None:
    projections = _projected(call, context, numbers)
    x_label, y_label = (f"projection on eigenvector {number} ({_unit(projections)})" for number in numbers)

    def parts() -> Iterator[str | Rows]:
        yield xvg_header("2D projection of trajectory", x_label, y_label, call.xvg_style)
        for segment in projections.segments:
            if segment.start:
                yield set_separator(call.xvg_style)
            yield Rows(*projections.values[segment].T, digits=DIGITS)

    write_xvg(call.output("-2d"), parts())


def _write_space(call: Call, context: Context, numbers: Numbers) -> None:
    exports.write_projection_3d(_projected(call, context, numbers), call.output("-3d"))


def _write_filtered(call: Call, context: Context, _: Numbers) -> None:
    runs = load_runs(context)
    exports.write_filtered(context, call.output("-filt"))
    call.tell(findings_of(runs))


def _write_extremes(call: Call, context: Context, numbers: Numbers) -> None:
    options = context.settings[MoleculeOptions]
    swings = [swing_along(context, number) for number in numbers]
    if swings[0].amplitude is None:
        _print_extremes(_projected(call, context, numbers))
    for number, swing in zip(numbers, swings, strict=True):
        if swing.amplitude and not options.amplitude:
            text = (
                f"Without a trajectory (-f) and a structure (-s), or -max, vector {number} is followed to "
                f"±{swing.amplitude:.3g} {load_vectors(context).unit}: {swing.reason}."
            )
            call.tell([Finding(text)])
        named = call.named("-extr")
        path = call.claim(named.with_stem(f"{named.stem}{number}") if len(numbers) > 1 else named)
        print(f"Writing {options.frames} frames along eigenvector {number} to {path}", file=sys.stderr)
        exports.write_extremes(context, number, path, frames=options.frames, amplitude=swing.amplitude)


def _print_extremes(projections: Projections) -> None:
    lines = [
        f"eigenvector {'Minimum':>17} {'Maximum':>17}",
        " " * 12 + " ".join(2 * [f"{'value':>10} {'frame':>10}"]),
    ]
    for number, values in zip(projections.numbers, projections.values.T, strict=True):
        low, high = values.argmin(), values.argmax()
        lines.append(f"{number:7d}     {values[low]:10.6f} {low:10d} {values[high]:10.6f} {high:10d}")
    print(*lines, sep="\n", file=sys.stderr)


def _write_overlap(call: Call, context: Context, _: Numbers) -> None:
    comparison = pair_overlap(context)
    call.tell(comparison.findings)
    header = xvg_header(
        "Subspace overlap",
        "Eigenvectors of trajectory 2",
        "Overlap",
        call.xvg_style,
        subtitle=f"using {len(comparison.chosen)} eigenvectors of trajectory 1",
    )
    write_xvg(
        call.output("-over"),
        [header, Rows(comparison.numbers, comparison.subspace.overlap, digits=(15, DIGITS))],
    )


def _write_inner_products(call: Call, context: Context, _: Numbers) -> None:
    products = pair_products(context)
    call.tell(products.findings)
    write_xpm(
        call.output("-inpr"),
        products.matrix.T,
        title="Eigenvector inner-products",
        legend="in.prod.",
        x_label="run 1",
        y_label="run 2",
        x=products.first_numbers,
        y=products.second_numbers,
    )


def _projected(call: Call, context: Context, numbers: Numbers) -> Projections:
    projections = load_projections(context, numbers)
    call.tell(projections.findings)
    if len(projections.runs) > 1:
        labels = ", ".join(each.label for each in projections.runs)
        call.tell([Finding(f"The runs are written in this order: {labels}.", "note")])
    return projections


def _unit(projections: Projections) -> str:
    return projections.unit.replace(" ", "")


# Each takes the context and the vectors that gmx's rules give its flag.
WRITERS: dict[str, Callable[[Call, Context, Numbers], None]] = {
    "-comp": _write_components,
    "-rmsf": _write_rmsf,
    "-proj": _write_projections,
    "-2d": _write_plane,
    "-3d": _write_space,
    "-filt": _write_filtered,
    "-extr": _write_extremes,
    "-over": _write_overlap,
    "-inpr": _write_inner_products,
}
