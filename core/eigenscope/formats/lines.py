"""The lines of a molecular text file of any size, with places to come back to."""

import codecs
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedIOBase, BufferedReader, BytesIO
from pathlib import Path

from eigenscope.base.errors import InputError
from eigenscope.base.memory import require_memory
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.binary import open_binary
from eigenscope.formats.packing import DAMAGED, LONGEST_LINE, decoded, read_to_cut, unpacked, wide_encoding

LARGEST_WIDE_TEXT = 256 << 20  # UTF-16 and UTF-32 are converted as a whole
_MOST_EXPANSION = 500  # real coordinates shrink about five times
_BLOCK = 1 << 17


class Lines:
    """Gives lines as bytes, with their ends. `number` and `offset` are those of the last line given."""

    def __init__(self, path: Path, stream: BufferedIOBase, file: BufferedReader, progress: Progress) -> None:
        self.path = path
        self._stream, self._file, self._progress = stream, file, progress
        self._file_size = max(path.stat().st_size, 1)
        self._block: list[bytes] = []  # the lines to come, last first
        self._unfinished = b""
        self.offset = self.number = 0
        self._next_offset = stream.tell()

    def __iter__(self) -> "Lines":
        return self

    def __next__(self) -> bytes:
        if not self._block and not self._read_block():
            raise StopIteration
        line = self._block.pop()
        self.offset = self._next_offset
        self._next_offset += len(line)
        self.number += 1
        return line

    def go_to(self, offset: int, number: int) -> None:
        """Make the line with that `offset` and `number` the next one."""
        if self._next_offset <= offset < self._stream.tell():  # compressed streams rewind to go back
            while self._next_offset < offset and next(self, None):
                pass
        else:
            self._stream.seek(offset)
            self._block, self._unfinished, self._next_offset = [], b"", offset
        self.number = number - 1

    def error(self, problem: str, number: int | None = None) -> InputError:
        return InputError(f"{self.path.name}, line {number or self.number}: {problem}")

    def _read_block(self) -> bool:
        while not self._block:
            self._progress.report(f"Opening {self.path.name}", min(self._file.tell() / self._file_size, 1))
            text, _ = read_to_cut(self._stream, max(_BLOCK, len(self._unfinished)))
            if self._next_offset > max(_MOST_EXPANSION * self._file_size, LARGEST_WIDE_TEXT):
                raise InputError(f"{self.path.name} expands over {_MOST_EXPANSION} times. Unpack it first.")
            if not text and not self._unfinished:
                return False
            self._block = (self._unfinished + text).splitlines(keepends=True)
            self._unfinished = self._block.pop() if text else b""
            self._block.reverse()
            if len(self._unfinished) > LONGEST_LINE:
                raise InputError(f"{self.path.name} has a line of over {LONGEST_LINE:,} characters.")
        return True


@contextmanager
def open_lines(path: Path, progress: Progress = NO_PROGRESS) -> Iterator[Lines]:
    with open_binary(path) as file:
        try:
            yield Lines(path, _as_bytewide_text(path, unpacked(file)), file, progress)
        except (*DAMAGED, EOFError) as error:
            raise InputError(f"Cannot unpack {path.name}: {error}.") from error


def unpacked_start(path: Path, count: int) -> bytes:
    """The first bytes of a file, after decompression and with wide characters as UTF-8."""
    with open_binary(path) as file:
        try:
            start, _ = read_to_cut(unpacked(file), count)
        except DAMAGED as error:
            raise InputError(f"Cannot unpack {path.name}: {error}.") from error
    if encoding := wide_encoding(start):
        return start.decode(encoding, errors="replace").encode()
    return start.removeprefix(codecs.BOM_UTF8)


def decode(text: bytes) -> str:
    """Only titles and names can be outside ASCII, so a wrong guess at the code page changes no number."""
    return decoded(text)[0]


def _as_bytewide_text(path: Path, stream: BufferedIOBase) -> BufferedIOBase:
    start, _ = read_to_cut(stream, 256)
    stream.seek(len(codecs.BOM_UTF8) if start.startswith(codecs.BOM_UTF8) else 0)
    if not (encoding := wide_encoding(start)):
        return stream
    text, _ = read_to_cut(stream, LARGEST_WIDE_TEXT)
    if len(text) == LARGEST_WIDE_TEXT:
        raise InputError(f"{path.name} is too large to read as {encoding.upper()}. Save it as UTF-8.")
    require_memory(2 * len(text), path.name)
    return BytesIO(text.decode(encoding, errors="replace").encode())
