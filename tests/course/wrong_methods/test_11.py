"""Wrong methods that no slip stands for, carried out as a student would."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.signal import freqz, periodogram
from statsmodels.regression.linear_model import yule_walker
from statsmodels.tsa.arima_process import ArmaProcess
from support import passes

import armalab as al
from armalab.course import bank

FINE = np.linspace(0.0001, 0.5, 5000)


def test_an_alias_is_not_the_fractional_part_of_the_frequency():
    assert not passes("aliased_period", lambda q: [q.step / (q.step / q.cycle % 1)])


def by_statsmodels(phi, theta, sigma, freqs):
    process = ArmaProcess([1, *-phi], [1, *theta])
    return sigma**2 * abs(np.exp(-2j * np.pi * np.outer(freqs, range(200))) @ process.arma2ma(200)) ** 2


def by_numpy(phi, theta, sigma, freqs):
    z = np.exp(-2j * np.pi * freqs)
    return sigma**2 * abs(np.polynomial.Polynomial([1, *theta])(z) / np.polyval([*-phi[::-1], 1], z)) ** 2


@pytest.mark.parametrize(
    ("function", "is_fair"),
    [
        (lambda phi, theta, sigma, freqs: al.ARMA(phi, theta, sigma=sigma).spectrum(freqs), False),
        (
            lambda phi, theta, sigma, freqs: abs(sigma * freqz([1, *theta], [1, *-phi], freqs, fs=1)[1]) ** 2,
            False,
        ),
        (by_statsmodels, False),
        (by_numpy, True),
    ],
)
def test_the_spectrum_is_written_in_numpy_alone(function, is_fair):
    assert bool(passes("write_the_spectrum", lambda q: [function], students=1)) == is_fair


def periods(q, grid=FINE):
    x = np.log(q.counts.to_numpy())
    freqs, power = periodogram(x)
    process = al.ARMA(yule_walker(x, 6, method="mle", result_object=True).rho)
    return [round(q.step / f, 2) for f in (freqs[power.argmax()], grid[process.spectrum(grid).argmax()])]


@pytest.mark.parametrize("grid", [FINE, np.linspace(0.00005, 0.49995, 5000), np.linspace(0, 0.5, 12_345)])
def test_any_grid_that_is_fine_enough_passes(grid):
    assert len(passes("period_of_a_population", lambda q: periods(q, grid=grid), students=10)) == 10


def test_a_coarse_grid_does_not_pass():
    assert not passes(
        "period_of_a_population", lambda q: periods(q, grid=np.linspace(0, 0.5, 501)), students=15
    )


def by_quadrature(phi, theta, period):
    def area(up_to):
        return quad(lambda f: by_numpy(np.array([phi]), [theta], 1, f), 0, up_to)[0]

    return area(1 / period) / area(0.5)


@pytest.mark.parametrize("given", [(0.7, 0.4, 10), (-0.6, 0.3, 2.2), (0.3, -1.5, 5), (0.95, -0.5, 60)])
def test_the_share_of_slow_waves_agrees_with_quadrature(given):
    exercise = next(each for each in bank.exercise_set("11") if each.name == "share_of_slow_waves")
    assert exercise.problem("", "").answer.answer(*given) == pytest.approx(by_quadrature(*given))


def test_quadrature_is_no_derivation():
    assert not passes("share_of_slow_waves", lambda q: [by_quadrature], students=1)
