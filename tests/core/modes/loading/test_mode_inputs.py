"""From a document's options to vectors and projections, as the window asks for them."""

import shutil
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import Cancelled, InputError, MissingInput
from eigenscope.base.options import Settings
from eigenscope.base.progress import Progress
from eigenscope.cli.molecular import times_from_picoseconds, times_to_picoseconds
from eigenscope.formats.frames import Trajectory
from eigenscope.formats.molecular_files import write_structure
from eigenscope.framework.analysis import Context
from eigenscope.modes.eigenvectors import read_eigenvectors, write_eigenvectors
from eigenscope.modes.loading import inputs, projections, runs
from eigenscope.modes.loading.atoms.groups import load_atoms, optional_structure
from eigenscope.modes.loading.comparing.second_vectors import load_two_sets
from eigenscope.modes.loading.outline import outline_modes
from eigenscope.molecules.structure import unnamed_structure
from eigenscope.workspace.neighbours import files_beside
from support.commands import xvg_blocks
from support.eigenvectors import (
    BACKBONE,
    GRO,
    PEPTIDE,
    RUN,
    TPR,
    VECTORS,
    example_frames,
    fitted,
    read_frames,
    write_frames,
)
from support.systems import grompp, water_box

FILES = {"files.vectors": VECTORS, "files.structure": TPR, "files.trajectory": RUN}
BY_GMX = np.array([block[:, 1] for block in xvg_blocks(PEPTIDE / "proj.xvg")]).T
IN_MEMORY = {"files.vectors": None, "atoms.group": "Backbone"}


def context_of(values=()):
    return Context(Settings(FILES | dict(values)))


def index_file(path, **groups):
    path.write_text(
        "".join(f"[ {name} ]\n{' '.join(map(str, atoms + 1))}\n" for name, atoms in groups.items())
    )
    return path


@pytest.fixture
def frames_read(monkeypatch):
    """Counts the frames that are read from xtc files."""
    counts, read = [], Trajectory.read

    def counting(self, frames, *arguments):
        if self.path.suffix == ".xtc":
            counts.append(len(frames))
        return read(self, frames, *arguments)

    monkeypatch.setattr(Trajectory, "read", counting)
    return counts


@pytest.mark.parametrize("kept_bytes", [runs.KEPT_BYTES, 0])
def test_other_vectors_signs_and_times_do_not_read_a_frame_twice(frames_read, monkeypatch, kept_bytes):
    monkeypatch.setattr(runs, "KEPT_BYTES", kept_bytes)
    context = context_of()
    late = projections.load_projections(context.changed({"frames.begin": 2000}), [1])
    assert sum(frames_read) == 1 + 501  # the first shows that the files belong together
    whole = projections.load_projections(context, [4, 2])
    some = projections.load_projections(
        context.changed({"frames.end": 100, "frames.skip": 2, "signs.flip": (3,)}), [3]
    )

    assert sum(frames_read) == 1 + 1501
    assert_allclose(late.values, BY_GMX[1000:, [0]], atol=1e-4)
    assert_allclose(whole.values, BY_GMX[:, [3, 1]], atol=1e-4)
    assert_allclose(some.values, -BY_GMX[:51:2, [2]], atol=1e-4)
    assert some.time_bounds == (0, 3000)


def test_principal_components_follow_their_options_from_one_reading(frames_read):
    context = context_of({"files.vectors": None})
    plain = inputs.load_vectors(context)
    weighted = inputs.load_vectors(context.changed({"covariance.mass_weighted": True}))
    late = context.changed({"frames.begin": 1500})
    assert_allclose(
        projections.load_projections(late, [30, 1]).values.var(axis=0),
        inputs.load_vectors(late).eigenvalues[[29, 0]],
        atol=1e-12,
    )
    assert_allclose(
        inputs.vectors_of_halves(context)[1].eigenvalues, inputs.load_vectors(late).eigenvalues, atol=1e-12
    )

    assert sum(frames_read) == 1 + 1501
    assert_allclose(weighted.eigenvalues, 12.01 * plain.eigenvalues, atol=1e-7)
    assert inputs.load_vectors(context.changed({"frames.time_unit": "ns", "frames.split": True})) is plain


def test_a_command_reads_the_trajectory_once_for_all_its_projections(cli, frames_read):
    words = (
        "-v",
        VECTORS,
        "-s",
        TPR,
        "-f",
        RUN,
        "-first",
        1,
        "-last",
        4,
        "-e",
        198,
        "-proj",
        "-2d",
        "-3d",
        "-extr",
    )
    assert cli("anaeig", *words, stdin="4 4").status == 0
    assert sum(frames_read) == 1 + 100


def test_a_changed_file_is_read_again(tmp_path):
    context = context_of({"files.trajectory": write_frames(tmp_path / "run.trr", example_frames()[:5])})
    projections.load_projections(context, [1])
    write_frames(tmp_path / "run.trr", example_frames()[3:20])
    assert_allclose(projections.load_projections(context, [1]).values[:, 0], BY_GMX[30:200:10, 0], atol=1e-4)


def test_a_cancelled_projection_leaves_nothing_wrong_behind():
    context = context_of()
    progress = Progress(lambda task, _: progress.cancel() if task == "Computing" else None)
    with pytest.raises(Cancelled):
        projections.load_projections(replace(context.changed({"frames.skip": 3}), progress=progress), [1])
    assert_allclose(projections.load_projections(context, [1]).values[:, 0], BY_GMX[:, 0], atol=1e-4)


def test_vectors_in_memory_are_those_of_gmx_covar():
    context = context_of(IN_MEMORY | {"second.trajectory": PEPTIDE / "run2.xtc"})
    for vectors, name in (
        (inputs.load_vectors(context), "eigenvec.trr"),
        (load_two_sets(context).second, "eigenvec2.trr"),
    ):
        stored = read_frames(PEPTIDE / name)
        assert_allclose(vectors.eigenvalues, stored.times[2:], atol=1e-6)
        assert_allclose(vectors.average, stored.positions[1], atol=1e-5)
    both = projections.load_projections(context, [1], second=True)
    second = both.values[both.spans[1], 0]
    vectors, frames = inputs.load_vectors(context), example_frames(2)[:, BACKBONE]
    expected = np.einsum(
        "tia,ia->t", fitted(frames, vectors.reference, None, frames) - vectors.average, vectors.vectors[0]
    )
    assert_allclose(second[::10], expected, atol=1e-6)


def test_one_frame_is_the_nearest_of_those_chosen_and_is_fitted():
    frame = projections.load_frame(context_of({"frames.interval": 20}), 47)
    atoms = example_frames()[2:3, BACKBONE]
    assert frame.time == 40
    assert_allclose(
        frame.positions, fitted(atoms, read_frames(VECTORS).positions[0], None, atoms)[0], atol=1e-6
    )


def test_projections_become_sets_that_know_of_restarts(tmp_path):
    joined = write_frames(tmp_path / "joined.trr", example_frames()[:10], np.arange(10) % 5 * 2)
    context = context_of({"files.trajectory": joined, "vectors.selection": (3, 1)})
    sets = projections.projection_dataset(context).sets
    assert [(each.name, each.place, each.dt, each.unit) for each in sets] == [
        ("PC 3", 2, 2, "nm"),
        ("PC 1", 0, 2, "nm"),
    ]
    assert sets[0].irregularity == "the time restarts at point 6"
    parts = projections.projection_dataset(context.changed({"frames.split": True})).sets
    assert [(each.name, each.irregularity) for each in parts[:2]] == [
        ("PC 3, part 1", ""),
        ("PC 3, part 2", ""),
    ]
    assert_allclose(parts[1].y, BY_GMX[50:100:10, 2], atol=1e-4)


@pytest.mark.parametrize(
    ("load", "without", "option"),
    [
        (inputs.load_vectors, ("files.vectors", "files.trajectory"), "files.vectors"),
        (inputs.load_vectors, ("files.vectors", "files.structure"), "files.structure"),
        (load_atoms, ("files.structure",), "files.structure"),
        (projections.projection_dataset, ("files.trajectory",), "files.trajectory"),
        (load_two_sets, (), "second.vectors"),
    ],
)
def test_a_missing_file_is_named(load, without, option):
    with pytest.raises(MissingInput) as raised:
        load(context_of(dict.fromkeys(without)))
    assert raised.value.option == option


def test_the_outline_says_what_auto_chose_from_a_single_frame(frames_read):
    outline = outline_modes(context_of({"frames.end": 18}))
    assert outline.summary == "Covariance: 90 vectors of 30 atoms, 10 of 1501 frames"
    assert outline.automatic["atoms.group"] == outline.automatic["atoms.fit_group"] == "Backbone"
    assert outline.suggestions["atoms.group"][3] == "C-alpha"
    assert outline_modes(context_of({"files.vectors": None})).automatic["atoms.group"] == "C-alpha"
    assert not outline.findings and frames_read == [1, 1]  # one for each document


def test_the_outline_survives_a_bad_trajectory_and_group(tmp_path):
    outline = outline_modes(context_of({"files.trajectory": tmp_path / "gone.xtc", "atoms.group": "3"}))
    assert [finding.option for finding in outline.findings] == ["atoms.group", "files.trajectory"]


def test_a_trajectory_too_small_for_the_vectors_is_noticed_without_a_structure(tmp_path):
    small = write_frames(tmp_path / "small.trr", example_frames()[:3, :20])
    (finding,) = outline_modes(context_of({"files.structure": None, "files.trajectory": small})).findings
    assert "20 atoms, too few for vectors of 30" in finding.text


@pytest.mark.parametrize(("masses", "warned"), [("elements", False), ("gmx", True)])
def test_normal_modes_show_whether_the_masses_are_theirs(masses, warned):
    files = {"files.vectors": PEPTIDE / "normal_modes.trr", "files.structure": GRO, "frames.end": 10}
    findings = projections.load_projections(context_of(files | {"atoms.masses": masses}), [7]).findings
    assert ["other masses" in finding.text for finding in findings] == [True] * warned


def test_auto_takes_the_group_that_fits_and_a_wrong_one_offers_it(tmp_path):
    index = index_file(tmp_path / "index.ndx", wrong=np.arange(30), right=BACKBONE)
    context = context_of({"files.index": index})
    assert load_atoms(context).name == "right"
    (finding,) = load_atoms(context.changed({"atoms.group": "wrong"})).findings
    assert finding.action.changes == {"atoms.group": "right"}


@pytest.mark.parametrize("atoms", [np.arange(30), np.arange(0, 150, 5)[::-1][np.r_[1:30:2, 0:30:2]]])
def test_a_wrong_group_is_noticed_even_if_it_is_the_only_one(tmp_path, atoms):
    context = context_of({"files.index": index_file(tmp_path / "index.ndx", wrong=atoms)})
    assert "Check that it is the right group" in load_atoms(context).findings[0].text


def test_no_group_of_the_right_size_leaves_views_without_names(tmp_path):
    context = context_of({"files.index": index_file(tmp_path / "index.ndx", few=np.arange(5))})
    assert optional_structure(context) is None
    with pytest.raises(InputError, match="No group has the 30 atoms"):
        load_atoms(context)


def test_a_fit_group_among_the_analysed_atoms_is_found_from_their_average(tmp_path):
    made = context_of(IN_MEMORY | {"atoms.fit_group": "C-alpha", "frames.skip": 10})
    write_eigenvectors(tmp_path / "vectors.trr", inputs.load_vectors(made))
    context = context_of({"files.vectors": tmp_path / "vectors.trr"})
    outline = outline_modes(context)
    assert (outline.automatic["atoms.fit_group"], outline.findings) == ("C-alpha", ())
    wrong = outline_modes(context.changed({"atoms.fit_group": "Backbone"}))
    assert "not made with a fit on" in wrong.findings[0].text


def test_normal_modes_whose_structure_is_split_are_put_together(tmp_path):
    modes = read_eigenvectors(PEPTIDE / "normal_modes.trr").select([7])
    split = modes.average + np.outer(np.arange(151) > 70, [7, 0, -7])  # the example's box is a 7 nm cube
    write_eigenvectors(tmp_path / "split.trr", replace(modes, average=split))
    context = context_of({"files.vectors": tmp_path / "split.trr"})
    assert_allclose(inputs.load_vectors(context).average, modes.average, atol=1e-5)
    assert not outline_modes(context).findings


def test_times_are_converted_to_picoseconds_and_back():
    typed = Settings({"frames.begin": 0.07, "frames.interval": 1.1, "frames.time_unit": "ns"})
    kept = times_to_picoseconds(typed)
    assert (kept.value("frames.begin"), kept.value("frames.interval")) == (70, 1100)
    assert times_from_picoseconds(kept) == typed


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("eigenvec.trr", {"eigenval.xvg", "topol.tpr", "run1.xtc"}),
        ("eigenvec2.trr", {"eigenval2.xvg", "topol.tpr", "run2.xtc"}),
        ("normal_modes.trr", {"normal_modes_eigenval.xvg", "normal_modes.tpr"}),
        ("run2.xtc", {"topol.tpr"}),
        ("proj.xvg", set()),
        ("absent.trr", set()),
    ],
)
def test_the_files_beside_an_example_are_its_own(name, expected):
    assert {path.name for path in files_beside(PEPTIDE / name).values()} == expected


def test_files_that_only_have_the_right_name_are_not_taken(tmp_path):
    shutil.copy(VECTORS, tmp_path)
    shutil.copy(PEPTIDE / "eigenval2.xvg", tmp_path / "eigenval.xvg")
    shutil.copy(GRO, tmp_path / "start.gro")
    (tmp_path / "topol.tpr").write_bytes(TPR.read_bytes()[:300])
    write_frames(tmp_path / "traj.xtc", example_frames()[:, :100])
    write_frames(tmp_path / "md.xtc", example_frames()[:, ::-1])
    index_file(tmp_path / "index.ndx", backbone=BACKBONE)
    assert files_beside(tmp_path / "eigenvec.trr") == {"files.structure": tmp_path / "start.gro"}
    assert files_beside(tmp_path / "traj.xtc") == {}


def test_a_run_of_the_leading_atoms_takes_its_tpr_before_a_gro_of_its_size(gromacs, tmp_path):
    water_box(tmp_path)
    top = (tmp_path / "topol.top").read_text()
    waters = int(top.split()[-1])
    ions = top.replace("[ system ]", '#include "amber99.ff/ions.itp"\n[ system ]') + "NA 1\n"
    (tmp_path / "topol.top").write_text(ions)
    title, _, *atoms, box = (tmp_path / "water.gro").read_text().splitlines()
    sodium = f"{waters + 1:5}NA      NA{4 * waters + 1:5}   1.800   1.800   1.800"
    (tmp_path / "all.gro").write_text("\n".join([title, str(len(atoms) + 1), *atoms, sodium, box, ""]))
    tpr = grompp(tmp_path, "all.gro")
    run = write_frames(tmp_path / "run.xtc", np.zeros((2, len(atoms), 3)))
    assert files_beside(run) == {"files.structure": tpr}


def test_an_index_file_is_taken_when_no_default_group_will_do(tmp_path):
    shutil.copy(TPR, tmp_path)
    index = index_file(tmp_path / "mine.ndx", start=BACKBONE[:21])
    index_file(tmp_path / "index.ndx", other=BACKBONE)
    made = context_of({"files.vectors": None, "files.index": index, "frames.skip": 10})
    write_eigenvectors(tmp_path / "vectors.trr", inputs.load_vectors(made))
    assert files_beside(tmp_path / "vectors.trr")["files.index"] == index


@pytest.mark.parametrize("analysed", ["A", "B"])
def test_the_chains_of_a_dimer_are_told_apart(tmp_path, analysed):
    random = np.random.default_rng(3)
    chain = example_frames()[0, BACKBONE] - 2
    start = np.concatenate([chain + random.normal(0, 0.03, chain.shape), chain + np.array([2, 0, 0])])
    write_structure(tmp_path / "dimer.gro", unnamed_structure(start), title="dimer")
    files = {
        "files.structure": tmp_path / "dimer.gro",
        "files.index": index_file(tmp_path / "index.ndx", A=np.arange(30), B=np.arange(30, 60)),
        "files.trajectory": write_frames(
            tmp_path / "run.trr", np.r_[chain, start[30:]] + random.normal(0, 0.02, (20, 60, 3))
        ),
    }
    made = context_of(files | {"files.vectors": None, "atoms.fit_group": "A", "atoms.group": analysed})
    write_eigenvectors(tmp_path / "vectors.trr", inputs.load_vectors(made))
    automatic = outline_modes(context_of(files | {"files.vectors": tmp_path / "vectors.trr"})).automatic
    assert (automatic["atoms.fit_group"], automatic["atoms.group"]) == ("A", analysed)
