"""Flags, gmx's abbreviations and authors' names belong in tooltips, Method and Command, and nowhere else."""

import ast
import re
from dataclasses import replace
from pathlib import Path

import pytest

import eigenscope
from eigenscope.base.errors import InputError
from eigenscope.base.options import declared
from eigenscope.base.specs import Choice
from eigenscope.framework.shown import shown_outline, shown_report
from eigenscope.workspace.registry import TOOLS
from eigenscope_gui.widgets.wording import in_words
from support.documents import DOCUMENTS, context_of

JARGON = re.compile(
    r"(?<![\w)])-[A-Za-z]\w*\b(?!/)|\bHess\b|\b[Cc]um\. ?\d|\b(exp\d|aexp|exp_exp|erffit|vac)\b"
)
COMMAND = re.compile(
    r"\b(gmx \w+|mdconvert \S+|pip install)( --?\w+( [\w.]+)?)+"
)  # which a message may recommend


def jargon_in(texts):
    return [text for text in texts if JARGON.search(COMMAND.sub("", text))]


def test_the_guard_knows_jargon_from_words():
    jargon = ["Hess", "Cum. 3", "Fit exp3", "Use -mwa.", "From (-b)"]
    assert jargon_in([*jargon, "Hessian", "C-alpha", "Run gmx hbond -ac first."]) == jargon


def test_tabs_and_options_are_named_in_words():
    texts = []
    for tool in TOOLS.values():
        texts += [text for each in tool.analyses for text in (each.title, each.question)]
        texts += [group.title for group in tool.options]
        for spec in (each.spec for each in declared(*tool.options)):
            texts += [spec.label, *(spec.choices.values() if isinstance(spec, Choice) else ())]
    assert jargon_in(texts) == []


def read_in(report, document):
    for each in report.headlines:
        yield from (each.name, each.value, in_words(each.detail, document))
    yield from (in_words(each.text, document) for each in report.findings)
    actions = (*report.actions, *report.exports, *(each.action for each in report.findings))
    yield from (each.label for each in actions if each)
    for table in report.tables:
        yield from (table.title, *table.columns, *(row[0] for row in table.rows if isinstance(row[0], str)))
    for figure in filter(None, (report.figure, *report.companions)):
        yield from (figure.title, figure.subtitle)
        for panel in figure.panels:
            yield from (panel.x.name, panel.y.name, *(getattr(each, "name", "") for each in panel.layers))


@pytest.mark.parametrize("name", ["rmsd", "study", "bonds", "vectors", "normal modes", "run"])
def test_every_tab_speaks_in_words(name):
    document, context = DOCUMENTS[name], context_of(DOCUMENTS[name])
    texts = [in_words(each.text, document) for each in shown_outline(document.tool, context).findings]
    for analysis in document.tool.analyses:
        visible = replace(document, view=analysis.key)
        try:
            texts += read_in(shown_report(document.tool, analysis.key, context), visible)
        except InputError as error:
            texts.append(in_words(str(error), visible))
    assert jargon_in(texts) == []


def messages_in(path):
    """The text of each `Finding` and error, also where it is put together in a variable named `text`."""
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in (
            "Finding",
            "InputError",
            "MissingInput",
        ):
            parts = node.args[:1]
        elif isinstance(node, ast.Assign) and getattr(node.targets[0], "id", "") == "text":
            parts = [node.value]
        else:
            continue
        for part in parts:
            pieces = part.values if isinstance(part, ast.JoinedStr) else [part]
            yield "".join(str(each.value) if isinstance(each, ast.Constant) else "1" for each in pieces)


@pytest.mark.parametrize(
    ("package", "name"),
    [
        ("series", "rmsd"),
        ("formats", "rmsd"),
        ("modes", "run"),
        ("molecules", "run"),
        ("measurements", "measurements"),
    ],
)
def test_every_message_in_the_source_loses_its_flags(package, name):
    paths = (Path(eigenscope.__file__).parent / package).rglob("*.py")
    texts = [in_words(text, DOCUMENTS[name]) for path in paths for text in messages_in(path)]
    assert texts and jargon_in(texts) == []


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("Leave it out (-b).", "Leave it out (“From”)."),
        ("Narrow the range (-b, -e).", "Narrow the range (“From”, “To”)."),
        ("Fewest blocks (-nbmin) is too high.", "Fewest blocks is too high."),
        ("Try a constant (-fitfn exp3).", "Try a constant (“Function”: Exponential + constant)."),
        ("Write it (-ee).", "Write it."),
        ("Open the file of gmx hbond -ac.", "Open the file of gmx hbond -ac."),
    ],
)
def test_a_flag_gives_way_to_the_name_in_the_dock(message, shown):
    assert in_words(message, DOCUMENTS["rmsd"]) == shown
