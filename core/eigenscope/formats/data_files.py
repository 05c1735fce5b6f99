"""Reading a data file of any format into a table."""

from pathlib import Path
from typing import get_args

from eigenscope.base.errors import InputError
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.detect import file_format
from eigenscope.formats.edr import read_edr
from eigenscope.formats.foreign import EngineFormat, refuse_foreign_binary, refuse_foreign_text
from eigenscope.formats.logs.amber import read_amber
from eigenscope.formats.logs.lammps import read_lammps
from eigenscope.formats.logs.lammps_averages import read_lammps_averages
from eigenscope.formats.logs.log import Log
from eigenscope.formats.logs.namd import read_namd
from eigenscope.formats.signatures import starts_like_edr, text_format
from eigenscope.formats.tables.reader import read_text_table
from eigenscope.formats.tables.source import TextSource
from eigenscope.formats.tables.table import FileTable

_LOG_READERS = {
    "lammps": read_lammps,
    "lammps averages": read_lammps_averages,
    "amber": read_amber,
    "namd": read_namd,
}


def lists_energy_terms(path: Path) -> bool:
    """Whether it is an energy file or a log, which hold dozens of terms that few people look at."""
    with TextSource(path, None) as source:
        return starts_like_edr(source.start) or text_format(source.opening) in ("lammps", "amber", "namd")


def read_table(
    path: Path,
    *,
    separator: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    skip_lines: int = 0,
    empty_lines: str | None = None,
    expect_blocks: bool = False,
    progress: Progress = NO_PROGRESS,
) -> FileTable:
    """The numbers in `path`. What is None is told from the file; see `ReadingOptions` for the values.

    With `expect_blocks`, empty lines separate the blocks of a plain table that has no `&`.
    """
    with TextSource(path, encoding) as source:
        if starts_like_edr(source.start):
            return read_edr(source, progress)
        name = text_format(source.opening)
        if name == "xpm":
            raise InputError(
                f"{path.name} is a matrix (xpm), not a series; see it as a heat map by opening it on its own "
                "in the window."
            )
        if name is not None:
            return _LOG_READERS[name](Log(source, skip_lines, progress))
        _refuse_other_formats(source)
        return read_text_table(source, separator, decimal, skip_lines, empty_lines, expect_blocks, progress)


def _refuse_other_formats(source: TextSource) -> None:
    path = source.path
    # Another look would take the start out of a pipe, and would not know the chosen encoding.
    if not path.is_file() or (source.is_transcoded and not source.is_binary):
        refuse_foreign_binary(path, source.start)
        refuse_foreign_text(path, source.opening)
    elif (name := file_format(path)) != "table":
        if name in get_args(EngineFormat):
            refuse_foreign_text(path, source.opening)
        raise InputError(
            f"{path.name} is a molecular file ({name}), not a table of numbers; "
            "open it in the window, or give it to anaeig or covar."
        )
