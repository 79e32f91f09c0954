"""The explorer for judging forecasts out of sample."""

from functools import cache

import numpy as np
from scipy.signal import lfilter

from .. import plot
from .._base.inputs import Array
from ..data import load
from ..estimation import fit
from ._canvas import Panels
from ._controls import Slider
from ._explorer import Explorer
from ._shared import steady_limit

ORDERS = {"constant": (0, 0), "AR(1)": (1, 0), "MA(1)": (0, 1), "AR(2)": (2, 0), "MA(2)": (0, 2)}
SUSPECT_DAY = 770
BEFORE_THE_TEST = 804  # the returns after these are the lesson's test set, so they stay out of sight


def validation_split(split: int = 536, length: int = 268) -> Explorer:
    """Five models of gold returns, fitted to the first `split` and scored on the next `length`."""
    rivals = list(ORDERS)[1:]

    def backdrop(panels: Panels) -> None:
        title = "Gold returns, without the test set"
        plot.series(_returns(), panels["returns"], ylabel="return (%)", title=title, linewidth=0.5)
        panels["returns"].set(xlim=(0, BEFORE_THE_TEST), ylim=(-10, 10), xlabel="returns so far")
        ax = panels["gains"]
        ax.axhline(0, color=plot.DATA, linewidth=0.8)
        ax.set_xticks(range(len(rivals)), rivals)
        ax.set(xlim=(-0.6, len(rivals) - 0.4), xlabel="model", ylabel="MSFE saved (%)")
        ax.set_title("Gain over the constant", loc="left")

    def draw(panels: Panels, split: int, length: int) -> str:
        end = min(split + length, BEFORE_THE_TEST)
        panels["returns"].axvspan(0, split, color=plot.GUIDE, alpha=0.2, linewidth=0, label="training")
        panels["returns"].axvspan(split, end, color=plot.FORECAST, alpha=0.3, linewidth=0, label="validation")

        msfe = np.mean(_errors(split)[:, split:end] ** 2, axis=1)
        gains, best = 100 * (1 - msfe / msfe[0]), int(msfe.argmin())
        colors = [plot.FORECAST if row == best else plot.GUIDE for row in range(1, len(ORDERS))]
        panels["gains"].bar(range(len(rivals)), gains[1:], color=colors)
        limit = steady_limit(gains, 6)
        panels["gains"].set_ylim(-limit, limit)

        setting = f"Trained on {split} returns and scored on the next {end - split}"
        if best == 0:
            return f"{setting}, the constant wins: every ARMA model does worse."
        return f"{setting}, {list(ORDERS)[best]} wins, with an MSFE {gains[best]:.1f}% below the constant's."

    controls = {
        "split": Slider("split", split, 50, 750, 1),
        "length": Slider("validation length", length, 20, 400, 1),
    }
    layout = ["returns returns returns gains gains"]
    return Explorer("Moving the split", controls, layout, draw, height=3.1, backdrop=backdrop)


@cache
def _returns() -> Array:
    prices = load("gold").drop(SUSPECT_DAY).dropna()
    return 100 * np.diff(np.log(prices.to_numpy()))[:BEFORE_THE_TEST]


@cache
def _coefficients(split: int) -> list[tuple[list[float], list[float], float]]:
    """φ(B), θ(B) and μ for each model, fitted to the first `split` returns."""
    processes = (fit(_returns()[:split], (p, 0, q), starts=1).process for p, q in ORDERS.values())
    return [([1, *np.negative(each.phi)], [1, *each.theta], each.mean) for each in processes]


def _errors(split: int) -> Array:
    """The one-step errors of each model, in rows. They are the recovered shocks, φ(B)/θ(B) (X − μ)."""
    return np.array([lfilter(ar, ma, _returns() - mean) for ar, ma, mean in _coefficients(split)])
