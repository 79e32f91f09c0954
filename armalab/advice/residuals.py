"""What a fit leaves behind, and the one thing to try next."""

import numpy as np
from scipy.special import ndtri

from .._base.calendar import label
from ..estimation import Fit
from ..estimation.diagnostics import ljung_box, sample_acf
from ..estimation.orders import MAX_DIFFERENCES, MAX_LAG
from .breaks import find_break
from .common import SHORT, p_value, say
from .seasons import LONGEST, cycles

MATTERS = 0.1  # a smaller autocorrelation explains under 1% of the variance


def on_residuals(model: Fit) -> None:
    """Say what the residuals show: autocorrelation, a season, a break, a changing spread, an outlier, or nothing."""
    residuals, n, period = model.residuals, model.nobs, model.seasonal_order[3]
    fitted = model._arma_terms
    lags = min(max(min(max(10, 2 * period), n // 4), fitted + 3), n - 1)
    test, seasons, jump = model.ljung_box(lags), _seasons_left(model), find_break(model.y, model.exog)
    acf = sample_acf(residuals.to_numpy(), lags)
    worst = int(1 + np.abs(acf[1:]).argmax())

    if test.pvalue >= 0.05:
        verdict = f"It finds no autocorrelation left{' in those lags as a whole' * bool(seasons)}."
    else:
        verdict = f"Some autocorrelation is left, and the largest is {acf[worst]:.2f} at lag {worst}."
        if not (seasons or jump):  # either would explain it, and has its own cure
            verdict += " " + _cure(model, worst, acf[worst])
    lines = [f"Ljung-Box on {lags} lags: {p_value(test.pvalue)}. {verdict}", *seasons]
    if jump:
        lines.append(f"{jump} Give the model that step as a regressor, or keep only the values since.")

    z = residuals / np.sqrt(model.sigma2)
    if np.ptp(z.dropna().abs()) > 1e-9 and (squares := ljung_box(z.to_numpy() ** 2, lags, 0)).pvalue < 0.01:
        lines.append(
            f"The squared residuals are autocorrelated ({p_value(squares.pvalue)}). The spread changes, "
            "so the intervals will be too wide at some times and too narrow at others."
        )
    far = z.abs().max() > -ndtri(0.005 / n)  # one normal sample in 100 has a value so far out
    if far and not (jump and jump.first == z.abs().idxmax()):
        lines.append(
            f"The residual at {label(z.abs().idxmax())} is {z.abs().max():.1f} standard deviations from zero. "
            "Look that value up: is it an error, or an event?"
        )
    plain = not (fitted or period or seasons or jump) and model.exog is None
    if plain and test.pvalue >= 0.05 and model.order[1] < 2:
        lines.append(
            "The model is a random walk: past changes do not help to forecast the next."
            if model.order[1]
            else "The model is white noise: the past does not help, and the forecast is the mean."
        )
    if n < SHORT:
        lines.append(
            f"With only {n} residuals these checks can miss a great deal, and the intervals tend to be too narrow."
        )
    say(*lines)


def _cure(model: Fit, lag: int, rho: float) -> str:
    """The one thing to try for this autocorrelation."""
    period, calendar = model.seasonal_order[3], {round(each): each for each in cycles(model.y.index)}
    if abs(rho) < MATTERS:
        return "That is too small to matter much to a forecast."
    if lag in calendar and lag > LONGEST and lag != period:
        if model.exog is None or f"cos1_{calendar[lag]:g}" not in model.exog:
            return "Try waves of that period: see al.advice.on_waves."
        cure = "The season changes from cycle to cycle, and waves are fixed."
        if lag < MAX_LAG - MAX_DIFFERENCES and lag == max(
            each for each in calendar if 2 * each <= model.nobs
        ):
            cure += f" In their place, try a seasonal difference alone: seasonal_order=(0, 1, 0, {lag})."
        return cure
    if model._doubts:  # they call for a smaller model, or for other differences
        return "Weigh the fit's notes before you add any term."
    if period and lag % period == 0:
        return "Try another seasonal order: al.select searches them, given max_P and max_Q."
    if lag in calendar and not period:
        return f"Try a seasonal AR term, which needs no difference: seasonal_order=(1, 0, 0, {lag})."
    return "Try a larger p or q."


def _seasons_left(model: Fit) -> list[str]:
    """A line for each of the calendar's lags at which the residuals are correlated, by three standard errors."""
    residuals, lines = model.residuals.to_numpy(), []
    z = (residuals - np.nanmean(residuals)) / (np.nanstd(residuals) or 1)
    for cycle, name in cycles(model.y.index).items():
        if 2 * (lag := round(cycle)) <= model.nobs:
            rho = np.nansum(z[lag:] * z[:-lag]) / model.nobs
            if abs(rho) > max(MATTERS, 3 / np.sqrt(model.nobs)):
                cure = _cure(model, lag, rho)
                lines.append(f"At lag {lag} ({name}) the residuals' autocorrelation is {rho:.2f}. {cure}")
    return lines
