"""The functions of -fitfn."""

from eigenscope.series.fitting.exponentials import Exponentials, with_constant
from eigenscope.series.fitting.function import Function
from eigenscope.series.fitting.oscillator import Oscillator
from eigenscope.series.fitting.smooth_step import SmoothStep

FUNCTIONS: dict[str, Function] = {
    function.key: function
    for function in (
        Exponentials("exp", "Exponential from 1", "y = exp(-x/a0)", None, 1, "one at zero"),
        Exponentials("aexp", "Exponential", "y = a1 exp(-x/a0)", None, 1, "scaled"),
        Exponentials(
            "exp_exp",
            "2 exponentials from 1",
            "y = a1 exp(-x/a0) + (1-a1) exp(-x/a2)",
            "exp",
            2,
            "one at zero",
        ),
        with_constant(1, "Exponential + constant", "aexp"),
        with_constant(2, "2 exponentials + constant", "exp3"),
        with_constant(3, "3 exponentials + constant", "exp5"),
        with_constant(4, "4 exponentials + constant", "exp7"),
        Oscillator(
            "vac",
            "Damped oscillation",
            "y = exp(-v) (cosh(wv) + sinh(wv)/w), v = x/(2 a0), w = sqrt(1-a1)",
            "exp",
        ),
        SmoothStep("erffit", "Smooth step", "y = (a0+a1)/2 - (a0-a1)/2 erf((x-a2)/a3^2)", None),
    )
}
