"""Where the likelihood search starts. Nothing here is random."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.signal import convolve2d

from .._base.inputs import Array
from ..theory import polynomials as poly
from ..theory.polynomials import Floats
from .objective import Objective, dot
from .orders import Orders
from .whittle import Whittle

FREQUENCIES = 40  # how many are tried for a notch or a spike


def first_start(orders: Orders, x: Array) -> list[float]:
    """Hannan–Rissanen: take the shocks from a long autoregression, then regress x on both pasts."""
    x = x[-20_000:]
    n = len(x)
    seasons = [orders.s * k for k in range(1, 5)]
    lags = [range(1, orders.p + 1), range(1, orders.q + 1), seasons[: orders.P], seasons[: orders.Q]]
    reach = max(chain([0], *lags))
    shocks = x
    if orders.q + orders.Q:
        long = min(max(2 * reach, 12), n // 3)
        gamma = np.array([dot(x[h:], x[: n - h]) for h in range(long + 1)])
        weights = solve_toeplitz(gamma[:-1] + 1e-9 * np.eye(1, long)[0], gamma[1:], check_finite=False)
        shocks = np.convolve(x, np.append(1.0, -weights))[:n]
    past = np.array(
        [row[reach - lag : n - lag] for row, block in zip((x, shocks) * 2, lags) for lag in block]
    )
    gram = np.einsum("it,jt->ij", past, past) + 1e-6 * np.eye(len(past))
    estimates = np.linalg.solve(gram, np.einsum("it,t->i", past, x[reach:]))
    return [max(-0.995, min(0.995, value)) for value in orders.to_partials(estimates.tolist())]


def further_starts(objective: Objective, whittle: Whittle, count: int) -> Array:
    """Coefficients to start from, one set to a row: three kinds, taken in turn.

    Rival peaks are nearly always a smaller model times an AR and an MA factor that almost cancel, close to
    the circle: a narrow notch or spike in the spectrum. Two kinds aim at those, and the third spreads out.
    """
    evenly = map(objective.orders.from_partials, spread(objective.orders.size))
    turns = zip_longest(_real_pairs(objective), _complex_pairs(objective, whittle), evenly)
    return np.array(list(islice((start for turn in turns for start in turn if start is not None), count)))


def without_a_pair(objective: Objective) -> Array:
    """A start for the model with one AR and one MA term fewer, with zeros in their places."""
    ar, ma, sar, sma = _smaller(objective, 1)
    orders = objective.orders
    return np.array([*[*ar, 0.0][: orders.p], *[*ma, 0.0][: orders.q], *sar, *sma])


def _real_pairs(objective: Objective) -> Array:
    orders = objective.orders
    if not orders.q:
        return np.empty(0)
    ar, ma = np.array([[0.85, -0.85, 0.97, -0.97], [0.97, -0.97, 0.88, -0.88]])[:, : 4 if orders.p else 2]
    ones = np.ones(len(ar))
    return _times(_smaller(objective, 1), [ones, -ar][: 1 + min(orders.p, 1)], [ones, -ma])


def _complex_pairs(objective: Objective, whittle: Whittle) -> Array:
    """The frequencies at which a notch or a spike helps more than it does on either side, the best first."""
    if min(objective.orders.p, objective.orders.q) < 2:
        return np.empty(0)
    cosines = np.tile(np.cos(np.pi * (np.arange(FREQUENCIES) + 0.5) / FREQUENCIES), 2)
    radii = np.repeat([[0.9, 0.97], [0.99, 0.9]], FREQUENCIES, axis=1)
    starts = _times(_smaller(objective, 2), *([r**0, -2 * r * cosines, r**2] for r in radii))
    costs = np.full((2, FREQUENCIES + 2), np.inf)
    costs[:, 1:-1] = inner = whittle.cost(starts).reshape(2, -1)
    dips = (costs[:, :-2] > inner) & (inner <= costs[:, 2:])
    return starts[dips.ravel()][np.argsort(inner[dips])]


def spread(size: int) -> Iterator[Floats]:
    """An endless, evenly spread sequence (the generalised golden ratio)."""
    ratio = 2.0
    for _ in range(30):
        ratio = (1 + ratio) ** (1 / (size + 1))
    step, point = ratio ** -np.arange(1.0, size + 1), np.full(size, 0.5)
    while True:
        yield (0.9 * (2 * point - 1)).tolist()
        point = (point + step) % 1


def _smaller(objective: Objective, by: int) -> tuple[Floats, Floats, Floats, Floats]:
    orders = replace(objective.orders, p=max(objective.orders.p - by, 0), q=max(objective.orders.q - by, 0))
    return orders.split(orders.from_partials(first_start(orders, objective.series)) if orders.size else [])


def _times(base: tuple[Floats, ...], ar_factors: list[Array], ma_factors: list[Array]) -> Array:
    """The base model times each pair of factors. Entry j of a list holds the factors' coefficients of Bʲ."""
    ar, ma, sar, sma = base
    phi = -convolve2d(np.transpose(ar_factors), [poly.ar_polynomial(ar)])[:, 1:]
    theta = convolve2d(np.transpose(ma_factors), [poly.ma_polynomial(ma)])[:, 1:]
    return np.hstack([phi, theta, np.tile([*sar, *sma], (len(phi), 1))])
