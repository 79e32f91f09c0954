"""The explorer for forecasts and their intervals."""

from functools import lru_cache

import numpy as np
from scipy.signal import lfilter
from scipy.special import ndtri

from .._base.inputs import Array
from ..plot.marks import FORECAST, GUIDE
from ..theory.process import ARMA
from ._controls import Button, Control, Slider
from ._explorer import Explorer, Panels
from ._shared import about_zero, broken

PAST, LONGEST, FUTURES, SHOWN = 20, 25, 2000, 15
LAST_SHOCK = 3.0  # large, so that there is something to forecast


def forecast_fan(phi: float = 0.8, theta: float = 0.0, horizon: int = 15, level: float = 0.95) -> Explorer:
    """An ARMA(1,1) forecast and its intervals, over simulated futures that all share one past."""
    if not 0 < level < 1:
        raise ValueError(f"level is a probability, such as 0.95, but it is {level!r}.")

    def draw(panels: Panels, phi: float, theta: float, horizon: int, level: float, seed: int) -> str:
        shocks = _shocks(seed)[:, : PAST + horizon]
        paths = lfilter([1, theta], [1, -phi], shocks)
        past, futures = paths[0, :PAST], paths[:, PAST - 1 :]  # column h is h steps ahead
        mean = np.append(past[-1], (phi * past[-1] + theta * LAST_SHOCK) * phi ** np.arange(horizon))
        se = np.sqrt(np.append(0, np.cumsum(ARMA(phi, theta).psi(horizon - 1) ** 2)))
        reach = ndtri(0.5 + level / 2) * se
        lower, upper, steps = mean - reach, mean + reach, np.arange(horizon + 1)
        limits = about_zero(np.concatenate([past, mean + 2.6 * se, mean - 2.6 * se]), ceiling=120)

        panel = panels["fan"]
        panel.set(title="One past, many futures", xlabel="steps ahead", ylabel="X")
        panel.set(xlim=(-PAST, LONGEST + 1), ylim=limits)
        panel.rule(y=0)
        panel.line(np.arange(1 - PAST, 1), past, label="past")
        panel.line(
            broken([steps] * SHOWN), broken(futures[:SHOWN]), GUIDE, width=0.6, label=f"{SHOWN} futures"
        )
        panel.line(steps, mean, FORECAST, width=2.4, label="forecast")
        panel.band(steps, lower, upper, FORECAST, label="interval")
        panel.handle("horizon", horizon, np.clip(mean[-1], *limits), "The horizon", FORECAST, moves="x")

        panel = panels["end"]
        panel.set(
            title=f"All {FUTURES:,} futures", xlabel="count (tallest bar = 1)", ylabel="X at the horizon"
        )
        panel.set(xlim=(0, 1.05), ylim=limits)
        counts, edges = np.histogram(futures[:, -1], 40, limits)
        panel.area(np.repeat([0, *counts / max(counts.max(), 1), 0], 2)[1:-1], np.repeat(edges, 2), alpha=0.8)
        panel.band([0, 1.05], lower[-1], upper[-1], FORECAST)
        panel.rule(y=mean[-1], color=FORECAST, width=2.4)

        inside = np.abs(futures - mean)[:, 1:] <= reach[1:]
        words = (
            f"At h = {horizon} the forecast is {mean[-1]:z.2f} with standard error {se[-1]:.2f}. "
            f"{inside[:, -1].mean():.0%} of the futures end inside the interval, "
            f"and {inside.all(axis=1).mean():.0%} stay inside all the way."
        ).replace("-", "−")
        if abs(phi) >= 1 and abs(phi + theta) > 1e-9:
            words += " Not stationary: the fan never stops widening."
        if abs(theta) >= 1:
            words += " Not invertible: this forecast uses a last shock that the data would not reveal."
        return words

    controls: dict[str, Control] = {
        "phi": Slider("φ", phi, -1.1, 1.1),
        "theta": Slider("θ", theta, -1.2, 1.2),
        "horizon": Slider("horizon h", horizon, 1, LONGEST, 1),
        "level": Slider("level", level, 0.5, 0.99),
        "seed": Button("New futures", value=1),
    }
    return Explorer("The fan chart", controls, ["fan fan end"], draw, height=3.5)


@lru_cache(maxsize=4)
def _shocks(seed: int) -> Array:
    """A row for each future. The first PAST shocks are the same in every row, whatever the seed."""
    past = np.append(ARMA().simulate(PAST - 1, 0), LAST_SHOCK)
    future = ARMA().simulate(FUTURES * LONGEST, seed).reshape(FUTURES, LONGEST)
    return np.hstack([np.tile(past, (FUTURES, 1)), future])
