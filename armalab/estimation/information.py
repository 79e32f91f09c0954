"""Standard errors from the observed information: the curvature of the log-likelihood at its peak."""

from collections.abc import Callable
from functools import cache

import numpy as np

from .._base.inputs import Array
from ..theory import polynomials as poly
from ..theory.likelihood import gaussian_loglik
from ..theory.polynomials import Floats
from .objective import Objective, dot


def observed_stderr(objective: Objective, coefficients: Floats, units: Array) -> Array:
    """The standard errors of the coefficients and then of the linear terms, which `units` maps to the user's.

    Only the AR and MA coefficients need numerical derivatives. Their covariance V comes from the likelihood at
    the best β. That of β is σ²(ZᵀZ)⁻¹ + JVJᵀ, where Z holds the whitened linear terms and J says how the best
    β moves with the coefficients. This is the inverse of the whole information matrix, block by block.
    """
    ar, _, sar, _ = objective.orders.split(coefficients)
    # The likelihood bends sharply near an AR unit root, and does not exist beyond it.
    room = min(
        (abs(root) - 1 for block in (ar, sar) for root in poly.roots(poly.ar_polynomial(block))), default=1
    )
    peak, step = np.array(coefficients), min(1e-4, room / 100)

    @cache
    def at(*point: float) -> tuple[float, float, Array]:
        """The log-likelihood, with the best σ² and β."""
        errors, log_det, linear = objective.errors([float(value) for value in point])
        squares, n = dot(errors, errors), objective.n
        return gaussian_loglik(squares, log_det, n, squares / n), squares / n, linear

    try:
        v = _covariance(lambda point: at(*point)[0], peak, np.full(len(peak), step))
        if not len(units):
            return np.sqrt(np.diag(v))
        _, sigma2, linear = at(*peak)
        z = objective.whiten(coefficients)[0][1:]
        j = np.empty((len(linear), len(peak)))
        for i, move in enumerate(step * np.eye(len(peak))):
            j[:, i] = (at(*(peak + move))[2] - at(*(peak - move))[2]) / (2 * step)
        of_linear = sigma2 * np.linalg.inv(z @ z.T) + j @ v @ j.T
        # Squaring the units themselves could overflow.
        spread = np.hypot.reduce(np.abs(units @ np.linalg.cholesky(of_linear)), axis=1)
        return np.append(np.sqrt(np.diag(v)), spread)
    except np.linalg.LinAlgError:
        return np.full(len(peak) + len(units), np.nan)


def curvature_stderr(loglik: Callable[[Array], float], peak: Array, steps: Array) -> Array:
    """All NaN where the likelihood does not curve down in every direction."""
    try:
        return np.sqrt(np.diag(_covariance(loglik, peak, steps)))
    except np.linalg.LinAlgError:
        return np.full(len(peak), np.nan)


def _covariance(loglik: Callable[[Array], float], peak: Array, steps: Array) -> Array:
    """The inverse of the information, by central differences. `LinAlgError` if this is no peak."""
    moves, top = np.diag(steps), loglik(peak)
    drops = [2 * top - loglik(peak + move) - loglik(peak - move) for move in moves]
    information = np.diag(drops)
    for i in range(len(peak)):
        for j in range(i):
            both = 2 * top - loglik(peak + moves[i] + moves[j]) - loglik(peak - moves[i] - moves[j])
            information[i, j] = information[j, i] = (both - drops[i] - drops[j]) / 2
    np.linalg.cholesky(information)
    return np.outer(steps, steps) * np.linalg.inv(information)
