"""A break: one time at which the level moves, and stays moved."""

from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._base.calendar import label
from .._base.inputs import Array
from ..estimation import Fit, fit
from .common import less_effect, say, with_regressors
from .seasons import fourier, long_seasons, short_season

FEWEST = 30  # values to look for a break in
EDGE = 5  # values on each side of it; fewer would be outliers
REACH = 500  # values on each side that the models are fitted to
GAIN = 11  # in BIC. It is large because the time was picked to look like a break
STATIONARY = ((1, 0, 0), (2, 0, 0), (1, 0, 1))
WANDERING = ((0, 1, 1), (1, 1, 1))  # a level that drifts under noise is the likeliest false alarm


class Break(NamedTuple):
    gain: float
    size: float
    last: Hashable
    first: Hashable

    def __str__(self) -> str:
        size = np.format_float_positional(abs(self.size), 3, fractional=False, trim="-")
        return (
            f"There is a break: the level {'rises' if self.size > 0 else 'falls'} by about {size} "
            f"between {label(self.last)} and {label(self.first)}. A step there lowers a small model's BIC by {self.gain:.0f}."
        )


def on_break(x: pd.Series, exog: Any = None) -> Hashable | None:
    """Suggest the first time at a new level, or None. The regressor for it is the step `x.index >= time`.

    Seasons and the effect of any regressors are taken out first. The likeliest step counts if it is larger
    than the standard deviation of what it leaves, explains more than any other one shock, and lowers the BIC of
    the best small ARMA model, with or without a trend, by 11. A change of slope or of spread is not looked for.
    """
    x, exog = with_regressors(x, exog)
    found = find_break(x, exog)
    if found:
        say(str(found), f"Suggestion: {label(found.first)}.")
        return found.first
    few = f"With fewer than {FEWEST} values, a break cannot be told from chance."
    say(
        few if x.count() < FEWEST else "No step in the level stands out from the series' own wandering.",
        "Suggestion: None.",
    )
    return None


def find_break(x: pd.Series, exog: pd.DataFrame | None) -> Break | None:
    """The break that `on_break` suggests."""
    x = less_effect(x, exog)
    if x.count() < FEWEST:
        return None
    period = short_season(x)[0]
    waves = long_seasons(x, period) | ({period: period // 2} if period else {})
    seasons = fourier(x, waves).to_numpy()[x.notna()]
    line, x = np.linspace(-1, 1, len(x))[x.notna()], x.dropna()
    values, design = x.to_numpy() - x.mean(), np.column_stack([np.ones(len(x)), line, seasons])
    beta = np.linalg.lstsq(design, values)[0]
    if np.std(values - design @ beta) <= 1e-9 * x.abs().max():
        return None
    values = values - seasons @ beta[2:]
    steps = dict(filter(None, (_likeliest(values, design[:, :terms]) for terms in (2, 1))))
    found = [Break(_gain(values, line, at), size, x.index[at - 1], x.index[at]) for at, size in steps.items()]
    return max((each for each in found if each.gain > GAIN), key=lambda each: each.gain, default=None)


def _likeliest(values: Array, trend: Array) -> tuple[int, float] | None:
    """The position and size of the step that explains most, beside this trend and AR(1) errors, if it is large."""
    rho = 0.0
    for _ in range(3):
        # After the filter 1 − ρB, a step is one 1 and then 1 − ρ for ever, so running sums try every position.
        columns = np.column_stack([trend, values])
        filtered = columns[1:] - rho * columns[:-1]
        q = np.linalg.qr(filtered[:, :-1])[0]
        rows = np.column_stack([q, filtered[:, -1] - q @ (q.T @ filtered[:, -1])])
        products = (rho * rows + (1 - rho) * np.cumsum(rows[::-1], axis=0)[::-1])[EDGE - 1 : 1 - EDGE]
        after = np.arange(len(values) - EDGE - 1, EDGE - 2, -1)
        norms = 1 + (1 - rho) ** 2 * after - (products[:, :-1] ** 2).sum(axis=1)
        best = int(np.argmax(products[:, -1] ** 2 / norms))
        at, size = best + EDGE, products[best, -1] / norms[best]
        step = np.arange(len(values)) >= at
        left = values - size * step
        left = left - trend @ np.linalg.lstsq(trend, left)[0]
        rho = min(left[1:] @ left[:-1] / (left @ left or 1), 0.99)
    stands_out = abs(size) > left.std() and size**2 * norms[best] > GAIN * np.var(left[1:] - rho * left[:-1])
    # One large change that is soon undone fits as a step too, but then the mean level hardly moves.
    lasting = np.linalg.lstsq(np.column_stack([step, trend]), values)[0][0]
    return (at, float(size)) if stands_out and lasting / size > 0.6 else None


def _gain(values: Array, line: Array, at: int) -> float:
    """How far a step at this position lowers the BIC of the best small model, or 0 if other shocks rival it."""
    near, step = slice(max(at - REACH, 0), at + REACH), (np.arange(len(values)) >= at).astype(np.float64)

    def best(orders: Sequence[tuple[int, int, int]], *terms: Array) -> Fit:
        designs = [np.column_stack(each)[near] if each else None for each in (terms, (line, *terms))]
        fits = (fit(values[near], order, starts=1, exog=exog) for order in orders for exog in designs)
        return min(fits, key=lambda model: model.bic)

    try:
        without, model = best(STATIONARY), best(STATIONARY, step)
        # BIC cannot compare across differences, so the step must also win, by 7, among models with one.
        gain = without.bic - model.bic
        if gain <= GAIN or best(WANDERING).bic - best(WANDERING, step).bic < 7:
            return 0.0
    except ValueError:  # the values here follow an exact pattern, so there is no likelihood to compare
        return 0.0
    # A series that often jumps has no one break, so the step must do clearly more than any other shock.
    largest = (model.residuals**2).max() / model.sigma2
    return gain if gain + np.log(model.nobs) > 1.5 * largest else 0.0
