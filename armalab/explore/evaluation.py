"""The explorer for judging forecasts out of sample."""

from functools import cache

import numpy as np
from scipy.signal import lfilter

from .._base.inputs import Array
from ..data import load
from ..estimation import fit
from ..plot.marks import DATA, FORECAST, GUIDE
from ._controls import Slider
from ._explorer import Explorer, Panels, Values
from ._shared import about_zero, steady_limit

ORDERS = {"constant": (0, 0), "AR(1)": (1, 0), "MA(1)": (0, 1), "AR(2)": (2, 0), "MA(2)": (0, 2)}
SUSPECT_DAY = 770
BEFORE_THE_TEST = 804  # the returns after these are the lesson's test set, so they stay out of sight


def validation_split(split: int = 536, length: int = 268) -> Explorer:
    """Five models of gold returns, fitted to the first `split` and scored on the next `length`."""
    rivals = list(ORDERS)[1:]

    def backdrop(panels: Panels) -> None:
        panel = panels["returns"]
        panel.set(title="Gold returns, without the test set", xlabel="returns so far", ylabel="return (%)")
        panel.set(xlim=(0, BEFORE_THE_TEST), ylim=about_zero(_returns()))
        panel.line(np.arange(BEFORE_THE_TEST), _returns(), width=0.5)
        panel = panels["gains"]
        panel.set(title="Improvement on the constant", xlabel="model", ylabel="MSFE saved (%)")
        panel.set(xlim=(-0.6, len(rivals) - 0.4), xticks=list(enumerate(rivals)))
        panel.rule(y=0, color=DATA)

    foot = -0.9 * steady_limit(_returns())

    def draw(panels: Panels, split: int, length: int) -> str:
        panel, end = panels["returns"], min(split + length, BEFORE_THE_TEST)
        panel.span(0, split, GUIDE, alpha=0.2, label="training")
        panel.span(split, end, FORECAST, alpha=0.3, label="validation")
        panel.handle("split", split, foot, "The split", moves="x")
        panel.handle("end", end, foot, "The end of the validation set", FORECAST, moves="x", step=1)

        msfe = np.mean(_errors(split)[:, split:end] ** 2, axis=1)
        gains, best = 100 * (1 - msfe / msfe[0]), int(msfe.argmin())
        for place, gain in enumerate(gains[1:]):
            color = FORECAST if place + 1 == best else GUIDE
            panels["gains"].band([place - 0.4, place + 0.4], 0, gain, color, alpha=1)
        panels["gains"].ylim = about_zero(gains)

        setting = f"Trained on {split} returns and scored on the next {end - split}"
        if best == 0:
            return f"{setting}, the constant wins: every ARMA model does worse."
        return f"{setting}, {list(ORDERS)[best]} wins, with an MSFE {gains[best]:.1f}% below the constant's."

    def drag(name: str, x: float, y: float, values: Values) -> Values:
        return {"length": round(x) - values["split"]}

    controls = {
        "split": Slider("split", split, 50, 750, 1),
        "length": Slider("validation length", length, 20, 400, 1),
    }
    layout = ["returns returns returns gains gains"]
    return Explorer("Moving the split", controls, layout, draw, 3.1, backdrop, drag=drag)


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
