"""Refuses a regression whose coefficients the data cannot tell apart, and names the columns to blame."""

import numpy as np
import pandas as pd
from scipy.linalg import solve_triangular

from .._base.inputs import Array
from .orders import Orders

COLLINEAR = 1e-7  # a column is redundant if the others leave less than this share of its range
EXACT = 1e-12  # the same, for the series


def require_distinct(table: pd.DataFrame, y: Array, orders: Orders) -> None:
    """Each column must add something to those before it, and the series to them all, where y is seen.

    In X = QR, the diagonal of R is what each column adds.
    """
    time, names = np.flatnonzero(~np.isnan(y)), list(table.columns)
    columns = np.column_stack([table.to_numpy()[time], y[time]])
    largest = np.abs(columns).max(axis=0)
    for name, size in zip(names, largest):
        if size and not 1e-140 < size < 1e140:
            raise ValueError(
                f"The regressor {name!r} is about {size:.0e}, too extreme to square. Change its units."
            )
    if orders.lost or orders.constant:
        columns -= columns[0].copy()
    spread = np.abs(columns).max(axis=0)
    spread[spread == 0] = 1
    rounding = 4 * np.finfo(float).eps * largest / spread
    r = np.linalg.qr(_beyond_the_model(columns / spread, time, orders), mode="r") / np.sqrt(len(time))
    sizes = np.linalg.norm(r, axis=0)

    for j, name in enumerate(names):
        if sizes[j] <= COLLINEAR + rounding[j]:
            raise ValueError(_why_empty(name, table[name].to_numpy()[time], orders))
        if others := _made_from(r, j, rounding, COLLINEAR, names):
            raise ValueError(
                f"The regressor {name!r} is collinear with {others}{_allowing_for(orders)}, so their effects "
                "cannot be told apart. Drop one of them. A set of dummies must leave one category out."
            )
    # A series that is empty with no help from the regressors is refused later, in better words.
    if sizes[-1] > EXACT + rounding[-1] and (others := _made_from(r, len(names), rounding, EXACT, names)):
        raise ValueError(
            f"The series is fitted exactly by {others}{_allowing_for(orders)}, which leaves no shocks to model. "
            "Check that exog does not hold the series itself, or something worked out from it."
        )


def _beyond_the_model(columns: Array, time: np.ndarray, orders: Orders) -> Array:
    """What is left after taking out, by least squares, all that the constant fits or differencing removes.

    That is a polynomial in time, and for D > 0 one for each season. Unlike differencing, this takes gaps.
    """
    degree = orders.d + orders.D + orders.constant
    powers = np.vander(np.interp(time, time[[0, -1]], [-1, 1]), degree, increasing=True)
    both = np.hstack([powers[:, orders.D :], columns])
    for season in range(orders.s if orders.D else 0):
        rows = np.flatnonzero(time % orders.s == season)
        both[rows] = _residuals(both[rows], powers[rows, : orders.D])
    return _residuals(both[:, degree - orders.D :], both[:, : degree - orders.D])


def _residuals(columns: Array, basis: Array) -> Array:
    return columns - basis @ np.linalg.lstsq(basis, columns, rcond=None)[0] if basis.size else columns


def _made_from(r: Array, j: int, rounding: Array, tolerance: float, names: list[str]) -> str:
    """The earlier columns that column j is a combination of, up to rounding. Empty if it is not one."""
    if not j:
        return ""
    weights = np.abs(solve_triangular(r[:j, :j], r[:j, j]))
    if abs(r[j, j]) > tolerance + rounding[j] + weights @ rounding[:j]:
        return ""
    shares = weights * np.linalg.norm(r[:, :j], axis=0)
    return ", ".join(repr(name) for name, share in zip(names, shares) if share >= 1e-3 * shares.max())


def _why_empty(name: str, values: Array, orders: Orders) -> str:
    if not values.any():
        return (
            f"The regressor {name!r} is 0 wherever the series has a value, so its effect is unknown. Drop it."
        )
    if not orders.lost:
        return (
            f"The regressor {name!r} is constant at {values[0]:g}, so it is collinear with the mean. Drop it, "
            "or pass constant=False."
        )
    if orders.constant:
        return (
            f"Differencing removes the regressor {name!r}, or leaves a constant that is collinear with the "
            "drift. Drop it. To keep a straight line in the place of the drift, pass constant=False."
        )
    return (
        f"Differencing removes the regressor {name!r}: {orders} already allows for such a level, trend or "
        "season. Drop it, or difference less."
    )


def _allowing_for(orders: Orders) -> str:
    constant = f" and the {orders.names[-1]}" if orders.constant else ""
    return constant + " after differencing" * bool(orders.lost)
