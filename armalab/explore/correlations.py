"""Explorers for the ACF and PACF."""

from numpy.typing import ArrayLike

from ..plot.lags import add_stems
from ..plot.marks import AR, MA, THEORY, Panel
from ..plot.plane import add_roots
from ..theory.equation import equation
from ..theory.process import ARMA
from ._controls import NEW_SHOCKS, Control, Slider
from ._explorer import Explorer, Panels, Values
from ._roots import Roots
from ._shared import CORRELATIONS, describe, model_name, path_panel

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

    sides = ar, ma = Roots(controls, "phi", reach=3), Roots(controls, "theta", reach=3)

    def draw(panels: Panels, seed: int, **sliders: float) -> str:
        coefficients = list(sliders.values())
        process = ARMA(coefficients[:3], coefficients[3:])
        path_panel(panels["path"], process.simulate(200, seed))
        add_roots(panels["roots"], process, reach=3)
        for side in sides:
            side.add_handles(panels["roots"], sliders)
        add_correlograms(process, panels["ACF"], panels["PACF"])
        return f"{model_name(process)}. {describe(process)}"

    def drag(name: str, x: float, y: float, values: Values) -> Values:
        return ar.drag(name, x, y, values) | ma.drag(name, x, y, values)

    layout = ["path path roots", "ACF PACF roots"]
    return Explorer("ARMA(p, q)", {**controls, "seed": NEW_SHOCKS}, layout, draw, 3.9, drag=drag)


def mirror_correlograms(phi1: float = 0.7, phi2: float = 0.0) -> Explorer:
    """The ACF and PACF of the AR φ(B)X = Z, and of its mirror, the MA X = φ(B)Z."""

    def draw(panels: Panels, phi1: float, phi2: float) -> str:
        ar, ma = ARMA([phi1, phi2]), ARMA(theta=[-phi1, -phi2])
        add_correlograms(ar, panels["ar_acf"], panels["ar_pacf"], "The AR: ", AR, lags=12)
        add_correlograms(ma, panels["ma_acf"], panels["ma_pacf"], "Its mirror MA: ", MA, lags=12)
        order = len(ar.ar_roots)
        if order == 0:
            return "Both are white noise, with no correlation at any lag."
        both = f"{equation(ar.phi, [])}, and its mirror {equation([], ma.theta)}."
        if not ar.is_stationary:
            return f"{both} The AR is not stationary. The MA is stationary, but not invertible."
        return f"{both} The AR's PACF and the MA's ACF cut off after lag {order}; the other two tail off."

    controls = {"phi1": Slider("φ₁", phi1, -2, 2), "phi2": Slider("φ₂", phi2, -1.2, 1.2)}
    return Explorer(
        "An AR and its mirror MA", controls, ["ar_acf ar_pacf", "ma_acf ma_pacf"], draw, height=4.0
    )


def add_correlograms(
    process: ARMA, left: Panel, right: Panel, whose: str = "", color: str = THEORY, lags: int = LAGS
) -> None:
    for panel, name, values in (left, "ACF", process.acf), (right, "PACF", process.pacf):
        if process.is_stationary:
            add_stems(panel, values(lags)[1:], 1, color)
        else:
            panel.explain(f"No {name}: the process is not stationary.")
        panel.set(title=whose + name, xlabel="lag", ylabel="correlation", whole_x=True)
        panel.set(xlim=(0, lags + 0.5), ylim=CORRELATIONS)
