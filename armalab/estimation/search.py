"""Finds the highest peak of the likelihood, not only the nearest.

The search runs over partial autocorrelations, so every trial is stationary and invertible.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.optimize import leastsq, minimize

from .._base.inputs import Array
from ..theory.polynomials import Floats
from .objective import Objective, dot
from .starts import first_start, further_starts

EDGE = 1 - 1e-6  # the largest partial autocorrelation that the search tries
SAME_PEAK = 0.02  # partial autocorrelations this close belong to one peak


class Peak(NamedTuple):
    """A local maximum of the likelihood."""

    cost: float  # −loglik, up to a constant
    partials: list[float]
    converged: bool


class _KnownPeak(Exception):
    """A climb has arrived where an earlier one ended."""


def default_starts(objective: Objective) -> int:
    """Peaks multiply with the MA terms, and most of all where AR and MA roots can cancel."""
    orders = objective.orders
    if not orders.q + orders.Q:
        return 1
    pairs = min(orders.p, orders.q) + min(orders.P, orders.Q)
    return min(1 + orders.q + orders.Q + 3 * pairs, 20)


def best_peak(objective: Objective, starts: int, also_from: Iterable[Floats] = ()) -> Peak:
    """The best of `starts` climbs, and of one more from each set of coefficients in `also_from`."""
    orders = objective.orders
    if not orders.size:
        return Peak(0.0, [], True)

    scout = objective.scout
    peaks = [climb(scout, first_start(orders, scout.series))]
    for start in further_starts(scout, starts - 1):
        if peak := _climb_unless_known(scout, start, peaks):
            peaks.append(peak)
    peaks.sort()
    if scout is not objective:
        scouted, peaks = peaks, []
        for start in [_inside(peak.partials) for peak in scouted[:3]] + [[0.0] * orders.size] * (starts > 1):
            if peak := _climb_unless_known(objective, start, peaks):
                peaks.append(peak)
    peaks += [climb(objective, orders.to_partials(start)) for start in also_from]
    return _polish(objective, min(peaks))


def climb(objective: Objective, start: Floats, known: Iterable[Peak] = (), precision: float = 1e-3) -> Peak:
    """One local search, by Levenberg–Marquardt: the likelihood is a sum of squares in disguise.

    It stops when a step gains less than `precision` in log-likelihood.
    """
    targets = [peak.partials for peak in known]

    def errors(angles: Array) -> Array:
        partials = _partials(angles)
        if any(math.dist(partials, target) < SAME_PEAK for target in targets):
            raise _KnownPeak
        return _errors(objective, partials)

    per_step = len(start) + 1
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
    return Peak(_cost(info["fvec"]), _partials(angles), converged=info["nfev"] <= 12 * per_step)


def _climb_unless_known(objective: Objective, start: Floats, known: list[Peak]) -> Peak | None:
    try:
        return climb(objective, start, known)
    except _KnownPeak:
        return None


def _polish(objective: Objective, peak: Peak) -> Peak:
    peak = climb(objective, peak.partials, precision=1e-9)
    if peak.converged and max(map(abs, peak.partials)) < 0.99:
        return peak
    # Levenberg–Marquardt crawls along a ridge or towards the boundary, where BFGS does not.
    result = minimize(
        lambda angles: _cost(_errors(objective, _partials(angles))),
        _angles(peak.partials),
        method="BFGS",
        options={"gtol": 1e-4, "maxiter": 200, "eps": 1e-7},
    )
    return Peak(float(result.fun), _partials(result.x), converged=result.status != 1)


def _errors(objective: Objective, partials: Floats) -> Array:
    return objective.weighted_errors(objective.orders.from_partials(partials))


def _cost(errors: Array) -> float:
    return 0.5 * len(errors) * math.log(dot(errors, errors) / len(errors) + 1e-300)


# A sine maps any angle between −1 and 1 and, unlike tanh, reaches the boundary, where many MA fits lie.
# The shift keeps the angles away from 0, because MINPACK sizes its steps in proportion to them.
def _partials(angles: Array) -> list[float]:
    return [EDGE * math.sin(angle) for angle in angles.tolist()]


def _angles(partials: Floats) -> Array:
    return np.array([math.asin(max(-1, min(1, value / EDGE))) + 2 * math.pi for value in partials])


def _inside(partials: Floats) -> list[float]:
    """The likelihood is flat on the boundary, so a climb that starts there would never leave."""
    return [max(-0.99, min(0.99, value)) for value in partials]
