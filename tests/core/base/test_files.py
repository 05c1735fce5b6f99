import os
import subprocess
import sys
from pathlib import Path

import pytest

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.files import atomic_output, back_up, refuse_to_replace, stamp, write_text

posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX files")


@pytest.fixture
def earlier(tmp_path):
    path = tmp_path / "out.xvg"
    path.write_text("earlier")
    return path


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


@pytest.mark.parametrize(
    ("failure", "seen"),
    [
        (Cancelled(), Cancelled),
        (KeyboardInterrupt(), KeyboardInterrupt),
        (OSError(28, "Disk full"), InputError),
    ],
)
def test_a_failed_write_leaves_only_the_earlier_file(earlier, failure, seen):
    with pytest.raises(seen), atomic_output(earlier) as partial:
        partial.write_text("half")
        raise failure
    assert contents(earlier.parent) == {"out.xvg": "earlier"}


def test_a_process_that_dies_while_writing_leaves_the_earlier_file(earlier):
    script = (
        "import os, pathlib, sys; from eigenscope.base.files import atomic_output\n"
        "with atomic_output(pathlib.Path(sys.argv[1])) as partial: partial.write_text('half'); os._exit(9)"
    )
    assert subprocess.run([sys.executable, "-c", script, earlier]).returncode == 9
    assert earlier.read_text() == "earlier"


@posix
def test_links_and_permissions_survive_a_write(earlier):
    earlier.chmod(0o640)
    link = earlier.with_name("link.xvg")
    link.symlink_to(earlier)
    write_text(link, "new")
    assert (link.is_symlink(), earlier.read_text(), earlier.stat().st_mode & 0o777) == (True, "new", 0o640)


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    reader = os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)
    write_text(tmp_path / "pipe", "through")
    assert os.read(reader, 99) == b"through"
    os.close(reader)


@pytest.mark.parametrize("has_links", [True, False])
def test_backups_are_numbered_and_keep_their_contents(earlier, monkeypatch, has_links):
    def refuse(*_):
        raise PermissionError

    if not has_links:
        monkeypatch.setattr(os, "link", refuse)
    for text in ("second", "third"):
        back_up(earlier)
        write_text(earlier, text)
    assert contents(earlier.parent) == {"#out.xvg.1#": "earlier", "#out.xvg.2#": "second", "out.xvg": "third"}
    assert back_up(earlier.with_name("absent")) is None


@posix
@pytest.mark.parametrize("link", [Path.symlink_to, Path.hardlink_to])
def test_an_input_is_recognised_under_another_name(earlier, link):
    other = earlier.with_name("other.xvg")
    link(other, earlier)
    with pytest.raises(InputError, match="is an input"):
        refuse_to_replace(other, [earlier])


def test_the_stamp_changes_with_the_file(earlier):
    before = stamp(earlier)
    earlier.write_text("longer than before")
    assert stamp(earlier) != before


@pytest.mark.parametrize("refusals", [2, 99])
def test_windows_holding_a_file_is_waited_for_and_then_explained(earlier, monkeypatch, refusals):
    replace, left = Path.replace, iter(range(refusals))

    def held(source, target):
        if next(left, None) is None:
            return replace(source, target)
        error = PermissionError(13, "Access is denied")
        error.winerror = 5
        raise error

    monkeypatch.setattr(Path, "replace", held)
    if refusals == 2:
        write_text(earlier, "later")
    else:
        with pytest.raises(InputError, match="open in another program"):
            write_text(earlier, "later")
    assert [path.read_text() for path in earlier.parent.iterdir()] == [
        "later" if refusals == 2 else "earlier"
    ]
