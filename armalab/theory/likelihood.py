"""The exact Gaussian likelihood of an ARMA process, in O(n) and with no Python loop over time.

Keep the first p values and filter the rest by φ(B) (Ansley's transform). What remains is an MA(q), so its
covariance matrix is banded. If L is that matrix's Cholesky factor, L⁻¹ turns the filtered series into its
standardised one-step prediction errors, and the diagonal of L holds their standard deviations.
Everything here takes σ = 1 and a mean of 0.
"""

import math

import numpy as np
from scipy.linalg import hankel
from scipy.linalg.lapack import dpbtrf, dtbtrs
from scipy.signal import lfilter

from .._base.inputs import Array
from . import polynomials as poly
from .polynomials import Floats

LONG = 1500  # from this length on it pays to look for the steady state
BLOCK = 4_000_000  # the most entries of L that are held at once


def covariance_band(phi: Floats, theta: Floats, n: int) -> Array:
    """The covariance matrix Ω of n filtered values, in LAPACK's band storage: entry [h, t] is Ω[t + h, t]."""
    p, q = len(phi), len(theta)
    width = max(p, q + 1)
    padding = [0.0] * (width - q - 1)
    # Repeating one column is several times faster than broadcasting it.
    band = np.array([poly.shock_covariances((), theta) + padding]).repeat(n, axis=0).T
    if p:
        with_shocks = poly.shock_covariances(phi, theta)
        gamma, column = poly.first_autocovariances(phi, with_shocks), np.array(with_shocks + padding)
        for t in reversed(range(p)):
            column[p - t - 1] = gamma[p - t - 1]
            band[:, min(t, n - 1)] = column
    return band


def cholesky(phi: Floats, theta: Floats, n: int) -> Array:
    """L for n values, in band storage."""
    return _factorise(covariance_band(phi, theta, n))


def whiten(rows: Array, phi: Floats, theta: Floats) -> tuple[Array, float]:
    """Each row's standardised one-step errors, and the log determinant of the covariance matrix.

    A long series is taken in ever longer blocks. Once the columns of L are (1, θ₁, …, θ_q) up to rounding,
    the rest is the plain recursion.
    """
    p, q, n = len(phi), len(theta), rows.shape[1]
    values = rows.copy()
    for lag, value in enumerate(phi, 1):
        if value and n > p:
            values[:, p:] -= value * rows[:, p - lag : n - lag]

    # Past the first p values the band is only q wide, which is a second reason to stop and start again.
    end = min(n, p + 4 * q + 128) if n >= max(LONG, 12 * q) or p > 2 * q + 16 else n
    factor = cholesky(phi, theta, end)
    errors = dtbtrs(factor, values[:, :end].T, uplo="L", overwrite_b=1)[0].T
    log_det = 2 * float(np.log(factor[0]).sum())
    if end == n:
        return errors, log_det
    values[:, :end] = errors
    while end < n and np.abs(factor[: q + 1, -q - 1] - [1.0, *theta]).max() > 1e-13:
        start, end = end, min(n, end + min(max(5 * end, LONG), max(BLOCK // (q + 1), q + 1)))
        factor = _next_block(values[:, start - q : end], theta, factor)
        log_det += 2 * float(np.log(factor[0, q:]).sum())
    if end < n and q:
        recent = values[:, end - q : end][:, ::-1]
        memory = -recent @ hankel(theta)
        values[:, end:] = lfilter([1.0], [1.0, *theta], values[:, end:], zi=memory)[0]
    return values, log_det


def _next_block(values: Array, theta: Floats, factor: Array) -> Array:
    """Whiten a block in place, and return its part of L. Its first q values are the last errors so far.

    Those q are all that the block shares with the past. With C the last q × q corner of L, they start it
    again as the values Ce, whose covariance matrix is CCᵀ.
    """
    q = len(theta)
    band = covariance_band((), theta, values.shape[1])
    t, u = np.tril_indices(q)
    corner = np.zeros((q, q))
    corner[t, u] = factor[t - u, u - q]
    band[t - u, u] = (corner @ corner.T)[t, u]
    values[:, :q] = values[:, :q] @ corner.T
    factor = _factorise(band)
    values[:] = dtbtrs(factor, values.T, uplo="L")[0].T
    return factor


def _factorise(band: Array) -> Array:
    factor, failed = dpbtrf(band, lower=1, overwrite_ab=1)
    if failed:
        raise np.linalg.LinAlgError("the covariance matrix is singular up to rounding")
    return factor


def gaussian_loglik(sum_of_squares: float, log_det: float, n: int, sigma2: float) -> float:
    """ℓ = −½ (n log 2πσ² + log det + S/σ²)."""
    return -0.5 * (n * math.log(2 * math.pi * sigma2) + log_det + sum_of_squares / sigma2)
