"""Explorers for the three models and the machine that runs them."""

import numpy as np
from scipy.signal import lfilter

from ..plot.lags import add_stems
from ..plot.marks import AR, DATA, GUIDE, MA, THEORY, Panel
from ..theory.equation import equation
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Button, Control, Slider
from ._explorer import Explorer, Panels
from ._shared import about_zero, echo_panel, path_panel

MACHINE_SHOCKS = np.array([2.0, -1.0, 0.0, 0.0, 1.0, 1.0, -2.0, 0.0, 0.0, 0.0])


def ar1(phi: float = 0.8) -> Explorer:
    """An AR(1) path over its shocks, and each value against the one before."""

    def draw(panels: Panels, phi: float, seed: int) -> str:
        x = _path_over_shocks(panels["path"], ARMA(phi), seed, AR)
        _against_earlier(panels["one"], x, 1, AR)
        if abs(phi) >= 1:
            fate = "Shocks never fade" if abs(phi) == 1 else "Every shock grows"
            return f"{equation([phi], [])}. {fate}, so the path has no level to return to."
        if phi == 0:
            return f"{equation([phi], [])}. No memory: the path is the shocks themselves."
        kept = f"Each step keeps {abs(phi):.0%} of the last value"
        if phi < 0:
            return f"{equation([phi], [])}. {kept} and flips its sign, so the path tends to change sides."
        return f"{equation([phi], [])}. {kept}, so the path tends to stay on the same side."

    controls: dict[str, Control] = {"phi": Slider("φ", phi, -1.1, 1.1), "seed": NEW_SHOCKS}
    return Explorer("AR(1)", controls, ["path path one"], draw, height=2.9)


def ma1(theta: float = 0.8) -> Explorer:
    """An MA(1) path over its shocks, and each value against those one and two steps before."""

    def draw(panels: Panels, theta: float, seed: int) -> str:
        x = _path_over_shocks(panels["path"], ARMA(theta=theta), seed, MA)
        _against_earlier(panels["one"], x, 1, MA)
        _against_earlier(panels["two"], x, 2, MA)
        if theta == 0:
            return f"{equation([], [theta])}. No memory: the path is the shocks themselves."
        manner = "move together" if theta > 0 else "move against each other"
        return f"{equation([], [theta])}. Neighbours share a shock and {manner}; values two steps apart share none."

    controls: dict[str, Control] = {"theta": Slider("θ", theta, -2, 2), "seed": NEW_SHOCKS}
    return Explorer("MA(1)", controls, ["path path", "one two"], draw)


def echo(phi: float = 0.7, theta: float = 0.4) -> Explorer:
    """An ARMA(1,1): the echo of one shock, and a path made of many."""

    def draw(panels: Panels, phi: float, theta: float, seed: int) -> str:
        process = ARMA(phi, theta)
        weights = process.psi(15)
        echo_panel(panels["echo"], weights)
        path_panel(panels["path"], process.simulate(150, seed), "A path: many echoes added up")
        if phi == 0:
            fate = f"The echo is 1, then {_number(theta)}, and then nothing" if theta else "There is no echo"
            return f"{equation([phi], [theta])}. {fate}."
        if abs(phi + theta) < 1e-9:
            return f"{equation([phi], [theta])}. The two terms cancel: the echo is 1 and then nothing."
        start = ", ".join(f"{weight:z.3g}" for weight in weights[:4]).replace("-", "−")
        fate = "dies away" if abs(phi) < 1 else "never fades" if abs(phi) == 1 else "grows without end"
        return f"{equation([phi], [theta])}. The echo runs {start}, … and {fate}."

    controls: dict[str, Control] = {
        "phi": Slider("φ", phi, -1.1, 1.1),
        "theta": Slider("θ", theta, -1.5, 1.5),
    }
    return Explorer("ARMA(1,1)", {**controls, "seed": NEW_SHOCKS}, ["echo path"], draw, height=2.8)


def machine(phi: float = 0.5, theta: float = 0.4) -> Explorer:
    """The ARMA(1,1) machine, one step at a time, on shocks that are easy to follow by hand."""
    last = len(MACHINE_SHOCKS)

    def draw(panels: Panels, phi: float, theta: float, t: int, step: int) -> str:
        z = np.append(0.0, MACHINE_SHOCKS)
        x = lfilter([1, theta], [1, -phi], z)
        inputs = [
            ("memory: last value", x[t - 1], phi, AR),
            ("new shock", z[t], 1.0, DATA),
            ("memory: last shock", z[t - 1], theta, MA),
        ]
        _diagram(panels["machine"], inputs, x[t])

        panel, times = panels["path"], np.arange(1, t + 1)
        add_stems(panel, z[times], 1, GUIDE, "shock Z")
        panel.line(times, x[times], THEORY, label="value X")
        panel.points(times, x[times], THEORY, size=5.5)
        panel.set(title="The path so far", xlabel="time t", ylabel="value")
        panel.set(xlim=(0.5, last + 0.5), ylim=about_zero(1.04 * x))
        products = " + ".join(f"{_number(weight)} × {_number(value, True)}" for _, value, weight, _ in inputs)
        return (
            f"Step {t}: X = {products.replace('+ −', '− ')} = {_number(x[t])}. "
            f"The memory now takes the value {_number(x[t])} and the shock {_number(z[t])}."
        )

    controls: dict[str, Control] = {
        "phi": Slider("φ", phi, -1.2, 1.2, 0.1),
        "theta": Slider("θ", theta, -1.2, 1.2, 0.1),
        "t": Slider("t", 1, 1, last, 1),
        "step": Button("Next step", action=lambda values: {"t": values["t"] % last + 1}),
    }
    return Explorer("The ARMA machine", controls, ["machine path"], draw, height=2.9)


def _path_over_shocks(panel: Panel, process: ARMA, seed: int, color: str) -> np.ndarray:
    x = process.simulate(150, seed)
    panel.line(np.arange(len(x)), ARMA().simulate(len(x), seed), GUIDE, width=0.7, label="shocks Z")
    path_panel(panel, x, color=color, width=1.3, label="path X")
    return x


def _against_earlier(panel: Panel, x: np.ndarray, lag: int, color: str) -> None:
    limits, steps = about_zero(x), ["one step", "two steps"][lag - 1]
    panel.set(title=f"Pairs {steps} apart", xlabel=f"X {steps} earlier", ylabel="X", xlim=limits, ylim=limits)
    panel.rule(y=0)
    panel.points(x[:-lag], x[lag:], color, size=3, alpha=0.8)


def _diagram(panel: Panel, inputs: list[tuple[str, float, float, str]], output: float) -> None:
    panel.set(title="The machine", xlim=(0, 1), ylim=(0, 1), bare=True)

    def cell(x: float, y: float, name: str, value: float, color: str) -> None:
        panel.text(x, y, _number(value).center(7), color, size=11, boxed=True)
        panel.text(x, y + 0.12, name, color)

    for height, (name, value, weight, color) in zip((0.8, 0.48, 0.16), inputs):
        panel.line([0.2, 0.54, 0.65], [height, height, 0.48], color, width=1.3)
        panel.text(0.46, height + 0.05, f"× {_number(weight, True)}", color, size=10)
        cell(0.2, height, name, value, color)
    panel.line([0.65, 0.87], 0.48, THEORY, width=1.3)
    panel.text(0.65, 0.48, "+", size=12, boxed=True)
    cell(0.87, 0.48, "new value", output, THEORY)


def _number(value: float, bracketed: bool = False) -> str:
    digits = f"{round(value, 3):zg}".replace("-", "−")
    return f"({digits})" if bracketed and digits.startswith("−") else digits
