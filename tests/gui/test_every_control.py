"""Every declared option has its widget, and every control has an accessible name."""

import pytest
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QComboBox, QLineEdit

from eigenscope.base.list_specs import Assignments, Names, Numbers
from eigenscope.base.options import declared
from eigenscope.base.specs import Choice, File, Integer, Real, Switch
from eigenscope.framework.document import Document
from eigenscope.workspace.registry import TOOLS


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
