"""Times in the unit that suits a run: 100 ns, not 100000 ps.

Times are computed and stored in the unit of their file. Only what is shown is converted, and always a number
together with its unit, so one that is missed stays true.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from eigenscope.base.errors import InputError
from eigenscope.base.labels import number, with_error, with_interval
from eigenscope.base.specs import Real
from eigenscope.base.units import PICOSECONDS

_SPELLINGS = {"us": "µs", "\N{GREEK SMALL LETTER MU}s": "µs"}
_SHORT = 0.1  # of a unit; less reads better in a smaller one
_LONG = 2  # of a unit; 1000 ns is more usual than 1 µs

_NUMBER = r"[-−]?\d+(?:\.\d+)?(?:e[-−+]?\d+)?"
_TYPED = re.compile(r"(.*?)\s*([fpnuµμm]?s)?", re.DOTALL)


def time_unit(spelling: str) -> str:
    """As `PICOSECONDS` has it, or empty if it is no unit of time."""
    unit = _SPELLINGS.get(spelling, spelling)
    return unit if unit in PICOSECONDS else ""


def natural_unit(latest: float, unit: str) -> str:
    """For a run whose times, in `unit`, reach `latest`. That unit stays where it reads well."""
    if not latest or _SHORT <= latest < 1000 * _LONG:
        return unit
    fitting = (each for each in reversed(PICOSECONDS) if converted(latest, unit, each) >= _LONG)
    return next(fitting, "fs")


def converted(value: float, unit: str, new_unit: str) -> float:
    """By moving the decimal point, so that 0.07 ns is 70 ps and not 70.00000000000001."""
    places = Decimal(repr(PICOSECONDS[unit])).adjusted() - Decimal(repr(PICOSECONDS[new_unit])).adjusted()
    return float(Decimal(repr(float(value))).scaleb(places))


@dataclass(frozen=True)
class TimeScale:
    """How a document shows times. Without a `unit`, they stay as they are."""

    unit: str = ""
    is_chosen: bool = False  # by the user, and so it holds for short times too
    x_unit: str = ""  # of the data, which is what "x = 2500" is in
    names: tuple[str, ...] = ()  # of sets, runs and files, which are never rewritten
    derived: tuple[str, ...] = ()  # units that follow the time's, such as "nm/ps" and "bar·ps"
    of_options: Mapping[str, str] = field(default_factory=dict, hash=False)  # those set on another axis

    def unit_for(self, size: float, unit: str) -> str:
        """For times of up to `size` in `unit`: the document's, or a smaller one for 2 ps in 100 ns."""
        if not self.unit:
            return unit
        if self.is_chosen or not size > 0:
            return self.unit
        smallest = min(PICOSECONDS[unit], PICOSECONDS[self.unit], 1.0)
        ladder = [each for each, own in PICOSECONDS.items() if smallest <= own <= PICOSECONDS[self.unit]]
        return next((each for each in ladder[::-1] if converted(size, unit, each) >= _SHORT), ladder[0])

    def restated(self, values: Iterable[float], unit: str) -> tuple[list[float], str]:
        """`values` in one new unit, if theirs is one of time or is `derived`."""
        values = list(values)
        if self.unit and (own := time_unit(unit)):
            new = self.unit_for(max((abs(each) for each in values if each == each), default=0), own)
            return [converted(each, own, new) for each in values], new
        parts = re.fullmatch(r"(.+)([/·])(\w+)", unit) if self.unit and unit in self.derived else None
        if not parts or not (own := time_unit(parts[3])):
            return values, unit
        units = (own, self.unit) if parts[2] == "·" else (self.unit, own)
        return [converted(each, *units) for each in values], f"{parts[1]}{parts[2]}{self.unit}"

    def text(self, text: str) -> str:
        """With every "2500 ps", "25 ± 3 ps", "0 to 25 ps" and "25 ps (95 %: 20 to 30)" in it restated."""
        if not self.unit:
            return text
        if self.x_unit:
            text = re.sub(rf"(?<![\w“])(?>Δ?x = {_NUMBER})(?=[,:.]? |\.?$)", rf"\g<0> {self.x_unit}", text)
        kept = "".join(f"|{re.escape(name)}" for name in self.names)
        units = "|".join(map(re.escape, (*self.derived, *PICOSECONDS)))
        # In "5 and 10 ps" the 5 may or may not be a time, so that is left whole.
        pattern = (
            rf"“[^”]*”{kept}|(?<![\w.,:/×^{{–−+-])(?P<doubt>{_NUMBER}(?:,| and| or| against) )?"
            rf"(?P<numbers>{_NUMBER}(?: (?:±|to) {_NUMBER})*) (?P<unit>{units})(?![\w/·⁻^-]|\.\w)"
            rf"(?: \(95 %: (?P<ends>{_NUMBER} to {_NUMBER})\))?"
        )
        return re.sub(pattern, self._phrase, text)

    def _phrase(self, match: re.Match[str]) -> str:
        if not match["unit"] or match["doubt"]:
            return match[0]
        words = " to ".join(filter(None, match.group("numbers", "ends"))).split()
        if match["ends"] and " " in match["numbers"]:
            return match[0]
        values, unit = self.restated((float(each.replace("−", "-")) for each in words[::2]), match["unit"])
        if unit == match["unit"]:
            return match[0]
        if match["ends"]:
            return with_interval(values[0], (values[1], values[2]), unit)
        if words[1::2] == ["±"]:
            return with_error(values[0], values[1], unit)
        words[::2] = (number(each, 15) for each in values)
        return " ".join((*words, unit))

    def spec(self, key: str, spec: Real) -> Real:
        """`spec`, whose unit is the stored one, as a field shows it."""
        if not (stored := time_unit(spec.unit)):
            return spec
        unit = stored if spec.keeps_unit else self.of_options.get(key) or self.unit or stored
        scale = TimeScale(unit, self.is_chosen or unit == stored)
        return Time(**vars(replace(spec, unit=unit)), stored=stored, scale=scale)


@dataclass(frozen=True, kw_only=True)
class Time(Real):
    """A time that is shown and typed in `unit`, or with a unit of its own, and is kept in `stored`."""

    stored: str
    scale: TimeScale

    def parse(self, text: str) -> float | None:
        try:
            value: float | None = super().parse(text)
        except InputError:
            raise self._refusal(text) from None  # which quotes what was typed, not what it came to
        return value

    @property
    def expects(self) -> str:
        return f"{super().expects}, in {self.unit} or with its unit, like 500 ps"

    def _parsed(self, text: str) -> float:
        return self.stored_value(text)

    def stored_value(self, text: str) -> float:
        """`text` in the unit `stored`, whether or not the option allows it."""
        typed = _TYPED.fullmatch(text.strip())
        assert typed
        return converted(super()._parsed(typed[1]), time_unit(typed[2] or self.unit), self.stored)

    def _text(self, value: float) -> str:
        (shown,), unit = self.scale.restated([value], self.stored)
        return super()._text(shown) + f" {unit}" * (unit != self.unit)
