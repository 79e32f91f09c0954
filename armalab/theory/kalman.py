"""The likelihood and forecasts of a series with gaps, by statsmodels' Kalman filter.

Everything here takes σ = 1 and a mean of 0. The filter's tolerances are absolute, so fixing σ is what
keeps the answers independent of the data's units.
"""

from typing import Any

import numpy as np

from .._base.inputs import Array
from .polynomials import NO_DIFFERENCING, Differencing, Floats


class GapFilter:
    """Filters the rows of an array, which share their gaps, for any φ and θ of lengths p and q."""

    def __init__(self, rows: Array, p: int, q: int, differencing: Differencing = NO_DIFFERENCING) -> None:
        from statsmodels.tsa.statespace.sarimax import SARIMAX  # slow to import, and seldom needed

        d, D, s = differencing
        # The default start for a differenced model is a variance of 1e6, which is only roughly unknown.
        self._models = [
            SARIMAX(row, order=(p, d, q), seasonal_order=(0, D, 0, s), use_exact_diffuse=True) for row in rows
        ]
        self.used = ~np.isnan(rows[0])
        if d + D:  # the first values only locate the level and the season: they have no error
            self.used &= self.run(0, [0.0] * p, [0.0] * q).forecasts_error_diffuse_cov[0, 0] < 1e-8

    def run(self, row: int, phi: Floats, theta: Floats) -> Any:
        """statsmodels' filter output for one row."""
        return self._models[row].filter([*phi, *theta, 1.0], return_ssm=True)

    def whiten(self, phi: Floats, theta: Floats) -> tuple[Array, float]:
        """As `_likelihood.whiten`, at the times in `used`."""
        runs = [self.run(row, phi, theta) for row in range(len(self._models))]
        variances = runs[0].forecasts_error_cov[0, 0, self.used]
        if not (variances > 0).all():
            raise np.linalg.LinAlgError("the covariance matrix is singular up to rounding")
        errors = np.array([run.forecasts_error[0, self.used] for run in runs])
        return errors / np.sqrt(variances), float(np.log(variances).sum())
