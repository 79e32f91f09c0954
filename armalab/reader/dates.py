"""From columns of text to an index: written dates, a year and its parts, or numbers that stand for dates."""

import re
from collections.abc import Callable
from datetime import date
from functools import partial

import numpy as np
import pandas as pd

from .regular import coverage
from .spellings import (
    SPAN,
    Written,
    part_of_year,
    season_middle,
    written_time,
)
from .values import number

WEEK = "(iso|epi|mmwr)?[_ ]?week|wk|woche|kw|semaine|semana"


def _each(cells: pd.Series, read: Callable, what: str) -> list:
    found = {cell: read(cell) for cell in cells.unique()}
    for line, cell in cells.items():
        if found[cell] is None:
            raise _no_time(cells, line, what)
    return [found[cell] for cell in cells]


def _no_time(cells: pd.Series, line: object, what: str) -> ValueError:
    return ValueError(
        f"Line {line} has {cells.loc[[line]].iloc[0]!r:.60} in the column {cells.name or 'of times'!r}, which is not {what}. "
        f"Correct that cell, or leave the line out with skip=[{line}]. If the times are elsewhere, set time=."
    )


def _field(table: pd.DataFrame, first: dict[str, str], role: str, low: int, high: int) -> np.ndarray:
    def read(cell: str) -> int | None:
        digits = re.fullmatch(r"[HSQMWw]?(\d+)(\.0)?", part_of_year(cell) or cell)
        value = int(digits[1]) if digits else season_middle(cell)
        return value if value is not None and low <= value <= high else None

    if role not in first:
        return np.full(len(table), low)
    cells = table[first[role]]
    if role == "year":  # it may be written once, beside its first month
        cells = cells.groupby((cells != "").cumsum().to_numpy()).transform("first")
    return np.array(_each(cells, read, f"a {role}"))


def from_fields(table: pd.DataFrame, first: dict[str, str], notes: list[str]) -> pd.Index:
    field = partial(_field, table, first)
    years = field("year", 1, 9999)
    if (table[first["year"]] == "").any():
        notes.append("An empty year is taken to be that of the row above.")
    if "week" in first:
        return _weeks(years, field("week", 1, 53), notes)
    if "month" in first and season_middle(cell := table[first["month"]].iloc[0]):
        notes.append(f"Each run of three months, such as {cell}, is dated by its middle month.")
    months = field("month", 1, 12) if "month" in first else 3 * field("quarter", 1, 4) - 2
    if not {"month", "quarter"} & first.keys():
        months = 6 * field("half", 1, 2) - 5
    dates = _dates(years, months, field("day", 1, 31))
    if dates.hasnans:
        raise _no_time(table[first["day"]], table.index[dates.isna()][0], "a day of that month")
    days = (field("day of the year", 1, 366) - 1) * ("month" not in first)
    return dates + pd.to_timedelta(days, unit="D") + time_from_fields(table, first)


def time_from_fields(table: pd.DataFrame, first: dict[str, str]) -> pd.TimedeltaIndex:
    if "clock" in first and {"day", "day of the year"} & first.keys():
        clocks = _each(
            table[first["clock"]], lambda cell: _time_of_day(f"2000-01-01 {cell}"), "a time of day"
        )
        return pd.to_timedelta(clocks)
    minutes = 60 * _field(table, first, "hour", 0, 24) + _field(table, first, "minute", 0, 59)
    return pd.to_timedelta(minutes, unit="min")


def _weeks(years: np.ndarray, weeks: np.ndarray, notes: list[str]) -> pd.DatetimeIndex:
    """Each week's first day. Week 1 holds 4 January, and starts on Monday unless Sunday fits the years' lengths better."""
    fourth = _dates(years, np.ones_like(years), np.full_like(years, 4))
    mondays, sundays = (
        fourth + pd.to_timedelta(7 * (weeks - 1) - (fourth.day_of_week + shift) % 7, unit="D")
        for shift in (0, 1)
    )
    dates = max(mondays, sundays, key=lambda each: (each.nunique(), coverage(each)))
    notes.append(f"The times are read as numbered weeks, each dated by its {dates[0].day_name()}.")
    return dates


def _dates(years: np.ndarray, months: np.ndarray, days: np.ndarray) -> pd.DatetimeIndex:
    """NaT where there is no such day."""
    firsts = (12 * (years - 1970) + months - 1).astype("datetime64[M]")
    dates = firsts.astype("datetime64[D]") + (days - 1).astype("timedelta64[D]")
    exists = (months >= 1) & (months <= 12) & (dates.astype("datetime64[M]") == firsts)
    return pd.DatetimeIndex(np.where(exists, dates, np.datetime64("NaT", "D")).astype("datetime64[us]"))


def from_written(cells: pd.Series, dayfirst: bool | None, notes: list[str]) -> pd.Index:
    times = pd.DataFrame(_each(cells, written_time, "a date"), columns=Written._fields)
    year, month, day = (times[name].to_numpy() for name in ("year", "month", "day"))
    if (year < 100).any():
        year = _with_century(year)
        notes.append(f"The years have two digits, and are read as {year.min()} to {year.max()}.")
    month = np.where(times["kind"] == "quarter", 3 * month - 2, month)
    month = np.where(times["kind"] == "half", 6 * month - 5, month)
    if span := SPAN.fullmatch(cells.iloc[0]):
        notes.append(f"{span[0]!r} is dated {span[1] or span[2]!r}, and the others likewise.")
    dates = _dates(year, month, day)
    if (times["kind"] == "week").all():
        dates = _weeks(year, month, notes)
    if (either := times["kind"] == "day or month first").any():
        swapped = _dates(year, np.where(either, day, month), np.where(either, month, day))
        is_day_first = _is_day_first(dates, swapped, cells) if dayfirst is None else dayfirst
        dates = dates if is_day_first else swapped
    if dates.hasnans:
        raise _no_time(cells, cells.index[dates.isna()][0], "a date in the order that the others have")

    clocks = pd.to_timedelta(_each(cells, _time_of_day, "a time of day")) if times["clock"].any() else None
    if clocks is None or not clocks.to_numpy().any():
        return dates
    offsets = {
        zone: pd.Timestamp(f"2000-01-01 00:00{zone.replace('UTC', 'Z')}").utcoffset()
        for zone in set(times["zone"]) - {""}
    }
    if len(set(offsets.values())) > 1:
        notes.append("The offset from UTC changes, so the times are given in UTC.")
        clocks -= pd.to_timedelta([offsets.get(zone, pd.Timedelta(0)) for zone in times["zone"]])
    return dates + clocks


def _time_of_day(cell: str) -> pd.Timedelta | None:
    clock = getattr(written_time(cell), "clock", "").upper() or "0:00"
    hours, minutes, seconds, *_ = map(float, [*clock.rstrip(" APM").split(":"), 0])
    if clock.endswith("M"):
        hours = hours % 12 + 12 * clock.endswith("PM")
    return (
        pd.Timedelta(seconds=3600 * hours + 60 * minutes + seconds) if hours <= 24 and minutes < 60 else None
    )


def _with_century(years: np.ndarray) -> np.ndarray:
    """Keep the years together, and end them as late as possible but at most ten years from now."""
    distinct, limit = np.unique(years % 100), date.today().year + 10
    last = distinct[np.diff(distinct, append=distinct[0] + 100).argmax()]
    last = limit - (limit - last) % 100
    return np.where(years < 100, last - (last - years) % 100, years)


def _is_day_first(day_first: pd.DatetimeIndex, month_first: pd.DatetimeIndex, cells: pd.Series) -> bool:
    """By which reading gives real dates; failing that, evenly spaced ones; failing that, ordered ones."""
    if day_first.hasnans or month_first.hasnans or day_first.equals(month_first):
        return day_first.isna().sum() <= month_first.isna().sum()
    one, other = coverage(day_first), coverage(month_first)
    if max(one, other) > max(0.5, 2 * min(one, other)):
        return one > other
    one, other = (
        each.is_monotonic_increasing or each.is_monotonic_decreasing for each in (day_first, month_first)
    )
    if one != other:
        return bool(one)
    at = (day_first != month_first).argmax()
    raise ValueError(
        f"{cells.iloc[at]!r} on line {cells.index[at]} could be {day_first[at]:%d %B} or {month_first[at]:%d %B}, and "
        "the other dates don't settle it. Pass dayfirst=True if the day comes first, or dayfirst=False."
    )


def _year_and_part(cells: pd.Series, notes: list[str]) -> pd.Index | None:
    """2019.4, 20194 or 201952, where the highest part says whether it counts quarters, months or weeks."""
    fields = cells.str.extract(r"^(1[5-9]\d\d|2[01]\d\d)([.,]?)(\d\d?)$")
    if fields.isna().any(axis=None):
        return None
    years, parts = (fields[i].astype(int).to_numpy() for i in (0, 2))
    found, has_mark, is_padded = set(parts), fields[1].iloc[0] != "", (fields[2].str.len() == 2).all()
    says_weeks = np.mean(parts > 12) >= 0.2 or re.search(f"{WEEK}|ww", str(cells.name), re.I)
    if says_weeks and not has_mark and is_padded and found <= set(range(1, 54)):
        return _weeks(years, parts, notes)
    if found == {1, 2, 3, 4} and len(set(years)) > 1:
        notes.append(f"{cells.iloc[0]!r} and its like are read as a year and a quarter.")
        return _dates(years, 3 * parts - 2, np.ones_like(years))
    if has_mark and not is_padded and found == set(range(1, 13)) and not fields[2].str.startswith("0").any():
        return _dates(years, parts, np.ones_like(years))
    return None


def from_numbers(cells: pd.Series, notes: list[str]) -> pd.Index:
    """Years, counts, or dates in the guise of numbers: 199001, 19900131, 1990.25, Unix time, or a spreadsheet's 32874."""
    if re.search("year|period", str(cells.name), re.I) and cells.str.fullmatch(r"[12][.,]\d{3}").all():
        notes.append(f"{cells.iloc[0]!r} and its like are read as years.")
        return pd.Index(cells.str.replace("[.,]", "", regex=True).astype(int).to_numpy())
    values = np.array(_each(cells, lambda cell: number(cell.replace(",", "."), "."), "a time"))
    whole, low, high = np.floor(values).astype(int), values.min(), values.max()
    ones = np.ones_like(whole)
    if (dates := _year_and_part(cells, notes)) is not None:
        return dates
    if (values != whole).any():
        if low >= 1000 and high < 2200:
            hundredths = np.round(100 * (values - whole), 6)
            if set(hundredths) <= set(range(1, 13)):
                return _dates(whole, hundredths.astype(int), ones)
            step = np.median(np.diff(np.unique(values)))
            if np.isclose(step, [1 / 12, 1 / 4], rtol=0.1).any():
                return _dates(whole, (12 * (values - whole) + 0.1).astype(int) + 1, ones)
        return pd.Index(values)
    for shift in 100, 10**4, 10**6:  # yyyymm, yyyymmdd, yyyymmddhh
        if 1500 * shift < low and high < 2200 * shift:
            full = whole * (10**6 // shift) + 100 * (shift == 100)
            dates = _dates(full // 10**6, full // 10**4 % 100, full // 100 % 100)
            if dates.isna().mean() < 0.2 and (full % 100).max() <= 24:
                if dates.hasnans:
                    raise _no_time(cells, cells.index[dates.isna()][0], "a date")
                return dates + pd.to_timedelta(full % 100, unit="h")
    for unit, second in ("s", 1), ("ms", 1000):
        if 1e8 * second < low and high < 4e9 * second:
            notes.append(f"The column {cells.name!r} is read as Unix time, in UTC.")
            return pd.to_datetime(whole, unit=unit)
    if low > 3000 and high < 80_000 and re.search("date|datum|month", str(cells.name), re.I):
        notes.append(
            f"The column {cells.name!r} is read as a spreadsheet's count of days from 30 December 1899."
        )
        return pd.Timestamp("1899-12-30") + pd.to_timedelta(whole, unit="D")
    if low > 20_000 and high < 60_000:
        notes.append(
            f"The times, from {low:.0f}, are kept as numbers. If they are a spreadsheet's days, head them Date."
        )
    return pd.Index(whole)
