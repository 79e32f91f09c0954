"""Choosing an order: by information criteria, and by the extended ACF."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from .._base import inputs
from .._base.display import Report, Reported
from .._base.inputs import Array, Data
from .._base.progress import progress
from ..estimation.diagnostics import sample_acf
from ..estimation.fitting import fit_checked
from ..estimation.objective import require_enough
from ..estimation.orders import Orders

MAX_GRID = 10
MAX_EACF = 30


def select(
    y: Data,
    max_p: int = 3,
    max_q: int = 3,
    d: int = 0,
    seasonal_order: Sequence[int] = (0, 0, 0, 0),
    constant: bool | None = None,
) -> pd.DataFrame:
    """Fit every ARIMA(p, d, q) up to max_p and max_q: a table of loglik, aic, aicc and bic by (p, q).

    `doubtful` is True where the fit has notes. Each search also starts from the fits nested in it, so a
    larger model never has the lower likelihood, and now and then a row is better than `fit` alone finds.
    """
    max_p, max_q = inputs.whole(max_p, "max_p", 0, MAX_GRID), inputs.whole(max_q, "max_q", 0, MAX_GRID)
    largest, series = Orders.checked((max_p, d, max_q), seasonal_order, constant), inputs.as_series(y)
    require_enough(series.count(), largest)
    found: dict[tuple[int, int], list[float]] = {}
    rows: dict[tuple[int, int], tuple] = {}
    for p, q in progress(list(product(range(max_p + 1), range(max_q + 1))), "Fitting"):
        orders = replace(largest, p=p, q=q)
        # A nested fit is this model with a zero in the place of its last φ, or of its last θ.
        nested = {key: at for key, at in [((p - 1, q), p - 1), ((p, q - 1), p + q - 1)] if key in found}
        starts = [[*found[key][:at], 0.0, *found[key][at:]] for key, at in nested.items()]
        fit = fit_checked(series, orders, also_from=starts)
        found[p, q] = fit.params.tolist()[: orders.size]
        # On the boundary, rounding can leave a search a hair below the point that it started from.
        loglik = max([fit.loglik, *(rows[key][0] for key in nested)])
        criteria = np.array([fit.aic, fit.aicc, fit.bic]) - 2 * (loglik - fit.loglik)
        rows[p, q] = (loglik, *criteria, bool(fit.notes))
    index = pd.MultiIndex.from_tuples(rows, names=["p", "q"])
    return pd.DataFrame(rows.values(), index, ["loglik", "aic", "aicc", "bic", "doubtful"])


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
