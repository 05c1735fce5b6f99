"""What the docks say about a document of eigenvectors. No coordinates of the trajectory are read for it."""

from collections.abc import Iterator
from contextlib import contextmanager

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding
from eigenscope.framework.analysis import Context, Outline
from eigenscope.modes.loading.atoms import analysed_group, answer_for, load_structure, usable_groups
from eigenscope.modes.loading.choices import choose_frames
from eigenscope.modes.loading.preparation import plan_preparation
from eigenscope.modes.loading.stages import has_vector_file, load_trajectory
from eigenscope.modes.loading.vector_files import stored_vectors, with_eigenvalue_file
from eigenscope.modes.options.inputs import (
    KIND_NAMES,
    AtomOptions,
    CovarianceOptions,
    FileOptions,
    FrameOptions,
    KindOptions,
)

_MOST_SUGGESTIONS = 500  # an index file may have a group for every residue


def outline_modes(context: Context) -> Outline:
    """Only an unreadable vector file is an error: what is wrong with the other inputs is a finding."""
    value = context.settings.value
    facts: list[str] = []
    findings: list[Finding] = []
    automatic: dict[str, str] = {}
    suggestions: dict[str, tuple[str, ...]] = {}

    @contextmanager
    def errors_as_findings() -> Iterator[None]:
        try:
            yield
        except InputError as error:
            findings.append(Finding(str(error), option=error.option))

    if has_vector_file(context) or value(FileOptions.trajectory) is None:
        vectors = stored_vectors(context)
        kind, atom_count, unit = vectors.kind, vectors.atom_count, vectors.unit
        detected = stored_vectors(context.changed({KindOptions.kind: None})).kind
        automatic[KindOptions.kind] = KIND_NAMES[detected]
        facts.append(f"{_counted(len(vectors.numbers), 'vector')} of {_counted(atom_count, 'atom')}")
        with errors_as_findings():
            findings += with_eigenvalue_file(vectors, context).findings
    else:
        kind = "weighted" if value(CovarianceOptions.mass_weighted) else "covariance"
        unit = ""
        if value(FileOptions.eigenvalues) is not None:
            text = "The eigenvalues are computed with the vectors, so their file (-eig) is not used."
            findings.append(Finding(text, "note", FileOptions.eigenvalues))

    if value(FileOptions.structure) is not None:
        with errors_as_findings():
            structure = load_structure(context)
            automatic[AtomOptions.masses] = "Elements" if structure.masses is None else "tpr"
            groups = usable_groups(context)[:_MOST_SUGGESTIONS]
            names = tuple(answer_for(context, group) for group in groups)
            suggestions = {AtomOptions.group: names, AtomOptions.fit_group: names}
            analysed = analysed_group(context)
            findings += analysed.findings
            if value(AtomOptions.group) is None:
                automatic[AtomOptions.group] = analysed.group.name
            if not has_vector_file(context):
                facts.append(_counted(len(analysed.group.atoms), "atom"))
            if value(FileOptions.trajectory) is not None:
                fit_name, about_fit = _planned_fit(context)
                findings += about_fit
                if value(AtomOptions.fit_group) is None:
                    automatic[AtomOptions.fit_group] = fit_name

    if value(FileOptions.trajectory) is not None:
        with errors_as_findings():
            trajectory = load_trajectory(context)
            findings += trajectory.findings
            if has_vector_file(context) and trajectory.atom_count < atom_count:
                raise InputError(
                    f"{trajectory.path.name} has {trajectory.atom_count} atoms, too few for vectors of "
                    f"{atom_count}. Check that the files belong together.",
                    option=FileOptions.trajectory,
                )
            count = len(trajectory.times)
            automatic[FrameOptions.begin] = f"{trajectory.times.min():.10g}"
            automatic[FrameOptions.end] = f"{trajectory.times.max():.10g}"
            frames = context.settings[FrameOptions]
            chosen = len(choose_frames(trajectory.times, frames, trajectory.path.name))
            facts.append((f"{chosen} of " if chosen < count else "") + _counted(count, "frame"))

    return Outline(
        summary=f"{KIND_NAMES[kind]}: {', '.join(facts)}" if facts else KIND_NAMES[kind],
        x_unit="ps",
        y_unit=unit,
        suggestions=suggestions,
        automatic=automatic,
        findings=tuple(dict.fromkeys(findings)),
    )


def _planned_fit(context: Context) -> tuple[str, tuple[Finding, ...]]:
    """What to call the fit group, and what there is to say about it."""
    preparation = plan_preparation(context)
    if preparation.is_provisional:  # the views that read the frames will search, and say what they find
        return "By trial", ()
    return preparation.target.group.name if preparation.target else "No fit", preparation.findings


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
