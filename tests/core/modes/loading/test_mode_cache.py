"""What is kept from earlier options and files must never show in a later result."""

import random
from dataclasses import fields, is_dataclass

import numpy as np
import pytest

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.modes.tool import MODES, PCA
from support.eigenvectors import GRO, PEPTIDE, TPR, VECTORS, example_frames, split_by_box, write_frames

STEPS = 40


def contents(value):
    """Every word and number of a report, in order."""
    if is_dataclass(value):
        return [part for each in fields(value) for part in contents(getattr(value, each.name))]
    if isinstance(value, tuple | list):
        return [part for each in value for part in contents(each)]
    return [] if callable(value) else [value]


def outcome(document, cache):
    try:
        return contents(document.tool.report(document.view, Context(document.settings, cache)))
    except InputError as error:
        return [str(error)]


@pytest.mark.parametrize(("tool", "seed"), [(MODES, 0), (MODES, 1), (PCA, 2)])
def test_a_walk_through_the_options_gives_what_a_fresh_start_gives(cli, tmp_path, tool, seed):
    run = write_frames(tmp_path / "run.trr", example_frames()[:60])
    other = write_frames(tmp_path / "other.trr", split_by_box(example_frames(2)[:50]))
    assert cli("covar", "-s", TPR, "-f", run, "-mwa", stdin="Protein Backbone").status == 0
    choices = {
        "files.structure": (TPR, GRO, PEPTIDE / "normal_modes.tpr"),
        "files.trajectory": (run, other),
        "second.trajectory": (None, other, run),
        "atoms.fit_group": (None, None, "Backbone", "Protein"),
        "atoms.group": (None, "Backbone"),
        "atoms.masses": (None, "elements", "gmx"),
        "atoms.whole": (True, False),
        "signs.flip": (None, (1,), (2, 3)),
        "frames.begin": (None, 7),
        "frames.end": (None, 40),
        "frames.skip": (1, 2),
        "vectors.first": (None, 2),
        "plane.x": (None, 3),
        "plane.style": (None, "energy", "halves"),
        "molecule.motion": (None, "filtered"),
        "picked.time": (None, 12),
        "pair.halves": (False, True),
        "thermal.temperature": (298.15, 350),
    } | (
        {
            "files.vectors": (VECTORS, tmp_path / "eigenvec.trr"),
            "files.eigenvalues": (None, PEPTIDE / "eigenval.xvg"),
            "second.vectors": (None, PEPTIDE / "eigenvec2.trr"),
            "kind.kind": (None, "weighted"),
        }
        if tool is MODES
        else dict.fromkeys(
            ("covariance.fit", "covariance.about_structure", "covariance.mass_weighted"), (True, False)
        )
    )
    values, cache, chance = {key: each[0] for key, each in choices.items()}, Cache(), random.Random(seed)
    results = 0
    for step in range(STEPS):
        key = chance.choice(list(choices))
        values[key] = chance.choice(choices[key])
        if step % 20 == 19:  # the simulation has gone on
            write_frames(run, example_frames()[: 60 + step % 90])
        document = Document.new(tool, values, chance.choice(tool.analyses).key)
        kept, fresh = outcome(document, cache), outcome(document, Cache())
        results += len(fresh) > 1
        for one, another in zip(kept, fresh, strict=True):
            if isinstance(one, float | np.ndarray):  # frames are added up in other batches
                np.testing.assert_allclose(one, another, atol=1e-7, err_msg=str(values))
            else:
                assert one == another, values
    assert results > STEPS / 2
