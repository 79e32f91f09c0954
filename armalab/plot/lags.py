"""Values against lag."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .marks import THEORY, Panel
from .render import render


def stems(
    values: ArrayLike,
    ax: Axes | None = None,
    *,
    first: float = 0,
    color: str = THEORY,
    label: str = "",
    ylabel: str = "",
    title: str = "",
) -> Axes:
    """One spike for each value, at lags first, first + 1, …"""
    panel = Panel(title=title, ylabel=ylabel)
    add_stems(panel, values, first, color, label)
    return render(panel, ax)


def add_stems(
    panel: Panel, values: ArrayLike, first: float = 0, color: str = THEORY, label: str = ""
) -> None:
    panel.stems(first + np.arange(np.size(values)), values, color, label=label)
    panel.set(xlabel="lag", whole_x=True)
