import math

import pytest

from eigenscope_gui.plots.ticks import kept_apart, linear_ticks, log_ticks


@pytest.mark.parametrize(
    ("low", "high", "texts"),
    [
        (-0.25, 0.25, ["−0.2", "−0.1", "0.0", "0.1", "0.2"]),
        (1e7 + 0.05, 1e7 + 0.35, ["10000000.1", "10000000.2", "10000000.3"]),
        (0, 4.5e9, ["0", "1×10⁹", "2×10⁹", "3×10⁹", "4×10⁹"]),
        (1.9e-6, 2.25e-6, ["1.9×10⁻⁶", "2×10⁻⁶", "2.1×10⁻⁶", "2.2×10⁻⁶"]),
        (0, 0, []),
    ],
)
def test_ticks_are_round_and_tell_their_values_apart(low, high, texts):
    assert [text for _, text in linear_ticks(low * (1 - 1e-12), high, 5)] == texts


def test_a_log_axis_has_ticks_at_decades():
    assert log_ticks(-8.5, -5.5, 5) == [(-8, "10⁻⁸"), (-7, "10⁻⁷"), (-6, "10⁻⁶")]
    assert log_ticks(-0.1, 0.9, 5) == [(0, "1"), (math.log10(2), "2"), (math.log10(5), "5")]


def test_a_log_axis_zoomed_beyond_all_floats_has_only_ticks_in_view():
    assert log_ticks(400, 500, 5) == []
    assert [place for place, _ in log_ticks(-9000, 9000, 3)] == [-200, 0, 200]


@pytest.mark.parametrize(("gap", "kept"), [(90, [-300, -200, -100, 0]), (110, [-200, 0]), (500, [0])])
def test_ticks_whose_labels_would_overlap_are_thinned_and_keep_zero(gap, kept):
    assert list(kept_apart(dict.fromkeys((-300, -200, -100, 0), ""), gap)) == kept
