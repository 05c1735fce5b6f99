"""What the docks say about a document of eigenvectors. No coordinates of the trajectory are read for it."""

from collections.abc import Iterator
from contextlib import contextmanager

from eigenscope.base.errors import InputError
from eigenscope.base.findings import Finding, merged_findings
from eigenscope.base.labels import counted
from eigenscope.framework.analysis import Context, Outline
from eigenscope.modes.loading.atoms.groups import analysed_group, answer_for, load_structure, usable_groups
from eigenscope.modes.loading.atoms.preparation import plan_preparation
from eigenscope.modes.loading.atoms.shared import all_pairing_findings
from eigenscope.modes.loading.files.choices import choose_frames
from eigenscope.modes.loading.files.run_list import by_system, list_runs, load_study, run_context
from eigenscope.modes.loading.files.stages import has_vector_file, load_trajectory
from eigenscope.modes.loading.files.vector_files import stored_vectors, with_eigenvalue_file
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
        facts.append(f"{counted(len(vectors.numbers), 'vector')} of {counted(atom_count, 'atom')}")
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
            automatic[AtomOptions.masses] = "Elements" if structure.masses is None else "Topology"
            groups = usable_groups(context)[:_MOST_SUGGESTIONS]
            names = tuple(answer_for(context, group) for group in groups)
            suggestions = {AtomOptions.group: names, AtomOptions.fit_group: names}
            analysed = analysed_group(context)
            findings += (*analysed.findings, *all_pairing_findings(context))
            if value(AtomOptions.group) is None:
                automatic[AtomOptions.group] = analysed.group.name
            if not has_vector_file(context):
                facts.append(counted(len(analysed.group.atoms), "atom"))
            if value(FileOptions.trajectory) is not None:
                fit_name, about_fit = _planned_fit(context)
                findings += about_fit
                if value(AtomOptions.fit_group) is None:
                    automatic[AtomOptions.fit_group] = fit_name

    study, latest = None, 0.0
    if value(FileOptions.trajectory) is not None:
        with errors_as_findings():
            study, runs = load_study(context.settings), list_runs(context.settings)
            trajectories = [load_trajectory(run_context(context, run)) for run in runs]
            findings += merged_findings(
                (run.label, each.findings) for run, each in zip(runs, trajectories, strict=True)
            )
            trajectory = trajectories[0]
            if has_vector_file(context) and trajectory.atom_count < atom_count:
                raise InputError(
                    f"{trajectory.path.name} has {trajectory.atom_count} atoms, too few for vectors of "
                    f"{atom_count}. Check that the files belong together.",
                    option=FileOptions.trajectory,
                )
            automatic[FrameOptions.begin] = f"{min(each.times.min() for each in trajectories):.10g}"
            automatic[FrameOptions.end] = f"{max(each.times.max() for each in trajectories):.10g}"
            latest = max(float(abs(each.times).max()) for each in trajectories)
            frames, count = context.settings[FrameOptions], sum(len(each.times) for each in trajectories)
            chosen = sum(len(choose_frames(each.times, frames, each.path.name)) for each in trajectories)
            facts.append((f"{chosen} of " if chosen < count else "") + counted(count, "frame"))
            if len(runs) > 1:
                facts[-1] += f" in {len(runs)} runs of {counted(len(by_system(runs)), 'system')}"

    return Outline(
        summary=f"{KIND_NAMES[kind]}: {', '.join(facts)}" if facts else KIND_NAMES[kind],
        study=study,
        x_unit="ps",
        y_unit=unit,
        latest=latest,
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
