"""Commands of Windows' shells: pasted, and written for the Command tab."""

import subprocess

import pytest

from eigenscope.base.errors import InputError
from eigenscope.framework.document import Document
from eigenscope.workspace.command_line import equivalent_command
from eigenscope.workspace.pasting import document_from_command
from eigenscope.workspace.registry import TOOLS
from eigenscope.workspace.shells import SHELLS, change_folder, join_words, split_lines, usual_shell


@pytest.mark.parametrize(
    ("platform", "variables", "shell"),
    [
        ("linux", {"PROMPT": "%"}, "posix"),
        ("darwin", {}, "posix"),
        ("win32", {}, "powershell"),
        ("win32", {"PROMPT": "$P$G"}, "cmd"),
        ("win32", {"MSYSTEM": "MINGW64"}, "posix"),
    ],
)
def test_the_users_shell(platform, variables, shell):
    assert usual_shell(platform, variables) == shell


@pytest.mark.parametrize("shell", SHELLS)
@pytest.mark.parametrize(
    "text",
    [
        r'"C:\Program Files\GROMACS\bin\gmx.exe" analyze -f "my runs\new\e.xvg" -b 10 > log.txt 2>&1',
        r'(base) C:\Users\Zoë>GMX_D.EXE analyze -f .\"my runs"\new\e.xvg -b 10',
        "cd /d my runs\r\ngmx.exe analyze ^\r\n  -f new\\e.xvg ^\r\n  -b 10",
        r'pushd "my runs\" && gmx analyze ^ -f "new\e.xvg" ^ -b 10',
        r"gmx analyze -f my^ runs\new\e.xvg ^ -b 10",
        "& 'C:\\Program Files\\gmx.exe' analyze `\n -f 'my runs\\new\\e.xvg' `\n -b 10 # it's a comment",
        r"PS C:\Users\me> Set-Location -Path my` runs; .\gmx.exe analyze -f new\e.xvg -b 10",
        "$ gmx analyze \\\n  -f 'my runs/new/e.xvg' \\\n  -b 10",
        r"gmx analyze \ -f 'my runs/new/e.xvg' \ -b 10",
    ],
)
def test_each_shells_line_is_read_on_every_system(text, shell, tmp_path):
    document, _ = document_from_command(text, None, tmp_path, shell)
    assert document.main_files == (tmp_path / "my runs/new/e.xvg",)
    assert document.settings.value("input.begin") == 10


@pytest.mark.parametrize(
    ("shell", "typed", "name"),
    [
        ("posix", r"a\ b.xvg", "a b.xvg"),
        ("cmd", r"O'Brien\e.xvg", "O'Brien/e.xvg"),
        ("cmd", '"a&b^c.xvg"', "a&b^c.xvg"),
        ("powershell", r"'O''Brien\$e.xvg'", "O'Brien/$e.xvg"),
        ("powershell", '"a`$b.xvg"', "a$b.xvg"),
    ],
)
def test_each_shell_has_its_own_escapes(shell, typed, name, tmp_path):
    document, _ = document_from_command(f"gmx analyze -f {typed}", None, tmp_path, shell)
    assert document.main_files == (tmp_path / name,)


@pytest.mark.parametrize("shell", SHELLS)
@pytest.mark.parametrize(
    "echo",
    [
        "echo 4 C-alpha",
        r'printf "4\nC-alpha\n"',
        "(echo 4 & echo C-alpha)",
        "(echo 4; echo C-alpha)",
        '"4 C-alpha"',
        '"4","C-alpha"',
        '"4`nC-alpha"',
    ],
)
def test_groups_are_piped_in_as_each_shell_does_it(echo, shell, tmp_path):
    document, _ = document_from_command(f"{echo} | gmx.exe covar", None, tmp_path, shell)
    assert tuple(map(document.settings.value, ("atoms.fit_group", "atoms.group"))) == ("4", "C-alpha")


@pytest.mark.parametrize("shell", SHELLS)
def test_an_open_quotation_mark_is_refused(shell, tmp_path):
    with pytest.raises(InputError, match="quotation"):
        document_from_command('gmx analyze -f "a b.xvg', None, tmp_path, shell)


def test_what_python_quotes_for_windows_is_read():
    words = ["gmx", r"C:\a b\c.xvg", 'say "a b" twice', r"\\server\share"]
    assert list(split_lines(subprocess.list2cmdline(words), "cmd")) == [words]


WORDS = ["eigenscope", "-f", r"Zoë's runs\a&b.xvg", r"wt\$e.xvg", "-sets", "1,3", "-b", "-0.5", "-2d"]


@pytest.mark.parametrize(
    ("shell", "words", "line"),
    [
        ("cmd", WORDS, r"""eigenscope -f "Zoë's runs\a&b.xvg" "wt\$e.xvg" -sets 1,3 -b -0.5 -2d"""),
        ("powershell", WORDS, r"eigenscope -f 'Zoë''s runs\a&b.xvg' 'wt\$e.xvg' -sets '1,3' -b -0.5 '-2d'"),
        ("cmd", ["eigenscope", '"7"', "a %TEMP% b"], 'eigenscope """7""" "a "^%TEMP^%" b"'),
        ("powershell", ["eigenscope", "-sets", '"7"'], 'eigenscope --% -sets """7"""'),
    ],
)
def test_words_are_quoted_for_the_shell(shell, words, line):
    assert join_words(words, shell) == line
    assert list(split_lines(line, shell)) == [words]


@pytest.mark.parametrize(
    ("shell", "folder", "line"),
    [
        ("cmd", r"D:\my runs", r'cd /d "D:\my runs"'),
        ("cmd", r"\\server\runs", r"pushd \\server\runs"),
        ("powershell", r"D:\runs", r"cd D:\runs"),
        ("powershell", r"D:\runs [old]", r"cd -LiteralPath 'D:\runs [old]'"),
    ],
)
def test_the_folder_may_be_on_another_drive(shell, folder, line):
    assert change_folder(folder, shell) == line


@pytest.mark.parametrize("shell", SHELLS)
def test_the_windows_command_is_pasted_back(shell, tmp_path):
    path = tmp_path / "Zoë's [runs]" / "a&b; $(x) 100%.xvg"
    document = Document.new(TOOLS["series"], {"data.files": [path], "input.sets": [1, "7"]}, "msd")
    command = equivalent_command(document, with_folder=True, shell=shell)
    assert document_from_command(command, None, tmp_path.parent, shell) == (document, [])
