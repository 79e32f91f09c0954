"""Seasons: a short one for a seasonal difference, and long ones for sines and cosines."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from .._base import inputs
from .._base.calendar import carry_on, date_step
from .._base.inputs import Array
from .common import enough, p_value, say

LONGEST = 24  # beyond this period, seasonal AR and MA terms are slow to fit
MOST_HARMONICS = 24
LATEST = 40_000  # values searched for long seasons: two years of half-hours
DAYS = {"an hour": 1 / 24, "a day": 1, "a week": 7, "a year": 365.25}
COMMON = (4, 5, 7, 12, 24)


def on_season(x: pd.Series) -> int:
    """Suggest the period of a seasonal difference, at most 24, or 0 for none. Longer seasons are named too.

    A period counts if the position in its cycle explains a tenth of the variance of the changes, and an
    F test of that has p < 0.001.
    """
    x = enough(x)
    period, lines = short_season(x)
    if long := [each for each in long_seasons(x, period) if each > LONGEST]:
        names = " and ".join(f"{each:g} ({cycles(x.index)[each]})" for each in long)
        lines.append(
            f"The series {'also ' * bool(period)}repeats with period {names}. That is too long for seasonal "
            "AR and MA terms, and the forecasts will miss it unless they have the regressors that "
            "al.advice.on_waves suggests."
        )
    none = "0, no short season" if long else "0, no season"
    say(*lines, f"Suggestion: {period or none}.")
    return period


def on_waves(x: pd.Series, period: int = 0) -> dict[float, int]:
    """Suggest {period: harmonics} for `fourier`: the seasons that a seasonal difference at `period` leaves.

    The dates say which periods to try. x is regressed on a line, its own latest values and the waves. BIC
    picks the number of harmonics, and they count if their F test has p < 0.00001.
    """
    x, period = enough(x), inputs.whole(period, "period", 0, inputs.MAX_LAGS)
    waves, lines = long_seasons(x, period), []
    for each, name in cycles(x.index).items():
        if each in waves:
            found = f"it repeats, and BIC picks {waves[each]} harmonic{'s' * (waves[each] > 1)}"
        elif _is_left(each, period):
            found = (
                "no wave stands out"
                if _can_test(x, each)
                else "there are fewer than two cycles, too few to test"
            )
        else:
            continue
        lines.append(f"Period {each:g} ({name}): {found}.")
    say(*lines or ["The calendar gives no long period to test."], f"Suggestion: {waves or '{}, no waves'}.")
    return waves


def fourier(x: pd.Series, waves: Mapping[float, int], period: int = 0, steps: int = 0) -> pd.DataFrame:
    """The regressors sin(2πkt/s) and cos(2πkt/s), for k = 1 … K and each s: K of `waves`.

    There is a row for each time of x, where t counts from 0, and for `steps` more. A wave is left out if a
    shorter season already has it, or if a seasonal difference at `period` would remove it.
    """
    if not isinstance(waves, Mapping) or not all(
        inputs.real(each, "A period in waves") >= 2 for each in waves
    ):
        raise ValueError(
            f"waves must give the number of harmonics for each period of 2 or more, as in {{48: 6, 336: 3}}, "
            f"but it is {waves!r}."
        )
    for each, count in waves.items():
        inputs.whole(count, f"The number of harmonics of period {each:g}", 0, min(int(each / 2), 200))
    index = inputs.as_series(x).index
    if steps := inputs.whole(steps, "steps", 0, inputs.MAX_HORIZON):
        index = index.append(carry_on(index, steps))
    period = inputs.whole(period, "period", 0, inputs.MAX_LAGS)
    return pd.DataFrame(_waves(len(index), waves, period), index, dtype=float)


def cycles(index: pd.Index) -> dict[float, str]:
    """The calendar's cycles, shortest first, as {steps: name}. There are none without dates."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        return {}
    if isinstance(date_step(index), pd.offsets.BusinessDay):
        return {5: "a week", 260.89: "a year"}
    step, found = (index[1:] - index[:-1]).median() / pd.Timedelta(days=1), {}
    for name, days in DAYS.items():
        steps = round(days / step, 2)
        if steps > LONGEST + 0.5:
            found[round(steps) if steps == round(steps) else steps] = name
        elif steps > 1.9 and abs(steps / round(steps) - 1) < 0.03:  # months differ in length
            found[round(steps)] = name
    return found


def short_season(x: pd.Series) -> tuple[int, list[str]]:
    """The period for a seasonal difference or 0, and the evidence in words."""
    periods = _short_periods(x.index)
    changes, lines, shares = x.diff().to_numpy(), [], {}
    for period in periods:
        if x.count() < 3 * period:
            lines.append(f"Period {period}: there are fewer than three cycles, too few to test.")
            continue
        share, pvalue = _explained(changes, np.eye(period)[np.arange(len(x)) % period])
        lines.append(
            f"Period {period}: the position in the cycle explains {share:.0%} of the variance of the changes ({p_value(pvalue)})."
        )
        if share > 0.1 and pvalue < 0.001:
            shares[period] = share
    if not periods:
        lines.append("The calendar gives no short period to test.")
    # A multiple of the true period explains as much, so the shortest that nearly does wins.
    period = min((each for each, share in shares.items() if share > 0.9 * max(shares.values())), default=0)
    return period, lines


def long_seasons(x: pd.Series, period: int = 0) -> dict[float, int]:
    """What `on_waves` suggests."""
    periods = [each for each in cycles(x.index) if _is_left(each, period) and _can_test(x, each)]
    if not periods:
        return {}
    x = (x.diff(period) if period > LONGEST else x).iloc[-LATEST:]
    z, n = (x - x.mean()) / (x.std() or 1), len(x)
    # With its own past among the regressors, a series that merely wanders does not pass for a wave.
    past = [z.interpolate().shift(lag).to_numpy() for lag in range(1, 3 + min(n // 100, 6))]
    rows = np.isfinite([z.to_numpy(), *past]).all(axis=0)
    short = _waves(n, {period: period // 2} if 1 < period <= LONGEST else {}, 0)
    base, found = [np.ones(n), np.linspace(-1, 1, n), *past, *short.values()], dict[float, int]()
    for each in periods:
        known = _waves(n, found, period)
        most = int(min(MOST_HARMONICS, each / 2, (rows.sum() - len(base) - len(known)) / 8))
        if most < 1:
            continue
        columns = _waves(n, found | {each: most}, period)
        design = np.column_stack([*base, *columns.values(), z])[rows]
        # The last column of R holds what each regressor adds to those before it, so one QR gives every fit.
        left = (
            np.cumsum(np.asarray(np.linalg.qr(design, mode="r"))[::-1, -1] ** 2)[::-1][
                len(base) + len(known) :
            ]
            + 1e-12
        )
        added = np.array([len(_waves(0, found | {each: k}, period)) - len(known) for k in range(most + 1)])
        best = int(np.argmin(len(design) * np.log(left[added]) + added * np.log(len(design))))
        if k := added[best]:
            free = len(design) - len(base) - len(known) - k
            if fdtrc(k, free, (left[0] / left[k] - 1) * free / k) < 1e-5:
                found[each] = best
    return found


def _is_left(cycle: float, period: int) -> bool:
    return cycle > LONGEST and not (period and period % cycle == 0)


def _can_test(x: pd.Series, cycle: float) -> bool:
    return min(len(x), LATEST) >= 1.99 * cycle  # 104 weeks are two years


def _waves(n: int, waves: Mapping[float, int], period: int) -> dict[str, Array]:
    columns, taken = {}, set()
    for each, count in sorted(waves.items()):
        for k in range(1, int(count) + 1):
            frequency = round(k / each, 12)
            if frequency not in taken and not (period and round(k * period / each, 9) % 1 == 0):
                angle = 2 * np.pi * k * np.arange(n) / each
                if frequency != 0.5:  # there the sine is 0 at every step
                    columns[f"sin{k}_{each:g}"] = np.sin(angle)
                columns[f"cos{k}_{each:g}"] = np.cos(angle)
            taken.add(frequency)
    return columns


def _short_periods(index: pd.Index) -> list[int]:
    if isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        return [int(each) for each in cycles(index) if each <= LONGEST]
    are_years = "year" in str(index.name).lower() or (
        index.dtype.kind in "iu" and 1500 <= index[0] <= index[-1] <= 2200
    )
    return [] if are_years else list(COMMON)


def _explained(values: np.ndarray, columns: np.ndarray) -> tuple[float, float]:
    """The adjusted R² of a regression whose columns span a constant, and the p-value of its F test."""
    seen = np.isfinite(values)
    values, columns = values[seen], columns[seen]
    n, k = columns.shape
    if n <= k or not np.ptp(values):
        return 0.0, 1.0
    values = (values - values.mean()) / values.std()
    left = max(float(np.mean((values - columns @ np.linalg.lstsq(columns, values)[0]) ** 2)), 1e-300)
    statistic = max(1 - left, 0) / (k - 1) / (left / (n - k))
    return max(1 - left * (n - 1) / (n - k), 0.0), float(fdtrc(k - 1, n - k, statistic))
