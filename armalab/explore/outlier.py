"""An explorer for what one wrong value does."""

from functools import lru_cache

import numpy as np

from .._base.inputs import Array
from ..data import load
from ..estimation import fit
from ..estimation.diagnostics import sample_acf
from ..plot.correlations import add_correlogram
from ..plot.marks import AR, DATA, GUIDE, MA, THEORY
from ..theory.process import ARMA
from ._controls import Control, Slider, snap
from ._explorer import Explorer, Panels, Values
from ._shared import add_rings, steady_range

LAGS, LARGEST = 10, 10
FEET = (565.0, 593.0)


def one_bad_point(error: float = 0.0, year: int = 1920) -> Explorer:
    """Lake Huron with one year's level wrong by `error` feet: the correlogram, and the AR(1) that is fitted."""
    lake = load("lake_huron")
    years, true = lake.index.to_numpy(), lake.to_numpy()

    @lru_cache(maxsize=64)
    def fitted(error: float, year: int) -> tuple[Array, ARMA]:
        x = true + error * (years == year)
        return x, fit(x, (1, 0, 0), starts=1).process

    clean, clean_rho = fitted(0.0, 0)[1], sample_acf(true, LAGS)

    def draw(panels: Panels, error: float, year: int) -> str:
        (x, model), place = fitted(error, year), year - years[0]
        rho = sample_acf(x, LAGS)

        panel = panels["lake"]
        panel.set(title="Lake Huron", xlabel="year", ylabel="level (feet)", xlim=(1873, 1974), ylim=FEET)
        panel.rule(x=year, dashed=True)
        panel.line(years, x)
        panel.handle("year", year, FEET[0] + 2, "The year", GUIDE, moves="x")
        panel.handle("level", year, x[place], f"The level in {year}", MA, moves="y", step=0.5)

        panel = panels["acf"]
        add_correlogram(panel, rho, len(x))
        add_rings(panel, clean_rho[1:], "without the error")
        panel.ylim = (-0.3, 1.0)

        panel, ends = panels["pairs"], steady_range([x - 0.2, x + 0.2])
        touched = (years[:-1] == year) | (years[1:] == year)
        panel.set(
            title="Pairs a year apart", xlabel="level the year before", ylabel="level", xlim=ends, ylim=ends
        )
        panel.points(x[:-1][~touched], x[1:][~touched], DATA, size=2.5)
        panel.points(x[:-1][touched], x[1:][touched], MA, size=5)
        panel.line(ends, model.intercept + model.phi[0] * np.array(ends), AR, width=1.6, label="fitted AR(1)")
        panel.line(
            ends, clean.intercept + clean.phi[0] * np.array(ends), THEORY, dashed=True, label="without"
        )

        if error == 0:
            return (
                f"No error yet. The lag-1 autocorrelation is {rho[1]:.2f}, "
                f"and an AR(1) has φ = {model.phi[0]:.2f} and σ = {model.sigma:.2f}."
            )
        return (
            f"With {year} recorded {abs(error):g} feet too {'high' if error > 0 else 'low'}, the lag-1 autocorrelation goes "
            f"from {clean_rho[1]:.2f} to {rho[1]:.2f}, φ from {clean.phi[0]:.2f} to {model.phi[0]:.2f}, "
            f"and σ from {clean.sigma:.2f} to {model.sigma:.2f}."
        )

    def drag(name: str, x: float, y: float, values: Values) -> Values:
        return {"error": snap(y - lake[values["year"]], 0.1)}

    controls: dict[str, Control] = {
        "error": Slider("error (feet)", error, -LARGEST, LARGEST, 0.1, MA),
        "year": Slider("year", year, int(years[0]), int(years[-1]), 1),
    }
    return Explorer(
        "One bad point",
        controls,
        ["lake lake lake pairs pairs"] * 3 + ["acf acf acf pairs pairs"] * 2,
        draw,
        drag=drag,
    )
