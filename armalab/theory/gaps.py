"""The exact likelihood of a series with gaps, by the cheapest of three routes.

Put any number in each gap, and let G hold an indicator column for each. If Γ is the covariance matrix of the
whole differenced series, the sum of squares is what is left after regressing on G with weights Γ⁻¹, and the
log determinant is log det Γ + log det GᵀΓ⁻¹G. A few gaps are regressed out directly, and many by one banded
system. Where neither fits in memory, or keeps enough digits, the Kalman filter takes over.
Everything here takes σ = 1 and a mean of 0.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dgbsv, dposv

from .._base.inputs import Array
from . import kalman, likelihood
from . import polynomials as poly
from .polynomials import NO_DIFFERENCING, Differencing, Floats

MAX_CELLS = 50_000_000  # the most numbers that a likelihood or a forecast may hold at once: 400 MB

Whitener = Callable[[Floats, Floats], tuple[Array, float]]


def span(x: Array) -> slice:
    """From the first value that was seen to the last. Gaps outside it say nothing."""
    seen = ~np.isnan(x)
    return slice(int(seen.argmax()), len(x) - int(seen[::-1].argmax()))


def require_room(n: int, reach: int) -> None:
    """Refuse a series with gaps that is too long for a model that reaches this far back."""
    if n * reach > MAX_CELLS:
        raise ValueError(
            f"The series has {n:,} values. With gaps, and a model that reaches back {reach} steps, the limit is "
            f"{MAX_CELLS // reach:,}. Use the most recent values, or a model with shorter lags."
        )


@dataclass(frozen=True, eq=False)
class Gaps:
    """Where a series has gaps, and what follows from that whatever φ and θ are."""

    seen: np.ndarray
    differencing: Differencing
    free: np.ndarray  # the gaps that get an indicator
    unseen: list[int]  # the others: the first gap of each season that the data cannot locate
    log_jacobian: float  # taken off the log determinant, so that only values with a one-step error count

    @classmethod
    def at(cls, seen: np.ndarray, differencing: Differencing = NO_DIFFERENCING) -> "Gaps":
        """The gaps of a series that was seen where `seen` is True."""
        lost, log_jacobian = sum(differencing.lags), 0.0
        unseen: list[int] = []
        if not seen[:lost].all():
            for end in 4 * lost, len(seen):  # the first few seasons nearly always settle it
                *_, unseen, log_jacobian = kalman.run(
                    np.where(seen[None, :end], 0.0, np.nan), (), (), differencing
                )
                if not unseen:
                    break
        return cls(seen, differencing, np.setdiff1d(np.flatnonzero(~seen), unseen), unseen, log_jacobian)

    @property
    def length(self) -> int:
        """The length of the differenced series."""
        return len(self.seen) - sum(self.differencing.lags)

    @property
    def n(self) -> int:
        """How many values have a one-step error."""
        return self.length - len(self.free)

    def whitener(self, rows: Array, p: int, q: int) -> Whitener:
        """`likelihood.whiten` for these rows, as a function of p values of φ and q of θ.

        The rows are undifferenced, with any finite number in the gaps. Those returned have the right inner
        products, but are not one-step errors.
        """
        n, k, lost = self.length, len(self.free), sum(self.differencing.lags)
        width, size = max(p, q + 1), max(p + lost, q)
        require_room(len(self.seen), size)
        band = _layout(self, p, q)[2]
        # Each route's time for one evaluation, roughly and in nanoseconds, and how many numbers it holds.
        costs: list[tuple[float, int, Callable[[Gaps, Array, int, int], Whitener]]] = [
            (k * n * (14 + 0.2 * width + 0.1 * k), 4 * k * n, Indicators),
            (4e4 + (n + k) * (160 + 12 * band + 0.1 * band**2), (6 * band + 8) * (n + k), Banded),
            (1e6 + (n + 3 * size) * (3000 + 0.6 * size**2), 0, Filter),
        ]
        # Sums of sums wander so far over a long gap that only the filter, which squares nothing, keeps its digits.
        longest = np.diff(np.flatnonzero(self.seen)).max(initial=0)
        wander = math.prod(1 + longest / lag for lag in self.differencing.lags)
        if wander > 1e8:
            raise ValueError(
                f"A gap of {longest - 1:,} values is too long to bridge with {len(self.differencing.lags)} "
                "differences: rounding would spoil the fit. Fit the values on one side of it, or difference less."
            )
        if wander > 3e4:
            return Filter(self, rows, p, q)
        route = min(costs, key=lambda cost: (cost[1] > MAX_CELLS, cost[0]))[2]
        return route(self, rows, p, q)


class Indicators:
    """Whiten the indicators along with the data, and regress them out."""

    def __init__(self, gaps: Gaps, rows: Array, p: int, q: int) -> None:
        self.gaps, self.count = gaps, len(rows)
        indicators = np.arange(len(gaps.seen)) == gaps.free[:, None]
        self.rows = difference(np.vstack([rows, indicators]), gaps.differencing)
        self.rows[self.count :] += 1e-100  # or their echoes would fade into subnormal numbers, which are slow

    def __call__(self, phi: Floats, theta: Floats) -> tuple[Array, float]:
        whitened, log_det = likelihood.whiten(self.rows, phi, theta)
        rows, indicators = whitened[: self.count], whitened[self.count :]
        if len(indicators):
            products = whitened @ indicators.T
            factor, fills, failed = dposv(products[self.count :], products[: self.count].T)
            if failed:
                raise np.linalg.LinAlgError("the covariance matrix is singular up to rounding")
            rows -= np.dot(fills.T, indicators)
            log_det += 2 * float(np.log(factor.diagonal()).sum())
        return rows, log_det - self.gaps.log_jacobian


class Banded:
    """Find the best values m for the gaps from Ωλ + Gm = z and Gᵀλ = 0.

    Here z and G are the data and the indicators after Ansley's transform, whose covariance matrix Ω is banded.
    With λ and m interleaved in time the whole system is banded, and its determinant is ± det Ω det GᵀΩ⁻¹G.
    """

    def __init__(self, gaps: Gaps, rows: Array, p: int, q: int) -> None:
        self.gaps, self.rows = gaps, difference(rows, gaps.differencing)
        self.values, self.fills, self.band = _layout(gaps, p, q)
        self.delta = gaps.differencing.times(np.ones(1))
        n, lost, width = gaps.length, len(self.delta) - 1, max(p, q + 1)

        # The system repeats a few numbers, so note once which goes in each cell of LAPACK's band storage.
        # They are 0, the first p + 1 columns of Ω, the indicator's transform, and its differences alone.
        self.source = np.zeros((n + len(gaps.free), 3 * self.band + 1), dtype=np.intp)

        def place(columns: np.ndarray, times: np.ndarray, sources: np.ndarray) -> None:
            inside = (times >= 0) & (times < n)
            i, j = self.values[times[inside]], columns[inside]
            self.source[j, 2 * self.band + i - j] = self.source[i, 2 * self.band + j - i] = sources[inside]

        time, of_g = np.arange(n), 1 + (p + 1) * width
        for lag in range(width):
            place(self.values, time + lag, 1 + np.minimum(time, p) * width + lag)
        for lag in range(lost + p + 1):
            times = gaps.free - lost + lag  # the transform leaves the first p values alone
            place(self.fills, times, of_g + lag + (times < p) * (lost + p + 1))

    def __call__(self, phi: Floats, theta: Floats) -> tuple[Array, float]:
        p, n, ar = len(phi), self.gaps.length, poly.ar_polynomial(phi)
        omega = likelihood.covariance_band(phi, theta, p + 1).ravel("F")
        numbers = np.concatenate([[0.0], omega, np.convolve(self.delta, ar), self.delta, np.zeros(p)])
        z = np.zeros((len(self.rows), len(self.source)))
        for target, row in zip(z, self.rows):
            filtered = np.convolve(row, ar)[:n]
            filtered[:p] = row[:p]
            target[self.values] = filtered

        system = numbers.take(self.source, mode="clip").T
        factor, _, solution, failed = dgbsv(self.band, self.band, system, z.T, overwrite_ab=1, overwrite_b=1)
        if failed:
            raise np.linalg.LinAlgError("the covariance matrix is singular up to rounding")
        fills = np.zeros((len(self.rows), len(self.gaps.seen)))
        for target, row in zip(fills, solution.T):
            target[self.gaps.free] = row[self.fills]
        rows, _ = likelihood.whiten(self.rows - difference(fills, self.gaps.differencing), phi, theta)
        return rows, float(np.log(np.abs(factor[2 * self.band])).sum()) - self.gaps.log_jacobian


class Filter:
    """The Kalman filter's one-step errors, and 0 where there is none."""

    def __init__(self, gaps: Gaps, rows: Array, p: int, q: int) -> None:
        self.gaps, self.rows = gaps, np.where(gaps.seen, rows, np.nan)

    def __call__(self, phi: Floats, theta: Floats) -> tuple[Array, float]:
        filtered = kalman.run(self.rows, phi, theta, self.gaps.differencing)
        return np.nan_to_num(filtered.errors[:, -self.gaps.length :]), filtered.log_det


def difference(rows: Array, differencing: Differencing) -> Array:
    """Each row, differenced."""
    return np.ascontiguousarray(differencing.apply(rows.T).T)


def _layout(gaps: Gaps, p: int, q: int) -> tuple[np.ndarray, np.ndarray, int]:
    """The places of λ and of m in the banded system, and its bandwidth. Each m sits amid the λ that it affects."""
    n, lost = gaps.length, sum(gaps.differencing.lags)
    time, first = np.arange(n), gaps.free - lost
    middle = (first + (lost + p) // 2).clip(0, n - 1)
    values, fills = time + np.searchsorted(middle, time), middle + 1 + np.arange(len(middle))
    reaches = (
        values[(time + max(p - 1, q)).clip(0, n - 1)] - values,
        fills - values[first.clip(0, n - 1)],
        values[(first + lost + p).clip(0, n - 1)] - fills,
    )
    return values, fills, max(int(reach.max(initial=1)) for reach in reaches)
