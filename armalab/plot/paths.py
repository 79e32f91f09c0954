"""Values against time."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter

from .._base.inputs import Data, as_series
from .layout import given_or_new
from .marks import DATA, FORECAST


def series(y: Data, ax: Axes | None = None, *, ylabel: str = "", title: str = "", **style: Any) -> Axes:
    """A series as a line, broken at its gaps. `style` goes to `ax.plot`."""
    y, ax = as_series(y, either_way=True), given_or_new(ax)
    ax.plot(_times(y.index), y.to_numpy(), **{"color": DATA, "linewidth": 1.0, **style})
    if isinstance(y.index, pd.PeriodIndex | pd.DatetimeIndex):
        locator = AutoDateLocator(minticks=3, maxticks=9)
        ax.xaxis.set_major_locator(locator)
        ax.xaxis.set_major_formatter(ConciseDateFormatter(locator))
    ax.set_xlabel(_words(y.index.name) or ax.get_xlabel() or "time")
    ax.set_ylabel(ylabel or ax.get_ylabel() or _words(y.name) or "value")
    if title:
        ax.set_title(title, loc="left")
    return ax


def forecast(
    y: Data, forecasts: pd.DataFrame, ax: Axes | None = None, *, ylabel: str = "", title: str = ""
) -> Axes:
    """The series y, then the table that a `forecast` method returned, with its interval shaded."""
    if not isinstance(forecasts, pd.DataFrame) or not {"mean", "lower", "upper"} <= set(forecasts.columns):
        raise ValueError("forecasts must be a table with mean, lower and upper, such as f.forecast(10).")
    y, is_new = as_series(y), ax is None
    if y.index.dtype.kind not in "iuf" and forecasts.index.dtype.kind in "iuf":
        # The times were too irregular to carry on, so the forecasts are counted. Count the data too.
        y = y.set_axis(pd.RangeIndex(forecasts.index[0] - len(y), forecasts.index[0]))
    ax = series(y, ax, ylabel=ylabel, title=title, label="data")
    times = _times(forecasts.index)
    marker = "." if len(forecasts) < 4 else ""
    ax.plot(times, forecasts["mean"].to_numpy(), color=FORECAST, linewidth=2, marker=marker, label="forecast")
    lower, upper = forecasts["lower"].to_numpy(), forecasts["upper"].to_numpy()
    ax.fill_between(times, lower, upper, color=FORECAST, alpha=0.25, label="interval")
    if is_new:
        ax.legend(ncols=3, loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0)
    return ax


def _times(index: pd.Index) -> np.ndarray:
    if isinstance(index, pd.PeriodIndex):
        # to_timestamp cannot reach before 1677 in pandas 2.
        return index.asfreq("us", "start").asi8.astype("datetime64[us]")
    if isinstance(index, pd.DatetimeIndex):
        return index.tz_localize(None).to_numpy()
    return index.to_numpy() if index.dtype.kind in "iuf" else np.arange(len(index))


def _words(name: Any) -> str:
    return name.replace("_", " ") if isinstance(name, str) else ""
