"""ARFIMA models, φ(B)(1 − B)ᵈ(X − μ) = θ(B)Z with −½ < d < ½, fitted by Whittle's method."""

from dataclasses import dataclass
from itertools import islice, product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import minimize

from .._base import inputs
from .._base.display import Report, Reported, estimates_table
from .._base.inputs import Array, Data
from ..estimation.diagnostics import periodogram
from ..estimation.information import curvature_stderr
from ..estimation.notes import doubts
from ..estimation.orders import Orders
from ..estimation.starts import spread
from ..theory import polynomials as poly
from ..theory.polynomials import Floats

MAX_ORDER = 5
D_EDGE = 0.499


@dataclass(frozen=True, repr=False, eq=False)
class ArfimaFit(Reported):
    """What `al.fit_arfima` returns. `params` and `stderr` hold d, ar1… and ma1…; `mean` is the sample mean."""

    d: float
    phi: tuple[float, ...]
    theta: tuple[float, ...]
    mean: float
    sigma2: float
    stderr: pd.Series
    nobs: int
    notes: list[str]

    @property
    def params(self) -> pd.Series:
        return pd.Series([self.d, *self.phi, *self.theta], index=self.stderr.index)

    def spectrum(self, freqs: ArrayLike) -> Array:
        """σ² |θ(z)|² / (|φ(z)|² |1 − z|²ᵈ) at z = exp(−2πif). For d > 0 it is infinite at f = 0."""
        with np.errstate(divide="ignore"):
            z = np.exp(-2j * np.pi * np.asarray(freqs, dtype=float))
            return self.sigma2 * _shape(z, self.d, self.phi, self.theta)

    def _report(self) -> Report:
        return Report(
            f"ARFIMA({len(self.phi)},d,{len(self.theta)}) fitted to {self.nobs} values by Whittle's method",
            estimates_table(self.params, self.stderr),
            f"mean = {self.mean:.6g}, sigma2 = {self.sigma2:.4g}",
            self.notes,
        )


def fit_arfima(y: Data, p: int = 0, q: int = 0) -> ArfimaFit:
    """Estimate d, φ and θ by minimising log mean(I/g) + mean(log g) over the Fourier frequencies.

    I is the periodogram and g the spectrum at σ = 1, so mean(I/g) estimates σ². Frequency 0 is left out, and
    with it μ. The second term tends to 0, but only as fast as d log n / n, and without it d runs low.
    """
    orders = Orders(inputs.whole(p, "p", 0, MAX_ORDER), 0, inputs.whole(q, "q", 0, MAX_ORDER))
    x = inputs.as_series(y, gaps_refused_by="fit_arfima", either_way=True).to_numpy()
    if len(x) < (needed := 20 + 4 * orders.size):
        raise ValueError(
            f"Too few values: this model needs at least {needed} and the series has {len(x)}. "
            "Long memory shows only in a long series, of hundreds of values."
        )
    inputs.require_variation(x)
    scale = np.ptp(x)
    freqs, power = periodogram(x / scale)
    z = np.exp(-2j * np.pi * freqs)

    def cost(d: float, coefficients: Floats) -> float:
        g = _shape(z, d, *orders.split(coefficients)[:2])
        return float(np.log(np.mean(power / g)) + np.mean(np.log(g)))

    # An AR root near 1 can stand in for d, so the surface may have a peak on either side.
    starts = product([-0.3, 0.3], islice(spread(orders.size), 1 + 2 * orders.size))
    searches = (
        minimize(
            lambda point: cost(point[0], orders.from_partials(point[1:].tolist())),
            [d, *partials],
            bounds=[(-D_EDGE, D_EDGE)] + [(-0.9999, 0.9999)] * orders.size,
            method="L-BFGS-B",
            options={"ftol": 1e-12, "gtol": 1e-7},
        )
        for d, partials in starts
    )
    best = min(searches, key=lambda search: search.fun)
    d, coefficients = float(best.x[0]), orders.from_partials(best.x[1:].tolist())
    stderr = curvature_stderr(
        lambda point: -len(x) / 2 * cost(point[0], point[1:].tolist()),
        np.array([d, *coefficients]),
        np.full(1 + orders.size, 1e-4),
    )
    notes = list(doubts(orders, coefficients))
    if abs(d) > 0.49:
        cause = "may not be stationary: look for a trend or a shift" if d > 0 else "may be over-differenced"
        notes.append(
            f"d is at the edge of its range, where its standard error is unreliable. The series {cause}."
        )
    phi, theta = map(tuple, orders.split(coefficients)[:2])
    sigma2 = float(np.mean(power / _shape(z, d, phi, theta)) * scale**2)
    return ArfimaFit(
        d, phi, theta, float(x.mean()), sigma2, pd.Series(stderr, ["d", *orders.names]), len(x), notes
    )


def fractional_weights(d: float, count: int) -> Array:
    """The first coefficients of (1 − B)ᵈ."""
    j = np.arange(1, count)
    return np.cumprod(np.append(1.0, (j - 1 - d) / j))


def fractional_acf(d: float, lags: int) -> Array:
    """ρ(1) … ρ(lags) of fractional noise."""
    h = np.arange(1, lags + 1)
    return np.cumprod((h - 1 + d) / (h - d), dtype=float)


def _shape(z: np.ndarray, d: float, phi: Floats, theta: Floats) -> Array:
    return poly.gain(phi, theta, z) * np.abs(1 - z) ** (-2 * d)
