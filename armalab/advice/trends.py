"""Differences, and a drift."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from ..estimation import fit
from ..estimation.diagnostics import sample_acf
from .common import SHORT, enough, less_effect, p_value, say, suggest, with_regressors
from .seasons import LONGEST


def on_differences(x: pd.Series, period: int = 0, exog: Any = None) -> int:
    """Suggest d from the ADF and KPSS tests, after the seasonal difference if there is a period.

    Where the tests do not agree, the lag-1 autocorrelation decides. It takes both tests to suggest d = 2.
    The effect of any regressors is taken out first.
    """
    from statsmodels.tsa.stattools import adfuller, kpss  # slow to import

    x = less_effect(*with_regressors(x, exog)).interpolate(limit_area="inside").dropna()
    values = enough(x.diff(period) if period else x).dropna().to_numpy()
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
        table = "p > 0.1" if stationary >= 0.1 else "p < 0.01" if stationary <= 0.01 else p_value(stationary)
        lines.append(f"With d = {d}: ADF {p_value(adf)}, KPSS {table}. {verdict}")
        if not needed:
            break
        values, d = np.diff(values), d + 1
    say(*lines, f"Suggestion: {d}.")
    return d


def on_drift(x: pd.Series, d: int, period: int = 0, exog: Any = None) -> bool:
    """Suggest a drift if there is exactly one difference, and a small model puts it 2 standard errors from zero."""
    differences = d + bool(period)
    if differences == 0:
        return suggest(False, "With no difference the model has a mean, and no drift.")
    if differences > 1:
        return suggest(
            False, "With two differences the forecasts follow the recent slope, and need no drift."
        )
    x, exog = with_regressors(x, exog)
    x = x.interpolate(limit_area="inside")
    order, seasonal = (
        (int(x.count() >= SHORT), d, 1),
        (0, 1, int(period <= LONGEST), period) if period else (0, 0, 0, 0),
    )
    model = fit(x, order, seasonal, constant=True, exog=exog)
    drift = model.params["drift"]
    ratio = abs(drift) / model.stderr["drift"]
    if np.isnan(ratio):  # a fit on the boundary has no standard errors, and the likelihood ratio stands in
        ratio = np.sqrt(2 * max(model.loglik - fit(x, order, seasonal, exog=exog).loglik, 0))
    return suggest(
        ratio > 2,
        f"A small model has a drift of {drift:.3g} a step, which is {ratio:.1f} standard errors from zero.",
    )
