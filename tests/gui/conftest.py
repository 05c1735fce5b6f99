import gc
import threading
from contextlib import contextmanager

import numpy as np
import pytest
from PySide6.QtWidgets import QFileDialog

from support.reports import data_file
from support.window import PATIENCE, PEPTIDE, User


@pytest.fixture(autouse=True)
def garbage_collected_on_this_thread():
    """As in the application: a worker must never be the one to destroy a Qt object."""
    gc.disable()
    yield
    gc.collect(0)
    gc.enable()


@pytest.fixture
def new_user(qtbot, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    users = []

    def start():
        users.append(User(qtbot))
        return users[-1]

    yield start
    for each in users:
        each.leave()


@pytest.fixture
def user(new_user):
    return new_user()


@pytest.fixture
def answer(monkeypatch):
    """Gives the next file dialogs this path, as if it were typed there."""

    def give(path):
        monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileName", lambda *_: (str(path), ""))
        monkeypatch.setattr(QFileDialog, "getOpenFileNames", lambda *_: ([str(path)], ""))
        monkeypatch.setattr(QFileDialog, "getExistingDirectory", lambda *_: str(path))

    return give


@pytest.fixture
def noise(tmp_path):
    """A file of 200 points, every 0.5 ps, and its one set. So few are drawn without thinning."""
    y = 5 + np.random.default_rng(1).normal(size=200)
    return data_file(tmp_path / "noise.xvg", 0.5 * np.arange(200), y, units=["nm"]), y


@pytest.fixture
def edited(user, noise):
    user.open(noise[0])
    user.show("Autocorrelation")
    user.type("autocorrelation.length", "12")
    return user


@pytest.fixture
def peptide(user):
    user.open(*(PEPTIDE / name for name in ("run1.xtc", "eigenvec.trr", "topol.tpr")))
    return user


@pytest.fixture
def held_up(monkeypatch):
    """Inside `with held_up(module, name)`, a worker that calls that function waits until the block ends."""

    @contextmanager
    def hold(module, name):
        work, released = getattr(module, name), threading.Event()
        monkeypatch.setattr(module, name, lambda *given: released.wait(PATIENCE / 1000) and work(*given))
        try:
            yield
        finally:
            released.set()

    return hold
