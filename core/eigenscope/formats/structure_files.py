"""Reading a structure, whatever its format."""

from pathlib import Path

from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.detect import TEXT_FORMATS, file_format, wrong_kind
from eigenscope.formats.structures.frame_text import read_text_structure
from eigenscope.formats.structures.tpr_cache import read_tpr_cached
from eigenscope.molecules.structure import Structure


def read_structure(path: Path | str, progress: Progress = NO_PROGRESS) -> Structure:
    """The atoms of a tpr, gro, g96 or pdb (brk, ent) file. Of several frames, the first is taken."""
    path = Path(path)
    name = file_format(path)
    if name == "tpr":
        progress.report(f"Reading {path.name}", 0)
        return read_tpr_cached(path)
    if name in TEXT_FORMATS:
        return read_text_structure(path, TEXT_FORMATS[name], progress)
    raise wrong_kind(path, name, "a structure", "a tpr, gro, g96 or pdb")
