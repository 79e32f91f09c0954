"""A Kalman filter that takes a block of values at each step, and stores no covariances.

The state is what the past contributes to the next values: the `zi` of `lfilter`. Given the values so far it is
a + S·u + H·δ, where u is standard normal and δ holds any starting values of a differenced series that are
still unknown. A block of values and the state after it are linear in that state and the new shocks, so one
QR decomposition conditions on all that were seen. Everything here takes σ = 1 and a mean of 0.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import convolution_matrix, toeplitz
from scipy.linalg.lapack import dgeqrf, dtrtrs
from scipy.signal import lfilter, lfiltic

from .._base.inputs import Array
from . import polynomials as poly
from .polynomials import NO_DIFFERENCING, Differencing, Floats

BLOCK = 48  # long enough to share out Python's overhead, short enough for a cheap QR


class Filtered(NamedTuple):
    """What the filter found. A value has no error if it is missing, or is used up in locating the start."""

    errors: Array  # each row's standardised one-step errors, NaN where there is none
    log_det: float
    mean: Array  # of the forecasts of row 0, NaN where the data say nothing
    variance: Array  # infinite there
    unseen: list[int]  # the missing starting values that no later value determines
    log_jacobian: float  # log |∂(values used up) / ∂(the starting values that they determine)|²


def run(
    rows: Array, phi: Floats, theta: Floats, differencing: Differencing = NO_DIFFERENCING, steps: int = 0
) -> Filtered:
    """Filter the rows, which all have the gaps of row 0, and forecast `steps` further."""
    delta, ma = differencing.times(np.ones(1)), poly.ma_polynomial(theta)
    ar, lost, n = differencing.times(poly.ar_polynomial(phi)), len(delta) - 1, rows.shape[1]
    size = max(len(ar), len(ma), 2) - 1
    block = max(BLOCK, size)
    from_state, from_shocks = _responses(ar, ma, size, block)

    x = np.full((n + steps + lost + block, len(rows)), np.nan)
    x[:n] = rows.T
    seen = ~np.isnan(x[:, 0])
    errors, log_det = np.full(x.shape, np.nan), 0.0
    mean, variance = np.full(len(x), np.nan), np.full(len(x), np.inf)

    start = _Start(seen[:lost], delta, phi, size)
    a = start.to_state @ start.sums @ np.where(seen[:lost, None], x[:lost], 0.0)
    S, steady = _stationary_root(phi, theta, size), False
    for t in range(lost, n + steps, block):
        used, future = seen[t : t + block].nonzero()[0], np.arange(max(n - t, 0), block if steps else 0)
        means = from_state @ a
        means[used] -= x[t + used]  # each row is now a quantity that was seen to be 0, or is yet to be seen
        if not (steady and len(used) == block):
            roots = np.concatenate([from_state @ S, from_shocks], axis=1)
            if start.unknown:
                used, future = start.eliminate(used, future, means, roots)
            order = np.concatenate([used, np.arange(block, block + size), future])
            k = len(used)
            # Only the upper triangle is R. The solver reads no more, and the rest is cleared where it matters.
            R = dgeqrf(roots[order].T, lwork=32 * len(order), overwrite_a=1)[0]
            rest = np.triu(R[k : len(order), k:])
            before, S = S, rest[:size, :size].T
            steady = k == block and not start.unknown and np.abs(np.abs(S) - np.abs(before)).max() < 1e-13
            block_log_det = 2 * float(np.log(np.abs(R.diagonal()[:k])).sum())
        ahead = means[order[k:]]
        if k:
            shocks = dtrtrs(R[:k, :k], -means[used], trans=1)[0]
            errors[t + used] = shocks * np.sign(R.diagonal()[:k, None])
            ahead += R[:k, k:].T @ shocks
        a, log_det = ahead[:size], log_det + block_log_det
        if len(future):
            mean[t + future], variance[t + future] = ahead[size:, 0], (rest[:, size:] ** 2).sum(axis=0)
    wanted = slice(n, n + steps)
    return Filtered(errors[:n].T, log_det, mean[wanted], variance[wanted], start.unknown, start.log_jacobian)


class _Start:
    """The first values of a differenced series, of which the missing ones could be anything."""

    def __init__(self, seen: np.ndarray, delta: Array, phi: Floats, size: int) -> None:
        lost = len(seen)
        self.delta, self.log_jacobian = delta, 0.0
        self.unknown: list[int] = np.flatnonzero(~seen).tolist()
        # From the first values to the state of the filter that sums the differences, and on to the whole state.
        self.sums, self.to_state = np.zeros((lost, lost)), np.zeros((size, lost))
        if lost:
            self.sums = -convolution_matrix(delta, lost)[lost:]
            self.to_state[: lost + len(phi)] = convolution_matrix(poly.ar_polynomial(phi), lost)
        self.effects = self.sums[:, ~seen]

    def eliminate(
        self, used: np.ndarray, future: np.ndarray, means: Array, roots: Array
    ) -> tuple[np.ndarray, np.ndarray]:
        """Solve for an unknown from each value that depends on one, and substitute it in `means` and `roots`.

        Returns the values that are left to have errors, and the future ones that depend on no unknown.
        """
        block = len(means) - len(self.to_state)
        zeros = np.zeros((block, len(self.unknown)))
        on_values, on_sums = lfilter([1.0], self.delta, zeros, axis=0, zi=self.effects)
        H = np.concatenate([on_values, self.to_state @ on_sums, on_sums])
        while len(depends := used[(np.abs(H[used]) > 1e-6).any(axis=1)]):
            i = depends[0]
            j = int(np.abs(H[i]).argmax())
            self.log_jacobian += 2 * float(np.log(abs(H[i, j])))
            shares = H[:, j] / H[i, j]
            for matrix in means, roots, H:
                matrix -= np.outer(shares[: len(matrix)], matrix[i])
            H, used = np.delete(H, j, axis=1), used[used != i]
            del self.unknown[j]
        # A season's effects are whole numbers. Any rounding left in them would grow with each sum.
        on_sums = H[len(means) :]
        self.effects = np.where(np.abs(on_sums - on_sums.round()) < 1e-9, on_sums.round(), on_sums)
        return used, future[(np.abs(H[future]) <= 1e-6).all(axis=1)]


def _responses(ar: Array, ma: Array, size: int, block: int) -> tuple[Array, Array]:
    """How a block of values, and under it the next state, respond to the state and to the block's shocks."""
    ar, ma = (np.append(c, np.zeros(size + 1 - len(c))) for c in (ar, ma))
    impulse = np.eye(1, block + size)[0]
    inverse, by_ma = (
        toeplitz(c, np.zeros(block)) for c in (lfilter([1.0], ar, impulse), lfilter(ma, [1.0], impulse))
    )
    inverse = inverse[:block]
    carried = -toeplitz(lfilter(ar, [1.0], impulse), np.zeros(block))[block:]
    by_state, by_shocks = inverse[:, :size], inverse @ by_ma[:block]
    return np.vstack([by_state, carried @ by_state]), np.vstack(
        [by_shocks, by_ma[block:] + carried @ by_shocks]
    )


def _stationary_root(phi: Floats, theta: Floats, size: int) -> Array:
    """S before any value is seen. Started from rest, φ(B)X = θ(B)Z + state, so SSᵀ = ΦΓΦᵀ − ΘΘᵀ."""
    root, reach = np.zeros((size, size)), max(len(phi), len(theta))
    if reach:
        ar, impulse = poly.ar_polynomial(phi), np.eye(1, reach)[0]
        with_shocks = poly.shock_covariances(phi, theta)
        first = poly.first_autocovariances(phi, with_shocks)
        right_side = np.append(with_shocks, np.zeros(len(first) + 1))[len(first) :]
        later = lfilter([1.0], ar, right_side, zi=lfiltic([1.0], ar, first[::-1]))[0]
        Phi, Theta = (
            np.tril(toeplitz(np.convolve(c, impulse)[:reach])) for c in (ar, poly.ma_polynomial(theta))
        )
        values, vectors = np.linalg.eigh(
            Phi @ toeplitz(np.append(first, later)[:reach]) @ Phi.T - Theta @ Theta.T
        )
        root[:reach, :reach] = vectors * np.sqrt(values.clip(0))
    return root
