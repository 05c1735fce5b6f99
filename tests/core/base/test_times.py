import numpy as np
import pytest

from eigenscope.base.errors import InputError
from eigenscope.base.specs import Real
from eigenscope.base.times import TimeScale, natural_unit
from eigenscope.formats.frames import decimal_times

NS = TimeScale("ns", x_unit="ps", names=("pull 500 ps.xvg",), derived=("nm/ps", "(kJ/mol)·ps"))
FROM = Real("-b", "From", "", automatic="start", magic=("-1",), unit="ps")


@pytest.mark.parametrize(
    ("latest", "unit", "natural"),
    [
        (100_000, "ps", "ns"),
        (2000, "ps", "ns"),
        (1000, "ps", "ps"),
        (0.5, "ps", "ps"),
        (0.05, "ps", "fs"),
        (1e6, "ps", "ns"),
        (5e6, "ps", "µs"),
        (1, "ns", "ns"),
        (0.02, "ns", "ps"),
        (5e5, "fs", "ps"),
        (7200, "s", "s"),
    ],
)
def test_the_natural_unit_follows_the_length_of_the_run(latest, unit, natural):
    assert natural_unit(latest, unit) == natural


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("Start at 12340 ps", "Start at 12.34 ns"),
        ("from 0 to 1e+06 ps.", "from 0 to 1000 ns."),
        ("τ = 12500 ± 1300 ps, a = 0.5", "τ = 12.5 ± 1.3 ns, a = 0.5"),
        ("−500 to 1500 ps", "−0.5 to 1.5 ns"),
        ("τ = 0.002 ns", "τ = 2 ps"),
        ("τ = 12500 ps (95 %: 9000 to 16000)", "τ = 12.5 ns (95 %: 9.0 to 16.0)"),
        ("slope 0.0000120 ± 0.0000034 nm/ps", "slope 0.0120 ± 0.0034 nm/ns"),
        ("−5000 (kJ/mol)·ps", "−5 (kJ/mol)·ns"),
        ("ends before x = 2500, where", "ends before x = 2.5 ns, where"),
        ("ends at x = 2500.5.", "ends at x = 2.5005 ns."),
        ("pull 500 ps.xvg ends at 500 ps", "pull 500 ps.xvg ends at 0.5 ns"),
    ],
)
def test_a_time_in_a_text_is_restated_with_its_error(text, shown):
    assert NS.text(text) == shown


@pytest.mark.parametrize(
    "text",
    [
        "τ = 2.00 ± 0.10 ps",
        "every 0.002 ps",
        "300 /ps, 400 Å³/ps, 500 ps⁻², 600 ps/nm, 700 ps², 800 ps·nm, 900 psi, 1000 steps, 2000 sets",
        "between 500 and 1000 ps, 500-1000 ps, or 1,500 ps",
        "the cell “5000 ps” at line 3",
        "max = 2500 nm",
    ],
)
def test_what_is_short_or_not_surely_a_time_stays(text):
    assert NS.text(text) == text


def test_a_chosen_unit_holds_for_short_times_too():
    assert TimeScale("ns", is_chosen=True).text("2.00 ± 0.10 ps") == "0.00200 ± 0.00010 ns"


@pytest.mark.parametrize(
    ("typed", "stored", "shown"),
    [
        ("20", 20_000, "20"),
        ("500 ps", 500, "0.5"),
        ("1.1us", 1.1e6, "1100"),
        ("0.07", 70, "70 ps"),
        ("-1.0", -1000, "-1.0"),
        ("-1", None, "start"),
        ("0", 0, "0"),
    ],
)
def test_a_field_takes_its_unit_or_a_typed_one(typed, stored, shown):
    field = NS.spec("input.begin", FROM)
    assert (field.unit, field.parse(typed), field.text(stored)) == ("ns", stored, shown)
    assert field.parse(shown) == stored


@pytest.mark.parametrize("typed", ["5 nm", "ps", "nan", "inf ns", "1e308", "5 ps ps"])
def test_a_field_refuses_what_is_no_time_and_quotes_it(typed):
    with pytest.raises(InputError, match=f"in ns or with its unit.*'{typed}'"):
        NS.spec("input.begin", FROM).parse(typed)


def test_times_that_missed_by_a_bit_are_mended_unless_it_tells_frames_apart():
    frames = np.arange(1, 1000)
    multiplied = frames.astype(np.float32) * np.float32(0.99999994)
    assert decimal_times(multiplied).tolist() == frames.tolist()
    dense = np.round(10_000 + 0.002 * frames, 3)
    assert np.all(np.diff(decimal_times(dense.astype(np.float32))) > 0)
