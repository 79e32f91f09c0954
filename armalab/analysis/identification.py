"""Choosing an order: by information criteria, and by the extended ACF."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from .._base import inputs
from .._base.display import Report, Reported
from .._base.inputs import Array, Data
from .._base.progress import progress
from ..estimation import regressors
from ..estimation.diagnostics import sample_acf
from ..estimation.fitting import fit_checked
from ..estimation.objective import require_enough
from ..estimation.orders import MAX_SEASONAL_ORDER, Orders

MAX_GRID = 10
MAX_EACF = 30

Key = tuple[int, ...]  # (p, q, P, Q)


def select(
    y: Data,
    max_p: int = 3,
    max_q: int = 3,
    d: int = 0,
    seasonal_order: Sequence[int] = (0, 0, 0, 0),
    constant: bool | None = None,
    exog: Any = None,
    max_P: int | None = None,
    max_Q: int | None = None,
) -> pd.DataFrame:
    """Fit every ARIMA(p, d, q) up to max_p and max_q: a table of loglik, aic, aicc and bic by (p, q).

    exog          Regressors, as in `fit`. Every model has all of them.
    max_P, max_Q  Try every P, or every Q, up to this, in place of the one in seasonal_order, which still
                  gives D and the period. With either, the table is by (p, q, P, Q).

    `doubtful` is True where the estimates have notes. Each search also starts from the fits nested in it, so a
    larger model never has the lower likelihood, and now and then a row is better than `fit` alone finds.
    """
    max_p, max_q = inputs.whole(max_p, "max_p", 0, MAX_GRID), inputs.whole(max_q, "max_q", 0, MAX_GRID)
    given = Orders.checked((max_p, d, max_q), seasonal_order, constant)
    Ps, Qs = _seasonal_range(max_P, "max_P", given.P), _seasonal_range(max_Q, "max_Q", given.Q)
    s = seasonal_order[3]
    if (Ps[-1] or Qs[-1]) and s < 2:
        raise ValueError(
            f"max_P and max_Q need a period of at least 2, but the one in seasonal_order is {s}. For months, "
            "add seasonal_order=(0, 0, 0, 12), or (0, 1, 0, 12) to take a seasonal difference too."
        )
    largest = Orders.checked((max_p, d, max_q), (Ps[-1], given.D, Qs[-1], s), constant)
    series = inputs.as_series(y)
    columns = regressors.checked(exog, series, largest, y)
    require_enough(series.count(), largest, regressors=0 if columns is None else columns.shape[1])

    found: dict[Key, list[float]] = {}
    rows: dict[Key, tuple] = {}
    for key in progress(list(product(range(max_p + 1), range(max_q + 1), Ps, Qs)), "Fitting"):
        p, q, P, Q = key
        orders = Orders.checked((p, d, q), (P, given.D, Q, s), constant)
        nested = {smaller: at for smaller, at in _nested(key) if smaller in found}
        starts = [[*found[smaller][:at], 0.0, *found[smaller][at:]] for smaller, at in nested.items()]
        fit = fit_checked(series, orders, also_from=starts, exog=columns)
        found[key] = fit.params.tolist()[: orders.size]
        # On the boundary, rounding can leave a search a hair below the point that it started from.
        loglik = max([fit.loglik, *(rows[smaller][0] for smaller in nested)])
        criteria = np.array([fit.aic, fit.aicc, fit.bic]) - 2 * (loglik - fit.loglik)
        rows[key] = (loglik, *criteria, bool(fit._doubts))
    index = pd.MultiIndex.from_tuples(rows, names=["p", "q", "P", "Q"])
    table = pd.DataFrame(rows.values(), index, ["loglik", "aic", "aicc", "bic", "doubtful"])
    return table.droplevel(["P", "Q"]) if max_P is None and max_Q is None else table


def _seasonal_range(limit: int | None, name: str, given: int) -> Sequence[int]:
    return [given] if limit is None else range(inputs.whole(limit, name, 0, MAX_SEASONAL_ORDER) + 1)


def _nested(key: Key) -> Iterator[tuple[Key, int]]:
    """Each order with one term fewer, and the place among the coefficients where it has a zero instead."""
    for i, count in enumerate(key):
        yield (*key[:i], count - 1, *key[i + 1 :]), sum(key[: i + 1]) - 1


@dataclass(frozen=True, repr=False, eq=False)
class EACF(Reported):
    """The extended autocorrelations, and which are significant. Rows are p, and columns q."""

    values: pd.DataFrame
    significant: pd.DataFrame

    def _report(self) -> Report:
        return Report(
            "Extended ACF",
            self.significant.map({True: "x", False: "o"}.get),
            "x is significant and o is not. An ARMA(p, q) gives a wedge of o with its top left corner at (p, q).",
        )


def eacf(y: Data, max_p: int = 4, max_q: int = 5) -> EACF:
    """Tsay and Tiao's extended ACF.

    Cell (p, q) estimates the φ's of an ARMA(p, q + 1), filters them out of the series, and takes the
    autocorrelation of what is left at lag q + 1. It is significant beyond 2/√(n − p − q − 1).
    """
    max_p, max_q = inputs.whole(max_p, "max_p", 0, MAX_EACF), inputs.whole(max_q, "max_q", 0, MAX_EACF)
    x, longest = inputs.as_series(y, gaps_refused_by="eacf").to_numpy(), max_p + max_q + 1
    if len(x) < 2 * longest + 2:
        raise ValueError(
            f"Too few values: this table needs at least {2 * longest + 2} and the series has {len(x)}. "
            "Lower max_p and max_q, or use more data."
        )
    inputs.require_variation(x)
    x = (x - x.mean()) / np.ptp(x)
    filters = [_least_squares_filter(x, order) for order in range(1, longest + 1)]
    values = np.empty((max_p + 1, max_q + 1))
    for q in range(max_q + 1):
        # Least squares is biased by MA terms. Each pass allows for one more of them: it combines the filters
        # of orders k and k + 1 so that the coefficient at lag k + 1 cancels.
        filters = [
            (longer - longer[-1] / shorter[-1] * np.append(0.0, shorter))[:-1]
            for shorter, longer in zip(filters, filters[1:])
        ]
        for p, weights in enumerate([np.ones(1), *filters[:max_p]]):
            values[p, q] = sample_acf(np.convolve(x, weights, "valid"), q + 1)[-1]
    table = pd.DataFrame(values).rename_axis(index="p", columns="q")
    lags = np.add.outer(np.arange(max_p + 1), np.arange(max_q + 1))
    return EACF(table, table.abs() > 2 / np.sqrt(len(x) - lags - 1))


def _least_squares_filter(x: Array, order: int) -> Array:
    """[1, −φ₁, …, −φ_order], from regressing x on its past."""
    rows = np.lib.stride_tricks.sliding_window_view(x, order + 1)[:, ::-1]
    phi, _, rank, _ = np.linalg.lstsq(rows[:, 1:], rows[:, 0], rcond=1e-9)
    if rank < order or phi[-1] == 0:
        raise ValueError(
            "The series follows an exact pattern, with no shocks to model, so it has no extended ACF. "
            "Check that you picked the values and not the times."
        )
    return np.append(1.0, -phi)
