"""Order selection, backtests and long memory."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import fftconvolve
from support import random_process

import armalab as al

LAKE = al.load("lake_huron")


@pytest.mark.parametrize("seed", range(3))
def test_a_larger_model_never_has_a_lower_likelihood(seed):
    y = random_process(np.random.default_rng(seed), seed, seed).simulate(60, seed)
    table = al.select(y)
    loglik = table["loglik"].unstack().to_numpy()
    assert (np.diff(loglik, axis=0) >= 0).all() and (np.diff(loglik, axis=1) >= 0).all()
    fit = al.fit(y, (1, 0, 0))
    assert table.loc[1, 0].tolist() == pytest.approx([fit.loglik, fit.aic, fit.aicc, fit.bic, False])
    assert table["doubtful"].any()


@pytest.mark.parametrize("options", [{}, {"window": 30}, {"refit": 5}, {"refit": None}, {"order": (0, 1, 1)}])
def test_backtest_never_sees_the_future(options):
    changed = LAKE.mask(LAKE.index > 1960, 0.0 + LAKE.index)
    before, after = (al.backtest(y, start=80, horizon=2, **options) for y in (LAKE, changed))
    same = (before[["forecast", "se"]] == after[["forecast", "se"]]).all(axis=1)
    assert same.tolist() == (before["origin"] <= 1960).tolist()


def test_a_backtest_row_is_the_forecast_that_was_possible_then():
    row = al.backtest(LAKE, (2, 0, 0), start=90, horizon=3, window=40).loc[1970]
    expected = al.fit(LAKE.loc[1928:1967], (2, 0, 0)).forecast(3).loc[1970]
    assert row.tolist() == pytest.approx([1967, *expected[:2], LAKE[1970], LAKE[1970] - expected["mean"]])


@pytest.mark.parametrize(
    "d, phi, theta", [(0.3, [], []), (-0.25, [], []), (0.2, [-0.5], []), (0.3, [], [0.5])]
)
def test_arfima_recovers_a_simulated_process_with_honest_errors(d, phi, theta):
    k = np.arange(1, 8000)
    weights, fits = np.cumprod(np.append(1, (k - 1 + d) / k)), []
    for seed in range(25):
        y = fftconvolve(al.ARMA(phi, theta, sigma=3).simulate(9500, seed), weights, "valid")
        fits.append(al.fit_arfima(y + 100, len(phi), len(theta)))
    estimates = pd.DataFrame([fit.params for fit in fits])
    assert_allclose(estimates.mean(), [d, *phi, *theta], atol=0.02)
    assert_allclose(estimates.std(), fits[0].stderr, rtol=0.45)
    assert np.mean([fit.sigma2 for fit in fits]) == pytest.approx(9, rel=0.03)


def test_arfima_is_centred_on_d_in_short_series():
    d, n = 0.3, 200
    rho = np.cumprod([1.0, *((h - 1 + d) / (h - d) for h in range(1, n))])
    root = np.linalg.cholesky(rho[abs(np.subtract.outer(range(n), range(n)))])
    paths = (root @ np.random.default_rng(0).standard_normal((n, 200))).T
    # Without the determinant the mean is about 0.27.
    assert np.mean([al.fit_arfima(y).d for y in paths]) == pytest.approx(d, abs=0.012)
