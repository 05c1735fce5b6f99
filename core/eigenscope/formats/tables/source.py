"""The text of a data file, in chunks of whole lines, whatever its compression and encoding.

The file is read once from start to end and never mapped, so it may be a pipe, or grow or shrink meanwhile.
"""

import codecs
import os
import re
import stat
from collections.abc import Iterator
from contextlib import ExitStack
from functools import cached_property
from io import BufferedReader
from pathlib import Path
from typing import Self

from eigenscope.base.errors import InputError
from eigenscope.formats.packing import DAMAGED, LONGEST_LINE, decoded, read_to_cut, unpacked, wide_encoding
from eigenscope.formats.tables.options import ReadingOptions

LARGEST_DECOMPRESSED = 4 << 30
MOST_EXPANSION = 200  # real tables shrink about four times
ALWAYS_DECOMPRESSED = 32 << 20

_CHUNK_BYTES = 1280 << 10  # smaller chunks spend their time waiting for the GIL; larger ones cost memory
_CONTROL = re.compile(rb"[\x00-\x08\x0e-\x19\x1c-\x1f]")


class Source:
    """A context manager, for the unpacked bytes of a file."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.broken_off = False  # once all is read: whether a compressed stream lacks its end
        self._size = 0
        self._open_files = ExitStack()

    def __enter__(self) -> Self:
        try:
            self._file: BufferedReader = self._open_files.enter_context(self.path.open("rb"))
            self._stream = self._open_files.enter_context(unpacked(self._file))
        except OSError as error:
            self._open_files.close()
            raise InputError(f"Cannot read {self.path}: {error.strerror or error}.") from error
        return self

    def __exit__(self, *failure: object) -> None:
        self._open_files.close()

    @property
    def fraction_read(self) -> float:
        """0 if the size is unknown, as for a pipe."""
        status = os.fstat(self._file.fileno())
        known = stat.S_ISREG(status.st_mode) and status.st_size > 0
        return min(1.0, self._file.tell() / status.st_size) if known else 0.0

    @cached_property
    def start(self) -> bytes:
        """The first block, which tells the format."""
        return self._read()

    def blocks(self) -> Iterator[bytes]:
        block = self.start
        while block:
            yield block
            block = self._read()

    def _read(self) -> bytes:
        if self.broken_off:
            return b""
        try:
            block, self.broken_off = read_to_cut(self._stream, _CHUNK_BYTES)
        except (OSError, *DAMAGED) as error:
            cause = getattr(error, "strerror", None) or f"its compressed data are damaged ({error})"
            raise InputError(f"Cannot read {self.path}: {cause}.") from error
        self._size += len(block)
        if self._stream is not self._file and self._size > ALWAYS_DECOMPRESSED:
            self._refuse_bomb()
        return block

    def _refuse_bomb(self) -> None:
        expanded = self._file.seekable() and self._size > MOST_EXPANSION * self._file.tell()
        if expanded or self._size > LARGEST_DECOMPRESSED * (self.fraction_read or 1):
            raise InputError(
                f"{self.path.name} unpacks to more than {LARGEST_DECOMPRESSED >> 30} GB or to more than "
                f"{MOST_EXPANSION} times its size, which is the limit. Unpack it first."
            )


class TextSource(Source):
    """Text comes as UTF-8, or in the file's own code page, which `decode` understands."""

    def __init__(self, path: Path, encoding: str | None = None) -> None:
        super().__init__(path)
        self.encoding = _known_encoding(encoding) if encoding else "utf-8"
        self.guessed_code_page = False
        self.unfinished = b""  # once `chunks` has ended: the last line, if nothing ends it
        self._chosen = encoding is not None
        self._decoder: codecs.IncrementalDecoder | None = None

    @cached_property
    def opening(self) -> bytes:
        """`start` as text."""
        self._choose_decoder(self.start)
        return self._transcoded(self.start).removeprefix(codecs.BOM_UTF8)

    @property
    def is_binary(self) -> bool:
        start = self.opening[:512].rstrip(b"\0") or self.opening[:512]  # a crash can leave zeros at the end
        first_line = start.partition(b"\n")[0]
        return len(_CONTROL.findall(start)) > len(start) / 20 and bool(_CONTROL.search(first_line))

    @property
    def is_transcoded(self) -> bool:
        return self._decoder is not None

    @property
    def seems_in_progress(self) -> bool:
        """After reading: whether more text was due. A running program writes whole buffers of 4096 bytes."""
        return self.broken_off or self._size % 4096 == 0 or 0 < self.fraction_read < 1

    def decode(self, text: bytes) -> str:
        words, is_guess = decoded(text)
        self.guessed_code_page |= is_guess
        return words

    def chunks(self) -> Iterator[bytes]:
        """Whole lines, each chunk ending in a line feed."""
        rest = b""
        for block in self._texts():
            end = block.rfind(b"\n") + 1
            if not end:  # carriage returns at the very end may yet be followed by a line feed
                block, rest = rest + block, b""
                end = block.rstrip(b"\r").rfind(b"\r") + 1
            if len(rest) + (block.find(b"\n") + 1 or len(block) - end) > LONGEST_LINE:
                raise InputError(
                    f"{self.path.name} has a line of more than {LONGEST_LINE >> 20} MB, which is the limit."
                )
            if end:
                yield _ended(rest + memoryview(block)[:end])  # copies the text only once
            rest = block[end:]
        if rest.endswith(b"\r"):
            yield _ended(rest)
        else:
            self.unfinished = rest

    def _texts(self) -> Iterator[bytes]:
        if self.is_binary:
            raise InputError(f"{self.path.name} is a binary file, not a table of numbers such as xvg or CSV.")
        for number, block in enumerate(self.blocks()):
            yield self._transcoded(block) if number else self.opening

    def _choose_decoder(self, start: bytes) -> None:
        if not self._chosen:
            self.encoding = wide_encoding(start) or "utf-8"
        if self._chosen or self.encoding != "utf-8":
            self._decoder = codecs.getincrementaldecoder(self.encoding)(errors="replace")

    def _transcoded(self, block: bytes) -> bytes:
        try:
            return self._decoder.decode(block).encode(errors="replace") if self._decoder else block
        except UnicodeError as error:
            raise InputError(
                f"{self.path.name} is not in the encoding {self.encoding} (-encoding).",
                option=ReadingOptions.encoding,
            ) from error


def _known_encoding(name: str) -> str:
    try:
        b"  \n\n".decode(name, errors="replace")  # refuses codecs that are not for text, such as zip
        return codecs.lookup(name).name
    except (LookupError, ValueError):
        raise InputError(
            f"Encoding (-encoding) must name a text encoding, such as utf-8 or cp1251; got {name!r}.",
            option=ReadingOptions.encoding,
        ) from None


def _ended(text: bytes) -> bytes:
    return text if text.endswith(b"\n") else text + b"\n"
