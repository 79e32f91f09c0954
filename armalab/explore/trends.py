"""The explorer for trends and unit roots."""

import numpy as np
from scipy.signal import lfilter

from .._base.inputs import Array, real
from ..estimation.diagnostics import sample_acf
from ..plot.marks import FORECAST, GUIDE, THEORY, Panel
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer, Panels
from ._shared import about_zero, steady_range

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
        limits = steady_range(shown)
        _fan(panels["line"], y, returning, narrow, limits, "Forecast from a line plus an AR(1)")
        panels["line"].line(TIMES, line, THEORY, label="fitted line")
        _fan(panels["walk"], y, walking, wide, limits, "From a random walk with drift", is_keyed=True)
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
    return Explorer("Detrend or difference", controls, ["line walk", "remainder changes"], draw, 4.4)


def _fan(
    panel: Panel,
    y: Array,
    mean: Array,
    reach: Array,
    limits: tuple[float, float],
    title: str,
    is_keyed: bool = False,
) -> None:
    panel.set(title=title, xlabel="time", ylabel="Y", xlim=(0, len(y)), ylim=limits)
    panel.band(FUTURE, mean - reach, mean + reach, FORECAST)
    panel.line(PAST, y[:KNOWN], width=1, label="data" * is_keyed)
    panel.line(TIMES[KNOWN - 1 :], y[KNOWN - 1 :], GUIDE, width=1, label="future" * is_keyed)
    panel.line(FUTURE, mean, FORECAST, width=2, label="forecast" * is_keyed)


def _treated(panel: Panel, x: Array, ylabel: str, title: str) -> None:
    panel.set(title=title, xlabel="time", ylabel=ylabel, xlim=(0, len(TIMES)), ylim=about_zero(x))
    panel.rule(y=0)
    panel.line(PAST[-len(x) :], x, width=1)
