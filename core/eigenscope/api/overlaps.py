"""Two sets of eigenvectors, compared."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import ArrayLike

from eigenscope import results
from eigenscope.api.arguments import public, warn
from eigenscope.api.frames import FramesLike, as_positions
from eigenscope.api.vectors import (
    VectorsLike,
    as_vectors,
    atoms_of,
    chosen_numbers,
    from_arrays,
    has_vectors,
    is_selection,
    masses_for,
    orthonormality_findings,
)
from eigenscope.base.arrays import Floats
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.framework.report import Report
from eigenscope.modes.analyses.compare import pair_overlap
from eigenscope.modes.analyses.inner_products import USUAL_PRODUCTS
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.comparing.pairs import fit_findings, load_pair
from eigenscope.modes.loading.comparing.run_overlaps import usual_count
from eigenscope.modes.loading.diffusion import is_about_diffusion
from eigenscope.modes.numerics import overlap
from eigenscope.modes.options.analyses import PairOptions
from eigenscope.modes.options.inputs import VectorOptions
from eigenscope.results.tab import Tab


@dataclass(frozen=True, eq=False)
class _Two:
    tab: Tab
    sets: tuple[Eigenvectors, Eigenvectors]  # the second is turned, if that was asked for
    masses: Floats | None
    is_bare: bool  # one is an array, so nothing is known of eigenvalues and fits
    findings: tuple[Finding, ...]

    def rows(self, which: int, numbers: Sequence[int] | None = None) -> Floats:
        vectors = self.sets[which]
        return (vectors if numbers is None else vectors.select(numbers)).orthonormal(self.masses)


@public(overlap.rmsip)
def rmsip(
    first: VectorsLike,
    second: VectorsLike,
    *,
    numbers: Sequence[int] | None = None,
    align: bool = False,
    masses: ArrayLike | None = None,
    progress: Progress = NO_PROGRESS,
) -> float:
    """How alike the main motions of two PCAs, `Eigenvectors` or arrays (vectors, atoms, 3) are.

    Arrays and selections count whole. Of other sets the first 10 vectors count, or fewer for under 20 atoms,
    unless `numbers` names others. Python warns if the two were not fitted on one structure; `align` then
    turns the second to lie on the first. Normal modes may need `masses`.
    """
    two = _two(first, second, align, masses)
    given = [_explicit(each, numbers) for each in (first, second)]
    known = [len(each) for each in given if each]
    vibrating = [chosen_numbers(each, None) for each in two.sets]
    count = known[0] if known else min(usual_count(two.sets[0].atom_count), *map(len, vibrating))
    rows = (two.rows(which, given[which] or vibrating[which][:count]) for which in (0, 1))
    value = overlap.rmsip(*rows, progress=progress)
    warn(two.findings)
    return value


@public(overlap.inner_products)
def inner_products(
    first: VectorsLike,
    second: VectorsLike,
    *,
    numbers: Sequence[int] | None = None,
    align: bool = False,
    masses: ArrayLike | None = None,
    progress: Progress = NO_PROGRESS,
) -> Floats:
    """Which vector matches which. The arguments are those of `rmsip`, with the first 20 vectors for 10."""
    two = _two(first, second, align, masses)
    rows = (
        two.rows(which, _explicit(given, numbers) or chosen_numbers(two.sets[which], None)[:USUAL_PRODUCTS])
        for which, given in enumerate((first, second))
    )
    products = overlap.inner_products(*rows, progress=progress)
    warn(() if two.is_bare else two.findings)  # products are defined for any vectors
    return products


@public(overlap.subspace_overlap)
def subspace_overlap(
    first: VectorsLike,
    second: VectorsLike,
    *,
    numbers: Sequence[int] | None = None,
    align: bool = False,
    masses: ArrayLike | None = None,
    dimensions: int | None = None,
    progress: Progress = NO_PROGRESS,
) -> results.SubspaceOverlap:
    """How many vectors of `second` hold the main motions of `first`, which are chosen as by `rmsip`."""
    two = _two(first, second, align, masses)
    usual = chosen_numbers(two.sets[0], None)[: usual_count(two.sets[0].atom_count)]
    chosen = _explicit(first, numbers) or usual
    tab = two.tab.changed({VectorOptions.selection: chosen}).watched(progress)
    if dimensions is None and not two.is_bare:
        return results.SubspaceOverlap._of(pair_overlap(tab.context).subspace, tab)
    found = overlap.subspace_overlap(
        two.rows(0, chosen), two.rows(1), dimensions=dimensions, progress=progress
    )
    return results.SubspaceOverlap._of(found, tab, Report(findings=two.findings) if two.is_bare else None)


@public(overlap.covariance_overlap)
def covariance_overlap(
    first: VectorsLike,
    first_variances: VectorsLike | None = None,
    second: VectorsLike | None = None,
    second_variances: ArrayLike | None = None,
    *,
    align: bool = False,
    masses: ArrayLike | None = None,
    progress: Progress = NO_PROGRESS,
) -> results.CovarianceOverlap:
    """How alike two runs are in all their motions: `covariance_overlap(pca, other)`, or of four arrays.

    `align` and `masses` are those of `rmsip`.
    """
    others: list[Any] = [each for each in (first_variances, second, second_variances) if each is not None]
    if has_vectors(first) and len(others) == 1:
        tab = _two(first, as_vectors(others[0], "second"), align, masses).tab.watched(progress)
        return results.CovarianceOverlap._of(pair_overlap(tab.context).covariance, tab)
    if len(others) < 3 or any(map(has_vectors, (first, *others))):
        raise InputError("Give two PCAs or Eigenvectors, or two arrays of vectors, each with its variances.")
    two = _two(first, second, align, masses)
    found = overlap.covariance_overlap(two.rows(0), others[0], two.rows(1), others[2], progress=progress)
    return results.CovarianceOverlap._of(found, two.tab, Report(findings=two.findings))


@public(overlap.average_rmsd)
def average_rmsd(
    first: VectorsLike | FramesLike, second: VectorsLike | FramesLike, masses: ArrayLike | None = None
) -> float:
    """In nm, between the averages of two PCAs or `Eigenvectors`, or between two structures."""
    one, other = (
        as_vectors(each).average if has_vectors(each) else as_positions(each, "coordinates")
        for each in (first, second)
    )
    distance = overlap.average_rmsd(one, other, masses)
    if has_vectors(first) and has_vectors(second):
        warn(fit_findings(as_vectors(first), as_vectors(second)))
    return distance


def _explicit(given: VectorsLike, numbers: Sequence[int] | None) -> list[int] | None:
    """The numbers of the vectors that the caller has chosen, in whichever way."""
    vectors = as_vectors(given) if has_vectors(given) else from_arrays(given)
    is_chosen = numbers is not None or is_selection(vectors) or not has_vectors(given)
    return chosen_numbers(vectors, numbers) if is_chosen else None


def _two(first: object, second: object, align: bool, masses: ArrayLike | None) -> _Two:
    one, other = (as_vectors(each) if has_vectors(each) else from_arrays(each) for each in (first, second))
    if one.atom_count != other.atom_count:
        raise InputError(
            f"The two sets must be of the same atoms, but have {one.atom_count} and {other.atom_count}. "
            "joint_pca compares systems on the atoms that they share."
        )
    # The Overlap tab gives its own verdict on the sampling.
    one, other = (
        replace(each, findings=tuple(filter(lambda found: not is_about_diffusion(found), each.findings)))
        for each in (one, other)
    )
    atoms = atoms_of(one, masses, atoms_of(first) or atoms_of(second))
    normal = [each for each in (one, other) if each.kind == "normal"]
    implied = next((found for each in normal if (found := each.implied_masses()) is not None), None)
    if masses is None and implied is not None:
        atoms = atoms_of(one, implied, atoms)
    weights = masses_for(normal[0], atoms) if normal else None
    tab = Tab.on_vectors("compare", one, atoms, second=other).changed({PairOptions.align: align})
    if has_vectors(first) and has_vectors(second):
        pair = load_pair(tab.context)
        return _Two(tab, (pair.first, pair.second), weights, False, (*one.findings, *pair.findings))
    if align:
        raise InputError("Arrays of vectors have no average structure by which to align them.")
    findings = (
        found for each in (one, other) for found in orthonormality_findings(each.orthonormal(weights))
    )
    return _Two(tab, (one, other), weights, True, tuple(dict.fromkeys(findings)))
