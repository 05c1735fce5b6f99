import errno
from pathlib import Path

import pytest

from eigenscope.base.errors import InputError
from eigenscope.base.options import declared
from eigenscope.cli.analyze.command import COMMAND
from eigenscope.cli.arguments import to_arguments
from eigenscope_resources import EXAMPLES


def parse(line):
    return COMMAND.parse(line.split())


@pytest.mark.parametrize(
    ("line", "key", "value"),
    [
        ("-d", "input.derivative", True),
        ("--d true", "input.derivative", True),
        ("-d no", "input.derivative", False),
        ("-notime", "reading.time", False),
        ("-b -5 -d", "input.begin", -5),
        ("-b -.5e1", "input.begin", -5),
        ("-e -1", "input.end", None),
        ("-errbar std", "average.error_bars", "stddev"),
        ("-f a.xvg b.csv -d", "data.files", (Path("a.xvg"), Path("b.csv"))),
        ("-help", "common.help", True),
    ],
)
def test_flags_are_read_as_gmx_reads_them(line, key, value):
    assert parse(line).settings.value(key) == value


def test_outputs_get_default_names_and_extensions():
    assert parse("-msd -cc c -dist run.1 -av a.XVG -power -nointegrate").outputs == {
        "-msd": Path("msd.xvg"),
        "-cc": Path("c.xvg"),
        "-dist": Path("run.1.xvg"),
        "-av": Path("a.XVG"),
        "-power": None,
    }


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-integral", "Did you mean -integrate"),
        ("-zzz", "-h lists"),
        ("-nomsd", "Unknown option -nomsd"),
        ("a.xvg -msd", "-f FILE"),
        ("-bw", r"\(-bw\) needs a value"),
        ("-bw 1 2", "-bw takes one value"),
        ("-bw 1 -bw 2", "-bw is given more than once"),
        ("-d -nod", "-d is given more than once"),
        ("-nod yes", "-nod takes no value"),
        ("-power out.xvg", "-power"),
    ],
)
def test_bad_words_are_refused_by_name(line, message):
    with pytest.raises(InputError, match=message):
        parse(line)


def test_settings_survive_being_written_as_flags():
    line = "-f ./-a.xvg b.xvg -b -1.0 -e 1e-07 -sets 1-3,7 -d -notime -bw auto -errbar 90 -filter auto"
    settings = parse(line).settings
    assert len(settings.values()) == 9
    assert COMMAND.parse(to_arguments(settings, COMMAND.options)).settings == settings


def test_no_flag_is_both_an_option_and_an_output():
    flags = {each.spec.flag for each in declared(*COMMAND.all_options)}
    assert not flags & {output.flag for output in COMMAND.outputs}


def test_a_full_disk_is_blamed_on_the_standard_output_only_if_that_is_on_it(cli, monkeypatch):
    def full(*_):
        raise OSError(errno.EDQUOT, "Disk quota exceeded")

    data = EXAMPLES / "teaching/converged.xvg"
    with monkeypatch.context() as patch:
        patch.setattr("eigenscope.cli.call.Call.check_outputs", full)
        elsewhere = cli("analyze", "-f", data)
    with monkeypatch.context() as patch:
        patch.setattr("sys.stdout.write", full)
        here = cli("analyze", "-f", data)

    assert elsewhere.status == here.status == 1
    assert "Cannot use a file: Disk quota exceeded" in elsewhere.stderr
    assert "Cannot use the standard output: Disk quota exceeded" in here.stderr
