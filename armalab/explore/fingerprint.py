"""A game of fitting exact correlograms by moving roots."""

from functools import lru_cache

import numpy as np

from .._base import inputs
from ..plot.marks import DATA
from ..plot.plane import add_roots
from ..theory.equation import equation
from ..theory.process import ARMA
from ._controls import Button, Control, Slider
from ._explorer import Explorer, Panels, Values
from ._roots import Roots
from ._shared import add_rings, model_name
from .correlations import add_correlograms

LAGS, NEAR, REACH = 12, 0.06, 1.15
# The orders of each level, and the hint that its first click on the button gives.
LEVELS = [
    (1, 0, "The first spike of an AR(1) is its inverse root."),
    (0, 1, "An MA(1) has the inverse root −θ, and ρ(1) has the sign of θ."),
    (
        2,
        0,
        "A wave needs a complex pair. Its angle sets the wavelength, and its radius how long the wave lasts.",
    ),
    (0, 2, "The wave is in the PACF now. Get its length first, and then the heights of the two ACF spikes."),
    (1, 1, "The AR root sets how the ACF fades after lag 1. Then the MA root sets lag 1."),
    (2, 1, "Fit the ACF's wave with the AR pair. Then fit the PACF's tail with the MA root."),
]


def match_the_fingerprint(level: int = 1, seed: int = 1) -> Explorer:
    """A game: drag inverse roots until your ACF and PACF cover a hidden model's. Another `seed` hides others."""
    level, seed = inputs.whole(level, "level", 1, len(LEVELS)), inputs.whole(seed, "seed", 0, 2**32 - 1)

    def draw(panels: Panels, level: int, helped: int, **values: float) -> str:
        target, (p, q, hint) = _hidden(seed, level), _level(level)
        phi, theta = (np.trim_zeros([values[name] for name in side.sliders], "b") for side in (ar, ma))
        yours = ARMA(phi, theta)
        add_roots(panels["roots"], yours, inverse=True, reach=REACH)
        panels["roots"].title = "Your inverse roots"
        ar.add_handles(panels["roots"], values, p)
        ma.add_handles(panels["roots"], values, q)
        add_correlograms(yours, panels["ACF"], panels["PACF"], color=DATA, lags=LAGS)
        wanted = np.array([target.acf(LAGS), target.pacf(LAGS)])[:, 1:]
        for name, rings in zip(("ACF", "PACF"), wanted):
            add_rings(panels[name], rings, "hidden model")

        stage = f"Level {(level - 1) % len(LEVELS) + 1} of {len(LEVELS)}, an {model_name(target)}."
        answer = equation(target.phi, target.theta)
        help_ = ["", f" Hint: {hint}", f" The hidden model is {answer}."][min(helped, 2)]
        if not yours.is_stationary:
            return f"{stage} Bring the crosses back inside the circle.{help_}"
        misses = abs(np.array([yours.acf(LAGS), yours.pacf(LAGS)])[:, 1:] - wanted)
        if misses.max() <= NEAR:
            twin = "" if yours.is_invertible else " Yours is its twin, which is not invertible."
            return f"{stage} Matched: the hidden model is {answer}.{twin} Press Next level."
        row, lag = np.unravel_index(misses.argmax(), misses.shape)
        worst = f"{np.ceil(100 * misses.max()) / 100:.2f}, at lag {lag + 1} of the {('ACF', 'PACF')[row]}"
        return f"{stage} Your worst miss is {worst}; get every one down to {NEAR}.{help_}"

    def drag(name: str, x: float, y: float, values: Values) -> Values:
        p, q, _ = _level(values["level"])
        return ar.drag(name, x, y, values, p) | ma.drag(name, x, y, values, q)

    start = _start(level)
    controls: dict[str, Control] = {
        "phi1": Slider("φ₁", start["phi1"], -2, 2),
        "phi2": Slider("φ₂", start["phi2"], -1.2, 1.2),
        "theta1": Slider("θ₁", start["theta1"], -2, 2),
        "theta2": Slider("θ₂", start["theta2"], -1.2, 1.2),
        "helped": Button("Hint, then answer"),
        "level": Button("Next level", level, lambda values: _start(values["level"] + 1) | {"helped": 0}),
    }
    ar, ma = (Roots(controls, side, REACH, inverse=True) for side in ("phi", "theta"))
    return Explorer("Match the fingerprint", controls, ["roots ACF", "roots PACF"], draw, 3.8, drag=drag)


def _level(level: int) -> tuple[int, int, str]:
    return LEVELS[(level - 1) % len(LEVELS)]


def _start(level: int) -> Values:
    """Small roots that lie apart, so that each can be picked up."""
    p, q, _ = _level(level)
    phi, theta = [(0.0, 0.0), (0.2, 0.0), (0.0, -0.09)][p], [(0.0, 0.0), (0.2, 0.0), (0.0, 0.09)][q]
    return dict(zip(("phi1", "phi2", "theta1", "theta2"), (*phi, *theta)))


@lru_cache(maxsize=32)
def _hidden(seed: int, level: int) -> ARMA:
    """Its roots are strong enough to show, and on opposite sides, so that they do not cancel."""
    stream, (p, q, _) = np.random.RandomState([seed, level]), _level(level)
    tails, sign = [], stream.choice([-1, 1])
    for order, side in (p, sign), (q, -sign):
        radius, angle = stream.uniform(0.6, 0.8) + 0.1 * (order == 2), np.radians(stream.uniform(35, 65))
        roots = [[], [side * radius], side * radius * np.exp([1j * angle, -1j * angle])][order]
        tails.append(np.atleast_1d(np.poly(roots)).real[1:].round(2))
    return ARMA(-tails[0], tails[1])
