"""Variance against frequency."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base import inputs
from .._base.inputs import Data
from ..analysis.long_memory import ArfimaFit
from ..estimation.diagnostics import periodogram
from ..theory.process import ARMA
from .layout import given_or_new
from .marks import DATA, THEORY


def spectrum(
    y: Data | ARMA | ArfimaFit, ax: Axes | None = None, *, log: bool = True, title: str = "", **style: Any
) -> Axes:
    """A model's spectrum, or the periodogram of data, on the same scale. `style` goes to `ax.plot`."""
    if isinstance(y, ARMA | ArfimaFit):
        freqs = np.linspace(0, 0.5, 501)[isinstance(y, ArfimaFit) :]
        power, look = y.spectrum(freqs), {"color": THEORY, "linewidth": 1.8}
    else:
        x = inputs.as_series(y, gaps_refused_by="The periodogram", either_way=True).to_numpy()
        inputs.require_variation(x)
        freqs, power = periodogram(x)
        look = {"color": DATA, "linewidth": 0.7}
    ax = given_or_new(ax)
    # An exact zero would stretch a log axis over thirty powers of ten.
    ax.plot(freqs, np.maximum(power, 1e-10 * power.max()) if log else power, **{**look, **style})
    if log != (ax.get_yscale() == "log"):
        ax.set_yscale("log" if log else "linear")
    ax.set(xlim=(0, 0.5), xlabel="frequency (cycles per observation)", ylabel="spectral density")
    if title:
        ax.set_title(title, loc="left")
    return ax
