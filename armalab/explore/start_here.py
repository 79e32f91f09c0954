"""The explorer that opens the course."""

import pandas as pd

from .. import plot
from ..data import load
from ..theory.process import ARMA
from ._canvas import Panels
from ._controls import Slider
from ._explorer import Explorer

YEARS = 25


def lake_forecast(phi: float = 0.8, last_year: int = 1964) -> Explorer:
    """AR(1) forecasts of Lake Huron, made in any year and with any φ."""
    lake = load("lake_huron")
    mean = lake.mean()

    def draw(panels: Panels, phi: float, last_year: int) -> str:
        ax, gap = panels["lake"], lake[last_year] - mean
        path = pd.Series(mean + gap * ARMA(phi).psi(YEARS), index=range(last_year, last_year + YEARS + 1))
        ax.axhline(mean, color=plot.THEORY, linewidth=0.9, label="average")
        plot.series(lake.loc[:last_year], ax, ylabel="level (feet)", title="Lake Huron", label="known")
        plot.series(lake.loc[last_year:], ax, color=plot.GUIDE, linestyle=":", label="still to come")
        plot.series(path, ax, color=plot.FORECAST, linewidth=2.2, label="forecast")
        ax.set(xlim=(1873, 1998), ylim=(574, 584))
        side = "above" if gap > 0 else "below"
        ending = (
            "The gap never closes." if abs(phi) == 1 else "The gap keeps growing." if abs(phi) > 1 else ""
        )
        return (
            f"In {last_year} the lake is {abs(gap):.2f} feet {side} its average. "
            f"Five years on, the forecast keeps {phi**5:.0%} of that gap. {ending}"
        ).strip()

    controls = {"phi": Slider("φ", phi, 0, 1.1), "last_year": Slider("year", last_year, 1880, 1972, 1)}
    return Explorer("Forecasting Lake Huron", controls, ["lake"], draw, height=3.2)
