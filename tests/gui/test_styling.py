"""Styling in the window, from the gesture to the screen, the project file and the exports."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from PySide6.QtCore import QEvent, QPoint, Qt
from PySide6.QtGui import QGuiApplication
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QColorDialog

from eigenscope.figures.look import Look
from eigenscope.figures.styling.style import Style
from eigenscope.framework.study import StudyOptions, study_of
from eigenscope.series.options.study import ReplicaOptions
from eigenscope.workspace.projects import read_project
from eigenscope_gui.docks.study import renamed_style
from eigenscope_gui.plots.items import Line
from support.reports import data_file
from support.study_tables import example_files
from support.window import LEFT, NO_BUTTON, mouse

PURPLE = "#7b1fa2"


@pytest.fixture
def ramps(user, tmp_path):
    """Sets A and B, over 100 ns."""
    time = np.linspace(0, 100_000, 101)
    user.open(data_file(tmp_path / "ramps.xvg", time, 1 + time / 1e5, 3 - time / 1e5, units=["nm", "nm"]))
    user.trigger("style")
    return user


@pytest.fixture
def study(user):
    user.open(*example_files("rmsd"))
    user.trigger("style")
    return user


def enter(user, field, text):
    field.selectAll()
    QTest.keyClick(field, Qt.Key.Key_Delete)
    QTest.keyClicks(field, text)
    QTest.keyClick(field, Qt.Key.Key_Return)
    user.wait()


def double_click(user, widget, point):
    """With the second release, which a real mouse sends too."""
    kinds = QEvent.Type
    mouse(widget, kinds.MouseMove, point, NO_BUTTON, NO_BUTTON)
    for press in (kinds.MouseButtonPress, kinds.MouseButtonDblClick):
        mouse(widget, press, point, LEFT, LEFT)
        mouse(widget, kinds.MouseButtonRelease, point, LEFT, NO_BUTTON)
    user.wait()
    return user.page.figure.text_editor


def choose_in_menu(user, point, *texts):
    surface = user.page.figure.panels.viewport()
    QTest.mouseClick(surface, Qt.MouseButton.RightButton, pos=point)
    menu = top = QApplication.activePopupWidget()
    for text in texts:
        action = next(each for each in menu.actions() if each.text() == text)
        menu = action.menu()
    action.trigger()
    top.close()
    user.wait()


def line_colours(user, panel=0):
    return [item.opts["pen"].color().name() for item in user.plots[panel].items if isinstance(item, Line)]


def style_second_system(user):
    sets = user.window.style_page.sets
    sets.select("system K8A")
    enter(user, sets.name, "Mutant")
    sets.other_colour.click()
    dialog = user.window.findChild(QColorDialog)
    dialog.setCurrentColor(PURPLE)
    dialog.accept()
    user.wait()


def test_a_title_is_edited_in_place_and_undone_and_stays_with_its_document(ramps, tmp_path):
    view = ramps.page.figure
    usual = view.drawing.figure.title
    enter(ramps, double_click(ramps, view.title, QPoint(5, 5)), "Mine")
    assert "Mine" in view.title.text() and ramps.window.projects.has_unsaved_changes

    (tmp_path / "other").mkdir()
    ramps.open(data_file(tmp_path / "other/ramps.xvg", np.arange(9.0), np.arange(9.0), units=["nm"]))
    assert "Mine" not in view.title.text()
    ramps.trigger("undo")
    assert "Mine" in view.title.text()
    ramps.trigger("undo")
    assert view.drawing.figure.title == usual and ramps.state.document.style == Style()


def test_an_axis_label_is_edited_in_place_unless_escape_is_pressed(ramps):
    panels = ramps.page.figure.panels
    point = panels.mapFromScene(ramps.plots[-1].x_label.sceneBoundingRect().center())
    editor = double_click(ramps, panels.viewport(), point)
    assert editor.text() == "Time (ns)"
    QTest.keyClicks(editor, "No")
    QTest.keyClick(editor, Qt.Key.Key_Escape)
    assert ramps.state.document.style == Style()

    enter(ramps, double_click(ramps, panels.viewport(), point), "t in ns")
    assert ramps.plots[-1].panel.x.label == "t in ns"


def test_a_double_click_on_the_legend_renames_a_system_and_does_not_hide_it(study):
    legend = study.page.figure.legend
    enter(study, double_click(study, legend, QPoint(20, legend.height() // 2)), "Wild type")

    assert study.state.document.style == Style({"system wt": Look(name="Wild type")})
    assert len(study.lines()) == 2 and "K8A − Wild type" in study.results and "wt" not in study.results
    assert study.window.data.tree.topLevelItem(0).child(0).text(0) == "Wild type"
    assert [step.name for step in study.state.undo_stack] == ["Open", "Name"]


def test_the_menu_styles_the_curve_under_the_pointer(ramps):
    ramps.window.style_editor.set_figure("Panels", panels="one")
    ramps.wait()
    choose_in_menu(ramps, ramps.pixel(25, 2.75), "Colour", "Black")
    choose_in_menu(ramps, ramps.pixel(25, 1.25), "Line", "Dotted")
    choose_in_menu(ramps, ramps.pixel(10, 2), "Legend", "Top right")

    assert ramps.state.document.style.looks == {"set B": Look(colour="#000000"), "set A": Look(line="dotted")}
    assert "#000000" in line_colours(ramps)
    (inner,) = ramps.page.figure.inner_legends
    assert inner.isVisible() and inner.x() > ramps.pixel(50, 2).x() and inner.y() < ramps.pixel(50, 2.5).y()


def test_limits_are_typed_in_the_unit_on_screen_and_replace_a_zoom(ramps):
    x = ramps.window.style_page.axes["x"]
    QTest.keyClick(ramps.page.figure.panels, Qt.Key.Key_Plus)
    enter(ramps, x.ends["low"], "20")
    enter(ramps, x.ends["high"], "60 ns")
    assert_allclose(ramps.plots[0].limits(0), (20, 60))

    for text, reason in (("ten", "not a number"), ("5", "less than"), ("nan", "within")):
        enter(ramps, x.ends["high"], text)
        assert reason in x.problem.text() and x.problem.isVisible()
    ramps.choose("display.time_unit", "ps")
    ramps.trigger("style")
    assert_allclose(ramps.plots[0].limits(0), (20_000, 60_000))
    assert x.ends["low"].text() == "20000"


def test_the_style_page_fits_its_dock(study):
    page = study.window.style_page
    assert page.widget().minimumSizeHint().width() <= page.viewport().width()


def test_a_systems_look_holds_across_tabs_and_outlasts_the_reset_of_one_figure(study):
    style_second_system(study)
    page = study.window.style_page
    page.grid.click()
    study.wait()
    study.show("Distribution")
    assert PURPLE in line_colours(study) and "Mutant" in study.page.figure.legend.text()
    assert not page.grid.isChecked()
    swatch = study.window.data.tree.topLevelItem(0).child(1).icon(0).pixmap(12, 12).toImage()
    assert swatch.pixelColor(swatch.rect().center()).name() == PURPLE

    study.show("Series")
    study.press("Reset this figure")
    assert study.state.document.style == Style({"system K8A": Look(name="Mutant", colour=PURPLE)})
    study.press("Reset all")
    assert PURPLE not in line_colours(study)


def test_runs_are_listed_under_their_systems_new_name(study):
    style_second_system(study)
    study.state.edit({ReplicaOptions.view: "colours"})
    study.wait()
    sets = study.window.style_page.sets
    sets.select("run K8A/rep2")
    assert (sets.heading.text(), sets.name.text()) == ("Runs", "Mutant/rep2")


def test_a_system_that_is_renamed_in_the_data_dock_keeps_its_colour(study):
    old = study.window.runner.outcome.outline.study
    settings = study.state.document.settings.changed(old.moving(old.systems[1].runs, "mutant"))
    style = Style({"system K8A": Look(name="Typed", colour=PURPLE), "run K8A/rep1": Look(line="dotted")})
    assert renamed_style(style, old, study_of(old.paths, settings[StudyOptions])).looks == {
        "system mutant": Look(colour=PURPLE),
        "run mutant/rep1": Look(line="dotted"),
    }


def test_a_style_is_saved_and_reaches_every_export_after_reopening(study, new_user, tmp_path, answer):
    def export(user, action, name):
        answer(tmp_path / name)
        user.trigger(action)
        if action == "figure":
            user.window.exporter.dialog.save.click()
            user.wait()
        return (tmp_path / name).read_bytes()

    export(study, "save", "a.eigenscope")
    style_second_system(study)
    assert study.window.projects.has_unsaved_changes
    study.trigger("save")
    assert not study.window.projects.has_unsaved_changes
    assert read_project(tmp_path / "a.eigenscope").document.style == study.state.document.style

    later = new_user()
    later.open(tmp_path / "a.eigenscope")
    assert PURPLE in line_colours(later)
    assert export(later, "figure", "after.png") == export(study, "figure", "before.png")
    drawing = export(later, "figure", "a.svg").decode()
    assert PURPLE in drawing and ">Mutant<" in drawing and "K8A" not in drawing
    grace = export(later, "data", "a.xvg").decode()
    assert 'legend "Mutant"' in grace and "(123, 31, 162)" in grace
    assert "Mutant (nm)" in export(later, "data", "a.csv").decode("utf-8-sig")
    later.window.exporter.copy()
    later.wait()
    image = QGuiApplication.clipboard().image()
    assert int(PURPLE[1:], 16) in np.frombuffer(bytes(image.constBits()), np.uint32) & 0xFFFFFF


def test_other_files_in_the_same_document_start_plain(ramps, noise):
    ramps.window.style_page.sets.colours[3].click()
    ramps.wait()
    document = ramps.state.document
    assert document.changed({"data.files": [*document.main_files, noise[0]]}).style.looks
    assert document.changed({"data.files": [noise[0]]}).style == Style()


def test_a_system_has_one_look_in_the_documents_of_its_folder_and_no_others(study, tmp_path):
    for system in ("wt", "K8A"):
        (tmp_path / system).mkdir()
    elsewhere = [
        data_file(tmp_path / each / "a.xvg", np.arange(9.0), np.arange(9.0)) for each in ("wt", "K8A")
    ]
    editor = study.window.style_editor
    editor.rename(editor.parts.subjects[0], "Wild type")
    study.open(*elsewhere)
    study.open(*example_files("gyrate"))
    editor.set_look(editor.parts.subjects[:1], "Colour", colour=PURPLE)

    def looks():
        return [each.style.look("system wt") for each in study.state.project.documents]

    assert looks() == [Look(name="Wild type", colour=PURPLE), Look(), Look(name="Wild type", colour=PURPLE)]
    study.trigger("undo")
    assert looks() == [Look(name="Wild type"), Look(), Look(name="Wild type")]


def test_a_renamed_system_has_its_old_name_nowhere_in_the_results(study):
    editor = study.window.style_editor
    editor.rename(editor.parts.subjects[1], "Mutant")
    study.type("input.begin", "500")
    assert "The runs of wt and Mutant disagree" in study.results and "K8A" not in study.unfolded_results()
