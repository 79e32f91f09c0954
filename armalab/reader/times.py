"""Finds the columns that hold a table's times."""

import re
from collections.abc import Callable

import numpy as np
import pandas as pd

from .dates import WEEK, from_fields, from_numbers, from_written, time_from_fields
from .spellings import (
    YEAR,
    part_of_year,
    quarter_number,
    season_middle,
    unmarked,
    written_time,
)
from .values import is_number, number

_ROLES = {
    "year": "year|years|yr|yyyy|jahr|année|annee|año|ano|anno|jaar|年",
    "month": "month|mon|mo|mm|monat|mois|mes|mese|maand|月",
    "half": "half|semester|semestre|halbjahr",
    "quarter": "quarter|qtr|quartal|trimestre",
    "day": "day|dy|dd|tag|jour|día|dia|日",
    "week": WEEK,
    "hour": "hour|hr",
    "minute": "minute",
    "day of the year": "doy|day[ _]of[ _]year",
    "time": r"t|(time[ _])?period|période|zeit|index|obs|unix|fecha|(.*[ _])?(date|datum|day|year|time|timestamp)([ _]of[ _].*)?",
}


def given_times(table: pd.DataFrame, dayfirst: bool | None, notes: list[str]) -> pd.Index:
    """The times that all these columns spell out. Unless their names say otherwise, the longest unit is first."""
    table = table.apply(_without_footnotes)
    roles = [_role(name, table[name]) for name in table]
    if table.shape[1] == 1 and all(map(_is_fiscal_year, table.iloc[:, 0])):
        return _fiscal_years(table.iloc[:, 0], notes)
    if table.shape[1] == 1 and roles != ["written"]:
        return from_numbers(table.iloc[:, 0], notes)
    taken = {"year", "month", "day"} if "written" in roles else {"month", "day"} if "week" in roles else set()
    spare = (role for role in ["year", "month", "day", "hour", "minute"] if role not in {*roles, *taken})
    first = {(next(spare, "") if role in ("", "time") else role): name for role, name in zip(roles, table)}
    if "" in first or len(first) < len(roles) or not {"written", "year"} & first.keys():
        raise ValueError(
            f"The columns {list(table)} do not make one time. Give time= a column of dates, a date and a clock, "
            "or a year and then its parts."
        )
    return (
        _from_date(table, first, dayfirst, notes) if "written" in first else from_fields(table, first, notes)
    )


def find_times(
    table: pd.DataFrame, dayfirst: bool | None, notes: list[str]
) -> tuple[pd.Index | None, list[str]]:
    """A time for each row, or None if there are none, and the columns that say when and not how much."""
    table = table.apply(_without_footnotes)
    roles = {name: _role(name, table[name]) for name in table}
    # Of two columns of dates, the one that varies less says something else, such as when the table was revised.
    by_variety = sorted(roles, key=lambda name: -table[name].nunique() if roles[name] == "written" else 0)
    first = {roles[name]: name for name in reversed(by_variety)}
    years = [name for name in table if roles[name] in ("year", "time") and _holds_years(table[name])]
    if "written" in first and not {"clock", "hour"} & first.keys():
        variety = table[first["written"]].nunique()
        rivals = years if variety > 1 else [name for name in table if roles[name] in ("year", "time")]
        if any(table[name].nunique() > variety for name in rivals):
            del first["written"]
    if years:
        first.setdefault("year", years[0])
    counters = [name for name in table.columns[:1] if _counts_rows(table[name])]
    used = [name for name, role in roles.items() if role] + counters
    if fiscal := next((name for name in table if all(map(_is_fiscal_year, table[name]))), None):
        return _fiscal_years(table[fiscal], notes), [fiscal, *used]
    if "written" in first:
        return _from_date(table, first, dayfirst, notes), used
    if table.shape[1] == 1:
        return None, []

    if "year" not in first and (years := [name for name in table.columns[:3] if _holds_years(table[name])]):
        first["year"] = years[0]
        used.append(years[0])
    finer = {"half", "quarter", "month", "day of the year"}
    if _has_weeks(table, first):
        return from_fields(table, {role: first[role] for role in ("year", "week")}, notes), used
    first.pop("week", None)
    if "year" in first and table[first["year"]].duplicated().any() and not finer & first.keys():
        following = table.columns[table.columns.get_loc(first["year"]) + 1 : -1]
        for name, (role, top) in zip(following, [("month", 12), ("day", 31)]):
            if set(pd.to_numeric(table[name], errors="coerce")) != set(range(1, top + 1)):
                break
            first[role] = name
            used.append(name)
    if "year" in first and finer & first.keys():
        return from_fields(table, first, notes), used
    named = [name for name in used if name not in counters and mostly(table[name], is_number)]
    named = [name for name in named if not (counters and name == table.columns[-1])]
    if not named and _steps_steadily(table.iloc[:, 0]):
        named = [table.columns[0]]
    named = named or [name for name in table.columns[:-1] if _holds_packed_dates(table[name])]
    if name := next(iter(named + counters), None):
        # A column of values may have a name such as "Run time", so the last one left is never taken for a time.
        return from_numbers(table[name], notes), used + [name] if len({*used, name}) < table.shape[1] else [
            name
        ]
    return None, used


def _has_weeks(table: pd.DataFrame, first: dict[str, str]) -> bool:
    """Whether the times are weeks of the year: not days, and not a count of weeks that runs on past New Year."""
    if not {"year", "week"} <= first.keys() or {"day", "day of the year"} & first.keys():
        return False
    weeks = pd.to_numeric(table[first["week"]].str.lstrip("Ww"), errors="coerce")
    runs_on = table[first["year"]].nunique() > 1 and (weeks.diff().iloc[1:] == 1).all()
    coarser = [first[role] for role in ("year", "month", "quarter") if role in first]
    return bool(weeks.max() <= 53 and not runs_on and table.duplicated(coarser).any())


def _without_footnotes(cells: pd.Series) -> pd.Series:
    is_time = mostly(
        cells, lambda cell: YEAR.fullmatch(cell := unmarked(cell)) or written_time(cell) or part_of_year(cell)
    )
    return cells.map({cell: unmarked(cell) for cell in cells.unique()}) if is_time else cells


def _fiscal_years(cells: pd.Series, notes: list[str]) -> pd.Index:
    notes.append(f"{cells.iloc[0]!r} and its like are read as years, each named by its start.")
    return pd.Index(cells.str[:4].astype(int).to_numpy())


def _from_date(
    table: pd.DataFrame, first: dict[str, str], dayfirst: bool | None, notes: list[str]
) -> pd.Index:
    cells = table[first["written"]]
    if "clock" in first:
        return from_written(cells + " " + table[first["clock"]], dayfirst, notes)
    dates = from_written(cells, dayfirst, notes)
    if "hour" in first and not dates.is_unique and (dates == pd.DatetimeIndex(dates).normalize()).all():
        return dates + time_from_fields(table, first)
    return dates


def mostly(cells: pd.Series, test: Callable[[str], object]) -> bool:
    sample = [cell for cell in cells.iloc[:: 1 + len(cells) // 100] if cell]
    return sum(bool(test(cell)) for cell in sample) > len(sample) / 2


def _role(name: str, cells: pd.Series) -> str:
    variety = cells.nunique()
    tests: dict[str, Callable[[str], object]] = {
        "written": written_time,
        "month": lambda cell: part_of_year(cell).startswith("M") or (season_middle(cell) and variety > 1),
        # T1 and T2, or I and II, may be labels or half years, unless all four are there.
        "quarter": lambda cell: quarter_number(cell) and ("Q" in cell.upper() or variety >= 4),
        "clock": re.compile(r"\d\d?:\d\d(:\d\d)?( ?[AP]M)?").fullmatch,
    }
    for role, test in tests.items():
        if mostly(cells, test):
            return role
    return next((role for role, words in _ROLES.items() if re.fullmatch(words, name, re.I)), "")


def _is_fiscal_year(cell: str) -> bool:
    years = re.fullmatch(r"(\d{4})[-/–](?:\d\d)?(\d\d)", cell)
    return bool(years and (int(years[1]) + 1) % 100 == int(years[2]))


def _counts_rows(cells: pd.Series) -> bool:
    return cells.tolist() in ([str(i) for i in range(start, start + len(cells))] for start in (0, 1))


def _holds_years(cells: pd.Series) -> bool:
    if not mostly(cells, re.compile(r"(1[5-9]|20)\d\d").fullmatch):
        return False
    years = pd.to_numeric(cells, errors="coerce").dropna()
    return years.nunique() > 0.8 * (np.ptp(years) + 1)


def _holds_packed_dates(cells: pd.Series) -> bool:
    packed = cells.str.fullmatch(r"(1[89]|20)\d\d(0[1-9]|1[0-2])([0-3]\d([0-2]\d)?)?")
    return bool(packed.all()) and cells.nunique() > 2


def _steps_steadily(cells: pd.Series) -> bool:
    steps = pd.Series([number(cell, ".") for cell in cells], dtype=float).diff().dropna()
    is_ordered = len(steps) > 1 and ((steps > 0).all() or (steps < 0).all())
    return is_ordered and np.isclose(steps, steps.median(), rtol=0.05).mean() > 0.7
