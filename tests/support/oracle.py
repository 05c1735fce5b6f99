"""Comparing `eigenscope analyze` with `gmx_d analyze`: stored outputs always, and live if it is installed.

    ours = run_eigenscope(cli, text, "-msd -b 2")
    for theirs in gmx_outcomes("msd-from-2", text, "-msd -b 2"):
        assert_same_outcome(ours, theirs)

`EIGENSCOPE_STORE_ORACLE=1 pytest tests/core` writes the stored outputs anew.
"""

import hashlib
import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np

from support.commands import gmx

STORED = Path(__file__).parents[1] / "oracle"
INPUT = "input.xvg"

_SECTION = re.compile(r"^==> (.+) <==\n", re.MULTILINE)
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")
_SIX_DIGITS = 1.01e-5  # one unit in the last place of %g, as both programs round


class Outcome(NamedTuple):
    source: str  # "eigenscope", "stored gmx" or "live gmx"
    stdout: str
    files: dict[str, str]  # what was written, by name
    stderr: str = ""

    def numbers(self, start):
        """The numbers of each line of stdout that begins with `start`."""
        lines = (line for line in self.stdout.splitlines() if line.startswith(start))
        return [[float(word) for word in _NUMBER.findall(line[len(start) :])] for line in lines]

    def blocks(self, name):
        """The numbers of a file: an array for each block between `&` or empty lines."""
        blocks = re.split(r"^&?\n", _without(self.files[name], "#", "@"), flags=re.MULTILINE)
        return [np.loadtxt(block.splitlines(), ndmin=2) for block in blocks if block.strip()]


def table(*columns, form="%.9g"):
    """The text of a file with these columns."""
    return "".join(" ".join(form % value for value in row) + "\n" for row in zip(*columns, strict=True))


def correlated(seed, points, sets=1, tau=3.0):
    """(sets, points) of exponentially correlated noise of unit variance, the same with every numpy."""
    values = np.random.RandomState(seed).normal(size=(sets, points))
    memory = np.exp(-1 / tau)
    for i in range(1, points):
        values[:, i] = memory * values[:, i - 1] + np.sqrt(1 - memory**2) * values[:, i]
    return values.round(5)


def run_eigenscope(cli, text, flags):
    """`cli` is the fixture. The run must succeed."""
    Path(INPUT).write_text(text)
    before = {path: path.stat().st_ino for path in Path().iterdir()}
    done = cli("analyze", "-nobackup", "-f", INPUT, *flags.split())
    assert done.status == 0, done.stderr
    written = (path for path in Path().iterdir() if before.get(path) != path.stat().st_ino)
    return Outcome("eigenscope", done.stdout, {path.name: path.read_text() for path in written}, done.stderr)


def gmx_outcomes(name, text, flags):
    """What gmx_d gave when tests/oracle/`name`.txt was stored and, if it is installed, what it gives now."""
    path = STORED / f"{name}.txt"
    title = f"gmx_d analyze {flags}, on input {hashlib.sha256(text.encode()).hexdigest()[:12]}\n"
    live = [_run_gmx(text, flags)] if shutil.which("gmx_d") else []
    if os.environ.get("EIGENSCOPE_STORE_ORACLE"):
        assert live, "Storing outputs needs gmx_d."
        sections = {"stdout": live[0].stdout, **live[0].files}
        STORED.mkdir(exist_ok=True)
        path.write_text(title + "".join(f"==> {key} <==\n{body}" for key, body in sections.items()))
    stored_title, *parts = _SECTION.split(path.read_text())
    assert stored_title == title, f"{path.name} is for other flags or input; set EIGENSCOPE_STORE_ORACLE=1."
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    return [Outcome("stored gmx", sections.pop("stdout"), sections), *live]


def _run_gmx(text, flags):
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / INPUT).write_text(text)
        done = gmx("analyze", "-f", INPUT, *flags.split(), cwd=folder)
        files = {path.name: path.read_text() for path in sorted(folder.iterdir()) if path.name != INPUT}
    # The opening comments hold paths and dates.
    files = {name: re.sub(r"\A(?:#.*\n)+", "", body) for name, body in files.items()}
    return Outcome("live gmx", done.stdout, files)


def _without(text, *starts):
    return "".join(line for line in text.splitlines(keepends=True) if not line.startswith(starts))


def assert_same_text(ours, theirs, *, rtol=_SIX_DIGITS, atol=1e-12, fixed=()):
    """The same lines and words, with numbers that agree to what gmx printed.

    In lines that begin with one of `fixed`, gmx prints a set number of decimals, so its last one may be
    rounded.
    """
    our_lines, their_lines = ours.splitlines(), theirs.splitlines()
    assert len(our_lines) == len(their_lines), f"{ours}\n--- differs in length from ---\n{theirs}"
    for our_line, their_line in zip(our_lines, their_lines, strict=True):
        both = f"\nours: {our_line}\ngmx:  {their_line}"
        assert _NUMBER.sub(" # ", our_line).split() == _NUMBER.sub(" # ", their_line).split(), both
        for mine, word in zip(_NUMBER.findall(our_line), _NUMBER.findall(their_line), strict=True):
            allowed = atol + rtol * abs(float(word))
            if their_line.startswith(tuple(fixed)) and "." in word and "e" not in word:
                allowed += 0.5 * 10.0 ** -len(word.partition(".")[2])
            assert abs(float(mine) - float(word)) <= allowed, both


def assert_same_outcome(ours, theirs, *, skip=(), fixed=("Integral", "Power fit"), **tolerances):
    """Stdout but for the lines that begin with one of `skip`, and every file but for labels and legends."""
    assert_same_text(_without(ours.stdout, *skip), _without(theirs.stdout, *skip), fixed=fixed, **tolerances)
    assert sorted(ours.files) == sorted(theirs.files)
    for name in ours.files:
        assert_same_text(_layout(ours.files[name]), _layout(theirs.files[name]), fixed=fixed, **tolerances)


def _layout(text):
    """Title, type, rows and separators."""
    return re.sub(r"^(?:#|@(?!TYPE|\s+title)).*\n", "", text, flags=re.MULTILINE)
