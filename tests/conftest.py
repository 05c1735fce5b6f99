import io
import os
import shutil
from pathlib import Path

import pytest

from eigenscope.cli.main import main
from support.commands import Finished

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(autouse=True)
def private_user_folders(tmp_path_factory, monkeypatch):
    """No test reads or writes the settings and caches of whoever runs it."""
    monkeypatch.setenv("EIGENSCOPE_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.delenv("GMXTIMEUNIT", raising=False)


@pytest.fixture
def field():
    """The folder of real files from other people, which is not part of the project."""
    folder = os.environ.get("EIGENSCOPE_FIELD_DATA")
    if not folder:
        pytest.skip("EIGENSCOPE_FIELD_DATA is not set")
    return Path(folder)


@pytest.fixture(scope="session")
def gromacs():
    if not (shutil.which("gmx") and shutil.which("gmx_d")):
        pytest.skip("GROMACS is not installed")


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs `eigenscope WORDS` in this process, in the test's own folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words, stdin=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(stdin))
        capsys.readouterr()
        status = main([str(word) for word in words])
        return Finished(status, *capsys.readouterr())

    return run
