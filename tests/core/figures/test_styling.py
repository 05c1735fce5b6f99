import json
from dataclasses import replace

import numpy as np
import pytest

from eigenscope.base.errors import InputError
from eigenscope.figures.description import (
    Axis,
    Band,
    Curve,
    Figure,
    Heatmap,
    Panel,
    Rule,
    Shade,
    drawn_colour,
)
from eigenscope.figures.look import Look, Owner
from eigenscope.figures.styling.figure import Styler
from eigenscope.figures.styling.stored import read_style, stored_style
from eigenscope.figures.styling.style import AxisStyle, FigureStyle, Style

X = np.arange(11.0)
TIME, RMSD = Axis("Time", "ns"), Axis("RMSD", "nm")
WT, MUTANT = Owner.of_system(0, "wt"), Owner.of_system(1, "mut")
STUDY = Figure(
    "RMSD",
    (
        Panel(
            TIME,
            RMSD,
            (
                Shade(0, 2, "Equilibration"),
                Curve(X, X, "wt", WT),
                Band(X, X - 1, X + 1, "", WT),
                Curve(X, 2 * X, "mut", MUTANT),
            ),
        ),
    ),
    subtitle="mut − wt = 5",
)


def styled(figure=STUDY, looks=None, **own):
    return Styler(figure, Style(looks or {}, {"tab": FigureStyle(**own)}), "tab").figure


def of_layers(*layers, x=TIME, y=RMSD):
    return Figure("", (Panel(x, y, layers),))


def test_a_look_reaches_all_of_its_system_and_nothing_that_merely_has_its_colour():
    figure = of_layers(*STUDY.panels[0].layers[1:], Curve(X, X, "Gaussian", 0), Rule("y", 5, "", WT))
    looks = {"system wt": Look(colour="#102030", line="dotted", marker="square")}
    line, band, other, gaussian, level = styled(figure, looks).panels[0].layers
    assert list(map(drawn_colour, (line, band, level, other, gaussian))) == ["#102030"] * 3 + [1, 0]
    assert (line.look.line, line.look.marker, level.look.line) == ("dotted", "square", None)


def test_a_look_follows_its_set_to_another_place():
    looks = {"set B": Look(colour="#102030")}
    for names in ("AB", "BA", "B", "AC"):
        curves = (Curve(X, X, name, Owner.of_set(place, name)) for place, name in enumerate(names))
        layers = styled(of_layers(*curves), looks).panels[0].layers
        assert [drawn_colour(each) == "#102030" for each in layers] == [name == "B" for name in names]


@pytest.mark.parametrize(
    ("way", "text", "expected"),
    [
        ("__call__", "mut − wt", "mut − Wild type"),
        ("__call__", "wt/rep1 against wt/rep2", "Wild type/rep1 against Wild type/rep2"),
        ("__call__", "runs 1–3 wt, 4–6 mut", "runs 1–3 Wild type, 4–6 mut"),
        ("__call__", "Rg, Rg X", "Size, Rg X"),
        ("__call__", "wt2, wt.xvg, newt", None),
        ("__call__", "2", "Second"),
        ("__call__", "mean: 2", None),
        (
            "sentence",
            "mut and wt: too short. Likewise wt/rep3.",
            "mut and Wild type: too short. Likewise Wild type/rep3.",
        ),
        (
            "sentence",
            "The runs of open are short, and open files are kept.",
            "The runs of Apo are short, and open files are kept.",
        ),
        ("sentence", "wt is higher than open, by far.", "Wild type is higher than Apo, by far."),
        ("sentence", "Line 3 of wt/rep1/rmsd.xvg is cut.", None),
        ("runs", "wt/rep1: Rg (nm)", "Wild type/rep1: Rg (nm)"),
    ],
)
def test_new_names_replace_names_but_no_words_files_or_numbers(way, text, expected):
    names = {"system wt": "Wild type", "system open": "Apo", "set Rg": "Size", "set 2": "Second"}
    figure = of_layers(*(Curve(X, X, name, Owner.of_set(0, name)) for name in ("Rg", "Rg X", "2")))
    rename = Styler(figure, Style({key: Look(name=name) for key, name in names.items()}), "tab").rename
    assert getattr(rename, way)(text) == (expected or text)


def test_two_systems_can_swap_names():
    figure = styled(looks={"system wt": Look(name="mut"), "system mut": Look(name="wt")})
    assert figure.subtitle == "wt − mut = 5"
    assert [(each.layer.name, each.layer.y[1]) for each in figure.entries[1:]] == [("mut", 1), ("wt", 2)]


def test_a_typed_text_lapses_when_its_numbers_change_but_a_removed_subtitle_stays_away():
    later = replace(STUDY, subtitle="mut − wt = 7")
    typed, removed = (
        FigureStyle().with_text("subtitle", STUDY.subtitle, each).texts for each in ("Five", "")
    )
    assert [styled(each, texts=typed).subtitle for each in (STUDY, later)] == ["Five", "mut − wt = 7"]
    assert styled(later, texts=removed).subtitle == ""


@pytest.mark.parametrize(("unit", "limits"), [("ns", (2, 4)), ("ps", (2000, 4000))])
def test_limits_and_a_typed_label_follow_the_unit_of_time(unit, limits):
    axes = {"x Time (ps)": AxisStyle(label="t / ns", label_unit="ns", low=2000, high=4000)}
    x = styled(of_layers(Curve(X, X), x=Axis("Time", unit)), axes=axes).panels[0].x
    assert (x.limits, x.label) == (limits, f"t / {unit}")


@pytest.mark.parametrize(
    ("chosen", "limits"),
    [
        (AxisStyle(low=3), (3, 10.5)),  # 5 % beyond the data
        (AxisStyle(high=3), (-0.5, 3)),
        (AxisStyle(low=50), (50, 100)),
        (AxisStyle(low=-1, high=5, log=True), (10**-0.05, 5)),
    ],
)
def test_an_end_that_is_not_typed_or_not_possible_follows_the_data(chosen, limits):
    y = styled(of_layers(Curve(X, X)), axes={"y RMSD (nm)": chosen}).panels[0].y
    assert y.limits == pytest.approx(limits)


def test_limits_are_not_applied_to_another_quantity():
    figure = of_layers(Curve(X, X), y=Axis("Rg", "nm"))
    assert styled(figure, axes={"y RMSD (nm)": AxisStyle(low=0, high=1, label="R")}).panels[0].y == Axis(
        "Rg", "nm"
    )


def test_a_colour_bar_takes_a_map_and_a_range():
    figure = of_layers(Heatmap(X, X, np.outer(X, X), Axis("G", "kJ/mol")))
    (heat,) = (
        styled(figure, axes={"colour G (kJ/mol)": AxisStyle(high=40, colour_map="magma_r")}).panels[0].layers
    )
    assert (heat.scale.limits, heat.scale.colour_map) == ((0, 40), "magma_r")


@pytest.mark.parametrize(
    ("low", "high", "is_cut"), [(None, 150, (False, True)), (1, 200, (True, False)), (0, 200, (False, False))]
)
def test_a_colour_bar_is_pointed_where_any_of_its_panels_goes_beyond_it(low, high, is_cut):
    maps = (Heatmap(X, X, factor * np.outer(X, X), Axis("G", limits=(0, 200))) for factor in (2, 1))
    figure = Figure("", tuple(Panel(TIME, RMSD, (each,), title="A") for each in maps))
    last = styled(figure, axes={"colour G": AxisStyle(low=low, high=high)}).panels[-1]
    assert last.layers[0].scale.is_cut == is_cut


def test_a_hidden_system_takes_its_band_along_and_stays_in_the_windows_legend():
    figure = styled(hidden=frozenset({"wt"}))
    assert [each.name for each in figure.panels[0].layers] == ["Equilibration", "mut"]
    assert [each.key for each in figure.entries if each.hidden] == ["wt"]


def test_systems_in_a_panel_each_share_their_y_axis():
    upper, lower = styled(panels="each").panels
    assert [[each.name for each in panel.layers] for panel in (upper, lower)] == [
        ["Equilibration", "wt", ""],
        ["Equilibration", "mut"],
    ]
    assert upper.y.limits == lower.y.limits == pytest.approx((-1 - 1.05, 20 + 1.05))
    typed = styled(panels="each", axes={"y RMSD (nm)": AxisStyle(low=0, high=3)})
    assert [panel.y.limits for panel in typed.panels] == [(0, 3)] * 2


def test_panels_in_one_are_told_apart_by_the_legend_and_residuals_stay_apart():
    panels = (
        Panel(TIME, Axis("A", "nm"), (Curve(X, X, "", Owner.of_set(0, "A")),)),
        Panel(TIME, Axis("B", "bar"), (Curve(X, X, "", Owner.of_set(1, "B")),)),
        Panel(TIME, Axis("Residual"), (Curve(X, X),), height=0.3),
    )
    both, residuals = styled(Figure("", panels), panels="one").panels
    assert (both.y.label, [each.name for each in both.layers]) == ("A (nm), B (bar)", ["A (nm)", "B (bar)"])
    assert residuals.y.label == "Residual"


def test_a_choice_that_is_taken_back_leaves_no_trace():
    own = FigureStyle().with_axis("x", low=1).with_axis("x", low=None).with_text("title", "A", "B")
    style = Style().with_look(["set A"], colour=0).with_figure("tab", own.with_text("title", "A", "A"))
    assert style.with_look(["set A"], colour=None) == Style() != style


def test_a_style_is_stored_as_json():
    own = FigureStyle(axes={"x": AxisStyle(label="", low=0, log=False)}, hidden=frozenset("AB"), grid=True)
    style = Style({"set A": Look(name="α", colour=0, width=2)}, {"tab": own})
    assert read_style(json.loads(json.dumps(stored_style(style)))) == style


@pytest.mark.parametrize(
    ("stored", "words"),
    [
        ({"looks": {"set A": {"colour": "red"}}}, "set A.*colour.*#1f78c8"),
        ({"looks": {"set A": {"width": 99}}}, "width.*0.25 to 6"),
        ({"looks": {"set A": {"size": 1}}}, "size.*not one of"),
        ({"looks": {"set A": []}}, "set A.*table"),
        ({"figures": {"fit": {"legend": "left"}}}, "fit.*legend.*top left"),
        ({"figures": {"fit": {"axes": {"x": {"low": 2, "high": 1}}}}}, "low.*less than"),
        ({"figures": {"fit": {"axes": {"x": {"low": float("nan")}}}}}, "low.*a number"),
        ({"figures": {"fit": {"axes": {"x": {"colour_map": "jet"}}}}}, "colour_map.*viridis"),
    ],
)
def test_a_damaged_style_is_refused_with_its_place(stored, words):
    with pytest.raises(InputError, match=words):
        read_style(stored)
