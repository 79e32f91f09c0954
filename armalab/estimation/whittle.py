"""A rough map of the likelihood, on which a dozen searches cost about as much as one exact search.

With I the periodogram and g = |θ/φ|², Whittle's approximation to −2ℓ/n is log mean(I/g) + mean(log g), over
the frequencies. It needs no recursion over time, so numpy can move all the searches at once. It is the same
when a root is reflected in the unit circle, so the searches need no constraints.
"""

import numpy as np
from scipy.fft import next_fast_len, rfft

from .._base.inputs import Array
from ..theory.polynomials import Floats
from .objective import Objective

BINS = 256  # neighbouring frequencies are averaged, so long as this many are left
STEPS = 25
PRECISION = 0.02  # a search stops when its next step promises less log-likelihood than this


class Whittle:
    """Whittle's likelihood for many points at once. A point is a row of coefficients.

    The periodogram is that of the errors under `guess`, times its g, so that strong peaks do not leak.
    """

    def __init__(self, objective: Objective, guess: Floats) -> None:
        orders, self.n = objective.orders, objective.n
        errors = objective.weighted_errors(guess)
        size = next_fast_len(len(errors))
        power = np.abs(rfft(errors, 4 * size)[1::2]) ** 2
        omega = np.pi * (np.arange(size) + 0.5) / size
        width = size // max(BINS, 8 * orders.s * max(orders.P, orders.Q))
        if width > 1:
            edges = np.linspace(0, size, size // width + 1).astype(int)
            power, omega = (np.add.reduceat(v, edges[:-1]) / np.diff(edges) for v in (power, omega))

        self._factors = []
        blocks = orders.split(range(orders.size))
        for block, step, sign in zip(blocks, (1, 1, orders.s, orders.s), (-1, 1, -1, 1)):
            if block:
                angles = np.outer(step * np.arange(1, len(block) + 1), omega)
                columns = slice(int(block[0]), int(block[-1]) + 1)
                self._factors.append((columns, sign, sign * np.cos(angles), sign * np.sin(angles)))
        self._periodogram = power * self._spectrum(np.array([guess]))[0][0]

    def cost(self, points: Array) -> Array:
        """−ℓ, up to a constant."""
        g, _ = self._spectrum(points)
        return 0.5 * self.n * (np.log((self._periodogram / g).mean(1)) + np.log(g).mean(1))

    def climb(self, points: Array) -> tuple[Array, Array]:
        """Where damped Fisher scoring leads from each point, and the cost there. Zeros stay zeros."""
        free = (points != 0)[:, :, None]
        points, active = points.copy(), np.arange(len(points))
        cost, score, information = self._derivatives(points)
        damping, identity = np.full((len(points), 1, 1), 0.03), np.eye(points.shape[1])
        for _ in range(STEPS):
            # Scaling the diagonal too keeps the matrix regular however large it is.
            damped = information[active] * (1 + 1e-9 * identity) + damping[active] * identity
            mask = free[active]
            step = np.linalg.solve(damped * ((mask & mask.mT) | (identity > 0)), score[active] * mask)
            moving = 0.25 * self.n * (step * score[active]).sum((1, 2)) > PRECISION
            active = active[moving]
            if not len(active):
                break
            trial = points[active] + step[moving, :, 0]
            there = self._derivatives(trial)
            better = there[0] < cost[active]
            damping[active, 0, 0] *= np.where(better, 0.3, 8)
            for old, new in zip((points, cost, score, information), (trial, *there)):
                old[active[better]] = new[better]
        return points, cost

    def _spectrum(self, points: Array) -> tuple[Array, list[tuple[Array, Array, Array]]]:
        """g, and each polynomial's real part, imaginary part and squared modulus."""
        g, parts = np.ones(1), []
        for columns, sign, cos, sin in self._factors:
            real, imaginary = 1 + points[:, columns] @ cos, points[:, columns] @ sin
            floor = 1e-4 / self.n if sign > 0 else 1e-2 / self.n**2  # for a root on the circle
            square = real * real + imaginary * imaginary + floor
            g = g * square if sign > 0 else g / square
            parts.append((real, imaginary, square))
        return g, parts

    def _derivatives(self, points: Array) -> tuple[Array, Array, Array]:
        """The cost, and then the score and Fisher's information, both divided by n/2."""
        g, parts = self._spectrum(points)
        count = g.shape[1]
        slopes = np.empty((*points.shape, count))  # of log g
        for (columns, sign, cos, sin), (real, imaginary, square) in zip(self._factors, parts):
            weight = 2 * sign / square
            slopes[:, columns] = (weight * real)[:, None] * cos + (weight * imaginary)[:, None] * sin
        ratio = self._periodogram / g
        variance = ratio.sum(1) / count
        cost = 0.5 * self.n * (np.log(variance) + np.log(g).sum(1) / count)
        score = slopes @ (ratio / variance[:, None] - 1)[:, :, None] / count
        return cost, score, slopes @ slopes.transpose(0, 2, 1) / count
