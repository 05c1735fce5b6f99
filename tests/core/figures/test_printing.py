import io
import re
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
from numpy.testing import assert_allclose
from PIL import Image

from eigenscope.base.errors import Cancelled, InputError
from eigenscope.base.progress import Progress
from eigenscope.figures.camera import Camera
from eigenscope.figures.description import Axis, Band, Curve, Figure, Heatmap, Panel, Scatter, Shade
from eigenscope.figures.drawing.text import printable, tick_labels
from eigenscope.figures.palette import colour_of
from eigenscope.figures.print_style import JOURNAL_PRESETS, PrintStyle
from eigenscope.figures.printing import (
    formula_png,
    print_findings,
    render_figure,
    save_animation,
    save_figure,
)
from support import figures
from support.figures import TIME, line_figure

pytestmark = pytest.mark.filterwarnings("error")
DRAFT = PrintStyle(dpi=60)
RAMP = np.arange(1.0, 11)
VIRIDIS_ENDS = ("#440154", "#fde725")


def pixels(figure, style=DRAFT):
    return np.asarray(Image.open(io.BytesIO(render_figure(figure, "png", style))).convert("RGB"), int)


def where(image, colour):
    """The rows and columns of the pixels that have about this colour."""
    return np.nonzero(np.abs(image - list(bytes.fromhex(colour[1:]))).max(axis=2) < 25)


def texts(figure, style=DRAFT):
    drawing = ElementTree.fromstring(render_figure(figure, "svg", style))
    pieces = (each.itertext() for each in drawing.iter("{http://www.w3.org/2000/svg}text"))
    return ["".join(piece.strip() for piece in each) for each in pieces]


@pytest.mark.parametrize("make", figures.EVERY_KIND)
def test_every_kind_of_figure_keeps_its_labels_as_text(make):
    figure = make()
    axes = [axis for panel in figure.panels for axis in (panel.x, panel.y)]
    if figure.scene:
        axes += [figure.scene.scale, *getattr(figure.scene, "axes", ())]
    assert {figure.title, *(axis.label for axis in axes)} <= set(texts(figure))


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="poppler is not installed")
def test_a_pdf_has_its_size_and_text_in_an_embedded_font(tmp_path):
    save_figure(figures.series(50), tmp_path / "a.PDF", PrintStyle(12.7, 10.16))
    words = subprocess.check_output(["pdftotext", tmp_path / "a.PDF", "-"], text=True)
    contents = (tmp_path / "a.PDF").read_bytes()
    assert "Potential (kJ/mol)" in words
    assert b"/MediaBox [ 0 0 360 288 ]" in contents
    assert b"/FontFile2" in contents and b"/Type3" not in contents


def test_size_and_resolution_give_the_pixels():
    assert pixels(figures.matrix(), PrintStyle(12.7, 7.62, 80)).shape == (240, 400, 3)


def test_the_font_size_is_in_points():
    assert b"13px" in render_figure(line_figure(RAMP, RAMP), "svg", PrintStyle(font_size=13))


def test_the_smallest_preset_leaves_a_white_margin():
    smallest = min(JOURNAL_PRESETS.values(), key=lambda style: style.width_cm)
    for make in (figures.logarithmic, figures.surface, figures.cloud):
        image = pixels(make(), replace(smallest, dpi=100))
        assert image[[0, -1]].min() == image[:, [0, -1]].min() == 255


def test_millions_of_points_stay_small_and_keep_a_spike():
    x = np.arange(2e6)
    y = np.random.default_rng(0).normal(size=len(x))
    y[1_500_001] = 100
    line = line_figure(x, y, up=Axis(limits=(-10, 110)))
    dense = Figure("", (Panel(TIME, TIME, (Band(x, y - 1, y + 1), Scatter(x, np.cumsum(y), x, TIME))),))
    assert len(render_figure(line, "svg")) < 150_000
    assert len(render_figure(dense, "pdf")) < 400_000
    rows, columns = where(pixels(line, PrintStyle(dpi=300)), colour_of(0))
    spike = columns[rows < rows.min() + 100].mean()
    assert (spike - columns.min()) / np.ptp(columns) == pytest.approx(0.75, abs=0.003)


@pytest.mark.parametrize("log", [False, True])
def test_dense_dots_land_where_single_dots_do(log):
    def centres(repeats):
        x, y, values = np.repeat([[2.0, 70.0], [30.0, 3.0], [0.0, 1.0]], repeats, axis=1)
        axis = Axis(limits=(1, 100), log=log)
        image = pixels(
            Figure("", (Panel(axis, axis, (Scatter(x, y, values, Axis()),)),)), PrintStyle(dpi=150)
        )
        left_of_bar = image[:, : int(0.88 * image.shape[1])]
        return [np.mean(where(left_of_bar, colour), axis=1) for colour in VIRIDIS_ENDS]

    assert_allclose(centres(5000), centres(1), atol=1.5)


def test_the_first_row_of_a_heat_map_is_at_the_bottom():
    heatmap = Heatmap(RAMP[:2], RAMP[:2], np.array([[0.5, 1], [0, 0.5]]), Axis())
    image = pixels(Figure("", (Panel(Axis(), Axis(), (heatmap,)),)))
    lowest, highest = (np.median(where(image, colour), axis=1) for colour in VIRIDIS_ENDS)
    assert highest[0] > lowest[0] and highest[1] > lowest[1]


def test_zoom_and_log_axes_set_the_ticks():
    x = np.geomspace(1, 1000)
    shown = texts(line_figure(x, x, across=Axis(limits=(200, 260)), up=Axis(log=True)))
    assert set(shown) == {"200", "210", "220", "230", "240", "250", "260", "1", "10", "100", "1000"}


@pytest.mark.parametrize(
    ("values", "labels"),
    [
        ([-0.5, 0, 0.5], ["−0.5", "0", "0.5"]),
        ([0, 5e6, 1e7], ["0", "0.5×10⁷", "1.0×10⁷"]),
        ([-1234500, -1234400], ["−1234500", "−1234400"]),
        ([2e-5, 4e-5], ["2×10⁻⁵", "4×10⁻⁵"]),
        ([1.00001, 1.00002], ["1.00001", "1.00002"]),
    ],
)
def test_ticks_are_written_in_full(values, labels):
    assert tick_labels(values) == labels


def test_a_wrapped_label_keeps_a_percentage_whole():
    assert printable("an interval of 95 % or so", 17) == "an interval of\n95 % or so"


@pytest.mark.parametrize(
    "name", ["_first", "$5 or $6", r"a\$b\alpha", r"$\frac{$", "<b>&amp;", "50 % #1 x^2", "温度"]
)
def test_text_from_a_file_stays_text(name):
    figure = replace(line_figure(RAMP, RAMP, name, across=Axis(name)), title=name)
    assert texts(figure).count(name) == 3


def test_no_mixture_of_signs_and_scripts_breaks_a_label():
    random = np.random.default_rng(0)
    signs = [
        "$",
        "\\",
        "_{",
        "^{",
        "}",
        "{",
        "a",
        " ",
        "%",
        "#",
        "_",
        "^",
        "'",
        '"',
        "\n",
        "\0",
        "τ",
        "~",
        "&",
    ]
    names = [
        "".join(random.choice(signs, 4)) + "_{" + "".join(random.choice(signs, 3)) + "}" for _ in range(48)
    ]
    for start in range(0, len(names), 12):
        curves = tuple(Curve(RAMP, RAMP, name) for name in names[start : start + 12])
        assert "Time (ps)" in texts(Figure("", (Panel(TIME, Axis(), curves),)))


def test_a_script_is_set_and_not_spelled_out():
    assert "τint" in texts(line_figure(RAMP, RAMP, "τ_{int}"))


def test_a_set_is_explained_once_but_each_panels_own_fit_every_time():
    panel = Panel(TIME, Axis(), (Curve(RAMP, RAMP, "Data", 0), Curve(RAMP, RAMP, "τ = 2 ps", style="fit")))
    shown = texts(Figure("", (panel, panel)))
    assert [shown.count(text) for text in ("Data", "τ = 2 ps", "Time (ps)")] == [1, 2, 1]


def test_a_long_legend_is_summarised_and_can_be_left_out():
    figure = Figure("", (Panel(TIME, Axis(), tuple(Curve(RAMP, RAMP, f"Set {n}", n) for n in range(1, 31))),))
    assert texts(figure)[-2:] == ["Set 11", "and 19 more"]
    assert "Set 1" not in texts(replace(figure, legend="hidden"))


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize("y", [[], [1.0], [0.0, 0.0], [np.nan, np.nan], [-1.0, np.inf], [1e-300, 1e-299]])
def test_degenerate_data_still_print(y, log):
    x, y = np.arange(float(len(y))), np.array(y)
    styles = ("line", "points", "bars")
    layers = (
        *(Curve(x, y, style=style, above=y * 0.1) for style in styles),
        Band(x, y, y),
        Scatter(x, y, y, Axis(log=log)),
    )
    assert "Title" in texts(Figure("Title", (Panel(Axis(log=log), Axis(log=log), layers),)))


def test_the_camera_agrees_with_matplotlib():
    from matplotlib.figure import Figure as Page
    from mpl_toolkits.mplot3d.proj3d import proj_transform

    axes = Page().add_subplot(
        projection="3d", proj_type="ortho", box_aspect=(1, 1, 1), xlim=(0, 1), ylim=(0, 1), zlim=(0, 1)
    )
    axes.view_init(elev=35, azim=-110)
    seen = np.array(proj_transform(*np.vstack((np.zeros(3), np.eye(3))).T, axes.get_proj()))
    directions = seen[:2, 1:] - seen[:2, :1]
    rotation = Camera(-110, 35).rotation()
    assert_allclose(rotation[:2], directions / np.linalg.norm(directions[0]), atol=1e-12)
    assert np.linalg.det(rotation) == pytest.approx(1)


@pytest.mark.parametrize("make", [figures.cloud, figures.molecule])
def test_turning_and_zooming_change_a_scene(make):
    cameras = (Camera(), Camera(zoom=1.5), Camera(0, 0), Camera(90, -90))
    assert len({render_figure(make(20), "png", replace(DRAFT, camera=camera)) for camera in cameras}) == 4


def test_a_still_molecule_shows_its_frame():
    moving = figures.molecule()
    assert "Projection 0.50 nm" in texts(replace(moving, scene=replace(moving.scene, still=3)))


def test_an_animation_loops_through_every_frame(tmp_path):
    save_animation(figures.molecule(), tmp_path / "mode.gif", DRAFT)
    with Image.open(tmp_path / "mode.gif") as gif:
        assert (gif.format, gif.n_frames, gif.info["loop"]) == ("GIF", 4, 0)
        assert gif.convert("RGB").getpixel((0, 0)) == (255, 255, 255)
    with pytest.raises(InputError, match="moving molecule"):
        save_animation(figures.cloud(5), tmp_path / "cloud.gif")


def test_a_formula_is_whole_and_in_its_colour_on_a_clear_ground():
    image = np.asarray(
        Image.open(io.BytesIO(formula_png(r"\sum_{i=1}^{n} \frac{y_i}{\sqrt{n}}", "#ff0000", 150)))
    )
    assert image[[0, -1], :, 3].max() == image[:, [0, -1], 3].max() == 0
    assert {tuple(pixel) for pixel in image[image[..., 3] == 255]} == {(255, 0, 0, 255)}


def test_threads_get_the_same_files_and_leave_matplotlib_as_it_was():
    figure, styles = line_figure(RAMP, RAMP), [PrintStyle(font_size=size) for size in (6, 9, 12)]
    alone = [render_figure(figure, "svg", style) for style in styles]
    with matplotlib.rc_context({"text.usetex": True, "axes.facecolor": "red"}), ThreadPoolExecutor(3) as pool:
        before = dict(matplotlib.rcParams.copy())
        assert list(pool.map(lambda style: render_figure(figure, "svg", style), styles)) == alone
        assert dict(matplotlib.rcParams.copy()) == before


@pytest.mark.parametrize(("save", "name"), [(save_figure, "a.png"), (save_animation, "a.gif")])
def test_a_cancel_leaves_the_earlier_file(tmp_path, save, name):
    (tmp_path / name).write_text("earlier")
    progress = Progress(lambda task, fraction: progress.cancel())
    with pytest.raises(Cancelled):
        save(figures.molecule(), tmp_path / name, DRAFT, progress)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_what_cannot_be_printed_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"not as '\.jpg'"):
        save_figure(figures.matrix(), tmp_path / "a.jpg")
    with pytest.raises(InputError, match="million pixels"):
        PrintStyle(100, 100, 2400)
    with pytest.raises(InputError, match="width"):
        PrintStyle(width_cm=float("nan"))
    with pytest.raises(InputError, match="Choose fewer sets"):
        render_figure(Figure("", figures.matrix().panels * 33), "png")


@pytest.mark.parametrize("make", figures.EVERY_KIND)
def test_no_text_is_smaller_than_the_journal_allows(make):
    drawing = render_figure(make(), "svg", replace(JOURNAL_PRESETS["AIP, one column"], dpi=60))
    written = ElementTree.fromstring(drawing).iter("{http://www.w3.org/2000/svg}text")
    sizes = [re.search(r"([\d.]+)px", each.get("style"))[1] for each in written if not len(each)]
    assert set(sizes) == {"8"}


def test_a_fit_leaves_the_points_under_it_in_view():
    points = Curve(RAMP, RAMP, colour=0, style="points")
    bare, fitted = (
        pixels(Figure("", (Panel(Axis(), Axis(), layers),)), PrintStyle(dpi=200))
        for layers in ((points,), (points, Curve(RAMP, RAMP, colour=0, style="fit")))
    )
    assert (fitted - bare).max() <= 1  # nothing got lighter
    assert len(where(fitted, colour_of(0))[0]) > 0.5 * len(where(bare, colour_of(0))[0])


def test_a_letter_that_no_font_has_is_named():
    syllable = "\N{ANATOLIAN HIEROGLYPH A001}"
    if shutil.which("fc-list") and subprocess.check_output(["fc-list", ":charset=14400"]):
        pytest.skip("a font for Anatolian hieroglyphs is installed")
    (finding,) = print_findings(Figure(f"τ_{{int}} of {syllable}", figures.series(5).panels))
    assert "U+14400" in finding.text and "τ" not in finding.text


def test_a_letter_that_only_another_font_has_is_printed_in_that_font():
    figure = Figure(
        "\N{MATHEMATICAL ITALIC CAPITAL D}_{x}", figures.series(5).panels
    )  # in STIX, not DejaVu Sans
    fonts = set(re.findall(rb"/BaseFont /\w+\+([\w-]+)", render_figure(figure, "pdf", DRAFT)))
    assert not print_findings(figure)
    assert len(fonts - {b"DejaVuSans", b"DejaVuSans-Bold"}) == 1 and not any(
        b"Last" in each for each in fonts
    )


def test_the_legend_starts_with_the_data_as_on_screen():
    layers = (Shade(0, 1, "Left out"), Curve(np.arange(3.0), np.arange(3.0), "Potential", 0))
    found = list(texts(Figure("", (Panel(Axis("Time"), Axis("Energy"), layers),))))
    assert found.index("Potential") < found.index("Left out")


def test_looking_for_a_font_and_using_its_one_weight_log_nothing(caplog):
    figure = Figure("\N{ANATOLIAN HIEROGLYPH A002} 漢", figures.series(5).panels)
    render_figure(figure, "png", DRAFT)
    assert not [each for each in caplog.messages if "findfont" in each]
