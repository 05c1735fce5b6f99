"""The text of -h, made from the declarations."""

import textwrap
from typing import Any

from eigenscope.base.list_specs import Assignments, Members, Names, Numbers
from eigenscope.base.options import Option, declared
from eigenscope.base.specs import Choice, File, Files, Integer, Real, Switch, Text
from eigenscope.cli.call import Command
from eigenscope.framework.analysis import Output

_PLACEHOLDERS = {
    Integer: "N",
    Real: "X",
    Text: "TEXT",
    Numbers: "LIST",
    Members: "LIST",
    Names: "NAME...",
    Assignments: "[SET=]KIND",
    File: "[FILE]",
    Files: "[FILE...]",
}


def option_usage(each: Option[Any]) -> str:
    spec = each.spec
    if isinstance(spec, Switch):
        return f"-[no]{spec.flag[1:]}"
    if isinstance(spec, Choice):
        return f"{spec.flag} {'|'.join(spec.choices)}"
    return f"{spec.flag} {_PLACEHOLDERS[type(spec)]}"


def option_default(each: Option[Any]) -> str:
    return each.spec.usual_name if isinstance(each.spec, File) else each.spec.text(each.default)


def output_usage(output: Output) -> str:
    return f"{output.flag} [{output.usual_name}]" if output.usual_name else output.flag


def help_text(command: Command) -> str:
    lines = [f"Usage: eigenscope {command.name} [OPTIONS]", "", command.summary, "", "Results"]
    lines += [_row(output_usage(output), output.help) for output in command.outputs]
    for group in command.all_options:
        lines += ["", group.title]
        lines += [
            _row(option_usage(each), f"{each.spec.help} ({option_default(each)})") for each in declared(group)
        ]
    return "\n".join(lines)


def _row(usage: str, text: str) -> str:
    indent = " " * 26
    body = textwrap.fill(text, 100, initial_indent=indent, subsequent_indent=indent)
    return f"  {usage:<24}{body.lstrip()}" if len(usage) < 23 else f"  {usage}\n{body}"
