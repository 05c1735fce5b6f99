import numpy as np
import pytest
from numpy.testing import assert_allclose

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.cosine_content import cosine_content, cosine_content_by_length
from support.reports import curves, data_file, said, window_report


def cosine(points, half_periods=1):
    return np.cos(np.pi * half_periods * np.arange(points) / (points - 1))


def direct(y, half_periods):
    return 2 * (y @ cosine(y.size, half_periods)) ** 2 / (y.size * (y @ y))


@pytest.mark.parametrize("points", [2, 3, 11, 100, 1013])
@pytest.mark.parametrize("half_periods", [1, 2, 7])
def test_it_equals_the_direct_sum(points, half_periods):
    y = 0.3 + np.random.default_rng(points).normal(size=points).cumsum()
    assert_allclose(cosine_content(y, half_periods=half_periods).content, direct(y, half_periods), rtol=1e-10)


def test_a_pure_cosine_has_the_content_of_the_sums_and_is_called_diffusion():
    result = cosine_content(3 * cosine(11))
    assert_allclose([result.content, result.amplitude], [12 / 11, 3])
    assert "random diffusion" in said(result)


def test_a_mean_that_hides_a_cosine_is_pointed_out_and_can_be_removed():
    hidden = cosine_content(5 + cosine(11))
    assert_allclose(hidden.content, 2 * 36 / (11 * 281))
    assert [(finding.level, finding.action.changes) for finding in hidden.findings] == [
        ("warning", {"cosine.centre": True})
    ]
    assert_allclose(cosine_content(1e9 + cosine(11), centre=True).content, 12 / 11, rtol=1e-9)


@pytest.mark.parametrize(("y", "centre"), [(np.zeros(5), False), (np.full(5, 0.1), True)])
def test_nothing_has_no_cosine_content(y, centre):
    with pytest.raises(InputError, match="do not vary"):
        cosine_content(y, centre=centre)


def test_a_cosine_faster_than_the_points_is_not_called_diffusion():
    text = said(cosine_content(cosine(5, 4), half_periods=4))
    assert "too few" in text
    assert "diffusion" not in text


def test_each_stretch_is_centred_and_has_its_own_cosine():
    y = np.random.default_rng(2).normal(size=777).cumsum()
    result = cosine_content_by_length(y + 1e6, half_periods=2)
    assert result.points[-1] == 777
    assert_allclose(result.content, [direct(y[:n] - y[:n].mean(), 2) for n in result.points], atol=1e-9)


@pytest.fixture
def cosines(tmp_path):
    return data_file(tmp_path / "a.xvg", np.arange(201), *(k * cosine(201, k) for k in (1, 2, 3)))


def test_a_chosen_set_keeps_its_own_number_and_gets_its_cosine_drawn(cosines):
    report = window_report("cosine_content", cosines, {"input.sets": (3,)})
    (panel,) = report.figure.panels
    (drawn,) = curves(panel, "fit")
    assert_allclose(drawn.y, 3 * np.cos(3 * np.pi * drawn.x / 200), atol=1e-12)
    assert_allclose(report.tables[0].rows[0][1:3], [3, 202 / 201])


def test_the_view_chooses_the_bars_or_the_lengths(cosines):
    (bars,) = curves(
        window_report("cosine_content", cosines, {"cosine.view": "bars"}).figure.panels[0], "bars"
    )
    assert_allclose([bars.x, bars.y], [[1, 2, 3], [202 / 201] * 3])
    panel = window_report("cosine_content", cosines, {"cosine.view": "length"}).figure.panels[0]
    first = curves(panel, "joined points")[0]
    assert_allclose([first.x[-1], first.y[-1]], [200, 202 / 201])


def test_low_contents_are_not_called_good_sampling(tmp_path):
    noise = np.random.default_rng(3).normal(size=(20, 500))
    report = window_report("cosine_content", data_file(tmp_path / "a.xvg", np.arange(500), *noise))
    assert "does not prove good sampling" in said(report)
    assert (len(report.figure.panels), len(report.tables[0].rows)) == (8, 20)


def test_the_flag_centres_and_a_set_of_zeros_is_left_out(cli, tmp_path):
    data_file(tmp_path / "a.xvg", np.arange(11), 5 + cosine(11), np.zeros(11))
    done = cli("analyze", "-f", "a.xvg", "-cc", "-cccentre")
    assert "Cosine content of set 1 with 0.5 periods: 1.09091\n\n" in done.stdout
    assert "Left out. The values do not vary" in done.stderr


def test_projections_from_gromacs_open_with_the_content_that_gmx_gives(field):
    report = window_report("cosine_content", field / "anaeig_proj.xvg")
    assert (report.headlines[0].value, len(report.figure.panels)) == ("0.289", 6)
    assert report.tables[0].rows[0][2] == pytest.approx(0.289138, abs=1e-6)
    assert report.figure.panels[0].layers[1].name == "vec 1: cosine 0.29"
