"""Standard errors from the observed information: the curvature of the log-likelihood at its peak."""

from collections.abc import Callable

import numpy as np

from .._base.inputs import Array
from ..theory import polynomials as poly
from ..theory.polynomials import Floats
from .objective import Objective, dot


def observed_stderr(objective: Objective, coefficients: Floats, linear: Array) -> Array:
    """The standard errors of the coefficients and then of the constant, in the user's units."""
    orders = objective.orders
    ar, _, sar, _ = orders.split(coefficients)
    # The likelihood bends sharply near an AR unit root, and does not exist beyond it.
    room = min(
        (abs(root) - 1 for block in (ar, sar) for root in poly.roots(poly.ar_polynomial(block))), default=1
    )
    steps = [min(1e-4, room / 100)] * orders.size
    if orders.constant:
        regressor = objective.whiten(coefficients)[0][1]
        errors = objective.errors(coefficients)[0]
        steps.append(0.02 * np.sqrt(dot(errors, errors) / objective.n / dot(regressor, regressor)))

    def loglik(point: Array) -> float:
        return objective.loglik(point[: orders.size].tolist(), point[orders.size :])

    units = [1.0] * orders.size + list(np.diag(objective.to_natural))
    return units * curvature_stderr(loglik, np.array([*coefficients, *linear]), np.array(steps))


def curvature_stderr(loglik: Callable[[Array], float], peak: Array, steps: Array) -> Array:
    """By central differences. All NaN where the likelihood does not curve down in every direction."""
    moves, size = np.diag(steps), len(peak)
    try:
        top = loglik(peak)
        drops = [2 * top - loglik(peak + move) - loglik(peak - move) for move in moves]
        information = np.diag(drops)
        for i in range(size):
            for j in range(i):
                both = 2 * top - loglik(peak + moves[i] + moves[j]) - loglik(peak - moves[i] - moves[j])
                information[i, j] = information[j, i] = (both - drops[i] - drops[j]) / 2
        np.linalg.cholesky(information)
        return steps * np.sqrt(np.diag(np.linalg.inv(information)))
    except np.linalg.LinAlgError:
        return np.full(size, np.nan)
