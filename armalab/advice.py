"""Rules of thumb for lesson 15. Each prints its evidence, and those that suggest a setting return it.

They are a starting point for a decision, and no substitute for the plot.
"""

import textwrap
import warnings

import numpy as np
import pandas as pd
from scipy.special import fdtrc, ndtri

from ._base import inputs
from ._base.calendar import date_step, label
from .estimation import Fit, fit
from .estimation.diagnostics import ljung_box, sample_acf

__all__ = ["on_differences", "on_drift", "on_log", "on_residuals", "on_season"]

FEWEST = 10  # values; with fewer, the tests cannot be computed
SHORT = 50  # with fewer, they seldom find what is there


def on_log(y: pd.Series) -> bool:
    """Suggest a log if the changes are larger where the series is higher, and a log evens them out."""
    y = _enough(y)
    if (y <= 0).any():
        return _suggest(
            False, f"The series is {y.min():g} at {label(y.idxmin())}, and only positive values have a log."
        )
    # Within a cycle the size of a change is set by the season's shape, so the level is that of a whole cycle.
    period, _ = _find_season(y)
    level = y.interpolate().rolling(period, center=True).mean().bfill().ffill() if period else y
    values, level = y.dropna().to_numpy(), level.to_numpy()[y.notna()]
    levels = np.sqrt(level[1:]) * np.sqrt(level[:-1])
    low, _, high = np.array_split(np.argsort(levels, kind="stable"), 3)
    span = levels[high].mean() / levels[low].mean()
    if span < 1.2:
        return _suggest(
            False,
            f"{'Season apart, the' if period else 'The'} highest third of the series is only {span:.2f} times the lowest, "
            "so a log would change little.",
        )

    sizes = np.array(
        [[np.abs(np.diff(x)[third]).mean() for third in (low, high)] for x in (values, np.log(values))]
    )
    if not sizes.all():
        return _suggest(
            False,
            "The series stands still for long stretches, so the sizes of its changes cannot be compared.",
        )
    raw, logged = sizes[:, 1] / sizes[:, 0]
    evidence = (
        f"Changes in the highest third of the series are {raw:.2f} times as large as in the lowest third, "
        f"and after a log {logged:.2f} times."
    )
    if abs(np.log(logged)) >= np.log(raw):
        return _suggest(False, evidence, "A log does not bring that nearer to 1.")
    if np.log(raw) < 2 / np.sqrt(len(low)):  # about two standard errors
        return _suggest(False, evidence, "With this many values, that could be chance.")
    return _suggest(True, evidence, "The log evens them out.")


def on_season(x: pd.Series) -> int:
    """Suggest the period of a season, or 0 for none.

    A period counts if the position in its cycle explains a tenth of the variance of the changes, and an
    F test of that has p < 0.001.
    """
    period, lines = _find_season(_enough(x))
    _say(*lines, f"Suggestion: {period or '0, no season'}.")
    return period


def on_differences(x: pd.Series, period: int = 0) -> int:
    """Suggest d from the ADF and KPSS tests, after the seasonal difference if there is a period.

    Where the tests do not agree, the lag-1 autocorrelation decides. It takes both tests to suggest d = 2.
    """
    from statsmodels.tsa.stattools import adfuller, kpss  # slow to import

    x = _enough(x).interpolate(limit_area="inside").dropna()
    values = _enough(x.diff(period) if period else x).dropna().to_numpy()
    lines, d = [], 0
    while d < (1 if period else 2):
        if np.ptp(values) <= 1e-9 * np.abs(x).max():
            raise ValueError(
                "The series is an exact trend or season, with no shocks to model. Check that you picked the values and not the times."
            )
        # The tests' own choices of lags use up too much of a short series.
        z, short = (values - values.mean()) / values.std(), len(values) < SHORT
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # KPSS warns beyond the ends of its table
            adf = adfuller(z, maxlag=len(values) // 12 if short else None, result_object=True).pvalue
            stationary = kpss(z, nlags=1 if short else "auto", result_object=True).pvalue
        rho = sample_acf(values, 1)[1]
        if (adf < 0.05) != (stationary < 0.05):
            needed = stationary < 0.05
            verdict = f"Both point to {'a unit root or a trend' if needed else 'a stationary series'}."
        elif d:
            needed, verdict = False, "That is no clear case for another difference."
        else:
            # Above 0.5 a difference lowers the variance. A long series with no season must show more, or
            # cycles such as the sunspots' would be differenced.
            limit = 0.5 if short or period else 0.9
            needed = rho > limit
            verdict = (
                f"{'Both tests reject' if adf < 0.05 else 'Neither test rejects'}, so this is a close call. "
                f"The lag-1 autocorrelation, {rho:z.2f}, is {'above' if needed else 'below'} {limit}."
            )
        table = "p > 0.1" if stationary >= 0.1 else "p < 0.01" if stationary <= 0.01 else _p(stationary)
        lines.append(f"With d = {d}: ADF {_p(adf)}, KPSS {table}. {verdict}")
        if not needed:
            break
        values, d = np.diff(values), d + 1
    _say(*lines, f"Suggestion: {d}.")
    return d


def on_drift(x: pd.Series, d: int, period: int = 0) -> bool:
    """Suggest a drift if there is exactly one difference, and a small model puts it 2 standard errors from zero."""
    differences = d + bool(period)
    if differences == 0:
        return _suggest(False, "With no difference the model has a mean, and no drift.")
    if differences > 1:
        return _suggest(
            False, "With two differences the forecasts follow the recent slope, and need no drift."
        )
    x = _enough(x).interpolate(limit_area="inside").dropna()
    order, seasonal = (int(len(x) >= SHORT), d, 1), (0, 1, 1, period) if period else (0, 0, 0, 0)
    model = fit(x, order, seasonal, constant=True)
    drift = model.params["drift"]
    ratio = abs(drift) / model.stderr["drift"]
    if np.isnan(ratio):  # a fit on the boundary has no standard errors, and the likelihood ratio stands in
        ratio = np.sqrt(2 * max(model.loglik - fit(x, order, seasonal).loglik, 0))
    return _suggest(
        ratio > 2,
        f"A small model has a drift of {drift:.3g} a step, which is {ratio:.1f} standard errors from zero.",
    )


def on_residuals(model: Fit) -> None:
    """Say what the residuals show: autocorrelation, a changing spread, an outlier, or nothing."""
    residuals, n, period = model.residuals, model.nobs, model.seasonal_order[3]
    fitted = model._arma_terms
    lags = min(max(min(max(10, 2 * period), n // 4), fitted + 3), n - 1)
    test = model.ljung_box(lags)
    acf = sample_acf(residuals.to_numpy(), lags)
    worst = 1 + np.abs(acf[1:]).argmax()
    lines = [
        f"Ljung-Box on {lags} lags: {_p(test.pvalue)}. "
        + (
            f"Some autocorrelation is left, and the largest is {acf[worst]:.2f} at lag {worst}. "
            + (
                "That is too small to matter much to a forecast."
                if abs(acf[worst]) < 0.1
                else "Try a larger order, or look again at the season."
            )
            if test.pvalue < 0.05
            else "It finds no autocorrelation left."
        )
    ]
    z = residuals / np.sqrt(model.sigma2)
    if np.ptp(z.dropna().abs()) > 1e-9 and (squares := ljung_box(z.to_numpy() ** 2, lags, 0)).pvalue < 0.01:
        lines.append(
            f"The squared residuals are autocorrelated ({_p(squares.pvalue)}). The spread changes, "
            "so the intervals will be too wide at some times and too narrow at others."
        )
    if z.abs().max() > -ndtri(0.005 / n):  # one normal sample in 100 has a value so far out
        lines.append(
            f"The residual at {label(z.abs().idxmax())} is {z.abs().max():.1f} standard deviations from zero. "
            "Look that value up: is it an error, or an event?"
        )
    if not fitted and not period and test.pvalue >= 0.05 and model.order[1] < 2:
        lines.append(
            "The model is a random walk: past changes do not help to forecast the next."
            if model.order[1]
            else "The model is white noise: the past does not help, and the forecast is the mean."
        )
    if n < SHORT:
        lines.append(
            f"With only {n} residuals these checks can miss a great deal, and the intervals tend to be too narrow."
        )
    _say(*lines)


def _find_season(x: pd.Series) -> tuple[int, list[str]]:
    """The period or 0, and the evidence in words."""
    periods, year = _calendar_periods(x.index)
    changes, lines, shares = x.diff().to_numpy(), [], {}
    for period in periods:
        if x.count() < 3 * period:
            lines.append(f"Period {period}: there are fewer than three cycles, too few to test.")
            continue
        share, pvalue = _explained(changes, np.eye(period)[np.arange(len(x)) % period])
        lines.append(
            f"Period {period}: the position in the cycle explains {share:.0%} of the variance of the changes ({_p(pvalue)})."
        )
        if share > 0.1 and pvalue < 0.001:
            shares[period] = share
    if not periods:
        lines.append("The calendar gives no short period to test.")
    if year and len(x) >= 2 * year:
        time = np.arange(len(x))
        angle = 2 * np.pi * time / year
        detrended = x.to_numpy() - np.polyval(np.polyfit(time[x.notna()], x.dropna(), 1), time)
        share, _ = _explained(detrended, np.column_stack([np.ones(len(x)), np.sin(angle), np.cos(angle)]))
        if share > 0.3:
            lines.append(
                f"A yearly wave explains {share:.0%} of the variance about the trend. Its period, {year:g}, is too long for a seasonal "
                "difference, so these forecasts will ignore it. To look far ahead, first remove it with harmonics, as in lesson 01."
            )
    # A multiple of the true period explains as much, so the shortest that nearly does wins.
    period = min((each for each, share in shares.items() if share > 0.9 * max(shares.values())), default=0)
    return period, lines


def _calendar_periods(index: pd.Index) -> tuple[list[int], float]:
    """The periods worth testing, and the steps in a year where that is too many for a seasonal difference."""
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    if not isinstance(index, pd.DatetimeIndex):
        are_years = "year" in str(index.name).lower() or (
            index.dtype.kind in "iu" and 1500 <= index[0] <= index[-1] <= 2200
        )
        return ([] if are_years else [4, 5, 7, 12, 24]), 0
    if isinstance(date_step(index), pd.offsets.BusinessDay):
        return [5], 0
    days = (index[1:] - index[:-1]).median() / pd.Timedelta(days=1)
    cycles = [cycle / days for cycle in (1 / 24, 1, 7, 365.25)]
    periods = [round(steps) for steps in cycles if 1.9 < steps < 25 and abs(steps / round(steps) - 1) < 0.03]
    return periods, cycles[-1] if cycles[-1] >= 25 else 0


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


def _enough(y: pd.Series) -> pd.Series:
    y = inputs.as_series(y)
    if y.count() < FEWEST:
        raise ValueError(
            f"Only {y.count()} values are left to decide with, and these checks need {FEWEST}. Find more data, "
            "or forecast with the mean or the last value."
        )
    inputs.require_variation(y.to_numpy())
    return y


def _p(pvalue: float) -> str:
    return "p < 0.001" if pvalue < 0.001 else f"p = {pvalue:.{3 if pvalue < 0.06 else 2}f}"


def _suggest(answer: bool, *evidence: str) -> bool:
    _say(" ".join(evidence), f"Suggestion: {answer}.")
    return bool(answer)


def _say(*lines: str) -> None:
    for line in lines:
        print(textwrap.fill(line, 100, subsequent_indent="  "))
