"""Explorers for recovering shocks, and for factors that cancel."""

import numpy as np
from scipy.signal import lfilter

from ..plot.marks import AR, GUIDE, MA
from ..plot.plane import add_roots
from ..theory.equation import equation
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Control, Slider, snap
from ._explorer import Explorer, Panels, Values
from ._shared import about_zero, echo_panel, path_panel

STEPS = 50
UNSEEN_SHOCK = 2.0  # Z₀, the same for every seed so that the first error is never too small to see


def shock_recovery(theta: float = 0.8) -> Explorer:
    """The true shocks of an MA(1), and those recovered from its path without knowing the shock before it."""
    times = np.arange(1, STEPS + 1)

    def backdrop(panels: Panels) -> None:
        titles = {"shocks": "True and recovered shocks", "error": "The error: recovered minus true"}
        for name, ylabel in ("shocks", "shock"), ("error", "error"):
            panels[name].rule(y=0)
            panels[name].set(title=titles[name], xlabel="time t", ylabel=ylabel, xlim=(0, STEPS + 1))

    def draw(panels: Panels, theta: float, seed: int) -> str:
        z = ARMA().simulate(STEPS, seed)
        x = z + theta * np.append(UNSEEN_SHOCK, z[:-1])
        recovered = lfilter([1], [1, theta], x)
        panels["shocks"].points(times, z, GUIDE, size=6.5, label="true")
        for name, values, label in ("shocks", recovered, "recovered"), ("error", recovered - z, ""):
            panels[name].line(times, values, MA, width=0.8, label=label)
            panels[name].points(times, values, MA, size=3)
        # An error that explodes is left to run off, so that the true shocks stay in view.
        panels["shocks"].ylim = about_zero(1.05 * np.append(z, recovered).clip(-7, 7))
        panels["error"].ylim = about_zero(1.05 * (recovered - z).clip(-7, 7), 2)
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
    return Explorer("Recovering shocks", controls, ["shocks", "error"], draw, height=3.8, backdrop=backdrop)


def common_factor(phi: float = 0.75, theta: float = -0.2) -> Explorer:
    """An ARMA(1,1) whose MA root can be moved on to its AR root: the roots, the echo, and a path."""

    def draw(panels: Panels, theta: float, phi: float, seed: int) -> str:
        process = ARMA(phi, theta)
        add_roots(panels["roots"], process, inverse=True, reach=1.3)
        for name, place, color in ("ar", phi, AR), ("ma", -theta, MA):
            words = f"The {name.upper()} inverse root, at {place:zg}"
            panels["roots"].handle(name, place, 0, words, color, moves="x", hollow=True)
        echo_panel(panels["echo"], process.psi(15))
        z = ARMA().simulate(100, seed)
        panels["path"].points(np.arange(len(z)), z, GUIDE, label="shocks Z")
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

    def drag(name: str, x: float, y: float, values: Values) -> Values:
        return {"phi": snap(x, 0.05)} if name == "ar" else {"theta": snap(-x, 0.05)}

    controls: dict[str, Control] = {
        "theta": Slider("θ", theta, -1.1, 1.1, 0.05),
        "phi": Slider("φ", phi, -1.1, 1.1, 0.05),
        "seed": NEW_SHOCKS,
    }
    layout = ["roots roots echo echo echo"] * 3 + ["path path path path path"] * 2
    return Explorer("A common factor", controls, layout, draw, 4.4, drag=drag)
