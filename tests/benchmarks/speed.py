"""Eigenscope's speed and memory beside gmx's, in one run: python tests/benchmarks/speed.py FOLDER [PART...]

Prints the tables of docs/performance.md. FOLDER takes about 14 GB of generated inputs. The parts are
tables, solvated, protein, study, few_vectors, window, memory and growth. Linux only. The window needs a
display, such as xvfb-run gives. For protein, study and few_vectors, EIGENSCOPE_FIELD_DATA names a folder
with a real run of a protein, as molecules/adk_oplsaa.tpr and .xtc.
"""

import contextlib
import io
import json
import math
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from inputs import energies, protein_only, solvated_protein, table, trajectory

from eigenscope import read_frames
from eigenscope.cli.main import main as eigenscope_main

EIGENSCOPE = [sys.executable, "-m", "eigenscope_gui"]
PROBES = [sys.executable, str(Path(__file__).with_name("window_probes.py"))]
QUIETLY = ["-quiet", "-nobackup"]
EVERYTHING = ["-ac", "-ee", "-dist", "-cc"]
C_ALPHA = "3 3\n"
LONGEST_ROW = 10  # seconds, after which a row is not repeated again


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
    """Taken in turn, so that all meet the same state of the machine. The last one first warms the caches."""
    measures[-1]()
    started, rounds = time.perf_counter(), []
    while len(rounds) < repeats and time.perf_counter() < started + LONGEST_ROW:
        rounds.append([measure() for measure in measures])
    return [statistics.median(column) for column in zip(*rounds, strict=True)]


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def heading(*cells):
    print()
    row(*cells)
    row(*("---" for _ in cells))


def ratio_row(work, first, second):
    ratio = first / second
    row(work, f"{first:.2f} s", f"{second:.2f} s", f"{ratio:.2g}×" if ratio < 10 else f"{ratio:.0f}×")


def gmx(words, stdin=""):
    return process(["gmx", *words, *QUIETLY], stdin)[0]


def eigenscope(words, stdin=""):
    return process([*EIGENSCOPE, *words, *QUIETLY], stdin)[0]


def against_gmx(work, words, stdin="", *, running=False, same=None):
    """Both must write the `same` xvg file, to 0.2 % of its largest value."""
    written = {}

    def run(program):
        seconds = in_this_process(words) if running and program is eigenscope else program(words, stdin)
        if same:
            written[program] = np.loadtxt(same, comments=("#", "@", "&"), usecols=1)
        return seconds

    ratio_row(work, *medians(lambda: run(gmx), lambda: run(eigenscope), repeats=7))
    if same:
        difference = np.abs(written[gmx] - written[eigenscope]).max() / np.abs(written[gmx]).max()
        print(f"{same} differs by {difference:.1e} of its largest value", file=sys.stderr)
        assert difference < 2e-3


def tables(folder):
    heading("Tables", "gmx", "Eigenscope", "Speed-up")
    large = ["analyze", "-f", table(folder, 1_000_000)]
    for work, words in (
        ("Statistics of 1M rows × 4 sets", large),
        ("With `-ac -ee -dist -cc`", large + EVERYTHING),
    ):
        against_gmx(work, words)
        against_gmx("The same, in a running process", words, running=True)
    against_gmx("`-msd` of 100k rows × 4 sets", ["analyze", "-f", table(folder, 100_000), "-msd"])
    edr = energies(folder, 200_000)
    theirs, ours = medians(
        lambda: gmx(["energy", "-f", edr], "Potential\nTemperature\nPressure\nDensity\n"),
        lambda: eigenscope(["analyze", "-f", edr, "-sets", "Potential,Temperature,Pressure,Density"]),
        repeats=7,
    )
    ratio_row("Four terms of an edr of 200,000 frames, against `energy`", theirs, ours)
    small = ["analyze", "-f", table(folder, 5000, 1), "-ac", "-ee"]
    against_gmx("`-ac -ee` on 5,000 rows", small)
    heading("Small files", "Eigenscope", "Importing numpy, numba and scipy.optimize", "Ratio")
    imports = [sys.executable, "-c", "import numpy, numba, scipy.optimize"]
    ratio_row(
        "`-ac -ee` on 5,000 rows", *medians(lambda: eigenscope(small), lambda: process(imports)[0], repeats=9)
    )


def covar_and_projection(tpr, run, frames):
    files = ["-s", tpr, "-f", run]
    against_gmx(f"`covar`, {frames:,} frames", ["covar", *files], C_ALPHA, same="eigenval.xvg")
    words = ["anaeig", *files, "-proj", "-last", "10"]
    against_gmx(f"`anaeig -proj -last 10`, {frames:,} frames", words, C_ALPHA, same="proj.xvg")


def measuring(work, tpr, runs, group):
    answers = f"{group} {group}\n"
    theirs, ours = medians(
        lambda: sum(
            gmx([tool, "-s", tpr, "-f", run], answers) for tool in ("rms", "gyrate", "rmsf") for run in runs
        ),
        lambda: eigenscope(["measure", "-s", tpr, "-f", *runs], answers),
        repeats=3,
    )
    ratio_row(work, theirs, ours)


def solvated(folder):
    heading("Protein in water", "gmx", "Eigenscope", "Speed-up")
    covar_and_projection(solvated_protein(folder), trajectory(folder, 4000), 4000)


def protein(folder):
    heading("Protein alone", "gmx", "Eigenscope", "Speed-up")
    for frames in (20_000, 100_000):
        covar_and_projection(*protein_only(folder, frames), frames)
    tpr, run = protein_only(folder, 20_000)
    for group in ("C-alpha", "Protein"):
        measuring(f"`measure` of {group}, 20,000 frames", tpr, [run], group)


def study(folder):
    tprs, runs = zip(*(protein_only(folder, 10_000, seed) for seed in range(1, 7)), strict=True)
    heading("Six runs of 10,000 frames", "gmx", "Eigenscope", "Speed-up")
    files, projecting = ["-s", tprs[0], "-f"], ["-proj", "-last", "10"]
    theirs, ours = medians(
        lambda: (
            gmx(["trjcat", "-cat", "-f", *runs, "-o", "joined.xtc"])
            + gmx(["covar", *files, "joined.xtc"], C_ALPHA)
            + sum(gmx(["anaeig", *files, run, *projecting], C_ALPHA) for run in runs)
        ),
        lambda: (
            eigenscope(["covar", *files, *runs], C_ALPHA)
            + eigenscope(["anaeig", *files, *runs, *projecting], C_ALPHA)
        ),
        repeats=3,
    )
    ratio_row("One PCA of all, and each run's projections", theirs, ours)
    measuring("`measure` of C-alpha", tprs[0], runs, "C-alpha")


def few_vectors(folder):
    tpr, run = protein_only(folder, 6000)
    frames = read_frames(run, tpr, "Protein-H").positions
    words = ["covar", "-s", tpr, "-f", run, "-fitgroup", "Protein-H", "-group", "Protein-H"]

    def forming():
        started = time.perf_counter()
        np.cov(frames.reshape(len(frames), -1), rowvar=False)
        return time.perf_counter() - started

    heading(f"{frames.shape[1]:,} heavy atoms, 6,000 frames", "Eigenscope", "`numpy.cov` alone", "Ratio")
    for work, measure in (
        ("`covar -last 50`, in a running process", lambda: in_this_process([*words, "-last", "50"])),
        ("`covar -last 50`", lambda: eigenscope([*words, "-last", "50"])),
        ("`covar`, all vectors", lambda: eigenscope(words)),
    ):
        ratio_row(work, *medians(measure, forming, repeats=3))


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

    def timed(work, runs):
        def text(seconds):
            return f"{seconds:.1f} s" if seconds > 1 else f"{1e3 * seconds:.0f} ms"

        row(work, text(statistics.median(runs)), text(max(runs)))

    shutil.rmtree(folder / "home/config/recovery", ignore_errors=True)  # the probes leave without closing
    heading("In the window", "Usually", "At worst")
    bare, ours = medians(
        *(lambda name=name: process([*PROBES, name])[0] for name in ("bare_pyqtgraph", "start")), repeats=15
    )
    row("Start", f"{ours:.2f} s, or {ours / bare:.2f}× a bare pyqtgraph window", "")
    for example in ("Energies of water", "Two time scales", "Motions of a peptide"):
        seconds, stalls = zip(*(first_launch(example) for _ in range(3)), strict=True)
        timed(f"First launch ever, to the plot of “{example}”", seconds)
        timed("Longest stall meanwhile", stalls)
    for rows, name in ((100_000, "100k"), (1_000_000, "1M")):
        for data, relaxing in (("noise", False), ("decays", True)):
            runs = [probe("option_changes", table(folder, rows, 1, relaxing=relaxing)) for _ in range(3)]
            *others, slowest = sorted(runs[0], key=lambda view: statistics.median(run[view] for run in runs))
            work = f"Option change to new plot, {name} points of {data}"
            timed(f"{work}: {slowest}", [run[slowest] for run in runs])
            timed(f"The slowest of the other {len(others)} views", [run[others[-1]] for run in runs])
    for name, words in (
        ("Pan and zoom, 10M points", ("pan_and_zoom", table(folder, 10_000_000, 1))),
        ("Turning 100k points in 3D", ("turn", 100_000)),
        ("Turning a moving cartoon of 1,000 residues", ("turn_cartoon", 1000)),
    ):
        rate, work = probe(*words)
        row(name, f"{rate:.0f} frames/s ({work:.0f} ms of CPU each)", "")
    inputs = table(folder, 1_000_000), table(folder, 500, 2000), trajectory(folder, 4000)
    runs = [probe("stalls", *inputs) for _ in range(5)]
    for name in runs[0]:
        timed(f"Longest stall: {name}", [run[name] for run in runs])
    inputs = table(folder, 1_000_000), table(folder, 10_000_000, 1), trajectory(folder, 4000)
    timed("Cancel, until the work has stopped", [probe("cancelling", *inputs) for _ in range(3)])


def peak_megabytes(code, stdin=""):
    report = "; print([line.split()[1] for line in open('/proc/self/status') if 'VmHWM' in line][0])"
    return int(process([sys.executable, "-c", code + report], stdin)[1].split()[-1]) * 1024 / 1e6


def memory(folder):
    def reading(rows):
        return peak_megabytes(f"import eigenscope; eigenscope.read_data({str(table(folder, rows))!r})")

    def command(name, frames, *flags):
        words = [name, "-s", "topol.tpr", "-f", trajectory(folder, frames).name, *flags, *QUIETLY]
        return peak_megabytes(f"from eigenscope.cli.main import main; assert main({words!r}) == 0", C_ALPHA)

    heading("Peak memory", "Measured")
    above = reading(1_000_000) - reading(5000)
    row("Reading a 40 MB table, above start-up", f"{above:.0f} MB = {above / 40:.1f}×")
    for name, *flags in (("covar",), ("anaeig", "-proj", "-last", "10")):
        command(name, 1000, *flags)
        short, long = (command(name, frames, *flags) for frames in (1000, 4000))
        row(
            f"`{name}`, 1,000 and 4,000 frames",
            f"{short:.0f} and {long:.0f} MB",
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
        )

    heading("Ten times the size", "Before", "After", "Growth", "n log n")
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
    parts = {
        part.__name__: part
        for part in (tables, solvated, protein, study, few_vectors, window, memory, growth)
    }
    for name in sys.argv[2:] or parts:
        parts[name](folder)
