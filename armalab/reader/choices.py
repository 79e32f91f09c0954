"""Picks one series out of a table: its rows, its frequency and its column. Where there are several, it asks."""

import re
import unicodedata
from collections.abc import Mapping

import numpy as np
import pandas as pd

from .._base.calendar import label
from .spellings import YEAR, part_of_year, unmarked, written_time
from .times import mostly
from .values import holds_value, is_missing, is_number, number

FREQUENCY = "frequency"
_WHOLE_YEAR = re.compile(r"M13|Q05|annual.*|year|total|average|jahr|insgesamt|année", re.I)
_VALUE = re.compile(r"(obs(ervation)?[_ ]?)?value|wert|valeur|valor", re.I)


def tidy(name: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(name)).casefold().split())


def listed(names: object) -> str:
    quoted = [repr(name) for name in np.ravel(np.array(names, dtype=object))]
    return ", ".join(quoted[:20]) + ", …" * (len(quoted) > 20)


def named(wanted: object, table: pd.DataFrame, aliases: Mapping[str, list[str]]) -> str:
    """The column of that name, or else the one with that name anywhere in its heading."""
    matches = (
        [name for name in table if name == wanted]
        or [name for name in table if tidy(name) == tidy(wanted)]
        or [name for name in table if tidy(wanted) in map(tidy, aliases.get(name, []))]
    )
    if len(matches) != 1:
        raise ValueError(
            f"The file has no one column called {wanted!r}. Choose from {listed(table.columns)}."
        )
    return matches[0]


def rows_where(
    table: pd.DataFrame, where: Mapping[str, object], aliases: Mapping[str, list[str]]
) -> pd.DataFrame:
    for wanted, value in where.items():
        cells = table[named(wanted, table, aliases)]
        table = table[cells.isin([cell for cell in cells.unique() if tidy(cell) == tidy(value)])]
        if table.empty:
            raise ValueError(f"No row has {value!r} in {cells.name!r}. Choose from {listed(cells.unique())}.")
    return table


def one_frequency(table: pd.DataFrame, wanted: object, notes: list[str]) -> pd.DataFrame:
    """Of years, quarters and months in one column, the rows of the commonest, or of those that are wanted."""
    for name in table:
        cells = table[name]
        if mostly(cells, lambda cell: not YEAR.fullmatch(cell) and _frequency(unmarked(cell))):
            kinds = cells.map({cell: _frequency(unmarked(cell)) for cell in cells.unique()})
            counts = kinds[kinds != ""].value_counts()
            if len(counts) > 1:
                break
    else:
        if wanted is not None:
            raise ValueError(
                f"The file has no column called {FREQUENCY!r}, and one frequency. Leave it out of where=."
            )
        return table
    kept = counts.index[0] if wanted is None else tidy(wanted)
    if kept not in counts:
        raise ValueError(f"No row has the {FREQUENCY} {wanted!r}. Choose from {listed(counts.index)}.")
    if wanted is None:
        notes.append(
            f"The file mixes {' and '.join(f'{count} {kind}' for kind, count in counts.items())} rows. The {kept} "
            f"ones are read; for others, set where={{{FREQUENCY!r}: {counts.index[1]!r}}}."
        )
    table = table[kinds.isin([kept, ""])]
    return table.drop(columns=name) if _WHOLE_YEAR.fullmatch(table[name].iloc[0]) else table


def _frequency(cell: str) -> str:
    if YEAR.fullmatch(cell) or _WHOLE_YEAR.fullmatch(cell):
        return "annual"
    if part := part_of_year(cell):
        return "quarterly" if part.startswith("Q") else "monthly"
    time = written_time(cell)
    return {"quarter": "quarterly", "month": "monthly"}.get(time.kind, "") if time else ""


def require_no_repeats(times: pd.Index, others: pd.DataFrame) -> None:
    if times.is_unique:
        return
    time = times[times.duplicated()][0]
    lines = others.index[times == time]
    problem = f"Times repeat: {label(time)} is on lines {lines[0]} and {lines[1]}."
    labels = [
        name for name in others if 1 < others[name].nunique() <= len(others) / 2 and others.shape[1] > 1
    ]
    labels.sort(key=lambda name: (mostly(others[name], is_number), others[name].nunique()))

    def repeats(names: list[str]) -> int:
        return int(pd.MultiIndex.from_arrays([times, *(others[name] for name in names)]).duplicated().sum())

    keys = next(
        ([name] for name in labels if not repeats([name]) and not mostly(others[name], is_number)), []
    )
    for name in labels:
        if repeats([*keys, name]) < repeats(keys):
            keys.append(name)
    if repeats(keys):
        raise ValueError(
            f"{problem} Keep one row for each time, as with skip=[{lines[1]}]. If the file stacks several series, "
            "pick one with where=. If these are not its times, name their columns with time=."
        )
    keys = next(([name] for name in keys if not repeats([name])), keys)
    apart = " and ".join(f"{name!r} tells them apart, with {listed(others[name].unique())}" for name in keys)
    raise ValueError(
        f"{problem} The column {apart}. Pick one, as in where={others[keys].iloc[0].to_dict()!r}."
    )


def value_column(others: pd.DataFrame, table: pd.DataFrame, times: pd.Index | None, notes: list[str]) -> str:
    numeric = [name for name in others if mostly(others[name][~others[name].map(is_missing)], is_number)]
    flagged = [name for name in others if mostly(others[name][~others[name].map(is_missing)], holds_value)]
    numeric = [name for name in numeric if not _is_decimal_date(others[name], times)] or flagged
    if len(numeric) > 1:
        variety = others[numeric].nunique()
        varied = [name for name in numeric if variety[name] > variety.max() / 2]
        likeliest = min(varied, key=lambda name: (not _VALUE.fullmatch(name), _counts_up(others[name])))
        if _VALUE.fullmatch(likeliest) and (variety > 1).sum() == 1:
            notes.append(f"The values are taken from {likeliest!r}, as the other numbers never change.")
            return likeliest
        raise ValueError(
            f"The file has {len(numeric)} columns of values: {listed(numeric)}. Pick one, as in column={likeliest!r}."
        )
    if not numeric and others.shape[1] != 1:
        raise ValueError(
            f"No column was recognised as the values. Name one of {listed(table.columns)} with column=."
        )
    return (numeric or others.columns)[0]


def _counts_up(cells: pd.Series) -> bool:
    return bool(pd.to_numeric(cells, errors="coerce").diff().eq(1).mean() > 0.9)


def _is_decimal_date(cells: pd.Series, times: pd.Index | None) -> bool:
    if not isinstance(times, pd.DatetimeIndex):
        return False
    years = times.year + times.day_of_year / 366
    return all(
        abs((number(cell.replace(",", "."), ".") or np.inf) - year) < 0.3 for cell, year in zip(cells, years)
    )
