"""Whether an index runs forwards in even steps. Every model takes it that the rows do."""

import re
from contextlib import suppress

import numpy as np
import pandas as pd

from .calendar import label, step_counts

_DAYS = [f"{a}{s}{b}{s}%Y" for s in "/.-" for a, b in (("%d", "%m"), ("%m", "%d"))]
_FORMATS = [
    *_DAYS,
    *(f"{day} {time}" for day in _DAYS for time in ("%H:%M", "%H:%M:%S")),
    *("%YM%m", "%m/%Y", "%m.%Y", "%m-%Y", "%b %Y", "%B %Y", "%b-%Y", "%Y %b", "%Y-%b", "%Y %B"),
    *("%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%b %d, %Y", "%B %d, %Y", "ISO8601"),
]
_NO_CENTURY = [form.replace("%Y", "%y") for form in (*_DAYS, "%b %Y", "%b-%Y", "%d-%b-%Y")]
_KEEP = "If the rows are in the order that you mean, pass y.to_numpy()."


def require_time_order(index: pd.Index, labels_too: bool = True) -> None:
    """Refuse dates that are out of order. With `labels_too`, also years, and dates held as text."""
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        if index.hasnans:
            raise ValueError("A date in the index is missing. Drop that row with y[y.index.notna()].")
        if not index.is_unique:
            raise ValueError(
                f"The time {index[index.duplicated()][0]} appears more than once. Keep one value for each "
                "time, for example with y.groupby(level=0).mean()."
            )
        if not index.is_monotonic_increasing:
            raise ValueError("The dates are not in order, oldest first. Sort them with y.sort_index().")
        return
    if not labels_too or (index.dtype.kind in "iuf" and index.is_monotonic_increasing):
        return
    readings, sure = _readings(index)
    if not readings or any(times.is_monotonic_increasing for times in readings):
        return
    if any(times.is_monotonic_decreasing for times in readings):
        raise ValueError(
            f"The series runs newest first, from {label(index[0])} back to {label(index[-1])}, and a model "
            f"needs it in time order, oldest first. Reverse it with y.iloc[::-1]. {_KEEP}"
        )
    if sure and index.is_unique:  # repeats are what a bootstrap's draws look like
        raise ValueError(f"{_disorder(index, readings[0])} {_KEEP}")


def index_notes(index: pd.Index) -> list[str]:
    """What is doubtful in taking these rows as successive, evenly spaced times. Empty if nothing is."""
    if len(index) < 3 or (isinstance(index, pd.RangeIndex) and index.step > 0):
        return []
    readings = _readings(index)[0]
    if readings:
        notes = [_doubts(index, times) for times in readings]
        return min(notes, key=len)  # 01/02/1990 has the benefit of the doubt
    if index.dtype.kind in "iuf" and index.is_monotonic_increasing and index.is_unique:
        # Row numbers left by a filter may mean nothing. Those left by dropna() are even but for a few holes.
        if np.mean(step_counts(index) == 1) > 0.5:
            return _doubts(index, index)
    elif index.dtype.kind in "iuf" and index.name is not None and index.is_monotonic_decreasing:
        return [f"The index, {index.name!r}, runs backwards. If it is the time, use y.sort_index()."]
    return []


def _doubts(index: pd.Index, times: pd.Index) -> list[str]:
    if not times.is_monotonic_increasing:
        return [f"{_disorder(index, times)} The rows were taken in the order given."]
    if not times.is_unique:
        if isinstance(index, pd.MultiIndex):
            return []
        return [f"The time {label(index[times.duplicated()][0])} is repeated, and each row counts as a step."]
    counts = step_counts(times)
    if (counts == 1).all():
        return []
    at = int(np.argmax(counts != 1))
    where = f"first between {label(index[at])} and {label(index[at + 1])}"
    if (counts % 1).any():
        return [
            f"The times are not evenly spaced, {where}, but each row counts as one step. "
            "Average the values over equal periods."
        ]
    skipped = int((counts - 1).sum())
    return [
        f"The index skips {skipped:,} period{'s' * (skipped > 1)}, {where}, but each row counts as one step. "
        "That suits days when a market is shut. If values are missing, give each a row with NaN, by "
        "y.reindex or y.asfreq."
    ]


def _disorder(index: pd.Index, times: pd.Index) -> str:
    at = int(np.argmax(times[1:] < times[:-1]))
    mend = "Sort them" if index.dtype.kind in "iufm" else "Convert them with pd.to_datetime, and sort them"
    return (
        f"The times are not in order, oldest first: {label(index[at + 1])} comes after {label(index[at])}. "
        f"{mend} with y.sort_index()."
    )


def _readings(index: pd.Index) -> tuple[list[pd.Index], bool]:
    """Each way to read the labels as times, and whether they can be nothing else."""
    if isinstance(index, pd.MultiIndex):
        levels = (index.get_level_values(level) for level in range(index.nlevels))
        return [times for level in levels if level.nunique() > 1 for times in _readings(level)[0]], False
    if index.hasnans:
        return [], False
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex | pd.TimedeltaIndex):
        return [index], True
    if index.dtype.kind in "iuf":
        return _from_numbers(index)
    return _from_text(index.astype(str).str.strip())


def _from_numbers(index: pd.Index) -> tuple[list[pd.Index], bool]:
    """Years, 199001 or 19900131. Without a name they could be the row numbers of a long table."""
    low, high, named = index.min(), index.max(), index.name is not None
    if str(index.name).lower() in ("year", "years", "yr") or 1600 <= low <= high < 2101:
        return [index], named
    for form, scale in ("%Y%m", 100), ("%Y%m%d", 10_000):
        if index.dtype.kind != "f" and 1600 <= low // scale <= high // scale <= 2100:
            return _parsed(index.astype(str), [form]), named
    return [], False


def _from_text(text: pd.Index) -> tuple[list[pd.Index], bool]:
    if not re.search(r"\d\d", text[0]):
        return [], False
    with suppress(ValueError):
        return _from_numbers(pd.to_numeric(text))
    if re.search(r"\dQ|\bQ", text[0]):
        quarters = text.str.replace(r"^(Q[1-4])\W*(\d{4})$", r"\2\1", regex=True)
        if quarters.str.fullmatch(r"\d{4}\W*Q[1-4]").all():
            return [pd.Index(4 * quarters.str[:4].astype(int) + quarters.str[-1].astype(int))], True
    if readings := _parsed(text, _FORMATS):
        return readings, True
    if text.str.fullmatch(r"\d{4}[-/]\d\d(\d\d)?").all():  # 1990-91
        return _from_numbers(text.str[:4].astype(int))[0], False
    return _parsed(text, _NO_CENTURY), False


def _parsed(text: pd.Index, formats: list[str]) -> list[pd.Index]:
    readings = []
    for form in formats:
        with suppress(ValueError):
            pd.to_datetime(text[:1], format=form)  # most formats fail here, cheaply
            times = pd.to_datetime(text, format=form, utc=True).tz_localize(None)
            if not times.hasnans:
                readings.append(times)
            if form == "ISO8601" and text.str.contains(r":\d\d[+-]\d\d").all():  # by the local clock, too
                readings += _parsed(text.str[:19], ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M:%S"])
    return readings
