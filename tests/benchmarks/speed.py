"""Eigenscope's speed and memory beside gmx's, in one run: python tests/benchmarks/speed.py FOLDER [PART...]

Prints the tables of docs/performance.md. FOLDER takes about 10 GB of generated inputs. The parts are
commands, measure, window, memory and growth; the window needs a display, such as xvfb-run gives. Linux only.
"""

import contextlib
import io
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from inputs import protein_only, solvated_protein, table, trajectory

from eigenscope.cli.main import main as eigenscope_main

EIGENSCOPE = [sys.executable, "-m", "eigenscope_gui"]
PROBES = [sys.executable, str(Path(__file__).with_name("window_probes.py"))]
QUIETLY = ["-quiet", "-nobackup"]
EVERYTHING = ["-ac", "-ee", "-dist", "-cc"]
C_ALPHA = "3 3\n"


def process(command, stdin="", **variables):
    """The seconds that it took, and what it printed."""
    started = time.perf_counter()
    done = subprocess.run(
        list(map(str, command)), input=stdin, text=True, capture_output=True, env=os.environ | variables
    )
    assert done.returncode == 0, done.stderr
    return time.perf_counter() - started, done.stdout


def in_this_process(words):
    started = time.perf_counter()
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        assert eigenscope_main([*map(str, words), *QUIETLY]) == 0
    return time.perf_counter() - started


def medians(*measures, repeats):
    """Taken in turn, so that all meet the same state of the machine. A first round warms the caches."""
    rounds = [[measure() for measure in measures] for _ in range(repeats + 1)]
    return [statistics.median(column) for column in zip(*rounds[1:], strict=True)]


def row(*cells, met=None):
    print("|", " | ".join((*cells, *(() if met is None else ("yes" if met else "**no**",)))), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*("---" for _ in cells))


def commands(folder):
    def against_gmx(work, words, target, *, whole=True, stdin="", repeats=9):
        theirs, ours = medians(
            lambda: process(["gmx", *words, *QUIETLY], stdin)[0],
            lambda: process([*EIGENSCOPE, *words, *QUIETLY], stdin)[0] if whole else in_this_process(words),
            repeats=repeats,
        )
        work += ", whole process" if whole else ", running process"
        met = theirs / ours >= target if target else None
        row(
            work,
            f"{theirs:.2f} s",
            f"{ours:.2f} s",
            f"{theirs / ours:.2g}×" if theirs < 10 * ours else f"{theirs / ours:.0f}×",
            *((f"{target}×",) if target else ("none", "")),
            met=met,
        )

    heading("Work", "gmx", "Eigenscope", "Speed-up", "Target", "Met")
    large = ["analyze", "-f", table(folder, 1_000_000)]
    against_gmx("Statistics of 1M rows × 4 sets", large, 5, whole=False)
    against_gmx("Statistics of 1M rows × 4 sets", large, None)
    against_gmx("The same with `-ac -ee -dist -cc`", [*large, *EVERYTHING], 5, whole=False)
    against_gmx("The same with `-ac -ee -dist -cc`", [*large, *EVERYTHING], 2)
    against_gmx(
        "`-msd` of 100k rows × 4 sets", ["analyze", "-f", table(folder, 100_000), "-msd"], 10, repeats=3
    )
    system = ["-s", solvated_protein(folder), "-f", trajectory(folder, 4000)]
    against_gmx("`covar`, 4,000 frames", ["covar", *system], 5, stdin=C_ALPHA, repeats=3)
    against_gmx(
        "`anaeig -proj -last 10`, 4,000 frames",
        ["anaeig", *system, "-proj", "-last", "10"],
        5,
        stdin=C_ALPHA,
        repeats=3,
    )
    small = ["analyze", "-f", table(folder, 5000, 1), "-ac", "-ee"]
    against_gmx("`-ac -ee` on 5,000 rows", small, None)
    imports, ours = medians(
        lambda: process([sys.executable, "-c", "import numpy, numba, scipy.optimize"])[0],
        lambda: process([*EIGENSCOPE, *small, *QUIETLY])[0],
        repeats=9,
    )
    heading("Work", "Importing numpy, numba and scipy.optimize", "Eigenscope", "Ratio", "Target", "Met")
    row(
        "`-ac -ee` on 5,000 rows",
        f"{imports:.2f} s",
        f"{ours:.2f} s",
        f"{ours / imports:.2f}×",
        "1.5×",
        met=ours <= 1.5 * imports,
    )


def measure(folder):
    tpr, run = protein_only(folder, 20_000)
    files = ["-s", tpr, "-f", run, *QUIETLY]
    heading("Work", "gmx", "Eigenscope", "Speed-up", "Target", "Met")
    for group in ("C-alpha", "Protein"):
        answers = f"{group} {group}\n"
        theirs, ours = medians(
            lambda answers=answers: sum(
                process(["gmx", tool, *files], answers)[0] for tool in ("rms", "gyrate", "rmsf")
            ),
            lambda answers=answers: process([*EIGENSCOPE, "measure", *files], answers)[0],
            repeats=1,
        )
        work = f"`measure` of {group}, against `rms`, `gyrate` and `rmsf`, 20,000 protein-only frames"
        row(work, f"{theirs:.2f} s", f"{ours:.2f} s", f"{theirs / ours:.2g}×", "3×", met=theirs >= 3 * ours)


def window(folder):
    def probe(*words):
        return json.loads(process([*PROBES, *words])[1])

    def first_launch(example):
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
            seconds, stall = process(
                [*PROBES, "first_plot", example], NUMBA_CACHE_DIR=empty, EIGENSCOPE_HOME=empty
            )
            time.sleep(4)  # for the compiling helper to end
        return seconds, float(stall)

    def timed(work, runs, target):
        def text(seconds):
            return f"{seconds:.2g} s" if target > 1 else f"{1e3 * seconds:.0f} ms"

        usual = statistics.median(runs)
        row(work, f"{text(usual)} (at worst {text(max(runs))})", text(target), met=usual <= target)

    heading("In the window", "Measured", "Target", "Met")
    bare, ours = medians(
        *(lambda name=name: process([*PROBES, name])[0] for name in ("bare_pyqtgraph", "start")), repeats=15
    )
    row(
        "Start, against a bare pyqtgraph window",
        f"{ours:.2f} s / {bare:.2f} s = {ours / bare:.2f}×",
        "1.5×",
        met=ours <= 1.5 * bare,
    )
    for example in ("Energies of water", "Two time scales", "Motions of a peptide"):
        seconds, stalls = zip(*(first_launch(example) for _ in range(3)), strict=True)
        timed(f"First launch ever, to the plot of “{example}”", seconds, 10)
        timed("Longest stall meanwhile", stalls, 0.1)
    for rows, name, target in ((100_000, "100k", 0.1), (1_000_000, "1M", 0.5)):
        for data, relaxing in (("noise", False), ("decays", True)):
            runs = [probe("option_changes", table(folder, rows, 1, relaxing=relaxing)) for _ in range(3)]
            *others, slowest = sorted(runs[0], key=lambda view: statistics.median(run[view] for run in runs))
            work = f"Option change to new plot, {name} points of {data}"
            timed(f"{work}: {slowest}", [run[slowest] for run in runs], target)
            timed(f"The slowest of the other {len(others)} views", [run[others[-1]] for run in runs], target)
    for name, words in (
        ("Pan and zoom, 10M points", ("pan_and_zoom", table(folder, 10_000_000, 1))),
        ("Turning 100k points in 3D", ("turn", 100_000)),
        ("Turning a moving cartoon of 1,000 residues", ("turn_cartoon", 1000)),
    ):
        rate, work = probe(*words)
        row(name, f"{rate:.0f} frames/s ({work:.0f} ms of CPU each)", "30 frames/s", met=rate >= 30)
    inputs = table(folder, 1_000_000), table(folder, 500, 2000), trajectory(folder, 4000)
    runs = [probe("stalls", *inputs) for _ in range(5)]
    for name in runs[0]:
        timed(f"Longest stall: {name}", [run[name] for run in runs], 0.1)
    inputs = table(folder, 1_000_000), table(folder, 10_000_000, 1), trajectory(folder, 4000)
    timed("Cancel, until the work has stopped", [probe("cancelling", *inputs) for _ in range(3)], 0.2)


def peak_megabytes(code, stdin=""):
    report = "; print([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"
    return int(process([sys.executable, "-c", code + report], stdin)[1].split()[-1]) * 1024 / 1e6


def memory(folder):
    def reading(rows):
        return peak_megabytes(f"import eigenscope; eigenscope.read_data({str(table(folder, rows))!r})")

    def command(name, frames, *flags):
        words = [name, "-s", "topol.tpr", "-f", trajectory(folder, frames).name, *flags, *QUIETLY]
        return peak_megabytes(f"from eigenscope.cli.main import main; assert main({words!r}) == 0", C_ALPHA)

    heading("Peak memory", "Measured", "Target", "Met")
    above = reading(1_000_000) - reading(5000)
    row(
        "Reading a 40 MB table, above start-up", f"{above:.0f} MB = {above / 40:.1f}×", "3×", met=above <= 120
    )
    for name, *flags in (("covar",), ("anaeig", "-proj", "-last", "10")):
        command(name, 1000, *flags)
        short, long = (command(name, frames, *flags) for frames in (1000, 4000))
        row(
            f"`{name}`, 1,000 and 4,000 frames",
            f"{short:.0f} and {long:.0f} MB",
            "no growth (5 %)",
            met=long <= 1.05 * short,
        )


def growth(folder):
    def compare(work, size, words):
        small, large = medians(*(lambda n=n: in_this_process(words(n)) for n in (size, 10 * size)), repeats=3)
        allowed = 10 * math.log(10 * size) / math.log(size)
        row(
            work,
            f"{small:.2f} s",
            f"{large:.2f} s",
            f"{large / small:.1f}×",
            f"{allowed:.1f}×",
            met=large / small <= allowed,
        )

    heading("Ten times the size", "Before", "After", "Growth", "n log n", "Met")
    compare("Statistics, 1M to 10M rows", 1_000_000, lambda n: ["analyze", "-f", table(folder, n)])
    compare(
        "`-ac -ee -dist -cc`, 1M to 10M rows",
        1_000_000,
        lambda n: ["analyze", "-f", table(folder, n), *EVERYTHING],
    )
    compare("`-msd`, 100k to 1M rows", 100_000, lambda n: ["analyze", "-f", table(folder, n), "-msd"])
    groups = ["-s", solvated_protein(folder), "-fitgroup", "C-alpha", "-group", "C-alpha"]
    compare(
        "`covar`, 4,000 to 40,000 frames", 4000, lambda n: ["covar", *groups, "-f", trajectory(folder, n)]
    )
    compare(
        "`anaeig -proj`, 4,000 to 40,000 frames",
        4000,
        lambda n: ["anaeig", *groups, "-f", trajectory(folder, n), "-proj", "-last", "10"],
    )


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    folder = Path(sys.argv[1]).absolute()
    folder.mkdir(exist_ok=True)
    os.chdir(folder)
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # an installed package has its bytecode
    os.environ["EIGENSCOPE_HOME"] = str(folder / "home")
    parts = {part.__name__: part for part in (commands, measure, window, memory, growth)}
    for name in sys.argv[2:] or parts:
        parts[name](folder)
