import re
from pathlib import Path

import pytest

from eigenscope.base.errors import InputError
from eigenscope.base.options import Settings
from eigenscope.cli.arguments import parse_arguments, to_arguments
from eigenscope.framework.study import StudyOptions, regrouping, study_of

SIX = [Path(f"/study/{system}/rep{number}/md.xtc") for system in ("wt", "mut") for number in (1, 2, 3)]


def labels(study):
    """The run of each file."""
    by_file = {index: run.label for run in study.all_runs for index in run.files}
    return [by_file[index] for index in range(len(study.paths))]


def edited(changes):
    return study_of(SIX, Settings(changes)[StudyOptions])


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("rmsd.xvg", "rmsd/run"),
        ("wt/rep1/a.xvg wt/rep2/a.xvg mut/rep1/a.xvg", "wt/rep1 wt/rep2 mut/rep1"),
        ("rep1/wt.xtc rep1/mut.xtc rep2/wt.xtc", "wt/rep1 mut/rep1 wt/rep2"),
        ("wt/run_2/a.xvg wt/run_10/a.xvg", "wt/run_2 wt/run_10"),
        ("wt_r3.xtc wt_r4.xtc K8A_r3.xtc", "wt/r3 wt/r4 K8A/r3"),
        ("a.seed4.xvg.gz a.seed977.xvg.gz", "a/seed4 a/seed977"),
        ("md1.xtc md2.xtc", "project/md1 project/md2"),
        ("wt/1/a.xvg wt/2/a.xvg mut/1/a.xvg", "wt/1 wt/2 mut/1"),
        ("rmsd2.xvg rmsd3.xvg", "rmsd/2 rmsd/3"),
        ("rmsd_wt_1.xvg rmsd_wt_2.xvg rmsd_mut_1.xvg rmsd_mut_2.xvg", "wt/1 wt/2 mut/1 mut/2"),
        ("wt1.xtc wt2.xtc mut1.xtc mut2.xtc", "wt/1 wt/2 mut/1 mut/2"),
        ("rep1/rmsd_1.xvg rep2/rmsd_2.xvg", "project/rep1 project/rep2"),
        ("wt_1/md_0_1.xtc wt_2/md_0_1.xtc", "project/1 project/2"),
        ("wt.xtc mut.xtc", "wt/run mut/run"),
        ("wild_type/md.xtc mutant/md.xtc", "wild_type/run mutant/run"),
        ("300K/r1.xtc 310K/r1.xtc", "300K/r1 310K/r1"),
        ("300/a.xvg 310/a.xvg", "300/run 310/run"),
        ("wt/300K/a.xvg wt/310K/a.xvg mut/300K/a.xvg", "wt+300K/run wt+310K/run mut+300K/run"),
        ("wt/first_attempt/a.xvg mut/with_more_ions/a.xvg", "wt/run mut/run"),
        ("lambda_3/a.xvg lambda_4/a.xvg", "lambda_3/run lambda_4/run"),
        ("umbrella0.xvg umbrella1.xvg", "umbrella0/run umbrella1/run"),
        ("salt_0.1.xvg salt_0.5.xvg", "0.1/run 0.5/run"),
        ("CDK2.xtc CDK4.xtc", "CDK2/run CDK4/run"),
        ("wt.xtc mut1.xtc mut2.xtc", "wt/run mut1/run mut2/run"),
        ("a1/rep1/x.xtc a1/rep2/x.xtc a2/rep1/x.xtc a2/rep2/x.xtc", "a1/rep1 a1/rep2 a2/rep1 a2/rep2"),
        ("rmsd.xvg rmsd_fit.xvg", "rmsd/run fit/run"),
        ("md.xtc md.trr md.xtc", "md/run md+(2)/run md+(3)/run"),
        ("r1/md.xtc r1/md.part0002.xtc r2/md.xtc", "project/r1 project/r1 project/r2"),
    ],
)
def test_files_that_hold_the_same_are_grouped_by_their_paths(names, expected):
    study = study_of([Path("/data/run7/project", name) for name in names.split()])
    assert labels(study) == [each.replace("+", " ") for each in expected.split()]


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("rmsd.xvg gyrate.xvg", "project/run project/run"),
        ("rep1/rmsd.xvg rep1/gyrate.xvg rep2/rmsd.xvg", "project/rep1 project/rep1 project/rep2"),
        ("rmsd1.xvg rmsd2.xvg gyrate1.xvg", "project/1 project/2 project/1"),
        ("rmsd_wt.xvg rmsd_mut.xvg gyrate_wt.xvg", "wt/run mut/run wt/run"),
        ("rmsd/wt.xvg rmsd/mut.xvg gyrate/wt.xvg gyrate/mut.xvg", "wt/run mut/run wt/run mut/run"),
        ("wt/wt_rmsd.xvg wt/gyrate.xvg mut/mut_rmsd.xvg", "wt/run wt/run mut/run"),
        ("wt/rmsd.xvg mut/gyrate.xvg", "wt/run mut/run"),
        ("wt_rmsd.xvg mut_gyrate.xvg", "wt/run mut/run"),
        ("r1/chi1.xvg r1/rmsd.xvg r2/chi1.xvg r2/rmsd.xvg", "project/r1 project/r1 project/r2 project/r2"),
    ],
)
def test_names_that_differ_because_the_contents_do_are_one_run(names, expected):
    quantities = [re.findall("rmsd|gyrate|chi", name) for name in names.split()]
    study = study_of([Path("/project", name) for name in names.split()], quantities=quantities)
    assert labels(study) == expected.split()


def test_parts_are_put_in_order():
    (run,) = study_of([Path(f"md{part}.xtc") for part in (".part0010", "", ".part0002")]).runs
    assert run.files == (1, 2, 0)


def test_relative_and_absolute_paths_give_the_same_names(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [Path("md.xtc"), Path("../other/md.xtc")]
    assert labels(study_of(names)) == labels(study_of([(tmp_path / name).resolve() for name in names]))


def test_given_systems_override_the_guess_and_runs_stay_apart():
    study = edited({StudyOptions.systems: ["a", "a", "b", "a", "b", "b"]})
    assert labels(study) == ["a/wt rep1", "a/rep2", "b/wt rep3", "a/mut rep1", "b/rep2", "b/mut rep3"]


def test_a_run_that_is_left_out_stays_so_when_it_is_moved_or_renamed():
    study = study_of(SIX)
    study = edited(study.leaving_out(study.runs[:1]))
    study = edited(study.moving(study.all_runs[:1], "mut"))
    assert labels(study)[:4] == ["mut/wt rep1", "wt/rep2", "wt/rep3", "mut/rep1"]
    study = edited(study.renaming(study.all_runs[0], "stray"))
    assert [run.label for run in study.all_runs if run not in study.runs] == ["mut/stray"]
    assert len(edited(study.leaving_out(study.all_runs, False)).runs) == 6


def test_leaving_out_a_system_keeps_the_colour_of_the_other():
    study = edited({StudyOptions.left_out: ["wt"]})
    assert {run.system for run in study.runs} == {"mut"} and study.colour_of("mut") == 1


def test_renaming_never_joins_two_runs():
    study = study_of(SIX)
    with pytest.raises(InputError, match="wt has a run named rep2"):
        study.renaming(study.runs[0], "rep2")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({StudyOptions.systems: ["a"]}, r"\(-systems\) needs one name for each file, 6 in all; got 1"),
        ({StudyOptions.left_out: ["wt/rep9"]}, "no run or system “wt/rep9”"),
        ({StudyOptions.left_out: ["wt", "mut"]}, "leaves no run"),
    ],
)
def test_wrong_names_are_refused_with_their_option(changes, message):
    with pytest.raises(InputError, match=message) as refusal:
        edited(changes)
    assert refusal.value.option in changes


@pytest.mark.parametrize("names", [("wt", "wt", "1"), ("auto",), ("-x", "a, b", "a (", "b)")])
def test_names_survive_the_command_line(names):
    settings = Settings({StudyOptions.systems: names})
    words = to_arguments(settings, (StudyOptions,))
    assert len(words) == len(names) + 1
    assert parse_arguments(words, (StudyOptions,), ()).settings == settings


def test_names_stay_with_their_files_and_a_new_file_joins_its_renamed_system():
    study = study_of(SIX)
    study = edited(study.leaving_out(study.runs[:2]))
    options = Settings(study.moving(study.all_runs[:3], "native"))[StudyOptions]
    paths = [*SIX[1:], Path("/study/wt/rep4/md.xtc"), Path("/study/wt/rep3/md.part0002.xtc")]
    after = study_of(paths, Settings(regrouping(options, SIX, paths))[StudyOptions])
    assert str(after) == "native: rep3, rep4; mut: rep1, rep2, rep3"
    assert after.runs[0].files == (1, 6)
