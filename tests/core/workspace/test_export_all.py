import re
from dataclasses import replace

import numpy as np
import pytest

from eigenscope.base.cache import Cache
from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.progress import Progress
from eigenscope.figures.framing import Framing
from eigenscope.framework.document import Document
from eigenscope.series.tool import SERIES
from eigenscope.version import VERSION
from eigenscope.workspace import export_all as exporting

VIEWS = ("distribution", "integral", "luzar")


def export_all(documents, *others, **named):
    return exporting.export_all([(each, VIEWS) for each in documents], *others, **named)


def document(path, legend="Size", **values):
    path.parent.mkdir(exist_ok=True)
    rows = "".join(f"{time} {2 * time}\n" for time in range(11))
    path.write_text(f'@ xaxis label "Time (ps)"\n@ s0 legend "{legend}"\n{rows}')
    return Document.new(SERIES, {"data.files": [path], **values})


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_folder_has_each_figure_with_its_data_and_a_report_that_stands_alone(tmp_path):
    fractions = []
    ramp = document(tmp_path / "ramp.xvg", **{"input.begin": 2})

    report = export_all(
        [ramp], tmp_path / "new/all", Cache(), Progress(lambda _, done: fractions.append(done))
    )

    folder, page = tmp_path / "new/all/1-ramp-xvg", report.read_text("utf-8")
    assert (folder / "distribution.pdf").read_bytes().startswith(b"%PDF")
    assert np.loadtxt(folder / "integral.xvg", comments=("#", "@", "&"))[:, 1].max() == 10**2 - 2**2
    assert page.count('src="data:image/svg+xml;base64,') == 2
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert "From: 2 ps" in page and "eigenscope analyze -f ramp.xvg -b 2" in page and VERSION in page
    assert str(tmp_path) not in page
    assert re.search(rf"Left out</h3>\s*<ul><li><b>{SERIES.analysis('luzar').title}</b>: \w", page)
    assert not list(folder.glob("luzar*"))
    assert fractions == sorted(fractions) and fractions[-1] == 1


def test_files_of_one_name_are_kept_apart_and_their_text_stays_text(tmp_path):
    documents = [document(tmp_path / run / "a&b.xvg", "<script>x</script>") for run in "12"]
    page = export_all(documents, tmp_path / "all", Cache(), suffix="svg").read_text("utf-8")
    assert len(list(tmp_path.glob("all/*/integral.svg"))) == 2
    assert "<script" not in page and "&lt;script&gt;" in page and "a&b" not in page


def test_a_figure_is_exported_as_seen_and_its_data_in_full(tmp_path):
    shown = replace(document(tmp_path / "ramp.xvg"), view="integral")
    zoomed = shown.framed(Framing(limits={"x Time (ps)": (2.01, 2.09)}))
    export_all([zoomed], tmp_path, Cache(), suffix="svg")
    assert ">2.04<" in (tmp_path / "1-ramp-xvg/integral.svg").read_text("utf-8")
    assert "\n10 100\n" in (tmp_path / "1-ramp-xvg/integral.xvg").read_text("utf-8")


def test_a_file_that_has_gone_is_named_in_the_report(tmp_path):
    gone = Document.new(SERIES, {"data.files": [tmp_path / "gone.xvg"]})
    assert re.search(
        r"Every analysis</b>: .*gone\.xvg", export_all([gone], tmp_path, Cache()).read_text("utf-8")
    )


@pytest.mark.parametrize("name", ["report.html", "1-integral-xvg/integral.xvg"])
def test_an_input_is_never_replaced(tmp_path, name):
    documents = [document(tmp_path / name)]
    before = contents(tmp_path)
    with pytest.raises(InputError, match="is an input"):
        export_all(documents, tmp_path, Cache())
    assert (tmp_path / name).read_bytes() == before[tmp_path / name]


def test_a_cancel_leaves_an_earlier_export_whole(tmp_path):
    documents = [document(tmp_path / "ramp.xvg")]
    export_all(documents, tmp_path / "all", Cache())
    before = contents(tmp_path)
    progress = Progress(lambda _, done: done > 0 and progress.cancel())
    with pytest.raises(Cancelled):
        export_all(documents, tmp_path / "all", Cache(), progress)
    assert contents(tmp_path) == before


def test_the_report_says_which_letters_cannot_be_printed(tmp_path, monkeypatch):
    monkeypatch.setattr("eigenscope.figures.drawing.fonts._other_font", lambda _: None)
    report = export_all([document(tmp_path / "ramp.xvg", "Size 水")], tmp_path, Cache())

    assert "U+6C34" in report.read_text("utf-8")


def test_the_report_gives_automatic_times_their_unit_and_lists_no_option_that_does_nothing(tmp_path):
    ramp = document(tmp_path / "ramp.xvg")
    page = exporting.export_all([(ramp, ["overview"])], tmp_path / "all", Cache()).read_text("utf-8")
    assert "To: end (10 ps)" in page and "<b>Options.</b> Running average: no.</p>" in page
