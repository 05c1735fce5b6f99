"""What one set of eigenvectors says about its atoms."""

from __future__ import annotations

from collections.abc import Sequence

from numpy.typing import ArrayLike

from eigenscope import results
from eigenscope.api.arguments import public, warn
from eigenscope.api.vectors import (
    VectorsLike,
    as_vectors,
    atoms_of,
    chosen_numbers,
    from_arrays,
    has_vectors,
    masses_for,
)
from eigenscope.base.arrays import Floats, checked_array
from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.base.progress import NO_PROGRESS, Progress
from eigenscope.base.thermal import ROOM_TEMPERATURE
from eigenscope.framework.report import Report
from eigenscope.modes import eigenvectors
from eigenscope.modes.analyses.cross_correlation import LARGEST_MAP
from eigenscope.modes.analyses.entropy import entropy_figure, load_entropy
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading.temperature import amplitude_temperature
from eigenscope.modes.numerics import atom_motion, entropy
from eigenscope.modes.options.analyses import EntropyOptions, ThermalOptions
from eigenscope.modes.options.inputs import RIGID_MODES, Kind, VectorOptions
from eigenscope.results.tab import Tab

_KIND_UNKNOWN = Finding(
    "Bare eigenvalues are taken to be mass-weighted and complete. Those of a plain principal_components are "
    "not, and give a wrong entropy. Give the result itself, made with mass_weighted=True, or say which they "
    'are (kind="weighted").'
)


@public(atom_motion.vector_components)
def vector_components(vectors: VectorsLike, *, numbers: Sequence[int] | None = None) -> results.Components:
    """Each atom's part in the vectors of a PCA, of `Eigenvectors` or of an array; all, or these `numbers`."""
    tab, chosen = _tab("components", vectors, None, numbers)
    return results.Components._of(atom_motion.vector_components(chosen.vectors), tab)


@public(atom_motion.mode_rmsf)
def mode_rmsf(
    displacements: VectorsLike,
    variances: ArrayLike | None = None,
    *,
    numbers: Sequence[int] | None = None,
    masses: ArrayLike | None = None,
    temperature: float | None = None,
) -> results.Fluctuations:
    """How far each atom moves, in nm: `mode_rmsf(pca, numbers=[1, 2])`; without `numbers`, along all vectors.

    A PCA or `Eigenvectors` needs no `variances`. Mass-weighted `Eigenvectors` need `masses`, and normal modes
    a `temperature` in K.
    """
    _require_variances(displacements, variances)
    tab, chosen = _tab("rmsf", displacements, variances, numbers, masses)
    tab = tab.changed({ThermalOptions.temperature: temperature})
    weights = masses_for(chosen, atoms_of(displacements, masses)) if chosen.kind == "weighted" else None
    kelvin = amplitude_temperature(tab.context, chosen).kelvin
    found = atom_motion.mode_rmsf(chosen.displacements(weights), chosen.variances(kelvin))
    return results.Fluctuations._of(found, tab)


@public(atom_motion.cross_correlation)
def cross_correlation(
    displacements: VectorsLike,
    variances: ArrayLike | None = None,
    *,
    numbers: Sequence[int] | None = None,
    progress: Progress = NO_PROGRESS,
) -> results.CrossCorrelation:
    """Which atoms move together: `cross_correlation(pca)`; along all vectors, or these `numbers`."""
    _require_variances(displacements, variances)
    tab, chosen = _tab("cross_correlation", displacements, variances, numbers)
    found = atom_motion.cross_correlation(chosen.vectors, chosen.variances(), progress=progress)
    too_large = Report(findings=(*chosen.findings, *found.findings))
    report = too_large if chosen.atom_count > LARGEST_MAP else tab.watched(progress).report()
    return results.CrossCorrelation._of(found, tab, report)


@public(entropy.mode_entropy)
def mode_entropy(
    eigenvalues: VectorsLike,
    *,
    kind: Kind | None = None,
    numbers: ArrayLike | None = None,
    coordinates: int | None = None,
    temperature: float | None = None,
    skip: int = RIGID_MODES,
) -> results.Entropy:
    """The entropy in J/(mol K) of a mass-weighted PCA, or of normal modes.

        mode_entropy(principal_components(frames, mass_weighted=True))

    A PCA or `Eigenvectors` knows its `kind`, `numbers` and `coordinates`. The `temperature` is that of the
    tpr, else 298.15 K. Unweighted eigenvalues give no true entropy, so Python warns of those, and of bare
    ones without a `kind`.
    """
    if has_vectors(eigenvalues):
        vectors = as_vectors(eigenvalues)
        if kind not in (None, vectors.kind) or numbers is not None or coordinates is not None:
            raise InputError("kind, numbers and coordinates are only for bare eigenvalues.")
        changes = {EntropyOptions.skip: skip, ThermalOptions.temperature: temperature}
        # Only its own tab knows the systems and the temperatures of a joint PCA.
        own = eigenvalues._tab if isinstance(eigenvalues, results.JointPCA) else None
        tab = (own or Tab.on_vectors("", vectors, atoms_of(eigenvalues))).changed(changes, "entropy")
        warn([entropy.UNWEIGHTED] * (vectors.kind == "covariance"))
        return results.Entropy._of(load_entropy(tab.context), tab)
    found = entropy.mode_entropy(
        checked_array(eigenvalues, "eigenvalues", "modes"),
        kind=kind or "weighted",
        numbers=numbers,
        coordinates=coordinates,
        temperature=ROOM_TEMPERATURE if temperature is None else temperature,
        skip=skip,
    )
    doubts = [_KIND_UNKNOWN] * (kind is None)
    warn([entropy.UNWEIGHTED] if kind == "covariance" else doubts)
    report = Report(findings=(*doubts, *found.findings))
    return results.Entropy._of(found, None, report, entropy_figure(found, kind or "weighted"))


@public(eigenvectors.wavenumbers)
def wavenumbers(eigenvalues: VectorsLike) -> Floats:
    """For normal modes from `read_eigenvectors`, or their eigenvalues."""
    if not has_vectors(eigenvalues):
        return eigenvectors.wavenumbers(checked_array(eigenvalues, "eigenvalues", "modes"))
    vectors = as_vectors(eigenvalues)
    if vectors.kind != "normal":
        raise InputError("These are principal components, whose eigenvalues are variances, not frequencies.")
    return eigenvectors.wavenumbers(vectors.eigenvalues)


def _require_variances(given: object, variances: ArrayLike | None) -> None:
    if has_vectors(given) == (variances is not None):
        raise InputError("Give an array with its variances, or a PCA or Eigenvectors without.")


def _tab(
    key: str,
    given: VectorsLike,
    variances: ArrayLike | None,
    numbers: Sequence[int] | None,
    masses: ArrayLike | None = None,
) -> tuple[Tab, Eigenvectors]:
    vectors = as_vectors(given) if has_vectors(given) else from_arrays(given, variances)
    chosen = chosen_numbers(vectors, numbers)
    tab = Tab.on_vectors(key, vectors, atoms_of(given, masses))
    return tab.changed({VectorOptions.selection: chosen}), vectors.select(chosen)
