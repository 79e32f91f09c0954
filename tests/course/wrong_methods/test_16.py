"""Wrong fits carried out as a student would, and the starred formulas against brute force."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from support import passes

import armalab as al


def museum(q, order=(1, 0, 0), harmonics=2, delay=0):
    columns = al.advice.fourier(q.visits, {52: harmonics}).assign(free=q.visits.index >= q.start + delay)
    fitted = al.fit(q.visits, order, exog=columns, starts=1)
    return fitted.params["free"], fitted.stderr["free"], fitted.params["ar1"]


@pytest.mark.parametrize(
    "change",
    [{"harmonics": 0}, {"harmonics": 1}, {"harmonics": 3}, {"delay": 1}, {"delay": -1}, {"order": (1, 1, 0)}],
)
def test_the_museum_needs_the_stated_model(change):
    assert not passes("free_entry", lambda q: museum(q, **change), students=12)


@pytest.mark.parametrize(("phi", "a"), [(0.8, 0.0), (0.5, 0.7), (-0.6, 0.5)])
def test_the_worth_of_whitening_is_that_of_the_matrix_formulas(phi, a):
    n, rng = 400, np.random.default_rng(0)
    x = np.array([al.ARMA(a).simulate(n, rng) for _ in range(200)])
    x -= x.mean(axis=1, keepdims=True)
    covariance = toeplitz(al.ARMA(phi).acovf(n - 1))
    ordinary = np.vecdot(x @ covariance, x) / np.vecdot(x, x) ** 2
    whitened = 1 / np.vecdot(x @ np.linalg.inv(covariance), x)
    formula = al.homework("worth_of_whitening").worth_of_whitening._problem.answer.answer
    assert formula(phi, a) == pytest.approx(whitened.mean() / ordinary.mean(), rel=0.03)


@pytest.mark.parametrize("m", [1, 2, 7])
def test_the_variances_of_a_step_in_a_random_walk(m):
    time = np.arange(1, 2 * m + 1)
    covariance, design = np.minimum.outer(time, time), np.column_stack([np.ones(2 * m), time > m])
    weights = np.linalg.pinv(design)[1]
    assert weights @ covariance @ weights == pytest.approx((2 * m**2 + 1) / (3 * m))
    assert np.linalg.inv(design.T @ np.linalg.solve(covariance, design))[1, 1] == pytest.approx(1)
