"""The ARMA process and its theory."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray
from scipy.signal import lfilter, lfiltic

from .._base import inputs
from .._base.inputs import Array
from . import forecast, gaps, likelihood
from . import polynomials as poly
from .equation import equation

ON_THE_CIRCLE = 1e-9  # rounding can move a unit root by nearly this much
MAX_COEFFICIENTS = 2000


class StateSpace(NamedTuple):
    """The system s_{t+1} = A s_t + B Z_t,  X_t − μ = C s_t + D Z_t. All four are 2-D arrays."""

    A: Array
    B: Array
    C: Array
    D: Array


@dataclass(frozen=True, init=False)
class ARMA:
    """The process X_t − μ = φ₁(X_{t−1} − μ) + … + Z_t + θ₁Z_{t−1} + …, where Z_t has variance σ².

    `phi` and `theta` are numbers or sequences, with the signs that they have in that equation.
    `mean` is μ, and `sigma` is the standard deviation of the shocks.

    >>> ARMA(phi=0.7, theta=0.4).psi(2)
    array([1.  , 1.1 , 0.77])
    """

    phi: tuple[float, ...]
    theta: tuple[float, ...]
    mean: float
    sigma: float

    def __init__(
        self, phi: ArrayLike = (), theta: ArrayLike = (), mean: float = 0.0, sigma: float = 1.0
    ) -> None:
        object.__setattr__(self, "phi", inputs.coefficients(phi, "phi"))
        object.__setattr__(self, "theta", inputs.coefficients(theta, "theta"))
        object.__setattr__(self, "mean", inputs.real(mean, "mean"))
        object.__setattr__(self, "sigma", inputs.real(sigma, "sigma"))
        if self.sigma <= 0:
            raise ValueError(f"sigma is a standard deviation and must be above 0, but it is {sigma!r}.")
        if max(self.order) > MAX_COEFFICIENTS:
            raise ValueError(
                f"The order is {self.order} and the limit is {MAX_COEFFICIENTS:,} on each side. "
                "ARMA takes coefficients; to estimate them from data, use al.fit."
            )

    @classmethod
    def from_intercept(
        cls, intercept: float, phi: ArrayLike = (), theta: ArrayLike = (), sigma: float = 1.0
    ) -> "ARMA":
        """The process X_t = c + φ₁X_{t−1} + … + Z_t + …, whose mean is μ = c / φ(1)."""
        centred = cls(phi, theta, sigma=sigma)
        if inputs.real(intercept, "intercept") == 0:
            return centred
        if abs(at_one := 1 - sum(centred.phi)) < ON_THE_CIRCLE:
            raise ValueError(
                f"phi = {list(centred.phi)} sums to 1, so the process has no mean and the intercept is a "
                "drift. Describe its differences instead, or choose phi with a sum below 1."
            )
        return replace(centred, mean=intercept / at_one)

    @property
    def order(self) -> tuple[int, int]:
        """(p, q): how many coefficients φ and θ have."""
        return len(self.phi), len(self.theta)

    @property
    def intercept(self) -> float:
        """c = μ·φ(1)."""
        return self.mean * (1 - sum(self.phi))

    @property
    def ar_roots(self) -> NDArray[np.complex128]:
        """The roots of φ(z) = 1 − φ₁z − …, smallest modulus first."""
        return poly.roots(self._ar)

    @property
    def ma_roots(self) -> NDArray[np.complex128]:
        """The roots of θ(z) = 1 + θ₁z + …, smallest modulus first."""
        return poly.roots(self._ma)

    @cached_property
    def is_stationary(self) -> bool:
        """Whether every root of φ(z) lies outside the unit circle. Strictly, this is causality."""
        return _roots_outside(self._ar)

    @cached_property
    def is_invertible(self) -> bool:
        """Whether every root of θ(z) lies outside the unit circle."""
        return _roots_outside(self._ma)

    @property
    def variance(self) -> float:
        """γ(0) = σ² Σ ψⱼ²."""
        self._require_stationary("variance")
        return float(self.acovf(0)[0])

    def acovf(self, lags: int = 20) -> Array:
        """The autocovariances γ(0) … γ(lags), from γ(h) − Σ φⱼ γ(h − j) = σ² Σ θ_{j+h} ψⱼ."""
        lags = inputs.whole(lags, "lags", 0, inputs.MAX_LAGS)
        self._require_stationary("autocovariances")
        with_shocks = poly.shock_covariances(self.phi, self.theta)
        first = poly.first_autocovariances(self.phi, with_shocks)
        right_side = np.append(with_shocks, np.zeros(lags + len(first)))[len(first) :]
        rest = lfilter([1.0], self._ar, right_side, zi=lfiltic([1.0], self._ar, first[::-1]))[0]
        return self.sigma**2 * np.append(first, rest)[: lags + 1]

    def acf(self, lags: int = 20) -> Array:
        """The autocorrelations ρ(h) = γ(h)/γ(0) for h = 0 … lags."""
        self._require_stationary("autocorrelations")
        gamma = self.acovf(lags)
        return gamma / gamma[0]

    def pacf(self, lags: int = 20) -> Array:
        """The partial autocorrelations for lags 0 … lags, by Durbin–Levinson. Lag 0 is 1 by convention."""
        partials = poly.partial_autocorrelations(self.acf(inputs.whole(lags, "lags", 0, 10_000)))
        if not any(self.theta):
            partials[len(self.phi) + 1 :] = 0  # exactly, where rounding would leave 1e-17
        return partials

    def psi(self, lags: int = 20) -> Array:
        """ψ₀ … ψ_lags of ψ(B) = θ(B)/φ(B): the echo of one shock. It dies out if stationary."""
        return lfilter(self._ma, self._ar, _impulse(lags))

    def pi(self, lags: int = 20) -> Array:
        """π₀ … π_lags of π(B) = φ(B)/θ(B), so that Z_t = Σ πⱼ (X_{t−j} − μ) if invertible."""
        return lfilter(self._ar, self._ma, _impulse(lags))

    def spectrum(self, freqs: ArrayLike) -> Array:
        """σ² |θ(z)|² / |φ(z)|² at z = exp(−2πif), for f in cycles per observation.

        Its integral from −½ to ½ is the variance.
        """
        self._require_stationary("spectrum")
        z = np.exp(-2j * np.pi * np.asarray(freqs, dtype=float))
        return self.sigma**2 * poly.gain(self.phi, self.theta, z)

    def reduced(self) -> "ARMA":
        """The same process with the common factors of φ(B) and θ(B) cancelled."""
        return ARMA(*poly.cancel(self.phi, self.theta), self.mean, self.sigma)

    def invertible(self) -> "ARMA":
        """The invertible twin, which has the same autocovariances.

        Each root r of θ(z) inside the circle moves to 1/r̄, and σ is divided by |r|.
        """
        if self.is_invertible:
            return self
        roots = self.ma_roots
        inside = np.abs(roots) < 1
        inverse_roots = np.where(inside, roots.conj(), 1 / roots)
        sigma = self.sigma / float(np.abs(roots[inside]).prod())
        twin = ARMA(self.phi, np.poly(inverse_roots).real[1:], self.mean, sigma)
        # A repeated unit root is computed as a small cluster, so look at θ(z) on the circle itself.
        if np.abs(np.polyval(self._ma[::-1], roots / np.abs(roots))).min() < ON_THE_CIRCLE:
            raise ValueError(
                f"theta = {list(self.theta)} puts a root of θ(z) on the unit circle. Flipping leaves it "
                "there, so there is no invertible twin. Move theta off the boundary."
            )
        return twin

    def simulate(
        self, n: int, seed: int | np.random.Generator | np.random.RandomState | None = None
    ) -> Array:
        """A path of n values with Gaussian shocks.

        A stationary path starts in its stationary distribution, so it needs no burn-in. Any other starts
        at rest at μ. One seed gives the same shocks whatever φ and θ are, on every version of numpy.
        """
        n = inputs.whole(n, "n", 1, 10 * inputs.MAX_LENGTH)
        if not isinstance(seed, np.random.Generator | np.random.RandomState):
            seed = None if seed is None else inputs.whole(seed, "seed", 0, 2**128)
            seed = np.random.RandomState(np.random.PCG64(seed))
        shocks = seed.standard_normal(n)
        memory = np.zeros(max(self.order))
        if self.is_stationary and len(memory):
            memory = self._stationary_memory(seed.standard_normal(len(memory)))
        path = lfilter(self._ma, self._ar, shocks, zi=memory)[0]
        if not (fits := np.abs(path) < 1e300).all():
            raise ValueError(
                f"With phi = {list(self.phi)} the path explodes past the largest floating-point number after "
                f"{fits.argmin():,} steps. Ask for fewer."
            )
        return self.mean + self.sigma * path

    def loglik(self, y: ArrayLike) -> float:
        """The exact Gaussian log-likelihood of the series y, which may have gaps."""
        self._require_stationary("likelihood")
        x = (inputs.as_series(y, either_way=True).to_numpy() - self.mean) / self.sigma
        x = x[gaps.span(x)]
        if (seen := ~np.isnan(x)).all():
            errors, log_det = likelihood.whiten(x[None], self.phi, self.theta)
        else:
            whiten = gaps.Gaps.at(seen).whitener(np.nan_to_num(x)[None], *self.order)
            errors, log_det = whiten(self.phi, self.theta)
        n = int(seen.sum())
        in_sigmas = likelihood.gaussian_loglik(float((errors**2).sum()), log_det, n, 1.0)
        return in_sigmas - n * float(np.log(self.sigma))

    def forecast(self, y: ArrayLike, steps: int = 10, level: float = 0.95) -> pd.DataFrame:
        """The best forecasts of the values that follow y: columns mean, se, lower and upper."""
        steps, level = inputs.whole(steps, "steps", 1, inputs.MAX_HORIZON), inputs.probability(level)
        self._require_stationary("stationary distribution to forecast from")
        series = inputs.as_series(y)
        x = (series.to_numpy() - self.mean) / self.sigma
        mean, variance = forecast.predict(x, self.phi, self.theta, steps)
        return forecast.table(
            self.mean + self.sigma * mean, self.sigma * np.sqrt(variance), level, series.index
        )

    def state_space(self) -> StateSpace:
        """The process as a first-order system with max(p, q) states.

        The first state is the part of X_t − μ that was already settled at time t − 1.
        """
        size = max(*self.order, 1)
        phi, theta = (np.append(c, np.zeros(size - len(c))) for c in (self.phi, self.theta))
        A = np.eye(size, k=1)
        A[:, 0] = phi
        return StateSpace(A, (phi + theta)[:, None], np.eye(1, size), np.ones((1, 1)))

    def to_statsmodels(self) -> Any:
        """statsmodels' `ArmaProcess` for these polynomials. It has no μ, and takes σ = 1."""
        from statsmodels.tsa.arima_process import ArmaProcess  # slow to import

        return ArmaProcess(self._ar, self._ma)

    def __str__(self) -> str:
        return f"{equation(self.phi, self.theta, self.mean, 'text')},  sigma = {self.sigma:.4g}"

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_latex_(self) -> str:
        return rf"${equation(self.phi, self.theta, self.mean, 'latex')}, \qquad \sigma = {self.sigma:.4g}$"

    @property
    def _ar(self) -> Array:
        return poly.ar_polynomial(self.phi)

    @property
    def _ma(self) -> Array:
        return poly.ma_polynomial(self.theta)

    def _stationary_memory(self, normals: Array) -> Array:
        """The state of `lfilter` after an endless past.

        X = θ(B)W where φ(B)W = Z, so the last max(p, q) values of the autoregression W fix the state. Each
        is drawn given those before it, which needs no matrix and so cannot fail when factors cancel.
        """
        size = len(normals)
        partials = np.append(poly.to_partials(self.phi) or [], np.zeros(size - len(self.phi)))
        variance = 1 / np.prod(1 - partials**2)
        past, weights = np.empty(size), np.empty(0)
        for j, last in enumerate(partials):
            past[j] = weights @ past[:j][::-1] + np.sqrt(variance) * normals[j]
            weights = np.append(weights - last * weights[::-1], last)
            variance *= 1 - last**2

        # With no new shocks W runs on by itself, and the state is the input that would give the same X.
        ahead = lfilter([1.0], self._ar, np.zeros(size), zi=lfiltic([1.0], self._ar, past[: len(self.phi)]))[
            0
        ]
        unforced = np.convolve(self._ma, np.append(past[::-1], ahead))[size : 2 * size]
        return np.convolve(self._ar, unforced)[:size]

    def _require_stationary(self, wanted: str) -> None:
        if not self.is_stationary:
            raise ValueError(
                f"This process is not stationary, so it has no {wanted}: with phi = {list(self.phi)}, φ(z) "
                f"has a root of modulus {abs(self.ar_roots[0]):.4g}, which is not outside the unit circle. "
                "You can still simulate it; for anything else, choose a stationary phi."
            )


def _roots_outside(polynomial: Array) -> bool:
    # The computed roots of a repeated factor scatter, so the partial autocorrelations must agree.
    clear = (np.abs(poly.roots(polynomial)) > 1 + ON_THE_CIRCLE).all()
    return bool(clear) and poly.to_partials((-polynomial[1:]).tolist()) is not None


def _impulse(lags: int) -> Array:
    return np.eye(1, inputs.whole(lags, "lags", 0, inputs.MAX_LAGS) + 1)[0]
