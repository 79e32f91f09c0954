"""The explorer for trends and unit roots."""

import numpy as np
from matplotlib.axes import Axes
from scipy.signal import lfilter

from .. import plot
from .._base.inputs import Array, real
from ..estimation.diagnostics import sample_acf
from ..plot.layout import zero_line
from ..theory.process import ARMA
from ._canvas import Panels
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer
from ._shared import steady_limit

KNOWN, AHEAD, SLOPE = 120, 60, 0.1
TIMES = np.arange(1, KNOWN + AHEAD + 1)
PAST, FUTURE, STEPS = TIMES[:KNOWN], TIMES[KNOWN:], TIMES[:AHEAD]


def detrend_or_difference(phi: float = 0.5) -> Explorer:
    """A line plus an AR(1), detrended on the left and differenced on the right, with the forecast of each."""
    if abs(real(phi, "phi")) > 1.1:
        raise ValueError(
            f"phi must be from -1.1 to 1.1, or the path outgrows the picture, but it is {phi!r}."
        )

    def draw(panels: Panels, phi: float, seed: int) -> str:
        y = SLOPE * TIMES + lfilter([1.0], [1.0, -phi], ARMA().simulate(len(TIMES), seed))
        known = y[:KNOWN]

        line = np.polyval(np.polyfit(PAST, known, 1), TIMES)
        remainder = known - line[:KNOWN]
        phi_hat = sample_acf(remainder, 1)[1]
        sigma = np.std(remainder[1:] - phi_hat * remainder[:-1])
        returning = line[KNOWN:] + remainder[-1] * phi_hat**STEPS
        narrow = 1.96 * sigma * np.sqrt(np.cumsum(phi_hat ** (2 * (STEPS - 1))))

        changes = np.diff(known)
        walking = known[-1] + changes.mean() * STEPS
        wide = 1.96 * changes.std() * np.sqrt(STEPS)

        shown = np.concatenate(
            [y, line, returning - narrow, returning + narrow, walking - wide, walking + wide]
        )
        limit = steady_limit(shown - 10, 30)
        _fan(panels["line"], y, returning, narrow, limit, "Forecast from a line plus an AR(1)")
        panels["line"].plot(TIMES, line, color=plot.THEORY, label="fitted line")
        _fan(panels["walk"], y, walking, wide, limit, "Forecast from a random walk with drift")
        _treated(panels["remainder"], remainder, "Y − line", "Detrended")
        _treated(panels["changes"], changes, "change in Y", "Differenced")

        if abs(phi) < 1:
            kind = "Trend-stationary: shocks fade"
        else:
            kind = "A unit root: shocks last" if abs(phi) == 1 else "Explosive: neither treatment works"
        return (
            f"{kind}. The lag-1 autocorrelation is {phi_hat:z.2f} after detrending and "
            f"{sample_acf(changes, 1)[1]:z.2f} after differencing. At {AHEAD} steps the 95% intervals are "
            f"±{narrow[-1]:.1f} (left) and ±{wide[-1]:.1f} (right)."
        ).replace(" -", " −")

    controls: dict[str, Control] = {"phi": Slider("φ", phi, 0, 1.03), "seed": NEW_SHOCKS}
    return Explorer("Detrend or difference", controls, ["line walk", "remainder changes"], draw, height=4.7)


def _fan(ax: Axes, y: Array, mean: Array, reach: Array, limit: float, title: str) -> None:
    edge = np.append(mean - reach, (mean + reach)[::-1])
    ax.fill(np.append(FUTURE, FUTURE[::-1]), edge, color=plot.FORECAST, alpha=0.25, linewidth=0)
    ax.plot(PAST, y[:KNOWN], color=plot.DATA, linewidth=1, label="data")
    ax.plot(TIMES[KNOWN - 1 :], y[KNOWN - 1 :], color=plot.GUIDE, linewidth=1, label="future")
    ax.plot(FUTURE, mean, color=plot.FORECAST, linewidth=2, zorder=3, label="forecast")
    ax.set(xlim=(0, len(y)), ylim=(10 - limit, 10 + limit), xlabel="time", ylabel="Y")
    ax.set_title(title, loc="left")


def _treated(ax: Axes, x: Array, ylabel: str, title: str) -> None:
    zero_line(ax)
    ax.plot(PAST[-len(x) :], x, color=plot.DATA, linewidth=1)
    limit = steady_limit(x, 8)
    ax.set(xlim=(0, len(TIMES)), ylim=(-limit, limit), xlabel="time", ylabel=ylabel)
    ax.set_title(title, loc="left")
