"""Sums of decays: exp, aexp, exp_exp, and exp3 to exp9."""

import math
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.series.numerics.fitting.function import LARGEST_EXPONENT, Function, Reading, Search, decay
from eigenscope.series.numerics.fitting.points import Extent
from eigenscope.series.numerics.fitting.solver import Minimum, Model, minimise, time_starts

_SUBSCRIPTS = "₁₂₃₄₅₆"


def _exponential_columns(x: Floats, shapes: Floats, slopes: bool, *, origin: float, constant: bool) -> Floats:
    count = shapes.shape[1]
    columns = np.empty((len(shapes), count + constant + count * slopes, x.size))
    terms = columns[:, :count]
    exponents = columns[:, -count:] if slopes else terms
    np.multiply(np.exp(-shapes)[..., None], origin - x, out=exponents)
    exponents.clip(-LARGEST_EXPONENT, LARGEST_EXPONENT, out=exponents)
    np.exp(exponents, out=terms)
    columns[:, count : count + constant] = 1
    if slopes:
        exponents *= terms
        np.negative(exponents, out=exponents)
    return columns


@dataclass(frozen=True)
class Exponentials(Function):
    """A sum of decays. The shape is their log times; free amplitudes are those at the first point."""

    count: int
    kind: Literal["one at zero", "scaled", "with constant"]

    @property
    def size(self) -> int:
        return 2 * self.count + {"one at zero": -1, "scaled": 0, "with constant": 1}[self.kind]

    def search(self, search: Search) -> tuple[Minimum, float]:
        points, extent, found = search.points, search.extent, search.sums.setdefault(self.kind, [])
        constant, pinned = self.kind == "with constant", self.kind == "one at zero"
        longest = extent.span + abs(extent.start) * pinned
        for count in range(len(found) + 1, self.count + 1):
            model = Model(
                columns=partial(_exponential_columns, origin=self._base(extent), constant=constant),
                terms=count + constant,
                owners=tuple(range(count)),
                lower=math.log(extent.step / 15),
                upper=math.log(longest * (1e3 if constant else 1e7)),
                amplitudes="sum to one" if pinned else "free",
            )
            starts = time_starts(extent.step / 2, 2 * longest, found[-1] if found else None)
            found.append(minimise(model, points, starts, search.progress))
        costs = [points.flat_cost if constant else points.zero_cost, *(each.cost for each in found)]
        return found[self.count - 1], costs[self.count - 1]

    def origin(self, best: Minimum, extent: Extent) -> float:
        overflows = abs(self._base(extent)) > 600 * math.exp(best.shape.min())
        return extent.start if overflows else 0.0

    def shape_names(self, best: Minimum) -> list[str]:
        return [self._numbered("τ", rank) for rank in np.argsort(np.argsort(best.shape))]

    def readings(self, best: Minimum, extent: Extent, origin: float) -> list[Reading]:
        times, amplitudes = [], []
        for rank, term in enumerate(np.argsort(best.shape).tolist()):
            time, index = math.exp(best.shape[term]), best.model.terms + term
            shift = (self._base(extent) - origin) / time
            value = float(best.amplitudes[term]) * math.exp(shift)
            times.append(Reading(self._numbered("τ", rank), "x", time, {index: time}))
            slopes = {term: math.exp(shift), index: -value * shift}
            amplitudes.append(Reading(self._numbered("A", rank), "y", value, slopes))
        if self.kind == "scaled":
            return times + amplitudes
        if self.kind == "one at zero":
            return [times[0], amplitudes[0]._replace(name="A", dimension=""), *times[1:]][: self.size]
        constant = Reading("c", "y", float(best.amplitudes[-1]), {self.count: 1.0})
        return [*(each for pair in zip(amplitudes, times, strict=True) for each in pair), constant]

    def tail(self, best: Minimum, extent: Extent, start: float) -> Reading:
        times = np.exp(best.shape)
        scaled = (start - self._base(extent)) / times
        areas = times * decay(scaled)
        parts = best.amplitudes[: self.count] * areas
        slopes = dict(enumerate(areas)) | dict(enumerate(parts * (1 + scaled), best.model.terms))
        return Reading("Tail", "x", float(parts.sum()), slopes)

    def _base(self, extent: Extent) -> float:
        return 0.0 if self.kind == "one at zero" else extent.start

    def _numbered(self, name: str, rank: int) -> str:
        return name + _SUBSCRIPTS[rank] * (self.count > 1)


def with_constant(count: int, simpler: str | None = None) -> Exponentials:
    terms = "".join(f"a{2 * term} exp(-x/a{2 * term + 1}) + " for term in range(count))
    formula = f"y = {terms}a{2 * count}"
    return Exponentials(f"exp{2 * count + 1}", formula, simpler, count, "with constant")
