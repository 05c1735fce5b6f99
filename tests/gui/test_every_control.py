"""Every declared option has its widget, and every control has an accessible name."""

import pytest
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit

from eigenscope.base.list_specs import Assignments, Names, Numbers
from eigenscope.base.options import declared
from eigenscope.base.specs import Choice, File, Integer, Real, Switch
from eigenscope.framework.document import Document
from eigenscope.workspace.registry import TOOLS
from eigenscope_gui.docks.option_row import OptionRow
from eigenscope_gui.docks.options import Section


def some_other_value(option):
    spec = option.spec
    match spec:
        case Switch():
            return not option.in_window
        case Choice():
            return next(choice for choice in spec.choices if choice != option.in_window)
        case Integer() | Real():
            return next(n for n in (3, 2, 0.25, 1000) if spec.low <= n <= spec.high and n != option.in_window)
        case Numbers():
            return (2, 3)
        case Names():
            return ("text",)
        case Assignments():
            return (("2", spec.choices[1]),)
    return "text"


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_every_option_has_a_widget_that_sets_it(user, tool, tmp_path, answer):
    user.window.opener.show_command(Document.new(tool, {}))
    user.wait()
    answer(tmp_path / "chosen")
    for option in declared(*tool.options):
        row = user.row(option)
        assert row.editor.isVisible() and row.editor.accessibleName()
        assert option.spec.flag in row.toolTip()
        value = some_other_value(option)
        if isinstance(option.spec, File):
            row.editor.click()
            user.wait()
            value = option.spec.check([tmp_path / "chosen"] if option.default == () else tmp_path / "chosen")
        elif isinstance(option.spec, Switch):
            row.editor.click()
        elif isinstance(option.spec, Choice):
            row.editor.setCurrentText(option.spec.choices[value])
        else:
            user.type(option, option.spec.text(value), wait=False)
        assert user.state.document.settings.value(option) == value, option

        assert user.row(option).reset.isVisible()
        row.reset.click()
        assert user.state.document.settings.value(option) == option.in_window


def test_every_control_has_an_accessible_name(user):
    user.trigger("Normal modes")
    for kind in (QAbstractButton, QComboBox, QAbstractSpinBox):
        for widget in user.window.findChildren(kind):
            if widget.isVisible() and not isinstance(widget.parent(), QLineEdit):
                assert widget.accessibleName() or widget.text(), widget


# As the manuals of GROMACS list them, but for -w and -xvg, which concern the viewer of a command's output.
MANUALS = {
    "series": (
        "-f -time -b -e -n -d -dp -bw -errbar -aver_start -xydy -temp -fitstart -fitend -nbmin "
        "-resol -eeexpfit -eenlc -eefitac -filter -subav -oneacf -acflen -normalize -fftcorr -nrestart -P "
        "-fitfn -beginfit -endfit",
        "-ac -msd -cc -dist -av -ee -fitted -g -integrate -regression -luzar -power",
    ),
    "modes": (
        "-v -v2 -f -s -n -eig -eig2 -b -e -dt -tu -first -last -skip -max -nframes -split -temp -nevskip",
        "-comp -rmsf -proj -2d -3d -filt -extr -over -inpr -entropy",
    ),
    "pca": ("-f -s -n -b -e -dt -tu -fit -ref -mwa -last -pbc", "-ascii -xpm -xpma"),
}


def flags_in_view(user):
    return {row.option.spec.flag for row in user.window.options.findChildren(OptionRow) if row.isVisible()}


@pytest.mark.parametrize("key", MANUALS)
def test_search_finds_a_widget_for_each_option_of_the_manuals_and_a_tab_for_each_output(user, key):
    user.window.opener.show_command(Document.new(TOOLS[key], {}))
    user.wait()
    dock, (options, outputs) = user.window.options, map(str.split, MANUALS[key])
    for flag in (*options, *outputs):
        dock.search.setText(flag)
        user.wait()
        assert flag in flags_in_view(user) if flag in options else dock.found.isVisible(), flag


def test_show_every_option_leaves_none_out(user, noise):
    user.open(noise[0])
    assert flags_in_view(user) == {"-f", "-b", "-e", "-d", "-tu"}

    user.window.options.every.click()
    user.wait()
    for section in user.window.options.findChildren(Section):
        if not section.is_open:
            section.header.click()
            user.wait()

    rows = user.window.options.findChildren(OptionRow)
    assert {row.option for row in rows if row.isVisible()} == set(declared(*TOOLS["series"].options))
