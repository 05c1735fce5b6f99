"""The results about frames and eigenvectors. Lengths are in nm and times in ps."""

from collections.abc import Sequence

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.modes.eigenvectors import Eigenvectors
from eigenscope.modes.loading import group_frames
from eigenscope.modes.loading.comparing import run_overlaps
from eigenscope.modes.loading.files.run_list import Run
from eigenscope.modes.loading.projections import projection_dataset
from eigenscope.modes.numerics import atom_motion, covariance, entropy, overlap
from eigenscope.modes.options.inputs import VectorOptions
from eigenscope.results.result import Result
from eigenscope.results.tab import Tab
from eigenscope.series.dataset import Dataset


class GroupFrames(Result, group_frames.GroupFrames):
    """The frames of some atoms, whole and together but not fitted, from `read_frames`.

    times, positions: (frames,) and (frames, atoms, 3)
    reference: (atoms, 3), as in the structure file, or else in the first frame
    atoms: their indices in the structure, from 0
    masses: in u, from a tpr, psf or prmtop, else those of the elements
    """

    findings: tuple[Finding, ...] = ()


class _OfFrames(Result):
    vectors: Eigenvectors

    def projections(self, numbers: Sequence[int] = (1, 2)) -> Dataset:
        """A set for each of the vectors `numbers` and each run, named like "PC 1"."""
        chosen = self.vectors.select(numbers).numbers.tolist()
        return projection_dataset(
            self._opened().context.changed({VectorOptions.selection: chosen})
        ).published()

    def _opened(self) -> Tab:
        if self._tab is None:
            raise InputError(f"This {type(self).__name__} no longer has its frames.")
        return self._tab.at_rest()


class PrincipalComponents(_OfFrames, covariance.PrincipalComponents):
    """The main motions of a run, from `principal_components`. It keeps the frames, in single precision.

    vectors: the `Eigenvectors`, with their eigenvalues; pickle these alone to save room
    projections: `projections([1, 2])` is a `Dataset` of the frames along those vectors
    mean, frame_count: of the fitted frames
    matrix: the covariances (3N, 3N), ordered x1 y1 z1 x2 …, if they were asked for
    """

    findings: tuple[Finding, ...] = ()  # hides the property of the numbers


class RunOverlaps(Result, run_overlaps.RunOverlaps):
    """Each run against each, from `JointPCA.overlaps`.

    runs, numbers: the runs, and which of their own vectors are compared
    rmsip, rmsd: (runs, runs); the RMSD is between the average structures
    motions, averages: whether systems differ in each, with `within`, `between` and `p`; or None
    """

    findings: tuple[Finding, ...] = ()


class JointPCA(_OfFrames):
    """The main motions of several runs together, from `joint_pca`. Its methods read the files again.

    vectors: the `Eigenvectors`, with their eigenvalues
    runs: each with `system`, `name`, `parts` and `structure`
    projections: `projections([1, 2])` is a `Dataset` of every run along those vectors
    overlaps: `overlaps()` compares the runs' own components
    """

    runs: tuple[Run, ...]

    def overlaps(self, count: int | None = None) -> RunOverlaps:
        """Each run against each, by the first `count` components of its own; usually 10."""
        tab = self._opened().changed({VectorOptions.last: count}, "compare")
        found = run_overlaps.load_run_overlaps(tab.context)
        if len(self.runs) < 2:
            raise InputError("Overlaps need at least two runs.")
        return RunOverlaps._of(found, tab)


class Components(Result, atom_motion.Components):
    """Each atom's part in some vectors, from `vector_components`.

    parts, total: (vectors, atoms, 3), and their lengths (vectors, atoms)
    collectivity: of each vector: 1/atoms if one atom moves, and 1 if all move equally far
    """


class Fluctuations(Result, atom_motion.Fluctuations):
    """How far each atom moves, from `mode_rmsf`. The figure may be by residue.

    by_mode, total: (vectors, atoms), and (atoms,) for all these vectors together
    """


class CrossCorrelation(Result, atom_motion.CrossCorrelation):
    """Which atoms move together, from `cross_correlation`. The figure may be by residue.

    matrix: (atoms, atoms), from −1 to 1; nan for an atom that does not move
    """


class Entropy(Result, entropy.Entropy):
    """Entropies in J/(mol K), from `mode_entropy`.

    schlitter: the upper bound
    quasi_harmonic: for normal modes, the harmonic vibrational entropy
    numbers, schlitter_terms, quasi_harmonic_terms: the modes that were summed, and what each adds
    """


class SubspaceOverlap(Result, overlap.SubspaceOverlap):
    """How much of one space lies in another, from `subspace_overlap`.

    overlap, random: with the first 1, 2, … vectors of the second set, and with as many random ones
    """


class CovarianceOverlap(Result, overlap.CovarianceOverlap):
    """How alike two covariance matrices are, from `covariance_overlap`.

    normalized: 1 for equal matrices, and 0 for orthogonal ones
    shape, manual_shape: the same at equal traces: as gmx computes it, and as its manual defines it
    dimensions, traces, total_traces: how many vectors were compared, and the traces over those and over all
    """
