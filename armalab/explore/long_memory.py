"""The explorer for long memory."""

import numpy as np
from scipy.signal import fftconvolve, lfilter

from .. import plot
from ..analysis.long_memory import fractional_acf, fractional_weights
from ..plot.layout import explain, zero_line
from ..theory.process import ARMA
from ._canvas import Panels
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer
from ._shared import path_panel, steady_limit

LAGS, LINEAR_LAGS = 1000, 40
SHOWN, RUN_IN, WINDOW = 600, 3000, 50


def hyperbolic_decay(d: float = 0.4) -> Explorer:
    """Fractional noise against the AR(1) with the same ρ(1): their ACFs, and paths from the same shocks.

    The paths start from rest long before the part that is shown, so they exist for d ≥ ½ too.
    """

    def backdrop(panels: Panels) -> None:
        zero_line(panels["linear"])
        panels["linear"].set(xlim=(0, LINEAR_LAGS), ylim=(-0.3, 1.05))
        panels["log"].set(xscale="log", yscale="log", xlim=(1, 1.2 * LAGS), ylim=(1e-4, 1.5))
        for name, title in ("linear", "ACF on linear axes"), ("log", "ACF on logarithmic axes"):
            panels[name].set(xlabel="lag", ylabel="correlation")
            panels[name].set_title(title, loc="left")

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
                explain(panels[name], "No ACF: the process is not stationary.")
            explain(panels["AR(1)"], "No AR(1): there is no ρ(1) to match.")
        if d <= 0:
            explain(panels["log"], "A logarithmic axis cannot show zero or negative correlations.")

        limit = steady_limit(np.concatenate([x[RUN_IN:] for x in paths.values()]), 6)
        for name, color in ("fractional", plot.THEORY), ("AR(1)", plot.AR):
            curve = curves[name]
            panels["linear"].plot(lags[:LINEAR_LAGS], curve[:LINEAR_LAGS], ".-", color=color, label=name)
            if d > 0:
                panels["log"].plot(lags, np.maximum(curve, 1e-12), color=color, linewidth=1.8)
            ax = panels[name]
            if name in paths:
                path_panel(ax, paths[name][RUN_IN:], title="", color=plot.GUIDE, linewidth=0.5)
                means = np.convolve(paths[name], np.full(WINDOW, 1 / WINDOW), "valid")[-SHOWN:]
                ax.plot(np.arange(SHOWN - WINDOW // 2), means[WINDOW // 2 :], color=color, linewidth=1.8)
            ax.set(xlim=(0, SHOWN), ylim=(-limit, limit), xlabel="time", ylabel="X")
            ax.set_title(f"The {name} path, with a {WINDOW}-step mean", loc="left")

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
    return Explorer("Long and short memory", controls, layout, draw, height=4.7, backdrop=backdrop)
