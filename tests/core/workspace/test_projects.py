import json
import random
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from eigenscope.base.errors import InputError
from eigenscope.figures.camera import Camera
from eigenscope.figures.framing import Framing
from eigenscope.figures.look import Look
from eigenscope.figures.styling.style import AxisStyle, FigureStyle, Style
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.framework.shown import shown_report
from eigenscope.framework.styled import styled_report
from eigenscope.series.options.inputs import InputOptions
from eigenscope.workspace.projects import Project, is_project, read_project, save_project
from eigenscope.workspace.registry import TOOLS
from eigenscope_resources import EXAMPLES
from support.reports import curves
from support.study_tables import column_of, example_files

VERSION_1 = Path(__file__).parents[2] / "fixtures" / "version1.eigenscope"


def project_in(folder):
    data = folder / "data" / "énergie #1.xvg"
    data.parent.mkdir(parents=True)
    data.write_text("0 1\n1 2\n")
    series = Document.new(
        TOOLS["series"], {"data.files": [data], "input.begin": 0.1, "input.sets": [2, 1]}, "fit"
    )
    framing = Framing(limits={"x Time (ps)": (1.0, 2.5)})
    style = Style({"set A": Look(colour="#102030")}, {"fit": FigureStyle(hidden=frozenset("A"))})
    modes = Document.new(
        TOOLS["modes"], {"files.vectors": EXAMPLES / "peptide/eigenvec.trr"}, "space", "A note"
    )
    return Project(
        (
            replace(series.framed(framing), follow=True, style=style),
            modes.framed(Framing(camera=Camera(1, 2, 3))),
        ),
        1,
    )


def test_what_is_saved_is_read_back(tmp_path):
    project = project_in(tmp_path)
    save_project(project, tmp_path / "renamed.json")
    assert is_project(tmp_path / "renamed.json")
    assert read_project(tmp_path / "renamed.json") == project


def test_a_project_moves_with_its_folder(tmp_path):
    save_project(project_in(tmp_path / "old"), tmp_path / "old/work.eigenscope")
    text = (tmp_path / "old/work.eigenscope").read_text()
    assert str(tmp_path) not in text and str(EXAMPLES) not in text
    shutil.move(tmp_path / "old", tmp_path / "new")
    assert all(path.exists() for path in read_project(tmp_path / "new/work.eigenscope").paths())


def test_finding_one_moved_file_finds_its_neighbours(tmp_path):
    (tmp_path / "new/sub").mkdir(parents=True)
    for name in ("a", "sub/b"):
        (tmp_path / "new" / name).touch()
    files = [tmp_path / "old" / name for name in ("a", "sub/b", "lost")]
    project = Project((Document.new(TOOLS["series"], {"data.files": files}),))
    moved = project.relocated(files[0], tmp_path / "new/a")
    assert moved.paths() == (tmp_path / "new/a", tmp_path / "new/sub/b", files[2])


def test_a_version_1_project_opens_whole():
    """The fixture holds every option of the first release. It is never to be rewritten."""
    stored, project = json.loads(VERSION_1.read_text()), read_project(VERSION_1)
    assert project.current == 1
    assert [each.tool.key for each in project.documents] == ["series", "modes", "pca", "projections"]
    assert project.documents[0].main_files[0] == VERSION_1.parent.resolve() / "data/energy.xvg"
    assert project.documents[0].framing.limits == {"x Time (ps)": (10.0, 50.0)}
    migrated = FigureStyle(axes={"x Block length (ps)": AxisStyle(log=False)}, hidden=frozenset({"Fit"}))
    assert project.documents[0].style == Style(figures={"block_error": migrated})
    assert project.documents[1].framing.camera == Camera(30, 10, 1.5)
    for entry, document in zip(stored["documents"], project.documents, strict=True):
        assert document.view == entry["view"]
        for key, value in entry["options"].items():
            if not (key.startswith(("data.", "files.", "second.")) and value):
                assert document.settings.value(key) == (tuple(value) if isinstance(value, list) else value)


def test_files_that_version_1_overlaid_are_still_drawn_one_by_one_with_the_same_sets(tmp_path):
    stored = json.loads(VERSION_1.read_text())
    files = example_files("gyrate")[:2]
    stored["documents"][0] |= {"view": "overview", "framings": {}}
    stored["documents"][0]["options"] = {"data.files": list(map(str, files)), "input.sets": [2, 6]}
    (tmp_path / "old.eigenscope").write_text(json.dumps(stored))
    document = read_project(tmp_path / "old.eigenscope").documents[0]
    (panel,) = document.tool.report("overview", Context(document.settings)).figure.panels
    drawn = [(curve.colour, curve.y.tolist()) for curve in curves(panel, "line")]
    assert drawn == [(index, column_of(path, 2).tolist()) for index, path in enumerate(files)]


def opened_whole(path):
    """The documents of a project, each of whose options has the value in the file."""

    def as_stored(file):
        if file.is_relative_to(EXAMPLES):
            return f"<examples>/{file.relative_to(EXAMPLES).as_posix()}"
        return file.relative_to(path.parent).as_posix()

    documents = read_project(path).documents
    for entry, document in zip(json.loads(path.read_text())["documents"], documents, strict=True):
        assert (document.tool.key, document.view) == (entry["tool"], entry["view"])
        for key, value in entry["options"].items():
            assert json.loads(json.dumps(document.settings.value(key), default=as_stored)) == value
    return documents


def test_a_version_2_project_opens_whole():
    """The fixture holds what version 2 added. It is never to be rewritten."""
    series, matrix, study, pca, *_ = opened_whole(VERSION_1.with_name("version2.eigenscope"))
    assert study.settings.value("study.left_out") == ("wild type/b",)
    assert [each.parent.name for each in pca.settings.value("files.trajectory")] == ["rep1", "rep2", "rep1"]
    options = series.settings[InputOptions]
    assert (options.sets, options.period) == (("usual", 3, "Pres-XX"), 360)
    assert options.kinds == (("", "series"), ("2,psi", "angle"))
    assert (matrix.tool.key, matrix.view, matrix.title) == ("matrix", "heat_map", "gibbs.xpm")


def test_version_2_zooms_log_axes_and_hidden_sets_are_carried_over(tmp_path):
    stored = json.loads(VERSION_1.with_name("version2.eigenscope").read_text())
    stored["documents"][0]["framings"] = {
        "overview": {
            "limits": {"x Time (ns)": [1, 2.5], "y0 A (nm)": [3, 4]},
            "log": {"y10 A (nm)": False, "y2 A (nm)": True, "y1 B": True, "x Time (ns)": True},
            "hidden": ["B"],
            "camera": {},
        }
    }
    (tmp_path / "old.eigenscope").write_text(json.dumps(stored))
    document = read_project(tmp_path / "old.eigenscope").documents[0]
    assert document.framings["overview"].limits == {"x Time (ps)": (1000, 2500), "y0 A (nm)": (3, 4)}
    logs = {"y A (nm)": True, "y A (nm) #2": False, "y B": True, "x Time (ps)": True}
    axes = {key: AxisStyle(log=log) for key, log in logs.items()}
    assert document.style == Style(figures={"overview": FigureStyle(axes=axes, hidden=frozenset("B"))})


def test_a_version_3_project_opens_whole_and_is_drawn_in_its_style():
    """The fixture holds every part of a style. It is never to be rewritten."""
    study, pca = opened_whole(VERSION_1.with_name("version3.eigenscope"))
    assert pca.style.looks == {"vector 1": Look(name="Hinge"), "run wt/rep1": Look(marker="cross")}
    assert study.style.figure("landscape").axis("colour Free energy (kJ/mol)").colour_map == "magma_r"

    figure = styled_report(study, shown_report(study.tool, "overview", Context(study.settings))).report.figure
    assert (figure.title, figure.subtitle, figure.grid, figure.legend) == (
        "Backbone",
        "",
        True,
        "bottom right",
    )
    upper, lower = figure.panels
    assert (upper.x.label, upper.x.limits) == ("t (ps)", (100, 900))
    assert (lower.y.log, lower.y.limits) == (True, (0.1, 0.6))
    drawn = [(curve.name, curve.look) for panel in figure.panels for curve in curves(panel, "line")]
    assert drawn == [
        ("Wild type", Look(colour="#102030", line="dashed", width=2, marker="square")),
        ("Mutant", Look(colour=2)),
    ]
    assert [each.key for each in figure.entries if each.hidden] == ["Equilibration"]


def test_a_later_version_is_refused_with_the_reason(tmp_path):
    (tmp_path / "later.eigenscope").write_text(VERSION_1.read_text().replace('"version": 1', '"version": 99'))
    with pytest.raises(InputError, match=r"later\.eigenscope.*later Eigenscope"):
        read_project(tmp_path / "later.eigenscope")


def test_a_project_never_replaces_its_data(tmp_path):
    project = project_in(tmp_path)
    with pytest.raises(InputError, match="input"):
        save_project(project, project.paths()[0])


@pytest.mark.parametrize("version", [1, 3])
def test_damaged_projects_give_a_project_or_a_sentence(tmp_path, version):
    rng, path, refused = random.Random(0), tmp_path / "damaged.eigenscope", 0
    for _ in range(300):
        stored = node = json.loads(VERSION_1.with_name(f"version{version}.eigenscope").read_text())
        while True:
            key = rng.choice(list(node) if isinstance(node, dict) else range(len(node)))
            if not (isinstance(node[key], dict | list) and node[key] and rng.random() < 0.85):
                break
            node = node[key]
        node[key] = rng.choice([None, [], {}, "x", "\0", -1, 1e400, [[1]], {"a": 1}, True])
        path.write_bytes(json.dumps(stored).encode()[: rng.choice([None] * 9 + [rng.randrange(999)])])
        try:
            read_project(path).document.analysis  # noqa: B018
        except InputError as error:
            assert "damaged.eigenscope" in str(error)
            refused += 1
        except AttributeError:
            assert stored["documents"] in ([], {})
    assert refused > 100
