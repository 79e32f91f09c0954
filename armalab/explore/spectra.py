"""Explorers for the spectrum and its estimates."""

from functools import lru_cache

import numpy as np
import pandas as pd

from .._base.inputs import Array
from ..estimation.diagnostics import periodogram
from ..plot.marks import AR, GUIDE, MA, THEORY, Panel
from ..plot.plane import add_roots
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Control, Slider, Steps, snap
from ._explorer import Explorer, Panels, Values
from ._shared import path_panel

FREQS = np.linspace(0, 0.5, 401)


def pole_and_zero(
    pole_radius: float = 0.9,
    pole_frequency: float = 0.1,
    zero_radius: float = 0.9,
    zero_frequency: float = 0.3,
) -> Explorer:
    """An ARMA(2,2) set by a pair of poles and a pair of zeros, which are its inverse roots."""

    def backdrop(panels: Panels) -> None:
        add_roots(panels["plane"], ARMA(), inverse=True, reach=1.6)
        panels["plane"].title = "Poles (×) and zeros (○)"
        _frequency_axes(panels["spectrum"], "The spectrum")

    def draw(
        panels: Panels,
        pole_radius: float,
        pole_frequency: float,
        zero_radius: float,
        zero_frequency: float,
        seed: int,
    ) -> str:
        process = ARMA(-_pair(pole_radius, pole_frequency), _pair(zero_radius, zero_frequency))
        plane, panel = panels["plane"], panels["spectrum"]
        for kind, radius, frequency, color in (
            ("pole", pole_radius, pole_frequency, AR),
            ("zero", zero_radius, zero_frequency, MA),
        ):
            points = radius * np.exp(2j * np.pi * np.array([frequency, -frequency]))
            plane.points(points.real, points.imag, color, shape="cross" if kind == "pole" else "ring", size=8)
            for half, point in zip(("upper", "lower"), points):
                words = f"The {half} {kind}"
                plane.handle(
                    f"{kind}:{half}",
                    point.real,
                    point.imag,
                    words,
                    color,
                    step=0.06,
                    sticky=True,
                    hollow=True,
                )
            if process.is_stationary:
                panel.rule(x=frequency, color=color, width=0.9, dashed=True)
        path_panel(panels["path"], process.simulate(150, seed))

        if not process.is_stationary:
            panel.ylim = (1e-3, 1e3)
            panel.explain("No spectrum: the process is not stationary.")
            return "The poles are not inside the unit circle, so the process is not stationary."
        power = process.spectrum(FREQS)
        panel.line(FREQS, np.maximum(power, 1e-6), THEORY, width=1.8)
        panel.ylim = (1e-3, 1000.0 ** max(1, np.ceil(np.log10(power.max()) / 3)))
        if np.ptp(power) < 1e-6:
            return "The poles and zeros cancel. The spectrum is flat, and the process is white noise."
        peak = FREQS[power.argmax()]
        period = f", a period of {1 / peak:.1f} steps," if peak else ""
        ending = "" if process.is_invertible else " The zeros are not inside the circle: not invertible."
        return (
            f"The spectrum is highest at f = {peak:.3f}{period} and lowest at f = {FREQS[power.argmin()]:.3f}. "
            f"The variance is {process.variance:,.1f}.{ending}"
        )

    def drag(name: str, x: float, y: float, values: Values) -> Values:
        kind, frequency = name.partition(":")[0], np.arctan2(abs(y), x) / (2 * np.pi)
        return {f"{kind}_radius": snap(np.hypot(x, y), 0.01), f"{kind}_frequency": snap(frequency, 0.01)}

    controls: dict[str, Control] = {
        "pole_radius": Slider("pole radius", pole_radius, 0, 1.02, color=AR),
        "pole_frequency": Slider("pole f", pole_frequency, 0, 0.5, color=AR),
        "zero_radius": Slider("zero radius", zero_radius, 0, 1.5, color=MA),
        "zero_frequency": Slider("zero f", zero_frequency, 0, 0.5, color=MA),
        "seed": NEW_SHOCKS,
    }
    layout = ["plane spectrum spectrum"] * 2 + ["path path path"]
    return Explorer("Poles and zeros", controls, layout, draw, backdrop=backdrop, drag=drag)


def periodogram_smoothing(m: int = 0, n: int = 256) -> Explorer:
    """The periodogram of n values of an AR(2), averaged over m neighbours on each side, against the truth."""
    process = ARMA(-_pair(0.95, 0.125))

    def backdrop(panels: Panels) -> None:
        _frequency_axes(panels["spectrum"], "An AR(2) with a sharp peak")
        panels["spectrum"].ylim = (1e-3, 3e3)

    def draw(panels: Panels, m: int, n: int, seed: int) -> str:
        freqs, power = _sample_periodogram(process, n, seed)
        panel, count = panels["spectrum"], 2 * m + 1
        smooth = pd.Series(power).rolling(count, center=True, min_periods=1).mean().to_numpy()
        panel.points(freqs, power, GUIDE, size=2.5, label="periodogram")
        panel.line(freqs, smooth, width=1, label="smoothed")
        panel.line(FREQS, process.spectrum(FREQS), THEORY, width=1.8, label="true spectrum")
        if m == 0:
            return f"No smoothing: each of the {len(freqs)} values has a standard deviation about as large as its mean."
        return (
            f"Each point averages up to {count} values, a band {min(count / n, 0.5):.3f} wide. Where the spectrum is "
            f"flat across the band, that leaves noise of about {min(count, len(freqs)) ** -0.5:.0%}."
        )

    controls: dict[str, Control] = {
        "m": Slider("m", m, 0, 40, 1),
        "n": Steps("n", n, [128, 256, 512, 1024, 2048]),
        "seed": NEW_SHOCKS,
    }
    return Explorer("Smoothing the periodogram", controls, ["spectrum"], draw, height=3.3, backdrop=backdrop)


def _pair(radius: float, frequency: float) -> Array:
    """The coefficients of B and B² in the polynomial whose inverse roots are radius · exp(±2πi · frequency)."""
    return np.array([-2 * radius * np.cos(2 * np.pi * frequency), radius**2])


@lru_cache(maxsize=8)
def _sample_periodogram(process: ARMA, n: int, seed: int) -> tuple[Array, Array]:
    return periodogram(process.simulate(n, seed))


def _frequency_axes(panel: Panel, title: str) -> None:
    panel.set(title=title, xlabel="frequency (cycles per observation)", ylabel="spectral density")
    panel.set(xlim=(0, 0.5), ylog=True)
