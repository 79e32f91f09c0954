"""An explorer for what a fitted model leaves behind."""

from itertools import product

import numpy as np
from scipy.special import ndtri

from .. import plot
from .._base import inputs
from .._base.inputs import Data
from ..data import load
from ..estimation import fit
from ..estimation.diagnostics import ljung_box_by_lag, sample_acf
from ..plot.lags import lag_axis
from ..plot.layout import zero_line
from ._canvas import Panels
from ._controls import Control, Slider
from ._explorer import Explorer
from ._shared import model_name

MAX_P, MAX_Q = 3, 2
LAGS, TESTED = 20, 10


def residual_checks(y: Data | None = None, p: int = 0, q: int = 0) -> Explorer:
    """Choose an order for the series y, and see that fit's diagnostics. The default is the changes in sales."""
    series = inputs.as_series(load("sales").diff().dropna() if y is None else y)
    n = int(series.count())
    if n < 2 * LAGS:
        raise ValueError(
            f"The explorer needs at least {2 * LAGS} values and the series has {n}. "
            "For a shorter one, use al.plot.diagnostics(al.fit(y, order))."
        )
    # The larger models need many restarts, which would stall a slider, so every order is fitted first.
    fits = {(i, j): fit(series, (i, 0, j)) for i, j in product(range(MAX_P + 1), range(MAX_Q + 1))}
    normal, band = ndtri((np.arange(n) + 0.5) / n), 1.96 / np.sqrt(n)

    def backdrop(panels: Panels) -> None:
        every = [each.residuals.to_numpy() for each in fits.values()]
        size = 1.1 * np.nanmax(np.abs(every))
        tallest = 1.15 * max(2 * band, *(np.abs(sample_acf(z, LAGS)[1:]).max() for z in every))
        farthest = 1.1 * max(
            normal[-1], *(np.nanmax(np.abs(z - np.nanmean(z))) / np.nanstd(z) for z in every)
        )
        time, acf, qq, tests = (panels[name] for name in ("time", "acf", "qq", "tests"))
        zero_line(time)
        time.set(xlim=(0, len(series)), ylim=(-size, size), xlabel="observation", ylabel="residual")
        time.set_title("Residuals", loc="left")
        acf.axhspan(-band, band, color=plot.GUIDE, alpha=0.25, linewidth=0)
        acf.set(xlim=(0, LAGS + 0.5), ylim=(-tallest, tallest))
        qq.plot(normal[[0, -1]], normal[[0, -1]], color=plot.THEORY)
        qq.set(xlim=(-1.1 * normal[-1], 1.1 * normal[-1]), ylim=(-farthest, farthest))
        qq.set(xlabel="normal quantile", ylabel="standardised value")
        qq.set_title("Normal Q–Q plot", loc="left")
        tests.axhline(0.05, color=plot.GUIDE, linestyle="--")
        lag_axis(tests, "p-value", "Ljung–Box (dashed: 0.05)")
        tests.set(xlabel="lags tested", xlim=(0, LAGS + 0.5), ylim=(-0.05, 1.05))

    def draw(panels: Panels, p: int, q: int) -> str:
        chosen = fits[p, q]
        z = chosen.residuals.to_numpy()
        pvalues, ordered = ljung_box_by_lag(z, LAGS, p + q)[1], np.sort(z[np.isfinite(z)])
        panels["time"].plot(z, color=plot.DATA, linewidth=0.8)
        correlations = sample_acf(z, LAGS)[1:]
        plot.stems(
            correlations, panels["acf"], first=1, color=plot.DATA, ylabel="correlation", title="Their ACF"
        )
        panels["qq"].plot(
            normal, (ordered - ordered.mean()) / ordered.std(), ".", color=plot.DATA, markersize=4
        )
        panels["tests"].plot(np.arange(p + q + 1, LAGS + 1), pvalues, "o", color=plot.DATA, markersize=3.5)

        pvalue = pvalues[TESTED - p - q - 1]
        result = "below 0.001" if pvalue < 0.001 else f"{pvalue:.3f}"
        verdict = "the model is rejected" if pvalue < 0.05 else "the model is not rejected"
        return (
            f"{model_name(chosen.process)}: AIC {chosen.aic:.1f}, BIC {chosen.bic:.1f}. "
            f"The Ljung–Box p-value at {TESTED} lags is {result}, so at the 5% level {verdict}. "
            + " ".join(chosen.notes[:1])
        ).strip()

    controls: dict[str, Control] = {"p": Slider("p", p, 0, MAX_P, 1), "q": Slider("q", q, 0, MAX_Q, 1)}
    return Explorer("Residual checks", controls, ["time acf", "qq tests"], draw, 4.5, backdrop)
