from dataclasses import replace

import numpy as np
from PIL import Image

from eigenscope.base.cache import Cache
from eigenscope.figures.look import Look
from eigenscope.figures.print_style import PrintStyle
from eigenscope.figures.printing import save_animation
from eigenscope.figures.styling.style import FigureStyle, Style
from eigenscope.framework.document import Document
from eigenscope.framework.report import Report
from eigenscope.framework.styled import styled_report
from eigenscope.series.tool import SERIES
from eigenscope.workspace.export_all import export_all
from support import figures
from support.study_tables import example_files


def test_export_all_has_the_style_in_its_figures_data_tables_and_report(tmp_path):
    style = Style({"system K8A": Look(name="Mutant", colour="#7b1fa2")})
    document = replace(Document.new(SERIES, {"data.files": example_files("rmsd")}), style=style)

    report = export_all([(document, ["compare"])], tmp_path / "all", Cache(), suffix="svg")

    assert "Mutant − wt" in report.read_text("utf-8")
    texts = {path: path.read_text("utf-8") for path in report.parent.glob("*/*")}
    assert {path.suffix for path in texts} == {".svg", ".xvg", ".csv"}
    for path, text in texts.items():
        assert "Mutant" in text and "K8A" not in text, path.name
        assert path.suffix != ".svg" or "#7b1fa2" in text


def test_an_animation_has_the_chosen_colour_map(tmp_path):
    figure, document = figures.molecule(), Document.new(SERIES, {})
    figure = replace(figure, scene=replace(figure.scene, arrows=None))  # they have a colour of their own
    grey = FigureStyle().with_axis(f"colour {figure.scene.scale.label}", colour_map="Greys")

    def greenness(style):
        styled = styled_report(replace(document, style=style), Report(figure=figure)).report.figure
        save_animation(styled, tmp_path / "a.gif", PrintStyle(dpi=40))
        pixels = np.asarray(Image.open(tmp_path / "a.gif").convert("RGB"), int)
        return (pixels[..., 1] - pixels[..., 2]).max()

    assert greenness(Style()) > 100  # the yellow of viridis
    assert greenness(Style(figures={document.view: grey})) < 20
