"""Judging a model by the forecasts that it would have made."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._base import inputs
from .._base.inputs import Data
from .._base.progress import progress
from ..estimation import regressors
from ..estimation.fitting import fit_checked
from ..estimation.orders import Orders


def backtest(
    y: Data,
    order: Sequence[int] = (1, 0, 1),
    start: int | None = None,
    horizon: int = 1,
    *,
    window: int | None = None,
    refit: int | None = 1,
    seasonal_order: Sequence[int] = (0, 0, 0, 0),
    constant: bool | None = None,
    exog: Any = None,
) -> pd.DataFrame:
    """Rolling-origin forecasts: each is made `horizon` steps earlier, from the values known by then.

    start   How many values the first forecast may use. The default is half of them.
    window  Use only this many of the latest values. The default is all that are known.
    refit   Estimate the model again every so many steps; None estimates it once. Between fits the forecasts
            still use each new value.
    exog    Regressors, as in `fit`. Each forecast is given their true values for the times ahead, which
            flatters the model unless they are known in advance, as a calendar is.

    There is a row for each time forecast. Its columns are origin (the last time known), forecast, se, actual
    and error, which is actual − forecast. At a gap the last two are NaN, and so is the forecast if a
    regressor is missing there too.
    """
    orders, series = Orders.checked(order, seasonal_order, constant), inputs.as_series(y)
    values, n = series.to_numpy(), len(series)
    table = regressors.matched(exog, series, y)
    if table is not None:
        regressors.estimable(
            table, series, orders
        )  # a fault of the whole table is no fault of start or window
    horizon = inputs.whole(horizon, "horizon", 1, inputs.MAX_HORIZON)
    start = n // 2 if start is None else inputs.whole(start, "start, a count of values,", 1, n)
    if start + horizon > n:
        raise ValueError(
            f"With start={start} and horizon={horizon}, the first forecast is for value {start + horizon}, "
            f"and the series has {n}. Lower one of them."
        )
    window = n if window is None else inputs.whole(window, "window", 1, inputs.MAX_LENGTH)
    refit = n if refit is None else inputs.whole(refit, "refit", 1, inputs.MAX_LENGTH)

    rows = []
    for known in progress(range(start, n - horizon + 1), "Forecasting"):
        first = max(0, known - window)
        past, columns = values[first:known], None
        try:
            if (known - start) % refit == 0:
                part = series.iloc[first:known]
                used = None if table is None else regressors.estimable(table.iloc[first:known], part, orders)
                fit = fit_checked(part, orders, exog=used)
            if table is not None:
                columns = table.to_numpy()[first : known + horizon]
            mean, se = fit._predict(past, horizon, columns)
        except ValueError as error:
            raise ValueError(
                f"The {len(past)} values up to {series.index[known - 1]} cannot be fitted, so raise start or "
                f"window. {error}"
            ) from None
        rows.append((mean[-1], se[-1]))
    (forecast, se), actual = np.transpose(rows), series.iloc[start + horizon - 1 :]
    origin = series.index[start - 1 : n - horizon]
    columns = {"origin": origin, "forecast": forecast, "se": se, "actual": actual.to_numpy()}
    return pd.DataFrame({**columns, "error": actual.to_numpy() - forecast}, index=actual.index)
