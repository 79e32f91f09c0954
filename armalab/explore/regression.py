"""Explorers for regression with errors that remember."""

from functools import cache, lru_cache

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from .._base import inputs
from .._base.inputs import Array
from ..data import load
from ..estimation import fit
from ..plot.marks import AR, DATA, GUIDE, MA, THEORY
from ._controls import NEW_SHOCKS, Control, Menu, Slider, Steps
from ._explorer import Explorer, Panels
from ._shared import about_zero, steady_limit

SAMPLES, LONGEST = 1000, 400
REGRESSORS = ["time", "an unrelated AR(1)"]
CRITICAL = 1.96
EDGES = CRITICAL / 4 * np.arange(-24, 25)  # so that no bar straddles ±1.96
FLOWS = (300.0, 1500.0)


def false_slopes(phi: float = 0.0, n: int = 100, regressor: str = "time") -> Explorer:
    """Least squares on 1,000 AR(1) series whose true slope is 0, against time or another AR(1) with the same φ."""
    if abs(inputs.real(phi, "phi")) > 1:
        raise ValueError(f"phi must be from -1 to 1, but it is {phi!r}.")
    n = inputs.whole(n, "n", 10, LONGEST)

    def backdrop(panels: Panels) -> None:
        panel, grid = panels["ratios"], np.linspace(-4, 4, 81)
        panel.set(title="All 1,000 series", xlabel="slope / its standard error", ylabel="percent of series")
        panel.xlim = (-12.5, 12.5)
        normal = 100 * (EDGES[1] - EDGES[0]) * np.exp(-(grid**2) / 2) / np.sqrt(2 * np.pi)
        panel.line(grid, normal, THEORY, width=1.5, label="promised")

    def draw(panels: Panels, phi: float, n: int, regressor: str, seed: int) -> str:
        is_time = regressor == "time"
        y = _paths(phi, _shocks(seed, 0)[:, :n])
        x = np.arange(1.0, n + 1)[None] if is_time else _paths(phi, _shocks(seed, 1)[:, :n])
        slopes, errors = _least_squares(x, y)
        ratios = slopes / errors

        panel = panels["first"]
        title = f"The first series: ratio {ratios[0]:z.1f}".replace("-", "−")
        panel.set(title=title, xlabel="time" if is_time else "x", ylabel="Y", ylim=about_zero(y[0]))
        panel.xlim = (0, n) if is_time else about_zero(x[0])
        panel.rule(y=0)
        if is_time:
            panel.line(x[0], y[0], width=1)
        else:
            panel.points(x[0], y[0], size=2.5)
        ends = np.array([x[0].min(), x[0].max()])
        panel.line(ends, y[0].mean() + slopes[0] * (ends - x[0].mean()), AR, width=1.8, label="least squares")

        panel, places = panels["ratios"], np.repeat(EDGES, 2)[1:-1]
        shares = 100 * np.histogram(ratios.clip(EDGES[0], EDGES[-1]), EDGES)[0] / SAMPLES
        is_found = abs(EDGES[1:] + EDGES[:-1]) / 2 > CRITICAL
        panel.band(places, 0, np.repeat(shares * ~is_found, 2), GUIDE, alpha=0.7)
        panel.band(places, 0, np.repeat(shares * is_found, 2), MA, alpha=0.85, label="false slopes")
        panel.ylim = (0, steady_limit(1.1 * shares, 30, np.inf))

        words = (
            f"Least squares finds a slope in {np.mean(abs(ratios) > CRITICAL):.0%} of the series, and promises 5%. "
            f"The slopes' standard deviation is {slopes.std() / errors.mean():.1f} times the average standard error."
        )
        if (abs(ratios) > EDGES[-1]).any():
            words += " The end bars hold all that lies beyond them."
        return words + " With a unit root, more data make it worse." * (phi == 1)

    controls: dict[str, Control] = {
        "phi": Slider("φ", phi, -0.9, 1.0),
        "n": Steps("n", n, [25, 50, 100, 200, LONGEST]),
        "regressor": Menu("regressor", regressor, REGRESSORS),
        "seed": NEW_SHOCKS,
    }
    return Explorer("Slopes that are not there", controls, ["first ratios"], draw, 3.2, backdrop)


def date_the_break(year: int = 1935) -> Explorer:
    """The Nile's flow as a step that begins in `year`, with AR(1) errors: the fit, its likelihood and its φ."""
    nile, fits = load("nile_flow"), _nile_fits()
    plain, years = fit(nile, (1, 0, 0)), nile.index.to_numpy()
    xlim = (years[0] - 2, years[-1] + 2)

    def backdrop(panels: Panels) -> None:
        panel = panels["nile"]
        panel.set(title="The Nile at Aswan", xlabel="year", ylabel="flow (10⁸ m³)", xlim=xlim, ylim=FLOWS)
        panel.line(years, nile, width=1)
        panels["loglik"].set(title="Log-likelihood", ylabel="rise over no step", ylim=(-1, 18))
        panels["phi"].set(title="The errors' memory", ylabel="estimate of φ", ylim=(0, 0.6))
        panels["loglik"].line(fits.index, fits["loglik"] - plain.loglik, THEORY)
        panels["phi"].line(fits.index, fits["ar1"], AR)
        panels["phi"].rule(y=plain.params["ar1"], dashed=True, label="no step")
        for name in "loglik", "phi":
            panels[name].set(xlabel="first year at the new level", xlim=xlim)

    def draw(panels: Panels, year: int) -> str:
        row = fits.loc[year]
        rise, levels = row["loglik"] - plain.loglik, row["mean"] + row["step"] * np.array([0, 0, 1, 1])
        panel = panels["nile"]
        panel.rule(x=year, dashed=True)
        panel.line(
            [years[0], year - 0.5, year - 0.5, years[-1]], levels, THEORY, width=2, label="fitted level"
        )
        panel.handle("year", year, FLOWS[0] + 90, "The first year at the new level", DATA, moves="x")
        panels["loglik"].points(year, rise, THEORY, size=7)
        panels["phi"].points(year, row["ar1"], AR, size=7)
        return (
            f"A step in {year} is {row['step']:z.0f} with a standard error of {row['se']:.0f}. It raises the "
            f"log-likelihood by {max(rise, 0):.1f}, and φ is {row['ar1']:.2f}, against {plain.params['ar1']:.2f} with no step."
        ).replace(" -", " −")

    controls: dict[str, Control] = {"year": Slider("year", year, int(years[1]), int(years[-1]), 1)}
    return Explorer("Date the break", controls, ["nile nile", "loglik phi"], draw, 4.4, backdrop)


@cache
def _nile_fits() -> pd.DataFrame:
    """A row for each year in which a step could begin."""
    nile, rows = load("nile_flow"), {}
    for year in nile.index[1:]:
        fitted = fit(nile, (1, 0, 0), starts=1, exog={"step": nile.index >= year})
        rows[year] = {**fitted.params, "se": fitted.stderr["step"], "loglik": fitted.loglik}
    return pd.DataFrame.from_dict(rows, orient="index")


@lru_cache(maxsize=2)
def _shocks(seed: int, stream: int) -> Array:
    return np.random.default_rng([seed, stream]).standard_normal((SAMPLES, LONGEST))


def _paths(phi: float, shocks: Array) -> Array:
    """An AR(1) in each row. It starts in its stationary distribution if it has one, and otherwise from rest."""
    extra = 1 / np.sqrt(1 - phi**2) - 1 if abs(phi) < 1 else 0.0
    return lfilter([1.0], [1.0, -phi], shocks, zi=extra * shocks[:, :1])[0]


def _least_squares(x: Array, y: Array) -> tuple[Array, Array]:
    """Each row's slope, beside a constant, and the standard error that assumes uncorrelated errors."""
    n = y.shape[1]

    def centred(a: Array, b: Array) -> Array:
        return np.vecdot(a, b) - a.sum(axis=1) * b.sum(axis=1) / n

    xx, xy, yy = centred(x, x), centred(x, y), centred(y, y)
    return xy / xx, np.sqrt((yy - xy**2 / xx) / (n - 2) / xx)
