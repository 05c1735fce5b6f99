"""Every result is documented, prints briefly, pickles, and plots."""

import dataclasses
import inspect
import io
import pickle
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from PIL import Image

import eigenscope as es
from eigenscope.figures.printing import render_figure
from eigenscope.framework.analysis import Context
from eigenscope.framework.document import Document
from eigenscope.framework.shown import shown_report
from eigenscope.series.tool import SERIES
from support.api_calls import FUNCTIONS, WATER, calls, frames, pca

BARE = """average_rmsd inner_products interpolate_extremes plot project reconstruct rmsip superimpose
    wavenumbers write_eigenvectors"""


@pytest.fixture(scope="module")
def made():
    assert sorted(calls()) == FUNCTIONS
    found = {name: getattr(es, name)(*calls()[name]) for name in FUNCTIONS if name not in BARE.split()}
    more = {"overlaps": found["joint_pca"].overlaps(), "set": found["read_data"].sets[0]}
    return found | more | {"landscapes": found["landscapes"][0]}


def test_every_class_is_reachable_and_has_the_attributes_that_it_lists(made):
    own = {type(each) for each in made.values() if isinstance(each, es.results.Result)}
    assert own == {getattr(es.results, name) for name in es.results.__all__} - {es.results.Result}
    for result in made.values():
        text = inspect.getdoc(es.Series if isinstance(result, es.Series) else type(result))
        listed = ", ".join(re.findall(r"^([\w, ]+): ", text, re.MULTILINE))
        assert listed and all(hasattr(result, name) for name in listed.split(", ")), type(result)


def test_every_result_prints_in_a_few_lines(made):
    for name, result in made.items():
        lines = repr(result).splitlines()
        assert len(lines) <= 14, name
        assert max(map(len, lines)) <= 110, name
    assert "looks like equilibration" in repr(made["estimate_mean"])
    assert len(repr(made["compare_systems"].systems[0])) < 300


def test_every_result_comes_back_from_a_pickle_and_plots(made):
    for name, result in made.items():
        copy = pickle.loads(pickle.dumps(result))
        assert repr(copy) == repr(result), name
        for each in dataclasses.fields(result):
            if isinstance(value := getattr(result, each.name), np.ndarray):
                np.testing.assert_array_equal(getattr(copy, each.name), value)
        assert getattr(copy, "findings", ()) == getattr(result, "findings", ())
        assert any(axes.has_data() for axes in es.plot(copy).axes), name
    assert pickle.loads(pickle.dumps(made["fit"])).curve([1.0]) == made["fit"].curve([1.0])


@pytest.mark.parametrize(
    "call", [lambda: es.read_data(WATER / "energy.xvg", begin=1e9), lambda: es.plot(pca(), "x")]
)
def test_an_error_comes_back_from_a_pickle(call):
    with pytest.raises(es.InputError) as raised:
        call()
    copy = pickle.loads(pickle.dumps(raised.value))
    assert (type(copy), str(copy), copy.option) == (raised.type, str(raised.value), raised.value.option)


def test_the_figure_is_the_window_s_export(made):
    values = {"data.files": [WATER / "energy.xvg"], "input.sets": [1]}
    report = shown_report(SERIES, "block_error", Context(Document.new(SERIES, values).settings))
    es.plot(made["block_error"]).savefig(saved := io.BytesIO())
    own, exported = (
        np.asarray(Image.open(each), float)
        for each in (saved, io.BytesIO(render_figure(report.figure, "png")))
    )
    assert np.abs(own - exported).mean() < 0.5


def test_a_figure_can_be_altered_saved_and_shown_in_a_notebook(tmp_path):
    figure = es.plot(pca(), "Projections", time_unit="ps", width_cm=10, height_cm=8)
    assert isinstance(figure, Figure) and figure.axes[-1].get_xlabel() == "Time (ps)"
    figure.axes[0].set_ylabel("Opening")
    figure.savefig(tmp_path / "figure.svg")
    assert ">Opening</text>" in (tmp_path / "figure.svg").read_text(encoding="utf-8")
    picture = Image.open(io.BytesIO(figure._repr_png_()[0]))
    assert picture.width / picture.height == pytest.approx(10 / 8, rel=0.01)


def test_results_of_bare_arrays_plot_too():
    vectors, x = pca().vectors, np.linspace(0, 10, 200)
    c, n = np.exp(-x / 3), 0.2 * (np.exp(-x / 6) - np.exp(-x))
    for result in (
        es.mode_entropy(vectors.eigenvalues, kind="weighted"),
        es.mode_rmsf(vectors.vectors, vectors.eigenvalues),
        es.subspace_overlap(vectors.vectors[:3], pca(2).vectors.vectors),
        es.luzar(x, c, n, flux=c / 3),
        es.free_energy_surface(c, n, weights=1 + x),
    ):
        assert es.plot(pickle.loads(pickle.dumps(result))).axes[0].has_data()
    assert es.plot(es.principal_components(frames().positions), "2D").axes[0].has_data()


def test_a_figure_outlasts_a_change_to_the_caller_s_array():
    y = np.arange(20.0)
    result = es.statistics(y)
    y[:] = 0
    assert max(max(line.get_ydata()) for line in es.plot(result).axes[0].lines) == 19
