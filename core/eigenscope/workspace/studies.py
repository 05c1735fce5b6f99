"""Data files that are opened together, as one study."""

import re
from collections.abc import Sequence
from pathlib import Path

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError
from eigenscope.base.progress import Progress
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.series.loading.inputs import load_file, load_series
from eigenscope.series.loading.set_names import USUAL
from eigenscope.series.options.inputs import DataOptions, InputOptions

_MOST_SHOWN = 8  # sets of one run that are all shown at first
_REFERENCE = re.compile(r"(?<![a-z])(wt|wild|wildtype|native|apo|ref|reference|control|ctrl)(?![a-z])")


def in_reading_order(paths: Sequence[Path]) -> list[Path]:
    """The wild type first, so that differences are from it; and rep2 before rep10."""
    shared = set.intersection(*(set(path.parts) for path in paths)) if paths else set()

    def key(path: Path) -> tuple[bool, list[tuple[str, int]]]:
        text = "/".join(part for part in path.parts if part not in shared).lower()
        pieces = re.findall(r"(\D*)(\d{0,18})", text)
        return not _REFERENCE.search(text), [(word, int(digits or 0)) for word, digits in pieces]

    return sorted(paths, key=key)


def as_study(documents: Sequence[Document], progress: Progress, cache: Cache) -> list[Document]:
    """`documents` have one file each. Those of series become one, which comes first.

    A file that cannot be read keeps its own document, where the Import tab helps with it.
    """
    tables = [each for each in documents if each.tool.key == "series"]
    readable = []
    for done, document in enumerate(tables if tables[1:] else ()):
        progress.report("Reading", done / len(tables))
        try:
            load_file(Context(document.settings, cache, progress), document.main_files[0])
        except InputError:
            continue
        readable.append(document)
    if len(readable) < 2:
        return [*readable, *(each for each in documents if each not in readable)]
    paths = in_reading_order([each.main_files[0] for each in readable])
    study = Document.new(readable[0].tool, {DataOptions.files: paths})
    data = load_series(Context(study.settings, cache, progress, study.tool.source), wrapped=True, any_x=True)
    names = [each.measured for each in sorted(data.sets, key=lambda each: each.kind == "curve")]
    first = next((name for name in names if name.upper().startswith("RMSD")), None)
    if first is None and any(each.settings.value(InputOptions.sets) for each in readable):
        first = USUAL
    if data.has_runs and len(set(names)) > 1:  # each quantity takes a panel, so the window starts on one
        first = first or names[0]
    elif len(names) <= _MOST_SHOWN:
        first = None
    study = study.changed({InputOptions.sets: first and [first]})
    return [study, *(each for each in documents if each not in readable)]
