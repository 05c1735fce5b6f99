"""Opening files and examples."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent

from eigenscope.workspace import opening
from eigenscope_gui.runtime.examples import EXAMPLES
from support.reports import data_file
from support.window import LEFT, PATIENCE


def test_a_dropped_file_is_plotted_and_named_in_the_title(user, noise):
    path, y = noise
    assert user.window.welcome.isVisible()
    dropped = QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(path)])

    user.window.dropEvent(
        QDropEvent(QPointF(), Qt.DropAction.CopyAction, dropped, LEFT, Qt.KeyboardModifier.NoModifier)
    )
    user.wait()

    assert "noise.xvg" in user.window.windowTitle() and "Eigenscope" in user.window.windowTitle()
    assert_allclose(user.lines()[0], (0.5 * np.arange(200), y))
    assert f"{y.mean():.6g}" in user.unfolded_results()


def test_files_are_added_to_the_study(user, noise, tmp_path, answer):
    user.open(noise[0])
    answer(data_file(tmp_path / "other.xvg", 0.5 * np.arange(200), noise[1][::-1], units=["nm"]))

    user.trigger("add")

    assert_allclose([y for _, y in user.lines()], [noise[1], noise[1][::-1]])


def test_a_growing_file_is_followed(user, noise):
    user.open(noise[0])
    user.trigger("follow")

    with noise[0].open("a") as file:
        file.write("100 7.25\n")

    user.qtbot.waitUntil(lambda: user.window.is_settled and user.lines()[0][1][-1] == 7.25, timeout=PATIENCE)


def test_an_unreadable_file_names_the_cause_and_leads_to_the_preview(user, tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("nothing but words\nhere\n")
    user.open(path, tmp_path / "absent.xvg")
    assert "notes.txt" in user.message
    assert "absent.xvg" in user.window.banner.label.text()

    user.press("See how")

    assert "nothing but words" in user.page.table.text()


def test_every_real_file_opens(user, field):
    for path in sorted(field.iterdir()):
        if path.is_file() and path.suffix not in (".md", ".ndx"):
            user.open(path)
            assert user.state.document.title == path.name
            assert user.lines() or user.dots() or user.plots[0].items, path.name


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda example: example.title)
def test_an_example_opens_on_its_view_with_its_note(user, example):
    user.trigger(example.title)
    assert user.page.figure.isVisible(), user.message
    assert user.state.document.view == example.view
    assert user.page.note.isVisible() and user.page.note.label.text() == example.note


def test_a_file_opened_while_another_is_opening_does_not_replace_it(user, noise, tmp_path, held_up):
    other = data_file(tmp_path / "other.xvg", np.arange(9.0), np.arange(9.0))
    with held_up(opening, "open_files"):
        user.window.opener.open([noise[0]])
        user.window.opener.open([other])
    user.wait()

    assert [each.title for each in user.state.project.documents] == ["noise.xvg", "other.xvg"]


def test_an_edit_made_while_a_file_is_opening_is_kept(user, noise, tmp_path, held_up):
    user.open(noise[0])
    with held_up(opening, "open_files"):
        user.window.opener.open([data_file(tmp_path / "other.xvg", np.arange(9.0), np.arange(9.0))])
        user.type("input.begin", "20", wait=False)
    user.wait()

    assert [each.settings.value("input.begin") for each in user.state.project.documents] == [20, None]


def test_recent_lists_only_what_did_open(user, noise, tmp_path):
    (tmp_path / "picture.png").write_bytes(b"\x89PNG\r\n\x1a\n" + bytes(200))
    (tmp_path / "broken.eigenscope").write_text("{")

    user.open(noise[0], tmp_path / "picture.png")
    user.open(tmp_path / "broken.eigenscope")

    assert user.window.preferences.recent_files() == [noise[0]]


def test_a_value_that_a_pasted_command_gets_wrong_is_named_in_words(user):
    user.window.opener.read_command("gmx analyze -f rmsd.xvg -b soon")
    user.wait()
    assert user.window.banner.label.text() == "“From” must be a number; got 'soon'."
