"""Every declared option has its widget, and no use of the controls breaks the window."""

import random

import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QAbstractSpinBox, QCheckBox, QComboBox, QLineEdit

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.options import declared
from eigenscope.base.specs import Choice, File, Integer, Numbers, Real, Switch
from eigenscope.framework.document import Document
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES

TYPED = (
    "",
    "0",
    "1",
    "2",
    "3",
    "7",
    "50",
    "-1",
    "0.5",
    "1e-12",
    "1e12",
    "1e300",
    "nan",
    "x",
    "1-3",
    "2,2",
    "<b>",
)
WALKED = (
    "water/energy.xvg",
    "water/hbond_kinetics.xvg",
    "peptide/eigenvec.trr",
    "peptide/run2.xtc",
    "peptide/normal_modes.trr",
)
HARMLESS_ACTIONS = ("undo", "redo", "next", "previous", "zoom", "reload", "defaults", "follow", "cancel")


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


def take_a_random_step(user, rng):
    document = user.state.document
    step = rng.choice(("option", "option", "option", "tab", "tab", "mouse", "figure", "action", "reset"))
    if document is None:
        user.trigger("redo")
    elif step in ("option", "reset"):
        groups = rng.choice((document.analysis.options, document.tool.inputs)) or document.tool.inputs
        options = [each for each in declared(*groups) if not isinstance(each.spec, File)]
        changed = [each for each in options if document.settings.value(each) != each.in_window]
        row = user.row(rng.choice(options))
        if step == "reset":
            for each in changed:
                user.row(each).reset.click()
        elif isinstance(row.editor, QCheckBox):
            row.editor.click()
        elif isinstance(row.option.spec, Choice):
            row.editor.setCurrentIndex(rng.randrange(row.editor.count()))
        else:
            user.type(row.option, rng.choice(TYPED), wait=False)
    elif step == "tab":
        user.state.show(rng.choice(document.tool.analyses).key)
        user.page.panes.bar.setCurrentIndex(rng.randrange(3))
    elif step == "action":
        user.window.menus.actions[rng.choice(HARMLESS_ACTIONS)].trigger()
    elif user.page.figure.isVisible():
        figure = user.page.figure
        surface = figure.scene.canvas if figure.scene.isVisible() else figure.panels.viewport()
        start, end = (
            QPoint(rng.randrange(surface.width()), rng.randrange(surface.height())) for _ in range(2)
        )
        if step == "mouse":
            user.drag(start, rng.choice((start, end)), surface)
        else:
            rng.choice(figure.log_buttons).click()
            QTest.keyClick(surface, rng.choice((Qt.Key.Key_Plus, Qt.Key.Key_Minus, Qt.Key.Key_Left)))


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("seed", "name"), list(enumerate(WALKED)))
def test_a_random_walk_through_the_controls_raises_nothing(user, seed, name):
    """pytest-qt fails the test on an exception in a slot or a paint; those of jobs are collected here."""
    rng, outcomes = random.Random(seed), []
    user.window.runner.finished.connect(outcomes.append)
    user.open(EXAMPLES / name)
    for _ in range(80):
        take_a_random_step(user, rng)
        if rng.random() < 0.8:  # the other steps land on a running job
            user.wait()
    user.wait()

    for outcome in outcomes:
        if outcome.error is not None and not isinstance(outcome.error, Cancelled):
            assert isinstance(outcome.error, InputError), (
                outcome.document.view,
                outcome.document.settings,
                outcome.error,
            )
    assert any(outcome.drawing for outcome in outcomes)
