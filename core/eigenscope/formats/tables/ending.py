"""Whether a last line that nothing ends is whole, or was cut off in the middle of a number."""

import re
from typing import Literal

from eigenscope.base.findings import Finding
from eigenscope.formats.tables.cells import Dialect

Verdict = Literal["whole", "cut", "unknown"]

_WITNESSES = 50
_NUMBER = re.compile(r"[+\-−]?(?P<whole>\d*)(?P<fraction>[.,]\d*)?(?P<exponent>[eEdD][+-]?\d*)?")


def judge_last_line(line: str, earlier: str, dialect: Dialect, *, in_progress: bool) -> Verdict:
    """Judge the last cell of `line` by how the rows in `earlier` end.

    `in_progress` says that there are other signs of a program still writing.
    """
    if line.count('"') % 2:
        return "cut"
    cells = dialect.split(line)
    last = _NUMBER.fullmatch(cells[-1]) if cells and cells[-1] else None
    if last is None or line[-1] in ' \t"' or "#" in line:
        return "whole"  # whatever else is wrong with it shows as a short row or an unreadable cell
    rows = [row for row in earlier.splitlines()[-_WITNESSES:] if not row.lstrip().startswith(("#", "@"))]
    ends = ((row, each[-1]) for row in rows if len(each := dialect.split(row)) == len(cells))
    witnesses = [(row, match) for row, end in ends if end and (match := _NUMBER.fullmatch(end))]
    numbers = [match for _, match in witnesses]

    if _has_fixed_decimals(numbers):
        if _form(last) == _form(numbers[0]):
            return "whole"
        if _form(last)[::-1] < _form(numbers[0])[::-1]:
            return "cut"
    lengths = {len(row) for row, _ in witnesses}
    padded = any(row[: len(row) - len(match[0])].endswith("  ") for row, match in witnesses)
    if len(lengths) == 1 and len(witnesses) >= 3 and padded and len(line) <= min(lengths):
        return "whole" if len(line) in lengths else "cut"
    if in_progress or (len(numbers) >= 5 and _is_an_outlier(last, numbers)):
        return "cut"
    return "unknown"


def ending_finding(verdict: Verdict, file: str, line: int) -> Finding:
    """For a last line that is not known to be whole."""
    where = f"The last line of {file}, line {line},"
    if verdict == "cut":
        return Finding(f"{where} is cut short and is left out.")
    doubt = "if the file is still being written, its last number may be incomplete"
    return Finding(f"{where} has no line end. It is kept; {doubt}.", "note")


def _form(number: re.Match[str]) -> tuple[int, int]:
    return len(number["fraction"] or ""), len(number["exponent"] or "")


def _has_fixed_decimals(numbers: list[re.Match[str]]) -> bool:
    """Whether a format like %.3f wrote these, rather than chance giving them equally many decimals."""
    if len({_form(number) for number in numbers}) != 1 or not numbers[0]["fraction"]:
        return False
    padded = any(number["fraction"].endswith("0") and len(number["fraction"]) > 2 for number in numbers)
    return padded or len(numbers) * (len(numbers[0]["fraction"]) - 1) >= 6


def _is_an_outlier(last: re.Match[str], numbers: list[re.Match[str]]) -> bool:
    """Whether `last` lacks an exponent that all the others have, or is shorter than chance would allow."""
    if not last["exponent"] and all(number["exponent"] for number in numbers):
        return True
    shortest = min(len(number[0]) - number.start("whole") for number in numbers)
    return shortest - (len(last[0]) - last.start("whole")) >= (1 if len(numbers) >= 20 else 3)
