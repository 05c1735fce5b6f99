import pytest

from eigenscope.base.units import unit_power, unit_product, unit_ratio


@pytest.mark.parametrize(
    ("made", "expected"),
    [
        (unit_power("", "²"), ""),
        (unit_power("nm²", "²"), "(nm²)²"),
        (unit_product("", "ps"), "ps"),
        (unit_ratio("kJ/mol", "ps"), "(kJ/mol)/ps"),
        (unit_ratio("", "kJ/mol"), "mol/kJ"),
        (unit_ratio("", "kg/m³"), "m³/kg"),
        (unit_ratio("", "1/ps"), "ps"),
        (unit_ratio("nm", "nm"), ""),
    ],
)
def test_units_are_combined_without_ambiguity(made, expected):
    assert made == expected
