"""The mean over several sets at each time, with the spread between them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eigenscope.base.arrays import Floats
from eigenscope.base.findings import Finding
from eigenscope.base.parallel import map_chunks, spans
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.series.numerics.checks import checked_rows
from eigenscope.series.options.statistics import AverageOptions

_CHUNK = 1 << 17  # values in a task: 1 MB, so that its passes stay in the cache


@dataclass(frozen=True, eq=False, kw_only=True)
class Average:
    mean: Floats
    below: Floats | None  # lengths of the error bars
    above: Floats | None
    discarded: int  # sets at each end, for the 90 % interval
    percent: int  # of the sets that the 90 % interval really holds
    findings: tuple[Finding, ...] = ()


def average(
    sets: Sequence[ArrayLike] | Floats, *, error_bars: str = "none", progress: Progress = NO_PROGRESS
) -> Average:
    """The mean a over K `sets` (K, n) at each point. With V = Σ (y − a)² over the sets, `error_bars` are

    "stddev": √(V/K);  "error": √(V/(K (K − 1))), which holds for independent sets;
    "90": the range that is left without the round(K/20) highest and as many lowest sets.
    """
    AverageOptions(error_bars=error_bars)
    rows = checked_rows(sets, "sets")
    first, count = rows[0], len(rows)
    discarded = round(count / 20)
    has_bars = error_bars != "none" and (count > 1 or error_bars != "error")
    mean = np.empty(first.size)
    below = np.empty(first.size if has_bars else 0)
    above = np.empty(first.size) if error_bars == "90" else below

    def fill(span: slice) -> None:
        block = np.array([row[span] for row in rows])
        block -= first[span]
        shift = block.mean(axis=0)
        mean[span] = first[span] + shift
        block -= shift
        if error_bars == "90":
            block.sort(axis=0)
            below[span], above[span] = 0.0 - block[discarded], block[count - 1 - discarded]
        elif has_bars:
            divisor = count if error_bars == "stddev" else count * (count - 1)
            below[span] = np.sqrt(np.einsum("ij,ij->j", block, block) / divisor)

    map_chunks(fill, spans(first.size, max(256, _CHUNK // count)), progress, "Averaging")
    percent = round(100 * (count - 2 * discarded) / count)
    findings = []
    if error_bars == "90" and count > 1 and percent != 90:
        text = f"Of {count} sets, the 90 % interval (-errbar) holds {percent} %."
        findings.append(Finding(text, "note", AverageOptions.error_bars))
    return Average(
        mean=mean,
        below=below if has_bars else None,
        above=above if has_bars else None,
        discarded=discarded,
        percent=percent,
        findings=tuple(findings),
    )
