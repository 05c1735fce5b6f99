import pytest
from PySide6.QtCore import QPoint, QUrl

from eigenscope.framework.document import Document
from eigenscope.workspace.manual import contents, place_of
from eigenscope.workspace.registry import TOOLS
from eigenscope_gui.dialogs.manual import ManualWindow
from eigenscope_resources import MANUAL


def first_line(user):
    text = user.window.findChild(ManualWindow).text
    return text.cursorForPosition(QPoint(30, 8)).block().text()


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_every_tab_has_a_section_of_its_own(tool):
    places = [place_of(Document.new(tool, {}, each.key)) for each in tool.analyses]
    assert len(set(places)) == len(places)
    assert "analyses.md" not in {place.page.name for place in places}


def test_the_contents_list_every_page():
    assert set(contents().values()) == {MANUAL / "README.md", *MANUAL.glob("docs/*.md")}


def test_help_opens_at_the_visible_analysis_and_links_lead_on_and_back(edited):
    edited.trigger("manual")
    manual = edited.window.findChild(ManualWindow)
    assert first_line(edited) == "Autocorrelation"

    manual.text.anchorClicked.emit(QUrl("series.md#distribution"))
    edited.wait()
    assert first_line(edited) == "Distribution"

    manual.back.click()
    edited.wait()
    assert first_line(edited) == "Autocorrelation"


def test_mouse_and_keys_is_the_manuals_table(user):
    user.trigger("controls")
    assert "Mouse and keys" in user.window.findChild(ManualWindow).text.toPlainText()
