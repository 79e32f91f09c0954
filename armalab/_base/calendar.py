"""Works out how an index steps: which way it runs, what it skips, and how forecasts carry it on."""

import re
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
    if isinstance(index, pd.DatetimeIndex) and _follows_the_clock(index):
        clock = carry_on(index.tz_localize(None), steps)
        if isinstance(clock, pd.DatetimeIndex):
            return clock.tz_localize(index.tz, ambiguous=np.ones(steps, bool), nonexistent="shift_forward")
    elif isinstance(index, pd.DatetimeIndex) and (step := date_step(index)) is not None:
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

    clock = _naive(index)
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


def runs_backwards(index: pd.Index) -> bool:
    """Whether the labels are times, newest first. Row numbers are not times: y[::-1] has them backwards."""
    times = _times(index)
    if times is None or not times.is_monotonic_decreasing or times[0] == times[-1]:
        return False
    if times.dtype.kind not in "iuf" or re.search(
        "(?i)year|date|time|month|week|day|period", str(index.name)
    ):
        return True
    # Years, or years with the month or the day after them, as in 202403.
    return any(1000 * unit <= times[-1] and times[0] < 2200 * unit for unit in (1, 100, 10_000))


def index_notes(index: pd.Index) -> list[str]:
    """Says so if the labels belie what a fit assumes: that each row is one step after the last."""
    times = _times(index)
    if times is None or len(times) < 3 or (isinstance(times, pd.RangeIndex) and times.step > 0):
        return []
    if not (times.is_monotonic_increasing and times.is_unique):
        return [
            "The index does not rise from row to row. The rows were taken as they stand, oldest first. If they "
            "are not, sort them; if they are, pass y.to_numpy()."
        ]
    counted = _counted(times)
    usual = _usual_step(counted)
    uneven = np.flatnonzero(abs(np.diff(counted) - usual) > 0.25 * usual)
    if not len(uneven):
        return []
    return [
        f"The index is uneven in {len(uneven):,} place{'s' * (len(uneven) > 1)}, first from "
        f"{label(index[uneven[0]])} to {label(index[uneven[0] + 1])}, and every row was taken as one step. If "
        "periods are missing, give each a row of NaN, with y.asfreq or y.reindex."
    ]


def label(time: object) -> str:
    """A time as a message should show it."""
    return str(time).removesuffix(" 00:00:00")


def _times(index: pd.Index) -> pd.Index | None:
    """The labels as numbers or dates, if that is what they are. Text counts if all of it reads as dates."""
    if isinstance(index, pd.PeriodIndex) or index.dtype.kind in "iufmM":
        return None if index.hasnans or not len(index) else index
    if len(index) < 2 or not re.search(r"\d{4}|\d[/.-]\d+[/.-]\d", str(index[0])):
        return None
    readings = []
    for dayfirst in False, True:
        try:
            with warnings.catch_warnings(action="ignore"):
                readings.append(pd.to_datetime(index.astype(object), dayfirst=dayfirst))
        except (ValueError, TypeError, OverflowError):
            continue
    # 01/02/2020 reads both ways, and the right way is the one with the more even steps.
    dates = [each for each in readings if isinstance(each, pd.DatetimeIndex) and not each.hasnans]
    return min(dates, key=lambda each: np.ptp(np.diff(each.asi8)), default=None)


def _counted(times: pd.Index) -> np.ndarray:
    """Rising times as numbers that are evenly spaced if no period is skipped."""
    if isinstance(times, pd.DatetimeIndex):
        if times.freq is not None:
            return np.arange(len(times))
        clock = _naive(times)
        if isinstance(date_step(clock), pd.offsets.BDay):
            days = clock.to_numpy().astype("datetime64[D]")
            return np.busday_count(days[0], days)
        return clock.asi8
    if isinstance(times, pd.PeriodIndex | pd.TimedeltaIndex):
        return times.asi8
    for code in "%Y%m%d", "%Y%m":
        if times.dtype.kind in "iu" and len(str(times[0])) == len(code) + 2:
            dates = pd.to_datetime(times.astype(str), format=code, errors="coerce")
            if not dates.hasnans:
                return _counted(dates)
    return times.to_numpy(dtype=float)


def _follows_the_clock(index: pd.DatetimeIndex) -> bool:
    """Whether dates in a time zone keep to the time of day when the clocks change, as days do and hours don't."""
    if index.tz is None or len(index) < 2:
        return False
    local, elapsed = np.diff(index.tz_localize(None)), np.diff(index.tz_convert(None))
    if (local % np.timedelta64(1, "D") == np.timedelta64(0)).all():
        return index.freq is None
    return index.freq is None and len(np.unique(local)) < len(np.unique(elapsed))


def _naive(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    is_elapsed = index.tz is not None and not _follows_the_clock(index)
    return index.tz_convert(None) if is_elapsed else index.tz_localize(None)


def _usual_step(times: np.ndarray) -> Any:
    gaps = np.sort(np.diff(times))
    return gaps[(len(gaps) - 1) // 2] if len(gaps) else 1
