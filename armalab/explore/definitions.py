"""Explorers for the three models and the machine that runs them."""

import numpy as np
from matplotlib.axes import Axes
from scipy.signal import lfilter

from .. import plot
from ..plot.layout import zero_line
from ..theory.equation import equation
from ..theory.process import ARMA
from ._canvas import Panels
from ._controls import NEW_SHOCKS, Button, Control, Slider
from ._explorer import Explorer
from ._shared import echo_panel, path_panel, steady_limit

MACHINE_SHOCKS = np.array([2.0, -1.0, 0.0, 0.0, 1.0, 1.0, -2.0, 0.0, 0.0, 0.0])


def ar1(phi: float = 0.8) -> Explorer:
    """An AR(1) path over its shocks, and each value against the one before."""

    def draw(panels: Panels, phi: float, seed: int) -> str:
        x = _path_over_shocks(panels["path"], ARMA(phi), seed, plot.AR)
        _against_earlier(panels["one"], x, 1, plot.AR)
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
        x = _path_over_shocks(panels["path"], ARMA(theta=theta), seed, plot.MA)
        _against_earlier(panels["one"], x, 1, plot.MA)
        _against_earlier(panels["two"], x, 2, plot.MA)
        if theta == 0:
            return f"{equation([], [theta])}. No memory: the path is the shocks themselves."
        manner = "move together" if theta > 0 else "move against each other"
        return f"{equation([], [theta])}. Neighbours share a shock and {manner}; values two steps apart share none."

    controls: dict[str, Control] = {"theta": Slider("θ", theta, -2, 2), "seed": NEW_SHOCKS}
    return Explorer("MA(1)", controls, ["path path", "one two"], draw, height=4.6)


def echo(phi: float = 0.7, theta: float = 0.4) -> Explorer:
    """An ARMA(1,1): the echo of one shock, and a path made of many."""

    def draw(panels: Panels, phi: float, theta: float, seed: int) -> str:
        process, ax = ARMA(phi, theta), panels["echo"]
        weights = process.psi(15)
        echo_panel(ax, weights, steady_limit(1.04 * weights, 2.5))
        path_panel(panels["path"], process.simulate(150, seed), "A path: many echoes added up", least=8)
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
            ("memory: last value", x[t - 1], phi, plot.AR),
            ("new shock", z[t], 1.0, plot.DATA),
            ("memory: last shock", z[t - 1], theta, plot.MA),
        ]
        _diagram(panels["machine"], inputs, x[t])

        ax, times = panels["path"], np.arange(1, t + 1)
        plot.stems(z[times], ax, first=1, color=plot.GUIDE, label="shock Z")
        ax.plot(times, x[times], "o-", color=plot.THEORY, markersize=5, label="value X")
        limit = steady_limit(x, 3)
        ax.set(xlim=(0.5, last + 0.5), ylim=(-limit, limit), xlabel="time t", ylabel="value")
        ax.set_title("The path so far", loc="left")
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


def _path_over_shocks(ax: Axes, process: ARMA, seed: int, color: str) -> np.ndarray:
    x = process.simulate(150, seed)
    plot.series(ARMA().simulate(len(x), seed), ax, color=plot.GUIDE, linewidth=0.7, label="shocks Z")
    path_panel(ax, x, color=color, linewidth=1.3, label="path X")
    return x


def _against_earlier(ax: Axes, x: np.ndarray, lag: int, color: str) -> None:
    zero_line(ax)
    ax.plot(x[:-lag], x[lag:], ".", color=color, markersize=4, alpha=0.7)
    limit, steps = steady_limit(x), ["one step", "two steps"][lag - 1]
    ax.set(xlim=(-limit, limit), ylim=(-limit, limit), xlabel=f"X {steps} earlier", ylabel="X")
    ax.set_title(f"Pairs {steps} apart", loc="left")


def _diagram(ax: Axes, inputs: list[tuple[str, float, float, str]], output: float) -> None:
    ax.set(xlim=(0, 1), ylim=(0, 1))
    ax.set_axis_off()
    ax.set_title("The machine", loc="left")

    def cell(x: float, y: float, name: str, value: float, color: str) -> None:
        box = {"boxstyle": "round,pad=0.4", "facecolor": "white", "edgecolor": color, "linewidth": 1.5}
        ax.text(x, y, _number(value).center(7), ha="center", va="center", fontsize=11, bbox=box)
        ax.text(x, y + 0.1, name, ha="center", fontsize=9, color=color)

    for height, (name, value, weight, color) in zip((0.8, 0.48, 0.16), inputs):
        ax.plot([0.2, 0.52, 0.62], [height, height, 0.48], color=color, linewidth=1.3)
        ax.text(0.45, height + 0.025, f"× {_number(weight, True)}", ha="center", color=color)
        cell(0.2, height, name, value, color)
    ax.plot([0.62, 0.87], [0.48, 0.48], color=plot.THEORY, linewidth=1.3)
    ax.text(
        0.62,
        0.48,
        "+",
        ha="center",
        va="center",
        fontsize=12,
        bbox={"boxstyle": "circle", "facecolor": "white"},
    )
    cell(0.87, 0.48, "new value", output, plot.THEORY)


def _number(value: float, bracketed: bool = False) -> str:
    digits = f"{round(value, 3):zg}".replace("-", "−")
    return f"({digits})" if bracketed and digits.startswith("−") else digits
