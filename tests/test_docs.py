"""The manual is true: its examples run, its links lead somewhere, and it has every option."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

import eigenscope
from eigenscope.base.options import declared
from eigenscope.cli.main import COMMANDS, find_command
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES as FOLDER

ROOT = Path(__file__).parents[1]
PAGES = {
    path: path.read_text(encoding="utf-8") for path in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))
}
EXAMPLES = {
    f"{path.name}-{number}": code
    for path, text in PAGES.items()
    for number, code in enumerate(re.findall(r"```python\n(.*?)```", text, re.DOTALL), 1)
}
COMMAND_LINES = {
    path.name: lines
    for path, text in PAGES.items()
    if (
        lines := re.findall(
            rf"^(?:echo (.*) \| )?eigenscope ((?:{'|'.join(COMMANDS)}) .*)", text, re.MULTILINE
        )
    )
}


@pytest.mark.parametrize("code", EXAMPLES.values(), ids=EXAMPLES)
def test_an_example_runs(code, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec(code, {"__name__": "__main__"})


@pytest.mark.parametrize("lines", COMMAND_LINES.values(), ids=COMMAND_LINES)
def test_the_commands_of_a_page_run_on_the_examples(lines, cli, tmp_path):
    for folder in ("study", "study/wt/rep1", "peptide", "water", "teaching"):
        shutil.copytree(FOLDER / folder, tmp_path, dirs_exist_ok=True)
    for groups, line in lines:
        finished = cli(*shlex.split(line, comments=True), stdin=groups)
        assert finished.status == 0, (line, finished.stderr)


def test_every_picture_is_shown():
    shown = {name for text in PAGES.values() for name in re.findall(r"images/([\w-]+\.png)\)", text)}
    assert shown == {path.name for path in ROOT.glob("docs/images/*")}


def test_the_reference_pages_are_up_to_date():
    for path, text in runpy.run_path(str(ROOT / "docs/scripts/reference.py"))["pages"]().items():
        assert text == PAGES[path], "run docs/scripts/reference.py"


@pytest.mark.parametrize("tool", TOOLS.values(), ids=TOOLS)
def test_every_option_of_the_window_has_a_flag_and_a_row(tool):
    flags = {each.spec.flag for name in COMMANDS for each in declared(*find_command(name).options)}
    for each in declared(*tool.options):
        assert each.spec.flag in flags
        row = rf"\| {re.escape(each.spec.label)} \| `-(\[no\])?{each.spec.flag[1:]}\b"
        assert re.search(row, PAGES[ROOT / "docs/options.md"]), each


def test_the_api_is_listed_and_documented():
    listing = PAGES[ROOT / "docs/python.md"].partition("## All names")[2]
    assert set(re.findall(r"`(\w+)`", listing)) == set(eigenscope.__all__)
    for name in eigenscope.__all__:
        assert callable(getattr(eigenscope, name)) and getattr(eigenscope, name).__doc__, name


def test_links_lead_somewhere():
    for path, text in PAGES.items():
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#\s]*)(?:#([^)]*))?\)", text):
            page = (path.parent / target).resolve() if target else path
            assert page.exists(), (path.name, target)
            headings = re.findall(r"^#+ (.*)", PAGES.get(page, ""), re.MULTILINE)
            anchors = [re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings]
            assert not anchor or anchor in anchors, (path.name, anchor)
