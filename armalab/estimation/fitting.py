"""`fit`, and the three estimators behind it."""

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.linalg import toeplitz

from .._base import inputs
from ..theory import polynomials as poly
from ..theory.polynomials import Floats
from ..theory.process import ARMA
from . import regressors
from .information import observed_stderr
from .objective import ConditionalObjective, Objective, dot
from .orders import Orders
from .result import METHODS, Estimates, Fit
from .search import best_peak, default_starts

MAX_STARTS = 1000
MAX_SLOPES = 50_000_000  # the search holds a slope for each value and coefficient


def fit(
    y: ArrayLike,
    order: Sequence[int] = (1, 0, 1),
    seasonal_order: Sequence[int] = (0, 0, 0, 0),
    method: str = "ml",
    constant: bool | None = None,
    starts: int | None = None,
    exog: Any = None,
) -> Fit:
    """Fit an ARIMA model to the series y, or with `exog` the regression y = mean + Xβ + u with an ARIMA u.

    order           (p, d, q): AR terms, differences, MA terms.
    seasonal_order  (P, D, Q, s): the same at multiples of the period s.
    method          "ml" for exact maximum likelihood, which also takes gaps (NaN); "css" for the
                    conditional sum of squares; "yule-walker" for a pure autoregression.
    constant        None fits a mean if nothing is differenced, and no constant otherwise. True with one
                    difference fits a drift, the average change per observation.
    starts          How many local searches to run. By default the number grows with the order.
    exog            The regressors X: a DataFrame, a Series, an array or a dict of columns. Rows are matched to
                    y by index if both have one, and otherwise by position. X is differenced just as y is.

    The estimates are always stationary and invertible, and the same on every run.
    """
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(map(repr, METHODS))}, but it is {method!r}.")
    orders = Orders.checked(order, seasonal_order, constant)
    starts = None if starts is None else inputs.whole(starts, "starts", 1, MAX_STARTS)
    series = inputs.as_series(y, gaps_refused_by="" if method == "ml" else f"method={method!r}")
    return fit_checked(series, orders, method, starts, exog=regressors.checked(exog, series, orders, y))


def fit_checked(
    y: pd.Series,
    orders: Orders,
    method: str = "ml",
    starts: int | None = None,
    also_from: Iterable[Floats] = (),
    exog: pd.DataFrame | None = None,
) -> Fit:
    """`fit` for arguments that are known to be good, with further coefficients to start from."""
    columns = None if exog is None else exog.to_numpy() - regressors.origin(exog, orders)
    exact = Objective(y.to_numpy(), orders, columns)
    if method == "yule-walker":
        if exog is not None:
            raise ValueError(
                "Yule–Walker fits a pure autoregression, with no regressors. With exog, use method='ml' or 'css'."
            )
        return Fit(y, method, exact, _yule_walker(exact))

    if len(y) * orders.size > MAX_SLOPES:
        raise ValueError(
            f"The series has {len(y):,} values, and with {orders.size} coefficients the limit is "
            f"{MAX_SLOPES // orders.size:,}. Use its latest part, or a smaller model."
        )
    objective = exact if method == "ml" else ConditionalObjective(y.to_numpy(), orders, columns)
    peak = best_peak(objective, starts or default_starts(objective), also_from)
    coefficients = _off_the_circle(exact, peak.partials)
    errors, _, linear = objective.errors(coefficients)
    units = regressors.unshift(exog, orders) @ objective.to_natural
    stderr = partial(observed_stderr, objective, coefficients, units)
    sigma2 = dot(errors, errors) / objective.n
    return Fit(y, method, exact, Estimates(coefficients, linear, sigma2, peak.converged, stderr), exog)


def _off_the_circle(exact: Objective, partials: Floats) -> Floats:
    """Several partials at the edge can put a root on the circle, up to rounding. Back away from it."""
    orders, margin = exact.orders, 1e-7
    coefficients = orders.from_partials(partials)
    while max(map(abs, partials), default=0) > 0.99:
        process = ARMA(*orders.multiply_out(coefficients))
        if process.is_stationary and process.is_invertible and exact.is_computable(coefficients):
            break
        coefficients = [
            value for block in orders.split(coefficients) for value in poly.damp(block, 1 - margin)
        ]
        margin *= 3
    return coefficients


def _yule_walker(objective: Objective) -> Estimates:
    """Solve Γφ = γ with the sample autocovariances, which divide by n."""
    orders, x, n = objective.orders, objective.series, objective.n
    if orders.size > orders.p:
        raise ValueError(
            f"Yule–Walker fits a pure autoregression, and {orders} has MA or seasonal coefficients. "
            "Use method='ml' or 'css', or an order of (p, d, 0)."
        )
    gamma = np.array([dot(x[h:], x[: n - h]) / n for h in range(orders.p + 1)])
    inverse = np.linalg.inv(toeplitz(gamma)[1:, 1:])
    phi = inverse @ gamma[1:]
    sigma2 = float(gamma[0] - phi @ gamma[1:])
    variances = list(sigma2 * np.diag(inverse) / n)
    if orders.constant:
        variances.append(objective.to_natural[0, 0] ** 2 * sigma2 / (n * (1 - phi.sum()) ** 2))
    return Estimates(phi.tolist(), np.zeros(int(orders.constant)), sigma2, True, partial(np.sqrt, variances))
