"""The vectors of a Colvars trajectory, written `( x , y , z )` under one name."""

import re
from collections.abc import Iterator

from eigenscope.formats.tables.source import TextSource

_START = re.compile(rb"(?m)^#\s*step\s[^\r\n]*\s+\d+\s[^\r\n]*\(\s*\S+\s+,")
_NAMES = re.compile(rb"(#[ \t]*step[ \t][^\r\n]*)(?=\s+([^#\s][^\r\n]*)|\s*\Z)")
_VALUE = re.compile(rb"\([^()]*\)|\S+")
_PUNCTUATION = bytes.maketrans(b"(),", b"   ")


def has_vectors(start: bytes) -> bool:
    return bool(_START.search(start[: 1 << 16]))


def with_components(chunks: Iterator[bytes], source: TextSource) -> Iterator[bytes]:
    """The `chunks` of `source`, and its unfinished line, as a plain table with a name for each component."""
    held = b""
    for chunk in chunks:
        text = held + chunk
        last = max(text.rstrip().rfind(b"\n"), text.rstrip().rfind(b"\r")) + 1
        end = last if text.startswith(b"#", last) else len(text)  # names need the row that follows them
        held = text[end:]
        yield _plain(text[:end])
    rest = _plain(held + source.unfinished)
    end = len(rest) - len(source.unfinished) if held else 0
    source.unfinished = rest[end:]
    yield rest[:end]


def _plain(text: bytes) -> bytes:
    return _NAMES.sub(_component_names, text).translate(_PUNCTUATION)


def _component_names(match: re.Match[bytes]) -> bytes:
    names, values = match[1][1:].split(), _VALUE.findall(match[2] or b"")
    if len(names) != len(values):
        return match[1]
    labels = []
    for name, value in zip(names, values, strict=True):
        count = value.count(b",") + 1
        suffixes = [b"x", b"y", b"z"] if count == 3 else [b"%d" % (index + 1) for index in range(count)]
        labels += [name] if count == 1 else [name + b"." + suffix for suffix in suffixes]
    return b"# " + b" ".join(labels)
