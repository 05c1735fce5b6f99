"""The mdout file of Amber's sander and pmemd: a few lines of `name = value` for each step."""

import re
from dataclasses import dataclass, field

from eigenscope.formats.logs.log import Log
from eigenscope.formats.logs.runs import TIME, Run, run_blocks, to_number, units_by_pattern
from eigenscope.formats.tables.table import FileTable

_STEP = "NSTEP"
_FRAME = "Frame"
_NAMES = {"TIME(PS)": TIME, "TEMP(K)": "TEMP"}
_unit = units_by_pattern(
    {
        TIME: "ps",
        r"(SC_)?TEMP0?": "K",
        r"PRESS": "bar",
        r"VOLUME": "Å³",
        r"Density": "g/cm³",
        r"SURFTEN": "dyn/cm",
        r"RMS|GMAX": "kcal/mol/Å",
        r"E(NERGY|tot|[KP]tot|ELEC|EL|HBOND|GB|PB|SURF|KCMT|CAVITY|DISPER|NPOLAR|POLZ|RISM|AMD_BOOST|AMBER.*)"
        r"|BOND|ANGLE|DIHED|UB|IMP|CMAP|1-4 \w+|VDWAALS|HBOND|RESTRAINT|CONSTRAINT|VIRIAL|DV/DL"
        r"|\w*ESCF|SC_\w+": "kcal/mol",
    }
)
_TERM = re.compile(r"\s*([^=\s][^=]{0,40}?)\s*=\s*(\*+|[-+]?[\d.]\S*|(?i:[-+]?(?:nan|inf(?:inity)?)\b))")
_DYNAMICS = re.compile(r"NSTEP\s*=")
_MINIMISATION = re.compile(r"NSTEP\s+ENERGY\s+RMS\s+GMAX")
_SUMMARY = re.compile(r"A V E R A G E S|R M S\s+F L U C T|DV/DL, AVERAGES")
_REGION = re.compile(r"\|\s*TI region\s+(\d+)")
_RESCORED = re.compile(r"minimizing coord set #\s*(\d+)")  # imin = 5 goes through a trajectory


@dataclass
class _Step:
    line: int
    run: Run
    terms: dict[str, float] = field(default_factory=dict)
    is_open: bool = True  # the lines that follow belong to it


def read_amber(log: Log) -> FileTable:
    reader = _Reader(log)
    for line, text in log.lines():
        reader.read(line, text)
    reader.store(is_last=True)
    blocks = run_blocks(reader.runs, _FRAME if reader.frame else _STEP, (_STEP, "EXCHANGE#"))
    pressures = [run.columns["PRESS"] for run in reader.runs if "PRESS" in run.columns]
    if pressures and not any(map(any, pressures)):
        log.note("pressure", f"PRESS is 0 throughout {log.name}: Amber did not compute the pressure.")
    return log.table(blocks, "an Amber output file", "energies")


class _Reader:
    def __init__(self, log: Log) -> None:
        self.runs: list[Run] = []
        self.frame = 0
        self._log = log
        self._current: dict[str, Run] = {}  # by TI region
        self._region = ""
        self._step: _Step | None = None
        self._summary_follows = self._values_follow = False

    def read(self, line: int, text: str) -> None:
        step = self._step
        if _DYNAMICS.match(text):
            self._begin(line, minimisation=False)
            self._read_terms(line, text)
        elif _MINIMISATION.match(text):
            self._begin(line, minimisation=True)
        elif self._values_follow and step:
            self._values_follow = False
            words = text.split()
            if len(words) >= 4:
                step.terms.update(zip((_STEP, "ENERGY", "RMS", "GMAX"), map(to_number, words), strict=False))
            else:
                self._log.stray_lines.append(line)
                self._step = None
        elif text.startswith("Softcore part") and step:
            step.is_open = True
            self._read_terms(line, text.partition(",")[2].replace("TEMP(K)", "SC_TEMP"))
        elif text.startswith(("---", "===")) and step:
            step.is_open = False
        elif _SUMMARY.match(text):
            self.store()
            self._summary_follows = True
        elif match := _REGION.match(text):
            self.store()
            self._region = f"TI region {match[1]}"
        elif match := _RESCORED.match(text):
            self.store()
            self.frame = int(match[1][:15])
        elif text.startswith(("FINAL RESULTS", "NMR restraints", "5.  TIMINGS")):
            if step:
                step.is_open = False
        elif "=" in text and step and step.is_open:
            self._read_terms(line, text)

    def store(self, *, is_last: bool = False) -> None:
        step, self._step = self._step, None
        if step is None or _STEP not in step.terms:
            return
        run, terms = step.run, step.terms
        if self.frame:
            terms = {_FRAME: self.frame} | terms
        marks = [_FRAME] if self.frame else [name for name in (_STEP, TIME) if name in terms]
        if all(name in run.columns and run.columns[name][-1] == terms[name] for name in marks):
            return  # the last step of a minimisation is printed again, and so is that of a summary
        (run.add_last if is_last and step.is_open else run.add)(step.line, terms)

    def _begin(self, line: int, *, minimisation: bool) -> None:
        if not self.frame:  # of a rescored frame, the last step counts
            self.store()
        self._values_follow = minimisation
        if self._summary_follows:
            self._summary_follows = False
            return
        minimisation &= not self.frame
        run = self._current.get(self._region)
        if run is None or run.minimisation != minimisation:
            run = self._current[self._region] = Run(self._log, _unit, minimisation, part=self._region)
            self.runs.append(run)
        self._step = _Step(line, run)

    def _read_terms(self, line: int, text: str) -> None:
        """Only from a line that holds nothing else; warnings and settings have equals signs too."""
        if self._step is None or text[:1] == "|":
            return
        terms, end = {}, 0
        while match := _TERM.match(text, end):
            terms[_NAMES.get(match[1], match[1])], end = to_number(match[2]), match.end()
        is_prose = any(name.count(" ") > 1 or ":" in name or ";" in name for name in terms)
        if end == len(text) and not is_prose:
            for name, value in terms.items():
                self._step.terms.setdefault(name, value)
        elif _DYNAMICS.match(text):
            self._log.stray_lines.append(line)
            self._step = None
