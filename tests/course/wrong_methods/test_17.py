"""Wrong methods that no slip stands for, and independent checks of what the bank takes as known."""

import numpy as np
import pytest
from scipy.stats import chi2, norm
from support import passes

import armalab as al
from armalab.explore.theory import _arma_ratios

WALKS = np.random.default_rng(5).normal(size=(80, 20_000)).cumsum(axis=0)


def slopes(x):
    return (x[1:] * x[:-1]).sum(axis=0) / (x[:-1] ** 2).sum(axis=0)


CENTRED, UNCENTRED = slopes(WALKS - WALKS.mean(axis=0)), slopes(WALKS)


def walk_answers(pvalue):
    def method(q):
        phi = round(slopes(q.prices.to_numpy() - q.prices.mean()), 3)
        z = (phi - 1) / np.sqrt((1 - phi**2) / 80)
        return [phi, z, pvalue(phi, z)]

    return method


@pytest.mark.parametrize(
    "pvalue",
    [
        lambda phi, z: 2 * norm.cdf(z),
        lambda phi, z: np.mean(phi >= UNCENTRED),
        lambda phi, z: 2 * np.mean(phi >= CENTRED),
    ],
)
def test_a_walk_needs_its_own_yardstick(pvalue):
    assert not passes("could_it_be_a_walk", walk_answers(pvalue))


def test_the_lessons_slope_passes_with_other_walks():
    assert len(passes("could_it_be_a_walk", walk_answers(lambda phi, z: np.mean(phi >= CENTRED)))) == 60


def ratio_answers(pvalue):
    return lambda q: [chi2.sf(2 * (q.ar2 - q.white), 2), pvalue(2 * (q.arma - q.white), q.simulated)]


def test_the_real_series_may_count_among_the_simulated():
    method = ratio_answers(lambda ratio, simulated: (1 + np.sum(simulated >= ratio)) / 1001)
    assert len(passes("two_tests_of_white_noise", method)) == 60


def test_the_simulated_ratios_are_those_of_white_noise():
    handed = al.homework("two_tests_of_white_noise").two_tests_of_white_noise.simulated
    fresh = _arma_ratios(np.random.default_rng(99).normal(size=(2000, 100)))
    assert np.quantile(handed, [0.1, 0.5, 0.9]) == pytest.approx(
        np.quantile(fresh, [0.1, 0.5, 0.9]), rel=0.12
    )


def test_the_wavering_formula_agrees_with_simulation():
    phi, spread, sigma, n, paths = 0.5, 0.3, 2.0, 500, 20_000
    rng = np.random.default_rng(17)
    x, products, squares = np.zeros((3, paths))
    for _ in range(n):
        following = rng.normal(phi, spread, paths) * x + rng.normal(0, sigma, paths)
        x, products, squares = following, products + x * following, squares + x**2
    right = al.homework("coefficient_that_wavers").coefficient_that_wavers._problem.answer.answer
    assert n * np.var(products / squares) == pytest.approx(right(phi, spread, sigma), rel=0.05)

    # The moments converge sooner than the estimate does, and show that X is not normal.
    x = np.zeros(500_000)
    for _ in range(15):
        x = rng.normal(phi, 0.4, len(x)) * x + rng.normal(0, sigma, len(x))
    noise = rng.normal(0, 0.4, len(x)) * x + rng.normal(0, sigma, len(x))
    assert np.var(x * noise) / np.var(x) ** 2 == pytest.approx(right(phi, 0.4, sigma), rel=0.03)
