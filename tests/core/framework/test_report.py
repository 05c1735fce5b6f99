import math

import pytest

from eigenscope.framework.report import Table


@pytest.mark.parametrize("heading", ["±", "Error", "Standard error", "Standard error (ps)", "Error of a"])
@pytest.mark.parametrize(
    ("value", "error", "shown"),
    [
        (6.21469, 1.09471, ["6.2", "1.1"]),
        (146.723, 423.0, ["150", "420"]),
        (-9728.123456, 0.0012345, ["−9728.1235", "0.0012"]),
        (6.21469, math.nan, ["6.21469", "–"]),
        (6.21469, 0.0, ["6.21469", "0"]),
        ("unphysical", 1.09471, ["unphysical", "1.1"]),
        (6.21469, "fixed", ["6.21469", "fixed"]),
    ],
)
def test_a_value_is_shown_only_as_far_as_its_error_allows(heading, value, error, shown):
    table = Table("", ("Before", "Value", heading, "After"), ((1 / 3, value, error, 2 / 3),))

    assert [table.text(0, column) for column in range(4)] == ["0.333333", *shown, "0.666667"]


def test_an_error_that_stands_alone_is_shown_to_two_digits():
    table = Table("", ("Mean", "Naive"), ((22.4567, 0.0184611),), rough=(1,))

    assert [table.text(0, column) for column in range(2)] == ["22.4567", "0.018"]


def test_a_mean_and_its_spread_end_at_the_third_digit_of_the_spread():
    table = Table("", ("Set", "Mean", "Std. dev."), (("A", -9956.7891, 123.456789),), spread=2)
    assert [table.text(0, 1), table.text(0, 2)] == ["−9957", "123"]


def test_a_rough_value_has_two_digits_unless_it_has_an_error():
    table = Table("", ("τ", "Standard error"), ((0.700752, float("nan")), (0.700752, 0.0012)), rough=(0,))
    assert [table.text(row, 0) for row in (0, 1)] == ["0.70", "0.7008"]
