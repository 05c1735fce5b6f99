"""`eigenscope anaeig` where GROMACS is wrong or not needed. Expected values come from the definitions."""

import io
import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import constants

from eigenscope.cli.main import main
from support.commands import xvg_blocks
from support.eigenvectors import (
    BACKBONE,
    GRO,
    MASSES,
    PEPTIDE,
    RUN,
    TPR,
    VECTORS,
    example_frames,
    numbers_after,
    pdb_models,
    read_frames,
    write_frames,
    write_vectors,
    xpm_matrix,
)

SECOND = PEPTIDE / "eigenvec2.trr"
MODES = PEPTIDE / "normal_modes.trr"
OF_MODES = ("-v", MODES, "-s", PEPTIDE / "normal_modes.tpr")
GAS = constants.R / 1000


@pytest.fixture
def anaeig(cli, tmp_path):
    """In a folder with the example under gmx's default names; both groups are answered with Backbone."""
    shutil.copy(TPR, tmp_path)
    shutil.copy(VECTORS, tmp_path)
    write_frames(tmp_path / "traj.xtc", example_frames())

    def run(*words, stdin="4 4", status=0):
        done = cli("anaeig", *words, stdin=stdin)
        assert done.status == status, done.stderr
        return done

    return run


def vectors_in(path="proj.xvg"):
    return [int(number) for number in re.findall(r'"vec (\d+)"', Path(path).read_text())]


def columns(path="proj.xvg"):
    return np.array([block[:, 1] for block in xvg_blocks(path)])


def plotted_against_each_other():
    return [int(number) for number in re.findall(r"eigenvector (\d+)", Path("2dproj.xvg").read_text())]


def entropies(stdout):
    return [
        numbers_after(label, stdout)[0] for label in ("Schlitter formula is", "Quasiharmonic analysis is")
    ]


def oscillator_entropies(eigenvalues, temperature=298.15):
    alpha = constants.hbar / np.sqrt(constants.k * temperature * eigenvalues * constants.atomic_mass * 1e-18)
    schlitter = np.log1p(np.e**2 / alpha**2).sum() / 2
    return constants.R * np.array([schlitter, (alpha / np.expm1(alpha) - np.log(-np.expm1(-alpha))).sum()])


def test_the_example_has_the_projections_that_gmx_wrote(anaeig):
    anaeig("-f", RUN, "-proj", "-last", 4)
    assert_allclose(xvg_blocks("proj.xvg"), xvg_blocks(PEPTIDE / "proj.xvg"), rtol=0, atol=1e-4)


def test_a_fit_on_other_atoms_is_repeated_with_masses(cli, anaeig):
    cli("covar", stdin="Protein C-alpha")
    done = anaeig("-proj", "-last", 3, stdin="Protein C-alpha")

    assert "should be the same" in done.stdout
    assert_allclose(columns().mean(axis=1), 0, atol=1e-6)
    assert_allclose(columns().var(axis=1), xvg_blocks("eigenval.xvg")[0][:3, 1], rtol=1e-5)


@pytest.mark.parametrize(("skipped", "temperature"), [(6, 298.15), (20, 298.15), (6, 400)])
def test_entropy_leaves_out_the_smallest_modes_and_takes_eigenvalues_as_variances(
    anaeig, skipped, temperature
):
    eigenvalues = read_frames(VECTORS).times[2:].astype(float)
    done = anaeig("-entropy", "-nevskip", skipped, "-temp", temperature)
    assert_allclose(
        entropies(done.stdout), oscillator_entropies(eigenvalues[:-skipped], temperature), rtol=1e-5
    )


def test_entropy_is_computed_from_mass_weighted_eigenvalues(cli, anaeig):
    cli("covar", "-mwa", stdin="4 4")
    done = anaeig("-entropy")
    assert_allclose(
        entropies(done.stdout), oscillator_entropies(xvg_blocks("eigenval.xvg")[0][:-6, 1]), rtol=1e-5
    )
    assert "Warning" not in done.stderr


def test_a_set_amplitude_moves_every_vector_and_needs_no_trajectory(anaeig):
    Path("traj.xtc").unlink()
    anaeig("-extr", "ends.trr", "-first", 1, "-last", 3, "-max", 1, "-nframes", 3)
    _, average, *vectors = read_frames(VECTORS).positions
    for number in (1, 2, 3):
        expected = average + np.array([-1, 0, 1])[:, None, None] * vectors[number - 1]
        assert_allclose(read_frames(f"ends{number}.trr").positions, expected, atol=1e-6)


def test_extremes_are_of_the_first_vector_unless_both_ends_of_the_range_are_given(anaeig):
    assert "along eigenvector 2 to extreme.pdb" in anaeig("-extr", "-first", 2).stderr
    assert [path.name for path in Path().glob("extreme*")] == ["extreme.pdb"]


def test_extremes_without_a_trajectory_or_amplitude_say_how_far_they_go(anaeig):
    Path("traj.xtc").unlink()
    assert "standard deviations" in anaeig("-extr").stderr


def test_a_2d_projection_ends_on_the_last_vector_present(anaeig):
    write_vectors("ten.trr", range(1, 11))
    done = anaeig("-v", "ten.trr", "-2d", "-proj")
    assert plotted_against_each_other() == [1, 10]
    assert_allclose(xvg_blocks("2dproj.xvg")[0].T, columns()[[0, 9]])
    assert "vectors 1 and 10" in done.stderr
    anaeig("-v", "ten.trr", "-2d")
    assert plotted_against_each_other() == [1, 10]


def test_the_axes_can_be_named_by_their_own_flags(anaeig):
    anaeig("-2d", "-3d", "-xvec", 5, "-yvec", 3, "-zvec", 8, "-proj", "-last", 8)
    assert plotted_against_each_other() == [5, 3]
    assert_allclose(pdb_models("3dproj.pdb")[0].T, columns()[[4, 2, 7]], atol=6e-5)


def test_the_average_structures_are_compared_by_their_plain_rmsd(anaeig):
    one, other = (read_frames(path).positions[1] for path in (VECTORS, SECOND))
    expected = np.sqrt(((one - other) ** 2).sum(axis=1).mean())
    for others in ((), ("-rmsf",)):
        assert numbers_after("structures:", anaeig("-v2", SECOND, *others).stdout) == [round(expected, 3)]


def test_the_overlaps_follow_from_the_roots_of_the_matrices(anaeig):
    def root(path):
        stored = read_frames(path)
        vectors = stored.positions[2:].reshape(90, 90)
        return vectors.T * np.sqrt(np.maximum(stored.times[2:], 0)) @ vectors

    one, other = root(VECTORS), root(SECOND)
    norm = np.linalg.norm
    printed = anaeig("-v2", SECOND).stdout
    normalized = 1 - norm(one - other) / np.hypot(norm(one), norm(other))
    shape = 1 - norm(one / norm(one) - other / norm(other)) / 2**0.5  # so that it runs from 0 to 1
    assert numbers_after("normalized:", printed) + numbers_after("shape:", printed) == [
        round(normalized, 3),
        round(shape, 3),
    ]


def test_a_3d_projection_takes_the_first_three_vectors(anaeig):
    anaeig("-3d", "points.gro", "-first", 1, "-last", 5)
    anaeig("-proj", "-last", 3)
    title, _, *atoms, _ = Path("points.gro").read_text().splitlines()
    assert title == "3D proj. of traj. on eigenv. 1, 2 and 3"
    assert_allclose([[float(word) for word in line[20:].split()] for line in atoms], columns().T, atol=5.1e-4)
    assert {line[5:10].strip() for line in atoms} == {"PRJ"}


def test_files_with_different_numbers_of_vectors_are_compared(anaeig):
    ten, five = write_vectors("ten.trr", range(1, 11)), write_vectors("five.trr", range(1, 6), SECOND)
    values = ("-eig", PEPTIDE / "eigenval.xvg", "-eig2", PEPTIDE / "eigenval2.xvg")
    done = anaeig("-v", ten, "-v2", five, "-over", "-inpr", *values)

    products = np.einsum("kia,lia->lk", read_frames(ten).positions[2:], read_frames(five).positions[2:])
    assert_allclose(columns("overlap.xvg")[0], np.cumsum((products**2).sum(axis=1)) / 10, atol=1e-6)
    assert_allclose(xpm_matrix("inprod.xpm")[0], np.abs(products), atol=1 / 75)
    assert "using 5 dimensions" in done.stdout
    spectra = [read_frames(path).times[2:] for path in (VECTORS, SECOND)]
    assert numbers_after("this is", done.stdout) == [
        round(100 * each[:5].sum() / each.sum()) for each in spectra
    ]


def test_vectors_of_different_atoms_are_not_compared(cli, anaeig):
    cli("covar", "-v", "alpha.trr", "-last", 10, stdin="3 3")
    done = anaeig("-v", write_vectors("ten.trr", range(1, 11)), "-v2", "alpha.trr", "-over", status=1)
    assert "are of 10 atoms" in done.stderr
    assert not Path("overlap.xvg").exists()


def test_the_second_run_can_be_a_trajectory(cli, anaeig):
    anaeig("-f2", PEPTIDE / "run2.xtc", "-over", "computed.xvg", "-last", 5)
    anaeig("-v2", SECOND, "-over", "-last", 5)
    assert_allclose(columns("computed.xvg")[0, :20], columns("overlap.xvg")[0, :20], atol=1e-4)


def test_normal_modes_fluctuate_with_their_thermal_amplitude(anaeig):
    anaeig(*OF_MODES, "-rmsf", "-first", 7, "-last", 8, "-temp", 300, stdin="0")
    modes = read_frames(MODES)
    expected = np.sqrt(GAS * 300 / modes.times[7:9, None]) * np.linalg.norm(modes.positions[7:9], axis=2)
    assert_allclose(columns("eigrmsf.xvg"), expected, rtol=1e-5)


def test_a_step_along_a_normal_mode_projects_to_its_length(anaeig):
    modes, steps = read_frames(MODES).positions, np.array([0, 0.1, -0.1])
    turn = np.array([[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    write_frames("steps.trr", (modes[0] + steps[:, None, None] * modes[7]) @ turn - 2)
    anaeig(*OF_MODES, "-f", "steps.trr", "-proj", "-first", 7, "-last", 8, stdin="0 0")
    assert_allclose(columns(), [steps, 0 * steps], atol=2e-5)


def test_the_extremes_of_a_normal_mode_lie_along_the_stored_vector(anaeig):
    anaeig(*OF_MODES, "-extr", "ends.trr", "-max", 1, "-first", 7, stdin="0 0")
    modes = read_frames(MODES).positions
    assert_allclose(read_frames("ends.trr").positions, [modes[0] - modes[7], modes[0] + modes[7]], atol=1e-6)


def test_normal_modes_overlap_fully_with_themselves_even_without_a_structure(anaeig):
    done = anaeig("-v", MODES, "-v2", MODES, "-over", "-first", 7, "-last", 16)
    assert_allclose(columns("overlap.xvg")[0], np.clip(np.arange(1, 454) - 6, 0, 10) / 10, atol=1e-6)
    assert numbers_after("normalized:", done.stdout) == [1]


def test_the_kind_can_be_overridden(anaeig):
    anaeig("-rmsf", "plain.xvg", "-last", 1, stdin="4")
    anaeig("-rmsf", "-last", 1, "-kind", "weighted", stdin="4")
    assert_allclose(columns("eigrmsf.xvg"), columns("plain.xvg") / np.sqrt(MASSES[BACKBONE]), rtol=1e-5)


@pytest.mark.parametrize("values", [(), ("-eig", PEPTIDE / "eigenval.xvg")])
def test_eigenvalues_are_found_by_number_in_a_file_that_starts_late(anaeig, values):
    anaeig(
        "-v", write_vectors("late.trr", range(7, 21)), "-rmsf", "-first", 7, "-last", 20, *values, stdin="4"
    )
    stored = read_frames(VECTORS)
    expected = np.sqrt(stored.times[8:22, None]) * np.linalg.norm(stored.positions[8:22], axis=2)
    assert_allclose(columns("eigrmsf.xvg"), expected, rtol=1e-5)


def test_an_eigenvalue_file_replaces_the_stored_values_and_says_if_they_differ(anaeig):
    Path("eigenval.xvg").write_text("1 4\n2 1\n")
    done = anaeig("-eig", "-rmsf", "-last", 2, stdin="4")
    assert_allclose((columns("eigrmsf.xvg") ** 2).sum(axis=1), [4, 1], rtol=1e-5)
    assert "not those stored" in done.stderr


def test_inner_products_and_extremes_go_by_number_not_by_place(anaeig):
    late = write_vectors("late.trr", range(5, 15))
    anaeig("-v2", late, "-inpr", "-first", 5, "-last", 7)
    matrix, x, y = xpm_matrix("inprod.xpm")
    assert x == y == [5, 6, 7]
    assert_allclose(matrix, np.eye(3))
    anaeig("-v2", late, "-inpr", "-first", -1, stdin="9 6 0")
    assert xpm_matrix("inprod.xpm")[1:] == ([9, 6], [9, 6])
    assert "along eigenvector 5 to" in anaeig("-v", late, "-extr").stderr


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-extr -nframes 1", "-nframes"),
        ("-extr -nframes 0", "-nframes"),
        ("-v ten.trr -2d -first 20 -last 30", "numbered 1 to 10"),
        ("-v ten.trr -proj -first 20 -last 30", "numbered 1 to 10"),
        ("-v ten.trr -extr -first 20", "numbered 1 to 10"),
        ("-2d -first 2 -last 2", "needs 2 vectors"),
        ("-2d -vectors 2,3,2", "both are 2"),
        ("-3d -last 2", "needs 3 vectors"),
        ("-s peptide.gro -f few.trr -proj", "few.trr has 20 atoms and the structure 151"),
        ("-f few.trr -proj", "few.trr has 20 atoms"),
        ("-f whole.trr -proj -b 1000", "times run from 0 to 2 ps"),
        ("-proj -b 5 -e 2", "after the end"),
        ("-proj -skip 0", "-skip"),
        ("-extr -nframes 1000000000", "-nframes"),
        ("-proj -first 3 -last 1", "is after the last"),
        ("-eig2 eigenval2.xvg", "need its eigenvectors (-v2)"),
        ("-filt out.tng", "gmx trjconv"),
        ("-extr out.cpt", "cannot be written"),
        ("-v traj.xtc -comp", "not a trr file"),
        ("-v whole.trr -comp", "does not hold eigenvectors"),
        ("-v absent -comp", "absent"),
        ("-over", "eigenvec2.trr"),
        ("-proj -group C-alpha", "C-alpha has 10 atoms"),
        ("-proj -fitgroup C-alpha", "C-alpha has 10 atoms"),
        ("-filt traj.xtc", "is an input"),
    ],
)
def test_what_cannot_be_done_is_refused_before_anything_is_written(anaeig, words, message):
    write_vectors("ten.trr", range(1, 11))
    write_frames("few.trr", example_frames()[:3, :20])
    write_frames("whole.trr", example_frames()[:3])
    shutil.copy(GRO, ".")
    before = set(Path().iterdir())
    assert message in anaeig(*words.split(), status=1).stderr.splitlines()[-1]
    assert set(Path().iterdir()) == before


@pytest.mark.parametrize("name", ["times.xtc", "times.trr"])
def test_the_interval_counts_from_the_first_frame_in_every_format(anaeig, name):
    times = 0.05 * np.arange(1, 41)
    write_frames(name, example_frames()[:40], times)
    for words, expected in (
        ("-dt 0.2", times[::4]),
        ("-dt 0", times),
        ("-dt 0.2 -b 0.15 -e 1.15", times[2:23:4]),
    ):
        anaeig("-f", name, "-proj", "-last", 1, *words.split())
        assert_allclose(xvg_blocks("proj.xvg")[0][:, 0], expected)


def test_masses_come_from_the_elements_without_a_tpr(cli, anaeig):
    cli("covar", "-mwa", "-last", 2, stdin="1 1")
    done = anaeig("-s", GRO, "-proj", stdin="1 1")
    assert_allclose(
        columns().var(axis=1), xvg_blocks("eigenval.xvg")[0][:, 1], rtol=3e-4
    )  # AMBER's are rounded
    assert not done.input_warnings


def test_a_command_does_not_tell_the_user_to_click(anaeig):
    assert "Click" not in anaeig("-fes").stderr
    assert Path("fes.xvg").exists()


def test_a_percent_sign_in_a_name_is_only_a_character(anaeig):
    anaeig("-extr", "x%s.pdb", "-first", 1, "-last", 2)
    assert sorted(path.name for path in Path().glob("x*")) == ["x%s1.pdb", "x%s2.pdb"]


def test_groups_that_gmx_lacks_come_after_its_own(cli, tmp_path):
    residues = ["DA"] * 4 + ["RA"] * 4 + ["LIG"] * 4
    atoms = [
        f"{place // 4 + 1:5d}{name:<5}{'C':>5}{place + 1:5d}"
        f"{place / 9:8.3f}{place % 2 / 9:8.3f}{place % 3 / 9:8.3f}"
        for place, name in enumerate(residues)
    ]
    Path("mixed.gro").write_text("\n".join(["mixed", "12", *atoms, "5 5 5", ""]))
    write_frames("mixed.trr", np.random.default_rng(1).normal(2, 0.1, (5, 12, 3)))
    done = cli("covar", "-s", "mixed.gro", "-f", "mixed.trr", "-nofit", stdin="RNA")
    assert re.findall(r"\( *(\S+)\) has", done.stderr) == ["System", "DNA", "LIG", "RNA", "Other", "Nucleic"]
    assert "Selected 3: 'RNA'" in done.stdout


def test_times_in_a_large_unit_stay_distinct(anaeig):
    times = 0.05 * np.arange(100)
    anaeig(
        "-f",
        write_frames("fine.trr", example_frames()[:100], times),
        "-proj",
        "-last",
        1,
        "-tu",
        "ns",
        "-e",
        0.004,
    )
    assert_allclose(xvg_blocks("proj.xvg")[0][:, 0], times[:81] / 1000, rtol=1e-9)
    assert '"Time (ns)"' in Path("proj.xvg").read_text()


def test_pdb_files_number_their_models_and_give_extremes_a_chain_each(anaeig):
    anaeig("-extr", "-max", 1, "-nframes", 3, "-filt", "filtered.pdb", "-e", 3)
    extremes = Path("extreme.pdb").read_text()
    assert (
        "".join(line[21] for line in extremes.splitlines() if line.startswith("ATOM"))
        == "A" * 30 + "B" * 30 + "C" * 30
    )
    assert re.findall(r"MODEL +(\d+)", Path("filtered.pdb").read_text()) == ["1", "2", "3", "4"]


def test_a_repeated_vector_is_filtered_once(anaeig):
    anaeig("-filt", "once.trr", "-vectors", "1,2")
    anaeig("-filt", "twice.trr", "-vectors", "1,2,1")
    assert Path("once.trr").read_bytes() == Path("twice.trr").read_bytes()


def test_a_flip_changes_the_sign_of_that_vector_only(anaeig):
    anaeig("-proj", "before.xvg", "-comp", "parts.xvg", "-last", 2)
    anaeig("-proj", "-comp", "-last", 2, "-flip", 2)
    assert_allclose(columns(), columns("before.xvg") * [[1], [-1]])
    assert_allclose(columns("eigcomp.xvg").T, columns("parts.xvg").T * [1, 1, 1, 1, 1, -1, -1, -1])


def test_the_list_goes_to_the_last_vector_unless_chosen_as_in_the_window(anaeig):
    for words, expected in (
        ("-first 87", [87, 88, 89, 90]),
        ("-vectors 9,2-3", [9, 2, 3]),
        ("-vectors auto", [1, 2, 3, 4]),
    ):
        anaeig("-comp", *words.split())
        assert vectors_in("eigcomp.xvg") == expected
    anaeig("-v", MODES, "-comp", "-vectors", "auto")
    assert vectors_in("eigcomp.xvg") == [7, 8, 9, 10]


def test_modes_for_vmd_follow_the_chosen_vectors(anaeig):
    anaeig("-nmd", "-first", 3, "-last", 4)
    assert re.findall(r"^mode (\d+)", Path("modes.nmd").read_text(), re.M) == ["3", "4"]


def test_a_wrong_answer_is_asked_again_and_the_end_of_input_names_the_flag(anaeig):
    done = anaeig("-proj", "-last", 1, stdin="nonsense Main 99 backbone\n4")
    assert done.stderr.count("Error:") == 3
    assert done.stdout.count("Selected 4: 'Backbone'") == 2
    assert "-group NAME" in anaeig("-proj", stdin="4", status=1).stderr.splitlines()[-1]
    assert "No vector was selected" in anaeig("-comp", "-first", -1, stdin="0", status=1).stderr


def test_nothing_is_asked_with_group_flags_or_an_index_of_one_group(anaeig):
    anaeig("-proj", "asked.xvg", "-last", 2)
    Path("index.ndx").write_text("[ mine ]\n" + " ".join(map(str, BACKBONE + 1)))
    for words in (("-n",), ("-fitgroup", "auto", "-group", "name N CA C")):
        assert "Selected" not in anaeig("-proj", "-last", 2, *words, stdin="").stdout
        assert_allclose(columns(), columns("asked.xvg"))


def test_a_wrong_group_of_the_right_size_is_pointed_out(anaeig):
    groups = {"right": BACKBONE, "wrong": np.arange(30)}
    Path("index.ndx").write_text(
        "".join(f"[ {name} ]\n{' '.join(map(str, atoms + 1))}\n" for name, atoms in groups.items())
    )
    assert "Warning" not in anaeig("-n", "-proj", "-last", 1, stdin="right right").stderr
    for answers in ("wrong right", "right wrong"):
        assert "Warning: The group wrong lies" in anaeig("-n", "-proj", "-last", 1, stdin=answers).stderr


def test_each_figure_shows_the_vectors_of_its_own_file(anaeig):
    anaeig("-2d", "-proj", "-first", 3, "-last", 5, "-figure", "svg")
    shown = {
        name: set(re.findall(r"PC (\d+)", Path(name).read_text())) for name in ("2dproj.svg", "proj.svg")
    }
    assert shown == {"2dproj.svg": {"3", "5"}, "proj.svg": {"3", "4", "5"}}


def test_the_window_opens_with_the_answers_and_the_vectors(anaeig, monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO("4 4"))
    shown = []
    main(["anaeig", "-2d", "-first", "2", "-last", "7", "-w"], lambda document: shown.append(document) or 0)
    assert shown[0].view == "plane"
    assert [shown[0].settings.value(key) for key in ("atoms.group", "plane.x", "plane.y")] == [
        "Backbone",
        2,
        7,
    ]


def test_a_file_from_the_field_gives_what_needs_no_trajectory(cli, field):
    done = cli("anaeig", "-v", field / "covar_eigenvec.trr", "-rmsf", "-extr", "-max", 1)
    assert done.status == 0
    assert_allclose((columns("eigrmsf.xvg") ** 2).sum(axis=1)[[0, 29]], [1.028911, 0.0172263], rtol=1e-5)
    assert pdb_models("extreme.pdb").shape == (2, 486, 3)
