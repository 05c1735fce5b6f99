"""Which rows of a log make one set: runs are named or joined, and the rows of each step are parted."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Action, Finding
from eigenscope.formats.tables.cells import MOST_COLUMNS
from eigenscope.formats.tables.options import ReadingOptions
from eigenscope.formats.tables.table import Block, FileTable

_MOST_SEPARATE_RUNS = 10  # more come from a loop

Arranged = tuple[list[Block], list[Finding]]


def arranged(table: FileTable, options: ReadingOptions) -> Arranged:
    schema = table.blocks[0].schema
    if schema is None:
        return list(table.blocks), []
    if schema.index:
        return _parted(table.blocks[0], options, table.name)
    blocks, findings = _joined(table.blocks, options.restarts, table.name)
    blocks = _named(blocks)
    wanted = (options.x_column or "").strip().casefold()
    having = [block for block in blocks if wanted in map(str.casefold, block.labels)]
    if options.time and 0 < len(having) < len(blocks):
        lacking = ", ".join([block.part for block in blocks if block not in having][:3])
        text = f"In {table.name}, what has no {options.x_column} (-xcol) is left out: {lacking}."
        return having, [*findings, Finding(text, "note", ReadingOptions.x_column)]
    if options.time and not wanted and schema.x and any(block.curve_reason for block in blocks):
        findings += _time_offer(blocks, table.name)
    return blocks, findings


def _time_offer(blocks: Sequence[Block], file: str) -> list[Finding]:
    if not any("Time" in block.labels for block in blocks):
        return []
    text = f"{file} has a minimisation, so x counts steps. The dynamics alone have a time (-xcol Time)."
    action = Action("Only the dynamics", {ReadingOptions.x_column: "Time"})
    return [Finding(text, "note", ReadingOptions.x_column, action)]


def _joined(runs: Sequence[Block], restarts: str, file: str) -> Arranged:
    """Runs stay apart, since the conditions may differ; but not the hundreds that a loop makes."""
    chains = [[runs[0]]]
    for run in runs[1:]:
        if _continues(chains[-1][-1], run):
            chains[-1].append(run)
        else:
            chains.append([run])
    if len(chains) == len(runs) or restarts == "split":
        return list(runs), []
    if restarts == "keep" and len(runs) <= _MOST_SEPARATE_RUNS:
        text = f"Each run of {file} has its own sets; those that continue can be joined (-restarts later)."
        action = Action("Join the runs", {ReadingOptions.restarts: "later"})
        return list(runs), [Finding(text, "note", ReadingOptions.restarts, action)]
    text = (
        f"Of the {len(runs)} runs of {file}, those that continue one another are joined, although their "
        "conditions may differ; they can be kept apart (-restarts split)."
    )
    action = Action("Keep the runs apart", {ReadingOptions.restarts: "split"})
    return [_as_one(chain) for chain in chains], [Finding(text, "note", ReadingOptions.restarts, action)]


def _steps(block: Block) -> Floats:
    assert block.schema and block.schema.step
    steps: Floats = block.columns[block.labels.index(block.schema.step)]
    return steps


def _continues(earlier: Block, later: Block) -> bool:
    if not (earlier.schema and earlier.schema.step) or earlier.curve_reason or later.curve_reason:
        return False
    alike = (earlier.labels, earlier.schema, earlier.part) == (later.labels, later.schema, later.part)
    return alike and bool(_steps(later)[0] >= _steps(earlier)[-1])


def _as_one(runs: Sequence[Block]) -> Block:
    """A run begins by printing the step on which the last one ended; the later row is kept."""
    whole = replace(
        runs[0],
        columns=np.hstack([run.columns for run in runs]),
        lines=np.concatenate([run.lines for run in runs]),
    )
    steps = _steps(whole)
    kept = np.flatnonzero(np.append(steps[1:] != steps[:-1], True))
    return replace(whole, columns=whole.columns.take(kept, axis=1), lines=whole.lines[kept])


def _named(runs: Sequence[Block]) -> list[Block]:
    kinds = [(run.part, "Minimisation" if run.curve_reason else "Run") for run in runs]
    totals, seen = Counter(kinds), Counter[tuple[str, str]]()
    named = []
    for run, (part, kind) in zip(runs, kinds, strict=True):
        seen[part, kind] += 1
        name = f"{kind} {seen[part, kind]}"
        if totals[part, kind] == 1:
            name = kind if run.curve_reason and not all(each.curve_reason for each in runs) else ""
        named.append(replace(run, part=", ".join(filter(None, (name, part)))))
    return named


def _parted(block: Block, options: ReadingOptions, file: str) -> Arranged:
    """A curve for each step; or, if the step is x, a series for each row."""
    schema = block.schema
    assert schema and schema.step and schema.index
    wanted = (options.x_column or schema.x or "").strip().casefold()
    in_time = wanted in (schema.step.casefold(), "1")
    numbers = block.columns[block.labels.index(schema.index)]
    if in_time:
        order = np.argsort(numbers, kind="stable")
        groups = np.split(order, np.flatnonzero(np.diff(numbers[order])) + 1)
        parts = [f"{schema.index} {numbers[rows[0]]:.0f}" for rows in groups]
    else:
        steps = _steps(block)
        starts = np.flatnonzero((np.diff(numbers) <= 0) | (np.diff(steps) != 0)) + 1
        groups = np.split(np.arange(numbers.size), starts)
        parts = [f"Step {steps[rows[0]]:.0f}" for rows in groups]
    if len(groups) * len(block.labels) > MOST_COLUMNS:
        raise InputError(
            f"{file} gives more than {MOST_COLUMNS} columns, which is the limit; pass over its first steps "
            "(-skiplines), or choose another x column (-xcol).",
            option=ReadingOptions.x_column,
        )
    if in_time:  # a bin's place is the same at every step
        places = tuple(label for label in block.labels if label.startswith(("Coord", "TimeDelta")))
        schema = replace(schema, counters=schema.counters + places)
    blocks = [
        replace(
            block,
            columns=block.columns.take(rows, axis=1),
            lines=block.lines[rows],
            schema=schema,
            part=part if len(groups) > 1 else "",
            curve_reason="" if in_time else "its points are the rows of one step",
        )
        for rows, part in zip(groups, parts, strict=True)
    ]
    if options.x_column is not None or len(groups) == 1:
        return blocks, []
    other, label = (
        (schema.index, "A curve for each step") if in_time else (schema.step, "Follow each row in time")
    )
    read = "a series for each row" if in_time else "a curve for each step"
    text = f"{file} has several rows at each step, and is read as {read}, not the other way (-xcol {other})."
    return blocks, [
        Finding(text, "note", ReadingOptions.x_column, Action(label, {ReadingOptions.x_column: other}))
    ]
