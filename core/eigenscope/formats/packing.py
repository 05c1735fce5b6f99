"""How the text of a file is packed: its compression and its encoding."""

import bz2
import codecs
import gzip
import lzma
import re
import zlib
from io import BufferedIOBase, BufferedReader

DAMAGED = (zlib.error, lzma.LZMAError)  # what decompressing raises, besides OSError
LONGEST_LINE = 16 << 20  # an index group may be all on one line


def unpacked(file: BufferedReader) -> BufferedIOBase:
    """The contents of a gz, bz2 or xz `file`; any other file itself. It may be a pipe."""
    magic = file.peek(6)
    if magic.startswith(b"\x1f\x8b"):
        return gzip.GzipFile(fileobj=file)
    if re.match(rb"BZh[1-9]", magic):
        return bz2.BZ2File(file)
    return lzma.LZMAFile(file) if magic.startswith(b"\xfd7zXZ\x00") else file


def read_to_cut(stream: BufferedIOBase, count: int) -> tuple[bytes, bool]:
    """Up to `count` bytes, and whether a compressed stream broke off after them."""
    parts = []
    try:
        # Unlike read, read1 loses nothing that came before the break.
        while count and (part := stream.read1(count)):
            parts.append(part)
            count -= len(part)
    except EOFError:
        return b"".join(parts), True
    return b"".join(parts), False


def wide_encoding(start: bytes) -> str | None:
    """The codec of text that starts so, if it is UTF-16 or UTF-32."""
    if start.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # its mark begins like that of UTF-16
        return "utf-32"
    if start.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    even, odd = start[:512:2], start[1:512:2]  # without a mark, most of every other byte is zero
    for low, high, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if 0 not in low and high.count(0) > 0.6 * len(high):
            return encoding
    return None


def decoded(text: bytes) -> tuple[str, bool]:
    """`text` as UTF-8, or else in the Western code page, and whether it took that guess."""
    try:
        return text.decode().replace("\ufeff", ""), False
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace"), True
