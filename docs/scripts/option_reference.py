"""Writes docs/options.md from the declarations: python docs/scripts/option_reference.py"""

from pathlib import Path

from eigenscope.base.options import Groups, declared
from eigenscope.cli.help import option_default, option_usage, output_usage
from eigenscope.cli.main import COMMANDS, find_command
from eigenscope.cli.run import CommonOptions

PAGE = Path(__file__).parents[1] / "options.md"

_INTRODUCTION = """\
# Options

<!-- Made by docs/scripts/option_reference.py. Change the declarations, not this page. -->

Each option is a widget in the Options dock, under the name given here, and a flag. The default is that of the
command line; where the window starts at another value, that follows it.
[command-line.md](command-line.md) has the syntax.
"""


def page() -> str:
    lines = [_INTRODUCTION]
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
    PAGE.write_text(page(), encoding="utf-8")
