"""Checks on what callers pass in. Each error names the value, the cause and the way out."""

import math
import numbers
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from .calendar import label, runs_backwards

Array = NDArray[np.float64]
Data = Any  # whatever `as_series` takes: a list, an array, a Series or a one-column DataFrame

MAX_LENGTH = 2_000_000
MAX_HORIZON = 100_000
MAX_LAGS = 1_000_000


def whole(value: Any, name: str, low: int, high: int) -> int:
    """`value` as an int from `low` to `high`."""
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high and value == int(value)):
        raise ValueError(f"{name} must be a whole number from {low:,} to {high:,}, but it is {value!r}.")
    return int(value)


def real(value: Any, name: str) -> float:
    """`value` as a finite float."""
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"{name} must be one finite number, but it is {value!r}.")
    return float(value)


def probability(level: Any) -> float:
    """The level of an interval."""
    if not 0 < real(level, "level") < 1:
        raise ValueError(f"level must lie between 0 and 1, but it is {level!r}. For 95%, pass level=0.95.")
    return float(level)


def coefficients(values: ArrayLike, name: str) -> tuple[float, ...]:
    """One number or a flat sequence of them, as a tuple."""
    items = np.atleast_1d(np.asarray(values, dtype=object))
    if items.ndim > 1 or not all(isinstance(item, numbers.Real) and math.isfinite(item) for item in items):
        raise ValueError(
            f"{name} must be a finite number or a flat list of them, such as 0.7 or [0.5, 0.3], "
            f"but it is {values!r}."
        )
    return tuple(float(item) + 0.0 for item in items)  # adding 0.0 turns -0.0 into 0.0


def as_series(y: Any, gaps_refused_by: str = "", *, either_way: bool = False) -> pd.Series:
    """A float copy of the data, on their own index if they have one. NaN marks a gap.

    A function that cannot take gaps gives its name as `gaps_refused_by`. One whose result does not depend on
    the direction of time says `either_way`.
    """
    series = _one_column(y)
    if len(series) > MAX_LENGTH:
        raise ValueError(
            f"The series has {len(series):,} values and the limit is {MAX_LENGTH:,}. "
            "Use its latest part, or average it over longer periods."
        )
    values = _floats(series)
    if not np.isfinite(values).all():
        if np.isinf(values).any():
            raise ValueError(
                f"The series is infinite at {series.index[np.isinf(values)][0]}. The log of 0 or a division "
                "by 0 is the usual cause. Correct the value, or make it a gap with np.nan."
            )
        if gaps_refused_by:
            missing = series.index[np.isnan(values)]
            raise ValueError(
                f"{gaps_refused_by} cannot take gaps, and the series has {len(missing)}, the first at "
                f"{missing[0]}. Use a stretch that has none (after y.diff(), drop the first value), or "
                "fill them with y.interpolate(). al.fit with method='ml' takes gaps as they are."
            )
    if np.isnan(values).all():
        raise ValueError("The series has no values. Check the step that loaded or selected it.")
    _require_time_order(series.index)
    if not either_way and runs_backwards(series.index):
        raise ValueError(
            f"The series runs newest first, from {label(series.index[0])} back to {label(series.index[-1])}. "
            "Turn it round with y[::-1], or pass y.to_numpy() if you mean time to run backwards."
        )
    return pd.Series(values, index=series.index, name=series.name, copy=False)


def require_variation(values: Array, what: str = "The series") -> None:
    """Refuse data that are constant up to rounding."""
    if np.nanmax(values) - np.nanmin(values) <= 4 * np.finfo(float).eps * np.nanmax(np.abs(values)):
        raise ValueError(
            f"{what} is constant at {np.nanmax(values):g}, so there is no variation to model. "
            "Check that you picked the right column."
        )


def _one_column(y: Any) -> pd.Series:
    if isinstance(y, pd.Series):
        return y
    if isinstance(y, pd.DataFrame):
        if y.shape[1] != 1:
            raise ValueError(
                f"The table has {y.shape[1]} columns ({', '.join(map(str, y.columns[:8]))}) and a series "
                "has one. Pick it by name, as in table['name']."
            )
        return y.iloc[:, 0]
    if isinstance(y, np.ma.MaskedArray):
        y = np.ma.filled(y.astype(float), np.nan)
    array = y if isinstance(y, np.ndarray) else np.asarray(y, dtype=object)
    if array.ndim == 2 and array.shape[1] == 1:
        array = array[:, 0]
    if array.ndim != 1:
        found = f"has shape {array.shape}" if array.ndim else f"is {y!r:.60}"
        raise ValueError(
            f"The series must be one list, array or Series of numbers, but it {found}. "
            "For one of the course's series, pass al.load(name)."
        )
    return pd.Series(array)


def _floats(series: pd.Series) -> Array:
    if series.dtype.kind not in "fiub":
        for time, item in series.dropna().items():
            if isinstance(item, complex) or not isinstance(item, numbers.Number):
                raise ValueError(
                    f"The series holds {item!r} at {time}, which is not a real number. Pick the column of "
                    "values, or convert text with pd.to_numeric."
                )
    return series.to_numpy(dtype=float, na_value=np.nan, copy=True)


def _require_time_order(index: pd.Index) -> None:
    if not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return
    if index.hasnans:
        raise ValueError("A date in the index is missing. Drop that row with y[y.index.notna()].")
    if not index.is_unique:
        raise ValueError(
            f"The time {index[index.duplicated()][0]} appears more than once. Keep one value for each time, "
            "for example with y.groupby(level=0).mean()."
        )
    if not index.is_monotonic_increasing:
        raise ValueError("The dates are not in order, oldest first. Sort them with y.sort_index().")
