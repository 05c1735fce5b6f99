"""What the public functions make of the arrays that people hand them."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import eigenscope
from eigenscope import InputError

pytestmark = pytest.mark.filterwarnings("error")
Y = np.array([1.0, 3, 2, 5, 4, 7, 6, 9])
CALLS = {
    "statistics": lambda y: eigenscope.statistics(y).mean,
    "estimate_mean": lambda y: eigenscope.estimate_mean(y).error,
    "autocorrelation": lambda y: eigenscope.autocorrelation(y, length=np.int64(3)).values,
    "average": lambda y: eigenscope.average([y, Y]).mean,
    "integral": lambda y: eigenscope.integral(range(8), y).value,
    "multilinear_regression": lambda y: eigenscope.multilinear_regression(Y**2, [y]).coefficients,
}
BAD = {
    "masked": np.ma.masked_greater(Y, 6),
    "complex": Y + 1j,
    "nan": [*Y[1:], np.nan],
    "column": Y[:, None],
    "ragged": [[1, 2], [3]],
    "text": "energy.xvg",
    "nothing": None,
    "empty": [],
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_lists_and_whole_numbers_count_as_their_values(call):
    for same in (Y.tolist(), Y.astype(np.int8), Y.astype(np.float32), np.ma.masked_greater(Y, 100)):
        assert_allclose(call(same), call(Y), rtol=1e-14)


@pytest.mark.parametrize("bad", BAD.values(), ids=BAD)
@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_what_is_no_row_of_numbers_is_refused(call, bad):
    with pytest.raises(InputError):
        call(bad)


@pytest.mark.parametrize("bad", [3.0, np.array(3.0), None, [[1, 2, 3], [4]]])
def test_what_is_no_table_is_refused(bad):
    for call in (eigenscope.average, eigenscope.vector_autocorrelation):
        with pytest.raises(InputError):
            call(bad)


def test_a_fit_window_cannot_end_at_nan():
    with pytest.raises(InputError, match="nan"):
        eigenscope.fit(range(8), Y, end=np.nan)
