"""Running GROMACS, and reading what it and Eigenscope write, without the code under test."""

import os
import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Finished(NamedTuple):
    status: int
    stdout: str
    stderr: str

    @property
    def input_warnings(self):
        """All but the verdict on sampling, which the short example runs deserve."""
        lines = self.stderr.splitlines()
        return [line for line in lines if "Warning" in line and "random diffusion" not in line]


def gmx(*words, cwd, stdin="", program="gmx_d", check=True):
    done = subprocess.run(
        [program, "-quiet", "-nobackup", *map(str, words)],
        cwd=cwd,
        input=stdin,
        capture_output=True,
        text=True,
        errors="replace",
        env=os.environ | {"OMP_NUM_THREADS": "1"},
        timeout=300,
    )
    assert done.returncode == 0 or not check, done.stderr
    return Finished(done.returncode, done.stdout, done.stderr)


def xvg_blocks(path):
    """The numbers of an xvg file: one array for each block between `&` or empty lines."""
    blocks = [[]]
    for line in Path(path).read_text(errors="replace").splitlines():
        if line.strip() in ("&", ""):
            blocks.append([])
        elif line.lstrip()[0] not in "#@":
            blocks[-1].append([float(word) for word in line.split()])
    return [np.array(block) for block in blocks if block]
