"""The functions of -fitfn."""

from eigenscope.series.numerics.fitting.exponentials import Exponentials, with_constant
from eigenscope.series.numerics.fitting.function import Function
from eigenscope.series.numerics.fitting.oscillator import Oscillator
from eigenscope.series.numerics.fitting.smooth_step import SmoothStep

FUNCTIONS: dict[str, Function] = {
    function.key: function
    for function in (
        Exponentials("exp", "y = exp(-x/a0)", None, 1, "one at zero"),
        Exponentials("aexp", "y = a1 exp(-x/a0)", None, 1, "scaled"),
        Exponentials("exp_exp", "y = a1 exp(-x/a0) + (1-a1) exp(-x/a2)", "exp", 2, "one at zero"),
        with_constant(1, "aexp"),
        with_constant(2, "exp3"),
        with_constant(3, "exp5"),
        with_constant(4, "exp7"),
        Oscillator("vac", "y = exp(-v) (cosh(wv) + sinh(wv)/w), v = x/(2 a0), w = sqrt(1-a1)", "exp"),
        SmoothStep("erffit", "y = (a0+a1)/2 - (a0-a1)/2 erf((x-a2)/a3^2)", None),
    )
}
