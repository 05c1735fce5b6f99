from pathlib import Path

import numpy as np
import pytest

from eigenscope.base.errors import InputError
from eigenscope.base.list_specs import Numbers
from eigenscope.base.options import Option, Options, Settings, declared, find_option, option
from eigenscope.base.specs import Choice, File, Files, Integer, Real, Switch, Text

NAMES = ("-x", "Example", "A sentence.")
SWITCH, TEXT, NUMBERS = Switch(*NAMES), Text(*NAMES), Numbers(*NAMES)
INTEGER = Integer(*NAMES, low=1, high=9)
POSITIVE = Real(*NAMES, positive=True)
END = Real(*NAMES, automatic="end", magic=("-1",))
CHOICE = Choice(*NAMES, choices={"exp": "", "exp_exp": "", "vac": ""})
FILE = File(*NAMES, usual_name="traj.xtc", suffixes=(".xtc", ".trr"))


class Sample(Options, key="sample", title="Sample"):
    count: Option[int] = option(4, INTEGER, in_window=2)
    files: Option[tuple[Path, ...]] = option((), Files("-f", "Files", "", usual_name="a.xvg", suffixes=()))


@pytest.mark.parametrize(
    ("spec", "text", "value"),
    [
        (SWITCH, "Yes", True),
        (SWITCH, "0", False),
        (INTEGER, "9", 9),
        (END, "−2.5e3", -2500),
        (END, "-1", None),
        (END, "end", None),
        (END, "-1.0", -1),
        (POSITIVE, "0.30000000000000004", 0.1 + 0.2),
        (CHOICE, "v", "vac"),
        (CHOICE, "exp", "exp"),
        (NUMBERS, "7, 1 - 3,2", (7, 1, 2, 3, 2)),
        (TEXT, "name CA", "name CA"),
    ],
)
def test_text_gives_its_value_and_the_value_survives_being_written(spec, text, value):
    assert spec.parse(text) == value
    assert spec.parse(spec.text(spec.parse(text))) == value


@pytest.mark.parametrize(
    ("spec", "text"),
    [
        (SWITCH, "maybe"),
        *((INTEGER, text) for text in ("0", "10", "2.5", "")),
        *((POSITIVE, text) for text in ("0", "nan", "inf", "1,5", "auto")),
        (CHOICE, "e"),
        *((NUMBERS, text) for text in ("0", "3-1", "", "1-99999999999999999999", "1-")),
        (TEXT, " "),
    ],
)
def test_bad_text_is_refused_by_name_and_flag(spec, text):
    with pytest.raises(InputError, match=r"Example \(-x\) must be"):
        spec.parse(text)


@pytest.mark.parametrize(
    ("spec", "value"), [(INTEGER, True), (INTEGER, 2.0), (POSITIVE, "1"), (POSITIVE, None), (FILE, "a\0")]
)
def test_a_value_of_another_type_is_refused(spec, value):
    with pytest.raises(InputError):
        spec.check(value)


def test_numpy_numbers_become_plain_ones():
    assert (type(INTEGER.check(np.int32(2))), type(END.check(np.float32(2)))) == (int, float)


def test_a_file_is_found_with_an_added_extension(tmp_path):
    for name in ("traj.trr", "run", "run.xtc", "md.1.xtc"):
        (tmp_path / name).touch()
    (tmp_path / "md.1").mkdir()
    found = [FILE.locate(name, tmp_path).name for name in (None, "run", "md.1", "absent")]
    assert found == ["traj.trr", "run", "md.1.xtc", "absent"]


def test_a_group_checks_its_values_and_names_the_option():
    with pytest.raises(InputError) as refusal:
        Sample(count=0)
    assert refusal.value.option == "sample.count"
    assert list(declared(Sample, Sample)) == ["sample.count", "sample.files"]
    with pytest.raises(InputError, match="no option"):
        find_option("sample.size")


def test_settings_are_values():
    first = Settings({"sample.count": 5, "sample.files": ["a"]})
    assert first[Sample] == Sample(count=5, files=(Path("a"),))
    assert first.paths() == (Path("a"),)
    reset = first.changed({"sample.count": 4, "sample.files": ()})
    assert (reset, hash(reset), first.only()) == (Settings(), hash(Settings()), Settings())
    assert first.value("sample.count") == 5
    assert Settings.for_window([Sample]).values() == {"sample.count": 2}
