"""A fitted model."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._base import inputs
from .._base.calendar import carry_on, index_notes, label
from .._base.display import Report, Reported, estimates_table
from .._base.inputs import Array
from ..theory import forecast
from ..theory.likelihood import gaussian_loglik
from ..theory.polynomials import Floats
from ..theory.process import ARMA
from . import diagnostics, regressors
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
    """What `al.fit` returns. `y` is the series that was fitted, and `exog` its regressors, if it has any."""

    y: pd.Series
    method: str
    _objective: Objective
    _estimates: Estimates
    exog: pd.DataFrame | None = None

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
        """ar1…, ma1…, sar1…, sma1…, then the mean or the drift, and then a β for each regressor."""
        return pd.Series([*self._estimates.coefficients, *self._linear], index=self._names, dtype=float)

    @property
    def stderr(self) -> pd.Series:
        """The standard errors of `params`. For maximum likelihood they use the observed information."""
        return pd.Series(self._stderr, index=self._names)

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
        """The fitted process of the differenced series less Xβ, with any seasonal factors multiplied out."""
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
        """What is doubtful about this fit or its data. Empty if nothing is."""
        notes = index_notes(self.y.index)
        if unseen := self._objective.unseen:
            times = ", ".join(label(self.y.index[i]) for i in unseen[:3])
            more = f" and {len(unseen) - 3} more" if len(unseen) > 3 else ""
            which = "season of {} was" if len(unseen) == 1 else "seasons of {} were"
            notes.append(
                f"The {which.format(times + more)} never seen, or too seldom for this differencing, so forecasts "
                "there are unknown and have no finite interval. Supply values, or drop the seasonal difference."
            )
        if self.exog is not None:
            notes.extend(regressors.doubts(self.exog))
        return notes + self._doubts

    @property
    def _doubts(self) -> list[str]:
        """The notes on the estimates, without those that any model of these data would get."""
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

    def forecast(self, steps: int = 10, level: float = 0.95, exog: Any = None) -> pd.DataFrame:
        """Forecasts of the series itself, undifferenced: columns mean, se, lower and upper.

        A fit with regressors needs their future values as `exog`, with a row for each step. The intervals treat
        those values and the estimates as known.
        """
        if np.ndim(level):
            raise ValueError(
                "The second argument is level. Pass regressors by name: forecast(steps, exog=future)."
            )
        steps, level = inputs.whole(steps, "steps", 1, inputs.MAX_HORIZON), inputs.probability(level)
        columns = None
        if self.exog is not None:
            ahead = regressors.future(exog, self.exog, carry_on(self.y.index, steps))
            columns = np.vstack([self.exog.to_numpy(), ahead])
        elif exog is not None and np.size(exog):
            raise ValueError("This model has no regressors. Leave exog out, or pass it to al.fit as well.")
        return forecast.table(*self._predict(self.y.to_numpy(), steps, columns), level, self.y.index)

    def to_statsmodels(self) -> Any:
        """The results of statsmodels' `ARIMA` at these estimates."""
        return statsmodels_results(self.y, self._objective.orders, self.params, self.sigma2, self.exog)

    def _predict(self, y: Array, steps: int, exog: Array | None = None) -> tuple[Array, Array]:
        """The forecasts and standard errors after the values y. `exog` covers those values and the steps."""
        orders, process = self._objective.orders, self.process
        path = np.full(len(y) + steps, self._constant)
        if orders.lost:
            path = path * np.arange(len(path))
        if exog is not None:
            path = path + exog @ self._linear[int(orders.constant) :]
        if orders.lost:  # differencing ignores the level, and taking it out keeps the digits
            first = np.isfinite(y).argmax()
            path = path - path[first] + y[first]
        x = (y - path[: len(y)]) / process.sigma
        mean, variance = forecast.predict(x, process.phi, process.theta, steps, orders.differencing)
        return path[len(y) :] + process.sigma * mean, process.sigma * np.sqrt(variance)

    @property
    def _names(self) -> list[str]:
        return [*self._objective.orders.names, *([] if self.exog is None else self.exog.columns)]

    @cached_property
    def _linear(self) -> Array:
        """The constant, if there is one, and then β."""
        shifted = self._objective.natural(self._estimates.linear)
        return regressors.unshift(self.exog, self._objective.orders) @ shifted

    @property
    def _constant(self) -> float:
        return float(self._linear[0]) if self._objective.orders.constant else 0.0

    @property
    def _arma_terms(self) -> int:
        """How many AR and MA coefficients were fitted, seasonal ones included."""
        return self._objective.orders.size

    @property
    def _k(self) -> int:
        return len(self._names) + 1

    @cached_property
    def _errors(self) -> tuple[Array, float, Array]:
        return self._objective.errors(self._estimates.coefficients, self._estimates.linear)

    @cached_property
    def _stderr(self) -> Array:
        return self._estimates.stderr()

    def _report(self) -> Report:
        gaps = int(self.y.isna().sum())
        data = f"{len(self.y) - gaps} values" + (f" ({gaps} missing)" if gaps else "")
        model = str(self._objective.orders)
        if self.exog is not None:
            model = f"Regression with {model} errors"
        return Report(
            f"{model} fitted to {data} by {METHODS[self.method]}",
            estimates_table(self.params, self.stderr),
            f"sigma2 = {self.sigma2:.4g}, log-likelihood = {self.loglik:.2f}, "
            f"AIC = {self.aic:.2f}, AICc = {self.aicc:.2f}, BIC = {self.bic:.2f}",
            self.notes,
        )
