"""The regressors X of y = mean + Xβ + u: named, matched to the series' times, and fit to be estimated."""

import numbers
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._base.calendar import label
from .._base.inputs import Array, Data
from .collinearity import require_distinct
from .orders import Orders

MAX_COLUMNS = 200
MAX_CELLS = 10_000_000


def checked(exog: Any, series: pd.Series, orders: Orders, y: Data = None) -> pd.DataFrame | None:
    """The regressors as `fit_checked` takes them. y is what the caller gave, and `series` was made from it."""
    table = matched(exog, series, series if y is None else y)
    return None if table is None else estimable(table, series, orders)


def matched(exog: Any, series: pd.Series, y: Data) -> pd.DataFrame | None:
    """A row of floats for each time in the series: by index where both have one, and otherwise by position."""
    if exog is None or (table := _table(exog)).columns.empty:
        return None
    if table.shape[1] > MAX_COLUMNS and len(table) < len(series):
        raise ValueError(
            f"exog has shape {table.shape}. It needs a row for each time, so pass its transpose."
        )
    if table.shape[1] > MAX_COLUMNS or table.shape[1] * len(series) > MAX_CELLS:
        raise ValueError(
            f"exog has {table.shape[1]:,} columns for {len(series):,} times, and the limits are {MAX_COLUMNS} "
            f"columns and {MAX_CELLS:,} numbers in all. Use fewer columns, or the latest part of the series."
        )
    if isinstance(y, pd.Series | pd.DataFrame):
        needed = y.notna().to_numpy().ravel()
        rows = _rows(table, y.index, "the series", y.index if _counts(y.index) else None, needed)
    else:
        rows = _by_position(table, len(series), "the series")
    table = _floats(table, rows, series.index)
    _require_finite(
        table[series.notna().to_numpy()],
        "A regressor must be known wherever the series is. Fill it in, or leave those times out of the "
        "series: after shift or diff, drop the first values.",
    )
    return table.where(np.isfinite(table))


def estimable(table: pd.DataFrame, series: pd.Series, orders: Orders) -> pd.DataFrame:
    """The table with nothing missing, if each of its columns can have a coefficient in this model."""
    for name in table.columns.intersection([*orders.names, "sigma2"]):
        raise ValueError(
            f"The regressor {name!r} has the name of one of the model's own parameters. Rename it, as in "
            f"exog.rename(columns={{{name!r}: 'x_{name}'}})."
        )
    needed = orders.lost + len(orders.names) + table.shape[1] + 3
    if series.count() < needed:
        raise ValueError(
            f"Too few values: {orders} with {counted(table)} needs at least {needed} and the series has "
            f"{series.count()}. Use more data, fewer regressors or a smaller model."
        )
    require_distinct(table, series.to_numpy(), orders)
    return table.ffill().bfill()  # at a gap the regressors count for nothing, so any ordinary value will do


def future(exog: Any, past: pd.DataFrame, times: pd.Index) -> Array:
    """The regressors at the times to be forecast, in the order of the columns that were fitted."""
    names, listed = list(past.columns), ", ".join(map(repr, past.columns))
    if exog is None:
        raise ValueError(
            f"A forecast needs the future values of {listed}. Pass them as exog, with a row for each step, "
            f"as in forecast({len(times)}, exog=future)."
        )
    table = _table(exog, names)
    for name in past.columns.difference(table.columns, sort=False):
        raise ValueError(
            f"exog has no column {name!r}. The model was fitted with {listed}, and exog has "
            f"{', '.join(map(repr, table.columns[:8])) or 'none'}. Give the future values the same names."
        )
    is_counted = _counts(past.index) or times.dtype.kind != past.index.dtype.kind
    if is_counted and not _counts(past.index) and not _counts(table.index):
        table = table[~table.index.isin(past.index)]  # labels that cannot be carried on still tell the past
    taken = pd.RangeIndex(len(past) + len(times)) if is_counted else None
    table = _floats(table[names], _rows(table[names], times, "the forecast", taken), times)
    _require_finite(table, "A forecast needs every regressor at every step. Fill it in, or lower steps.")
    return table.to_numpy()


def origin(table: pd.DataFrame, orders: Orders) -> Array:
    """What each column is measured from while fitting, so that a large offset costs no digits.

    Differencing removes the shift, or else the mean takes it up. With neither there must be none.
    """
    return np.asarray(table.iloc[0].to_numpy() * bool(orders.lost or orders.constant))


def unshift(table: pd.DataFrame | None, orders: Orders) -> Array:
    """The matrix that turns the constant and β of the shifted columns into those of the user's."""
    matrix = np.eye(orders.constant + (0 if table is None else table.shape[1]))
    if table is not None and orders.constant and not orders.lost:
        matrix[0, 1:] = -origin(table, orders)
    return matrix


def doubts(table: pd.DataFrame) -> Iterator[str]:
    """A column of rounding errors looks like one in tiny units, so it is pointed out and not refused."""
    for name in table.columns[table.abs().max() < 1e-14 * min(len(table), 10_000)]:
        yield (
            f"The regressor {name!r} is so small that it may be only rounding error, as the sine at half a "
            "period is. If so, drop it."
        )


def counted(table: pd.DataFrame) -> str:
    return f"{table.shape[1]} regressor{'s' * (table.shape[1] > 1)}"


def _table(exog: Any, names: list[str] | None = None) -> pd.DataFrame:
    """Whatever was passed, as a table. Columns with no names take `names`, or else x1, x2, …"""
    if isinstance(exog, np.ma.MaskedArray):
        exog = np.ma.filled(exog.astype(float), np.nan)
    elif isinstance(exog, numbers.Real | pd.Index):
        exog = pd.Series(exog)
    try:
        if isinstance(exog, Mapping):
            table = pd.DataFrame(dict(exog) if any(map(np.ndim, exog.values())) else [dict(exog)])
        else:
            table = pd.DataFrame(exog)
    except (ValueError, TypeError):
        raise ValueError(
            "exog must be a DataFrame, a Series, an array or a dict of equally long columns, with a row for "
            f"each time, but it is {exog!r:.60}."
        ) from None
    could_be_a_row = names and len(names) > 1 and table.shape == (len(names), 1) and np.ndim(exog) == 1
    if could_be_a_row and (set(table.index) == set(names or ()) or not isinstance(exog, pd.Series)):
        table = table.T.reset_index(drop=True).infer_objects()
    if not _counts(table.columns):
        table = table.set_axis([str(name) for name in table.columns], axis=1)
    elif names is None or len(names) == table.shape[1]:
        table = table.set_axis(names or [f"x{i + 1}" for i in range(table.shape[1])], axis=1)
    else:
        raise ValueError(
            f"exog has shape {table.shape}, and needs a column for each of {', '.join(map(repr, names))} and "
            "a row for each step."
        )
    for name in table.columns[table.columns.duplicated()]:
        raise ValueError(f"exog has two columns named {name!r}. Drop one, or rename it.")
    return table


def _counts(index: pd.Index) -> bool:
    """Whether these are the labels 0, 1, 2, … that pandas gives to what has none."""
    return index.dtype.kind in "iu" and index.equals(pd.RangeIndex(len(index)))


def _rows(
    table: pd.DataFrame, times: pd.Index, what: str, positions: pd.Index | None, needed: Any = True
) -> np.ndarray:
    """The row of the table for each time, or −1 if it has none and the time is not `needed`.

    If the times merely count, `positions` are all those in use. A table with none of them is taken as it lies.
    """
    if table.index.equals(times):
        return np.arange(len(times))
    is_numbered = table.index.dtype.kind in "iu"
    if positions is not None and not (is_numbered and table.index.isin(positions).any()):
        return _by_position(table, len(times), what)
    have, want = _alike(table.index, times), _alike(times, table.index)
    name = table.columns[0]
    if not have.is_unique:
        raise ValueError(
            f"The regressor {name!r} has more than one row for {label(have[have.duplicated()][0])}. Keep one "
            "for each time, for example with exog.groupby(level=0).mean()."
        )
    rows = have.get_indexer(want)
    if _counts(table.index) and (rows < 0).any():
        return _by_position(table, len(times), what)
    if not (absent := (rows < 0) & needed).any():
        return rows
    span = f"Its index runs from {label(have[0])} to {label(have[-1])}" if len(have) else "It is empty"
    raise ValueError(
        f"The regressor {name!r} has no row for {label(times[absent][0])}. {span}, and {what} runs from "
        f"{label(times[0])} to {label(times[-1])}. Give exog those times, or pass exog.to_numpy() to match "
        "the rows by position."
    )


def _alike(index: pd.Index, other: pd.Index) -> pd.Index:
    """The index in a form that can be compared with the other: dates with periods, years or text, say."""
    dated = pd.DatetimeIndex | pd.PeriodIndex
    if index.dtype.kind == "f":
        return pd.Index(index.to_numpy().round(8))
    if index.inferred_type in ("string", "date") and isinstance(other, dated):
        dates = pd.to_datetime(index.astype(str), format="ISO8601", errors="coerce", utc=True).tz_localize(
            None
        )
        index = index if dates.hasnans else dates
    if not isinstance(index, dated):
        return index
    if other.dtype.kind in "iu":
        return index.year if index.year.is_unique else index
    if isinstance(index, pd.DatetimeIndex) and getattr(other, "tz", None) is None:
        index = index.tz_localize(None)
        return index.to_period(other.freq) if isinstance(other, pd.PeriodIndex) else index
    return index


def _by_position(table: pd.DataFrame, count: int, what: str) -> np.ndarray:
    if len(table) != count:
        way_out = "Pass its transpose" if table.shape[1] == count > 1 else "Make the two agree"
        raise ValueError(
            f"The regressor {table.columns[0]!r} has {len(table)} values and {what} has {count}"
            f"{' steps' * (what == 'the forecast')}. {way_out}: exog needs one row for each time."
        )
    return np.arange(count)


def _floats(table: pd.DataFrame, rows: np.ndarray, times: pd.Index) -> pd.DataFrame:
    """Those rows, on those times. True and False become 1 and 0."""
    columns = {}
    for name, column in table.iloc[rows].set_axis(times).items():
        if isinstance(column.dtype, pd.CategoricalDtype):
            raise ValueError(
                f"The regressor {name!r} holds categories. Turn them into columns with "
                "pd.get_dummies(exog, drop_first=True)."
            )
        if column.dtype.kind not in "fiub":
            for time, item in column.dropna().items():
                if isinstance(item, complex) or not isinstance(item, numbers.Number | np.bool_):
                    raise ValueError(
                        f"The regressor {name!r} holds {item!r} at {label(time)}, which is not a real number. "
                        "Drop the column, convert text with pd.to_numeric, or turn categories into columns "
                        "with pd.get_dummies(exog, drop_first=True)."
                    )
            column = column.astype(object)
        columns[name] = np.where(rows < 0, np.nan, column.to_numpy(dtype=float, na_value=np.nan))
    return pd.DataFrame(columns, index=times)


def _require_finite(table: pd.DataFrame, way_out: str) -> None:
    for name, column in table.items():
        if len(bad := column[~np.isfinite(column.to_numpy())]):
            found = "missing (NaN)" if np.isnan(bad.iloc[0]) else "infinite"
            raise ValueError(f"The regressor {name!r} is {found} at {label(bad.index[0])}. {way_out}")
