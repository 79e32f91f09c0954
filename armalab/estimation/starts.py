"""Where the likelihood search starts. Nothing here is random."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice, zip_longest

import numpy as np
from scipy.linalg import solve_toeplitz

from .._base.inputs import Array
from ..theory import polynomials as poly
from ..theory.polynomials import Floats
from .objective import Objective, dot
from .orders import Orders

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


def further_starts(objective: Objective, count: int) -> Iterator[Floats]:
    """Starts of three kinds, taken in turn.

    Rival peaks are nearly always a smaller model times an AR and an MA factor that almost cancel, close to
    the circle: a narrow notch or spike in the spectrum. Two kinds aim at those, and the third spreads out.
    """
    turns = zip_longest(_real_pairs(objective), _complex_pairs(objective), spread(objective.orders.size))
    return islice((start for turn in turns for start in turn if start is not None), count)


def _real_pairs(objective: Objective) -> Iterator[Floats]:
    orders = objective.orders
    if orders.q:
        base = _smaller(objective, 1)
        for ar, ma in [(0.85, 0.97), (-0.85, -0.97), (0.97, 0.88), (-0.97, -0.88)][: 4 if orders.p else 2]:
            yield _times(orders, base, [1, -ar][: 1 + min(orders.p, 1)], [1, -ma])


def _complex_pairs(objective: Objective) -> Iterator[Floats]:
    orders = objective.orders
    if min(orders.p, orders.q) < 2:
        return
    base = _smaller(objective, 2)
    cosines = np.cos(np.pi * (np.arange(FREQUENCIES) + 0.5) / FREQUENCIES)
    dips = []
    for ar, ma in (0.9, 0.99), (0.97, 0.9):
        starts = [_times(orders, base, [1, -2 * ar * c, ar**2], [1, -2 * ma * c, ma**2]) for c in cosines]
        errors = (objective.weighted_errors(orders.from_partials(start)) for start in starts)
        costs = [np.inf, *(dot(e, e) for e in errors), np.inf]
        dips += [
            (cost, start) for a, cost, b, start in zip(costs, costs[1:], costs[2:], starts) if a > cost <= b
        ]
    yield from (start for _, start in sorted(dips))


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
    orders = replace(objective.orders, p=max(objective.orders.p - by, 0), q=objective.orders.q - by)
    return orders.split(orders.from_partials(first_start(orders, objective.series)) if orders.size else [])


def _times(orders: Orders, base: tuple[Floats, ...], ar_factor: Floats, ma_factor: Floats) -> Floats:
    ar, ma, sar, sma = base
    phi = -np.convolve(poly.ar_polynomial(ar), ar_factor)[1:]
    theta = np.convolve(poly.ma_polynomial(ma), ma_factor)[1:]
    return orders.to_partials([*phi.tolist(), *theta.tolist(), *sar, *sma])
