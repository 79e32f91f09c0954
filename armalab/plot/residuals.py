"""What a fit leaves behind."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from .._base import inputs
from .._base.inputs import Data
from ..estimation import Fit
from ..estimation.diagnostics import ljung_box_by_lag
from .correlations import correlogram
from .lags import lag_axis
from .layout import DATA, GUIDE, THEORY, explain, given_or_new, several, zero_line
from .paths import series


def qq(y: Data, ax: Axes | None = None, *, title: str = "Normal Q–Q plot") -> Axes:
    """The sorted values, in standard deviations from their mean, against where a normal sample's would lie."""
    x = np.sort(inputs.as_series(y, either_way=True).dropna())
    inputs.require_variation(x)
    normal, ax = ndtri((np.arange(len(x)) + 0.5) / len(x)), given_or_new(ax)
    ax.plot(normal[[0, -1]], normal[[0, -1]], color=THEORY)
    ax.plot(normal, (x - x.mean()) / x.std(), ".", color=DATA, markersize=4)
    ax.set(xlabel="normal quantile", ylabel="standardised value")
    ax.set_title(title, loc="left")
    return ax


def diagnostics(fit: Fit, ax: Any = None, *, lags: int | None = None) -> Any:
    """On four Axes: the residuals, their ACF, their Q–Q plot, and Ljung–Box p-values for each number of lags."""
    if not isinstance(fit, Fit):
        raise ValueError(f"diagnostics takes what al.fit returns, but it got a {type(fit).__name__}.")
    residuals, fitted = fit.residuals, fit._arma_terms
    if lags is None:
        lags = min(max(20, 2 * fit.seasonal_order[3], fitted + 5), fit.nobs // 2)
    axes = over_time, acf, normal, tests = several(ax, 2, 2)
    zero_line(over_time)
    series(residuals, over_time, title="Residuals", linewidth=0.8)
    correlogram(residuals, acf, lags=lags, title="Their ACF")
    qq(residuals, normal)
    if lags > fitted:
        pvalues = ljung_box_by_lag(residuals.to_numpy(), lags, fitted)[1]
        tests.plot(np.arange(fitted + 1, lags + 1), pvalues, "o", color=DATA, markersize=3.5)
    else:
        explain(tests, f"The test needs more than {fitted} lags.")
    tests.axhline(0.05, color=GUIDE, linestyle="--")
    lag_axis(tests, "p-value", "Ljung–Box (dashed: 0.05)")
    tests.set(xlabel="lags tested", xlim=(0, lags + 0.5), ylim=(-0.05, 1.05))
    return axes
