import pytest

from eigenscope.cli.digits import digits_for, fixed


@pytest.mark.parametrize(
    ("value", "text"),
    [(12.5, "  12.50000"), (-0.0, "   0.00000"), (0.001234567, "0.00123457"), (-1.5e-20, "-1.50000e-20")],
)
def test_fixed_decimals_grow_until_six_digits_show(value, text):
    assert fixed(value, 10, 5) == text


@pytest.mark.parametrize(("value", "error", "digits"), [(3, 1, 6), (1e8, 0.5, 12), (1, 1e-30, 15), (1, 0, 6)])
def test_a_value_gets_the_digits_that_its_error_needs(value, error, digits):
    assert digits_for(value, error) == digits
