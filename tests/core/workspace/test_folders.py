import shutil

import pytest

from eigenscope import InputError
from eigenscope.framework.analysis import Context
from eigenscope.workspace.folders import survey
from eigenscope.workspace.opening import open_files
from eigenscope.workspace.projects import Project
from support.study_tables import STUDY, example_files, noise, xvg


def ticked(found):
    return {path for offer in found.offers if offer.ticked for path in offer.paths}


def opened(paths):
    project, problems = open_files(Project(), sorted(paths))
    assert not problems
    return project.documents, project.document.tool.outline(Context(project.document.settings))


def test_the_example_opens_as_one_study_on_its_rmsd_with_the_wild_type_first():
    found = survey([STUDY])
    assert ticked(found) == set(example_files("rmsd", "gyrate", "rmsf"))
    assert [len(offer.paths) for offer in found.offers if offer.is_trajectory] == [6]
    (document,), outline = opened(ticked(found))
    assert str(outline.study) == "wt: rep1, rep2, rep3; K8A: rep1, rep2, rep3"
    assert [outline.sets[index] for index in outline.shown] == ["RMSD"] and document.title == "study"


def test_a_cluttered_folder_gives_a_short_choice_with_only_the_study_ticked(tmp_path):
    wanted = set()
    for seed, run in enumerate(tmp_path / system / f"rep{k}" for system in ("wt", "mut") for k in (1, 2, 3)):
        wanted.add(xvg(run / "rmsd.xvg", noise(seed)))
        for name in ("#rmsd.xvg.1#", "rmsd_old.xvg", "nvt/rmsd.xvg", "npt_rmsd.xvg", "backup/rmsd.xvg"):
            xvg(run / name, noise(seed))
        (run / "md.log").write_text("GROMACS:      gmx mdrun, version 2022.5\nWords, and more words\n" * 9)
        (run / "md.mdp").write_text("nsteps = 5\n")
    wanted.add(xvg(tmp_path / "wt/rep1/rmsd.part0002.xvg", noise(9)))
    for number in range(40):
        name = "".join("xyzwq"[int(digit) % 5] + "kj"[int(digit) // 5] for digit in str(number))
        xvg(tmp_path / "misc" / f"{name}.xvg", noise(number), label=name)
    (tmp_path / "wt/loop").symlink_to(tmp_path)
    found = survey([tmp_path])
    assert ticked(found) == wanted
    assert [offer.title for offer in found.offers] == [
        "RMSD",
        "Other tables",
        "Backups and tests",
        "Minimisation and equilibration",
    ]
    assert found.remark == "Not listed: #rmsd.xvg.1#, md.log and md.mdp."


def test_runs_side_by_side_are_offered_by_what_they_hold(tmp_path):
    for seed, run in enumerate(("wt_1", "wt_2", "mut_1", "mut_2")):
        xvg(tmp_path / f"rmsd_{run}.xvg", noise(seed))
        xvg(tmp_path / f"rg_{run}.xvg", noise(seed), label="Rg (nm)")
    found = survey([tmp_path])
    assert [(offer.title, offer.detail.partition(" ·")[0]) for offer in found.offers] == [
        (name, "4 runs of wt and mut") for name in ("RMSD", "Rg")
    ]
    assert str(opened(ticked(found))[1].study) == "wt: 1, 2; mut: 1, 2"


def test_of_several_forms_of_a_trajectory_the_treated_one_is_ticked(tmp_path):
    for run in (tmp_path / "r1", tmp_path / "r2"):
        run.mkdir()
        for name in ("md.xtc", "md_noPBC.xtc", "npt.xtc"):
            shutil.copy(STUDY / "wt/rep1/md.xtc", run / name)
    assert ticked(survey([tmp_path])) == set(tmp_path.glob("*/md_noPBC.xtc"))


def test_runs_called_npt_are_the_study_if_there_is_nothing_else(tmp_path):
    files = {xvg(tmp_path / f"npt_{k}.xvg", noise(k)) for k in (1, 2)}
    assert ticked(survey([tmp_path])) == files


def test_a_folder_without_data_is_refused_by_name(tmp_path):
    (tmp_path / "notes.txt").write_text("nothing here\n")
    with pytest.raises(InputError, match=f"{tmp_path.name} holds no data files"):
        survey([tmp_path])


def test_a_file_that_cannot_be_read_does_not_spoil_the_study(tmp_path):
    files = [xvg(tmp_path / f"rep{k}.xvg", noise(k)) for k in (1, 2, 3)]
    files[0].write_text("@ title only\n")
    documents, _ = opened(files)
    assert [document.main_files for document in documents] == [tuple(files[1:]), (files[0],)]
