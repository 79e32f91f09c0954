"""Roots in the complex plane."""

import numpy as np
from matplotlib.axes import Axes

from ..theory.process import ARMA
from .marks import AR, GUIDE, MA, Panel
from .render import render

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 91))


def roots(
    process: ARMA, ax: Axes | None = None, *, inverse: bool = False, reach: float | None = None
) -> Axes:
    """The roots of φ(z) as crosses and of θ(z) as rings, with the unit circle.

    `inverse=True` shows the inverse roots. The axes run to ±reach, and a point beyond that is an arrowhead
    at the edge.
    """
    panel = Panel()
    add_roots(panel, process, inverse=inverse, reach=reach)
    drawn = render(panel, ax)
    if ax is None and any(process.order):
        drawn.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return drawn


def add_roots(panel: Panel, process: ARMA, *, inverse: bool = False, reach: float | None = None) -> None:
    ar, ma = (1 / found if inverse else found for found in (process.ar_roots, process.ma_roots))
    reach = reach or max(1.3, 1.15 * min(5, np.abs([*ar, *ma, 0]).max()))
    panel.area(_CIRCLE.real, _CIRCLE.imag)
    panel.line(_CIRCLE.real, _CIRCLE.imag, GUIDE, width=1)
    panel.rule(y=0)
    panel.rule(x=0)
    for points, count, color, label in zip((ar, ma), process.order, (AR, MA), ("AR", "MA")):
        shown = within(points, reach)
        near, far = shown[shown == points], shown[shown != points]
        label = label if count else ""
        panel.points(
            near.real, near.imag, color, shape="cross" if color == AR else "ring", size=8, label=label
        )
        panel.points(far.real, far.imag, color, shape="arrow", size=7)
    panel.set(xlim=(-reach, reach), ylim=(-reach, reach), xlabel="real part", ylabel="imaginary part")
    panel.set(equal=True, title="Inverse roots" if inverse else "Roots")


def within(points: np.ndarray, reach: float) -> np.ndarray:
    """The points, with those beyond the edge of the panel brought straight in to it."""
    excess = np.maximum(np.abs(points.real), np.abs(points.imag)) / (0.95 * reach)
    return points / np.maximum(excess, 1)
