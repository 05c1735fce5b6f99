"""The names of columns and blocks, and their units."""

import re
from collections.abc import Sequence

from eigenscope.base.labels import raised
from eigenscope.formats.tables.cells import Dialect

_UNIT_WORD = (
    r"[fpnµμumckMG]?(?:s|m|J|cal|Pa|eV|V|Hz|g|L|l|N|M|mole?|bar|Da|W|S|C)|K|kT|k_\{B\}T|kBT|RT|D|e|u|amu|atm"
    r"|Å|A|Ang|[Aa]ngstroms?|deg(?:rees?)?|°C?|rad(?:ians?)?|%|min|h|hours?|days?|sec|a\.?u\.?|Ha|[Hh]artree"
    r"|[Bb]ohr|Ry|cP|ppm|[Dd]ebye|[Kk]elvin|steps?|frames?|KJ|Kcal|Mol"
)
_UNIT = re.compile(rf"(?=.*[^\d\W]|[%°])(?:(?:{_UNIT_WORD})(?![A-Za-z])|[-\d\s/*^.·(){{}}⁰¹²³⁴⁵⁶⁷⁸⁹⁻])+")
_BRACKETED = re.compile(r"(?P<name>.*?)(?:\((?P<round>(?:[^()]|\([^()]*\))*)\)|\[(?P<square>[^\[\]]*)\])")
_TIME_WITH_UNIT = re.compile(r"(time|t)(?: in |\s*[_/ ]\s*)([fpnµμum]?s)", re.IGNORECASE)
_PLAIN_FORMS = str.maketrans("（）" + "".join(map(chr, range(32))), "()" + " " * 32)
_PROSE = re.compile(r"by|of|the|from|with|and|for|is|to|in|on|at|vs\.?|=|.*:")  # not among column names
_LONGEST_LABEL = 200

# gmx energy lists each unit only once, so the term's name has to say which one is meant.
_ENERGY_UNITS = {
    r"Temperature|T-.*": "K",
    r"Pressure|Pres[-.].*": "bar",
    r"Box-Vel.*": "nm/ps",
    r"Box-.*": "nm",
    r"Volume": "nm³",
    r"Density": "kg/m³",
    r"#Surf\*SurfTen": "bar nm",
    r"Mu-.*": "D",
    r"Potential|.* En\.|.*Energy|Enthalpy|pV|Vir-.*|Bond|.*Angle|U-B|.* Dih\.|Ryckaert-Bell\.|LJ.*|Coul.*"
    r"|Disper\. corr\.|.* Rest\.|d[VHE].*/dl.*": "kJ/mol",
}


def split_unit(label: str, *, axis: bool = False) -> tuple[str, str]:
    """("Time", "ps") for "Time (ps)". On an `axis`, whatever stands apart in brackets is taken for a unit."""
    label = " ".join(label[:_LONGEST_LABEL].translate(_PLAIN_FORMS).split())
    if timed := _TIME_WITH_UNIT.fullmatch(label):
        return timed[1], tidy_unit(timed[2].lower())
    if match := _BRACKETED.fullmatch(label):
        name, unit = match["name"], (match["round"] or match["square"] or "").strip()
        if _is_time(name.strip()) and re.fullmatch(r"[FPNU]S", unit, re.IGNORECASE):
            unit = unit.lower()
        apart = not name or name.endswith(" ")
        is_function = not apart and len(unit) == 1 and len(name) <= 2  # as in C(s)
        if (axis and apart) or (_UNIT.fullmatch(unit) and not is_function and "=" not in name):
            return name.strip(), tidy_unit(unit)
    return label, ""


def _is_time(name: str) -> bool:
    return name.lower() in ("time", "t")


def tidy_unit(unit: str) -> str:
    unit = re.sub(r"\^(-?\d+)", lambda power: raised(power[1]), unit)
    return "µs" if unit in ("us", "μs") else unit


def listed_units(label: str) -> list[str]:
    """The units of a label like "(kJ/mol), (K), (bar)"; none if it is not such a list."""
    parts = label.removeprefix("(").removesuffix(")").split("), (")
    return [tidy_unit(part) for part in parts] if label.startswith("(") and len(parts) > 1 else []


def share_out_units(units: Sequence[str], names: Sequence[str]) -> list[str]:
    """A unit for each of `names` from the list of `units`, or none where that cannot be told."""
    if len(units) == len(names):
        return list(units)
    return [unit if unit in units else "" for unit in map(energy_unit, names)]


def energy_unit(term: str) -> str:
    """The unit that GROMACS has for an energy term of this name; none if the name is unknown."""
    return next((unit for terms, unit in _ENERGY_UNITS.items() if re.fullmatch(terms, term)), "")


def column_labels(heading: Sequence[str], width: int, dialect: Dialect) -> tuple[list[str], int]:
    """The labels that the last lines of `heading` give to `width` columns, and how many lines that took."""
    lines = [line for line in heading if not re.fullmatch(r"[\s#%!=_+|-]*", line)]
    fields = [line.split()[2:] for line in lines if line.split()[:2] == ["#!", "FIELDS"]]
    if fields:  # PLUMED
        return (fields[-1], 0) if len(fields[-1]) == width else ([], 0)
    if uncommented := [line for line in lines if not is_comment(line)]:
        labels, count = _labels(uncommented, width, dialect)
        if labels:
            return labels, count
    comments = [line.lstrip("#%!; \t").removeprefix("$LABELS") for line in lines if is_comment(line)]
    labels, _ = _labels(comments, width, dialect)
    return [] if any(_PROSE.fullmatch(label) for label in labels) else labels, 0


def is_comment(line: str) -> bool:
    return line.lstrip().startswith(("#", "%", "!", "; ", ";;"))


def _labels(lines: Sequence[str], width: int, dialect: Dialect) -> tuple[list[str], int]:
    last = _cells(lines[-1], width, dialect) if lines else []
    above = _cells(lines[-2], width, dialect) if len(lines) > 1 else []
    units = [cell.strip("()[]-–") for cell in last]
    if above and last and sum(not unit or bool(_UNIT.fullmatch(unit)) for unit in units) > 0.7 * width:
        return [f"{name} ({unit})" if unit else name for name, unit in zip(above, units, strict=True)], 2
    return last, int(bool(last))


def _cells(line: str, width: int, dialect: Dialect) -> list[str]:
    """`line` as `width` cells, if there is a way."""
    ways = [dialect.split(line)]
    if dialect.separator == "space":  # names may hold spaces
        ways += [
            re.split(r"\s*\t\s*|\s{2,}", line.strip()),
            re.split(r"\s+(?![(\[\s])(?![^(\[]{0,40}[)\]])", line.strip()),
            Dialect("comma").split(line),
        ]
        ways.sort(key=lambda cells: any(cell.endswith(",") for cell in cells))
    elif len(ways[0]) == 1:
        ways.append(line.split())
    elif dialect.separator == "tab":  # names are aligned with further tabs
        ways.append([cell for cell in ways[0] if cell])
    for cells in ways:
        if line.startswith('"') and 1 < len(cells) == width - 1:  # R has no name for its row names
            return ["", *cells]
        while len(cells) > width and not cells[-1]:
            cells.pop()
        is_title = width > 1 and not any(cells[1:])
        if len(cells) == width and not is_title:
            return cells
    return []


def block_names(titles: Sequence[Sequence[str]]) -> list[str]:
    """A name for each block from the lines above its column names, if those tell the blocks apart."""
    if not all(titles):
        return [""] * len(titles)
    parts = [lines[-1] for lines in titles]
    if len(set(parts)) < len(parts):  # a further line above may stand for several blocks
        outer = ""
        for index, lines in enumerate(titles):
            outer = lines[-2] if len(lines) > 1 else outer
            parts[index] = f"{outer}, {lines[-1]}" if outer else lines[-1]
    return parts if len(set(parts)) > 1 else [""] * len(parts)
