"""Writes docs/analyses.md and docs/options.md from the declarations: python docs/scripts/reference.py"""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from eigenscope.base.options import Groups, declared
from eigenscope.cli.call import CommonOptions
from eigenscope.cli.help import option_default, option_usage, output_usage
from eigenscope.cli.main import COMMANDS, find_command
from eigenscope.framework.analysis import Analysis
from eigenscope.workspace.registry import TOOLS

DOCS = Path(__file__).parents[1]

_MADE = "<!-- Made by docs/scripts/reference.py. Change the declarations, not this page. -->"
_ANALYSES = f"""\
# Analyses

{_MADE}

Each tab of the window, with what its Method pane says. The pages on [means](uncertainty.md),
[distributions](series.md), [fits](fits.md) and [principal components](modes.md) say how to use them.
"""
_OPTIONS = f"""\
# Options

{_MADE}

Each option is a widget in the Options dock, under the name given here, and a flag. The default is that of the
command line; where the window starts at another value, that follows it.
[command-line.md](command-line.md) has the syntax.
"""


def pages() -> dict[Path, str]:
    return {DOCS / "analyses.md": _analyses_page(), DOCS / "options.md": _options_page()}


def _analyses_page() -> str:
    lines = [_ANALYSES]
    for heading, tool in (("Time series", TOOLS["series"]), ("Eigenvectors", TOOLS["pca"])):
        lines += [f"## {heading}", ""]
        for analysis in tool.analyses:
            lines += (f"{paragraph}\n" for paragraph in _paragraphs(analysis) if paragraph)
    return "\n".join(lines)


def _paragraphs(analysis: Analysis) -> Iterator[str]:
    method = analysis.method
    flags = dict.fromkeys(f"`{each.spec.flag}`" for each in declared(*analysis.options))
    facts = {
        "Results": ", ".join(f"`{output_usage(output)}`" for output in analysis.outputs),
        "[Options](options.md)": ", ".join(flags),
        "Papers": "; ".join(method.papers),
    }
    yield f"### {analysis.title}"
    yield from (f"```math\n{formula}\n```" for formula in method.formulas)
    yield textwrap.fill(method.reading, 120)
    yield "\n".join(f"- {name}: {fact}" for name, fact in facts.items() if fact)


def _options_page() -> str:
    lines = [_OPTIONS]
    for command in map(find_command, COMMANDS):
        lines += [f"## eigenscope {command.name}", "", command.summary, "", "| Result | |", "|---|---|"]
        lines += [_row(f"`{output_usage(output)}`", output.help) for output in command.outputs]
        lines += _options(command.options)
    return "\n".join([*lines, "## Every command", *_options((CommonOptions,))])


def _options(groups: Groups) -> list[str]:
    lines = ["", "| Option | Flag | Default | |", "|---|---|---|---|"]
    for group in groups:
        lines.append(_row(f"**{group.title}**", "", "", ""))
        for each in declared(group):
            start = "" if each.in_window == each.default else f"; window: {each.spec.text(each.in_window)}"
            lines.append(
                _row(each.spec.label, f"`{option_usage(each)}`", option_default(each) + start, each.spec.help)
            )
    return [*lines, ""]


def _row(*cells: str) -> str:
    return "| " + " | ".join(cell.replace("|", "\\|") for cell in cells) + " |"


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
