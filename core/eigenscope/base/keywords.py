"""Messages as Python shows them: with the keyword of a function where the command line has a flag."""

import re

from eigenscope.base.findings import FLAG_LIST

# A keyword with "=" stands for a switch, which has no value after its flag.
KEYWORDS = {
    "-acflen": "length",
    "-align": "align=True",
    "-aver_start": "average_from",
    "-b": "begin",
    "-balslope": "steepest=True",
    "-baltime": "duration",
    "-beginfit": "begin",
    "-bins": "bins",
    "-blur": "smoothing",
    "-bw": "bin_width",
    "-cccentre": "centre=True",
    "-d": "derivative=True",
    "-decimal": "decimal",
    "-diff": "diffusion",
    "-dihedral": "dihedrals",
    "-distance": "distances",
    "-dp": "derivative_points",
    "-e": "end",
    "-eefitac": "from_autocorrelation=True",
    "-eenlc": "anticorrelation=True",
    "-emptylines": "empty_lines",
    "-encoding": "encoding",
    "-endfit": "end",
    "-errbar": "error_bars",
    "-filter": "length",
    "-fitdiff": "fit_diffusion=True",
    "-fitend": "end",
    "-fitfn": "function",
    "-fitgroup": "fit_group",
    "-fitstart": "begin",
    "-group": "group",
    "-kind": "kind",
    "-mwa": "mass_weighted=True",
    "-nbalexp": "exponentials",
    "-nbmin": "min_blocks",
    "-nevskip": "skip",
    "-nofitdiff": "fit_diffusion=False",
    "-normalize": "normalize=True",
    "-notime": "time=False",
    "-nrestart": "origin_step",
    "-omit": "omit",
    "-period": "period",
    "-radius": "radius",
    "-resol": "resolution",
    "-restarts": "restarts",
    "-runs": "runs",
    "-separator": "separator",
    "-sets": "sets",
    "-skip": "skip",
    "-skiplines": "skip_lines",
    "-smooth": "smooth_from",
    "-subav": "subtract_mean=True",
    "-systems": "systems",
    "-temp": "temperature",
    "-timestep": "time_step",
    "-xcol": "x_column",
    "-xset": "x",
    "-xydy": "xydy=True",
    "-yset": "y",
}
_OF_READING = {"-b", "-e", "-kind", "-omit", "-sets"}  # they are named in the findings of other functions too


def with_keywords(text: str) -> str:
    """A flag that has no keyword is left out, as one that is no option is in the window."""
    return re.sub(FLAG_LIST, lambda flags: f" ({known})" if (known := keywords_in(flags[0])) else "", text)


def keywords_in(text: str) -> str:
    """Like "begin=…, end=… on reading"."""
    named = (each.partition(" ") for flags in re.findall(FLAG_LIST, text) for each in flags.split(", "))
    values = {flag: value for flag, _, value in named if flag in KEYWORDS}
    where = " on reading" if values and values.keys() <= _OF_READING else ""
    return ", ".join(_argument(KEYWORDS[flag], value) for flag, value in values.items()) + where


def _argument(keyword: str, value: str) -> str:
    return keyword if "=" in keyword else f"{keyword}={repr(value) if value else '…'}"
