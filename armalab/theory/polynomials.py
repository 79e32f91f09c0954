"""Algebra on φ(B) = 1 − φ₁B − … and θ(B) = 1 + θ₁B + …, with no checks on the input.

The likelihood search calls these thousands of times with a handful of coefficients, where plain floats
are several times faster than numpy arrays.
"""

from collections.abc import Sequence
from functools import lru_cache
from operator import mul
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.linalg.lapack import dgesv
from scipy.signal import lfilter

from .._base.inputs import Array

Floats = Sequence[float]
FEW = 10  # with more coefficients than this, as in seasonal models, arrays are the faster


class Differencing(NamedTuple):
    """The operator (1 − B)ᵈ(1 − Bˢ)ᴰ."""

    d: int = 0
    D: int = 0
    s: int = 0

    @property
    def lags(self) -> list[int]:
        return [1] * self.d + [self.s] * self.D

    def apply(self, x: Array) -> Array:
        for lag in self.lags:
            x = x[lag:] - x[:-lag]
        return x

    def times(self, polynomial: Array) -> Array:
        for lag in self.lags:
            polynomial = np.convolve(polynomial, in_steps(np.array([1.0, -1.0]), lag))
        return polynomial


NO_DIFFERENCING = Differencing()


def ar_polynomial(phi: Floats) -> Array:
    """The coefficients of φ(B), lowest power first."""
    return np.array([1.0, *(-value for value in phi)])


def ma_polynomial(theta: Floats) -> Array:
    """The coefficients of θ(B), lowest power first."""
    return np.array([1.0, *theta])


def in_steps(polynomial: Array, s: int) -> Array:
    """The polynomial with Bˢ in place of B."""
    spaced = np.zeros(s * (len(polynomial) - 1) + 1)
    spaced[::s] = polynomial
    return spaced


def damp(coefficients: Floats, factor: float) -> list[float]:
    """The coefficients whose inverse roots are `factor` times as large."""
    return [value * factor**lag for lag, value in enumerate(coefficients, 1)]


def roots(polynomial: Array) -> NDArray[np.complex128]:
    """The roots of a polynomial given lowest power first, the nearest to the origin first."""
    return _roots(tuple(polynomial.tolist())).copy()


@lru_cache(maxsize=16)  # one frame of an explorer asks for the same roots many times
def _roots(polynomial: tuple[float, ...]) -> NDArray[np.complex128]:
    # np.roots reads the coefficients the other way round, which gives the inverse roots. That stays
    # accurate when the last coefficient is tiny.
    inverse = np.roots(polynomial).astype(complex)
    found = 1 / inverse[np.abs(inverse) > 1e-300] + 0.0
    return found[np.lexsort((-found.imag, np.abs(found).round(10)))]


def from_partials(partials: Floats) -> list[float]:
    """The AR coefficients with these partial autocorrelations (Durbin–Levinson)."""
    phi: list[float] = []
    for last in partials:
        phi = [a - last * b for a, b in zip(phi, reversed(phi))]
        phi.append(last)
    return phi


def to_partials(phi: Floats) -> list[float] | None:
    """The inverse of `from_partials`, or None if φ is not stationary."""
    rest, partials = list(phi), []
    while rest:
        last = rest.pop()
        if abs(last) >= 1:
            return None
        partials.append(last)
        rest = [(a + last * b) / (1 - last * last) for a, b in zip(rest, reversed(rest))]
    return partials[::-1]


def partial_autocorrelations(rho: Array) -> Array:
    """The PACF that goes with the autocorrelations ρ(0), ρ(1), … (Durbin–Levinson)."""
    partials, weights, unexplained = np.ones(len(rho)), np.empty(0), 1.0
    for h in range(1, len(rho)):
        last = partials[h] = (rho[h] - weights @ rho[h - 1 : 0 : -1]) / unexplained
        weights = np.append(weights - last * weights[::-1], last)
        unexplained *= 1 - last**2
    return partials


def gain(phi: Floats, theta: Floats, z: np.ndarray) -> Array:
    """|θ(z) / φ(z)|²."""
    return np.abs(np.polyval(ma_polynomial(theta)[::-1], z) / np.polyval(ar_polynomial(phi)[::-1], z)) ** 2


def shock_covariances(phi: Floats, theta: Floats) -> list[float]:
    """Cov(θ(B)Z_{t+h}, X_t) = Σⱼ θ_{j+h} ψⱼ for h = 0 … q, with σ = 1."""
    ma = [1.0, *theta]
    if len(ma) > FEW:
        array = np.array(ma)
        weights = lfilter([1.0], ar_polynomial(phi), array) if len(phi) else array
        return np.correlate(array, weights, "full")[len(theta) :].tolist()
    psi = ma
    if len(phi):
        psi = []
        for value in ma:
            psi.append(value + sum(map(mul, phi, reversed(psi))))
    return [sum(map(mul, ma[h:], psi)) for h in range(len(ma))]


def first_autocovariances(phi: Floats, with_shocks: Floats) -> Array:
    """γ(0) … γ(p), from the p + 1 equations γ(h) − Σ φⱼ γ(h − j) = with_shocks[h]."""
    size = len(phi) + 1
    rows: Array | list[list[float]]
    if size > 3 * FEW:
        rows, lags = np.eye(size), np.arange(size)
        for lag in (np.flatnonzero(phi) + 1).tolist():
            rows[lags, np.abs(lags - lag)] -= phi[lag - 1]
    else:
        rows = [[0.0] * size for _ in range(size)]
        for j, value in enumerate([-1.0, *phi]):
            if value:
                for h, row in enumerate(rows):
                    row[abs(h - j)] -= value
    *_, gamma, singular = dgesv(rows, [*with_shocks, *[0.0] * size][:size])
    if singular:
        raise np.linalg.LinAlgError("φ(z) has a root on the unit circle")
    return gamma


def cancel(phi: Floats, theta: Floats) -> tuple[Array, Array]:
    """The fewest coefficients that give the same ratio θ(B)/φ(B).

    Solves φ*(B)θ(B) = θ*(B)φ(B) for ever longer φ* and θ*. Comparing roots instead would miss repeated
    factors, whose computed roots are only good to a few digits.
    """
    ar, ma = np.trim_zeros(ar_polynomial(phi), "b"), np.trim_zeros(ma_polynomial(theta), "b")
    for common in range(min(len(ar), len(ma)) - 1, 0, -1):
        p, q = len(ar) - 1 - common, len(ma) - 1 - common
        size = len(ar) + len(ma) - 1 - common
        by_ma = [np.pad(ma, (j, size - len(ma) - j)) for j in range(p + 1)]
        by_ar = [np.pad(ar, (j, size - len(ar) - j)) for j in range(q + 1)]
        design = np.reshape(by_ma[1:] + by_ar[1:], (p + q, size)).T
        target = by_ma[0] - by_ar[0]
        solution = np.linalg.lstsq(design, target)[0].astype(float)
        if np.abs(design @ solution - target).max() < 1e-10:
            return solution[:p].round(13), solution[p:].round(13)
    return -ar[1:], ma[1:]
