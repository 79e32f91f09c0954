"""Roots in the complex plane."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle

from ..theory.process import ARMA
from .layout import AR, GUIDE, MA, given_or_new, zero_line

_CIRCLE = np.exp(2j * np.pi * np.linspace(0, 1, 91))


def roots(
    process: ARMA, ax: Axes | None = None, *, inverse: bool = False, reach: float | None = None
) -> Axes:
    """The roots of φ(z) as crosses and of θ(z) as rings, with the unit circle.

    `inverse=True` shows the inverse roots. The axes run to ±reach, and a point beyond that is an arrowhead
    at the edge.
    """
    is_new, ax = ax is None, given_or_new(ax)
    ar, ma = (1 / found if inverse else found for found in (process.ar_roots, process.ma_roots))
    reach = reach or max(1.3, 1.15 * min(5, np.abs([*ar, *ma, 0]).max()))
    ax.fill(_CIRCLE.real, _CIRCLE.imag, facecolor="#f0f0f0", edgecolor=GUIDE, zorder=0.5)
    zero_line(ax)
    ax.axvline(0, color=GUIDE, linewidth=0.7, zorder=1)
    for points, count, color, marker, label in zip((ar, ma), process.order, (AR, MA), "xo", ("AR", "MA")):
        excess = np.maximum(np.abs(points.real), np.abs(points.imag)) / (0.95 * reach)
        near = points[excess <= 1]
        style = {"markersize": 8, "markeredgewidth": 1.8, "fillstyle": "none", "linestyle": ""}
        ax.plot(near.real, near.imag, color=color, marker=marker, label=label if count else "", **style)  # type: ignore[arg-type]
        for point in (points / excess)[excess > 1]:
            arrow = MarkerStyle(">").rotated(rad=np.angle(point))
            ax.plot(point.real, point.imag, color=color, marker=arrow, markersize=7)
    ax.set(
        xlim=(-reach, reach),
        ylim=(-reach, reach),
        xlabel="real part",
        ylabel="imaginary part",
        aspect="equal",
    )
    ax.set_title("Inverse roots" if inverse else "Roots", loc="left")
    if is_new and any(process.order):
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return ax
