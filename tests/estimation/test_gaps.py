"""Series with gaps, against one dense normal distribution of all the values."""

import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose
from scipy.linalg import null_space, toeplitz
from scipy.signal import lfilter

import armalab as al
from armalab.estimation.objective import Objective
from armalab.estimation.orders import Orders
from armalab.theory import forecast, gaps, kalman

STEPS = 9


def draw(seed):
    """A model, its coefficients, and a series with one of several kinds of gap."""
    rng = np.random.default_rng(seed)
    p, q, d = rng.integers(3, size=3).tolist()
    P, D, Q = rng.integers(2, size=3).tolist() if seed % 3 else (0, 0, 0)
    s, n = int(rng.choice([2, 4, 7])), int(rng.integers(60, 130))
    orders = Orders.checked((p, min(d, 2 - D), q), (P, D, Q, s), bool(min(d, 2 - D) + D < 2 and seed % 2))
    coefficients = orders.from_partials(rng.uniform(-0.85, 0.85, orders.size).tolist())
    shocks = al.ARMA(*orders.multiply_out(coefficients)).simulate(n, seed)
    y = 5 + lfilter([1.0], orders.differencing.times(np.ones(1)), shocks)
    time = np.arange(n)
    y[
        [
            time == rng.integers(1, n - 1),
            rng.random(n) < 0.35,
            (time < 16) & (rng.random(n) < 0.6) | (time == 30),
            (abs(time - 30) < 14) | (time < 3) | (time > n - 4),
            (time % s == 1) | (time == 20),
            (time % s == 1) & (time < n - 12),
            (time == 1) | (time == n - 2),
        ][seed % 7]
    ] = nan
    return orders, coefficients, y


class Dense:
    """x = Hδ + u, where δ holds the first values, which could be anything, and u has the covariance matrix V."""

    def __init__(self, orders, coefficients, n):
        delta, lost = orders.differencing.times(np.ones(1)), orders.lost
        operator = np.tril(toeplitz(np.append(delta, np.zeros(n - lost - 1))))
        operator[:lost] = np.eye(lost, n)
        sums = np.linalg.inv(operator).round()
        gamma = toeplitz(al.ARMA(*orders.multiply_out(coefficients)).acovf(n - lost - 1))
        self.H, self.V = sums[:, :lost], sums[:, lost:] @ gamma @ sums[:, lost:].T

    def predict(self, x, t):
        """The best unbiased prediction of x[t] from the values seen in x, and its variance."""
        seen = np.flatnonzero(~np.isnan(x))
        H = self.H[seen].T
        weights = np.linalg.lstsq(H, self.H[t])[0] if H.size else np.zeros(len(seen))
        if not np.allclose(H @ weights, self.H[t]):
            return nan, np.inf
        V, free = self.V[np.ix_(seen, seen)], null_space(H) if H.size else np.eye(len(seen))
        weights += free @ np.linalg.solve(free.T @ V @ free, free.T @ (self.V[seen, t] - V @ weights))
        return weights @ x[seen], self.V[t, t] - 2 * weights @ self.V[seen, t] + weights @ V @ weights

    def whiten(self, rows):
        """The one-step errors of what differencing leaves, the times that have one, and the log determinant."""
        seen, first = np.flatnonzero(~np.isnan(rows[0])), []
        for t in seen:
            if self.H.size and np.linalg.matrix_rank(self.H[[*first, t]]) > len(first):
                first.append(t)
        used = np.setdiff1d(seen, first)
        contrasts = np.eye(len(self.V))[used]
        if first:
            contrasts[:, first] -= self.H[used] @ np.linalg.pinv(self.H[first])
        factor = np.linalg.cholesky(contrasts @ self.V @ contrasts.T)
        errors = np.linalg.solve(factor, contrasts @ np.nan_to_num(rows).T).T
        return errors, used, 2 * np.log(factor.diagonal()).sum()


@pytest.mark.parametrize("seed", range(63))
def test_every_route_gives_the_dense_likelihood(seed):
    orders, coefficients, y = draw(seed)
    phi, theta = orders.multiply_out(coefficients)
    rows = np.array([y, np.cos(np.arange(len(y)) ** 2)])
    errors, used, log_det = Dense(orders, coefficients, len(y)).whiten(rows)
    where = gaps.Gaps.at(~np.isnan(y), orders.differencing)
    assert where.n == len(used)
    for route in gaps.Indicators, gaps.Banded, gaps.Filter:
        ours, our_log_det = route(where, np.nan_to_num(rows), len(phi), len(theta))(phi, theta)
        assert_allclose(ours @ ours.T, errors @ errors.T, rtol=1e-6, atol=1e-4, err_msg=route.__name__)
        assert our_log_det == pytest.approx(log_det, abs=1e-5), route.__name__


@pytest.mark.parametrize("seed", range(100, 142))
def test_forecasts_are_the_dense_ones(seed):
    orders, coefficients, y = draw(seed)
    dense = Dense(orders, coefficients, len(y) + STEPS)
    expected = np.transpose([dense.predict(y, len(y) + h) for h in range(STEPS)])
    ours = forecast.predict(y, *orders.multiply_out(coefficients), STEPS, orders.differencing)
    assert_allclose(ours, expected, rtol=1e-5, atol=1e-5)


@pytest.mark.parametrize("seed", range(200, 242))
def test_regression_and_residuals_are_the_dense_ones(seed):
    orders, coefficients, y = draw(seed)
    n = len(y)
    exog = np.random.default_rng(seed).normal(3, 1, (n, seed % 4 % 3)) * 1000
    terms = [np.arange(n) if orders.lost else np.ones(n)] * orders.constant
    rows, used, log_det = Dense(orders, coefficients, n).whiten(np.array([y, *terms, *exog.T]))
    beta = np.linalg.lstsq(rows[1:].T, rows[0])[0]
    errors = rows[0] - beta @ rows[1:]

    objective = Objective(y, orders, exog)
    linear = objective.errors(coefficients)[2]
    assert_allclose(objective.natural(linear), beta, rtol=1e-5, atol=1e-9)
    loglik = -0.5 * (len(used) * (np.log(2 * np.pi * np.mean(errors**2)) + 1) + log_det)
    assert objective.loglik(coefficients) == pytest.approx(loglik, abs=1e-5)
    residuals = objective.residuals(coefficients, linear) * objective.scale
    assert np.flatnonzero(~np.isnan(residuals)).tolist() == used.tolist()
    assert_allclose(residuals[used], errors, atol=1e-5)


def test_the_filter_leaves_and_regains_its_steady_state():
    process = al.ARMA([0.5, 0.2], 0.6)
    y = process.simulate(900, 1)
    y[[400, 401, 899]] = nan
    orders = Orders.checked((2, 0, 1), (0, 0, 0, 0), False)
    errors, used, log_det = Dense(orders, [0.5, 0.2, 0.6], 900).whiten(y[None])
    filtered = kalman.run(y[None], process.phi, process.theta)
    assert_allclose(filtered.errors[:, used], errors, atol=1e-9)
    assert filtered.log_det == pytest.approx(log_det)


@pytest.mark.parametrize("d, length", [(2, 3000), (3, 200)])
def test_a_long_gap_in_sums_of_sums_costs_no_accuracy(d, length):
    shocks, gap = al.ARMA(0.5, 0.3).simulate(600 + length, 1), range(300, 300 + length)
    y = lfilter([1.0], np.poly([1] * d), shocks)
    y[gap] = nan
    fit, closed_up = al.fit(y, (1, d, 1), starts=1), al.fit(np.delete(shocks, gap), constant=False)
    assert_allclose(fit.params, closed_up.params, atol=0.02)
    assert_allclose(fit.stderr, closed_up.stderr, rtol=0.05)


def test_a_gap_that_rounding_would_spoil_is_refused():
    y = np.random.default_rng(0).normal(size=2100)
    y[50:2050] = nan
    with pytest.raises(ValueError, match="A gap of 2,000 values is too long"):
        al.fit(y, (1, 3, 0))


def test_a_season_never_seen_has_no_finite_interval():
    y = [10, nan, 30, 40, 11, nan, 32, 41, 12, nan, 31, 43, 13, nan, 33, 42]
    fit = al.fit(y, (0, 0, 0), (0, 1, 0, 4))
    table = fit.forecast(6)
    assert_allclose(table["mean"], [13, nan, 33, 42, 13, nan])
    assert table.iloc[1, 1:].tolist() == [np.inf, -np.inf, np.inf]
    assert fit.sigma2 == pytest.approx(np.mean(np.square([1, 1, 1, 2, -1, 2, 1, 2, -1])))
    assert fit._objective.unseen == [1]


def test_only_the_unseen_season_is_unknown_after_a_long_series():
    y = al.ARMA(theta=0.4).simulate(6000, 2).cumsum()
    y[7::12] = nan
    differencing = Orders.checked((0, 1, 1), (0, 1, 1, 12), None).differencing
    _, variance = forecast.predict(y, [0.3], [-0.4], 120, differencing)
    assert np.flatnonzero(np.isinf(variance)).tolist() == list(range(7, 120, 12))


@pytest.mark.parametrize("model", [((1, 2, 0),), ((1, 0, 1),), ((0, 1, 1), (0, 1, 1, 4))])
def test_gaps_at_the_ends_change_nothing(model):
    y = al.ARMA(0.5).simulate(80, 3).cumsum()
    whole, padded = al.fit(y, *model), al.fit([*[nan] * 1000, *y, nan, nan], *model)
    assert (padded.nobs, padded.loglik) == (whole.nobs, pytest.approx(whole.loglik))
    assert_allclose(padded.residuals.dropna(), whole.residuals, atol=1e-6)
    assert_allclose(padded.forecast(3), whole.forecast(5)[2:], rtol=1e-6)


@pytest.mark.parametrize(
    "y, model",
    [
        ([1, 2, 3, 4, *[nan] * 8, 1, 2, 3], ((0, 0, 0), (0, 1, 0, 4))),
        ([nan if t in (1, 9) else 0.1 * t + t % 4 for t in range(30)], ((1, 0, 0), (0, 1, 0, 4))),
        ([nan if t % 3 == 1 else 0.1 * t * t for t in range(90)], ((0, 2, 1),)),
    ],
)
def test_an_exact_pattern_is_refused_through_its_gaps(y, model):
    with pytest.raises(ValueError, match="constant after differencing"):
        al.fit(y, *model)


def test_too_long_a_series_with_gaps_is_refused_at_once():
    y = np.random.default_rng(0).normal(size=200_000)
    y[5] = nan
    yearly = al.ARMA(theta=[0] * 364 + [0.5])
    for call in lambda y: al.fit(y, (0, 0, 0), (0, 0, 1, 365)), yearly.loglik, yearly.forecast:
        with pytest.raises(ValueError, match="the limit is 136,986"):
            call(y)
