"""Large matrix products, a few rows at a time, so that they show progress and can be cancelled."""

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.parallel import spans
from eigenscope.base.progress import Progress

_MULTIPLICATIONS_A_STEP = 1 << 30  # between two checks for cancelling
_FEWEST_ROWS = 16  # with fewer, BLAS waits for memory


def row_products(first: Floats, second: Floats, progress: Progress, task: str) -> Floats:
    """The inner product of every item of `first` with every item of `second`."""
    first, second = first.reshape(len(first), -1), second.reshape(len(second), -1)
    products = np.empty((len(first), len(second)))
    for rows in spans(len(first), max(_FEWEST_ROWS, _MULTIPLICATIONS_A_STEP // second.size)):
        np.matmul(first[rows], second.T, out=products[rows])
        progress.report(task, rows.stop / len(first))
    return products
