"""`read_series`: from a file as people save it to a Series. Where the file leaves room for doubt, it asks."""

import os
import re
import unicodedata
from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from .._base.calendar import label
from .regular import on_regular_index
from .rows import read_rows
from .spellings import month_number
from .table import find_table
from .times import find_times, mostly
from .values import is_missing, is_number, likely_codes, read_column


def read_series(
    path: str | os.PathLike,
    column: str | None = None,
    *,
    where: Mapping[str, object] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> pd.Series:
    """Read one series from a CSV, TSV, text or xlsx file: in time order, with NaN at its gaps.

    column    The name of the values' column, if there are several. Case and outer spaces don't count.
    where     Keeps some rows of a table that stacks several series: where={"Country": "Peru"}.
    dayfirst  Whether 01/02/1990 is 1 February.
    decimal   The decimal mark, "." or ",".
    encoding  A code page, such as "cp1250", if the names come out garbled.
    sheet     A workbook's sheet, by name.

    An error asks for each of these when it is needed. Whatever was skipped, filled or assumed is printed, and
    kept in the result's `attrs["notes"]`.
    """
    if not isinstance(path, str | os.PathLike):
        raise ValueError(f'path must be the name of a file, such as "mine.csv", but it is {path!r:.60}.')
    if decimal not in (None, ".", ","):
        raise ValueError(f'decimal must be "." or ",", but it is {decimal!r}.')
    if not isinstance(where, Mapping | None):
        raise ValueError(
            f'where must name a column and a value, as in {{"Country": "Peru"}}, but it is {where!r}.'
        )
    notes: list[str] = []
    rows, delimiter = read_rows(Path(path).expanduser(), encoding, sheet, notes)
    table = _rows_where(find_table(rows, delimiter, notes), where or {})
    if column is None:
        table = _months_stacked(table, notes)
    times, time_columns = find_times(table, dayfirst, notes)
    others = table.drop(columns=time_columns)
    if times is not None:
        _require_no_repeats(times, others)
    name = _value_column(others, table) if column is None else _named(column, table)
    values = read_column(table[name].tolist(), table.index.tolist(), name, delimiter, decimal, notes)
    if np.isnan(values).all():
        raise ValueError(f"The column {name!r} has no values. Name another with column=.")

    y = pd.Series(values, times, name="value" if re.fullmatch(r"column \d+", name) else name).sort_index()
    if times is None and table.shape[1] > 1:
        notes.append("No column was recognised as the time, so the rows are taken in order, oldest first.")
    seen = y.loc[y.first_valid_index() : y.last_valid_index()]
    if len(seen) < len(y):
        notes.append(f"Left out at the start or the end, for having no value: {len(y) - len(seen)}.")
    y = on_regular_index(seen, notes) if times is not None else seen
    y.attrs["notes"] = notes + _remarks(y)
    for note in y.attrs["notes"]:
        print(f"Note: {note}")
    return y


def _tidy(name: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def _listed(names: object) -> str:
    quoted = [repr(name) for name in np.ravel(np.array(names, dtype=object))]
    return ", ".join(quoted[:20]) + ", …" * (len(quoted) > 20)


def _named(wanted: object, table: pd.DataFrame) -> str:
    matches = [name for name in table if name == wanted] or [
        name for name in table if _tidy(name) == _tidy(wanted)
    ]
    if len(matches) != 1:
        raise ValueError(
            f"The file has no one column called {wanted!r}. Choose from {_listed(table.columns)}."
        )
    return matches[0]


def _rows_where(table: pd.DataFrame, where: Mapping[str, object]) -> pd.DataFrame:
    for wanted, value in where.items():
        cells = table[_named(wanted, table)]
        table = table[cells.map(_tidy) == _tidy(value)]
        if table.empty:
            raise ValueError(
                f"No row has {value!r} in {cells.name!r}. Choose from {_listed(cells.unique())}."
            )
    return table


def _months_stacked(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A table of years by months as one row for each month. Any other table stays as it is."""
    names = table.columns.tolist()
    numbers = [month_number(name) or (int(name) if name.isdecimal() else 0) for name in names]
    if (
        len(names) in (13, 14)
        and names[1] == "column 2"
        and mostly(table.iloc[:, 0], re.compile(r"\d{4}").fullmatch)
    ):
        notes.append(
            "The table has no header. The twelve columns after the year are read as January to December."
        )
        numbers = list(range(13))
    year = next((name for name in names if mostly(table[name], re.compile(r"\d{4}").fullmatch)), None)
    months = {name: number for name, number in zip(names, numbers) if 1 <= number <= 12}
    if year is None or year in months or sorted(months.values()) != list(range(1, 13)):
        return table
    if list(months.values()) != sorted(months.values()):
        raise ValueError(
            f"The months run {_listed(list(months))}, so a row may span two calendar years. "
            "Rearrange the table from January to December."
        )
    labels = [name for name in names[: names.index(next(iter(months)))] if name != year]
    stacked = table.rename(columns={year: "year", **months}).melt(
        ["year", *labels], list(range(1, 13)), "month", "column 0", ignore_index=False
    )
    return stacked.astype({"month": str}).drop(
        columns=[name for name in labels if table[name].nunique() == 1]
    )


def _require_no_repeats(times: pd.Index, others: pd.DataFrame) -> None:
    if times.is_unique:
        return
    time = times[times.duplicated()][0]
    lines = others.index[times == time]
    problem = f"Times repeat: {label(time)} is on lines {lines[0]} and {lines[1]}."
    for name in sorted(others, key=lambda name: others[name].nunique()):
        cells = others[name]
        if (
            cells.nunique() <= len(cells) / 2
            and pd.MultiIndex.from_arrays([times, cells]).is_unique
            and others.shape[1] > 1
        ):
            raise ValueError(
                f"{problem} The column {name!r} tells them apart, with {_listed(cells.unique())}. "
                f"Pick one, as in where={{{name!r}: {cells.iloc[0]!r}}}."
            )
    raise ValueError(
        f"{problem} Keep one row for each time. If the file stacks several series, pick one with where=."
    )


def _value_column(others: pd.DataFrame, table: pd.DataFrame) -> str:
    numeric = [name for name in others if mostly(others[name][~others[name].map(is_missing)], is_number)]
    if len(numeric) > 1:
        likeliest = max(numeric, key=lambda name: others[name].nunique())
        raise ValueError(
            f"The file has {len(numeric)} columns of values: {_listed(numeric)}. Pick one, as in column={likeliest!r}."
        )
    if not numeric and others.shape[1] != 1:
        raise ValueError(
            f"No column was recognised as the values. Name one of {_listed(table.columns)} with column=."
        )
    return (numeric or others.columns)[0]


def _remarks(y: pd.Series) -> list[str]:
    remarks = []
    if len(gaps := y.index[y.isna()]):
        shown = ", ".join(map(label, gaps[:5])) + ", …" * (len(gaps) > 5)
        remarks.append(
            f"{len(gaps)} of the {len(y)} values {'is a gap' if len(gaps) == 1 else 'are gaps'}: {shown}."
        )
    for code in likely_codes(y.to_numpy()):
        remarks.append(
            f"{code:.12g}, first seen at {label((y == code).idxmax())}, looks like a code for a missing value. "
            f"If it is, make it a gap with y = y.mask(y == {code:.12g})."
        )
    return remarks
