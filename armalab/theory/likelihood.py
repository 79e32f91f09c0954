"""The exact Gaussian likelihood of an ARMA process, in O(n) and with no Python loop over time.

Keep the first p values and filter the rest by φ(B) (Ansley's transform). What remains is an MA(q), so its
covariance matrix is banded. If L is that matrix's Cholesky factor, L⁻¹ turns the filtered series into its
standardised one-step prediction errors, and the diagonal of L holds their standard deviations.
Everything here takes σ = 1 and a mean of 0.
"""

import math

import numpy as np
from scipy.linalg.lapack import dpbtrf, dtbtrs
from scipy.signal import lfilter

from .._base.inputs import Array
from . import polynomials as poly
from .polynomials import Floats

LONG = 1500  # from this length on it pays to look for the steady state


def cholesky(phi: Floats, theta: Floats, n: int) -> Array:
    """L for n values, in LAPACK's band storage: entry [h, t] is L[t + h, t]."""
    p, q = len(phi), len(theta)
    width = max(p, q + 1)
    padding = [0.0] * (width - q - 1)
    band = np.empty((width, n), order="F")
    band.T[:] = poly.shock_covariances((), theta) + padding
    if p:
        with_shocks = poly.shock_covariances(phi, theta)
        gamma = poly.first_autocovariances(phi, with_shocks).tolist()
        for t in range(min(p, n)):
            band[:, t] = gamma[: p - t] + (with_shocks + padding)[p - t :]
    factor, failed = dpbtrf(band, lower=1, overwrite_ab=1)
    if failed:
        raise np.linalg.LinAlgError("the covariance matrix is singular up to rounding")
    return factor


def whiten(rows: Array, phi: Floats, theta: Floats) -> tuple[Array, float]:
    """Each row's standardised one-step errors, and the log determinant of the covariance matrix."""
    p, n = len(phi), rows.shape[1]
    filtered = rows.copy()
    for lag, value in enumerate(phi, 1):
        if value and n > p:
            filtered[:, p:] -= value * rows[:, p - lag : n - lag]

    factor = _until_steady(phi, theta, n)
    head = factor.shape[1]
    errors = dtbtrs(factor, filtered[:, :head].T, uplo="L", overwrite_b=1)[0].T
    if head < n:
        filtered[:, :head] = errors
        if q := len(theta):
            recent = errors[:, : -q - 1 : -1]
            memory = np.transpose([-recent[:, : q - j] @ theta[j:] for j in range(q)])
            filtered[:, head:] = lfilter([1.0], [1.0, *theta], filtered[:, head:], zi=memory)[0]
        errors = filtered
    return errors, 2 * float(np.log(factor[0]).sum())


def _until_steady(phi: Floats, theta: Floats, n: int) -> Array:
    """The first columns of L: all n, or enough that the rest are (1, θ₁, …, θ_q) up to rounding."""
    q = len(theta)
    head = 128 + 4 * (len(phi) + q)
    while n >= LONG and 3 * head < n:
        factor = cholesky(phi, theta, head)
        if np.abs(factor[: q + 1, head - q - 1] - [1.0, *theta]).max() < 1e-13:
            return factor
        head *= 6
    return cholesky(phi, theta, n)


def gaussian_loglik(sum_of_squares: float, log_det: float, n: int, sigma2: float) -> float:
    """ℓ = −½ (n log 2πσ² + log det + S/σ²)."""
    return -0.5 * (n * math.log(2 * math.pi * sigma2) + log_det + sum_of_squares / sigma2)
