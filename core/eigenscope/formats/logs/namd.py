"""The log of NAMD: `ENERGY:` lines, named by `ETITLE:` lines."""

import math
import re

from eigenscope.base.errors import InputError
from eigenscope.base.labels import numbered_repeats
from eigenscope.formats.logs.log import Log
from eigenscope.formats.logs.runs import TIME, UNREADABLE, Run, run_blocks, to_number, units_by_pattern
from eigenscope.formats.tables.table import FileTable

_unit = units_by_pattern(
    {
        TIME: "ps",
        r"TEMP(AVG)?": "K",
        r"G?PRESS(URE|AVG)": "bar",
        r"VOLUME": "Å³",
        r"BOND2?|ANGLE|DIHED|IMPRP|CROSS|ELECT2?|VDW2?|BOUNDARY|MISC": "kcal/mol",
        r"KINETIC|TOTAL(2|3|AVG)?|POTENTIAL": "kcal/mol",
    }
)
_TIME_STEP = re.compile(r"Info: TIMESTEP\s+(\S+)")
_MINIMISING = re.compile(r"(LINE )?MINIMIZER |Info: [A-Z ]*(MINIMIZATION|QUENCHING) ACTIVE")
_OVERFLOW = re.compile(r"-?9{8,}\.9999")  # what NAMD prints for anything larger
_MOST_UNNAMED_ROWS = 1000  # a continued run prints up to nine before its first title


def read_namd(log: Log) -> FileTable:
    runs = [Run(log, _unit)]
    names: list[str] = []
    waiting: list[tuple[Run, int, list[str]]] = []
    for line, text in log.lines():
        run = runs[-1]
        if text.startswith("ENERGY:"):
            waiting.append((run, line, text[7:].split()))
        elif text.startswith("ETITLE:"):
            title = numbered_repeats(text[7:].split())
            if title[: len(names)] != names and title == names[: len(title)]:
                continue  # cut short
            if names and title != names:
                runs.append(Run(log, _unit, run.minimisation, run.time_step))
            names = title
        elif text.startswith(("TCL: Minimizing for", "TCL: Running for")):
            runs.append(Run(log, _unit, text.startswith("TCL: Min"), run.time_step))
        elif match := _TIME_STEP.fullmatch(text):
            femtoseconds = to_number(match[1])
            runs.append(
                Run(log, _unit, time_step=femtoseconds / 1000 if 0 < femtoseconds < math.inf else None)
            )
        elif _MINIMISING.match(text):
            run.minimisation = True
        elif text.startswith(("FATAL ERROR:", "ERROR: Exiting")):
            log.find_crash(line, text)
        if names:
            for each in waiting:
                _add_row(names, *each)
            waiting.clear()
        elif len(waiting) > _MOST_UNNAMED_ROWS:
            break
    if waiting:
        raise InputError(
            f"{log.name} has energies from line {waiting[0][1]} on, but no ETITLE line that names them; "
            "copy that line into it from another log of this run."
        )
    return log.table(run_blocks(runs, "TS"), "a NAMD log", "energies")


def _add_row(names: list[str], run: Run, line: int, words: list[str]) -> None:
    if len(words) != len(names):
        run.log.stray_lines.append(line)
        return
    values = (UNREADABLE if _OVERFLOW.fullmatch(word) else to_number(word) for word in words)
    run.add(line, dict(zip(names, values, strict=True)))
