"""The words of a command as bash, Windows' Command Prompt and PowerShell write them. Nothing is run."""

import os
import re
import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

from eigenscope.base.errors import InputError

Shell = Literal["posix", "cmd", "powershell"]
SHELLS: dict[Shell, str] = {"powershell": "PowerShell", "cmd": "Command Prompt", "posix": "bash"}

_PROMPT = re.compile(r"^(?:\([\w.-]+\) *)*(PS )?[A-Za-z]:\\[^<>|\n]*>", re.MULTILINE)
_QUOTED = re.compile(r""""[^"\n]*"|'[^'\n]*'""")
# A field of one line turns a pasted line break into a space, so a flag or a pipe after the mark counts too.
_CONTINUED = r"[ \t]*\n|[ \t]+(?=[-–—−|])"
_OPERATOR = r"[|&;<>]+"
_PARTS: dict[Shell, str] = {  # of a word
    "cmd": r""""(?:""|\\"(?!\s|$)|\\"(?=[^"]*"(?:\s|$))|[^"])*"|(?<!\S)'[^']*'|\^.|[^\s"^|&;<>]+""",
    "powershell": r""""(?:`.|""|[^"`])*"|'(?:''|[^'])*'|`.|[^\s"'`|&;<>]+""",
}
_VERBATIM = "--%"  # PowerShell passes the rest of the line on as Command Prompt would


def usual_shell(platform: str = sys.platform, variables: Mapping[str, str] = os.environ) -> Shell:
    """That of the user. On Windows, Git's bash and Command Prompt each leave a variable behind."""
    if platform != "win32" or "MSYSTEM" in variables:
        return "posix"
    return "cmd" if "PROMPT" in variables else "powershell"


def shell_of(text: str, usual: Shell) -> Shell:
    """The shell that `text` is written for: a tutorial's need not be the reader's."""
    if prompt := _PROMPT.search(text):
        return "powershell" if prompt[1] else "cmd"
    bare = _QUOTED.sub('""', text)
    if re.search(rf'\s`(?:{_CONTINUED})|(?:^|\|) *& |\$env:|Set-Location|{_VERBATIM}|^"".*\|', bare, re.M):
        return "powershell"
    if re.search(rf"\s\^(?:{_CONTINUED})|\bcd /d ", bare, re.IGNORECASE):
        return "cmd"
    if usual != "posix":
        return "posix" if "<<<" in bare else usual
    return "cmd" if re.search(r"\b[A-Z]:\\\w", text) or re.search(r"[\w.]\\[\w*]", bare) else "posix"


def split_lines(text: str, shell: Shell) -> Iterator[list[str]]:
    """The words and operators of each line, without quotes and prompts."""
    mark = {"posix": r"\\", "cmd": r"(?<!\S)\\|\^", "powershell": r"(?<!\S)\\|`"}[shell]
    text = re.sub(rf"(?:{mark})(?:{_CONTINUED})", " ", _PROMPT.sub("", text.replace("\r\n", "\n")))
    for line in text.splitlines():
        # Web pages and PDFs turn a flag's hyphen into a dash.
        line = re.sub(r"(?<=\s)[–—−](?=\w)", "-", line).replace(" 2>", " >")
        try:
            words = _posix_words(line) if shell == "posix" else list(_windows_words(line, shell))
        except ValueError:
            raise InputError("The command has a quotation mark that is never closed.") from None
        yield words


def _posix_words(line: str) -> list[str]:
    reader = shlex.shlex(line, posix=True, punctuation_chars=True)
    reader.whitespace_split, reader.commenters = True, ""
    return list(reader)


def _windows_words(line: str, shell: Shell) -> Iterator[str]:
    while (line := line.lstrip()) and not line.startswith("# "):
        found = re.match(rf"{_OPERATOR}|(?:{_PARTS[shell]})++", line)
        if found is None:
            raise ValueError(line)
        line = line[found.end() :]
        if found[0] == _VERBATIM:
            shell = "cmd"
        elif re.fullmatch(_OPERATOR, found[0]):
            yield found[0]
        else:
            yield "".join(_unquoted(part, shell) for part in re.findall(_PARTS[shell], found[0]))


def _unquoted(part: str, shell: Shell) -> str:
    if part[0] == "'" and (shell == "powershell" or (len(part) > 1 and part[-1] == "'")):
        return part[1:-1].replace("''", "'")
    if shell == "cmd":
        return re.sub(r'["\\]"', '"', part[1:-1]) if part[0] == '"' else part.removeprefix("^")
    inner = part[1:-1] if part[0] == '"' else part
    return re.sub(r'`(.)|""', lambda mark: {"n": "\n", None: '"'}.get(mark[1], mark[1]), inner)


def join_words(words: Sequence[str], shell: Shell) -> str:
    """A line that gives a program these words."""
    if shell == "posix":
        return shlex.join(words)
    if shell == "cmd":
        return " ".join(map(_for_cmd, words))
    if any(not word or '"' in word for word in words):  # PowerShell 5 would drop those
        return " ".join((words[0], _VERBATIM, *map(_in_double_quotes, words[1:])))
    return " ".join(map(_for_powershell, words))


def change_folder(folder: str, shell: Shell) -> str:
    """To another drive too."""
    if shell == "powershell":  # where brackets are wildcards even in quotes
        return f"cd {'-LiteralPath ' * bool(re.search(r'[][`]', folder))}{_for_powershell(folder)}"
    if shell == "cmd":  # which cannot cd to a network folder
        return ("pushd " if folder.startswith("\\\\") else "cd /d ") + _for_cmd(folder)
    return shlex.join(("cd", folder))


def _in_double_quotes(word: str) -> str:
    """As a program on Windows takes them off: backslashes count only before a quotation mark."""
    if re.fullmatch(r"[\w@+=:,./\\-]+", word):
        return word
    return '"' + re.sub(r'(\\*)("|$)', lambda end: 2 * end[1] + 2 * end[2], word) + '"'


def _for_cmd(word: str) -> str:
    """It expands %NAME% inside quotes too, so such signs stand outside them."""
    if word.count("%") < 2:
        return _in_double_quotes(word)
    return "^%".join(part and _in_double_quotes(part) for part in word.split("%"))


def _for_powershell(word: str) -> str:
    """Bare, "1,2" would be a list, "-2d" a number, and "-a.b" two words."""
    if re.fullmatch(r"-[A-Za-z]\w*|-[\d.]+|[\w./\\][\w+=:./\\-]*", word):
        return word
    return "'" + re.sub("['‘’]", r"\g<0>\g<0>", word) + "'"
