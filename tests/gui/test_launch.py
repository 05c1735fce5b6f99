"""The entry point, as a process."""

import os
import subprocess
import sys

import pytest

linux_only = pytest.mark.skipif(sys.platform != "linux", reason="displays and libraries of Linux")


def launch(*words, **variables):
    environment = {
        name: value for name, value in os.environ.items() if "DISPLAY" not in name and "QPA" not in name
    }
    command = [sys.executable, "-m", "eigenscope_gui", *words]
    return subprocess.run(command, env=environment | variables, capture_output=True, text=True, timeout=120)


@linux_only
def test_without_a_display_a_sentence_says_so():
    done = launch()
    assert done.returncode == 2
    assert "no display" in done.stderr and len(done.stderr.splitlines()) == 1


@linux_only
def test_a_display_that_does_not_answer_is_named():
    done = launch(DISPLAY="no display at all")
    assert done.returncode == 2
    assert "no display at all" in done.stderr and len(done.stderr.splitlines()) == 1


@linux_only
@pytest.mark.parametrize("library", ["libEGL.so.1", "libxcb-icccm.so.4"])
def test_the_library_really_at_fault_is_named(tmp_path, library):
    (tmp_path / library).write_text("not a library")
    done = launch(DISPLAY="no display at all", LD_LIBRARY_PATH=str(tmp_path))
    assert done.returncode == 2
    assert library in done.stderr and len(done.stderr.splitlines()) == 1


def test_a_command_needs_no_display_and_takes_flags_before_its_name(noise):
    done = launch("-quiet", "analyze", "-f", str(noise[0]))
    assert done.returncode == 0 and "Read 1 sets of 200 points" in done.stdout


def test_an_unknown_flag_is_named():
    done = launch("--frobnicate")
    assert done.returncode == 1 and "--frobnicate" in done.stderr
