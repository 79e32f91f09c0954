"""Panels and phrases that several explorers use."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import plot
from ..plot.layout import zero_line
from ..theory.process import ARMA


def steady_limit(values: ArrayLike, least: float = 5.0) -> float:
    """A limit that seldom changes: `least` times a power of 2.

    It holds the values, unless they explode. Scaled to fit, those would look flat until their last few steps.
    """
    sizes = np.abs(np.ravel(values))
    peak = float(np.nanmax(sizes))
    if peak > 16 * least and not (sizes[: len(sizes) // 2 + 1] > peak / 8).any():
        return 16.0 * least
    return least * float(2.0 ** np.ceil(np.log2(max(peak / least, 1.0))))


def path_panel(ax: Axes, x: np.ndarray, title: str = "A path", least: float = 5.0, **style: object) -> None:
    """A simulated path about zero. An explosive one is drawn until it leaves the picture."""
    zero_line(ax)
    limit = steady_limit(x, least)
    ax.set(xlim=(0, len(x)), ylim=(-limit, limit))
    if (outside := np.abs(x) > limit).any():
        last = int(outside.argmax())
        side, across = ("right", 0.98) if last < len(x) / 2 else ("left", 0.02)
        words = f"off the scale\nat time {last}"
        ax.text(across, 0.97, words, transform=ax.transAxes, ha=side, va="top", fontsize=9, color=plot.DATA)
        x = x[: last + 1]
    plot.series(x, ax, ylabel="X", title=title, **style)


def echo_panel(ax: Axes, weights: np.ndarray, limit: float) -> None:
    """The ψ-weights, from lag 0."""
    plot.stems(weights, ax, ylabel="effect on X", title="The echo of one shock")
    ax.set(xlabel="steps after the shock", xlim=(-0.5, len(weights) - 0.5), ylim=(-limit, limit))


def describe(process: ARMA) -> str:
    """Whether the process is stationary and invertible, and how it cycles."""
    if process.is_stationary:
        words = ["Stationary"]
        nearest = process.ar_roots[:1]
        if len(nearest) and abs(nearest[0].imag) > 1e-6 and abs(nearest[0]) < 2:
            words.append(f"cycles about every {2 * np.pi / abs(np.angle(nearest[0])):.0f} steps")
    elif abs(process.ar_roots[0]) > 1 - 1e-6:
        words = ["Not stationary: an AR root is on the unit circle"]
    else:
        words = ["Not stationary: an AR root is inside the unit circle"]
    if any(process.theta):
        words.append("invertible" if process.is_invertible else "not invertible")
    reduced = process.reduced()
    if len(reduced.ar_roots) < len(process.ar_roots):
        left = "white noise" if reduced.order == (0, 0) else model_name(reduced)
        words.append(f"a common factor cancels, which leaves {left}")
    return "; ".join(words) + "."


def model_name(process: ARMA) -> str:
    """AR(2), MA(1), ARMA(1,1) or White noise. Trailing zeros don't count."""
    p, q = len(process.ar_roots), len(process.ma_roots)
    return f"ARMA({p},{q})" if p and q else f"AR({p})" if p else f"MA({q})" if q else "White noise"
