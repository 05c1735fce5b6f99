"""`eigenscope analyze` as a command: its files, messages and exit status."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.options import Settings, declared
from eigenscope.cli.analyze.command import COMMAND
from eigenscope.cli.arguments import to_arguments
from eigenscope.cli.main import main
from eigenscope.series.tool import SERIES
from support.commands import xvg_blocks
from support.oracle import correlated, run_eigenscope, table

T, Y = np.arange(1.0, 6), np.array([1.0, 3, 2, 5, 4])
CLOSED_FORM = (
    "distribution",
    "cosine_content",
    "average",
    "msd",
    "integral",
    "filter",
    "power_law",
    "regression",
)
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX processes")


@pytest.fixture(autouse=True)
def graph(tmp_path, monkeypatch):
    """The default input, in the working folder."""
    monkeypatch.chdir(tmp_path)
    Path("graph.xvg").write_text(table(T, Y))


def present():
    return sorted(path.name for path in Path().iterdir())


def process(*words, before="", after="", **how):
    script = (
        f"import os, sys\nfrom eigenscope.cli.main import main\n{before}\n"
        f"status = main(['analyze', *sys.argv[1:]])\n{after}\nsys.exit(status)"
    )
    how = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | how
    return subprocess.run([sys.executable, "-c", script, *words], text=True, errors="replace", **how)


@pytest.mark.parametrize("words", ["", "-f", "-f graph", "-f graph.xvg -quiet -nocopyright"])
def test_the_input_has_a_default_name_and_extension(cli, words):
    done = cli("analyze", *words.split())
    assert (done.status, done.stderr, present()) == (0, "", ["graph.xvg"])
    assert "SS1   3.000000e+00   1.414214e+00   7.071068e-01" in done.stdout


def test_existing_outputs_are_backed_up_unless_that_is_switched_off(cli, monkeypatch):
    monkeypatch.delenv("GMX_MAXBACKUP", raising=False)
    Path("msd.xvg").write_text("mine")
    assert "#msd.xvg.1#" in cli("analyze", "-msd").stderr
    assert cli("analyze", "-msd", "-quiet").stderr == ""
    cli("analyze", "-msd", "-nobackup")
    monkeypatch.setenv("GMX_MAXBACKUP", "-1")
    cli("analyze", "-msd")
    assert present() == ["#msd.xvg.1#", "#msd.xvg.2#", "graph.xvg", "msd.xvg"]
    assert Path("#msd.xvg.1#").read_text() == "mine"


def test_quiet_keeps_the_warnings(cli):
    assert cli("analyze", "-integrate", "-aver_start", 30, "-quiet").stderr.startswith("Warning: ")


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("-f absent.xvg", "absent.xvg"),
        ("-f empty.xvg", "empty.xvg"),
        ("-dist -bw 0", "-bw"),
        ("-dist -bw 1e-12", "-bw"),
        ("-filter -6", "-filter"),
        ("-filter 20", "-filter"),
        ("-d -dp 7", "-dp"),
        ("-d -dp 0", "-dp"),
        ("-n 0", "-n"),
        ("-b 30 -dist", "-b"),
        ("-regression -xydy", "-xydy"),
        ("-integrate -xydy", "-xydy"),
        ("-av -errbar 95", "-errbar"),
        ("-msd graph", "is an input"),
        ("-msd ./folder.xvg/../graph.xvg -nobackup", "is an input"),
        ("-cc -msd nowhere/msd.xvg", "-msd"),
        ("-cc -msd folder.xvg", "-msd"),
        ("-msd a -cc a", "-msd and -cc"),
        ("-msd " + "x" * 300, "xxx"),
    ],
)
def test_bad_input_gives_one_line_that_names_it_and_writes_nothing(cli, words, named):
    Path("empty.xvg").touch()
    Path("folder.xvg").mkdir()
    done = cli("analyze", *words.split())
    (line,) = done.stderr.splitlines()
    assert (done.status, line[:20], present()) == (
        1,
        "eigenscope analyze: ",
        ["empty.xvg", "folder.xvg", "graph.xvg"],
    )
    assert named in line
    assert Path("graph.xvg").read_text() == table(T, Y)


def test_a_refused_analysis_leaves_the_others_and_says_what_was_written(cli):
    Path("average.xvg").write_text("of an earlier run")
    done = cli("analyze", "-msd", "-dist", "-bw", 1e-12, "-av")
    assert done.status == 1
    assert done.stderr.endswith("Written: msd.xvg, average.xvg. Not written: distr.xvg.\n")
    assert "earlier" not in Path("average.xvg").read_text()


def test_all_refusals_share_one_line(cli):
    done = cli("analyze", "-ee", "-luzar", "-regression")
    (line,) = (each for each in done.stderr.splitlines() if not each.startswith(("Note:", "Warning:")))

    assert done.status == 1
    assert "-nbmin" in line
    assert "-luzar" in line
    assert "a    = 0.8" in done.stdout


def test_the_autocorrelation_leaves_the_data_alone_for_the_regression(cli):
    for flags in ("-regression -ac", "-regression -ac -nosubav"):
        assert run_eigenscope(cli, table(T, Y), flags).numbers("a ") == [[0.8]]


def test_large_values_and_times_keep_their_digits(cli):
    offset = run_eigenscope(cli, table(T[:4], 1e8 + T[:4], form="%.1f"), "")
    assert_allclose(offset.numbers("SS1")[0][:2], [1e8 + 2.5, 1.118034], rtol=0, atol=1e-6)
    late = 1e7 + 0.1 * np.arange(5)
    done = run_eigenscope(cli, table(late, Y, form="%.1f"), "-integrate -av")
    assert_allclose([done.numbers("Read")[0][2], done.numbers("Integral 1")[0][0]], [0.1, 1.25])
    assert_allclose(xvg_blocks("average.xvg")[0][:, 0], late, rtol=0, atol=1e-8)
    line = run_eigenscope(cli, table(T + 1e9, Y, form="%.1f"), "-regression")
    assert line.numbers("a ") == [[0.8]]


def test_help_lists_every_flag_and_reads_nothing(cli):
    done = cli("analyze", "-h", "-f", "absent.xvg", "-msd")
    listed = {line.split()[0].replace("[no]", "") for line in done.stdout.splitlines() if line[:3] == "  -"}
    flags = {each.spec.flag for each in declared(*COMMAND.all_options)} | {
        each.flag for each in COMMAND.outputs
    }
    assert (done.status, listed, present()) == (0, flags, ["graph.xvg"])


@pytest.mark.parametrize(
    ("words", "view"),
    [
        ("", "overview"),
        ("-dist -msd", "distribution"),
        ("-integrate", "integral"),
        ("-power", "power_law"),
        ("-filter 3", "filter"),
        ("-filter 0", "overview"),
        ("-fitfn aexp", "fit"),
        ("-fitfn aexp -ac", "autocorrelation"),
    ],
)
def test_w_opens_the_view_that_was_asked_for(words, view):
    t = np.arange(200.0)
    Path("graph.xvg").write_text(table(t, 2 * np.exp(-t / 20)))
    shown = []
    assert (
        main(["analyze", "-w", "-b", "1", *words.split()], lambda document: shown.append(document) or 7) == 7
    )
    assert (shown[0].view, shown[0].settings.value("input.begin")) == (view, 1)


@pytest.mark.parametrize("key", CLOSED_FORM)
def test_the_command_that_the_window_shows_runs_and_draws_its_figure(cli, key):
    Path("graph.xvg").write_text(table(np.arange(300), *(9 + correlated(1, 300, 2))))
    analysis = SERIES.analysis(key)
    words = to_arguments(Settings.for_window(SERIES.options), (*SERIES.inputs, *analysis.options))
    output = analysis.outputs[0]
    assert cli("analyze", *words, output.flag, "-figure", "svg").status == 0
    assert "</svg>" in Path(output.usual_name or key).with_suffix(".svg").read_text()


@posix
def test_the_command_lowers_its_priority_and_imports_no_qt():
    after = "print(os.nice(0), [name for name in sys.modules if name.startswith(('PySide', 'pyqtgraph'))])"
    done = process("-nice", "3", "-msd", "-cc", "-dist", "-av", "-regression", after=after)
    assert done.stdout.endswith(f"\n{min(19, os.nice(0) + 3)} []\n"), done.stderr


@posix
def test_a_disk_that_fills_up_leaves_the_earlier_output_whole(cli):
    Path("graph.xvg").write_text(table(np.arange(2000), np.arange(2000) ** 0.5))
    cli("analyze", "-av", "-cc")  # compiles, which would write files of its own
    earlier = Path("average.xvg").read_text()
    before = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))"
    done = process("-av", "-cc", "-nobackup", "-quiet", "-b", "5", before=before)
    assert done.returncode == 1
    assert done.stderr.splitlines()[-1].startswith("eigenscope analyze: Cannot write average.xvg")
    assert done.stderr.endswith("Written: coscont.xvg. Not written: average.xvg.\n")
    assert (Path("average.xvg").read_text(), present()) == (
        earlier,
        ["average.xvg", "coscont.xvg", "graph.xvg"],
    )


@posix
@pytest.mark.parametrize(("name", "status"), [("SIGINT", 130), ("SIGTERM", 143), ("SIGKILL", -9)])
def test_a_signal_during_a_write_leaves_the_earlier_output_whole(name, status):
    Path("msd.xvg").write_text("earlier")
    before = (
        "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        f"os.fsync = lambda _: signal.raise_signal({getattr(signal, name):d})"
    )
    done = process("-msd", "-nobackup", before=before)
    assert (done.returncode, Path("msd.xvg").read_text()) == (status, "earlier")
    assert "Traceback" not in done.stderr
    assert name == "SIGKILL" or present() == ["graph.xvg", "msd.xvg"]


@posix
def test_a_closed_pipe_ends_the_command_quietly():
    reader, writer = os.pipe()
    os.close(reader)
    done = process("-h", stdout=writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, "")


def test_a_terminal_without_unicode_still_gets_the_help():
    done = process("-h", env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert (done.returncode, done.stdout[:6]) == (0, "Usage:")


def test_the_errors_of_xydy_keep_their_line_of_statistics(cli):
    done = run_eigenscope(cli, table(T, Y, [0.1, 0.2, 0.3, 0.4, 0.5]), "-xydy")

    assert done.numbers("Read ")[0][0] == 2
    assert [done.numbers(start)[0][-5] for start in ("SS1", "SS2")] == [3, 0.3]
