"""What a fit maximises: the likelihood as a function of the AR and MA coefficients alone.

For given coefficients the best constant and regression coefficients come from least squares and the best σ² is a mean square, so
neither needs to be searched for.
"""

import math
from copy import copy
from functools import cached_property

import numpy as np
from scipy.signal import lfilter

from .._base import inputs
from .._base.inputs import Array
from ..theory import gaps, kalman, likelihood
from ..theory import polynomials as poly
from ..theory.polynomials import Floats
from .orders import Orders

SINGULAR = 1e6  # the errors of a trial that cannot be computed, so that any other is better
NO_TERMS = np.empty(0)
CONSTANT = (
    "The series is constant after differencing: it is an exact trend or season, with no shocks "
    "to model. Check that you picked the values and not the times."
)
HIDDEN = (
    "A column of exog is 0 after differencing, wherever the gaps leave a difference to take, so its "
    "coefficient cannot be estimated. Leave that column out."
)
EXPLAINED = (
    "The regressors explain the series, or one another, exactly, which leaves nothing to estimate. "
    "Check that exog does not hold the series itself, or one column twice."
)


class Objective:
    """The exact likelihood of one model for one series.

    The linear terms are the constant, if there is one, and then the columns of `exog`. They are made
    orthonormal, and the data are centred and scaled, so that nothing after this depends on anyone's units.
    """

    def __init__(self, y: Array, orders: Orders, exog: Array | None = None) -> None:
        self.orders, self._length = orders, len(y)
        require_enough(int((~np.isnan(y)).sum()), orders, regressors=0 if exog is None else exog.shape[1])
        inputs.require_variation(y)

        self._span = gaps.span(y)
        time = np.arange(len(y), dtype=float)
        terms = [time if orders.lost else np.ones(len(y))] * orders.constant
        rows = np.array([y, *terms, *([] if exog is None else exog.T)])[:, self._span]
        reach = orders.p + orders.s * orders.P, orders.q + orders.s * orders.Q
        level = rows[0, 0] if orders.lost or orders.constant else 0.0
        rows[0] -= level
        rounding = 2.0 ** (orders.d + orders.D + 2) * np.spacing(np.nanmax(np.abs(y)))

        seen = ~np.isnan(rows[0])
        self._gaps: gaps.Gaps | None = None
        if not seen.all():
            gaps.require_room(len(seen), max(reach[0] + orders.lost, reach[1]))
            self._gaps = gaps.Gaps.at(seen, orders.differencing)
            self.rows = _filled(rows, self._gaps, rounding)
        else:
            self.rows = gaps.difference(rows, orders.differencing)
            if orders.lost and np.ptp(self.rows[0]) <= rounding:
                raise ValueError(CONSTANT)
        mix = _orthonormalise(self.rows)
        self.scale = float(1 / mix[0, 0])
        if not 1e-140 < self.scale < 1e140:
            raise ValueError(
                f"The series varies by about {self.scale:.0e}, too extreme to square. Change its units."
            )
        self.to_natural = self.scale * mix[1:, 1:].T
        self._centre = -self.scale * mix[0, 1:]
        if orders.constant and not orders.lost:
            self._centre[0] += level

        self.n = self.rows.shape[1]
        self.unseen: list[int] = []  # where y first lacks each season that the data cannot locate
        if self._gaps:
            self.n, self.unseen = self._gaps.n, [self._span.start + t for t in self._gaps.unseen]
            self._undifferenced = mix @ rows
            self._whiten = self._gaps.whitener(self._undifferenced, *reach)
            self._latest: tuple[Floats, tuple[Array, float]] | None = None

    @property
    def series(self) -> Array:
        """The differenced data with their gaps filled, less the least-squares regression, at variance 1."""
        return self.rows[0]

    @cached_property
    def scout(self) -> "Objective":
        """A cheap objective with much the same peaks: this one, or one with the gaps filled in."""
        if not self._gaps:
            return self
        scout = copy(self)
        scout._gaps, scout.n = None, self.rows.shape[1]
        return scout

    def natural(self, linear: Array) -> Array:
        """The linear coefficients in the user's units."""
        return self._centre + self.to_natural @ linear

    def whiten(self, coefficients: Floats) -> tuple[Array, float]:
        """Rows for the data and the linear terms, whose inner products are xᵀΓ⁻¹y, and log det Γ."""
        phi, theta = self.orders.multiply_out(coefficients)
        if not self._gaps:
            return likelihood.whiten(self.rows, phi, theta)
        if not self._latest or self._latest[0] != list(coefficients):  # a search often asks twice running
            self._latest = None  # to free its memory first
            self._latest = list(coefficients), self._whiten(phi, theta)
        return self._latest[1]

    def errors(self, coefficients: Floats, linear: Array | None = None) -> tuple[Array, float, Array]:
        """The errors, the log determinant and the linear coefficients, which by default are the best."""
        rows, log_det = self.whiten(coefficients)
        if len(rows) == 1:
            return rows[0], log_det, NO_TERMS
        if len(rows) == 2:  # the usual case, where a solver would cost more than the sums
            best = dot(rows[0], rows[1]) / dot(rows[1], rows[1]) if linear is None else linear[0]
            return rows[0] - best * rows[1], log_det, np.array([best])
        if linear is None:
            products = rows[1:] @ rows.T
            linear = np.asarray(np.linalg.solve(products[:, 1:], products[:, 0]), dtype=np.float64)
        return rows[0] - linear @ rows[1:], log_det, linear

    def residuals(self, coefficients: Floats, linear: Array) -> Array:
        """The standardised one-step error at each time of the series, and NaN where there is none."""
        values = np.full(self._length, np.nan)
        if self._gaps:
            x = np.where(self._gaps.seen, np.append(1.0, -linear) @ self._undifferenced, np.nan)
            filtered = kalman.run(x[None], *self.orders.multiply_out(coefficients), self.orders.differencing)
            values[self._span] = filtered.errors[0]
        else:
            values[self._span][-self.n :] = self.errors(coefficients, linear)[0]
        return values

    def weighted_errors(self, coefficients: Floats) -> Array:
        """A vector whose sum of squares is least where the likelihood is greatest."""
        try:
            errors, log_det, _ = self.errors(coefficients)
        except (np.linalg.LinAlgError, ZeroDivisionError):
            return np.full(self._gaps.length if self._gaps else self.n, SINGULAR)
        return errors * math.exp(0.5 * log_det / self.n)

    def is_computable(self, coefficients: Floats) -> bool:
        """False where roots are so near the circle that rounding makes the covariance matrix singular."""
        return bool((self.weighted_errors(coefficients) != SINGULAR).any())

    def loglik(self, coefficients: Floats, linear: Array | None = None) -> float:
        """The log-likelihood of the data in their own units, at the best σ²."""
        errors, log_det, _ = self.errors(coefficients, linear)
        squares = dot(errors, errors)
        return likelihood.gaussian_loglik(squares, log_det, self.n, squares / self.n) - self.n * math.log(
            self.scale
        )


class ConditionalObjective(Objective):
    """The conditional sum of squares: the first p values are given, and the shocks before them are 0."""

    def __init__(self, y: Array, orders: Orders, exog: Array | None = None) -> None:
        super().__init__(y, orders, exog)
        given = orders.p + orders.s * orders.P
        require_enough(len(y) - given, orders, given, len(self.rows) - 1 - orders.constant)
        self.n -= given

    def whiten(self, coefficients: Floats) -> tuple[Array, float]:
        phi, theta = self.orders.multiply_out(coefficients)
        filtered = [np.convolve(row, poly.ar_polynomial(phi), "valid") for row in self.rows]
        return lfilter([1.0], poly.ma_polynomial(theta), filtered), 0.0


def _filled(rows: Array, where: gaps.Gaps, rounding: float) -> Array:
    """Fill the gaps of `rows` in place, and return their differences, for the scale and the starting values."""
    time, seen = np.arange(rows.shape[1]), where.seen
    rows[:, ~seen] = [np.interp(time[~seen], time[seen], row[seen]) for row in rows]
    lost = len(seen) - where.length
    if not lost:
        return rows.copy()
    # A straight line would cut across the season, so take the values that make the differences least.
    steady = time ** float(len(where.differencing.lags))  # its differences are constant
    filled, _ = where.whitener(np.vstack([rows, steady]), 0, 0)((), ())
    data, steady = filled[0], filled[-1]
    spread = np.abs(data - dot(data, steady) / dot(steady, steady) * steady).max()
    if spread <= 4 * rounding + 1e-11 * np.abs(data).max():
        raise ValueError(CONSTANT)
    if (np.abs(filled[1:-1]).max(axis=1) <= 1e-12 * np.ptp(rows[1:], axis=1)).any():
        raise ValueError(HIDDEN)
    return filled[:-1]


def _orthonormalise(rows: Array) -> Array:
    """Gram–Schmidt in place, to a mean square of 1, with row 0 last. Returns M: new rows = M · old rows."""
    mix, n = np.eye(len(rows)), rows.shape[1]
    for i in [*range(1, len(rows)), 0]:
        for j in range(1, i or len(rows)):
            share = dot(rows[i], rows[j]) / n
            rows[i] -= share * rows[j]
            mix[i] -= share * mix[j]
        largest = np.abs(rows[i]).max()
        if not largest:
            raise ValueError(EXPLAINED)
        size = largest * math.sqrt(np.mean((rows[i] / largest) ** 2))
        rows[i] /= size
        mix[i] /= size
    return mix


def dot(a: Array, b: Array) -> float:
    """a · b. BLAS would wake its threads for a long vector, which costs far more than the sum."""
    return float(a @ b if len(a) < 8000 else np.einsum("i,i", a, b))


def require_enough(count: int, orders: Orders, given: int = 0, regressors: int = 0) -> None:
    """Refuse a series of `count` values, after `given` are set aside, if it is too short for the model."""
    reach = orders.s * max(orders.P, orders.Q)
    needed = orders.lost + max(orders.size + orders.constant + regressors + 3, reach + 2)
    if count < needed:
        raise ValueError(
            f"Too few values: {orders} needs at least {needed + given} and the series has {count + given}. "
            "Use more data or a smaller model."
        )
