"""Puts a series on a regular index, where its times have one."""

import numpy as np
import pandas as pd

from .._base.calendar import label

LEAST_COVERAGE = 0.5  # times that fill less of their grid than this are irregular, not gappy


def on_regular_index(y: pd.Series, notes: list[str]) -> pd.Series:
    """y, which is sorted, with NaN for each period that is absent."""
    y = y.set_axis(_coarsest(y.index))
    if isinstance(y.index, pd.DatetimeIndex):
        weekend = y.index.day_of_week > 4
        if weekend.sum() > 2 and y[weekend].isna().all() and _is_trading_days(y.index[~weekend]):
            y = y[~weekend]
    if _is_trading_days(y.index):
        breaks = y.index.to_series().diff()
        notes.append(
            "Weekends have no values, so each row counts as one trading day and absent days are not gaps."
        )
        if breaks.max() > pd.Timedelta(days=10):
            notes.append(f"There is a break of {breaks.max().days} days before {label(breaks.idxmax())}.")
        return y
    if coverage(y.index) < LEAST_COVERAGE:
        notes.append(
            "The times are not evenly spaced, and ARMA models assume that they are. The values are kept in order; "
            "consider averaging them over equal periods."
        )
        return y
    index, step = y.index, _step(_ticks(y.index))
    if isinstance(index, pd.DatetimeIndex):
        span = pd.Timedelta(microseconds=step)
        freq = (
            span
            if span % pd.Timedelta(days=1)
            else f"W-{index[0].day_name()[:3].upper()}"
            if span.days == 7
            else f"{span.days}D"
        )
        return y.reindex(pd.date_range(index[0], index[-1], freq=freq))
    if isinstance(index, pd.PeriodIndex):
        return y.reindex(pd.period_range(index[0], index[-1])[::step])
    if index.dtype.kind == "i":
        return y.reindex(pd.RangeIndex(index[0], index[-1] + 1, step))
    slots = np.round((index - index[0]) * 1e6 / step).astype(int)
    return (
        y.set_axis(slots)
        .reindex(range(slots[-1] + 1))
        .set_axis(index[0] + np.arange(slots[-1] + 1) * step / 1e6)
    )


def coverage(times: pd.Index) -> float:
    """The share of an evenly spaced grid that these times fill, or 0 if they lie on none."""
    ticks = _ticks(_coarsest(times.unique().sort_values()))
    step = _step(ticks)
    return 0.0 if not step or (np.diff(ticks) % step).any() else len(ticks) / (np.ptp(ticks) / step + 1)


def _coarsest(index: pd.Index) -> pd.Index:
    """Dates that come once a year, quarter or month, as years, quarters or months."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return index
    months, days = index.to_period("M"), np.diff(index) / np.timedelta64(1, "D")
    if not months.is_unique or days.min() < 25 or (days == 28).mean() > 0.5:
        return index
    step = np.gcd.reduce(np.diff(months.asi8))
    return (
        pd.Index(index.year.astype(int)) if step % 12 == 0 else index.to_period("Q") if step == 3 else months
    )


def _is_trading_days(index: pd.Index) -> bool:
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 3:
        return False
    days = np.diff(index) / np.timedelta64(1, "D")
    return bool(np.median(days) == 1 and days.max() > 2 and (index.day_of_week > 4).mean() < 0.02)


def _ticks(index: pd.Index) -> np.ndarray:
    if isinstance(index, pd.DatetimeIndex):
        return index.as_unit("us").asi8
    if isinstance(index, pd.PeriodIndex):
        return index.asi8
    return index.to_numpy() if index.dtype.kind == "i" else np.round(index.to_numpy() * 1e6).astype(int)


def _step(ticks: np.ndarray) -> int:
    steps, counts = np.unique(np.diff(ticks), return_counts=True)
    return int(steps[counts.argmax()]) if len(steps) else 1
