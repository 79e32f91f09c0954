"""Explorers for the boundary of stationarity, and for the roots that decide it."""

from functools import lru_cache

import numpy as np
from scipy.signal import lfilter

from .._base.inputs import Array
from ..plot.marks import AR, GUIDE, THEORY
from ..plot.plane import add_roots
from ..theory.equation import equation
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Control, Slider, snap
from ._explorer import Explorer, Panels, Values
from ._roots import Roots
from ._shared import about_zero, broken, echo_panel, path_panel, steady_limit

STEPS, PATHS, PATHS_SHOWN = 60, 1000, 30


def fan_of_paths(phi: float = 0.9) -> Explorer:
    """Many AR(1) paths that start from rest, and the variance across them at each time."""
    times = np.arange(STEPS + 1)

    def backdrop(panels: Panels) -> None:
        panels["fan"].rule(y=0)
        panels["fan"].set(title=f"{PATHS_SHOWN} paths from rest", ylabel="X")
        panels["variance"].set(title="The variance across paths", ylabel="variance of X")
        for panel in panels.values():
            panel.set(xlabel="time t", xlim=(0, STEPS))

    def draw(panels: Panels, phi: float, seed: int) -> str:
        x = lfilter([1], [1, -phi], _fan_shocks(seed))
        variance = np.append(0, np.cumsum(phi ** (2 * times[:-1])))
        # An explosion is left to run off the top, on a scale that a random walk just fits.
        fan, spread, most = panels["fan"], panels["variance"], min(variance[-1], STEPS)
        fan.line(broken([times] * PATHS_SHOWN), broken(x[:PATHS_SHOWN]), AR, width=0.5, alpha=0.7)
        fan.ylim = about_zero(3.3 * np.sqrt(most))
        spread.points(times, x.var(axis=0), size=3, label=f"{PATHS:,} paths")
        spread.line(times, variance, THEORY, width=1.6, label="theory")
        spread.ylim = (0, steady_limit(1.15 * most, 1))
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
        panel, across = panels["triangle"], np.linspace(-2, 2, 81)
        panel.set(title="The coefficients (shaded: stationary)", xlabel="φ₁", ylabel="φ₂")
        panel.set(xlim=(-2.3, 2.3), ylim=(-1.3, 1.3))
        panel.area([-2, 0, 2], [-1, 1, -1], THEORY)
        panel.line([-2, 0, 2, -2], [-1, 1, -1, -1], THEORY)
        panel.line(across, -(across**2) / 4, GUIDE, width=1, dashed=True)
        panel.text(-0.1, 0.15, "real roots", size=8.5)
        panel.text(0, -0.65, "complex roots", size=8.5)

    def draw(panels: Panels, phi1: float, phi2: float, seed: int) -> str:
        process = ARMA([phi1, phi2])
        panels["triangle"].handle("phi1 phi2", phi1, phi2, f"The point φ₁ = {phi1:g}, φ₂ = {phi2:g}", AR)
        add_roots(panels["roots"], process, reach=roots.reach)
        roots.add_handles(panels["roots"], {"phi1": phi1, "phi2": phi2})
        path_panel(panels["path"], process.simulate(150, seed), color=AR)
        return f"{equation([phi1, phi2], [])}. {_moduli(process)} {_verdict(process)}"

    controls: dict[str, Control] = {
        "phi1": Slider("φ₁", phi1, -2.2, 2.2, 0.05),
        "phi2": Slider("φ₂", phi2, -1.2, 1.2, 0.05),
        "seed": NEW_SHOCKS,
    }
    roots = Roots(controls, "phi", reach=3)
    layout = ["triangle triangle triangle roots roots"] * 2 + ["path path path path path"]
    return Explorer("The AR(2) triangle", controls, layout, draw, 4.4, backdrop, drag=roots.drag)


def root_pair(modulus: float = 1.1, angle: int = 30) -> Explorer:
    """An AR(2) chosen by its complex roots: their modulus, and their angle in degrees."""
    if isinstance(modulus, int | float) and modulus < 0.5:
        raise ValueError(
            f"modulus must be at least 0.5 for there to be anything to see, but it is {modulus!r}."
        )

    def draw(panels: Panels, modulus: float, angle: int, seed: int) -> str:
        omega = np.radians(angle)
        phi = [round(2 * np.cos(omega) / modulus, 14), -1 / modulus**2]
        process, plane = ARMA(phi), panels["roots"]
        add_roots(plane, process, reach=2.2)
        x, y = modulus * np.cos(omega), modulus * np.sin(omega)
        plane.line([x, 0, x], [y, 0, -y], AR, width=0.7)
        for name, height in ("upper", y), ("lower", -y):
            plane.handle(name, x, height, f"The {name} root", AR, sticky=True, hollow=True)
        echo_panel(panels["echo"], process.psi(40))
        path_panel(panels["path"], process.simulate(150, seed), color=AR)

        wave = f"repeats every {360 / angle:.3g} steps" if angle else "does not oscillate"
        if modulus > 1:
            fate = f"fades by a factor of {1 / modulus:.2f} a step: stationary"
        else:
            fate = f"{'never fades' if modulus == 1 else 'grows without end'}: not stationary"
        return f"{equation(np.round(phi, 2).tolist(), [])}. The echo {wave} and {fate}."

    def drag(name: str, x: float, y: float, values: Values) -> Values:
        return {"modulus": snap(np.hypot(x, y), 0.01), "angle": round(np.degrees(np.arctan2(abs(y), x)))}

    controls: dict[str, Control] = {
        "modulus": Slider("modulus", modulus, 0.95, 2),
        "angle": Slider("angle (°)", angle, 0, 180, 1),
        "seed": NEW_SHOCKS,
    }
    layout = ["roots roots echo echo echo"] * 2 + ["path path path path path"]
    return Explorer("A pair of complex roots", controls, layout, draw, 4.4, drag=drag)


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
