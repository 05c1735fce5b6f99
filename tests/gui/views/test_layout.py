"""The row of tabs, the switches above the plot, and the height of Results, at 1366×768."""

import numpy as np
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from eigenscope.modes.options.inputs import SecondRunOptions
from eigenscope_gui.widgets.parts import content_height
from eigenscope_resources import EXAMPLES
from support.reports import data_file
from support.study_tables import example_files
from support.window import PATIENCE, PEPTIDE


def titles(user):
    bar = user.page.tabs.bar
    return [bar.tabText(index) for index in range(bar.count())]


def test_more_has_the_other_tabs_by_purpose_and_says_what_they_lack(user, noise):
    user.open(noise[0])
    menu = user.page.tabs.more.menu()
    menu.aboutToShow.emit()
    entries = [each.text() or each.defaultWidget().text().upper() for each in menu.actions()]

    assert titles(user) == ["Series", "Block error", "Autocorrelation", "Distribution"]
    assert entries[:2] == ["MEANS AND ERRORS", "Compare\tneeds several runs"]
    assert entries[entries.index("FITS") + 1] == "Fit"
    assert (
        sum(not each.isupper() or each == "MSD" for each in entries)
        == len(user.state.document.tool.analyses) - 4
    )

    user.show("Integral")
    assert titles(user)[4:] == ["Integral"]


def test_return_in_the_search_field_opens_the_tab_that_was_found(user, noise):
    user.open(noise[0])
    QTest.keyClicks(user.window.options.search, "diffusion constant")
    user.wait()
    QTest.keyClick(user.window.options.search, Qt.Key.Key_Return)
    user.wait()
    assert user.state.document.view == "msd" and not user.window.options.search.text()


def test_a_switch_by_the_plot_sets_its_option_and_follows_undo(user, noise):
    user.open(noise[0])
    user.show("Distribution")
    tick = user.page.switches.controls["distribution.free_energy"]

    tick.click()
    user.wait()
    assert user.window.runner.figure.title == "Free energy"

    user.trigger("undo")
    assert not tick.isChecked() and user.window.runner.figure.title == "Distribution"


def test_a_choice_by_the_plot_marks_what_auto_came_to(user):
    user.open(*example_files("rmsd", "gyrate"))
    user.show("Landscape")
    buttons = user.page.switches.controls["landscape.style"].buttons
    assert [key for key, each in buttons.items() if each.isChecked()] == ["energy"]
    assert all(each.width() >= each.sizeHint().width() for each in buttons.values())
    assert "{" not in "".join(user.window.runner.outcome.outline.suggestions["landscape.x"])

    buttons["points"].click()
    user.wait()
    assert user.value("landscape.style") == "points" and not buttons["energy"].isChecked()


def assert_results_fit(user):
    pane = user.page.results
    assert pane.verticalScrollBar().maximum() == 0
    assert pane.height() - content_height(pane) <= 2 * pane.fontMetrics().lineSpacing()


@pytest.mark.parametrize("tab", ["Projections", "Molecule"])
def test_results_are_neither_cut_off_nor_half_empty(peptide, tab):
    peptide.show(tab)
    assert_results_fit(peptide)


def test_of_many_results_the_first_and_the_warning_stay_in_view(user, tmp_path):
    columns = np.random.default_rng(3).normal(size=(12, 500))
    columns[-1] += 30 * np.exp(-np.arange(500) / 10)
    user.open(data_file(tmp_path / "many.xvg", np.arange(500.0), *columns, units=["nm"] * 12))

    assert_results_fit(user)
    assert user.results.split()[1] == "A" and "⚠" in user.results and "more results" in user.results


def test_another_tab_starts_at_the_top_of_its_results(user):
    user.open(EXAMPLES / "water/energy.xvg")
    user.unfolded_results()
    scroll = user.page.results.verticalScrollBar()
    scroll.setValue(scroll.maximum())
    assert scroll.value() > 0

    user.show("Distribution")
    assert scroll.value() == 0
    assert_results_fit(user)


def test_a_dragged_divider_stays_until_it_is_released(user, noise):
    user.open(noise[0])
    user.page.splitter.moveSplitter(300, 1)
    user.show("Distribution")
    assert user.page.splitter.sizes()[0] == 300

    user.press("Fit height")
    assert_results_fit(user)


def test_the_method_pane_grows_when_its_formulas_arrive(user, noise):
    user.open(noise[0])
    user.show("Block error")
    user.page.panes.bar.setCurrentIndex(1)
    user.qtbot.waitUntil(lambda: "<img" in user.page.method.toHtml(), timeout=PATIENCE)
    user.wait()
    assert user.page.method.verticalScrollBar().maximum() == 0


def test_the_window_of_the_running_average_is_typed_beside_its_tick_in_the_unit_on_show(user, tmp_path):
    time = np.linspace(0, 100_000, 1001)
    user.open(data_file(tmp_path / "long.xvg", time, np.sin(time), units=["nm"]))
    tick = user.page.switches.controls["overview.running_average"]
    tick.click()
    user.wait()
    field = user.page.switches.controls["overview.window"]
    assert user.page.switches.controls["overview.running_average"] is tick and field.x() > tick.x()
    assert field.editor.lineEdit().placeholderText() == "2 (auto)"

    for text in ("5", "five"):
        field.editor.selectAll()
        QTest.keyClicks(field.editor, text)
        QTest.keyClick(field.editor, Qt.Key.Key_Return)
        user.wait()
        assert user.value("overview.window") == 5000
    assert user.window.banner.label.text().startswith("“Window” must be")


def test_setting_from_leaves_its_field_where_it_is(user, noise):
    user.open(noise[0])
    field = user.row("input.begin").editor
    before = field.mapToGlobal(field.rect().center())
    user.type("input.begin", "10")
    assert field.mapToGlobal(field.rect().center()) == before
    assert user.page.switches.controls["overview.shows_left_out"].isVisible()


def test_runs_apart_is_not_offered_for_one_run(peptide):
    peptide.show("2D")
    buttons = peptide.page.switches.controls["plane.style"].buttons
    assert [key for key, each in buttons.items() if not each.isVisible()] == ["runs"]

    peptide.state.edit({SecondRunOptions.trajectory: PEPTIDE / "run2.xtc"})
    peptide.wait()
    assert buttons["runs"].isVisible()


def test_a_small_window_shows_every_switch_and_the_verdict_of_a_study(user):
    user.window.resize(960, 540)
    user.open(*example_files("rmsd"))
    user.state.edit({"overview.running_average": True, "input.begin": 500})
    user.wait()

    switches, pane = user.page.switches, user.page.results
    for each in switches.controls.values():
        assert each.width() >= each.sizeHint().width() and switches.rect().contains(each.geometry())
    assert pane.cursorRect(pane.document().find("⚠")).bottom() < pane.viewport().height()
    assert "cannot tell them apart" in user.unfolded_results()
