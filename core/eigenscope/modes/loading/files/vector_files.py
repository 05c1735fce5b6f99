"""The eigenvector files of a document, and the eigenvalue files that go with them."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats, Integers
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.options import Settings
from eigenscope.formats.binary import first_bytes
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import Eigenvectors, known_total, read_eigenvectors
from eigenscope.modes.loading.files.stages import read_file
from eigenscope.modes.options.inputs import FileOptions, KindOptions, SecondRunOptions
from eigenscope.series.loading.inputs import load_file

TRACE_COMMENT = "# Trace of the covariance matrix:"
_TRACE = re.compile(re.escape(TRACE_COMMENT).encode() + rb" (\d+\.?\d*(?:e[-+]?\d{1,2})?)\s")
_PRINT_PRECISION = 1e-4  # relative; allows for the rounding of eigenvalues that were printed as text


def stored_vectors(context: Context, *, second: bool = False) -> Eigenvectors:
    """What the vector file holds, or that of the `second` run."""
    key = SecondRunOptions.vectors if second else FileOptions.vectors
    found = read_file(context, key, partial(read_eigenvectors, progress=context.progress))
    kind = context.settings.value(KindOptions.kind)
    if kind in (None, found.kind):
        return found
    if second:
        # The override is about -v: it carries over only to a file that was taken for the same kind.
        first = context.changed({KindOptions.kind: None})
        if first.settings.value(FileOptions.vectors) is None or stored_vectors(first).kind != found.kind:
            return found
    return read_file(context, key, partial(read_eigenvectors, kind=kind, progress=context.progress), kind)


def with_eigenvalue_file(vectors: Eigenvectors, context: Context, *, second: bool = False) -> Eigenvectors:
    """`vectors` with the eigenvalues of that run's -eig, if it has one."""
    key = SecondRunOptions.eigenvalues if second else FileOptions.eigenvalues
    path = context.settings.value(key)
    if path is None:
        return vectors
    numbers, values, trace = read_file(context, key, read_eigenvalues)
    if numbers[-1] > 3 * vectors.atom_count:
        raise InputError(
            f"{path.name} has eigenvalue {numbers[-1]}, but the {vectors.atom_count} atoms of the "
            f"vectors have only {3 * vectors.atom_count}. Check that the files belong together.",
            option=key,
        )
    merged = dict(zip(vectors.numbers.tolist(), vectors.eigenvalues.tolist(), strict=True))
    merged |= zip(numbers.tolist(), values.tolist(), strict=True)
    known = np.array(sorted(merged))
    spectrum = np.array([merged[number] for number in known.tolist()])
    findings = vectors.findings
    if not eigenvalues_agree(vectors.numbers, vectors.eigenvalues, numbers, values):
        text = f"The eigenvalues of {path.name} are used, but are not those stored with the vectors."
        findings += (Finding(f"{text} Check that the files belong together.", option=key),)
    total = known_total(vectors.kind, known, spectrum, vectors.atom_count)
    return replace(
        vectors,
        eigenvalues=spectrum[np.searchsorted(known, vectors.numbers)],
        spectrum_numbers=known,
        spectrum=spectrum,
        total_variance=trace if trace and vectors.kind != "normal" else total,
        findings=findings,
    )


def read_eigenvalues(path: Path) -> tuple[Integers, Floats, float | None]:
    """The vector numbers, the eigenvalues, and the trace if `eigenscope covar` noted it in the header.

    The first column gives the numbers if it can; otherwise the rows are counted.
    """
    series = load_file(Context(Settings()), path).sets[0]
    x = series.x
    numbered = 1 <= x[0] <= x[-1] < 2**31 and np.all(x == np.rint(x)) and np.all(np.diff(x) > 0)
    trace = _TRACE.search(first_bytes(path, 4096))
    numbers = x.astype(np.int64) if numbered else np.arange(1, len(x) + 1)
    return numbers, series.y, float(trace[1]) if trace else None


def eigenvalues_agree(
    numbers: Integers, values: Floats, other_numbers: Integers, other_values: Floats
) -> bool:
    """Whether two lists share a vector, and give those that they share the same eigenvalue as printed."""
    _, own, other = np.intersect1d(numbers, other_numbers, return_indices=True)
    noise = 1e-7 * np.abs(values).max()
    return bool(len(own)) and np.allclose(values[own], other_values[other], rtol=_PRINT_PRECISION, atol=noise)
