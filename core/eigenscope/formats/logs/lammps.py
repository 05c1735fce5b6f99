"""The log or the screen output of LAMMPS: the thermo output of each run, in one line, several, or YAML."""

import math
import re
from functools import partial

import numpy as np

from eigenscope.base.labels import numbered_repeats
from eigenscope.formats.logs.lammps_units import STYLES, is_thermo_keyword, thermo_unit
from eigenscope.formats.logs.log import Log
from eigenscope.formats.logs.runs import TIME, Run, run_blocks, to_number
from eigenscope.formats.tables.rows import Piece
from eigenscope.formats.tables.table import FileTable

_STEP = "Step"
_SPELLINGS = {"step": _STEP, "timestep": _STEP, "time": TIME}
_COUNTERS = ("Elapsed", "Elaplong", "CPU", "CPULeft", "T/CPU", "S/CPU", "Part")
_MULTI = re.compile(r"-{3,}\s+Step\s+(\d+)\s+-")
_MULTI_TERMS = re.compile(r"(?:[^\s=]++\s*+=\s*+[^\s=]++\s*+)+")
_MULTI_TERM = re.compile(r"([^\s=]+)\s*=\s*(\S+)")
_BEFORE_NAMES = ("Per MPI rank memory allocation", "Memory usage per processor")
_SHAKE = re.compile(r"(?:SHAKE|RATTLE) stats .* step (\d+)")
_SCREEN_SETTING = re.compile(r"(Unit style|Time step)\s*:\s*(\S+)")
_NUMBER = re.compile(r"[-+]?(\.?\d|nan\b|inf\b)")


def read_lammps(log: Log) -> FileTable:
    reader = _Reader(log)
    for line, content in log.lines_and_rows():
        if isinstance(content, str):
            reader.read(line, content)
        else:
            reader.read_rows(content)
    reader.end_run(is_last=True)
    return log.table(run_blocks(reader.runs, _STEP, _COUNTERS), "a LAMMPS log", "thermo output")


class _Settings:
    """What the echoed commands have said so far. Nothing is assumed, since the echo can be off."""

    def __init__(self) -> None:
        self.style: str | None = None
        self.time_step: float | None = None
        self.minimising: bool | None = None  # of the run to come
        self.per_atom = self.flat = self.varying_step = False

    def read(self, text: str) -> None:
        if match := _SCREEN_SETTING.fullmatch(text):
            text = f"{'units' if match[1] == 'Unit style' else 'timestep'} {match[2]}"
        match text.partition("#")[0].split():
            case ["units", style] if style in STYLES and style != self.style:
                self.style, self.time_step = style, None
            case ["timestep", value]:
                step = to_number(value)
                self.time_step = step if 0 < step < math.inf else None
            case ["read_restart", *_]:
                self.time_step = None
            case ["clear"]:
                self.style = self.time_step = None
                self.per_atom = self.flat = self.varying_step = False
            case ["dimension", count]:
                self.flat = count == "2"
            case ["fix", _, _, "dt/reset", *_]:
                self.varying_step = True
            case ["thermo_style", *_]:
                self.per_atom = False
            case ["thermo_modify", *words] if "norm" in words[:-1]:
                self.per_atom = words[words.index("norm") + 1] in ("yes", "on", "true", "1")
            case ["run", _, *_] | ["Setting", "up", _, "run", *_]:
                self.minimising = False
            case ["minimize", _, *_] | ["Setting", "up", *_, "minimization", "..."]:
                self.minimising = True


class _Reader:
    def __init__(self, log: Log) -> None:
        self.runs: list[Run] = []
        self._log, self._settings = log, _Settings()
        self._run: Run | None = None  # None between runs
        self._names: list[str] = []  # none in the style of several lines
        self._terms: dict[str, float] = {}  # of the present step in that style
        self._terms_line = 0
        self._last_step = self._shake_step = -math.inf
        self._names_follow = self._kind_is_open = False

    def read(self, line: int, text: str) -> None:
        if self._terms and _MULTI_TERMS.fullmatch(text):
            for name, value in _MULTI_TERM.findall(text):
                self._terms.setdefault(name, to_number(value))
        elif match := _MULTI.match(text):
            self._begin_step(line, to_number(match[1]))
        elif text.startswith("WARNING"):
            pass
        elif text.startswith("ERROR"):
            self._log.find_crash(line, text)
            self.end_run()
        elif text.startswith(("Loop time of", "LAMMPS (", *_BEFORE_NAMES)):
            self.end_run()
            self._names_follow = text.startswith(_BEFORE_NAMES)
            self._settings = _Settings() if text.startswith("LAMMPS") else self._settings
        elif text.startswith("keywords: ["):
            self._begin_run([name.strip("' ") for name in _listed(text)])
        elif self._run and text.startswith("- ["):
            values = [to_number(word) for word in _listed(text)] if text.endswith("]") else []
            self.read_rows(Piece(np.array(values)[:, np.newaxis], np.array([line], dtype=np.uint32)))
        elif match := _SHAKE.match(text):
            self._shake_step = to_number(match[1])
        elif self._is_names(words := text.split()):
            if _columns(words) != self._names:
                self._begin_run(words)
        elif not (self._run and (self._run.lines or self._terms)):
            self._settings.read(text)
            if text.startswith("Minimization stats") and self._kind_is_open:
                self.runs[-1].minimisation = True
        elif (
            self._names and _NUMBER.match(text) and sum(map(bool, map(_NUMBER.match, words))) > len(words) / 2
        ):
            self._log.stray_lines.append(line)  # a row that other output has run into

    def read_rows(self, rows: Piece) -> None:
        if self._run is None or not self._names:
            return
        if self._shake_step > 0 and self._names[0] == _STEP and rows.columns.size:
            # The statistics of SHAKE follow their title as bare numbers, each line led by a bond type.
            rows = rows[int(np.argmax(np.append(rows.columns[0] >= self._shake_step, True))) :]
        fits = np.full(rows.lines.size, len(rows.columns) == len(self._names))
        if _STEP in self._names and fits.any():
            steps = rows.columns[self._names.index(_STEP)]
            fits &= np.isfinite(steps) & (steps == np.floor(steps))
            reached = np.maximum.accumulate(np.append(self._last_step, np.where(fits, steps, -np.inf)))
            fits &= steps >= reached[:-1]
            self._last_step = reached[-1]
        self._log.stray_lines.extend(rows.lines[~fits].tolist())
        if fits.any():
            self._shake_step = -math.inf
            self._run.add_rows(self._names, rows if fits.all() else rows[np.flatnonzero(fits)])

    def end_run(self, *, is_last: bool = False) -> None:
        if self._run and self._terms:
            (self._run.add_last if is_last else self._run.add)(self._terms_line, self._terms)
        self._run, self._names, self._terms = None, [], {}

    def _is_names(self, words: list[str]) -> bool:
        """Names can be changed at will, but then they follow the line on memory or begin with the step."""
        if not words or not (self._names_follow or is_thermo_keyword(words[0])):
            return False
        if any(_NUMBER.match(word) or word[-1] in ":=" or word[0] in "#-" for word in words):
            return False
        if self._run and self._run.lines:
            return len(words) > 1 and words[0] == _STEP and all(map(is_thermo_keyword, words))
        return (
            (self._names_follow and not self._run) or words[0] == _STEP or all(map(is_thermo_keyword, words))
        )

    def _begin_run(self, names: list[str]) -> Run:
        settings = self._settings
        # What looked like names may have been something else.
        if self._run and not self._run.lines and settings.minimising is None:
            settings.minimising = None if self._kind_is_open else self._run.minimisation
        self.end_run()
        self._run = Run(
            self._log,
            partial(thermo_unit, style=settings.style, per_atom=settings.per_atom, flat=settings.flat),
            bool(settings.minimising),
            settings.time_step if settings.style and not settings.varying_step else None,
        )
        self.runs.append(self._run)
        self._names, self._names_follow = _columns(names), False
        self._last_step = self._shake_step = -math.inf
        self._kind_is_open, settings.minimising = settings.minimising is None, None
        return self._run

    def _begin_step(self, line: int, step: float) -> None:
        if self._run and self._terms:
            self._run.add(self._terms_line, self._terms)
        else:
            self._begin_run([])
        self._terms, self._terms_line = {_STEP: step}, line


def _columns(names: list[str]) -> list[str]:
    """The step and the time are still known after `thermo_modify colname` has respelt them."""
    return numbered_repeats(_SPELLINGS.get(name.lower(), name) for name in names)


def _listed(text: str) -> list[str]:
    """The items of a YAML list in brackets."""
    return [word for word in text.partition("[")[2].removesuffix("]").split(",") if word.strip()]
