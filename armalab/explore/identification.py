"""Explorers for reading sample correlograms."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import numpy as np

from .._base import inputs
from .._base.inputs import Array
from ..estimation.diagnostics import bartlett_band, sample_acf
from ..plot.correlations import add_correlogram
from ..theory.equation import equation
from ..theory.polynomials import from_partials, partial_autocorrelations
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Button, Control, Menu, Slider, Steps
from ._explorer import Explorer, Panels
from ._shared import CORRELATIONS, add_rings, model_name, path_panel

LAGS = 15
SIZES = (30, 50, 100, 200, 500, 1000, 2000, 5000)
FINGERPRINTS = {
    "White noise": "nothing in either plot",
    "AR(1)": "an ACF that tails off and a PACF that cuts off after lag 1",
    "AR(2)": "an ACF that tails off and a PACF that cuts off after lag 2",
    "MA(1)": "an ACF that cuts off after lag 1 and a PACF that tails off",
    "MA(2)": "an ACF that cuts off after lag 2 and a PACF that tails off",
    "ARMA(1,1)": "an ACF and a PACF that both tail off",
}


def sample_against_theory(n: int = 100, phi: float = 0.7, theta: float = 0.0) -> Explorer:
    """The sample ACF and PACF of the first n values of an ARMA(1,1) path, with the exact ones as rings."""

    def draw(panels: Panels, n: int, phi: float, theta: float, seed: int) -> str:
        process = ARMA(phi, theta)
        x = process.simulate(SIZES[-1], seed)[:n]
        _correlograms(panels, x, process if process.is_stationary else None, "flat")
        if not process.is_stationary:
            return (
                "Not stationary, so there are no rings: the sample correlograms exist, but estimate nothing."
            )
        miss = np.abs(sample_acf(x, LAGS) - process.acf(LAGS)).max()
        return (
            f"{model_name(process)}, {n:,} values. The band is ±{1.96 / np.sqrt(n):.2f}, "
            f"and the sample ACF misses the theory by up to {miss:.2f}."
        )

    if abs(inputs.real(phi, "phi")) > 1.05:
        raise ValueError(f"phi must be from -1.05 to 1.05, or a long path would overflow, but it is {phi!r}.")
    controls: dict[str, Control] = {
        "n": _size(n),
        "phi": Slider("φ", phi, -1.05, 1.05),
        "theta": Slider("θ", theta, -1.5, 1.5),
        "seed": NEW_SHOCKS,
    }
    return Explorer("Sample against theory", controls, ["ACF PACF"], draw, height=3.2)


def guess_the_order(n: int = 200, seed: int = 1) -> Explorer:
    """A game: name the model behind a series from its correlograms. Another `seed` deals other series."""
    seed = inputs.whole(seed, "seed", 0, 2**32 - 1)

    def draw(panels: Panels, n: int, number: int, guesses: Mapping[int, str], **_: Any) -> str:
        process, path = _mystery(seed, number)
        is_revealed = number in guesses
        path_panel(panels["path"], path[: min(n, 200)], "The start of the series")
        panels["path"].xlim = (0, 200)
        _correlograms(panels, path[:n], process if is_revealed else None, "bartlett")
        right = sum(guess == model_name(_mystery(seed, each)[0]) for each, guess in guesses.items())
        score = f"Score: {right} of {len(guesses)}."
        if not is_revealed:
            return f"Series {number}. Choose your guess, then press Reveal. {score}"
        return f"{_verdict(process, guesses[number])} {_evidence(process, path[:n])} {score}"

    def reveal(values: dict[str, Any]) -> dict[str, Any]:
        # The first guess stands, so pressing again wins nothing.
        return {"guesses": {values["number"]: values["guess"], **values["guesses"]}}

    controls: dict[str, Control] = {
        "n": _size(n),
        "guess": Menu("guess", "White noise", list(FINGERPRINTS)),
        "reveal": Button("Reveal", action=reveal),
        "number": Button("Next series", value=1),
    }
    layout = ["path path"] * 2 + ["ACF PACF"] * 3
    return Explorer("Guess the order", controls, layout, draw, 4.0, memory={"guesses": {}})


def _size(n: int) -> Steps:
    return Steps("n", inputs.whole(n, "n", SIZES[0], SIZES[-1]), SIZES)


def _correlograms(panels: Panels, x: Array, process: ARMA | None, bands: str) -> None:
    """The sample correlograms of x, and those of the process if there is one to show."""
    rho = sample_acf(x, LAGS)
    for name in "ACF", "PACF":
        panel = panels[name]
        add_correlogram(panel, rho, len(x), partial=name == "PACF", bands=bands)
        panel.ylim = CORRELATIONS
        if process:
            exact = (process.pacf if name == "PACF" else process.acf)(LAGS)[1:]
            add_rings(panel, exact, "theory")


@lru_cache(maxsize=256)
def _mystery(seed: int, number: int) -> tuple[ARMA, Array]:
    """A process with a plain fingerprint, and a long path of it. Each run of six has one of every kind."""
    deal, place = divmod(number - 1, len(FINGERPRINTS))
    kind = np.random.RandomState([seed, deal]).permutation(list(FINGERPRINTS))[place]
    stream = np.random.RandomState([seed, deal, place])
    a, b = stream.choice([-1, 1], 2) * stream.uniform(0.55, 0.85, 2).round(2)
    pair = np.round(from_partials([0.7 * a, 0.85 * b]), 2)
    process = {
        "White noise": ARMA(),
        "AR(1)": ARMA(a),
        "AR(2)": ARMA(pair),
        "MA(1)": ARMA(theta=a),
        "MA(2)": ARMA(theta=-pair),
        "ARMA(1,1)": ARMA(a, np.copysign(b, a)),
    }[kind]
    return process, process.simulate(SIZES[-1], stream)


def _verdict(process: ARMA, guess: str) -> str:
    truth = model_name(process)
    answer = f"{_named(truth)}, {equation(process.phi, process.theta)}, which has {FINGERPRINTS[truth]}."
    if guess == truth:
        return f"Right: {answer}"
    return f"Not {_named(guess)}, which would have {FINGERPRINTS[guess]}. It is {answer}"


def _named(model: str) -> str:
    return model.lower() if model == "White noise" else f"an {model}"


def _evidence(process: ARMA, x: Array) -> str:
    """What this sample shows of the fingerprint, and where it misleads."""
    (p, q), rho, flat = process.order, sample_acf(x, LAGS), 1.96 / np.sqrt(len(x))
    lags = np.arange(1, LAGS + 1)
    outside = {
        "ACF": lags[np.abs(rho[1:]) > bartlett_band(rho, len(x))],
        "PACF": lags[np.abs(partial_autocorrelations(rho)[1:]) > flat],
    }
    if p and q:
        plain = all({1, 2, 3} <= set(found) for found in outside.values())
        return (
            "Here both are still outside the band at lag 3, too late for any of the other models."
            if plain
            else "Here one tail sinks into the band so soon that it looks like a cut-off. Raise n to see more of it."
        )
    name, order = ("PACF", p) if p else ("ACF", q)
    strays = [str(lag) for lag in outside[name] if lag > order]
    chance = f"the {name} leaves the band at lag{'s' * (len(strays) > 1)} {', '.join(strays)}, by chance"
    if not order:
        return f"Here {chance}." if strays else "Here the whole ACF is inside the band."
    if order not in outside[name]:
        return (
            f"Here the {name} at lag {order} is lost in the band, so the sample misleads. Raise n to see it."
        )
    after = f"After that {chance}" if strays else "No later lag does"
    return f"Here the {name} stands out at lag {order}. {after}."
