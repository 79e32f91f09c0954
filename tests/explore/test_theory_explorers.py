"""The explorers' quick estimators against ordinary fits, and their captions against the theorems."""

import re

import numpy as np
import pytest
from scipy.fft import dst
from scipy.linalg import toeplitz
from statsmodels.api import OLS, add_constant

import armalab as al
from armalab.explore import theory


def numbers(explorer):
    return [float(each) for each in re.findall(r"\d+\.?\d*", explorer.caption)]


@pytest.mark.parametrize("phi", [-0.7, 0.95, 1.0])
def test_ar1_estimates_are_regression_slopes(phi):
    z = np.random.default_rng(1).normal(size=(3, 40))
    for shocks, estimate in zip(z, theory._ar1_estimates(phi, z)):
        x = [shocks[0] / (np.sqrt(1 - phi**2) or 1)]
        for shock in shocks[1:]:
            x.append(phi * x[-1] + shock)
        assert estimate == pytest.approx(np.polyfit(x[:-1], x[1:], 1)[0])


@pytest.mark.parametrize("theta", [-0.8, 0.5, 0.95])
def test_ma1_estimates_maximise_the_exact_likelihood(theta):
    n = 60
    variances = 1 + theta**2 + 2 * theta * np.cos(np.pi * np.arange(1, n + 1) / (n + 1))
    to_path = dst(np.diag(np.sqrt(variances)), type=1, norm="ortho")
    assert np.allclose(to_path.T @ to_path, toeplitz(al.ARMA(theta=theta).acovf(n - 1)))
    z = np.random.default_rng(2).normal(size=(6, n))
    fitted = [al.fit(x, (0, 0, 1)).params["ma1"] for x in z @ to_path]
    assert theory._ma1_estimates(theta, z) == pytest.approx(fitted, abs=0.005)


@pytest.mark.parametrize("p", [1, 2])
def test_ar_ratios_agree_with_statsmodels(p):
    series = np.random.default_rng(3).normal(size=(3, 50))
    for x, ratio in zip(series, theory._ar_ratios(series, p)):
        columns = add_constant(np.column_stack([x[p - lag : -lag] for lag in range(1, p + 1)]))
        assert ratio == pytest.approx(
            2 * (OLS(x[p:], columns).fit().llf - OLS(x[p:], columns[:, 0]).fit().llf)
        )


@pytest.mark.parametrize("n", [25, 200])
def test_arma_ratios_agree_with_fits(n):
    series = np.random.default_rng(4).normal(size=(15, n))
    fitted = [2 * (al.fit(x, (1, 0, 1)).loglik - al.fit(x, (0, 0, 0)).loglik) for x in series]
    gaps = abs(theory._arma_ratios(series) - fitted)
    assert np.mean(gaps < 0.06) > 0.85  # either search may miss a narrow bump


@pytest.mark.parametrize("model", ["AR(1)", "MA(1)"])
def test_the_spread_reaches_the_formula_except_near_the_circle(model):
    found, promised, *_ = numbers(al.explore.spread_against_theory(0.5, 400, model))
    assert promised == 0.75 == pytest.approx(found, rel=0.1)
    found, promised, *_ = numbers(al.explore.spread_against_theory(0.99, 100, model))
    assert found > 3 * promised


def test_wilks_holds_except_on_the_ridge():
    explorer = al.explore.likelihood_ratio(n=400)
    for model, cutoff, low, high in ("AR(1)", 3.84, 4, 6), ("AR(2)", 5.99, 4, 6), ("ARMA(1,1)", 5.99, 11, 18):
        explorer.set(model=model)
        _, _, percent, shown, *_ = numbers(explorer)
        assert shown == cutoff and low < percent < high


def test_a_level_in_percent_is_refused():
    with pytest.raises(ValueError, match="between 0 and 1"):
        al.explore.likelihood_ratio(level=5)
