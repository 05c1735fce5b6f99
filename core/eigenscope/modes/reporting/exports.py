"""Writing the structures, trajectories, modes and matrices of an eigenvector analysis."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from eigenscope.base.arrays import Floats
from eigenscope.base.files import atomic_output
from eigenscope.base.parallel import spans
from eigenscope.formats.frames import Frames
from eigenscope.formats.molecular_files import PDB_SUFFIXES, write_points, write_structure, write_trajectory
from eigenscope.formats.structures.nmd import write_nmd
from eigenscope.formats.tables.numbers_writer import formatted_rows
from eigenscope.formats.tables.xvg import Rows, write_xvg, xvg_header
from eigenscope.formats.xpm import write_xpm
from eigenscope.framework.analysis import Context
from eigenscope.framework.report import Export
from eigenscope.modes.eigenvectors import write_eigenvectors
from eigenscope.modes.loading.atoms.groups import load_atoms, optional_structure
from eigenscope.modes.loading.files.run_list import Run
from eigenscope.modes.loading.files.stages import has_vector_file
from eigenscope.modes.loading.files.vector_files import TRACE_COMMENT
from eigenscope.modes.loading.inputs import (
    chosen_vectors,
    leading_vectors,
    load_components,
    load_masses,
    load_mean,
    load_vectors,
)
from eigenscope.modes.loading.projections import Projections, load_frame, load_projections
from eigenscope.modes.loading.runs import ATOMS_A_CHUNK, load_runs
from eigenscope.modes.loading.temperature import amplitude_temperature
from eigenscope.modes.numerics.projection import extreme_steps, projector, reconstruct
from eigenscope.molecules.structure import unnamed_structure

WRITTEN_STRUCTURES = (*PDB_SUFFIXES, ".gro", ".g96", ".esp")
WRITTEN_TRAJECTORIES = (".xtc", ".trr", ".gro", ".g96", *PDB_SUFFIXES)
WRITTEN_FRAMES = (".pdb", ".gro", ".g96")

_MOST_CHAINS = 3  # up to this many extremes get a chain each, so that a viewer shows them together
_DIGITS = 8  # a little more than the single precision of the frames


def write_filtered(context: Context, path: Path) -> None:
    """The chosen frames with only their motion along the chosen vectors, run after run. It is streamed."""
    runs, masses = load_runs(context), load_masses(context)
    for run in runs:
        run.require_every_atom()
    vectors = chosen_vectors(context)
    vectors = vectors.select(np.unique(vectors.numbers).tolist())  # a repeat must not count twice
    project = projector(vectors, masses)
    chunks = (
        replace(chunk, positions=reconstruct(project(chunk.positions), vectors, masses))
        for run in runs
        for chunk in run.stream(run.chosen)
    )
    write_trajectory(path, load_atoms(context).structure, chunks, progress=context.progress)


def write_extremes(
    context: Context, number: int, path: Path, *, frames: int = 2, amplitude: float | None = None
) -> None:
    """`frames` structures along vector `number`: between its extreme projections, or ∓`amplitude`."""
    vector, masses = leading_vectors(context, [number]).select([number]), load_masses(context)
    if amplitude is None:
        values = load_projections(context, [number]).values
        steps = extreme_steps(float(values.min()), float(values.max()), frames)
    else:
        steps = extreme_steps(-amplitude, amplitude, frames)
    structure = optional_structure(context) or unnamed_structure(vector.average)

    def chunks() -> Iterator[Frames]:
        for span in spans(frames, max(1, ATOMS_A_CHUNK // vector.atom_count)):
            times = np.arange(span.start, span.stop, dtype=np.float64)
            boxes = np.broadcast_to(structure.box, (len(times), 3, 3))
            yield Frames(times, reconstruct(steps[span], vector, masses), boxes)
            context.progress.report("Writing", span.stop / frames)

    write_trajectory(
        path, structure, chunks(), chain_per_frame=frames <= _MOST_CHAINS, progress=context.progress
    )


def write_projection_3d(projections: Projections, path: Path) -> None:
    """An atom for each frame, at its first three projections. A pdb file takes a fourth as the B-factor."""
    count = 4 if len(projections.numbers) > 3 and path.suffix.lower() in PDB_SUFFIXES else 3
    *leading, last = map(str, projections.numbers[:count])
    starts = [segment.start for segment in projections.segments]
    write_points(
        path,
        projections.values[:, :count],
        title=f"{count}D proj. of traj. on eigenv. {', '.join(leading)} and {last}",
        segment_starts=starts if len(starts) > 1 else (),
    )


def write_frame(context: Context, time: float, path: Path, run: Run | None = None) -> None:
    """The analysed atoms of the frame nearest to `time`, as fitted."""
    frame = load_frame(context, time, run)
    chunk = Frames(np.array([frame.time]), frame.positions[None], frame.box[None])
    write_trajectory(path, load_atoms(context).structure, [chunk], progress=context.progress)


def write_vectors(context: Context, path: Path) -> None:
    write_eigenvectors(path, load_vectors(context), context.progress)


def write_eigenvalues(context: Context, path: Path, *, style: str = "xmgrace") -> None:
    """The trace goes into a comment, so that the share of each vector is known even if the list is cut."""
    vectors = load_vectors(context)
    title = "Eigenvalues" if vectors.kind == "normal" else "Eigenvalues of the covariance matrix"
    header = xvg_header(title, "Eigenvector index", f"({vectors.eigenvalue_unit})", style)
    trace = f"{TRACE_COMMENT} {vectors.total_variance:.12g}" if header and vectors.total_variance else ""
    write_xvg(path, [trace, header, Rows(vectors.spectrum_numbers, vectors.spectrum, digits=(15, _DIGITS))])


def write_average(context: Context, path: Path) -> None:
    mean = load_vectors(context).average if has_vector_file(context) else load_mean(context)
    structure = optional_structure(context) or unnamed_structure(mean)
    write_structure(path, replace(structure, positions=mean, box=np.zeros((3, 3))), title="Average structure")


def write_matrix_text(context: Context, path: Path) -> None:
    """The covariance matrix row by row, three numbers to a line."""
    matrix, _ = _matrix(context)
    with atomic_output(path) as partial, partial.open("wb") as file:
        for text, done in formatted_rows(tuple(matrix.reshape(-1, 3).T), (_DIGITS,) * 3, " "):
            file.write(text)
            context.progress.report("Writing", done)


def write_matrix_picture(context: Context, path: Path, *, by_atom: bool = False) -> None:
    """The covariance matrix as xpm; `by_atom` gives the trace of each pair of atoms' 3×3 block."""
    matrix, unit = _matrix(context)
    axis = "atom" if by_atom else "dim"
    write_xpm(
        path,
        sum((matrix[part::3, part::3] for part in (1, 2)), matrix[::3, ::3]) if by_atom else matrix,
        title="Covariance",
        legend=unit.replace("²", "^2"),
        x_label=axis,
        y_label=axis,
        colours="blue-white-red",
        progress=context.progress,
    )


def _matrix(context: Context) -> tuple[Floats, str]:
    components = load_components(context, with_matrix=True)
    assert components.matrix is not None
    return components.matrix, components.vectors.eigenvalue_unit


def export(
    context: Context,
    label: str,
    usual_name: str,
    suffixes: tuple[str, ...],
    write: Callable[[Context, Path], None],
) -> Export:
    """`write` gets the export's own progress: the job that made the report may since have been cancelled."""
    return Export(
        label, usual_name, suffixes, lambda path, progress: write(replace(context, progress=progress), path)
    )


def nmd_export(context: Context, numbers: Sequence[int]) -> Export:
    def write(context: Context, path: Path) -> None:
        chosen = leading_vectors(context, numbers).select(numbers)
        write_nmd(
            path,
            optional_structure(context),
            chosen.average,
            chosen.displacements(load_masses(context)),
            numbers=numbers,
            amplitudes=np.sqrt(chosen.variances(amplitude_temperature(context, chosen).kelvin)),
            title=path.stem,
            progress=context.progress,
        )

    return export(context, "Save modes for VMD…", "modes.nmd", (".nmd",), write)
