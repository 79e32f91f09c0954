"""An explorer for what a fitted model leaves behind."""

from itertools import product

import numpy as np
from scipy.special import ndtri

from .._base import inputs
from .._base.inputs import Data
from ..data import load
from ..estimation import fit
from ..estimation.diagnostics import sample_acf
from ..plot.correlations import add_correlogram
from ..plot.residuals import add_ljung_box, add_qq
from ._controls import Control, Slider
from ._explorer import Explorer, Panels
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
    edge, band = ndtri(1 - 0.5 / n), 1.96 / np.sqrt(n)

    def backdrop(panels: Panels) -> None:
        every = [each.residuals.to_numpy() for each in fits.values()]
        size = 1.1 * np.nanmax(np.abs(every))
        tallest = 1.15 * max(2 * band, *(np.abs(sample_acf(z, LAGS)[1:]).max() for z in every))
        farthest = 1.1 * max(edge, *(np.nanmax(np.abs(z - np.nanmean(z))) / np.nanstd(z) for z in every))
        panels["time"].rule(y=0)
        panels["time"].set(title="Residuals", xlabel="observation", ylabel="residual")
        panels["time"].set(xlim=(0, len(series)), ylim=(-size, size))
        panels["acf"].ylim = (-tallest, tallest)
        panels["qq"].set(title="Normal Q–Q plot", xlim=(-1.1 * edge, 1.1 * edge), ylim=(-farthest, farthest))

    def draw(panels: Panels, p: int, q: int) -> str:
        chosen = fits[p, q]
        z = chosen.residuals.to_numpy()
        panels["time"].line(np.arange(len(z)), z, width=0.8)
        add_correlogram(panels["acf"], sample_acf(z, LAGS), n, title="Their ACF")
        add_qq(panels["qq"], z)
        add_ljung_box(panels["tests"], z, LAGS, p + q)

        pvalue = chosen.ljung_box(TESTED).pvalue
        result = "below 0.001" if pvalue < 0.001 else f"{pvalue:.3f}"
        verdict = "the model is rejected" if pvalue < 0.05 else "the model is not rejected"
        return (
            f"{model_name(chosen.process)}: AIC {chosen.aic:.1f}, BIC {chosen.bic:.1f}. "
            f"The Ljung–Box p-value at {TESTED} lags is {result}, so at the 5% level {verdict}. "
            + " ".join(chosen.notes[:1])
        ).strip()

    controls: dict[str, Control] = {"p": Slider("p", p, 0, MAX_P, 1), "q": Slider("q", q, 0, MAX_Q, 1)}
    return Explorer("Residual checks", controls, ["time acf", "qq tests"], draw, backdrop=backdrop)
