"""The arithmetic of the least-squares search, as kernels over all its starts.

The matrices are a few numbers wide, so a call to LAPACK costs far more than its work: through numpy, a step
took five times as long. Arrays are indexed [start, column, row]. The kernels are plain loops that do not
call one another, which halves the time that the first launch spends compiling them.
"""

import math

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.parallel import kernel, summing_kernel

LONGEST_STEP = 2.0  # shapes are mostly log times, so a step changes a time by at most a factor of e²
_DAMPINGS = np.geomspace(1e-22, 1e8, 100)  # relative to the largest σ²; each is about twice the last


@summing_kernel
def orthogonalise(matrices: Floats, count: int, negligible: float, r_factors: Floats) -> None:
    """Modified Gram-Schmidt of the later columns against the first `count`; `r_factors` gets R.

    A column is skipped if its part orthogonal to the earlier ones is at most `negligible` of its length.
    """
    starts, columns, rows = matrices.shape
    for start in range(starts):
        for column in range(count):
            pivot, old = matrices[start, column], 0.0
            for earlier in range(column):
                old += r_factors[start, column, earlier] * r_factors[start, column, earlier]
            square = 0.0
            for later in range(column, columns):
                other, product = matrices[start, later], 0.0
                for row in range(rows):
                    product += pivot[row] * other[row]
                if later == column:
                    if product <= negligible * negligible * old:
                        break
                    square = product
                else:
                    projection = product / square
                    for row in range(rows):
                        other[row] -= projection * pivot[row]
                r_factors[start, later, column] = product / math.sqrt(square)


@kernel
def solve_amplitudes(
    matrices: Floats,
    r_factors: Floats,
    free: int,
    are_fractions: bool,
    term_index: Integers,
    amplitudes: Floats,
) -> None:
    """After `orthogonalise` of the `free` terms: solve for the amplitudes, and scale the slopes by them.

    The last columns of `matrices` are then the Jacobian, in Kaufman's form, and the residual.
    """
    starts, columns, rows = matrices.shape
    terms, last = amplitudes.shape[1], columns - 1
    for start in range(starts):
        remainder = 1.0
        for term in range(free - 1, -1, -1):
            length, amplitude = r_factors[start, term, term], r_factors[start, last, term]
            for later in range(term + 1, free):
                amplitude -= r_factors[start, later, term] * amplitudes[start, later]
            amplitude = amplitude / length if length > 0 else 0.0
            if are_fractions and length > 0 and not 0 < amplitude < 1:  # clamp, and undo its projection
                amplitude = 1.0 if amplitude > 0 else 0.0
                for column in range(terms, columns):
                    projection = r_factors[start, column, term] / length - amplitude * (column == last)
                    for row in range(rows):
                        matrices[start, column, row] += projection * matrices[start, term, row]
            amplitudes[start, term] = amplitude
            remainder -= amplitude
        if free < terms:
            amplitudes[start, free] = remainder
        for column in range(terms, last):
            for row in range(rows):
                matrices[start, column, row] *= amplitudes[start, term_index[column - terms]]


@kernel
def propose_steps(
    linearised: Floats,
    shapes: Floats,
    bounds: Floats,
    radii: Floats,
    work: Floats,
    trials: Floats,
    predictions: Floats,
) -> None:
    """The least damped Gauss-Newton step from each shape, within its radius and the (lower, upper) `bounds`.

    `linearised` ends with the Jacobian and the residual. `work` has p rows, with p + 2 more numbers than a
    column. `predictions` gets the step's length, its predicted reduction of the cost, and the predicted
    reduction for a step of `LONGEST_STEP`.
    """
    starts, columns, rows = linearised.shape
    size, width = work.shape
    square, along = width - 2, width - 1
    for start in range(starts):
        residual, prediction = linearised[start, columns - 1], predictions[start]
        for index in range(size):
            slope, descent = linearised[start, columns - 1 - size + index], 0.0
            for row in range(rows):
                descent += slope[row] * residual[row]
            may_move = shapes[start, index] != bounds[int(descent > 0), index]
            for row in range(width):
                work[index, row] = may_move * (slope[row] if row < rows else 1.0 * (row == rows + index))

        # Jacobi's rotations turn the Jacobian and the identity beside it into U Σ and V of its SVD.
        for _ in range(30):
            is_orthogonal = True
            for first in range(size):
                for second in range(first):
                    shared = first_square = second_square = 0.0
                    for row in range(rows):
                        one, other = work[first, row], work[second, row]
                        shared += one * other
                        first_square += one * one
                        second_square += other * other
                    if abs(shared) > 1e-15 * math.sqrt(first_square) * math.sqrt(second_square) > 0:
                        is_orthogonal = False
                        angle = math.atan(2 * shared / (second_square - first_square)) / 2
                        cosine, sine = math.cos(angle), math.sin(angle)
                        for row in range(square):
                            one, other = work[first, row], work[second, row]
                            work[first, row] = cosine * one - sine * other
                            work[second, row] = sine * one + cosine * other
            if is_orthogonal:
                break

        largest = 0.0
        for column in range(size):
            total = product = 0.0
            for row in range(rows):
                total += work[column, row] * work[column, row]
                product += work[column, row] * residual[row]
            work[column, square], work[column, along] = total, product
            largest = total if total > largest else largest

        length, radius, damping = math.inf, radii[start], 0.0
        for attempt in range(_DAMPINGS.size):
            damping, total, reduction = _DAMPINGS[attempt] * largest + 1e-300, 0.0, 0.0
            for column in range(size):
                part = work[column, along] / (work[column, square] + damping)
                total += part * part
                reduction += part * work[column, along] + part * part * damping
            prediction[1] = reduction
            if length > LONGEST_STEP:
                prediction[2] = reduction
            length = math.sqrt(total)
            if length <= radius:
                break
        shortening = radius / length if length > radius else 1.0
        prediction[0] = length * shortening
        for index in range(size):
            trial, low, high = shapes[start, index], bounds[0, index], bounds[1, index]
            for column in range(size):
                part = work[column, along] / (work[column, square] + damping)
                trial += shortening * part * work[column, rows + index]
            trials[start, index] = low if trial < low else high if trial > high else trial
