"""What a folder holds, as a short choice. Names decide here what is offered; content decides on opening."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from eigenscope.base.cache import Cache
from eigenscope.base.errors import InputError
from eigenscope.base.labels import counted, listed
from eigenscope.base.options import Settings
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.formats.detect import file_kind
from eigenscope.framework.analysis import Context
from eigenscope.framework.study import study_of
from eigenscope.series.loading.inputs import load_file
from eigenscope.series.loading.quantities import fitted_groups, with_quantities
from eigenscope.workspace.studies import in_reading_order

_PACKED = r"(\.(gz|bz2|xz))?$"
_TABLE = re.compile(
    rf"(\.(xvg|agr|edr|csv|tsv|dat|txt|traj|xst|colvar|log|out|mdout|lammps)|^colvar.*|^mdout){_PACKED}"
)
_TRAJECTORY = re.compile(r"\.(xtc|trr|dcd|nc|tng)$")
_ENERGY_FILE = re.compile(rf"(\.(edr|log|out|mdout|lammps)|^mdout){_PACKED}")
_BACKUP_FILE = re.compile(r"^(#|\.|bck\.)|~$|\.(bak|old|orig)$")
_SKIPPED_FOLDER = re.compile(r"^[.#]|\.ff$|^__")
_ASIDE = {
    "Backups and tests": re.compile(r"old|bak|bck|backups?|trash|tmp|tests?|failed|crashed"),
    "Minimisation and equilibration": re.compile(
        r"em|min|mini?m(i[sz](e|ation))?|steep|nvt|npt|eq|equi|equil\w*|heat(ing)?|posres?|relax\w*|ions"
    ),
}
_PRODUCTION = re.compile(r"prod(uction)?")
_TREATED = re.compile(r"nopbc|nojump|whole|cent(er|re)|fit")  # a trajectory that was made for analysis
_ENERGIES = "Energy terms"
_MOST_ENTRIES = 50_000  # that are looked at; someone has dropped a whole disk if there are more
_DEEPEST = 6
_MOST_SAMPLED = 150  # files that are read to see what they hold
_LARGEST_SAMPLE = 20 << 20  # bytes; a larger file is offered under its name
_MOST_TABLES, _MOST_TRAJECTORIES = 6, 3  # offers of their own; the rest share one


@dataclass(frozen=True)
class Offer:
    """Files that hold the same, one for each run."""

    title: str
    paths: tuple[Path, ...]
    is_trajectory: bool = False
    ticked: bool = False
    is_mixed: bool = False  # a remainder, whose files have nothing in common

    @property
    def detail(self) -> str:
        names = list(dict.fromkeys(path.name for path in self.paths))
        files = ", ".join(names[:2]) + ", …" * bool(names[2:])
        if self.is_mixed or len(self.paths) == 1:
            return f"{len(self.paths)} files: {files}" if self.paths[1:] else files
        study = study_of(self.paths)
        runs = counted(len(study.runs), "run")
        return f"{runs} of {listed([system.name for system in study.systems])} · {files}"


@dataclass(frozen=True)
class Survey:
    offers: tuple[Offer, ...]  # never empty
    remark: str  # on what was passed over
    is_complete: bool  # False if the folder was too large or too deep to look through


def survey(folders: Sequence[Path], progress: Progress = NO_PROGRESS, cache: Cache | None = None) -> Survey:
    """The data files and trajectories in `folders` and below. Those that look like the study are ticked."""
    context = Context(Settings(), cache or Cache(), progress)
    root = Path(os.path.commonpath([folder.absolute() for folder in folders]))
    files, is_complete = _files(folders, progress)
    families: dict[tuple[str, str], list[Path]] = {}
    for path in in_reading_order(files):
        name = path.name.lower()
        if not _BACKUP_FILE.search(name) and (_TABLE.search(name) or _TRAJECTORY.search(name)):
            families.setdefault((_stage(path.relative_to(root)), _pattern(path, root)), []).append(path)

    found: dict[tuple[str, bool, object], Offer] = {}
    by_size = sorted(families.items(), key=lambda pair: (bool(pair[0][0]), -len(pair[1])))
    for index, ((stage, pattern), paths) in enumerate(by_size):
        progress.report("Looking through the folder", index / len(families))
        if offer := _offer(context, paths, sampled=index < _MOST_SAMPLED):
            # A name in every run's folder is a family by itself. Side by side, runs have their own names.
            is_spread = len({path.parent for path in paths}) > 1
            family = pattern if is_spread or _TREATED.search(pattern) else paths[0].suffix
            key = (
                stage,
                offer.is_trajectory,
                (offer.title, family if offer.is_trajectory or is_spread else ""),
            )
            earlier = found.get(key, replace(offer, paths=()))
            found[key] = replace(earlier, paths=(*earlier.paths, *paths))
    if not found:
        raise InputError(
            f"{listed([each.name or str(each) for each in folders])} holds no data files or trajectories."
        )

    # What is called npt or test is the study itself if there is nothing else.
    main = next(stage for stage in ("", *reversed(_ASIDE)) if any(key[0] == stage for key in found))
    own = [offer for key, offer in found.items() if key[0] == main]
    tables = _table_offers([each for each in own if not each.is_trajectory])
    trajectories = _trajectory_offers([each for each in own if each.is_trajectory], ticked=not tables)
    aside = (
        _remainder(
            stage, [offer for key, offer in found.items() if key[0] == stage and not offer.is_trajectory]
        )
        for stage in _ASIDE
        if stage != main
    )
    offers = (*tables, *trajectories, *(offer for each in aside for offer in each))
    offered = {path for offer in offers for path in offer.paths}
    others = Counter(path.name for path in sorted(files) if path not in offered)
    remark = f"Not listed: {listed([name for name, _ in others.most_common()])}." if others else ""
    if not is_complete:
        remark = f"The folder is too large or deep to look through, so runs may be missing. {remark}"
    return Survey(
        tuple(replace(each, paths=tuple(in_reading_order(each.paths))) for each in offers),
        remark.strip(),
        is_complete,
    )


def _files(folders: Sequence[Path], progress: Progress) -> tuple[list[Path], bool]:
    """Level by level, and whether that was all. A folder that a link leads to again counts once."""
    files: list[Path] = []
    level, seen = [folder.absolute() for folder in folders], set[Path]()
    for _ in range(_DEEPEST):
        below = []
        for folder in level:
            progress.check()
            if len(files) + len(seen) > _MOST_ENTRIES:
                return files, False
            try:
                if (real := folder.resolve()) in seen:
                    continue
                seen.add(real)
                with os.scandir(folder) as entries:
                    for entry in entries:
                        if entry.is_file():
                            files.append(Path(entry.path))
                        elif entry.is_dir() and not _SKIPPED_FOLDER.search(entry.name):
                            below.append(Path(entry.path))
            except OSError:
                continue
        level = sorted(below, key=lambda folder: (folder.is_symlink(), folder))
    return files, not level


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", text.lower())


def _stage(relative: Path) -> str:
    words = _words(relative.as_posix())
    stage = next((stage for stage, marks in _ASIDE.items() if any(map(marks.fullmatch, words))), "")
    is_production = stage != next(iter(_ASIDE)) and any(map(_PRODUCTION.fullmatch, words))
    return "" if is_production else stage


def _pattern(path: Path, root: Path) -> str:
    """The name without its numbers, its part, and what its folders say already."""
    said = {"part", "gz", "bz", "xz", *_words(path.parent.relative_to(root).as_posix())}
    return " ".join(word for word in _words(path.name) if word not in said)


def _offer(context: Context, paths: list[Path], *, sampled: bool) -> Offer | None:
    """By what the first file holds that can be read; None if the first few are no data."""
    for path in paths[:3]:
        try:
            if _TRAJECTORY.search(path.name.lower()):
                if file_kind(path) == "trajectory":
                    return Offer("Trajectories", tuple(paths), is_trajectory=True)
            elif not sampled or path.stat().st_size > _LARGEST_SAMPLE:
                return Offer(path.name, tuple(paths)) if file_kind(path) == "table" else None
            else:
                return Offer(_contents(context, path), tuple(paths))
        except (InputError, OSError):
            continue
    return None


def _contents(context: Context, path: Path) -> str:
    data = load_file(context, path)
    names = [series.quantity for series in with_quantities([path, path], [data, data])[0].sets]
    if _ENERGY_FILE.search(path.name.lower()) and len(names) > 4:
        return _ENERGIES
    if names[0] == "Set 1":
        return re.sub(r"[\W_]*\d*$", "", path.name.partition(".")[0]) or path.name
    return (
        names[0]
        + f" and {len(names) - 1} more" * bool(names[1:])
        + f" ({fitted_groups(data)})" * bool(fitted_groups(data))
    )


def _table_offers(offers: list[Offer]) -> list[Offer]:
    """What most runs have is ticked; energy files, which are large, only if there is nothing else."""
    offers = sorted(
        offers, key=lambda each: (each.title == _ENERGIES, -len(each.paths), "RMSD" not in each.title)
    )
    most = len(offers[0].paths) if offers else 0
    own = [each for each in offers if 2 * len(each.paths) > most or len(each.paths) > 1][:_MOST_TABLES]
    own += [each for each in offers if each.title == _ENERGIES and each not in own][:1]

    def is_ticked(offer: Offer) -> bool:
        is_usual = len(offer.paths) >= max(2, most / 2) if most > 1 else len(offers) <= _MOST_TABLES
        return offer is offers[0] or (is_usual and offer.title != _ENERGIES)

    rest = _remainder("Other tables", [each for each in offers if each not in own])
    return [*(replace(each, ticked=is_ticked(each)) for each in own), *rest]


def _trajectory_offers(offers: list[Offer], *, ticked: bool) -> list[Offer]:
    """A run's trajectory is often there in several forms, of which one is ticked at most."""

    def rank(offer: Offer) -> tuple[int, bool, bool]:
        name = offer.paths[0].name.lower()
        return -len({path.parent for path in offer.paths}), not _TREATED.search(name), name.endswith(".trr")

    best = sorted(offers, key=rank)[:_MOST_TRAJECTORIES]
    return [replace(each, ticked=ticked and each is best[0]) for each in best]


def _remainder(title: str, offers: list[Offer]) -> list[Offer]:
    paths = tuple(path for offer in offers for path in offer.paths)
    return [Offer(title, paths, is_mixed=True)] if paths else []
