"""What a document of eigenvectors has to work with. No trajectory is read for it."""

from contextlib import suppress

from eigenscope.base.errors import InputError
from eigenscope.base.traits import Trait
from eigenscope.framework.analysis import Context
from eigenscope.modes.loading.files.run_list import by_system, list_runs
from eigenscope.modes.loading.files.vector_files import stored_vectors
from eigenscope.modes.options.inputs import FileOptions, SecondRunOptions


def mode_traits(context: Context) -> Trait:
    files, second = context.settings[FileOptions], context.settings[SecondRunOptions]
    has_frames, has_second = bool(files.trajectory and files.structure), second.vectors or second.trajectory
    traits = Trait.where(
        VECTOR_FILE=files.vectors,
        COMPUTED=not files.vectors,
        STRUCTURE=files.structure,
        FRAMES=has_frames,
        TIME_AXIS=has_frames,
        SECOND_RUN=has_second,
    )
    with suppress(InputError):
        runs = list_runs(context.settings, second=True)
        traits |= Trait.where(
            ONE_RUN=len(runs) == 1,
            RUNS=runs[1:],
            RIVALS=runs[1:] or has_second,
            REPLICAS=len(by_system(runs)) < len(runs),
        )
        stored = stored_vectors(context) if files.vectors else None
        traits |= Trait.where(
            VECTORS=stored or has_frames,
            NORMAL_MODES=stored and stored.kind == "normal",
            PLANE=has_frames and (not stored or len(stored.numbers) > 1),
            COMPARABLE=has_frames or (stored and second.vectors),
        )
    return traits
