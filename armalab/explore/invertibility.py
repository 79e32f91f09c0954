"""Explorers for recovering shocks, and for factors that cancel."""

import numpy as np
from scipy.signal import lfilter

from .. import plot
from ..plot.layout import zero_line
from ..theory.equation import equation
from ..theory.process import ARMA
from ._canvas import Panels
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer
from ._shared import echo_panel, path_panel, steady_limit

STEPS = 50
UNSEEN_SHOCK = 2.0  # Z₀, the same for every seed so that the first error is never too small to see


def shock_recovery(theta: float = 0.8) -> Explorer:
    """The true shocks of an MA(1), and those recovered from its path without knowing the shock before it."""
    times = np.arange(1, STEPS + 1)

    def backdrop(panels: Panels) -> None:
        titles = {"shocks": "True and recovered shocks", "error": "The error: recovered minus true"}
        for name, ylabel in ("shocks", "shock"), ("error", "error"):
            zero_line(panels[name])
            panels[name].set(xlim=(0, STEPS + 1), ylim=(-7, 7), xlabel="time t", ylabel=ylabel)
            panels[name].set_title(titles[name], loc="left")

    def draw(panels: Panels, theta: float, seed: int) -> str:
        z = ARMA().simulate(STEPS, seed)
        x = z + theta * np.append(UNSEEN_SHOCK, z[:-1])
        recovered = lfilter([1], [1, theta], x)
        # The limits are fixed so that the true shocks stay in view. Clipping keeps huge values from the renderer.
        shown = recovered.clip(-1e3, 1e3)
        panels["shocks"].plot(times, z, "o", color=plot.GUIDE, markersize=5, label="true")
        panels["shocks"].plot(
            times, shown, ".-", color=plot.MA, linewidth=0.8, markersize=4, label="recovered"
        )
        panels["error"].plot(times, shown - z, ".-", color=plot.MA, linewidth=0.8, markersize=4)
        if theta == 0:
            fate = "The values are the shocks, so there is no error"
        elif abs(theta) < 1:
            steps = int(np.log(0.01 / UNSEEN_SHOCK) / np.log(abs(theta))) + 1
            fate = f"Invertible: the error fades, and is below 0.01 from step {steps}"
        elif abs(theta) == 1:
            fate = f"Not invertible: the error keeps its size of {UNSEEN_SHOCK:g} for ever"
        else:
            size = UNSEEN_SHOCK * abs(theta) ** STEPS
            fate = f"Not invertible: the error grows, to a size of {size:,.0f} by step {STEPS}"
        return f"{equation([], [theta])}. {fate}."

    controls: dict[str, Control] = {"theta": Slider("θ", theta, -1.2, 1.2), "seed": NEW_SHOCKS}
    return Explorer("Recovering shocks", controls, ["shocks", "error"], draw, height=4.3, backdrop=backdrop)


def common_factor(phi: float = 0.75, theta: float = -0.2) -> Explorer:
    """An ARMA(1,1) whose MA root can be moved on to its AR root: the roots, the echo, and a path."""

    def draw(panels: Panels, theta: float, phi: float, seed: int) -> str:
        process, ax = ARMA(phi, theta), panels["echo"]
        plot.roots(process, panels["roots"], inverse=True, reach=1.3)
        weights = process.psi(15)
        echo_panel(ax, weights, steady_limit(weights, 2.0))
        z = ARMA().simulate(100, seed)
        panels["path"].plot(z, "o", color=plot.GUIDE, markersize=3.5, label="shocks Z")
        x = lfilter([1, theta], [1, -phi], z)
        path_panel(panels["path"], x, "A path from rest", label="path X")

        gap = abs(phi + theta)
        if phi == theta == 0:
            words = "There are no roots, and the path is the shocks themselves"
        elif gap < 1e-9:
            words = "The factors cancel, and the path is the shocks themselves"
        elif process.is_stationary:
            rho = f"{process.acf(1)[1]:z.3f}".replace("-", "−")
            words = f"The inverse roots are {gap:.2f} apart, and ρ(1) = {rho}"
        else:
            words = f"The inverse roots are {gap:.2f} apart. There is no ρ(1): the process is not stationary"
        return f"{equation([phi], [theta])}. {words}."

    controls: dict[str, Control] = {
        "theta": Slider("θ", theta, -1.1, 1.1, 0.05),
        "phi": Slider("φ", phi, -1.1, 1.1, 0.05),
        "seed": NEW_SHOCKS,
    }
    layout = ["roots roots echo echo echo"] * 5 + ["path path path path path"] * 4
    return Explorer("A common factor", controls, layout, draw, height=4.7)
