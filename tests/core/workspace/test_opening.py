import shutil

from eigenscope.workspace.opening import open_files
from eigenscope.workspace.projects import Project
from eigenscope_resources import EXAMPLES

PEPTIDE = EXAMPLES / "peptide"


def test_files_are_recognised_by_content_not_by_name(tmp_path):
    shutil.copy(PEPTIDE / "eigenvec.trr", tmp_path / "modes.xvg")
    shutil.copy(PEPTIDE / "rmsd1.xvg", tmp_path / "numbers.trr")
    project, problems = open_files(Project(), [tmp_path / "modes.xvg", tmp_path / "numbers.trr"])
    assert [(each.title, each.tool.key) for each in project.documents] == [
        ("modes.xvg", "modes"),
        ("numbers.trr", "series"),
    ]
    assert not problems


def test_files_that_come_together_make_one_document():
    names = ["run1.xtc", "eigenvec.trr", "eigenval.xvg", "topol.tpr", "eigenvec2.trr"]
    (document,) = open_files(Project(), [PEPTIDE / name for name in names])[0].documents
    assert sorted(path.name for path in document.settings.paths()) == sorted(names)
    assert document.settings.value("second.vectors").name == "eigenvec2.trr"


def test_a_trajectory_completes_open_eigenvectors_and_otherwise_gets_its_own(tmp_path):
    alone = tmp_path / shutil.copy(PEPTIDE / "eigenvec.trr", tmp_path)
    (completed,) = open_files(open_files(Project(), [alone])[0], [PEPTIDE / "run2.xtc"])[0].documents
    assert completed.settings.value("files.trajectory")[0].name == "run2.xtc"

    (own,) = open_files(Project(), [PEPTIDE / "run2.xtc"])[0].documents
    assert (own.tool.key, own.settings.value("files.structure")[0].suffix) == ("pca", ".tpr")


def test_a_file_that_cannot_be_opened_is_named_and_the_others_open(tmp_path):
    (tmp_path / "groups.ndx").write_text("[ A ]\n1 2 3\n")
    project, problems = open_files(
        Project(), [tmp_path / "absent", tmp_path / "groups.ndx", PEPTIDE / "rmsd1.xvg"]
    )
    assert project.document.title == "rmsd1.xvg"
    assert "absent" in problems[0] and "groups.ndx" in problems[1]
