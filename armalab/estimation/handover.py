"""Hands a fit over to statsmodels."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from .orders import Orders


def statsmodels_results(
    y: pd.Series, orders: Orders, params: pd.Series, sigma2: float, exog: pd.DataFrame | None
) -> Any:
    """The `ARIMAResults` for y at these parameters, with no search of statsmodels' own."""
    from statsmodels.tsa.arima.model import ARIMA  # slow to import

    # Its filter takes a variance below 1e-12 for zero, so for tiny units let it work out σ² for itself.
    is_tiny = sigma2 < 1e-9
    if not _can_extend(y.index):
        y, exog = y.reset_index(drop=True), None if exog is None else exog.reset_index(drop=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = ARIMA(
            y,
            exog,
            order=(orders.p, orders.d, orders.q),
            seasonal_order=(orders.P, orders.D, orders.Q, orders.s),
            trend="n" if not orders.constant else "t" if orders.lost else "c",
            concentrate_scale=is_tiny,
        )
        # Two of statsmodels' settings are in the data's units: the test for a steady state, and the start of
        # a differenced model, which is 0 with a variance of 1e6.
        model.ssm.tolerance = 0
        if orders.lost:
            start = np.zeros(orders.lost)
            errors = y if exog is None else y - exog @ params[exog.columns]
            start[[0] if orders.d else slice(None)] = errors.dropna().iloc[0]
            spread = 1e8 * (1 if is_tiny else sigma2) * np.eye(orders.lost)
            model.ssm.initialization.unset((0, orders.lost))
            model.ssm.initialization.set((0, orders.lost), "known", constant=start, stationary_cov=spread)
        values = params.to_numpy()
        return model.smooth([*values[orders.size :], *values[: orders.size], *[sigma2] * (not is_tiny)])


def _can_extend(index: pd.Index) -> bool:
    """Whether statsmodels can label forecasts from this index."""
    if isinstance(index, pd.DatetimeIndex):
        return index.freq is not None or index.inferred_freq is not None
    return isinstance(index, pd.PeriodIndex | pd.RangeIndex)
