"""The explorer that opens the course."""

import numpy as np

from ..data import load
from ..plot.marks import FORECAST, GUIDE, THEORY
from ..theory.process import ARMA
from ._controls import Slider
from ._explorer import Explorer, Panels

YEARS = 25


def lake_forecast(phi: float = 0.8, last_year: int = 1964) -> Explorer:
    """AR(1) forecasts of Lake Huron, made in any year and with any φ."""
    lake = load("lake_huron")
    mean = lake.mean()

    def draw(panels: Panels, phi: float, last_year: int) -> str:
        panel, gap = panels["lake"], lake[last_year] - mean
        known, later = lake.loc[:last_year], lake.loc[last_year:]
        panel.set(
            title="Lake Huron", xlabel="year", ylabel="level (feet)", xlim=(1873, 1998), ylim=(575, 583)
        )
        panel.rule(y=mean, color=THEORY, width=0.9, label="average")
        panel.line(known.index, known, label="known")
        panel.line(later.index, later, GUIDE, dashed=True, label="still to come")
        panel.line(
            last_year + np.arange(YEARS + 1),
            mean + gap * ARMA(phi).psi(YEARS),
            FORECAST,
            width=2.2,
            label="forecast",
        )
        panel.handle("last_year", last_year, lake[last_year], "The last year known", FORECAST, moves="x")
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
