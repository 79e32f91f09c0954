"""A fitted model."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._base import inputs
from .._base.display import Report, Reported, estimates_table
from .._base.inputs import Array
from ..theory import forecast
from ..theory.likelihood import gaussian_loglik
from ..theory.polynomials import Floats
from ..theory.process import ARMA
from . import diagnostics
from .handover import statsmodels_results
from .notes import doubts
from .objective import Objective, dot

METHODS = {"ml": "maximum likelihood", "css": "conditional sum of squares", "yule-walker": "Yule-Walker"}


class Estimates(NamedTuple):
    """What an estimator found, in the objective's standardised units."""

    coefficients: Floats
    linear: Array
    sigma2: float
    converged: bool
    stderr: Callable[[], Array]  # put off until someone asks: a bootstrap never does


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Reported):
    """What `al.fit` returns. `y` is the series that was fitted."""

    y: pd.Series
    method: str
    _objective: Objective
    _estimates: Estimates

    @property
    def order(self) -> tuple[int, int, int]:
        """(p, d, q)."""
        orders = self._objective.orders
        return orders.p, orders.d, orders.q

    @property
    def seasonal_order(self) -> tuple[int, int, int, int]:
        """(P, D, Q, s)."""
        orders = self._objective.orders
        return orders.P, orders.D, orders.Q, orders.s

    @property
    def nobs(self) -> int:
        """How many values the likelihood counts: all but the gaps and those lost to differencing."""
        return self._objective.n

    @property
    def params(self) -> pd.Series:
        """ar1…, ma1…, sar1…, sma1…, and then the mean or the drift."""
        names = self._objective.orders.names
        return pd.Series(
            [*self._estimates.coefficients, self._constant][: len(names)], index=names, dtype=float
        )

    @property
    def stderr(self) -> pd.Series:
        """The standard errors of `params`. For maximum likelihood they use the observed information."""
        return pd.Series(self._stderr, index=self._objective.orders.names)

    @property
    def sigma2(self) -> float:
        """The estimate of σ², the variance of the shocks."""
        return self._estimates.sigma2 * self._objective.scale**2

    @cached_property
    def loglik(self) -> float:
        """The exact log-likelihood of the differenced data at these estimates, whatever the method."""
        errors, log_det, _ = self._errors
        standardised = gaussian_loglik(dot(errors, errors), log_det, self.nobs, self._estimates.sigma2)
        return standardised - self.nobs * math.log(self._objective.scale)

    @property
    def aic(self) -> float:
        """−2ℓ + 2k, where k counts `params` and σ²."""
        return -2 * self.loglik + 2 * self._k

    @property
    def aicc(self) -> float:
        """AIC + 2k(k + 1)/(n − k − 1)."""
        return self.aic + 2 * self._k * (self._k + 1) / (self.nobs - self._k - 1)

    @property
    def bic(self) -> float:
        """−2ℓ + k log n."""
        return -2 * self.loglik + self._k * math.log(self.nobs)

    @cached_property
    def process(self) -> ARMA:
        """The fitted process of the differenced series, with any seasonal factors multiplied out."""
        orders = self._objective.orders
        mean = self._constant * (orders.s if orders.D else 1)
        return ARMA(*orders.multiply_out(self._estimates.coefficients), mean, math.sqrt(self.sigma2))

    @property
    def residuals(self) -> pd.Series:
        """The one-step errors, each scaled to variance σ². NaN at gaps; none where differencing used a value up."""
        values = self._objective.residuals(self._estimates.coefficients, self._estimates.linear)
        values *= self._objective.scale
        return pd.Series(values, index=self.y.index, name="residual").iloc[self._objective.orders.lost :]

    @property
    def notes(self) -> list[str]:
        """What is doubtful about this fit. Empty if nothing is."""
        notes = list(doubts(self._objective.orders, self._estimates.coefficients))
        if not self._estimates.converged:
            notes.append("The search did not converge, so a better fit may exist. Try a smaller model.")
        if np.isnan(self._stderr).any():
            notes.append(
                "There are no standard errors: the likelihood is flat, or still rising at the boundary."
            )
        return notes

    def ljung_box(self, lags: int = 10) -> diagnostics.LjungBox:
        """Test the residuals' first `lags` autocorrelations, allowing for the AR and MA coefficients fitted."""
        return diagnostics.ljung_box(self.residuals.to_numpy(), lags, self._arma_terms)

    def forecast(self, steps: int = 10, level: float = 0.95) -> pd.DataFrame:
        """Forecasts of the series itself, undifferenced: columns mean, se, lower and upper.

        The intervals treat the estimates as the true values.
        """
        steps, level = inputs.whole(steps, "steps", 1, inputs.MAX_HORIZON), inputs.probability(level)
        return forecast.table(*self._predict(self.y.to_numpy(), steps), level, self.y.index)

    def to_statsmodels(self) -> Any:
        """The results of statsmodels' `ARIMA` at these estimates."""
        return statsmodels_results(self.y, self._objective.orders, self.params, self.sigma2)

    def _predict(self, y: Array, steps: int) -> tuple[Array, Array]:
        """The forecasts and standard errors that these estimates give after the values y."""
        orders, process = self._objective.orders, self.process
        path = np.full(len(y) + steps, self._constant)
        if orders.lost:
            path = path * np.arange(len(path)) + y[np.isfinite(y).argmax()]
        x = (y - path[: len(y)]) / process.sigma
        mean, variance = forecast.predict(x, process.phi, process.theta, steps, orders.differencing)
        return path[len(y) :] + process.sigma * mean, process.sigma * np.sqrt(variance)

    @property
    def _constant(self) -> float:
        linear = self._objective.natural(self._estimates.linear)
        return float(linear[0]) if self._objective.orders.constant else 0.0

    @property
    def _arma_terms(self) -> int:
        """How many AR and MA coefficients were fitted, seasonal ones included."""
        return self._objective.orders.size

    @property
    def _k(self) -> int:
        return len(self._objective.orders.names) + 1

    @cached_property
    def _errors(self) -> tuple[Array, float, Array]:
        return self._objective.errors(self._estimates.coefficients, self._estimates.linear)

    @cached_property
    def _stderr(self) -> Array:
        return self._estimates.stderr()

    def _report(self) -> Report:
        gaps = int(self.y.isna().sum())
        data = f"{len(self.y) - gaps} values" + (f" ({gaps} missing)" if gaps else "")
        return Report(
            f"{self._objective.orders} fitted to {data} by {METHODS[self.method]}",
            estimates_table(self.params, self.stderr),
            f"sigma2 = {self.sigma2:.4g}, log-likelihood = {self.loglik:.2f}, "
            f"AIC = {self.aic:.2f}, AICc = {self.aicc:.2f}, BIC = {self.bic:.2f}",
            self.notes,
        )
