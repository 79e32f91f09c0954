"""An explorer for the Kalman filter."""

import numpy as np

from .. import plot
from .._base.inputs import Array
from ..plot.layout import zero_line
from ..theory.process import ARMA
from ._canvas import Panels
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer
from ._shared import steady_limit

LENGTH, GAP_START = 80, 35


def kalman_tracking(noise: float = 1.0, gap: int = 0, phi: float = 0.9) -> Explorer:
    """The Kalman filter follows an AR(1) signal through noisy readings, and across a gap of `gap` steps.

    `noise` is the standard deviation of the measurement noise over that of the signal's shocks.
    """
    times = np.arange(LENGTH)

    def backdrop(panels: Panels) -> None:
        zero_line(panels["signal"])
        panels["signal"].set(xlim=(-1, LENGTH), xlabel="time", ylabel="value")
        panels["signal"].set_title("Tracking the signal", loc="left")
        panels["weight"].set(xlim=(-1, LENGTH), ylim=(-0.05, 1.05), xlabel="time", ylabel="weight")
        panels["weight"].set_title("Weight on the new reading", loc="left")
        panels["error"].set(xlim=(-1, LENGTH), xlabel="time", ylabel="std. deviation")
        panels["error"].set_title("Error of the estimate", loc="left")

    def draw(panels: Panels, noise: float, gap: int, phi: float, seed: int) -> str:
        process = ARMA(phi)
        signal = process.simulate(LENGTH, seed)
        readings = signal + noise * np.random.RandomState(seed).standard_normal(LENGTH)
        readings[GAP_START : GAP_START + gap] = np.nan
        first_variance = process.variance if process.is_stationary else 1.0  # otherwise it starts from rest
        estimate, error, weight = _track(readings, phi, noise, first_variance)

        ax, band = panels["signal"], np.append(estimate + 1.96 * error, (estimate - 1.96 * error)[::-1])
        ax.plot(times, signal, color=plot.AR, linewidth=1.2, label="signal")
        ax.plot(times, readings, ".", color=plot.DATA, markersize=4, label="readings")
        ax.plot(times, estimate, color=plot.FORECAST, linewidth=1.8, label="estimate")
        ax.fill(
            [*times, *times[::-1]], band, color=plot.FORECAST, alpha=0.2, linewidth=0, label="95% interval"
        )
        limit = steady_limit([*signal, *readings, *band], 10)
        ax.set_ylim(-limit, limit)
        panels["weight"].plot(times, weight, ".-", color=plot.FORECAST, markersize=3, linewidth=0.8)
        panels["error"].plot(times, error, color=plot.FORECAST, linewidth=1.5)
        panels["error"].set_ylim(-0.1, steady_limit(error, 2.5))

        words = (
            f"By the end, each reading gets a weight of {weight[-1]:.2f} and the error is {error[-1]:.2f}."
        )
        if not process.is_stationary:
            return f"{words} The signal is not stationary, so in a gap the error grows without limit."
        if phi == 0:
            return f"{words} The signal has no memory, so the readings are white noise."
        if noise == 0:
            return f"{words} The readings are the signal itself, an AR(1)."
        rho = -phi * noise**2 / (1 + (1 + phi**2) * noise**2)
        theta = f"{2 * rho / (1 + np.sqrt(1 - 4 * rho**2)):z.2f}".replace("-", "−")
        return f"{words} The readings are an ARMA(1,1) with θ = {theta}."

    controls: dict[str, Control] = {
        "noise": Slider("noise ratio", noise, 0, 5, 0.1),
        "gap": Slider("gap", gap, 0, 30, 1),
        "phi": Slider("φ", phi, 0, 1.05),
        "seed": NEW_SHOCKS,
    }
    layout = ["signal signal"] * 3 + ["weight error"] * 2
    return Explorer("The Kalman filter", controls, layout, draw, height=4.7, backdrop=backdrop)


def _track(readings: Array, phi: float, noise: float, P: float) -> Array:
    """Three rows: the signal's estimate after each reading, its standard deviation, and the reading's weight."""
    s, rows = 0.0, []
    for reading in readings:
        weight = 0.0
        if not np.isnan(reading):
            weight = P / (P + noise**2)
            s, P = s + weight * (reading - s), (1 - weight) * P
        rows.append((s, np.sqrt(P), weight))
        s, P = phi * s, phi**2 * P + 1
    return np.transpose(rows)
