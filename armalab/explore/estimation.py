"""Explorers for the likelihood, and for how far estimates stray."""

from functools import lru_cache
from typing import Any

import numpy as np
from contourpy import contour_generator
from numpy.typing import ArrayLike
from scipy.fft import dst
from scipy.signal import lfilter

from .._base import inputs
from .._base.inputs import Array
from ..data import load
from ..estimation import fit
from ..estimation.diagnostics import sample_acf
from ..estimation.objective import Objective
from ..estimation.orders import Orders
from ..plot.correlations import add_correlogram
from ..plot.marks import AR, MA, THEORY, Panel
from ._controls import NEW_SHOCKS, Control, Menu, Slider, Steps
from ._explorer import Explorer, Panels
from ._shared import CORRELATIONS, steady_limit

DROPS = [1, 3, 10, 30, 100]  # how far each contour lies below the peak
LAGS = 12
SAMPLES = 400
ESTIMATORS = {"moments": "Moments", "css": "Conditional sum of squares", "ml": "Exact likelihood"}
EDGES = np.linspace(-1.125, 1.125, 46)


def likelihood_surface(y: ArrayLike | None = None, phi: float = 0.0, theta: float = 0.0) -> Explorer:
    """Fit an ARMA(1,1) by hand to the series y, which is Lake Huron by default. μ and σ take their best values."""
    series = inputs.as_series(load("lake_huron") if y is None else y, gaps_refused_by="This explorer")
    objective = Objective(series.to_numpy(), Orders.checked((1, 0, 1), (0, 0, 0, 0), None))
    # Equal steps put grid points on the ridge θ = −φ, whose contours would otherwise break into beads.
    phis, thetas = np.linspace(-1, 1, 61).clip(-0.995, 0.995), np.linspace(-1.1, 1.1, 67)
    heights = np.array([[objective.loglik([a, b]) for a in phis] for b in thetas])
    peak = max(fit(series, (1, 0, 1)).loglik, heights.max())
    n, lags = len(series), min(LAGS, len(series) // 2)
    limit = 1.1 * float(abs(series - series.mean()).max())

    def backdrop(panels: Panels) -> None:
        panel = panels["surface"]
        contours: Any = contour_generator(
            phis, thetas, peak - heights, fill_type="OuterOffset", line_type="Separate"
        )
        panel.set(title="Log-likelihood: drop below the peak", xlabel="φ", ylabel="θ")
        panel.set(xlim=(-1.15, 1.15), ylim=(-1.15, 1.15))
        for drop in DROPS:
            outlines, offsets = contours.filled(-1, drop)
            rings = [ring for points, at in zip(outlines, offsets) for ring in np.split(points, at[1:-1])]
            panel.area(*_joined(rings), color=THEORY, alpha=0.1)
            x, y = _joined(contours.lines(drop))
            panel.line(x, y, THEORY, width=0.7)
            # Each label goes where its contour is lowest and leftmost, clear of the frame.
            clear = np.flatnonzero(np.maximum(abs(x), abs(y)) < 0.93)
            if drop > 1 and len(clear):
                place = clear[(x + y)[clear].argmin()]
                panel.text(x[place], y[place], str(drop), size=8)

        panels["residuals"].rule(y=0)
        panels["residuals"].set(title="Residuals", xlabel="time", ylabel="residual")
        panels["residuals"].set(xlim=(0, n), ylim=(-limit, limit))
        panels["acf"].set(title="Their ACF", xlabel="lag", ylabel="correlation")
        panels["acf"].set(xlim=(0, lags + 0.5), ylim=CORRELATIONS)

    def draw(panels: Panels, phi: float, theta: float) -> str:
        panels["surface"].handle("phi theta", phi, theta, f"The point φ = {phi:g}, θ = {theta:g}")
        if abs(phi) >= 1:
            for name in "residuals", "acf":
                panels[name].explain("None: the process is not stationary.")
            return "The process is not stationary, so the first value has no distribution and there is no exact likelihood."
        residuals = objective.errors([phi, theta])[0] * objective.scale
        panels["residuals"].line(np.arange(n), residuals, width=0.9)
        add_correlogram(panels["acf"], sample_acf(residuals, lags), n, title="Their ACF")
        height = objective.loglik([phi, theta])
        words = f"Log-likelihood {height:.2f}, which is {max(peak - height, 0):.2f} below the peak."
        if np.mean(abs(residuals) > limit) > 0.1:
            words += " The residuals run off their panel."
        if abs(theta) > 1:
            words += f" Not invertible: the twin with θ = {1 / theta:.2f} is exactly as likely."
        return words.replace(" -", " −")

    controls: dict[str, Control] = {
        "phi": Slider("φ", phi, -1.1, 1.1),
        "theta": Slider("θ", theta, -1.1, 1.1),
    }
    layout = ["surface residuals", "surface acf"]
    return Explorer("The likelihood surface", controls, layout, draw, height=4.2, backdrop=backdrop)


def sampling_distributions(coefficient: float = 0.5, n: int = 50, model: str = "AR(1)") -> Explorer:
    """Three estimators of an AR(1)'s φ or an MA(1)'s θ, each applied to the same 400 simulated series."""
    n = inputs.whole(n, "n", 10, 1000)

    def backdrop(panels: Panels) -> None:
        for name, title in ESTIMATORS.items():
            panels[name].set(title=title, xlabel="estimate", ylabel="percent of series", xlim=(-1.15, 1.15))

    def draw(panels: Panels, coefficient: float, n: int, model: str, seed: int) -> str:
        is_ar = model == "AR(1)"
        for panel in panels.values():
            panel.rule(x=coefficient, color=THEORY, width=1.3)
        if is_ar and abs(coefficient) >= 1:
            for panel in panels.values():
                _truth_handle(panel, coefficient, 50)
                panel.explain("Not stationary.")
            return "With φ this large there is no stationary AR(1) to draw samples from."
        estimates = (_ar1_estimates if is_ar else _ma1_estimates)(coefficient, _shocks(n, seed))
        shares = [100 * np.histogram(each[~np.isnan(each)], EDGES)[0] / SAMPLES for each in estimates]
        for panel, share in zip(panels.values(), shares):
            panel.band(np.repeat(EDGES, 2)[1:-1], 0, np.repeat(share, 2), AR if is_ar else MA, alpha=0.85)
            _truth_handle(panel, coefficient, steady_limit(1.1 * np.array(shares), 10, np.inf))
        summaries = (
            f"{name} {np.nanmean(each):z.2f} ± {np.nanstd(each):.2f}".replace("-", "−")
            for name, each in zip(("moments", "CSS", "likelihood"), estimates)
        )
        words = f"The line is the truth. Mean ± standard deviation: {', '.join(summaries)}."
        if failed := np.isnan(estimates[0]).mean():
            words += f" Moments had no solution for {100 * failed:.2g}% of the series."
        if abs(coefficient) > 1:
            twin = f"{1 / coefficient:.2f}".replace("-", "−")
            words += f" Not invertible: the methods aim at the twin, θ = {twin}."
        return words

    controls: dict[str, Control] = {
        "coefficient": Slider("φ or θ", coefficient, -1.1, 1.1, color=THEORY),
        "n": Steps("n", n, [25, 50, 100, 200]),
        "model": Menu("model", model, ["AR(1)", "MA(1)"]),
        "seed": NEW_SHOCKS,
    }
    layout = [" ".join(ESTIMATORS)]
    return Explorer("Sampling distributions", controls, layout, draw, height=2.8, backdrop=backdrop)


def _truth_handle(panel: Panel, coefficient: float, top: float) -> None:
    panel.ylim = (0, top)
    panel.handle("coefficient", coefficient, 0.96 * top, "The true coefficient", THEORY, moves="x")


def _joined(curves: list[Array]) -> tuple[Array, Array]:
    """The x and the y of several curves, with a NaN between one and the next."""
    gap = np.full((1, 2), np.nan)
    points = np.vstack([gap, *(part for curve in curves for part in (curve, gap))])[1:-1]
    return points[:, 0], points[:, 1]


# Calling `fit` 1,200 times a frame would take seconds. These estimate all the columns at once, after taking
# out each column's sample mean.


@lru_cache(maxsize=8)
def _shocks(n: int, seed: int) -> Array:
    return np.random.RandomState(seed).standard_normal((n + 1, SAMPLES))


def _ar1_estimates(phi: float, z: Array) -> list[Array]:
    x = lfilter([1.0], [1, -phi], np.vstack([z[0] / np.sqrt(1 - phi**2), z[1:]]), axis=0)[1:]
    x -= x.mean(axis=0)
    squares, products = (x**2).sum(axis=0), (x[1:] * x[:-1]).sum(axis=0)
    grid = np.linspace(-0.995, 0.995, 200)[:, None]
    exact_squares = squares - 2 * grid * products + grid**2 * (x[1:-1] ** 2).sum(axis=0)
    exact = _lowest(exact_squares / (1 - grid**2) ** (1 / len(x)), grid)
    return [products / squares, products / (x[:-1] ** 2).sum(axis=0), exact]


def _ma1_estimates(theta: float, z: Array) -> list[Array]:
    x = z[1:] + theta * z[:-1]
    x -= x.mean(axis=0)
    rho = (x[1:] * x[:-1]).sum(axis=0) / (x**2).sum(axis=0)
    moments = 2 * rho / (1 + np.sqrt(np.where(abs(rho) <= 0.5, 1 - 4 * rho**2, np.nan)))

    grid = np.linspace(-1, 1, 51)[:, None]
    residuals, squares = np.zeros((2, len(grid), SAMPLES))
    for values in x:
        residuals = values - grid * residuals
        squares += residuals**2

    # The sine transform diagonalises the covariance matrix of every MA(1), and these are its eigenvalues.
    variances = 1 + grid**2 + 2 * grid * np.cos(np.pi * np.arange(1, len(x) + 1) / (len(x) + 1))
    exact_squares = (1 / variances) @ dst(x, type=1, axis=0, norm="ortho") ** 2
    weights = np.exp(np.log(variances).mean(axis=1, keepdims=True))
    return [moments, _lowest(squares, grid), _lowest(exact_squares * weights, grid)]


def _lowest(values: Array, grid: Array) -> Array:
    """Where each column is least: at an end of the grid, or on a parabola through its three lowest points."""
    best, points = values.argmin(axis=0), grid.ravel()
    middle = best.clip(1, len(points) - 2)
    before, at, after = (values[middle + step, np.arange(len(best))] for step in (-1, 0, 1))
    shift = np.divide(
        before - after, 2 * (before - 2 * at + after), np.zeros(len(best)), where=best == middle
    )
    return points[best] + shift * (points[1] - points[0])
