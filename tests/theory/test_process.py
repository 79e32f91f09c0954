import dataclasses

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.linalg import solve_discrete_lyapunov, toeplitz
from scipy.signal import dimpulse
from scipy.stats import multivariate_normal
from support import R, random_process

import armalab as al

SEEDS = range(25)


@pytest.mark.parametrize("case", R["processes"])
def test_theory_matches_r(case):
    m = al.ARMA(case["phi"], case["theta"])
    for name in "acf", "pacf", "psi":
        assert_allclose(getattr(m, name)(8), case[name], atol=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_five_routes_to_the_variance_agree(seed):
    m = random_process(np.random.default_rng(seed))
    A, B, C, D = m.state_space()
    from_states = m.sigma**2 * (C @ solve_discrete_lyapunov(A, B @ B.T) @ C.T + D @ D.T).item()
    from_spectrum = m.spectrum(np.arange(2000) / 2000 - 0.5).mean()
    from_psi = m.sigma**2 * np.sum(m.psi(2000) ** 2)
    assert_allclose([from_states, from_spectrum, from_psi], m.variance, rtol=1e-8)
    assert_allclose(m.acovf(9), m.sigma**2 * m.to_statsmodels().acovf(10), rtol=1e-7, atol=1e-10)
    assert_allclose(dimpulse((A, B, C, D, 1), n=10)[1][0].ravel(), m.psi(9), atol=1e-12)


@pytest.mark.parametrize("seed", SEEDS)
def test_psi_and_pi_are_inverses(seed):
    m = random_process(np.random.default_rng(seed))
    assert_allclose(np.convolve(m.psi(30), m.pi(30))[:31], np.eye(31)[0], atol=1e-10)


@pytest.mark.parametrize("gaps", [False, True])
@pytest.mark.parametrize("seed", SEEDS)
def test_likelihood_and_forecast_equal_a_dense_normals(seed, gaps):
    rng = np.random.default_rng(seed)
    m = random_process(rng, largest=0.98)
    if seed % 3 == 0:
        m = al.ARMA(m.phi, 3 * np.array(m.theta), m.mean, m.sigma)  # mostly not invertible
    n = [1, 2, 3, 5, 40][seed % 5]
    y = m.simulate(n, seed=seed)
    if gaps:
        y[1:][rng.random(n - 1) < 0.3] = np.nan
    seen, ahead = np.flatnonzero(~np.isnan(y)), np.arange(n, n + 4)
    cov = toeplitz(m.acovf(n + 3))
    past = cov[np.ix_(seen, seen)]
    weights = np.linalg.solve(past, cov[np.ix_(seen, ahead)]).T
    assert m.loglik(y) == pytest.approx(multivariate_normal.logpdf(y[seen] - m.mean, cov=past), abs=1e-6)
    forecast = m.forecast(y, 4)
    assert_allclose(forecast["mean"], m.mean + weights @ (y[seen] - m.mean), atol=1e-6)
    assert_allclose(forecast["se"] ** 2, m.variance - np.diag(weights @ cov[np.ix_(seen, ahead)]), rtol=1e-6)
    assert_allclose(forecast["upper"] - forecast["mean"], 1.959964 * forecast["se"], rtol=1e-6)


@pytest.mark.parametrize("theta", [[], [0.4], [0.5, -0.3], [-0.97], [-1.0], [2.0]])
def test_a_long_series_has_the_kalman_filters_likelihood(theta):
    m = al.ARMA([0.5, 0.2], theta)
    y = m.simulate(4000, seed=1)
    assert m.loglik(y) == pytest.approx(m.loglik(np.append(y, np.nan)), abs=1e-5)


@pytest.mark.parametrize(
    "phi, theta",
    [(0.999, ()), ([1.5, -0.75], [0.4]), (0.5, [0.8, -0.5, 0.9]), (0.75, -0.75), ((), [2.0, 1.0])],
)
def test_a_path_starts_in_the_stationary_distribution(phi, theta):
    m = al.ARMA(phi, theta, mean=5, sigma=2)
    rng = np.random.default_rng(0)
    paths = np.array([m.simulate(4, seed=rng) for _ in range(2500)])
    assert_allclose(np.cov(paths.T), toeplitz(m.acovf(3)), atol=0.1 * m.variance)
    assert_allclose(paths.mean(axis=0), 5, atol=0.08 * np.sqrt(m.variance))


def test_a_seed_gives_the_same_shocks_to_every_process():
    z = al.ARMA().simulate(50, seed=3)
    for phi in 0.6, 1.0, 1.1:
        x = al.ARMA(phi, 0.4).simulate(50, seed=3)
        assert_allclose(x[1:], phi * x[:-1] + z[1:] + 0.4 * z[:-1], atol=1e-12)


def test_a_unit_root_is_never_stationary_whichever_way_rounding_falls():
    rng = np.random.default_rng(0)
    cases = [[1], [-1], [0.7, 0.3], [0.1] * 10, [2, -1], [3, -3, 1], [2 * np.cos(1), -1], [0] * 11 + [1]]
    cases += [[a / 100, (100 - a) / 100] for a in range(1, 200)]
    cases += [-np.convolve([1, -1], np.poly(rng.uniform(-0.99, 0.99, 3)))[1:] for _ in range(200)]
    for phi in cases:
        assert not al.ARMA(phi).is_stationary
        assert not al.ARMA(theta=-np.array(phi)).is_invertible
    assert al.ARMA(0.999999).is_stationary and al.ARMA([1.998, -0.998001]).is_stationary


@pytest.mark.parametrize(
    "ask",
    [
        lambda m: m.variance,
        lambda m: m.acovf(3),
        lambda m: m.acf(3),
        lambda m: m.pacf(3),
        lambda m: m.spectrum([0.1]),
        lambda m: m.loglik([1, 2]),
        lambda m: m.forecast([1, 2], 2),
    ],
)
def test_past_the_boundary_a_moment_is_refused_with_the_reason(ask):
    with pytest.raises(ValueError, match="not stationary.*modulus 0.8"):
        ask(al.ARMA(1.25))


def test_roots_mean_and_intercept():
    assert_allclose(al.ARMA([1, -0.25]).ar_roots, [2, 2], atol=1e-7)
    assert_allclose(al.ARMA(theta=[0.5, 0]).ma_roots, [-2])
    m = al.ARMA.from_intercept(2.0, phi=[0.5, 0.3], theta=0.9)
    assert (m.mean, m.intercept, *m.order) == pytest.approx((10, 2, 2, 1))
    with pytest.raises(ValueError, match="drift"):
        al.ARMA.from_intercept(1.0, phi=[0.7, 0.3])


def test_common_factors_cancel_and_near_ones_do_not():
    assert al.ARMA(0.75, -0.75).reduced() == al.ARMA()
    assert al.ARMA(0.5, 0.5).reduced() == al.ARMA(0.5, 0.5)
    assert al.ARMA(0.75, -0.7499).reduced().order == (1, 1)
    for common in [0.5], [0.5, 0.5, 0.5], [0.6 + 0.3j, 0.6 - 0.3j], [1.0]:
        m = al.ARMA(-np.poly([*common, 0.9])[1:], np.poly([*common, -0.2])[1:]).reduced()
        assert (*m.phi, *m.theta) == pytest.approx((0.9, 0.2))


@pytest.mark.parametrize("theta", [[2.0], [-2.5, 1.0], [0.5, 4.0], [0.3]])
def test_the_invertible_twin_has_the_same_autocovariances(theta):
    m = al.ARMA(0.4, theta, sigma=1.5)
    assert m.invertible().is_invertible
    assert_allclose(m.invertible().acovf(5), m.acovf(5))


@pytest.mark.parametrize("theta", [[1.0], [-2.0, 1.0], [3.0, 3.0, 1.0]])
def test_a_unit_ma_root_has_no_twin(theta):
    with pytest.raises(ValueError, match="unit circle"):
        al.ARMA(theta=theta).invertible()


def test_a_process_is_a_value_that_shows_as_its_equation():
    m = al.ARMA(0.7, [-0.4], mean=2)
    assert m == al.ARMA([0.7], -0.4, 2.0) and len({m, al.ARMA([0.7], -0.4, 2.0)}) == 1
    assert str(m) == "X[t] - 2 = 0.7 (X[t-1] - 2) + Z[t] - 0.4 Z[t-1],  sigma = 1"
    assert "X_{t} - 2 = 0.7 (X_{t-1} - 2) + Z_{t} - 0.4 Z_{t-1}" in m._repr_latex_()
    with pytest.raises(dataclasses.FrozenInstanceError):
        m.phi = (0.2,)


@pytest.mark.parametrize(
    "make, cause",
    [
        (lambda: al.ARMA("0.7"), "phi must be"),
        (lambda: al.ARMA(theta=[np.nan]), "theta must be"),
        (lambda: al.ARMA([[0.1, 0.2]]), "flat list"),
        (lambda: al.ARMA(sigma=0), "above 0"),
        (lambda: al.ARMA().acf(-1), "lags"),
        (lambda: al.ARMA().simulate(2.5), "whole number"),
        (lambda: al.ARMA(2).simulate(5000, seed=1), "explodes"),
    ],
)
def test_bad_input_names_its_cause(make, cause):
    with pytest.raises(ValueError, match=cause):
        make()
