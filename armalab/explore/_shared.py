"""Panels and phrases that several explorers use."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..plot.lags import add_stems
from ..plot.marks import THEORY, Limits, Panel
from ..theory.process import ARMA

CORRELATIONS = (-1.05, 1.05)
RUNGS = np.array([1, 1.5, 2, 3, 4, 6, 8, 10.0])


def steady_limit(values: ArrayLike, least: float = 3.0, ceiling: float = 80.0) -> float:
    """A limit that seldom changes: the first round number that holds the values.

    Values that explode get the ceiling. Scaled to fit, they would look flat until their last few steps.
    """
    sizes = np.abs(np.ravel(values))
    peak = max(float(np.nanmax(sizes)), least)
    if peak > ceiling and not (sizes[: len(sizes) // 2 + 1] > peak / 8).any():
        return ceiling
    rungs = RUNGS * 10.0 ** np.floor(np.log10(peak))
    return float(rungs[rungs >= peak][0])


def about_zero(values: ArrayLike, least: float = 3.0, ceiling: float = 80.0) -> Limits:
    limit = steady_limit(values, least, ceiling)
    return -limit, limit


def steady_range(values: ArrayLike) -> Limits:
    """Round limits on both sides, for values that are not centred on zero."""
    low, high = np.nanmin(np.ravel(values)), np.nanmax(np.ravel(values))
    step = steady_limit((high - low) / 8, 1e-9, np.inf)
    return float(step * np.floor(low / step)), float(step * np.ceil(high / step))


def broken(rows: ArrayLike) -> np.ndarray:
    """The rows end to end, with a NaN after each, so that one line draws them all."""
    return np.pad(np.asarray(rows, dtype=float), ((0, 0), (0, 1)), constant_values=np.nan).ravel()


def path_panel(panel: Panel, x: np.ndarray, title: str = "A path", **style: Any) -> None:
    """A simulated path about zero. An explosive one is drawn until it leaves the picture."""
    n, limit = len(x), steady_limit(x)
    panel.set(title=title, xlabel="time", ylabel="X", xlim=(0, n), ylim=(-limit, limit))
    panel.rule(y=0)
    if (outside := np.abs(x) > limit).any():
        last = int(outside.argmax())
        place: dict[str, Any] = (
            {"x": 0.98 * n, "anchor": "end"} if last < n / 2 else {"x": 0.02 * n, "anchor": "start"}
        )
        panel.text(y=0.8 * limit, words=f"off the scale at time {last}", **place)
        x = x[: last + 1]
    panel.line(np.arange(len(x)), x, **{"width": 1.0, **style})


def echo_panel(panel: Panel, weights: np.ndarray) -> None:
    """The ψ-weights, from lag 0."""
    add_stems(panel, weights)
    panel.set(title="The echo of one shock", xlabel="steps after the shock", ylabel="effect on X")
    panel.set(xlim=(-0.5, len(weights) - 0.5), ylim=about_zero(1.04 * weights, 1.5, 160))


def add_rings(panel: Panel, values: np.ndarray, label: str) -> None:
    """Correlations from lag 1, as rings that a correlogram's spikes can be compared with."""
    panel.points(np.arange(1, len(values) + 1), values, THEORY, shape="ring", size=8, label=label)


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
