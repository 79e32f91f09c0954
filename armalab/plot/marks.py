"""A panel as data: its limits and labels, and a few kinds of mark. matplotlib and the explorers' view draw it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

# From Okabe and Ito's palette, which stays distinct under colour blindness.
DATA = "#333333"  # observed or simulated values
AR = "#0072B2"
MA = "#D55E00"
THEORY = "#009E73"  # what a model says
FORECAST = "#CC79A7"
GUIDE = "#999999"  # shocks, bands and reference lines

Mark = dict[str, Any]
Limits = tuple[float, float]
Shape = Literal["dot", "ring", "cross", "arrow"]
LAYERS = {
    "band": 0,
    "area": 0,
    "span": 0,
    "rule": 1,
    "line": 2,
    "points": 2,
    "stems": 2,
}  # the rest lie on top


@dataclass(slots=True)
class Panel:
    """Marks are drawn by layer, and then as they were added. Those with a `label` make the legend.

    Places are in the data's units and sizes in printer's points. An explorer's panel must have both limits.
    """

    title: str = ""
    xlabel: str = ""
    ylabel: str = ""
    xlim: Limits | None = None
    ylim: Limits | None = None
    xlog: bool = False
    ylog: bool = False
    equal: bool = False  # a unit is as long across as it is up
    bare: bool = False  # no axes, as for a diagram
    whole_x: bool = False  # ticks only at whole numbers
    xticks: Sequence[tuple[float, str]] | None = None
    marks: list[Mark] = field(default_factory=list)

    def set(self, **settings: Any) -> None:
        for name, value in settings.items():
            setattr(self, name, value)

    def line(
        self,
        x: ArrayLike,
        y: ArrayLike,
        color: str = DATA,
        *,
        width: float = 1.2,
        dashed: bool = False,
        alpha: float = 1.0,
        label: str = "",
    ) -> None:
        """NaN breaks it, so one mark can hold many paths."""
        self._add("line", color, label, **_arrays(x=x, y=y), width=width, dashed=dashed, alpha=alpha)

    def points(
        self,
        x: ArrayLike,
        y: ArrayLike,
        color: str = DATA,
        *,
        shape: Shape = "dot",
        size: float = 4.0,
        alpha: float = 1.0,
        label: str = "",
    ) -> None:
        """`size` is the diameter. An arrow points away from the origin, to something beyond the edge."""
        self._add("points", color, label, **_arrays(x=x, y=y), shape=shape, size=size, alpha=alpha)

    def stems(self, x: ArrayLike, y: ArrayLike, color: str = THEORY, *, label: str = "") -> None:
        """A spike from 0 to each y, with a dot at its end."""
        self.rule(y=0)
        self._add("stems", color, label, **_arrays(x=x, y=y))

    def band(
        self,
        x: ArrayLike,
        low: ArrayLike,
        high: ArrayLike,
        color: str = GUIDE,
        *,
        alpha: float = 0.25,
        label: str = "",
    ) -> None:
        """Shades between two curves. With each x given twice it makes steps, as for a histogram."""
        self._add("band", color, label, **_arrays(x=x, low=low, high=high), alpha=alpha)

    def area(
        self, x: ArrayLike, y: ArrayLike, color: str = GUIDE, *, alpha: float = 0.15, label: str = ""
    ) -> None:
        """Shades a polygon. NaN starts another ring, which is a hole if it winds the other way."""
        self._add("area", color, label, **_arrays(x=x, y=y), alpha=alpha)

    def rule(
        self,
        *,
        x: float | None = None,
        y: float | None = None,
        color: str = GUIDE,
        width: float = 0.7,
        dashed: bool = False,
        label: str = "",
    ) -> None:
        """A line right across the panel: upright at x, or level at y."""
        self._add("rule", color, label, x=x, y=y, width=width, dashed=dashed)

    def span(
        self, low: float, high: float, color: str = GUIDE, *, alpha: float = 0.15, label: str = ""
    ) -> None:
        """Shades the panel's whole height, from one x to another."""
        self._add("span", color, label, low=low, high=high, alpha=alpha)

    def text(
        self,
        x: float,
        y: float,
        words: str,
        color: str = DATA,
        *,
        anchor: Literal["start", "middle", "end"] = "middle",
        size: float = 9.0,
        boxed: bool = False,
    ) -> None:
        """Words centred on the height y."""
        self._add("text", color, "", x=x, y=y, words=words, anchor=anchor, size=size, boxed=boxed)

    def explain(self, why: str) -> None:
        """Say in the middle of the panel why it is empty."""
        self._add("explain", DATA, "", words=why)

    def handle(
        self,
        name: str,
        x: float,
        y: float,
        words: str,
        color: str = DATA,
        *,
        moves: Literal["x", "y", "xy"] = "xy",
        step: float = 0.05,
        sticky: bool = False,
        hollow: bool = False,
    ) -> None:
        """A point that can be dragged. `words` names it to a screen reader.

        If `name` is a slider's, or two sliders' with a space between, its position is their value. Any other
        goes to the explorer's `drag`, and an arrow key moves it by `step`. A `sticky` one clings to y = 0,
        and a `hollow` one is only a halo, to go around another mark.
        """
        place = {"x": float(x), "y": float(y), "moves": moves, "step": step, "sticky": sticky}
        self._add("handle", color, "", name=name, words=words, hollow=hollow, **place)

    def sketch(self, name: str, low: float, high: float) -> None:
        """A stretch of x in which the pointer draws: each point of a stroke goes to the explorer's `drag`."""
        self._add("sketch", DATA, "", name=name, low=low, high=high)

    def _add(self, kind: str, color: str, label: str, **fields: Any) -> None:
        self.marks.append(
            {"kind": kind, "layer": LAYERS.get(kind, 3), "color": color, "label": label, **fields}
        )


def _arrays(**given: ArrayLike) -> dict[str, np.ndarray]:
    """The values as flat arrays of one length."""
    flat = (np.asarray(values, dtype=float).ravel() for values in given.values())
    return dict(zip(given, np.broadcast_arrays(*flat)))
