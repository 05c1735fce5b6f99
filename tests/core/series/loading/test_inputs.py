from importlib.resources import files
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope import read_data
from eigenscope.base.errors import InputError, MissingInput
from eigenscope.base.options import Settings
from eigenscope.cli.arguments import parse_arguments, to_arguments
from eigenscope.framework.analysis import Context
from eigenscope.modes.options.inputs import PROJECTED_INPUTS
from eigenscope.series.loading import inputs
from eigenscope.series.loading.inputs import SERIES_INPUTS, load_series, outline_series
from eigenscope.workspace.registry import TOOLS
from support.commands import gmx, xvg_blocks
from support.tables import names, notes, read_text, values, warnings

FIVE = "1 1\n2 3\n3 2\n4 5\n5 4\n"
RESTARTED = "0 10\n1 11\n2 12\n3 13\n2 22\n3 23\n4 24\n"
THREE_BLOCKS = "0 1 7\n1 2 8\n&\n0 3 9\n1 4 9\n2 5 9\n&\n0 6 9\n&\n"


def with_times(times, form="{!r}"):
    return "".join(f"{form.format(float(time))} {row}\n" for row, time in enumerate(times))


def context_for(tmp_path, text, **settings):
    (tmp_path / "data.xvg").write_text(text)
    return Context(Settings({"data.files": [tmp_path / "data.xvg"], **settings}))


# The x column


def test_time_comes_before_step_and_progress(tmp_path):
    text = (
        '#"Progress (%)","Step","Time (ps)","Density (g/mL)","Speed (ns/day)","Time Remaining"\n'
        "10.0%,500,1.0,0.98,0,--\n20.0%,1000,2.0,0.99,51.2,1:10\n30.0%,1500,3.0,0.97,50.8,0:55\n"
    )

    data = read_text(tmp_path, text)

    assert (data.x.label, data.sets[0].x.tolist()) == ("Time (ps)", [1, 2, 3])
    assert names(data) == [("Density", "g/mL"), ("Speed", "ns/day")]
    assert any("Progress (%), Step hold" in note for note in notes(data))


@pytest.mark.parametrize("choice", ["Step", "step", 1])
def test_the_x_column_is_chosen_by_name_or_number(tmp_path, choice):
    data = read_text(tmp_path, "Step,Time,a\n500,1,7\n1000,2,8\n", x_column=choice)

    assert (data.x.name, data.sets[0].x.tolist(), values(data)) == ("Step", [500, 1000], [[7, 8]])


@pytest.mark.parametrize(
    ("choice", "message"), [("b", "no column “b”.*t, a"), (9, "1 to 3"), (3, "no numbers")]
)
def test_a_wrong_x_column_is_refused(tmp_path, choice, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, "t,a,c\n0,1,x\n1,2,y\n", x_column=choice)


def test_named_quantities_without_a_time_are_all_sets(tmp_path):
    data = read_text(tmp_path, "Potential,T\n-5,300\n-7,301\n-6,299\n-8,300\n")

    assert values(data) == [[-5, -7, -6, -8], [300, 301, 299, 300]]
    assert "rows are numbered" in notes(data)[0]


def test_without_a_time_rows_count_from_zero(tmp_path):
    assert values(read_text(tmp_path, FIVE, time=False)) == [[1, 2, 3, 4, 5], [1, 3, 2, 5, 4]]
    assert read_text(tmp_path, "5\n3\n4\n").sets[0].x.tolist() == [0, 1, 2]


def test_a_time_step_and_a_unit_replace_those_of_the_file(tmp_path):
    data = read_text(tmp_path, "#Frame a\n1 7\n2 8\n3 9\n", time_step=0.25, x_unit="ns")

    assert (data.x.label, data.sets[0].x.tolist(), data.sets[0].dt) == ("Time (ns)", [0, 0.25, 0.5], 0.25)


# Kinds of file


@pytest.mark.parametrize(
    ("heading", "x"),
    [
        ("#! FIELDS time d1 phi\n#! SET min_phi -pi\n", "time"),
        ("#Frame  d1  phi\n", "Frame"),
        ("# Time-averaged data for fix 1\n# TimeStep d1 phi\n", "TimeStep"),
        ("# step   d1   phi  \n", "step"),
        ("LAMMPS (2 Aug 2023)\n  864 atoms\nPer MPI rank memory = 3.2 | 3.2 Mbytes\nStep d1 phi\n", "Step"),
    ],
)
def test_programs_name_their_columns_in_their_own_ways(tmp_path, heading, x):
    data = read_text(tmp_path, heading + "10 1.5 2\n20 2.5 3\n")

    assert (data.x.name, names(data), values(data)) == (x, [("d1", ""), ("phi", "")], [[1.5, 2.5], [2, 3]])


def test_a_comment_with_as_many_words_as_columns_names_nothing(tmp_path):
    data = read_text(tmp_path, "# energy vs time\n0 5 1\n1 4 2\n")

    assert (data.sets[0].x.tolist(), names(data)) == ([0, 1], [("Set 1", ""), ("Set 2", "")])


def test_other_columns_after_a_restart_are_other_sets(tmp_path):
    data = read_text(tmp_path, "#! FIELDS time a\n0 1\n1 2\n#! FIELDS time b\n2 3\n3 4\n")

    assert (names(data), values(data)) == ([("a", ""), ("b", "")], [[1, 2], [3, 4]])


def test_an_appended_xvg_continues_its_sets_only_if_it_has_the_same_labels(tmp_path):
    part = '@ title "E"\n@ s0 legend "{}"\n{} 1\n{} 2\n'

    assert values(read_text(tmp_path, part.format("a", 0, 1) + part.format("a", 2, 3))) == [[1, 2, 1, 2]]
    assert names(read_text(tmp_path, part.format("a", 0, 1) + part.format("b", 2, 3))) == [
        ("a", ""),
        ("b", ""),
    ]


@pytest.mark.parametrize(
    ("label", "legends", "units"),
    [
        ("(kJ/mol)", ["Bond", "Mine"], ["kJ/mol", "kJ/mol"]),
        ("(K), (nm^3)", ["Mine", "Yours"], ["K", "nm³"]),
        ("(kJ/mol), (K)", ["Potential", "Kinetic En.", "Temperature", "Mine"], ["kJ/mol", "kJ/mol", "K", ""]),
        ("Area (nm\\S2\\N)", ["Total (protein)", "Energy (kJ/mol)"], ["nm²", "kJ/mol"]),
        ("g(r)", ["D = 1.2 (1e-5 cm^2/s)"], [""]),
    ],
)
def test_each_set_gets_its_own_unit_or_none(tmp_path, label, legends, units):
    heading = "".join(f'@ s{place} legend "{name}"\n' for place, name in enumerate(legends))

    data = read_text(tmp_path, f'@ yaxis label "{label}"\n{heading}0{" 1" * len(legends)}\n')

    assert [series.unit for series in data.sets] == units


def test_the_terms_of_gmx_energy_get_the_units_that_it_prints(tmp_path, gromacs):
    (tmp_path / "topol.top").write_text(
        '#include "oplsaa.ff/forcefield.itp"\n#include "oplsaa.ff/spc.itp"\n'
        "[ system ]\nwater\n[ molecules ]\nSOL 216\n"
    )
    (tmp_path / "grompp.mdp").write_text(
        "nsteps=2\nnstenergy=1\nnstcalcenergy=1\nrvdw=0.7\nrcoulomb=0.7\ncoulombtype=PME\ndispcorr=EnerPres\n"
        "tcoupl=v-rescale\ntc-grps=System\ntau-t=1\nref-t=300\n"
        "pcoupl=C-rescale\ntau-p=5\nref-p=1\ncompressibility=4e-5\n"
    )
    gmx("solvate", "-cs", "spc216.gro", "-box", "1.86206", "-scale", "0", "-o", "conf.gro", cwd=tmp_path)
    waters = (len((tmp_path / "conf.gro").read_text().splitlines()) - 3) // 3
    (tmp_path / "topol.top").write_text((tmp_path / "topol.top").read_text().replace("216", str(waters)))
    gmx("editconf", "-f", "conf.gro", "-box", "2.3", "-o", "conf.gro", cwd=tmp_path)
    gmx("grompp", "-maxwarn", "5", cwd=tmp_path)
    gmx("mdrun", "-nt", "1", cwd=tmp_path)
    printed = gmx("energy", cwd=tmp_path, stdin=" ".join(map(str, range(1, 39))) + "\n").stdout
    rows = printed.split("-" * 20)[-1].strip("-\n").splitlines()

    data = read_data(tmp_path / "energy.xvg")

    expected = [(row[:24].strip(), row[row.rindex("(") + 1 : -1].replace("^3", "³")) for row in rows]
    assert len(expected) > 30
    assert names(data) == expected


def test_stacked_graphs_are_named_by_their_y_labels(tmp_path):
    graph = '@ with g{0}\n{1}@ yaxis  label "vec {2}"\n0 {2}\n5 {2}\n&\n'
    text = graph.format(0, '@ title "projection (nm)"\n', 1) + graph.format(
        1, '@ xaxis label "Time (ps)"\n', 2
    )

    data = read_text(tmp_path, text)

    assert (data.x.label, names(data)) == ("Time (ps)", [("vec 1", "nm"), ("vec 2", "nm")])


# Blocks


def test_every_block_is_read_whatever_its_length(tmp_path):
    data = read_text(tmp_path, THREE_BLOCKS)

    assert values(data) == [[1, 2], [7, 8], [3, 4, 5], [9, 9, 9], [6], [9]]
    assert [series.place for series in data.sets] == list(range(6))


def test_a_number_of_blocks_means_what_it_does_in_gmx(tmp_path):
    assert values(read_text(tmp_path, THREE_BLOCKS, blocks=1)) == [[1, 2], [7, 8]]
    assert values(read_text(tmp_path, THREE_BLOCKS, blocks=2)) == [[1, 2], [3, 4, 5]]
    too_many = read_text(tmp_path, THREE_BLOCKS, blocks=4)
    assert values(too_many) == [[1, 2], [3, 4, 5], [6]]
    assert warnings(too_many) == ["data.xvg has 3 blocks, and the number to read is 4 (-n)."]


def test_an_empty_line_ends_a_block_if_x_starts_again(tmp_path):
    again, onward = "0 1\n1 2\n2 3\n\n0 4\n1 5\n2 6\n", "0 1\n1 2\n\n2 3\n3 4\n"

    assert values(read_text(tmp_path, again)) == [[1, 2, 3], [4, 5, 6]]
    assert values(read_text(tmp_path, again, empty_lines="ignore")) == [[1, 2, 3, 4, 5, 6]]
    assert values(read_text(tmp_path, onward)) == [[1, 2, 3, 4]]
    assert values(read_text(tmp_path, onward, empty_lines="split")) == [[1, 2], [3, 4]]
    assert values(read_text(tmp_path, "5\n3\n\n4\n1\n", blocks=2)) == [[5, 3], [4, 1]]


# Spacing


@pytest.mark.parametrize(
    ("times", "form", "dt"),
    [
        (np.float32(0.2) * np.arange(501, dtype=np.float32), "{:.5f}", 0.2),
        ((5e5 + 0.1 * np.arange(1001)).astype(np.float32), "{:.6f}", 0.1),
        (np.arange(10) / 3, "{:.2f}", 1 / 3),
        (0.0025 * np.arange(41), "{:.3f}", 0.0025),
        (99_000 + 2.5 * np.arange(801), "{:g}", 2.5),
        (1e7 + 0.1 * np.arange(5), "{:.1f}", 0.1),
    ],
)
def test_rounding_in_the_times_raises_nothing(tmp_path, times, form, dt):
    data = read_text(tmp_path, with_times(times, form))

    assert (data.findings, data.spacing_findings("It")) == ((), ())
    assert data.sets[0].dt == pytest.approx(dt, rel=1e-12)


@pytest.mark.parametrize(
    ("times", "clause"),
    [
        ([0, 1, 2, 10], "there is a gap at line 4"),
        ([0, 1, 3, 4], "there is a gap at line 3"),
        ([*range(500), *range(501, 1000)], "there is a gap at line 501"),
        ([0, 1, 2.3, 3, 4, 5], "the step is different at line 3 and once more"),
        ([0, 1, 2, 0, 1, 2], "the time restarts at line 4"),
        ([0, 1, 1, 2, 3], "the time repeats at line 3"),
    ],
)
def test_an_uneven_time_axis_is_named_and_keeps_its_usual_step(tmp_path, times, clause):
    data = read_text(tmp_path, with_times(times))

    assert (data.sets[0].irregularity, data.sets[0].dt, data.sets[0].x.tolist()) == (clause, 1, times)
    assert clause in warnings(data)[0]


def test_a_scatter_is_no_time_series(tmp_path):
    text = with_times(np.random.default_rng(0).uniform(-180, 180, 50))

    assert not read_text(tmp_path, text).sets[0].ordered
    with pytest.raises(InputError, match="order of time"):
        read_text(tmp_path, text, derivative=True)


def test_restarts_are_kept_resolved_or_split(tmp_path):
    later, split = (read_text(tmp_path, RESTARTED, restarts=choice) for choice in ("later", "split"))

    assert read_text(tmp_path, RESTARTED).findings[0].action.changes == {"reading.restarts": "later"}
    assert (values(later), later.sets[0].x.tolist()) == ([[10, 11, 22, 23, 24]], [0, 1, 2, 3, 4])
    assert values(split) == [[10, 11, 12, 13], [22, 23, 24]]
    assert not any(series.irregularity for series in later.sets + split.sets)


# The Input options


def test_the_range_includes_both_limits_despite_rounding(tmp_path):
    for times in (0.1 * np.arange(10), np.float32(0.1) * np.arange(10, dtype=np.float32)):
        assert values(read_text(tmp_path, with_times(times), begin=0.1, end=0.7)) == [[1, 2, 3, 4, 5, 6, 7]]


def test_the_range_applies_to_row_numbers(tmp_path):
    assert values(read_text(tmp_path, FIVE, time=False, begin=3)) == [[4, 5], [5, 4]]


def test_minus_one_on_the_command_line_means_no_limit(tmp_path):
    settings = parse_arguments(["-b", "-1", "-e", "-1"], SERIES_INPUTS, ()).settings

    assert values(load_series(context_for(tmp_path, FIVE, **settings.values()))) == [[1, 3, 2, 5, 4]]


def test_a_range_is_judged_by_its_own_spacing(tmp_path):
    text = with_times([0, 1, 2, 3, 10, 12, 14])

    after = read_text(tmp_path, text, begin=10).sets[0]

    assert (after.irregularity, after.dt) == ("", 2)
    assert read_text(tmp_path, text, begin=1, end=10).sets[0].irregularity == "there is a gap at line 5"
    assert values(read_text(tmp_path, RESTARTED, end=2)) == [[10, 11, 12, 22]]


def test_a_set_outside_the_range_is_left_out_with_a_warning(tmp_path):
    data = read_text(tmp_path, "0 1\n1 2\n&\n5 3\n6 4\n", begin=4)

    assert (values(data), data.sets[0].place) == ([[3, 4]], 1)
    assert "Set 1 has no point" in warnings(data)[0]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"begin": 30}, r"No point is left from 30 \(-b\): x runs from 1 to 5"),
        ({"begin": 4, "end": 2}, r"\(-b\), 4, lies after .* \(-e\), 2"),
        ({"sets": [2]}, "-sets.*only 1 set"),
        ({"derivative": True, "derivative_points": 7}, "-dp.*have 5"),
        ({"derivative_points": 0}, "-dp"),
        ({"blocks": 0}, r"\(-n\)"),
        ({"xydy": True}, r"\(-xydy\) come in pairs"),
        ({"time_step": 1e300}, "-timestep"),
    ],
)
def test_impossible_options_are_refused_by_their_flag(tmp_path, options, message):
    with pytest.raises(InputError, match=message):
        read_text(tmp_path, FIVE, **options)


def test_the_derivative_is_a_forward_difference_within_the_range(tmp_path):
    text = '@ xaxis label "Time (ps)"\n@ yaxis label "r (nm)"\n' + "".join(
        f"{t / 2} {t * t / 4}\n" for t in range(9)
    )

    (slope,) = read_text(tmp_path, text, derivative=True, derivative_points=2, begin=1, end=3).sets

    assert (slope.name, slope.unit, slope.x.tolist()) == ("d(r)/dt", "nm/ps", [1, 1.5, 2])
    assert slope.y.tolist() == [3, 4, 5]  # ((t + 1)² − t²) / 1


def test_the_derivative_uses_the_real_steps_and_never_spans_a_restart(tmp_path):
    assert values(read_text(tmp_path, "0 0\n1 1\n2 2\n10 10\n", derivative=True)) == [[1, 1, 1]]
    assert values(read_text(tmp_path, RESTARTED, derivative=True)) == [[1] * 5]


def test_the_derivative_propagates_the_errors(tmp_path):
    (slope,) = read_text(tmp_path, "0 1 3\n2 5 4\n4 6 3\n", xydy=True, derivative=True).sets

    assert (slope.y.tolist(), slope.dy.tolist()) == ([2, 0.5], [2.5, 2.5])


def test_sets_pair_up_with_their_errors(tmp_path):
    data = read_text(tmp_path, "0 1 .1 5 .5 9\n1 2 nan 6 .6 9\n2 3 .3 7 .7 9\n", xydy=True)

    assert values(data) == [[1, 3], [5, 6, 7]]
    assert [(series.place, series.dy.tolist()) for series in data.sets] == [
        (0, [0.1, 0.3]),
        (1, [0.5, 0.6, 0.7]),
    ]
    assert "the last, Set 5, is left out" in warnings(data)[-1]


def test_errors_must_lie_at_the_same_x(tmp_path):
    assert read_text(tmp_path, "0 1\n1 2\n&\n0 3\n1 4\n", xydy=True).sets[0].dy.tolist() == [3, 4]
    with pytest.raises(InputError, match="x values differ"):
        read_text(tmp_path, "0 1\n1 2\n&\n5 3\n6 4\n", xydy=True)


@pytest.mark.parametrize("xydy", [False, True])
def test_a_grace_type_gives_error_bars_by_itself(tmp_path, xydy):
    (series,) = read_text(tmp_path, "@TYPE xy\n@TYPE xydy\n0 1 0.25\n1 2 0.5\n", xydy=xydy).sets

    assert (series.y.tolist(), series.dy.tolist()) == ([1, 2], [0.25, 0.5])


def test_unequal_error_bars_are_averaged_with_a_note(tmp_path):
    data = read_text(tmp_path, "@TYPE xydydy\n0 1 1 2\n1 2 3 5\n")

    assert data.sets[0].dy.tolist() == [1.5, 4]
    assert "their mean" in notes(data)[0]


def test_files_are_put_on_one_time_axis_and_sets_count_over_all(tmp_path):
    for folder, text in (("a", "Time (ps),u,v\n0,1,2\n500,3,4\n"), ("b", "Time (ns),u\n0,5\n0.5,6\n")):
        (tmp_path / folder).mkdir()
        (tmp_path / folder / "e.csv").write_text(text)

    data = read_data([tmp_path / "a/e.csv", tmp_path / "b/e.csv"], sets=[3, 1])

    assert [(series.name, series.place) for series in data.sets] == [("b: u", 2), ("a: u", 0)]
    assert_allclose([*data.sets[0].x, data.sets[0].dt], [0, 500, 500])


def test_files_with_different_kinds_of_x_raise_a_warning(tmp_path):
    (tmp_path / "a.csv").write_text("Time (ps),u\n0,1\n1,2\n")
    (tmp_path / "b.csv").write_text("Step,u\n0,1\n1,2\n")

    assert "The x of b.csv is Step" in warnings(read_data([tmp_path / "a.csv", tmp_path / "b.csv"]))[0]


# What the window relies on


def test_only_a_changed_file_or_dialect_is_read_again(tmp_path, monkeypatch):
    reads = []
    read_table = inputs.read_table
    monkeypatch.setattr(inputs, "read_table", lambda path, **o: reads.append(path) or read_table(path, **o))
    context = context_for(tmp_path, "0 1 4\n1 2 5\n2 3 6\n")
    everything = load_series(context)

    narrowed = context.changed({"input.begin": 1, "input.sets": [2]})
    (part,) = load_series(narrowed).sets
    load_series(context.changed({"reading.x_column": "2", "reading.restarts": "later", "input.xydy": True}))

    assert len(reads) == 1
    assert np.shares_memory(part.y, everything.sets[1].y)
    assert np.shares_memory(part.x, everything.sets[1].x)
    assert values(load_series(narrowed, whole=True)) == [[4, 5, 6]]
    with (tmp_path / "data.xvg").open("a") as file:
        file.write("3 4 7\n")
    assert values(load_series(narrowed)) == [[5, 6, 7]]


def test_the_outline_says_what_auto_came_to(tmp_path):
    context = context_for(
        tmp_path, "Step;Time (ps);a (K);b (K)\n0;0;1,5;2\n5;10;2,5;3\n", **{"input.sets": [2]}
    )

    outline = outline_series(context)

    assert (outline.summary, outline.sets, outline.shown) == (
        "1 set of 2 points, every 10 ps",
        ("a", "b"),
        (1,),
    )
    assert (outline.x_unit, outline.y_unit) == ("ps", "K")
    assert outline.suggestions["reading.x_column"] == ("Step", "Time", "a", "b")
    keys = ("reading.x_column", "reading.separator", "reading.decimal", "input.end")
    assert [outline.automatic[key] for key in keys] == ["Time", "semicolon", "comma", "10"]


@pytest.mark.parametrize("mistake", [{"input.begin": 99}, {"input.sets": [7]}, {"input.xydy": True}])
def test_the_outline_outlives_a_wrong_input_option(tmp_path, mistake):
    assert outline_series(context_for(tmp_path, FIVE, **mistake)).sets == ("Set 1",)


def test_projections_take_the_input_options_without_a_file_between():
    folder = files("eigenscope_resources") / "examples" / "peptide"
    words = ["-v", "eigenvec.trr", "-f", "run1.xtc", "-s", "topol.tpr", "-first", "1", "-last", "3"]
    settings = parse_arguments(words, PROJECTED_INPUTS, (), Path(str(folder))).settings
    context = Context(
        settings.changed({"input.begin": 100, "input.end": 200, "input.sets": [2]}),
        source=TOOLS["projections"].source,
    )
    by_gmx = xvg_blocks(folder / "proj.xvg")[1]

    (series,) = load_series(context).sets

    assert_allclose(
        np.c_[series.x, series.y], by_gmx[(by_gmx[:, 0] >= 100) & (by_gmx[:, 0] <= 200)], atol=1e-4
    )
    assert (len(outline_series(context).sets), outline_series(context).shown) == (3, (series.place,))


def test_no_file_asks_for_one():
    with pytest.raises(MissingInput, match="-f"):
        load_series(Context(Settings()))


def test_a_real_limit_of_minus_one_survives_the_command_line():
    settings = Settings({"input.begin": -1, "reading.time": False, "reading.x_column": "Time (ps)"})

    assert parse_arguments(to_arguments(settings, SERIES_INPUTS), SERIES_INPUTS, ()).settings == settings


@pytest.mark.parametrize("header", ["Time (ps),A,,Time (ps),B", "t1,A,,t2,B", "time,A,,time.1,B"])
def test_tables_side_by_side_keep_their_own_times(tmp_path, header):
    data = read_text(tmp_path, f"{header}\n0,1,,0,4\n1,2,,10,5\n,,,20,6\n", "runs.csv")

    assert values(data) == [[1, 2], [4, 5, 6]]
    assert [series.x.tolist() for series in data.sets] == [[0, 1], [0, 10, 20]]
    assert not warnings(data)


def test_a_set_written_as_one_row_is_pointed_out(tmp_path):
    assert "single row" in warnings(read_text(tmp_path, "3 1 4 1 5 9 2 6 5 3 5 8\n"))[0]


def test_the_errors_of_a_derivative_are_said_to_depend_on_each_other(tmp_path):
    text = "0 1 0.5\n1 3 0.5\n2 2 0.5\n"

    assert "partly cancel" in notes(read_text(tmp_path, text, xydy=True, derivative=True))[0]
    assert not notes(read_text(tmp_path, text, derivative=True))


@pytest.mark.parametrize("letter", ["T", "t"])
def test_a_rising_temperature_is_not_taken_for_the_time_beside_it(tmp_path, letter):
    path = tmp_path / "heating.csv"
    path.write_text(
        f"{letter},Time (ps),E\n" + "".join(f"{300 + row},{row / 2},{row % 3}\n" for row in range(20))
    )
    data = read_data(path)
    assert [each.name for each in data.sets] == [letter, "E"]
    assert data.sets[0].dt == 0.5
