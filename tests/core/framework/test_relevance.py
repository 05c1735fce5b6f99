"""Which tabs come first, which options are in view, and what a search finds."""

from dataclasses import fields, is_dataclass, replace

import numpy as np
import pytest

from eigenscope.base.errors import InputError
from eigenscope.base.list_specs import Numbers
from eigenscope.base.options import declared
from eigenscope.base.specs import Choice, Integer, Real, Switch
from eigenscope.framework.document import Document
from eigenscope.framework.relevance import analyses_matching, option_matches, options_in_view
from eigenscope.workspace.registry import TOOLS
from support.documents import DOCUMENTS, context_of, traits_of

OF_ONE_SERIES = ["Series", "Block error", "Autocorrelation", "Distribution"]
OF_A_TRAJECTORY = ["Spectrum", "Projections", "2D", "Molecule", "RMSF", "Cosines", "Overlap"]
# They act on the fields of the dock, or only on data whose fit calls for it.
ACT_UNSEEN = ("display.time_unit", "frames.time_unit", "block_error.single_exponential")


def first_tabs(name):
    return DOCUMENTS[name].tool.suited(traits_of(name))


def in_view(name, view, changes=None):
    document = DOCUMENTS[name]
    document = replace(document, view=view, settings=document.settings.changed(changes or {}))
    return options_in_view(document, traits_of(name))


@pytest.mark.parametrize(
    ("name", "titles"),
    [
        ("rmsd", OF_ONE_SERIES),
        ("energy", OF_ONE_SERIES),
        ("study", ["Series", "Compare", "Distribution"]),
        ("spectrum", ["Series"]),
        ("measurements", [*OF_ONE_SERIES, "Landscape"]),
        ("run", OF_A_TRAJECTORY),
        ("vectors and run", OF_A_TRAJECTORY),
        ("vectors", ["Spectrum", "Molecule", "RMSF"]),
        ("normal modes", ["Spectrum", "Molecule", "RMSF", "Correlation", "Entropy"]),
    ],
)
def test_the_first_tabs_suit_the_data(name, titles):
    assert [each.title for each in first_tabs(name)] == titles


def test_the_tabs_of_hydrogen_bonds_come_first_for_their_correlation_alone():
    with_them = [name for name in DOCUMENTS if "luzar" in (each.key for each in first_tabs(name))]
    assert with_them == ["bonds"]


def test_no_first_tab_of_a_real_file_refuses(field):
    files = [*field.glob("*.xvg"), *field.glob("*.dat"), *field.glob("*.csv"), *field.glob("logs/*.[el]*")]
    refused = []
    for path in files:
        document = Document.new(TOOLS["series"], {"data.files": [path], "input.sets": ("usual",)})
        context = context_of(document)
        for each in document.tool.suited(document.tool.traits_of(context)):
            try:
                document.tool.report(each.key, context)
            except InputError as error:
                refused.append(f"{path.name}, {each.title}: {error}")
    assert len(files) > 20 and refused == []


def test_an_unreadable_file_gets_the_import_tab(tmp_path):
    (tmp_path / "words.txt").write_text("no numbers here\n")
    document = Document.new(TOOLS["series"], {"data.files": [tmp_path / "words.txt"]})
    traits = document.tool.traits_of(context_of(document))
    assert [each.title for each in document.tool.suited(traits)] == ["Series", "Import"]


def contents(value):
    if isinstance(value, np.ndarray):
        return value.tobytes()
    if is_dataclass(value):
        return [contents(getattr(value, each.name)) for each in fields(value)]
    if isinstance(value, tuple | list):
        return list(map(contents, value))
    return None if callable(value) else repr(value)


def other_values(option):
    match option.spec:
        case Switch():
            return [not option.in_window]
        case Choice(choices=choices):
            return list(choices)
        case Integer(low=low, high=high) | Real(low=low, high=high):
            return [each for each in (3, 50, 500) if low <= each <= high]
        case Numbers():
            return [(1, 2), (1,)]
    return []


@pytest.mark.parametrize("name", ["rmsd", "study", "vectors", "normal modes", "vectors and run", "runs"])
def test_no_first_tab_refuses_and_each_of_its_options_in_view_changes_it(name):
    document = DOCUMENTS[name]

    def shown(key, changes):
        report = document.tool.report(key, context_of(document).changed(changes))
        return contents((report.figure, report.companions, report.headlines, report.tables, report.findings))

    def acts(key, option, before):
        try:
            return any(shown(key, {option: value}) != before for value in other_values(option))
        except InputError:
            return True

    without_effect = []
    for analysis in first_tabs(name):
        before, own = shown(analysis.key, {}), declared(*analysis.options)
        tried = [each for each in in_view(name, analysis.key) if each in own and each not in ACT_UNSEEN]
        without_effect += [
            (analysis.key, each)
            for each in tried
            if other_values(each) and not acts(analysis.key, each, before)
        ]
    # The Spectrum tab needs the temperature for the amplitudes of the modes that it saves.
    assert without_effect == [("spectrum", "thermal.temperature")] * (name == "normal modes")


@pytest.mark.parametrize(
    ("name", "view", "option", "changes"),
    [
        ("rmsd", "overview", "overview.window", {"overview.running_average": True}),
        ("rmsd", "overview", "overview.shows_left_out", {"input.begin": 100}),
        ("rmsd", "distribution", "distribution.temperature", {"distribution.free_energy": True}),
        ("rmsd", "compare_fits", "autocorrelation.length", {"compare_fits.curve": "acf"}),
        ("run", "plane", "thermal.temperature", {"plane.style": "energy"}),
        ("run", "molecule", "vectors.last", {"molecule.motion": "filtered"}),
        # What has been changed must not act unseen, however rare.
        ("rmsd", "overview", "reading.skip_lines", {"reading.skip_lines": 3}),
    ],
)
def test_an_option_comes_into_view_when_it_begins_to_act(name, view, option, changes):
    assert option not in in_view(name, view) and option in in_view(name, view, changes)


def test_the_options_of_replicas_need_replicas():
    assert "replicas.view" in in_view("study", "overview")
    assert "replicas.view" not in in_view("rmsd", "overview")


def test_only_switches_choices_and_numbers_sit_by_the_plot():
    by_plot = [each for tool in TOOLS.values() for each in declared(*tool.options) if each.by_plot]
    assert by_plot and all(isinstance(each.spec, Switch | Choice | Real) for each in by_plot)


def test_every_analysis_says_what_it_answers():
    tools = (tool for tool in TOOLS.values() if len(tool.analyses) > 1)
    assert all(each.question.endswith("?") for tool in tools for each in tool.analyses)


def found(query, tool="series"):
    groups = TOOLS[tool].options
    options = [each for group in groups for each in group.options if option_matches(query, group, each)]
    return [*options, *(each.key for each in analyses_matching(query, TOOLS[tool]))]


@pytest.mark.parametrize(
    ("query", "tool", "wanted"),
    [
        ("running average", "series", {"overview.running_average", "filter"}),
        ("Smoothing", "series", {"overview.running_average", "landscape.smoothing", "filter"}),
        ("convergence", "series", {"overview", "block_error", "cosine_content"}),
        ("converged", "pca", {"compare", "cosine_content"}),
        ("normalize", "series", {"autocorrelation.normalize"}),
        ("-nonormalize", "series", {"autocorrelation.normalize"}),
        ("exp3", "series", {"fit.function"}),
        ("Hess", "series", {"block_error"}),
        ("-mwa", "pca", {"covariance.mass_weighted"}),
        ("free energy", "pca", {"plane.style", "plane"}),
    ],
)
def test_search_knows_the_words_of_users_and_of_gmx(query, tool, wanted):
    assert wanted <= set(found(query, tool)) and len(found(query, tool)) < 12


def test_search_needs_every_word():
    assert found("running zebra") == found("-zebra") == found("?") == []
