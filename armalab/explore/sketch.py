"""A game of forecasting by eye, against a model."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from ..data import load
from ..estimation import fit
from ..plot.marks import AR, DATA, FORECAST, GUIDE
from ._controls import Button, Control, Menu
from ._explorer import Explorer, Panels, Values
from ._shared import model_name, steady_range

SHOWN, AHEAD = 50, 15


@dataclass(frozen=True)
class Round:
    name: str
    origin: int  # the last year that is known
    order: tuple[int, int, int]
    ylabel: str
    logged: bool = False


ROUNDS = {
    "Nile": Round("nile_minima", 1000, (1, 0, 1), "lowest level of the year"),
    "Lynx": Round("lynx", 1900, (2, 0, 0), "log of the catch", logged=True),
    "Sunspots": Round("sunspots", 1900, (2, 0, 0), "sunspot number"),
    "Lake Huron": Round("lake_huron", 1935, (1, 0, 1), "level (feet)"),
}


def draw_your_forecast(series: str = "Nile") -> Explorer:
    """A game: sketch how a real series goes on, and then see a model's forecast and what happened."""

    def draw(
        panels: Panels, series: str, sketches: Mapping[str, dict[int, float]], seen: set[str], **_: int
    ) -> str:
        panel, origin = panels["series"], ROUNDS[series].origin
        known, outcome, table, model = _prepared(series)
        past, years, drawn = known.iloc[-SHOWN:], outcome.index.to_numpy(), sketches.get(series, {})
        # The limits must not hint at the outcome, so they come from the past and the model alone.
        low, high = steady_range([*past, *table["lower"], *table["upper"]])
        panel.set(title=series, xlabel="year", ylabel=ROUNDS[series].ylabel, whole_x=True)
        panel.set(xlim=(past.index[0], years[-1] + 1), ylim=(low, high))
        panel.line(past.index, past, label="known")

        # The sketch is joined to the last value, and held level beyond its end.
        points = {origin: past.iloc[-1]} | dict(sorted(drawn.items()))
        yours, onward = np.interp(years, list(points), list(points.values())), [origin, *years]
        panel.line(onward, [past.iloc[-1], *yours], AR, width=2.2, dashed=not drawn, label="yours")
        if series not in seen:
            panel.span(origin, years[-1] + 1, GUIDE)
            for year, value in zip(years.tolist(), yours):
                panel.handle(
                    f"year:{year}",
                    year,
                    value,
                    f"Your forecast for {year}",
                    AR,
                    moves="y",
                    step=(high - low) / 25,
                    hollow=True,
                )
            panel.sketch("sketch", origin, years[-1] + 1)
            if drawn:
                return "Draw over any part to change it. When you are content, press Reveal."
            return f"Draw the next {AHEAD} years in the shaded strip, and then press Reveal. With a keyboard, use Tab and the arrow keys."

        panel.band(years, table["lower"], table["upper"], FORECAST, label="95% interval")
        panel.line(onward, [past.iloc[-1], *table["mean"]], FORECAST, width=2.2, label=model)
        panel.line(onward, [past.iloc[-1], *outcome], DATA, width=0.6)
        panel.points(years, outcome, DATA, label="what happened")
        mine, its = (
            float(f"{np.sqrt(np.mean((outcome - guess) ** 2)):.3g}") for guess in (yours, table["mean"])
        )
        verdict = "You win" if mine < its else "The model wins" if its < mine else "It is a tie"
        inside = outcome.between(table["lower"], table["upper"]).sum()
        return (
            f"Root mean squared error: yours {mine:g}, the {model}'s {its:g}. {verdict}. "
            f"Its interval holds {inside} of the {AHEAD} outcomes. Now choose another series."
        )

    def drag(name: str, x: float, y: float, values: Values) -> Values:
        series, sketches = values["series"], values["sketches"]
        year = min(round(x), ROUNDS[series].origin + AHEAD)
        if series in values["seen"] or year <= ROUNDS[series].origin:
            return {}
        return {"sketches": {**sketches, series: {**sketches.get(series, {}), year: y}}}

    controls: dict[str, Control] = {
        "series": Menu("series", series, list(ROUNDS)),
        "reveal": Button("Reveal", action=lambda values: {"seen": values["seen"] | {values["series"]}}),
    }
    memory: Values = {"sketches": {}, "seen": frozenset()}
    return Explorer("Draw your forecast", controls, ["series"], draw, 3.6, memory=memory, drag=drag)


@cache
def _prepared(series: str) -> tuple[pd.Series, pd.Series, pd.DataFrame, str]:
    """What is known, what happened, and the forecasts and the name of a model that saw only the first."""
    chosen = ROUNDS[series]
    y = load(chosen.name).transform(np.log) if chosen.logged else load(chosen.name)
    known = y.loc[: chosen.origin]
    model = fit(known, chosen.order)
    return known, y.iloc[len(known) :][:AHEAD], model.forecast(AHEAD), model_name(model.process)
