"""`read_series`: from a file as people save it to a Series. Where the file leaves room for doubt, it asks."""

import os
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from .._base.calendar import label
from .across import VALUES, months_stacked, table_across, times_stacked
from .choices import FREQUENCY, named, one_frequency, require_no_repeats, rows_where, tidy, value_column
from .regular import on_regular_index
from .rows import read_rows
from .table import find_table
from .times import find_times, given_times
from .values import likely_codes, read_column


def read_series(
    path: str | os.PathLike,
    column: str | None = None,
    *,
    where: Mapping[str, object] | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    time: str | Sequence[str] | None = None,
    skip: int | Iterable[int] = 0,
    missing: object = None,
) -> pd.Series:
    """Read one series from a CSV, TSV, text or xlsx file: in time order, with NaN at its gaps.

    column    The name of the values' column, if there are several. Case and outer spaces don't count.
    where     Keeps some rows of a table that stacks several series: where={"Country": "Peru"}.
    dayfirst  Whether 01/02/1990 is 1 February.
    decimal   The decimal mark, "." or ",".
    encoding  A code page, such as "cp1250", if the names come out garbled.
    sheet     A workbook's sheet, by name.
    time      The column of times, or several: time=["Year", "Month"]. With time=[] the rows are taken in order.
    skip      How many lines to pass over at the top, or a list of lines to leave out, counted from 1.
    missing   What stands for a missing value, or a list of such: missing=-999.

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
    rows, delimiter = read_rows(Path(path).expanduser(), encoding, sheet, _lines(skip), notes)
    where, clock = dict(where or {}), None if time is None else _as_list(time)
    said: list[str] = []
    across = table_across(rows, delimiter, said) if time is None else None
    if across and tidy(column) not in map(tidy, across[1]):
        (table, heads), aliases, notes = across, dict[str, list[str]](), notes + said
        if column is not None:  # here a series is a row, and its label is its name
            labels = [name for name in table if name not in heads and tidy(column) in map(tidy, table[name])]
            where[labels[0] if labels else table.columns[0]] = column
    else:
        (table, aliases), heads = find_table(rows, delimiter, notes), []
    frequency = None if FREQUENCY in map(tidy, table) else where.pop(FREQUENCY, None)
    table = rows_where(table, where, aliases)
    if heads:
        (table, clock), column = times_stacked(table, heads), VALUES
    elif column is None and time is None:
        table = months_stacked(table, notes)
    if clock != []:
        table = one_frequency(table, frequency, notes)

    chosen = None if column is None else named(column, table, aliases)
    if clock is None:
        times, time_columns = find_times(table, dayfirst, notes)
    else:
        time_columns = [named(each, table, aliases) for each in clock if not heads or each in table]
        times = given_times(table[time_columns], dayfirst, notes) if time_columns else None
    others = table.drop(columns=time_columns)
    if times is not None:
        require_no_repeats(times, others)
        if not (times.is_monotonic_increasing or times.is_monotonic_decreasing or VALUES in table):
            notes.append("The rows were not in order of time, and have been sorted.")
    name = chosen or value_column(others, table, times, notes)
    marks = [] if missing is None else _as_list(missing)
    values = read_column(
        table[name].tolist(), table.index.tolist(), name.strip(), delimiter, decimal, marks, notes
    )
    if np.isnan(values).all():
        raise ValueError(
            f"The column {name.strip()!r} has no values. Pick another series with column= or where=."
        )

    y = pd.Series(
        values, times, name="value" if re.fullmatch(r"column \d+", name) else name.strip()
    ).sort_index()
    if times is None and time is None and table.shape[1] > 1:
        notes.append(
            "No column was recognised as the time, so the rows are taken in order, oldest first. "
            "If there is one, name it with time=."
        )
    seen = y.loc[y.first_valid_index() : y.last_valid_index()]
    if len(seen) < len(y):
        notes.append(f"Left out at the start or the end, for having no value: {len(y) - len(seen)}.")
    y = on_regular_index(seen, notes) if times is not None else seen
    y.attrs["notes"] = notes + _remarks(y)
    for note in y.attrs["notes"]:
        print(f"Note: {note}")
    return y


def _as_list(given: object) -> list:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _lines(skip: object) -> Container[int]:
    lines = _as_list(0 if skip is None else skip)
    if not all(isinstance(line, Integral) and int(line) >= 0 for line in lines):
        raise ValueError(
            f"skip must be a number of lines, or a list of line numbers, but it is {skip!r:.60}."
        )
    return set(lines) if isinstance(skip, Iterable) else range(1, lines[0] + 1)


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
            f"If it is, make it a gap with missing={code:.12g}."
        )
    return remarks
