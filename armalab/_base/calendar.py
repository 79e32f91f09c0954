"""Works out how an index steps, so that forecasts can carry it on."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pandas.tseries.frequencies import to_offset

_DAY = np.timedelta64(1, "D")
_MONTHLY = pd.offsets.MonthEnd, pd.offsets.MonthBegin, pd.offsets.BMonthEnd, pd.offsets.BMonthBegin


def carry_on(index: pd.Index, steps: int) -> pd.Index:
    """The `steps` labels after the end of `index`, or positions n, n + 1, … if it has no regular step."""
    ahead = np.arange(1, steps + 1)
    if isinstance(index, pd.PeriodIndex):
        stride = _usual_step(index.asi8) if len(index) > 1 else index.freq.n
        return pd.PeriodIndex.from_ordinals(
            index[-1].ordinal + stride * ahead, freq=index.freq, name=index.name
        )
    if isinstance(index, pd.DatetimeIndex) and (step := date_step(index)) is not None:
        try:
            return _dates_after(index, step, steps)
        except (ValueError, OverflowError, NotImplementedError):
            raise ValueError(
                f"{steps:,} steps after {index[-1]} is later than any date that pandas can hold. "
                "Ask for fewer steps, or pass y.to_numpy() to count them instead."
            ) from None
    if index.dtype.kind in "iufm" and index.is_monotonic_increasing and index.is_unique:
        times = index.to_numpy(dtype=np.int64 if index.dtype.kind in "iu" else None)
        return pd.Index(times[-1] + _usual_step(times) * ahead, name=index.name)
    return pd.RangeIndex(len(index), len(index) + steps)


def date_step(index: pd.DatetimeIndex) -> pd.DateOffset | None:
    """The step between the dates, even if some are absent or no `freq` is set."""
    if index.freq is not None:
        return index.freq
    if len(index) < 3:
        return None
    clock = _clock(index)[0]
    if inferred := _inferred(clock):
        return to_offset(inferred)

    gaps = np.diff(clock)
    if (months := _months(clock)) is not None:
        stride = int(_usual_step(months))
        anchored = (kind(stride) for kind in _MONTHLY if all(map(kind().is_on_offset, clock)))
        return next(anchored, pd.DateOffset(months=stride))
    usual = _usual_step(clock.to_numpy())
    if _on_weekdays(clock):
        return pd.offsets.BDay()
    if (gaps == usual).mean() < 0.5:
        return None
    return to_offset(pd.Timedelta(usual)) if usual % _DAY else pd.offsets.Day(int(usual // _DAY))


def step_counts(times: pd.Index) -> NDArray[np.float64]:
    """How many of the usual steps lie between each time and the next. The times must be increasing."""
    if isinstance(times, pd.PeriodIndex) and times.freqstr == "D":
        times = pd.DatetimeIndex(times.asi8.astype("datetime64[D]"))
    if isinstance(times, pd.DatetimeIndex):
        clock = _clock(times)[0]
        if times.freq is not None or _inferred(clock):
            return np.ones(len(times) - 1)
        if (ticks := _months(clock)) is None:
            ticks = clock.to_numpy()
            if _on_weekdays(clock):
                days = ticks.astype("datetime64[D]")
                ticks = np.busday_count(days[0], days)
    else:
        ticks = times.asi8 if isinstance(times, pd.PeriodIndex) else times.to_numpy()
    counts = np.diff(ticks) / _usual_step(ticks)
    if ticks.dtype.kind == "f":  # decimal years are rounded
        counts = np.where((abs(counts - counts.round()) < 0.15) & (counts > 0.5), counts.round(), counts)
    return counts


def label(time: object) -> str:
    """A time as a message should show it."""
    return str(time).removesuffix(" 00:00:00")


def _dates_after(index: pd.DatetimeIndex, step: pd.DateOffset, steps: int) -> pd.DatetimeIndex:
    clock, local = _clock(index)
    if getattr(step, "kwds", {}).keys() == {"months"}:  # from a late day, or February would shorten the rest
        day = int(clock.day.max())
        months = step.n * step.kwds["months"] * np.arange(1, steps + 1)
        later = [clock[-1] + pd.DateOffset(months=int(count), day=day) for count in months]
        dates = pd.DatetimeIndex(later, name=index.name).as_unit(index.unit)
    else:
        dates = pd.date_range(clock[-1], periods=steps + 1, freq=step, name=index.name, unit=index.unit)[1:]
    if index.tz is None:
        return dates
    if local:  # a time that comes twice is taken the first time, and one that never comes is moved on
        return dates.tz_localize(index.tz, ambiguous=np.ones(steps, bool), nonexistent=pd.Timedelta(hours=1))
    return dates.tz_localize("UTC").tz_convert(index.tz)


def _clock(index: pd.DatetimeIndex) -> tuple[pd.DatetimeIndex, bool]:
    """The times without their zone, on the clock that they keep to, and whether that is the local one or UTC.

    The two part when the clocks change. Until the data show which, days keep to the local one and hours to UTC.
    """
    if index.tz is None:
        return index, True
    local, utc = index.tz_localize(None), index.tz_convert(None)
    step = min(_usual_step(utc.to_numpy()), _DAY) if len(index) > 1 else _DAY
    off_local, off_utc = (np.count_nonzero(np.diff(clock) % step) for clock in (local, utc))
    if off_local != off_utc:
        is_local = off_local < off_utc
    elif index.freq is not None:
        is_local = isinstance(index.freq, pd.offsets.Day) or not isinstance(index.freq, pd.offsets.Tick)
    else:
        is_local = step == _DAY
    if not (is_local and local.is_unique):
        return utc, False
    if step == _DAY:  # where the clocks change at midnight, one day starts at 01:00
        midnight = local.normalize()
        starts = midnight.tz_localize(
            index.tz, ambiguous=np.ones(len(index), bool), nonexistent=pd.Timedelta(hours=1)
        )
        local = local.where(starts != index, midnight)
    return local, True


def _inferred(clock: pd.DatetimeIndex) -> str | None:
    with warnings.catch_warnings(action="ignore"):  # pandas will return an offset one day, and either will do
        found = pd.infer_freq(clock)
    # pandas calls any run of weekdays with steps of one and three days "B", even if it leaps Tuesday to Friday.
    if found == "B" and len(pd.bdate_range(clock[0], clock[-1], unit=clock.unit)) != len(clock):
        return None
    return found


def _months(clock: pd.DatetimeIndex) -> np.ndarray | None:
    """A count of months for each time, if they step by months and not by a fixed number of weeks."""
    gaps, months = np.diff(clock), clock.year.to_numpy() * 12 + clock.month.to_numpy()
    in_weeks = not (gaps % gaps.min()).any() and not gaps.min() % (7 * _DAY) and clock.day.nunique() > 1
    return months if gaps.min() >= 25 * _DAY and np.diff(months).all() and not in_weeks else None


def _on_weekdays(clock: pd.DatetimeIndex) -> bool:
    return bool(_usual_step(clock.to_numpy()) == _DAY and (clock.day_of_week < 5).all())


def _usual_step(times: np.ndarray) -> Any:
    gaps = np.sort(np.diff(times))
    return gaps[(len(gaps) - 1) // 2] if len(gaps) else 1
