"""An explorer for the Kalman filter."""

import numpy as np

from .._base.inputs import Array
from ..plot.marks import AR, FORECAST
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer, Panels, Values
from ._shared import steady_limit, steady_range

LENGTH, LONGEST_GAP, LATEST_START = 80, 30, 45


def kalman_tracking(noise: float = 1.0, gap: int = 0, phi: float = 0.9, start: int = 35) -> Explorer:
    """The Kalman filter follows an AR(1) signal through noisy readings, and across a gap of `gap` steps.

    `noise` is the standard deviation of the measurement noise over that of the signal's shocks. The gap
    begins at the time `start`.
    """
    times = np.arange(LENGTH)

    def backdrop(panels: Panels) -> None:
        panels["signal"].rule(y=0)
        panels["signal"].set(title="Tracking the signal", ylabel="value")
        panels["weight"].set(title="Weight on the new reading", ylabel="weight", ylim=(-0.05, 1.05))
        panels["error"].set(title="Error of the estimate", ylabel="std. deviation")
        for panel in panels.values():
            panel.set(xlabel="time", xlim=(-1, LENGTH))

    def draw(panels: Panels, noise: float, gap: int, phi: float, start: int, seed: int) -> str:
        process = ARMA(phi)
        signal = process.simulate(LENGTH, seed)
        readings = signal + noise * np.random.RandomState(seed).standard_normal(LENGTH)
        readings[start : start + gap] = np.nan
        first_variance = process.variance if process.is_stationary else 1.0  # otherwise it starts from rest
        estimate, error, weight = _track(readings, phi, noise, first_variance)

        panel, band = panels["signal"], (estimate - 1.96 * error, estimate + 1.96 * error)
        low, high = panel.ylim = steady_range([signal, readings, *band])
        foot = low + 0.07 * (high - low)
        panel.span(start - 0.5, start + gap - 0.5)
        panel.line(times, signal, AR, label="signal")
        panel.points(times, readings, size=3, label="readings")
        panel.line(times, estimate, FORECAST, width=1.8, label="estimate")
        panel.band(times, *band, FORECAST, alpha=0.2, label="95% interval")
        panel.handle("opens", start - 0.5, foot, "The start of the gap", moves="x", step=1)
        panel.handle("closes", start + gap - 0.5, foot, "The end of the gap", moves="x", step=1)
        panels["weight"].line(times, weight, FORECAST, width=0.8)
        panels["weight"].points(times, weight, FORECAST, size=2.5)
        panels["error"].line(times, error, FORECAST, width=1.5)
        panels["error"].ylim = (-0.05, steady_limit(1.05 * error, 1))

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

    def drag(name: str, x: float, y: float, values: Values) -> Values:
        """The other end stays where it is, even if this one passes it."""
        other = values["start"] + values["gap"] * (name == "opens")
        this = int(np.clip(round(x + 0.5), max(other - LONGEST_GAP, 1), other + LONGEST_GAP))
        start = min(this, other, LATEST_START)
        return {"start": start, "gap": max(this, other) - start}

    controls: dict[str, Control] = {
        "noise": Slider("noise ratio", noise, 0, 5, 0.1),
        "gap": Slider("gap", gap, 0, LONGEST_GAP, 1),
        "start": Slider("from", start, 1, LATEST_START, 1),
        "phi": Slider("φ", phi, 0, 1.05),
        "seed": NEW_SHOCKS,
    }
    layout = ["signal signal"] * 3 + ["weight error"] * 2
    return Explorer("The Kalman filter", controls, layout, draw, backdrop=backdrop, drag=drag)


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
