import inspect

import pytest
from numpy.testing import assert_array_equal

import eigenscope as es
from eigenscope.base.keywords import KEYWORDS, with_keywords
from eigenscope.base.options import declared
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES

ENERGY, RUN = EXAMPLES / "water/energy.xvg", (EXAMPLES / "peptide/run1.xtc", EXAMPLES / "peptide/topol.tpr")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Leave it out (-b).", "Leave it out (begin=… on reading)."),
        ("Try it (-fitfn exp), or (-beginfit, -endfit).", "Try it (function='exp'), or (begin=…, end=…)."),
        ("See the Series tab (-ee).", "See the Series tab."),
        ("Run gmx hbond -ac (-1 to 1).", "Run gmx hbond -ac (-1 to 1)."),
    ],
)
def test_flags_become_keywords(text, expected):
    assert with_keywords(text) == expected


def test_every_flag_and_every_keyword_exists():
    functions = filter(inspect.isfunction, (getattr(es, name) for name in es.__all__))
    keywords = {name for each in functions for name in inspect.signature(each).parameters}
    flags = {each.spec.flag for tool in TOOLS.values() for each in declared(*tool.options)}
    assert {each.partition("=")[0] for each in KEYWORDS.values()} <= keywords
    assert KEYWORDS.keys() <= flags | {f"-no{flag[1:]}" for flag in flags}


def test_results_errors_and_warnings_name_keywords():
    potential = es.read_data(ENERGY)["Potential"]
    assert "(begin=… on reading)" in " ".join(repr(es.estimate_mean(potential)).split())
    with pytest.raises(es.InputError, match="-nbmin") as refusal:
        es.block_error(potential, min_blocks=1)
    assert refusal.value.__notes__ == ["In Python: min_blocks=…"]
    with pytest.warns(UserWarning, match="mass_weighted=True"):
        es.mode_entropy([1.0, 0.5, 0.2], kind="covariance", skip=0)


def test_frames_are_read_from_begin_to_end():
    every, some = es.read_frames(*RUN, "C-alpha"), es.read_frames(*RUN, "C-alpha", begin=100, end=120, skip=5)
    assert some.times.tolist() == [100, 110, 120]
    assert_array_equal(some.positions, every.positions[50:61:5])
