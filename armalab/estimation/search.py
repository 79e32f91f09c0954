"""Finds the highest peak of the likelihood, not only the nearest.

The search runs over partial autocorrelations, so every trial is stationary and invertible.
"""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from scipy.optimize import leastsq, minimize

from .._base.inputs import Array
from ..theory import polynomials as poly
from ..theory.polynomials import Floats
from .objective import Objective, dot
from .orders import Orders
from .starts import first_start, further_starts, without_a_pair
from .whittle import Whittle

EDGE = 1 - 1e-6  # the largest partial autocorrelation that the search tries
SAME_PEAK = 0.02  # partial autocorrelations this close belong to one peak
SAME_START = 0.05  # and this close, lead to one
WITHIN_REACH = 3  # the most log-likelihood that a climb from a rough peak is expected to gain
SPARE_PAIR = 8  # an AR and an MA term that add less log-likelihood than this may be spare
PATIENCE = 8  # a climb is given up if it would take this many times its last two steps to catch up


class Peak(NamedTuple):
    """A local maximum of the likelihood."""

    cost: float  # −loglik, up to a constant
    partials: list[float]
    converged: bool


class _NothingNew(Exception):
    """A climb has arrived where an earlier one ended, or is too slow to overtake it."""


def default_starts(objective: Objective) -> int:
    """Peaks multiply with the MA terms, and most of all where AR and MA roots can cancel."""
    orders = objective.orders
    if not orders.q + orders.Q:
        return 1
    pairs = min(orders.p, orders.q) + min(orders.P, orders.Q)
    return min(1 + orders.q + orders.Q + 3 * pairs, 20)


def best_peak(objective: Objective, starts: int, also_from: Iterable[Floats] = ()) -> Peak:
    """The best peak that `starts` starts lead to, with any further coefficients in `also_from`."""
    orders = objective.orders
    if not orders.size:
        return Peak(0.0, [], True)

    scout = objective.scout
    peaks = [climb(scout, first_start(orders, scout.series))]
    if starts > 1:
        _climb_rivals(scout, peaks, starts)
    if scout is not objective:
        scouted, peaks = sorted(peaks), []
        rivals = [_inside(peak.partials) for peak in scouted[:3]]
        # Filling gaps smooths a series, which can hide a peak where the data are few.
        if starts > 1 and (len(scouted) > 1 or objective.n < 300):
            rivals.append([0.0] * orders.size)
        _climb_all(objective, rivals, peaks)
    _climb_promising(objective, [orders.to_partials(start) for start in also_from], peaks)
    return _polish(objective, min(peaks))


def _climb_rivals(objective: Objective, peaks: list[Peak], starts: int) -> None:
    """Add to `peaks`: follow many starts on Whittle's likelihood, and the promising ones on the exact one."""
    orders = objective.orders
    whittle = Whittle(objective, orders.from_partials(peaks[0].partials))
    points = further_starts(objective, whittle, 2 * (starts - 1))
    # A zero is held where it is, so the nudge frees all but those of the smaller model.
    found, costs = whittle.climb(np.vstack([points[:40] + 1e-9, without_a_pair(objective)]))
    if starts > default_starts(objective):  # whoever asks for more gets a full, exact climb from each
        peaks += [climb(objective, orders.to_partials(point)) for point in points[: starts - 1].tolist()]
    elif costs[-1] < costs.min() + SPARE_PAIR:
        # A spare pair of roots can make peaks on the circle that Whittle's likelihood lacks.
        _climb_all(objective, map(orders.to_partials, points[: min(starts // 3, 2)].tolist()), peaks)

    ends: list[Floats] = []
    for point in found[np.argsort(costs[:-1])].tolist():
        end = _inside(_reflected(orders, point), 0.997)
        if all(math.dist(end, other) > SAME_START for other in ends + [peak.partials for peak in peaks]):
            ends.append(end)
    _climb_promising(objective, ends, peaks)


def _climb_promising(objective: Objective, starts: list[Floats], peaks: list[Peak]) -> None:
    """Climb from those starts that are within reach of the best peak so far."""
    for cost, start in sorted((_cost(objective, _errors(objective, start)), start) for start in starts):
        best = min(peaks).cost
        if cost < best:  # already the highest point yet, so it must not be dropped for being near a peak
            peaks.append(climb(objective, start))
        elif cost < best + WITHIN_REACH:
            _climb_all(objective, [start], peaks)


def _climb_all(objective: Objective, starts: Iterable[Floats], peaks: list[Peak]) -> None:
    """Add to `peaks` each new one that a start leads to."""
    for start in starts:
        with suppress(_NothingNew):
            peaks.append(climb(objective, start, peaks))


def climb(objective: Objective, start: Floats, known: Sequence[Peak] = (), precision: float = 1e-3) -> Peak:
    """One local search, by Levenberg–Marquardt: the likelihood is a sum of squares in disguise.

    It stops when a step gains less than `precision` in log-likelihood.
    """
    targets = [peak.partials for peak in known]
    best, per_step = min((peak.cost for peak in known), default=math.inf), len(start) + 1
    lows: list[float] = []  # the least cost so far, at each trial

    def errors(angles: Array) -> Array:
        partials = _partials(angles)
        if any(math.dist(partials, target) < SAME_PEAK for target in targets):
            raise _NothingNew
        values = _errors(objective, partials)
        if targets:
            lows.append(min([_cost(objective, values), *lows[-1:]]))
            if len(lows) > 4 * per_step and lows[-1] - best > PATIENCE * (lows[-2 * per_step - 3] - lows[-1]):
                raise _NothingNew
        return values

    with np.errstate(all="ignore"):  # leastsq also inverts a matrix that we don't use
        angles, _, info, _, _ = leastsq(
            errors,
            _angles(start),
            full_output=True,
            ftol=2 * precision / objective.n,
            epsfcn=1e-16,
            maxfev=25 * per_step,
            factor=0.1,
            diag=[1.0] * len(start),
        )
    return Peak(_cost(objective, info["fvec"]), _partials(angles), converged=info["nfev"] <= 12 * per_step)


def _polish(objective: Objective, peak: Peak) -> Peak:
    peak = climb(objective, peak.partials, precision=1e-9 if objective.scout is objective else 1e-6)
    if peak.converged and max(map(abs, peak.partials)) < 0.99:
        return peak
    # Levenberg–Marquardt crawls along a ridge or towards the boundary, where BFGS does not.
    result = minimize(
        lambda angles: _cost(objective, _errors(objective, _partials(angles))),
        _angles(peak.partials),
        method="BFGS",
        options={"gtol": 1e-4, "maxiter": 200, "eps": 1e-7},
    )
    return Peak(float(result.fun), _partials(result.x), converged=result.status != 1)


def _errors(objective: Objective, partials: Floats) -> Array:
    return objective.weighted_errors(objective.orders.from_partials(partials))


def _cost(objective: Objective, errors: Array) -> float:
    return 0.5 * objective.n * math.log(dot(errors, errors) / objective.n + 1e-300)


# A sine maps any angle between −1 and 1 and, unlike tanh, reaches the boundary, where many MA fits lie.
# The shift keeps the angles away from 0, because MINPACK sizes its steps in proportion to them.
def _partials(angles: Array) -> list[float]:
    return [EDGE * math.sin(angle) for angle in angles.tolist()]


def _angles(partials: Floats) -> Array:
    return np.array([math.asin(max(-1, min(1, value / EDGE))) + 2 * math.pi for value in partials])


def _inside(partials: Floats, limit: float = 0.99) -> list[float]:
    """The likelihood is flat on the boundary, so a climb that starts there would never leave."""
    return [max(-limit, min(limit, value)) for value in partials]


def _reflected(orders: Orders, coefficients: Floats) -> list[float]:
    """The partials of the stationary and invertible model with the same shape of spectrum."""
    outside: list[float] = []
    for sign, block in zip((1, -1, 1, -1), orders.split(coefficients)):
        phi = [sign * value for value in block]
        if poly.to_partials(phi) is None:
            inverse = np.roots(poly.ar_polynomial(phi))
            inverse *= (1 - 1e-4) / np.maximum(np.abs(inverse), 1) ** 2
            phi = (-np.poly(inverse).real[1:]).tolist()
        outside += [sign * value for value in phi]
    return orders.to_partials(outside)
