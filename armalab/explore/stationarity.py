"""Explorers for the boundary of stationarity, and for the roots that decide it."""

from functools import lru_cache

import numpy as np
from scipy.signal import lfilter

from .. import plot
from .._base.inputs import Array
from ..plot.layout import zero_line
from ..theory.equation import equation
from ..theory.process import ARMA
from ._canvas import Panels
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer
from ._shared import echo_panel, path_panel, steady_limit

STEPS, PATHS, PATHS_SHOWN = 60, 1000, 30


def fan_of_paths(phi: float = 0.9) -> Explorer:
    """Many AR(1) paths that start from rest, and the variance across them at each time."""
    times = np.arange(STEPS + 1)

    def backdrop(panels: Panels) -> None:
        fan, spread = panels["fan"], panels["variance"]
        zero_line(fan)
        fan.set(xlim=(0, STEPS), ylim=(-25, 25), xlabel="time t", ylabel="X")
        fan.set_title(f"{PATHS_SHOWN} paths from rest", loc="left")
        spread.set(xlim=(0, STEPS), ylim=(0, 70), xlabel="time t", ylabel="variance of X")
        spread.set_title("The variance across paths", loc="left")

    def draw(panels: Panels, phi: float, seed: int) -> str:
        x = lfilter([1], [1, -phi], _fan_shocks(seed))
        variance = np.append(0, np.cumsum(phi ** (2 * times[:-1])))
        # The limits are fixed so that fans can be compared. Clipping keeps huge values from the renderer.
        shown = np.column_stack([x[:PATHS_SHOWN].clip(-1e4, 1e4), np.full(PATHS_SHOWN, np.nan)])
        broken = np.tile(np.append(times, np.nan), PATHS_SHOWN)
        panels["fan"].plot(broken, shown.ravel(), color=plot.AR, linewidth=0.5, alpha=0.6)
        ax = panels["variance"]
        ax.plot(times, x.var(axis=0), ".", color=plot.DATA, markersize=4, label=f"{PATHS:,} paths")
        ax.plot(times, variance.clip(max=1e4), color=plot.THEORY, linewidth=1.6, label="theory")
        if abs(phi) < 1:
            fate = f"Decay: the variance levels off at {1 / (1 - phi**2):.3g}"
        elif abs(phi) == 1:
            name = "A random walk" if phi == 1 else "A walk that flips its sign at each step"
            fate = f"{name}: the variance grows by 1 at every step, without limit"
        else:
            fate = f"Explosion: the variance grows exponentially, to {variance[-1]:,.0f} by step {STEPS}"
        return f"{equation([phi], [])}. {fate}."

    controls: dict[str, Control] = {"phi": Slider("φ", phi, -1.1, 1.1), "seed": NEW_SHOCKS}
    return Explorer("A fan of AR(1) paths", controls, ["fan variance"], draw, height=3.1, backdrop=backdrop)


def ar2_triangle(phi1: float = 0.5, phi2: float = 0.3) -> Explorer:
    """An AR(2) three ways: as a point in the plane of its coefficients, as two roots, and as a path."""

    def backdrop(panels: Panels) -> None:
        ax, across = panels["triangle"], np.linspace(-2, 2, 81)
        ax.fill([-2, 0, 2], [-1, 1, -1], facecolor=plot.THEORY, alpha=0.15)
        ax.plot([-2, 0, 2, -2], [-1, 1, -1, -1], color=plot.THEORY, linewidth=1.2)
        ax.plot(across, -(across**2) / 4, "--", color=plot.GUIDE, linewidth=1)
        for height, words in (0.15, "real roots"), (-0.65, "complex roots"):
            ax.text(0, height, words, ha="center", fontsize=8.5, color=plot.DATA)
        ax.set(xlim=(-2.3, 2.3), ylim=(-1.3, 1.3), xlabel="φ₁", ylabel="φ₂")
        ax.set_title("The coefficients (shaded: stationary)", loc="left")

    def draw(panels: Panels, phi1: float, phi2: float, seed: int) -> str:
        process = ARMA([phi1, phi2])
        panels["triangle"].plot(phi1, phi2, "o", color=plot.AR, markersize=8, markeredgecolor="white")
        plot.roots(process, panels["roots"], reach=3)
        path_panel(panels["path"], process.simulate(150, seed), least=10, color=plot.AR)
        return f"{equation([phi1, phi2], [])}. {_moduli(process)} {_verdict(process)}"

    controls: dict[str, Control] = {
        "phi1": Slider("φ₁", phi1, -2.2, 2.2, 0.05),
        "phi2": Slider("φ₂", phi2, -1.2, 1.2, 0.05),
        "seed": NEW_SHOCKS,
    }
    layout = ["triangle triangle triangle roots roots"] * 3 + ["path path path path path"] * 2
    return Explorer("The AR(2) triangle", controls, layout, draw, height=4.7, backdrop=backdrop)


def root_pair(modulus: float = 1.1, angle: int = 30) -> Explorer:
    """An AR(2) chosen by its complex roots: their modulus, and their angle in degrees."""
    if isinstance(modulus, int | float) and modulus < 0.5:
        raise ValueError(
            f"modulus must be at least 0.5 for there to be anything to see, but it is {modulus!r}."
        )

    def draw(panels: Panels, modulus: float, angle: int, seed: int) -> str:
        omega = np.radians(angle)
        phi = [round(2 * np.cos(omega) / modulus, 14), -1 / modulus**2]
        process, ax = ARMA(phi), panels["echo"]
        plot.roots(process, panels["roots"], reach=2.2)
        x, y = modulus * np.cos(omega), modulus * np.sin(omega)
        panels["roots"].plot([x, 0, x], [y, 0, -y], color=plot.AR, linewidth=0.7)
        weights = process.psi(40)
        echo_panel(ax, weights, min(steady_limit(weights, 2.5), 160))
        path_panel(panels["path"], process.simulate(150, seed), least=10, color=plot.AR)

        wave = f"repeats every {360 / angle:.3g} steps" if angle else "does not oscillate"
        if modulus > 1:
            fate = f"fades by a factor of {1 / modulus:.2f} a step: stationary"
        else:
            fate = f"{'never fades' if modulus == 1 else 'grows without end'}: not stationary"
        return f"{equation(np.round(phi, 2).tolist(), [])}. The echo {wave} and {fate}."

    controls: dict[str, Control] = {
        "modulus": Slider("modulus", modulus, 0.95, 2),
        "angle": Slider("angle (°)", angle, 0, 180, 1),
        "seed": NEW_SHOCKS,
    }
    layout = ["roots roots echo echo echo"] * 3 + ["path path path path path"] * 2
    return Explorer("A pair of complex roots", controls, layout, draw, height=4.7)


@lru_cache(maxsize=2)
def _fan_shocks(seed: int) -> Array:
    """One row for each path. The shock at time 0 is zero, so that every path starts there."""
    return np.pad(ARMA().simulate(PATHS * STEPS, seed).reshape(PATHS, STEPS), ((0, 0), (1, 0)))


def _moduli(process: ARMA) -> str:
    roots = process.ar_roots
    if len(roots) == 0:
        return "No roots."
    if abs(roots[0].imag) > 1e-6:
        return f"Complex roots of modulus {abs(roots[0]):.2f}."
    values = " and ".join(f"{root.real:.2f}" for root in roots).replace("-", "−")
    return f"Real root{'s' * (len(roots) > 1)} at {values}."


def _verdict(process: ARMA) -> str:
    if process.is_stationary:
        return "Stationary."
    place = "on" if abs(process.ar_roots[0]) > 1 - 1e-6 else "inside"
    return f"Not stationary: a root is {place} the unit circle."
