"""What all figures share: size, style and captions."""

import io
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from .marks import AR, DATA, FORECAST, MA, THEORY

WIDTH = 8.4  # inches; at 100 dots per inch this fits beside JupyterLab's file browser on a laptop
DPI = 100
SHARPNESS = 2  # a picture's pixels for each of the page's, as on a laptop's screen


def use_style() -> None:
    """Make matplotlib's own figures look like the course's. They stay on white in the dark theme."""
    style: dict[Any, Any] = {
        "figure.figsize": (WIDTH, 2.8),
        "figure.dpi": DPI,
        "figure.facecolor": "white",
        "figure.constrained_layout.use": True,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.titlesize": 10.5,
        "axes.titlelocation": "left",
        "axes.formatter.useoffset": False,
        "axes.prop_cycle": matplotlib.rcsetup.cycler(
            color=[DATA, THEORY, FORECAST, AR, MA, "#E69F00", "#56B4E9"]
        ),
        "lines.linewidth": 1.2,
        "legend.fontsize": 9,
        "legend.edgecolor": "none",
        "xtick.labelsize": 9,
        "ytick.labelsize": 9,
    }
    matplotlib.rcParams.update(style)
    if shell := _notebook():
        shell.run_line_magic("config", "InlineBackend.figure_formats = ['retina']")


def panels(rows: int = 1, columns: int = 1, height: float | None = None, **options: Any) -> Any:
    """The Axes of a new figure of the course's width. `options` go to `plt.subplots`."""
    import matplotlib.pyplot as plt  # explorers use this module too, and must not touch pyplot

    size = (WIDTH, height or 0.7 + 2.1 * rows)
    return plt.subplots(rows, columns, figsize=size, layout="constrained", **options)[1]


def show(caption: str) -> None:
    """Like `plt.show()`, with a caption that also serves readers who cannot see the picture."""
    import matplotlib.pyplot as plt
    from IPython.display import display

    figure = plt.gcf()
    for axis in (axis for ax in figure.axes for axis in (ax.xaxis, ax.yaxis)):
        if axis.get_major_ticks() and not axis.get_ticklabels():  # a neighbour shares it, and labels it
            axis.set_label_text("")
    if not _notebook():
        print(caption)
        if figure.canvas.required_interactive_framework:
            plt.show()
    else:
        picture = {"image/png": png(figure), "text/plain": "<Figure>"}
        display(picture, metadata=png_metadata(figure, caption), raw=True)
        display({"text/markdown": f"*{caption}*", "text/plain": caption}, raw=True)
    plt.close(figure)


def png(figure: Figure) -> bytes:
    """The figure at twice the page's resolution. A palette of 256 colours makes it a third of the size."""
    plain, small = io.BytesIO(), io.BytesIO()
    figure.savefig(plain, format="tiff", dpi=DPI * SHARPNESS, facecolor="white")
    image = Image.open(plain).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE)
    # The paper is averaged with the palest ink, and would show as a grey slab on a white page.
    palette = np.reshape(image.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= 252] = 255
    image.putpalette(palette.ravel().tolist())
    image.save(small, "png")
    return small.getvalue()


def png_metadata(figure: Figure, alt: str) -> dict[str, Any]:
    return {"image/png": {"alt": alt, "width": round(DPI * figure.get_figwidth())}}


def given_or_new(ax: Axes | None) -> Axes:
    return panels() if ax is None else ax


def several(ax: Any, rows: int, columns: int, **options: Any) -> Any:
    """The Axes for a figure of several panels, in reading order: those given, or new ones."""
    axes = np.ravel(panels(rows, columns, **options) if ax is None else ax)
    if len(axes) != rows * columns:
        raise ValueError(
            f"This figure has {rows * columns} panels and ax holds {len(axes)}. "
            f"Leave ax out, or pass al.plot.panels({rows}, {columns})."
        )
    return axes


def _notebook() -> Any:
    """The shell of the Jupyter kernel that this runs in, if any."""
    from IPython import get_ipython

    return get_ipython() if hasattr(get_ipython(), "kernel") else None
