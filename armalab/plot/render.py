"""Draws a panel with matplotlib."""

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.markers import MarkerStyle
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from .layout import given_or_new
from .marks import Mark, Panel


def render(panel: Panel, ax: Axes | None = None) -> Axes:
    """Whatever the panel leaves unsaid, the Axes keep as they had it."""
    ax = given_or_new(ax)
    for mark in panel.marks:
        _draw(ax, mark)
    settings = {
        "xscale": panel.xlog and "log",
        "yscale": panel.ylog and "log",
        "aspect": panel.equal and "equal",
        **{name: getattr(panel, name) for name in ("xlim", "ylim", "xlabel", "ylabel")},
    }
    ax.set(**{name: value for name, value in settings.items() if value})
    if panel.title:
        ax.set_title(panel.title, loc="left")
    if panel.whole_x:
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if panel.xticks:
        ax.set_xticks(*zip(*panel.xticks))
    if panel.bare:
        ax.set_axis_off()
    return ax


def _draw(ax: Axes, mark: Mark) -> None:
    x: Any = mark.get("x")
    y: Any = mark.get("y")
    look: dict[str, Any] = {name: mark[name] for name in ("color", "label", "alpha") if name in mark}
    look["zorder"] = mark["layer"] or 0.5
    if "width" in mark:
        look |= {"linewidth": mark["width"], "linestyle": "--" if mark["dashed"] else "-"}
    paper = {"facecolor": "white", "edgecolor": "none"}
    match mark["kind"]:
        case "line":
            ax.plot(x, y, **look)
        case "points" if mark["shape"] == "arrow":
            for point in x + 1j * y:
                arrow = MarkerStyle(">").rotated(rad=np.angle(point))
                ax.plot(point.real, point.imag, marker=arrow, markersize=mark["size"], **look)
        case "points" if mark["shape"] == "dot":
            ax.plot(x, y, "o", markersize=mark["size"], markeredgewidth=0, **look)
        case "points":
            marker = "x" if mark["shape"] == "cross" else "o"
            ax.plot(x, y, marker, markersize=mark["size"], markeredgewidth=1.5, fillstyle="none", **look)
        case "stems":
            # One line with breaks in it draws several times faster than ax.stem.
            spikes = np.column_stack([np.zeros(len(x)), y, np.full(len(x), np.nan)]).ravel()
            ax.plot(np.repeat(x, 3), spikes, "o-", lw=1.4, ms=3.5, markevery=slice(1, None, 3), **look)
        case "band":
            ax.fill([*x, *x[::-1]], [*mark["high"], *mark["low"][::-1]], linewidth=0, **look)
        case "area":
            rings = np.split(np.column_stack([x, y]), np.flatnonzero(np.isnan(x)))
            outline = Path.make_compound_path(*(Path(ring[np.isfinite(ring[:, 0])]) for ring in rings))
            ax.add_patch(PathPatch(outline, linewidth=0, **look))
        case "rule" if x is None:
            ax.axhline(y, **look)
        case "rule":
            ax.axvline(x, **look)
        case "span":
            ax.axvspan(mark["low"], mark["high"], linewidth=0, **look)
        case "text":
            box = paper | {"boxstyle": "round,pad=0.4", "edgecolor": mark["color"]} if mark["boxed"] else None
            side = {"start": "left", "middle": "center", "end": "right"}[mark["anchor"]]
            ax.text(x, y, mark["words"], ha=side, va="center", fontsize=mark["size"], bbox=box, **look)
        case "explain":
            words = textwrap.fill(mark["words"], 28)
            ax.text(0.5, 0.5, words, transform=ax.transAxes, ha="center", va="center", bbox=paper, **look)
        case "handle" if not mark["hollow"]:
            ax.plot(x, y, "o", markersize=8, markeredgecolor="white", clip_on=False, **look)
            ax.plot(
                x, y, "o", markersize=16, markeredgewidth=0, clip_on=False, color=mark["color"], alpha=0.25
            )
