import numpy as np
import pytest
from scipy.linalg import cholesky, solve_triangular, toeplitz

import armalab as al
from armalab.estimation.objective import Objective
from armalab.estimation.orders import Orders
from armalab.estimation.whittle import Whittle
from armalab.theory import likelihood


@pytest.mark.parametrize(
    "orders, coefficients, n",
    [
        (Orders(3, 0, 1), [0.5, -0.3, 0.2, 0.4], 2),
        (Orders(1, 0, 2), [0.5, 0.4, 0.3], 1500),
        (Orders(2, 0, 1), [0.5, 0.2, -1.0], 1500),
        (Orders(1, 0, 1, Q=1, s=24), [0.5, 0.3, -0.95], 1500),
        (Orders(1, 0, 1, P=1, s=52), [0.5, -0.99, 0.6], 400),
        (Orders(1, 0, 0, P=1, s=52), [0.5, 0.6], 400),
        (Orders(0, 0, 1, P=1, Q=1, s=12), [0.5, 0.6, -0.3], 100),
    ],
)
def test_whitening_in_blocks_equals_the_dense_calculation(orders, coefficients, n, monkeypatch):
    monkeypatch.setattr(likelihood, "BLOCK", 1000)
    phi, theta = orders.multiply_out(coefficients)
    z = np.exp(2j * np.pi * np.arange(2**14) / 2**14)
    spectrum = np.abs(np.polyval([*theta[::-1], 1], z) / np.polyval([*-np.array(phi[::-1]), 1], z)) ** 2
    factor = cholesky(toeplitz(np.fft.ifft(spectrum).real[:n]), lower=True)
    rows = np.random.default_rng(0).normal(size=(2, n))
    errors, log_det = likelihood.whiten(rows, phi, theta)
    np.testing.assert_allclose(errors, solve_triangular(factor, rows.T, lower=True).T, atol=1e-6)
    assert log_det == pytest.approx(2 * np.log(np.diag(factor)).sum(), abs=1e-7)


def test_whittles_peak_is_near_the_exact_one():
    orders = Orders(1, 0, 1, Q=1, s=4, constant=True)
    y = np.asarray(al.ARMA(*orders.multiply_out([0.6, 0.3, -0.5])).simulate(3000, 1))
    whittle = Whittle(Objective(y, orders), [0.3, 0.0, 0.0])
    points, costs = whittle.climb(np.array([[0.1, 0.1, 0.1], [0.1, 0.0, 0.1]]))
    for point, q in zip(points, (1, 0)):
        exact = al.fit(y, (1, 0, q), (0, 0, 1, 4), starts=1).params.iloc[:-1]
        assert point[point != 0] == pytest.approx(exact.to_numpy(), abs=0.02)
    assert costs[0] < costs[1]


@pytest.mark.parametrize("order, seasonal", [((2, 0, 0), (0, 0, 0, 0)), ((0, 0, 0), (1, 0, 1, 4))])
def test_more_starts_suit_models_with_no_ma_terms(order, seasonal):
    y = al.ARMA([0.5, 0, 0, 0.3]).simulate(120, 2)
    assert al.fit(y, order, seasonal, starts=8).loglik >= al.fit(y, order, seasonal, starts=1).loglik - 1e-6
