import numpy as np
import pytest
from scipy.linalg import cholesky, solve_triangular, toeplitz

from armalab.estimation.orders import Orders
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
