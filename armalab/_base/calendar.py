"""Works out how an index steps, so that forecasts can carry it on."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from pandas.tseries.frequencies import to_offset


def carry_on(index: pd.Index, steps: int) -> pd.Index:
    """The `steps` labels after the end of `index`, or positions n, n + 1, … if it has no regular step."""
    ahead = np.arange(1, steps + 1)
    if isinstance(index, pd.PeriodIndex):
        stride = _usual_step(np.array([period.ordinal for period in index[-50:]]))
        return pd.PeriodIndex.from_ordinals(
            index[-1].ordinal + stride * ahead, freq=index.freq, name=index.name
        )
    if isinstance(index, pd.DatetimeIndex) and (step := date_step(index)) is not None:
        try:
            return pd.date_range(index[-1], periods=steps + 1, freq=step, name=index.name)[1:]
        except (ValueError, OverflowError):
            raise ValueError(
                f"{steps:,} steps after {index[-1]} is later than any date that pandas can hold. "
                "Ask for fewer steps, or pass y.to_numpy() to count them instead."
            ) from None
    if index.dtype.kind in "iufm" and index.is_monotonic_increasing and index.is_unique:
        return pd.Index(index[-1] + _usual_step(index.to_numpy()) * ahead, name=index.name)
    return pd.RangeIndex(len(index), len(index) + steps)


def date_step(index: pd.DatetimeIndex) -> pd.DateOffset | None:
    """The step between the dates, even if some are absent or no `freq` is set."""
    if index.freq is not None:
        return index.freq
    if len(index) < 3:
        return None
    with warnings.catch_warnings(action="ignore"):  # pandas will return an offset one day, and either will do
        if inferred := pd.infer_freq(index):
            return to_offset(inferred)

    clock = index.tz_localize(None)
    gaps = np.diff(clock)
    if gaps.min() >= np.timedelta64(28, "D"):
        months = int(_usual_step(clock.year.to_numpy() * 12 + clock.month.to_numpy()))
        if clock.is_month_end.all():
            return pd.offsets.MonthEnd(months)
        return pd.offsets.MonthBegin(months) if (clock.day == 1).all() else pd.DateOffset(months=months)
    usual = pd.Timedelta(_usual_step(clock.to_numpy()))
    if usual == pd.Timedelta(days=1) and (clock.day_of_week < 5).all():
        return pd.offsets.BDay()
    return to_offset(usual) if (gaps == usual).mean() >= 0.5 else None


def label(time: object) -> str:
    """A time as a message should show it."""
    return str(time).removesuffix(" 00:00:00")


def _usual_step(times: np.ndarray) -> Any:
    gaps = np.sort(np.diff(times))
    return gaps[(len(gaps) - 1) // 2] if len(gaps) else 1
