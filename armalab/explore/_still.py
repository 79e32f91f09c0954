"""A frame as a figure, for readers who have no kernel."""

import textwrap
from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullFormatter

from ..plot.layout import DPI, WIDTH
from ..plot.marks import DATA, Panel
from ..plot.render import render

LEFT, BOTTOM, RIGHT, TOP, LEGEND, LINE = 0.72, 0.46, 0.16, 0.28, 0.18, 0.18  # inches


def still(
    panels: Mapping[str, Panel], layout: Sequence[str], height: float, footer: Sequence[str] = ()
) -> Figure:
    """The margins are fixed, since matplotlib's own layout would take longer than all the drawing."""
    lines = [line for paragraph in footer for line in textwrap.wrap(paragraph, 116)]
    below = LINE * (len(lines) + 1) if lines else 0
    size = np.array([WIDTH, height + below])
    figure = Figure(tuple(size), dpi=DPI, facecolor="white")
    figure.set_layout_engine("none")
    words = "\n".join(lines)
    figure.text(
        0.015, below / 2 / size[1], words, va="center", size=9, color=DATA, linespacing=1.4, parse_math=False
    )

    grid = np.array([row.split() for row in layout])
    xs, ys = np.linspace(0, WIDTH, grid.shape[1] + 1), np.linspace(size[1], below, grid.shape[0] + 1)
    cells = {name: np.nonzero(grid == name) for name in panels}
    with_legend = {cells[name][0].min() for name in panels if any(m["label"] for m in panels[name].marks)}
    for name, (rows, columns) in cells.items():
        panel, room = panels[name], LEGEND * (rows.min() in with_legend)
        margins = np.array([0.1, 0.1] if panel.bare else [LEFT, BOTTOM])
        low = np.array([xs[columns.min()], ys[rows.max() + 1]]) + margins
        high = np.array([xs[columns.max() + 1] - RIGHT, ys[rows.min()] - TOP - room])
        ax = render(panel, figure.add_axes((*low / size, *(high - low) / size), facecolor="white"))
        ax.set_title(panel.title, loc="left", y=1, fontsize=10.5, pad=6 + 72 * room)
        ax.spines[["top", "right"]].set_visible(False)
        ax.tick_params(labelsize=9)
        for axis in ax.xaxis, ax.yaxis:
            if axis.get_scale() == "log":  # the default labels are mathtext, which is not safe across threads
                axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
                axis.set_minor_formatter(NullFormatter())
        if labels := ax.get_legend_handles_labels()[1]:
            ax.legend(
                loc="lower left", bbox_to_anchor=(0, 1), ncols=len(labels), frameon=False, fontsize=9,
                borderaxespad=0.1, borderpad=0.1, handlelength=1.3, handletextpad=0.4, columnspacing=1.0,
            )  # fmt: skip
    return figure
