"""Labels and tick numbers for matplotlib, which would otherwise read a `$` as the start of a formula."""

import math
import re
import textwrap
from collections.abc import Sequence

from matplotlib.axis import Axis as DrawnAxis
from matplotlib.ticker import Formatter, LogLocator, MaxNLocator, NullFormatter

from eigenscope.base.labels import pieces_by_position, raised, to_plain
from eigenscope.figures.description import Axis
from eigenscope.figures.drawing.fonts import is_usual

LETTER_WIDTH = 0.56  # of an average letter, in font sizes
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_SYMBOLS = {"\\": r"\backslash ", "$": r"\$"}
_JOINER = "\N{NO-BREAK SPACE}"


def printable(label: str, letters: float = math.inf, lines: int = 3) -> str:
    """`label` as matplotlib text, in at most `lines` lines of about `letters` letters."""
    label = _UNPRINTABLE.sub(" ", label)
    if letter_count(label) <= letters:
        return _line(label)
    width = max(8, int(letters)) + len(label) - letter_count(label)
    # A unit in brackets, a script, "p = 0.3" and "95 %" each stay on one line.
    label = re.sub(
        r"\([^()]{1,14}\)|\{[^{}]*\}|\bp [=<] |\d %", lambda match: match[0].replace(" ", _JOINER), label
    )
    wrapped = textwrap.wrap(label, width, max_lines=lines, placeholder=" …", break_on_hyphens=False)
    return "\n".join(_line(line.replace(_JOINER, " ")) for line in wrapped)


def letter_count(label: str) -> int:
    return sum(len(text) for _, text in pieces_by_position(label))


def _line(label: str) -> str:
    if not all(map(is_usual, label)):  # matplotlib sets a line with a script in its own fonts alone
        label = to_plain(label)
    line = ""
    for position, text in pieces_by_position(label):
        if position == "normal":
            line += text.replace("$", r"\$")
        elif text:
            pieces = filter(None, re.split(r"([\\$])", text))
            script = "".join(_SYMBOLS.get(piece, rf"\text{{{piece}}}") for piece in pieces)
            guard = "\N{ZERO WIDTH SPACE}" if line.endswith("\\") else ""  # or it would escape the dollar
            line += f"{guard}${{}}{'^' if position == 'raised' else '_'}{{{script}}}$"
    return line


def tick_labels(values: Sequence[float]) -> list[str]:
    """Evenly spaced ticks in full, with no offset or factor hidden in a corner of the plot."""
    largest = max(map(abs, values), default=0.0)
    step = abs(values[1] - values[0]) if len(values) > 1 else largest
    if not (0 < step < math.inf):
        return [f"{value:g}".replace("-", "−") for value in values]
    power = 0 if 1e-3 <= largest < 1e6 else math.floor(math.log10(largest))
    unit = 10.0**power
    decimals = next((n for n in range(15) if abs(round(step / unit, n) * unit - step) < 1e-3 * step), 15)
    if power > 0 and decimals > 2 and largest < 1e12:  # the digits are needed anyway
        power, unit, decimals = 0, 1.0, max(0, decimals - power)
    factor = f"×{_power_of_ten(power)}" if power else ""
    return [
        "0" if abs(value) < 1e-6 * step else f"{value / unit:.{decimals}f}{factor}".replace("-", "−")
        for value in values
    ]


def _power_of_ten(power: int) -> str:
    return "10" + raised(power)


class _LinearNumbers(Formatter):
    def __call__(self, x: float, pos: int | None = None) -> str:
        return tick_labels([x])[0]

    def format_ticks(self, values: list[float]) -> list[str]:
        return tick_labels(values)


class _LogNumbers(_LinearNumbers):
    def format_ticks(self, values: list[float]) -> list[str]:
        low, high = sorted(self.axis.get_view_interval()) if self.axis else (1, 1)
        if low >= 5e-4 and high < 1e5:
            return [f"{value:g}" for value in values]
        parts = (f"{value:.5e}".split("e") for value in values)
        return [
            (f"{float(digits):g}×" if float(digits) != 1 else "") + _power_of_ten(int(power))
            for digits, power in parts
        ]


class _LogTicks(LogLocator):
    """Decades; and 2 and 5 as well where the axis is too short to hold three of them."""

    def tick_values(self, vmin: float, vmax: float) -> Sequence[float]:
        decades = 3 if getattr(self.axis, "axis_name", "") == "x" else 2  # x has more room
        short = min(vmin, vmax) > 0 and abs(math.log10(vmax) - math.log10(vmin)) < decades
        return (
            LogLocator(subs=(1, 2, 5)).tick_values(vmin, vmax) if short else super().tick_values(vmin, vmax)
        )


def number_axis(drawn: DrawnAxis, axis: Axis, points: float, font_size: float) -> None:
    """Choose the ticks of an axis that is `points` long, and how they are written."""
    if drawn.get_scale() == "log":
        drawn.set_major_locator(_LogTicks())
        drawn.set_major_formatter(_LogNumbers())
        drawn.set_minor_formatter(NullFormatter())
        return
    room = font_size * (4.6 if drawn.axes.xaxis is drawn else 2.6)
    most = min(9, max(2, int(points / room)))
    fewest = 1 if axis.whole_numbers else 2
    drawn.set_major_locator(
        MaxNLocator(most, steps=[1, 2, 5, 10], integer=axis.whole_numbers, min_n_ticks=fewest)
    )
    drawn.set_major_formatter((lambda x, _: axis.tick_name(x)) if axis.tick_names else _LinearNumbers())
