import pytest

from eigenscope.base.errors import InputError
from eigenscope.base.options import Settings
from eigenscope.framework.analysis import Context
from eigenscope.series.analyses.preview import ANALYSIS

TEXT = b"My run\nStep,Time (ps),T (K),Note\n0,0,300.5,start\n500,1,,<b>\n1000,2,301,end"


def preview(tmp_path, content, **settings):
    (tmp_path / "a.csv").write_bytes(content)
    return ANALYSIS.run(Context(Settings({"data.files": [tmp_path / "a.csv"], **settings})))


def test_the_rows_as_understood_come_before_the_raw_lines(tmp_path):
    understood, raw = preview(tmp_path, TEXT).tables

    assert understood.columns == (
        "Line",
        "Step (skipped: a counter)",
        "x: Time (ps)",
        "T (K)",
        "Note (skipped: text)",
    )
    assert understood.rows[:2] == ((3, 0, 0, 300.5, "“start”"), (4, 500, 1, "", "“<b>”"))
    assert raw.rows == tuple(enumerate(TEXT.decode().splitlines(), 1))


@pytest.mark.parametrize(
    ("key", "value"), [("reading.separator", "bar"), ("reading.encoding", "none"), ("reading.x_column", "9")]
)
def test_the_raw_lines_are_shown_when_reading_fails(tmp_path, key, value):
    report = preview(tmp_path, TEXT, **{key: value})

    assert report.tables[-1].rows[0] == (1, "My run")
    assert [finding.option for finding in report.findings] == [key]


def test_a_binary_file_has_no_lines_to_show(tmp_path):
    with pytest.raises(InputError, match="binary"):
        preview(tmp_path, bytes(range(256)))
