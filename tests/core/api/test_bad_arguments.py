"""Whatever an argument is, a public function returns or raises `InputError`."""

import inspect

import numpy as np
import pandas as pd
import pytest

import eigenscope as es
from support.api_calls import FUNCTIONS, WATER, calls, pca

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
NEVER_RIGHT = [object(), {"a": object()}, [[1, 2], [3]], 1j, float("nan"), [object()]]
SELDOM_RIGHT = [
    None,
    "no such",
    "",
    -1,
    0,
    2.5,
    10**12,
    [],
    [-5],
    [np.nan] * 9,
    np.zeros((2, 2)),
    pd.DataFrame(),
]


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_bad_argument_is_an_input_error(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(es, name)
    signature = inspect.signature(function)
    sound = signature.bind(*calls()[name]).arguments
    misplaced = [es.read_data(WATER / "energy.xvg"), pca(), pca().vectors.select([])]
    faults = []
    for parameter in signature.parameters:
        for index, bad in enumerate((*NEVER_RIGHT, *SELDOM_RIGHT, *misplaced)):
            if bad is signature.parameters[parameter].default:
                continue
            try:
                function(**sound | {parameter: bad})
            except es.InputError:
                continue
            except Exception as error:
                faults.append(f"{parameter}={bad!r:.30}: {error!r:.150}")
            else:
                faults += [f"{parameter}={bad!r:.30} is accepted"] * (index < len(NEVER_RIGHT))
    assert not faults, "\n".join(faults)


def test_the_message_names_the_argument():
    with pytest.raises(es.InputError, match=r"^dt must be a number or None; got '2 ps'\.$"):
        es.estimate_mean([1, 2, 3], "2 ps")
    with pytest.raises(es.InputError, match=r"4 sets\. Choose one, as in data\['Potential'\]"):
        es.estimate_mean(es.read_data(WATER / "energy.xvg"))
    with pytest.raises(es.InputError, match="Read a file with read_data"):
        es.estimate_mean("energy.xvg")


@pytest.mark.parametrize("bad", [*NEVER_RIGHT, 1, "12", [0], []])
def test_methods_refuse_bad_vector_numbers(bad):
    with pytest.raises(es.InputError):
        pca().projections(bad)
