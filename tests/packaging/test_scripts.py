"""The set-up scripts, in a copy of the checkout, with stand-ins for Python, apt and ldconfig."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="the stand-ins are for Linux")
ROOT = Path(__file__).parents[2]

PYTHON = r"""
case "$*" in
    --version) echo Python 3.8.10 ;;
    *version_info\ \<*) [ -z "$TOO_OLD" ] ;;
    *ensurepip*) [ -z "$NO_VENV" ] ;;
    *%d-venv*) echo python3.11-venv ;;
    "-m venv --clear "*) rm -rf "$4"; mkdir -p "$4/bin"; cp "$0" "$4/bin/python" ;;
    "-m pip install"*)
        cat; echo noise; echo pip >>"$LOG"; [ -z "$OFFLINE" ] || exit 1
        printf '#!/bin/sh\necho "$PWD|$#|$2|$(cat)"' >.venv/bin/eigenscope; chmod +x .venv/bin/eigenscope ;;
    "-m pytest"*) echo "$QT_QPA_PLATFORM $*" ;;
esac
"""
STAND_INS = {
    **dict.fromkeys(("python3", "python3.11", "python3.12", "python3.13", "python3.14"), PYTHON),
    "id": 'echo "${USER_ID:-1000}"',
    "apt-get": 'echo "apt-get $*" >>"$LOG"',
    "ldconfig": f"grep -o 'lib[^ :]*so[.0-9]*' '{ROOT}/packaging/setup.sh' | grep -v b-cur | sed 's/$/ =>/'",
}


@pytest.fixture
def checkout(tmp_path):
    folder = tmp_path / "a checkout"
    shutil.copytree(ROOT / "packaging", folder / "packaging")
    (folder / "pyproject.toml").write_text("first")
    return folder


@pytest.fixture
def run(tmp_path, checkout):
    (tmp_path / "bin").mkdir()
    for name, script in STAND_INS.items():
        (tmp_path / "bin" / name).write_text(f"#!/bin/sh\n{script}\n")
        (tmp_path / "bin" / name).chmod(0o755)

    def run(script, *words, **variables):
        log = tmp_path / "log"
        log.write_text("")
        variables |= {"PATH": f"{tmp_path}/bin:{os.defpath}", "LOG": str(log), "HOME": str(tmp_path)}
        command = [checkout / "packaging" / script, *words]
        done = subprocess.run(
            command, cwd=tmp_path, env=variables, input="3 3", capture_output=True, text=True
        )
        done.log = log.read_text()
        return done

    return run


def test_the_program_gets_the_callers_folder_arguments_and_input(run, tmp_path):
    assert run("run.sh", "anaeig", "two words").stdout == f"{tmp_path}|2|two words|3 3\n"


def test_it_installs_again_only_when_the_requirements_change(run, checkout):
    assert [run("run.sh").log, run("run.sh").log] == ["pip\n", ""]
    (checkout / "pyproject.toml").write_text("second")
    assert run("run.sh").log == "pip\n"


def test_the_set_up_for_the_tests_serves_the_program_too(run):
    assert [run(script).log for script in ("test.sh", "run.sh", "test.sh")] == ["pip\n", "", ""]


def test_a_failed_installation_is_tried_again(run):
    failed = run("run.sh", OFFLINE="yes")
    assert (failed.returncode, "installation failed" in failed.stderr) == (1, True)
    assert run("run.sh").log == "pip\n"


def test_root_gets_a_missing_library_and_others_the_command(run):
    assert "--no-install-recommends libxcb-cursor0" in run("run.sh", USER_ID="0").log
    done = run("run.sh")
    assert "sudo apt-get install libxcb-cursor0" in done.stderr and done.log == ""
    assert run("run.sh", "analyze").stderr == ""


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("TOO_OLD", "3.11 or newer is needed; this machine has Python 3.8.10"),
        ("NO_VENV", "install python3.11-venv"),
    ],
)
def test_an_unusable_python_is_explained(run, fault, message):
    done = run("run.sh", **{fault: "yes"})
    assert (done.returncode, message in done.stderr) == (1, True)


def test_arguments_reach_pytest(run):
    assert run("test.sh", "-k", "fit").stdout == "offscreen -m pytest -n 2 -k fit\n"


def test_the_desktop_entry_starts_this_checkout_for_the_declared_file_types(run, checkout, tmp_path):
    icons = Path("resources/eigenscope_resources/icons")
    shutil.copytree(ROOT / icons, checkout / icons)
    assert run("install-desktop.sh").returncode == 0
    data = tmp_path / ".local/share"
    entry = dict(
        line.split("=", 1) for line in (data / "applications/eigenscope.desktop").read_text().splitlines()[1:]
    )
    assert entry["Exec"] == f'"{checkout}/packaging/run.sh" %F'
    assert (data / f"icons/hicolor/scalable/apps/{entry['Icon']}.svg").is_file()
    declared = (data / "mime/packages/eigenscope.xml").read_text()
    assert all(f'type="{kind}"' in declared for kind in entry["MimeType"].split(";")[:-1])
