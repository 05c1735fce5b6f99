from importlib.resources import files

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import expm
from scipy.optimize import curve_fit

from eigenscope.base.errors import InputError
from eigenscope.series.numerics.kinetics.ballistic import ballistic
from eigenscope.series.numerics.kinetics.geminate import bound_probability, geminate
from eigenscope.series.numerics.kinetics.luzar import Rate, luzar
from support.oracle import table
from support.reports import curves, data_file, said, window_report

WATER = files("eigenscope_resources") / "examples" / "water"

# c′ = −0.5 c + 0.2 n and n′ = 0.5 c − 0.5 n
TIME = np.arange(401) * 0.05
BONDED, NEARBY = np.transpose([expm(np.array([[-0.5, 0.2], [0.5, -0.5]]) * t)[:, 0] for t in TIME])
FLUX = 0.5 * BONDED - 0.2 * NEARBY

FINE = np.arange(1000) * 0.002
WITH_BALLISTIC = 0.2 * np.exp(-40 * FINE) + 0.7 * np.exp(-2 * FINE) + 0.1


def pair(kinetics, what="rate"):
    return [getattr(kinetics.rates[name], what) for name in ("Forward", "Backward")]


def recombination(time, association, dissociation, diffusion=0.5, radius=3.5):
    """C(t) by Talbot's numerical inversion of its Laplace transform, in Å and ps."""
    nodes = 24
    angle = np.arange(1, nodes) * np.pi / nodes
    scale = 2 * nodes / (5 * time[:, None])
    s = scale * np.append(1, angle * (1 / np.tan(angle) + 1j))
    weights = np.append(0.5, 1 + 1j * (angle + (angle / np.tan(angle) - 1) / np.tan(angle)))
    g = 1 + radius * np.sqrt(s / diffusion)
    transform = 1 / (s + dissociation * g / (g + association / (4 * np.pi * radius * diffusion)))
    return (scale * np.exp(s * time[:, None]) * transform * weights).real.sum(axis=1) / nodes


def recombining(*parameters):
    time = np.arange(2000) * 0.05
    return time, np.append(1, recombination(time[1:], *parameters))


def test_the_rates_of_the_kinetic_equations_are_recovered():
    assert_allclose(pair(luzar(TIME, BONDED, NEARBY)), [0.5, 0.2], rtol=1e-3)
    assert_allclose(pair(luzar(TIME + 100, BONDED, NEARBY, flux=FLUX)), [0.5, 0.2], rtol=1e-10)


def test_one_exponential_has_one_rate_and_the_one_way_row_is_twice_that():
    found = luzar(TIME, np.exp(-TIME / 2), 0 * TIME, temperature=310)
    rates = {name: each.rate for name, each in found.rates.items()}
    # Eyring's equation in SI units.
    barrier = 8.314462618e-3 * 310 * np.log(1.380649e-23 * 310 * 2e-12 / 6.62607015e-34)

    assert rates == pytest.approx(
        {"One-way": 1, "Single-rate": 0.5, "Relaxation": 0.5, "Integral": 0.5}, rel=2e-3
    )
    assert found.rates["Relaxation"].free_energy == pytest.approx(barrier, rel=1e-6)
    assert "no forward and backward rates" in said(found)


def test_the_window_leaves_out_what_is_spoilt():
    spoilt = FLUX + ((TIME < 2) | (TIME > 3))
    assert_allclose(pair(luzar(TIME, BONDED, NEARBY, flux=spoilt, begin=2, end=3)), [0.5, 0.2], rtol=1e-9)
    with pytest.raises(InputError, match="-fitstart"):
        luzar(TIME, BONDED, NEARBY, begin=19.93)


def test_errors_weight_the_fit_and_give_those_of_the_rates():
    rng = np.random.default_rng(0)
    sigma = np.where(np.arange(TIME.size) % 2, 1e-2, 1e-4)
    runs = [FLUX + sigma * rng.normal(size=TIME.size) for _ in range(150)]
    weighted = [luzar(TIME, BONDED, NEARBY, flux=flux, flux_error=sigma) for flux in runs]
    plain = [luzar(TIME, BONDED, NEARBY, flux=flux) for flux in runs]

    scatter = []
    for results in (weighted, plain):
        scatter.append(np.std([pair(each) for each in results], axis=0))
        assert_allclose(np.mean([pair(each, "error") for each in results], axis=0), scatter[-1], rtol=0.2)
    assert np.all(scatter[0] < scatter[1] / 20)


def test_the_errors_of_lifetime_and_barrier_follow_from_that_of_the_rate():
    rate, faster, slower = (Rate("Forward", value, 1e-4, 310) for value in (0.2, 0.2 + 1e-4, 0.2 - 1e-4))

    assert rate.time_error == pytest.approx((1 / 0.1999 - 1 / 0.2001) / 2, rel=1e-6)
    assert rate.free_energy_error == pytest.approx((slower.free_energy - faster.free_energy) / 2, rel=1e-6)


def test_a_negative_rate_is_unphysical():
    found = luzar(TIME, BONDED, NEARBY, flux=0.5 * BONDED + 0.1 * NEARBY)
    backward = found.rates["Backward"]

    assert backward.rate == pytest.approx(-0.1)
    assert np.isnan([backward.time, backward.free_energy]).all()
    assert "unphysical" in said(found)


def test_smoothing_replaces_a_noisy_tail():
    noise = 0.001 * np.random.default_rng(1).normal(size=(2, TIME.size)) * (TIME > 8)
    found = luzar(TIME, BONDED + noise[0], NEARBY + noise[1], smooth_from=8)

    assert_allclose(found.bonded[TIME < 8], BONDED[TIME < 8])
    assert_allclose([found.bonded, found.nearby], [BONDED, NEARBY], atol=1e-3)
    assert np.abs(found.flux - FLUX).max() < 0.1 * np.abs(np.gradient(noise[0], TIME)).max()


def test_times_in_nanoseconds_give_rates_in_picoseconds(tmp_path):
    path = tmp_path / "ns.xvg"
    path.write_text('@ xaxis label "Time (ns)"\n' + table(TIME / 1000, BONDED, BONDED, NEARBY, FLUX))
    report = window_report("luzar", path)

    assert_allclose([row[1] for row in report.tables[0].rows[:2]], [0.5, 0.2], rtol=1e-3)
    assert report.figure.panels[1].handles[0].edges == pytest.approx((1, 20))


def test_a_flux_per_nanosecond_gives_rates_in_picoseconds(tmp_path):
    path, error = tmp_path / "ns.xvg", np.full(TIME.size, 1e-3)
    columns = (TIME / 1000, BONDED, error, NEARBY, error, 1000 * FLUX, 1000 * error)
    path.write_text('@ xaxis label "Time (ns)"\n' + table(*columns))

    rows = window_report("luzar", path, {"input.xydy": True}).tables[0].rows[:2]

    assert_allclose([row[1] for row in rows], [0.5, 0.2], rtol=1e-5)


def test_hiding_a_set_does_not_change_which_one_is_n(tmp_path):
    path = data_file(tmp_path / "bonds.xvg", TIME, BONDED, BONDED, NEARBY, FLUX)
    report = window_report("luzar", path, {"input.sets": (2, 3, 4)})
    assert_allclose([row[1] for row in report.tables[0].rows[:2]], [0.5, 0.2], rtol=1e-3)


@pytest.mark.parametrize("exponentials", [2, 4])
@pytest.mark.parametrize("digits", [6, 16])
def test_the_fastest_term_is_removed_whatever_the_surplus(exponentials, digits):
    found = ballistic(FINE, WITH_BALLISTIC.round(digits), exponentials=exponentials)

    assert (found.amplitude.value, 1 / found.decay_time.value) == pytest.approx((0.2, 40), rel=1e-4)
    assert_allclose(found.corrected, 0.875 * np.exp(-2 * FINE) + 0.125, atol=1e-5)
    assert found.exponentials == 2


def test_noise_leaves_the_ballistic_term_within_its_errors():
    found = ballistic(FINE, WITH_BALLISTIC + 3e-4 * np.random.default_rng(2).normal(size=FINE.size))

    assert abs(found.amplitude.value - 0.2) < 3 * found.amplitude.error < 0.01
    assert abs(found.decay_time.value - 0.025) < 3 * found.decay_time.error < 0.002


def test_the_steepest_term_need_not_be_the_shortest_lived():
    c = 0.03 * np.exp(-120 * FINE) + 0.5 * np.exp(-20 * FINE) + 0.47
    assert ballistic(FINE, c).amplitude.value == pytest.approx(0.03)
    assert ballistic(FINE, c, steepest=True).amplitude.value == pytest.approx(0.5)


def test_a_ballistic_fit_needs_points_and_something_fast():
    with pytest.raises(InputError, match=r"needs 9 points .* has 4"):
        ballistic(TIME, BONDED)
    with pytest.raises(InputError, match="No ballistic part"):
        ballistic(FINE, np.exp(-FINE / 3))


@pytest.mark.parametrize("rates", [(25, 0.5, 0.5), (12, 0.8, 0.5), (400, 0.05, 0.2), (1, 5, 2)])
def test_the_bound_probability_inverts_its_laplace_transform(rates):
    time = np.geomspace(0.01, 1000, 30)
    assert_allclose(
        bound_probability(time, np.array(rates, float), 3.5), recombination(time, *rates), rtol=1e-6
    )


def test_the_tail_of_the_bound_probability_is_the_power_law_of_diffusion():
    (found,) = bound_probability(np.array([1e6]), np.array([25, 0.5, 0.5]), 3.5)
    assert found == pytest.approx(25 / 0.5 * (4 * np.pi * 0.5 * 1e6) ** -1.5, rel=1e-3)


def test_geminate_rates_are_recovered():
    time, c = recombining(12, 0.8)
    found = geminate(time, c)

    assert (found.association.value, found.dissociation.value) == pytest.approx((12, 0.8), rel=1e-6)
    assert found.diffusion_limit == pytest.approx(4 * np.pi * 3.5 * 0.5)
    assert_allclose(found.curve(time), c, rtol=1e-6)
    assert found.time[[0, -1]] == pytest.approx([1, 60])


def test_the_diffusion_constant_can_be_given_or_fitted():
    time, c = recombining(40, 0.3, 0.2, 3.0)
    given = geminate(time, c, diffusion=2e-5, radius=0.3, begin=0, end=None)
    free = geminate(time, c, radius=0.3, fit_diffusion=True)

    for found in (given, free):
        values = [found.association.value, found.dissociation.value, found.diffusion.value]
        assert_allclose(values, [40, 0.3, 2e-5], rtol=1e-5)


def test_the_geminate_errors_are_near_those_of_scipy_in_the_units_of_the_values():
    time, c = recombining(40, 0.3, 0.2)
    c *= np.exp(1e-3 * np.random.default_rng(0).normal(size=c.size))
    found = geminate(time, c, fit_diffusion=True)
    logs = np.log(c[np.searchsorted(time, found.time)])
    _, covariance = curve_fit(lambda t, *p: np.log(recombination(t, *p)), found.time, logs, [40, 0.3, 0.2])

    # scipy pools the residuals, where each counts for its own point here. 1 Å²/ps is 10⁻⁴ cm²/s.
    errors = [found.association.error, found.dissociation.error, found.diffusion.error]
    assert_allclose(errors, np.sqrt(np.diag(covariance)) * [1, 1, 1e-4], rtol=0.2)


def test_a_bond_that_never_re_forms_has_no_association_rate():
    found = geminate(TIME, np.exp(-TIME / 2))
    assert "do not determine ka" in found.failure
    assert np.isnan(found.association.value)


def test_the_geminate_fit_stops_before_the_noise():
    time, c = recombining(12, 0.8)
    found = geminate(time, c + 0.002 * np.random.default_rng(3).normal(size=c.size))

    assert found.time[-1] < 30
    assert "too close to zero" in said(found)
    assert found.dissociation.value == pytest.approx(0.8, abs=3 * found.dissociation.error)


@pytest.mark.parametrize("key", ["luzar", "ballistic", "geminate"])
def test_each_tab_fits_real_water_untouched(key):
    report = window_report(key, WATER / "hbond_kinetics.xvg")
    *_, fitted, residuals = report.figure.panels

    assert curves(fitted, "fit")
    assert fitted.handles
    assert residuals.height < 1
    assert "±" not in report.headlines[0].value
    assert "several independent runs" in said(report)


@pytest.mark.parametrize(
    ("key", "changes"), [("luzar", {}), ("ballistic", {}), ("geminate", {"geminate.end": 10.0})]
)
def test_real_water_raises_no_other_warning_before_its_noisy_tail(key, changes):
    report = window_report(key, WATER / "hbond_kinetics.xvg", changes)
    assert all(finding.level == "note" or "No error is given" in finding.text for finding in report.findings)


@pytest.mark.parametrize("key", ["luzar", "ballistic", "geminate"])
def test_each_tab_says_what_file_it_needs(key, tmp_path):
    energies = np.random.default_rng(4).normal(-9000, 50, size=(4, TIME.size))
    with pytest.raises(InputError, match="gmx hbond -ac"):
        window_report(key, data_file(tmp_path / "energy.xvg", TIME, *energies))


def test_rates_from_an_impossible_n_are_not_shown():
    report = window_report("luzar", WATER / "hbond_ac.xvg")

    assert report.headlines[0].value == "No result"
    assert "Forward" not in [row[0] for row in report.tables[0].rows]
    assert "which no probability can" in said(report)
    assert not any(curves(panel, "fit") for panel in report.figure.panels)
