"""Set 12: wrong methods carried out as a student would, and the starred problems' formulas."""

import numpy as np
import pytest
from statsmodels.tsa.stattools import acf
from support import passes

import armalab as al


def daily(q):
    return q.log.reindex(range(1, 201))


def slope(x):
    pairs = np.column_stack([x.shift(), x])
    return np.polyfit(*pairs[~np.isnan(pairs).any(axis=1)].T, 1)[0]


@pytest.fixture(scope="module")
def loggers():
    return [al.homework("logger_with_gaps", student=f"s{n}").logger_with_gaps for n in range(30)]


def mark(q, value):
    return q._exercise.mark(q._problem, value, "")


@pytest.mark.parametrize(
    "estimate", [slope, lambda x: x.autocorr(), lambda x: acf(x, nlags=1, missing="conservative")[1]]
)
@pytest.mark.parametrize(
    "treat",
    [
        lambda x: x,
        lambda x: x.dropna(),
        lambda x: x.interpolate(),
        lambda x: x.ffill(),
        lambda x: x.bfill(),
        lambda x: x.fillna(x.mean()),
    ],
)
def test_no_shortcut_across_the_loggers_gaps_passes(loggers, treat, estimate):
    for q in loggers:
        phi = estimate(treat(daily(q)))
        assert mark(q, phi).slips
        assert not mark(q, round(phi, 2)).credit


def test_the_loggers_fit_passes_whole_or_rounded(loggers):
    for q in loggers[:4]:
        fit = al.fit(daily(q), order=(1, 0, 0), starts=1)
        assert mark(q, fit).credit == mark(q, round(fit.params["ar1"], 2)).credit == 1


def test_closing_up_the_loggers_gaps_is_not_taken_for_the_use_of_pairs(loggers):
    for q in loggers[:6]:
        fit = al.fit(q.log.to_numpy(), order=(1, 0, 0), starts=1)
        slips = mark(q, round(fit.params["ar1"], 2)).slips
        assert "closed_up" in slips
        assert not any(name.startswith("pairs") for name in slips)


def test_the_matrices_must_be_built_by_hand():
    assert not passes(
        "build_the_system", lambda q: [lambda phi, theta: al.ARMA(phi, theta).state_space()[:2]], 3
    )


def test_the_sleeping_sensor_agrees_with_a_regression_on_all_its_readings():
    def regressed(phi, shock_variance, noise_variance, k):
        lags = np.subtract.outer(np.arange(40 * k), np.arange(40 * k))
        echo = np.tril(phi ** abs(lags))[k - 1 :: k]
        signal = shock_variance * echo @ echo.T
        return signal[-1, -1] - signal[-1] @ np.linalg.solve(signal + noise_variance * np.eye(40), signal[-1])

    assert len(passes("sleeping_sensor", lambda q: [regressed], 5)) == 5


@pytest.mark.parametrize("theta", [0.6, -1.0, 1.7])
def test_the_doubt_that_stays_agrees_with_the_cholesky_factor(theta):
    covariance = (1 + theta**2) * np.eye(12) + theta * (np.eye(12, k=1) + np.eye(12, k=-1))
    doubts = np.diag(np.linalg.cholesky(covariance)) ** 2 - 1
    assert doubts == pytest.approx(1 / np.cumsum(theta ** (-2.0 * np.arange(1, 13))))
