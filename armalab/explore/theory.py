"""Explorers that hold two large-sample theorems against simulation."""

from functools import lru_cache

import numpy as np
from scipy.fft import dst, irfft, rfft
from scipy.signal import lfilter
from scipy.special import chdtrc, chdtri, ndtr

from .._base import inputs
from .._base.inputs import Array
from ..plot.marks import AR, DATA, GUIDE, MA, THEORY, Panel
from ._controls import NEW_SHOCKS, Control, Menu, Slider, Steps
from ._explorer import Explorer, Panels
from ._shared import steady_limit

SAMPLES = 2000
LENGTHS = [25, 50, 100, 200, 400]
EXTRA_PARAMETERS = {"AR(1)": 1, "AR(2)": 2, "ARMA(1,1)": 2}
RATIO_EDGES = np.linspace(0, 14, 29)
# An estimate's arcsine has the same spread whatever the coefficient, so grids are even in this angle.
ANGLES = np.linspace(-np.pi / 2, np.pi / 2, 61)


def spread_against_theory(coefficient: float = 0.5, n: int = 100, model: str = "AR(1)") -> Explorer:
    """The errors of 2,000 estimates of φ or θ, against a normal with variance (1 − coefficient²) / n.

    φ is estimated by regression, and θ by exact likelihood. Both estimate the mean too.
    """
    n = inputs.whole(n, "n", 20, 1000)

    def backdrop(panels: Panels) -> None:
        panels["errors"].set(title="2,000 estimates", xlabel="estimate − truth", ylabel="percent of series")
        panel, grid = panels["variance"], np.linspace(-1, 1, 81)
        panel.set(title="Their variance", xlabel="true φ or θ", ylabel="n × variance")
        panel.set(xlim=(-1.1, 1.1), ylim=(-0.1, 2))
        panel.line(grid, 1 - grid**2, THEORY, width=1.6, label="theorem")

    def draw(panels: Panels, coefficient: float, n: int, model: str, seed: int) -> str:
        panel, promised = panels["errors"], 1 - coefficient**2
        panels["variance"].handle(
            "coefficient", coefficient, max(promised, 0), "The true coefficient", THEORY, moves="x"
        )
        is_ar = model == "AR(1)"
        condition = "stationary" if is_ar else "invertible"
        if promised < 0:
            panel.set(xlim=(-1, 1), ylim=(0, 10))
            panel.explain(f"Not {condition}.")
            return f"The process is not {condition}, and the theorem's formula gives a negative variance."
        estimate, color = (_ar1_estimates, AR) if is_ar else (_ma1_estimates, MA)
        errors = estimate(coefficient, _shocks(n, seed)) - coefficient
        se = np.sqrt(promised / n)

        limit = steady_limit([np.quantile(abs(errors), 0.995), 3 * se], 0.01, np.inf)
        edges = np.linspace(-limit, limit, 42)
        shares = _add_histogram(panel, errors, edges, color)
        expected = 100 * np.diff(ndtr(edges / se)) if se else np.zeros(len(shares))
        if se:
            panel.line((edges[1:] + edges[:-1]) / 2, expected, THEORY, width=1.6, label="theorem")
        panel.rule(x=0)
        panel.set(xlim=(-limit, limit), ylim=(0, steady_limit(np.r_[shares, expected], 10, np.inf)))
        scaled = n * errors.var()
        panels["variance"].points(coefficient, scaled, color, shape="ring", size=9, label="simulated")
        panels["variance"].ylim = (-0.1, steady_limit(1.05 * scaled, 2, np.inf))

        words = f"n × variance is {scaled:.2f}, and the formula gives {promised:.2f}. The mean error is {errors.mean():z.3f}."
        if se:
            words += f" The range that should hold 95% of the estimates holds {np.mean(abs(errors) <= 1.96 * se):.0%}."
        else:
            words += f" A root is on the unit circle, so the process is not {condition} and the theorem does not apply."
        return words.replace(" -", " −")

    controls: dict[str, Control] = {
        "coefficient": Slider("φ or θ", coefficient, -1.05, 1.05, color=THEORY),
        "n": Steps("n", n, LENGTHS),
        "model": Menu("model", model, ["AR(1)", "MA(1)"]),
        "seed": NEW_SHOCKS,
    }
    layout = ["errors variance"]
    return Explorer("The spread of an estimate", controls, layout, draw, height=3.0, backdrop=backdrop)


def likelihood_ratio(model: str = "AR(1)", n: int = 100, level: float = 0.05) -> Explorer:
    """The likelihood-ratio statistic of a model against white noise, in 2,000 series that are white noise.

    The AR models are fitted by regression, and the ARMA(1,1) by exact likelihood. All estimate the mean too.
    """
    n = inputs.whole(n, "n", 20, 1000)
    if not 0 < inputs.real(level, "level") < 1:
        raise ValueError(f"level must be between 0 and 1, such as 0.05, but it is {level!r}.")
    ratios = {length: _null_ratios(length) for length in {*LENGTHS, n}}  # too slow to find during a drag
    widest = max(level, 0.2)

    def backdrop(panels: Panels) -> None:
        panels["ratios"].set(title="2,000 series of white noise", xlabel="likelihood-ratio statistic")
        panels["ratios"].set(ylabel="percent of series", xlim=(0, RATIO_EDGES[-1]))
        panel = panels["alarms"]
        panel.set(title="False alarms", xlabel="level of the test", ylabel="share rejected")
        panel.set(xlim=(0, 1.05 * widest), ylim=(0, min(3 * widest, 1.05)))
        panel.line([0, widest], [0, widest], THEORY, width=1.6, label="promised")

    def draw(panels: Panels, model: str, n: int, level: float) -> str:
        values, df = ratios[n][model], EXTRA_PARAMETERS[model]
        name, cutoff = "χ²" + "₀₁₂"[df], chdtri(df, level)
        panel = panels["ratios"]
        _add_histogram(panel, values, RATIO_EDGES, GUIDE)
        expected = -100 * np.diff(chdtrc(df, RATIO_EDGES))
        panel.line((RATIO_EDGES[1:] + RATIO_EDGES[:-1]) / 2, expected, THEORY, width=1.6, label=name)
        panel.rule(x=cutoff, color=DATA, dashed=True, label="cut-off")
        panel.ylim = (0, 60 if df == 1 else 30)

        levels = np.linspace(0, widest, 41)
        rejected = (values > chdtri(df, levels)[:, None]).mean(axis=1)
        share = float(np.mean(values > cutoff))
        panels["alarms"].line(levels, rejected, label="simulated")
        panels["alarms"].handle("level", level, share, "The level of the test", moves="x")
        return (
            f"The statistic averages {values.mean():.1f}, and {name} averages {df}. "
            f"In {share:.1%} of the series it is beyond {cutoff:.2f}, where {100 * level:g}% was promised. "
            f"A cut-off of {np.quantile(values, 1 - level):.1f} would keep the promise."
        )

    controls: dict[str, Control] = {
        "model": Menu("larger model", model, list(EXTRA_PARAMETERS)),
        "n": Steps("n", n, LENGTHS),
        "level": Slider("level", level, 0.01, 0.2),
    }
    layout = ["ratios alarms"]
    return Explorer("The likelihood ratio", controls, layout, draw, height=3.0, backdrop=backdrop)


def _add_histogram(panel: Panel, values: Array, edges: Array, color: str) -> Array:
    shares = 100 * np.histogram(values, edges)[0] / len(values)
    panel.band(np.repeat(edges, 2)[1:-1], 0, np.repeat(shares, 2), color, alpha=0.7)
    return shares


# Thousands of calls to `fit` would take a minute. These work on all the series at once, one to a row.


@lru_cache(maxsize=2)
def _shocks(n: int, seed: int) -> Array:
    return np.random.default_rng(seed).standard_normal((SAMPLES, n))


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("ij,ij->i", a, b)


def _ar1_estimates(phi: float, z: Array) -> Array:
    """Slopes on the last value, with an intercept. A path starts stationary if it can, and otherwise from rest."""
    stretch = 1 / np.sqrt(1 - phi**2) if abs(phi) < 1 else 1
    x = lfilter([1.0], [1, -phi], z, zi=(stretch - 1) * z[:, :1])[0]
    before, after = x[:, :-1], x[:, 1:]
    total, rows = before.sum(axis=1), before.shape[1]
    products = _dot(before, after) - total * (total - x[:, 0] + x[:, -1]) / rows
    return products / (_dot(before, before) - total**2 / rows)


def _ma1_estimates(theta: float, z: Array) -> Array:
    """Exact-likelihood estimates for the MA(1) paths whose sine transforms, standardised, are the rows of z.

    That transform turns every MA(1) into independent values, so the paths themselves are never needed.
    """
    n = z.shape[1]
    cosines, grid = np.cos(np.pi * np.arange(1, n + 1) / (n + 1)), np.sin(ANGLES)[:, None]
    truth, variances = 1 + theta**2 + 2 * theta * cosines, 1 + grid**2 + 2 * grid * cosines
    ones = dst(np.ones(n), type=1, norm="ortho")
    along_mean = (ones * np.sqrt(truth) / variances) @ z.T
    squares = (truth / variances) @ (z**2).T - along_mean**2 / (ones**2 / variances).sum(axis=1)[:, None]
    place = _lowest(n * np.log(squares) + np.log(variances).sum(axis=1)[:, None])[0]
    return np.sin(ANGLES[0] + place * (ANGLES[1] - ANGLES[0]))


@lru_cache(maxsize=8)
def _null_ratios(n: int) -> dict[str, Array]:
    x = np.random.default_rng(n).standard_normal((SAMPLES, n))
    return {"AR(1)": _ar_ratios(x, 1), "AR(2)": _ar_ratios(x, 2), "ARMA(1,1)": _arma_ratios(x)}


def _ar_ratios(x: Array, p: int) -> Array:
    """Twice the rise in the log-likelihood from white noise to an AR(p), both given the first p values."""
    rows = x.shape[1] - p
    lags = [x[:, p - lag :][:, :rows] for lag in range(p + 1)]
    moments = np.array([[_dot(a, b) - a.sum(axis=1) * b.sum(axis=1) / rows for a in lags] for b in lags]).T
    return rows * np.log(moments[:, 0, 0] * np.linalg.inv(moments)[:, 0, 0])  # the log of 1 / (1 − R²)


def _arma_ratios(x: Array) -> Array:
    """Twice the rise in the exact log-likelihood from white noise to an ARMA(1,1), searched along the ridge.

    From a start at rest the residuals are x − (φ + θ) w, where w is B / (1 + θB) applied to x. The true start
    adds a random multiple of h = 1, −θ, θ², …. So a few sums for each θ give the likelihood for every φ.
    """
    n = x.shape[1]
    x = x - x.mean(axis=1, keepdims=True)
    x /= np.sqrt(_dot(x, x))[:, None]
    lagged = np.vstack([irfft(abs(rfft(part, 2 * n)) ** 2)[:, 1:n] for part in np.array_split(x, 8)])
    across = np.linspace(-10, 10, 31)[:, None] / np.sqrt(n)
    best = np.zeros(len(x))
    for angle in ANGLES:
        theta = np.clip(np.sin(angle), -0.99999, 0.99999)
        h, ones = (-theta) ** np.arange(n), np.ones(n)
        h[abs(h) < 1e-30] = 0  # subnormal numbers are slow
        c = lfilter([0, 1.0], [1, theta], ones)  # the w of a constant
        backwards = lfilter([0, 1.0], [1, theta], np.array([h, ones, c])[:, ::-1])[:, ::-1]
        hx, cx, last, hw, ones_w, cw = np.vstack([h, c, h[::-1], backwards]) @ x.T
        xw = lagged @ h[:-1]
        ww = (1 - 2 * theta * xw - last**2) / (1 - theta**2)

        phi = np.sin(np.clip(across - angle, -1.568, 1.568))
        d = phi + theta
        start = d**2 / (1 - phi**2)  # the variance of the multiple of h
        weight, u = start / (1 + start * (h @ h)), ones - d * c  # u holds the residuals of a constant
        he, hu = hx - d * hw, (u @ h)[:, None]
        ue = d * (d * cw - cx - ones_w) - weight * hu * he
        uu = _dot(u, u)[:, None] - weight * hu**2
        squares = 1 + d * (d * ww - 2 * xw) - weight * he**2 - ue**2 / uu
        best = np.minimum(best, _lowest(n * np.log(squares) + np.log1p(start * (h @ h)))[1])
    return -best


def _lowest(values: Array) -> tuple[Array, Array]:
    """The fractional row at which each column is least, and its value there, from a parabola through three rows."""
    best, columns = values.argmin(axis=0), np.arange(values.shape[1])
    middle = best.clip(1, len(values) - 2)
    before, at, after = (values[middle + step, columns] for step in (-1, 0, 1))
    bend = before - 2 * at + after
    shift = np.divide(before - after, 2 * bend, np.zeros(len(best)), where=(best == middle) & (bend > 0))
    return best + shift, values[best, columns] - shift * (before - after) / 4
