"""Explorers for the ACF and PACF."""

from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from .. import plot
from ..plot.lags import lag_axis
from ..plot.layout import explain
from ..theory.equation import equation
from ..theory.process import ARMA
from ._canvas import Panels
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer
from ._shared import describe, model_name, path_panel

LAGS = 20


def arma(phi: ArrayLike = 0.7, theta: ArrayLike = 0.4) -> Explorer:
    """Any ARMA up to order (3, 3): a path, the ACF, the PACF and the roots. A slider at 0 drops its term."""
    start = ARMA(phi, theta)
    if max(start.order) > 3 or max(map(abs, (*start.phi, *start.theta, 0))) > 10:
        raise ValueError(
            f"The explorer takes up to three coefficients on each side, none beyond ±10, but phi is {phi!r} "
            f"and theta is {theta!r}. For other processes, plot al.ARMA(phi, theta) with al.plot."
        )
    controls: dict[str, Control] = {}
    for name, symbol, values in ("phi", "φ", start.phi), ("theta", "θ", start.theta):
        for lag, value, reach in zip((1, 2, 3), (*values, 0.0, 0.0, 0.0), (2.0, 1.2, 1.2)):
            controls[f"{name}{lag}"] = Slider(symbol + "₁₂₃"[lag - 1], value, -reach, reach)

    def draw(panels: Panels, seed: int, **sliders: float) -> str:
        coefficients = list(sliders.values())
        process = ARMA(coefficients[:3], coefficients[3:])
        path_panel(panels["path"], process.simulate(200, seed))
        plot.roots(process, panels["roots"], reach=3)
        _correlograms(process, panels["ACF"], panels["PACF"])
        return f"{model_name(process)}. {describe(process)}"

    layout = ["path path path path roots roots", "ACF ACF ACF PACF PACF PACF"]
    return Explorer("ARMA(p, q)", {**controls, "seed": NEW_SHOCKS}, layout, draw, height=4.7)


def mirror_correlograms(phi1: float = 0.7, phi2: float = 0.0) -> Explorer:
    """The ACF and PACF of the AR φ(B)X = Z, and of its mirror, the MA X = φ(B)Z."""

    def draw(panels: Panels, phi1: float, phi2: float) -> str:
        ar, ma = ARMA([phi1, phi2]), ARMA(theta=[-phi1, -phi2])
        _correlograms(ar, panels["ar_acf"], panels["ar_pacf"], "The AR: ", plot.AR, lags=12)
        _correlograms(ma, panels["ma_acf"], panels["ma_pacf"], "Its mirror MA: ", plot.MA, lags=12)
        order = len(ar.ar_roots)
        if order == 0:
            return "Both are white noise, with no correlation at any lag."
        both = f"{equation(ar.phi, [])}, and its mirror {equation([], ma.theta)}."
        if not ar.is_stationary:
            return f"{both} The AR is not stationary. The MA is stationary, but not invertible."
        return f"{both} The AR's PACF and the MA's ACF cut off after lag {order}; the other two tail off."

    controls = {"phi1": Slider("φ₁", phi1, -2, 2), "phi2": Slider("φ₂", phi2, -1.2, 1.2)}
    return Explorer(
        "An AR and its mirror MA", controls, ["ar_acf ar_pacf", "ma_acf ma_pacf"], draw, height=4.4
    )


def _correlograms(
    process: ARMA, left: Axes, right: Axes, whose: str = "", color: str = plot.THEORY, lags: int = LAGS
) -> None:
    for ax, name, values in (left, "ACF", process.acf), (right, "PACF", process.pacf):
        if process.is_stationary:
            plot.stems(values(lags)[1:], ax, first=1, color=color)
        else:
            explain(ax, f"No {name}: the process is not stationary.")
        lag_axis(ax, "correlation", whose + name)
        ax.set(xlim=(0, lags + 0.5), ylim=(-1.05, 1.05))
