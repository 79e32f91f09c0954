"""What a fit leaves behind."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from scipy.special import ndtri

from .._base import inputs
from .._base.inputs import Array, Data
from ..estimation import Fit
from ..estimation.diagnostics import ljung_box_by_lag
from .correlations import correlogram
from .layout import several
from .marks import GUIDE, THEORY, Panel
from .paths import series
from .render import render


def qq(y: Data, ax: Axes | None = None, *, title: str = "Normal Q–Q plot") -> Axes:
    """The sorted values, in standard deviations from their mean, against where a normal sample's would lie."""
    x = inputs.as_series(y, either_way=True).to_numpy()
    inputs.require_variation(x)
    panel = Panel(title=title)
    add_qq(panel, x)
    return render(panel, ax)


def diagnostics(fit: Fit, ax: Any = None, *, lags: int | None = None) -> Any:
    """On four Axes: the residuals, their ACF, their Q–Q plot, and Ljung–Box p-values for each number of lags."""
    if not isinstance(fit, Fit):
        raise ValueError(f"diagnostics takes what al.fit returns, but it got a {type(fit).__name__}.")
    residuals, fitted = fit.residuals, fit._arma_terms
    if lags is None:
        lags = min(max(20, 2 * fit.seasonal_order[3], fitted + 5), fit.nobs // 2)
    axes = over_time, acf, normal, tests = several(ax, 2, 2)
    over_time.axhline(0, color=GUIDE, linewidth=0.7, zorder=1)
    series(residuals, over_time, title="Residuals", linewidth=0.8)
    correlogram(residuals, acf, lags=lags, title="Their ACF")
    qq(residuals, normal)
    panel = Panel()
    add_ljung_box(panel, residuals.to_numpy(), lags, fitted)
    render(panel, tests)
    return axes


def add_qq(panel: Panel, x: Array) -> None:
    x = np.sort(x[np.isfinite(x)])
    normal = ndtri((np.arange(len(x)) + 0.5) / len(x))
    panel.line(normal[[0, -1]], normal[[0, -1]], THEORY)
    panel.points(normal, (x - x.mean()) / x.std(), size=3)
    panel.set(xlabel="normal quantile", ylabel="standardised value")


def add_ljung_box(panel: Panel, residuals: Array, lags: int, fitted: int) -> None:
    if lags > fitted:
        panel.points(np.arange(fitted + 1, lags + 1), ljung_box_by_lag(residuals, lags, fitted)[1], size=4.5)
    else:
        panel.explain(f"The test needs more than {fitted} lags.")
    panel.rule(y=0.05, width=1.2, dashed=True)
    panel.set(title="Ljung–Box (dashed: 0.05)", xlabel="lags tested", ylabel="p-value")
    panel.set(xlim=(0, lags + 0.5), ylim=(-0.05, 1.05), whole_x=True)
