"""What a fit maximises: the likelihood as a function of the AR and MA coefficients alone.

For given coefficients the best constant is a regression coefficient and the best σ² is a mean square, so
neither needs to be searched for.
"""

import math

import numpy as np
from scipy.signal import lfilter

from .._base import inputs
from .._base.inputs import Array
from ..theory import likelihood
from ..theory import polynomials as poly
from ..theory.kalman import GapFilter
from ..theory.polynomials import Floats
from .orders import Orders

SINGULAR = 1e6  # the errors of a trial that cannot be computed, so that any other is better


class Objective:
    """The exact likelihood of one model for one series.

    The data are centred and scaled first, so that nothing after this depends on their units.
    """

    def __init__(self, y: Array, orders: Orders) -> None:
        self.orders = orders
        seen, time = ~np.isnan(y), np.arange(len(y), dtype=float)
        require_enough(int(seen.sum()), orders)
        inputs.require_variation(y)

        difference = orders.differencing.apply
        self.regressor = time if orders.lost else np.ones(len(y))
        level = y[seen][0] if orders.lost or orders.constant else 0.0
        # Straight lines across the gaps serve for the scale and the starting values, and for nothing else.
        self.filled = y - level if seen.all() else np.interp(time, time[seen], y[seen] - level)
        filled = difference(self.filled)
        if orders.lost and np.ptp(filled) <= 2.0 ** (orders.d + orders.D + 2) * np.spacing(
            np.nanmax(np.abs(y))
        ):
            raise ValueError(
                "The series is constant after differencing: it is an exact trend or season, with no shocks "
                "to model. Check that you picked the values and not the times."
            )
        column = difference(self.regressor)
        centre = filled.mean() / column[0] if orders.constant else 0.0
        centred = filled - centre * column
        largest = np.abs(centred).max()
        self.scale = float(largest * np.sqrt(np.mean((centred / largest) ** 2)))
        if not 1e-140 < self.scale < 1e140:
            raise ValueError(
                f"The series varies by about {self.scale:.0e}, too extreme to square. Change its units."
            )
        self.centre = float(centre if orders.lost else centre + level)
        self.rows = np.array([centred / self.scale, column][: 1 + orders.constant])

        self.gaps: GapFilter | None = None
        self.used = time >= orders.lost  # the times that have a residual
        if not seen.all():
            rows = np.array(
                [(y - level - centre * self.regressor) / self.scale, np.where(seen, self.regressor, np.nan)]
            )
            p, q = orders.p + orders.s * orders.P, orders.q + orders.s * orders.Q
            self.gaps = GapFilter(rows[: 1 + orders.constant], p, q, orders.differencing)
            self.used = self.gaps.used
        self.n = int(self.used.sum())

    def whiten(self, coefficients: Floats) -> tuple[Array, float]:
        """The standardised errors of the data and of the regressor, and the log determinant."""
        phi, theta = self.orders.multiply_out(coefficients)
        return self.gaps.whiten(phi, theta) if self.gaps else likelihood.whiten(self.rows, phi, theta)

    def errors(self, coefficients: Floats, constant: float | None = None) -> tuple[Array, float, float]:
        """The errors, the log determinant and the constant, which by default is the best one."""
        rows, log_det = self.whiten(coefficients)
        if len(rows) == 1:
            return rows[0], log_det, 0.0
        if constant is None:
            constant = float(dot(rows[0], rows[1]) / dot(rows[1], rows[1]))
        return rows[0] - constant * rows[1], log_det, constant

    def weighted_errors(self, coefficients: Floats) -> Array:
        """A vector whose sum of squares is least where the likelihood is greatest."""
        try:
            errors, log_det, _ = self.errors(coefficients)
        except (np.linalg.LinAlgError, ZeroDivisionError):
            return np.full(self.n, SINGULAR)
        return errors * math.exp(0.5 * log_det / len(errors))

    def is_computable(self, coefficients: Floats) -> bool:
        """False where roots are so near the circle that rounding makes the covariance matrix singular."""
        return bool((self.weighted_errors(coefficients) != SINGULAR).any())

    def loglik(self, coefficients: Floats, constant: float | None = None) -> float:
        """The log-likelihood of the data in their own units, at the best σ²."""
        errors, log_det, _ = self.errors(coefficients, constant)
        squares = dot(errors, errors)
        return likelihood.gaussian_loglik(squares, log_det, self.n, squares / self.n) - self.n * math.log(
            self.scale
        )


class ConditionalObjective(Objective):
    """The conditional sum of squares: the first p values are given, and the shocks before them are 0."""

    def __init__(self, y: Array, orders: Orders) -> None:
        super().__init__(y, orders)
        given = orders.p + orders.s * orders.P
        require_enough(len(y) - given, orders, given)
        self.used[: orders.lost + given] = False
        self.n -= given

    def whiten(self, coefficients: Floats) -> tuple[Array, float]:
        phi, theta = self.orders.multiply_out(coefficients)
        filtered = [np.convolve(row, poly.ar_polynomial(phi), "valid") for row in self.rows]
        return lfilter([1.0], poly.ma_polynomial(theta), filtered), 0.0


def dot(a: Array, b: Array) -> float:
    """a · b. BLAS would wake its threads for a long vector, which costs far more than the sum."""
    return float(a @ b if len(a) < 8000 else np.einsum("i,i", a, b))


def require_enough(count: int, orders: Orders, given: int = 0) -> None:
    """Refuse a series of `count` values, after `given` are set aside, if it is too short for the model."""
    reach = orders.s * max(orders.P, orders.Q)
    needed = orders.lost + max(orders.size + orders.constant + 3, reach + 2)
    if count < needed:
        raise ValueError(
            f"Too few values: {orders} needs at least {needed + given} and the series has {count + given}. "
            "Use more data or a smaller model."
        )
