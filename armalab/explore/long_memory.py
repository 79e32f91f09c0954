"""The explorer for long memory."""

import numpy as np
from scipy.signal import fftconvolve, lfilter

from ..analysis.long_memory import fractional_acf, fractional_weights
from ..plot.marks import AR, GUIDE, THEORY
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer, Panels
from ._shared import about_zero, path_panel

LAGS, LINEAR_LAGS = 1000, 40
SPARSE = np.unique(np.geomspace(1, LAGS, 120).round().astype(int)) - 1  # enough lags for a logarithmic axis
SHOWN, RUN_IN, WINDOW = 600, 3000, 50


def hyperbolic_decay(d: float = 0.4) -> Explorer:
    """Fractional noise against the AR(1) with the same ρ(1): their ACFs, and paths from the same shocks.

    The paths start from rest long before the part that is shown, so they exist for d ≥ ½ too.
    """

    def backdrop(panels: Panels) -> None:
        panels["linear"].rule(y=0)
        panels["linear"].set(xlim=(0, LINEAR_LAGS), ylim=(-0.3, 1.05))
        panels["log"].set(xlog=True, ylog=True, xlim=(1, 1.2 * LAGS), ylim=(1e-4, 1.5))
        for name, title in ("linear", "ACF on linear axes"), ("log", "ACF on logarithmic axes"):
            panels[name].set(title=title, xlabel="lag", ylabel="correlation")

    def draw(panels: Panels, d: float, seed: int) -> str:
        shocks = ARMA().simulate(RUN_IN + SHOWN, seed)
        lags = np.arange(1, LAGS + 1)
        psi = fractional_weights(-d, len(shocks))
        paths = {"fractional": fftconvolve(shocks, psi)[: len(shocks)]}
        if d < 0.5:
            phi = d / (1 - d)
            rho = fractional_acf(d, LAGS)
            paths["AR(1)"] = lfilter([1.0], [1.0, -phi], shocks)
            curves = {"fractional": rho, "AR(1)": phi**lags}
        else:
            curves = {"fractional": np.full(LAGS, np.nan), "AR(1)": np.full(LAGS, np.nan)}
            for name in "linear", "log":
                panels[name].explain("No ACF: the process is not stationary.")
            panels["AR(1)"].explain("No AR(1): there is no ρ(1) to match.")
        if d <= 0:
            panels["log"].explain("A logarithmic axis cannot show zero or negative correlations.")

        limits = about_zero(np.concatenate([x[RUN_IN:] for x in paths.values()]))
        for name, color in ("fractional", THEORY), ("AR(1)", AR):
            curve, panel = curves[name], panels[name]
            panels["linear"].line(lags[:LINEAR_LAGS], curve[:LINEAR_LAGS], color, label=name)
            panels["linear"].points(lags[:LINEAR_LAGS], curve[:LINEAR_LAGS], color, size=3)
            if d > 0:
                panels["log"].line(lags[SPARSE], np.maximum(curve[SPARSE], 1e-12), color, width=1.8)
            if name in paths:
                path_panel(panel, paths[name][RUN_IN:], color=GUIDE, width=0.5)
                means = np.convolve(paths[name], np.full(WINDOW, 1 / WINDOW), "valid")[-SHOWN:]
                panel.line(np.arange(SHOWN - WINDOW // 2), means[WINDOW // 2 :], color, width=1.8)
            panel.set(title=f"The {name} path, with a {WINDOW}-step mean", xlabel="time", ylabel="X")
            panel.set(xlim=(0, SHOWN), ylim=limits)

        if d >= 0.5:
            return "Not stationary: the squared ψ-weights add up without limit, and the path has no fixed variance."
        if d == 0:
            return "No memory: both processes are white noise."
        if d < 0:
            return f"Both have ρ(1) = −{-phi:.2f}. Every fractional correlation is negative, so runs tend to be undone."
        short = f"{phi**50:.3f}" if phi**50 >= 0.001 else "under 0.001"
        return (
            f"Both have ρ(1) = {phi:.2f}. At lag 50 the fractional process has {rho[49]:.2g} and the AR(1) has {short}. "
            f"The straight line's slope is −{1 - 2 * d:.2f}."
        )

    controls: dict[str, Control] = {"d": Slider("d", d, -0.2, 0.7), "seed": NEW_SHOCKS}
    layout = ["linear log", "fractional AR(1)"]
    return Explorer("Long and short memory", controls, layout, draw, backdrop=backdrop)
