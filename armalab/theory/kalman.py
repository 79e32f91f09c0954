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
    block = max(BLOCK, size) if differencing.d < 3 else size  # rounding grows as blockᵈ
    from_input, from_shocks = _responses(ar, ma, size, block)

    # Track the distance from straight lines across the gaps, which is 0 wherever a value was seen. The data
    # then enter only by their differences, and a high level costs no digits.
    seen = np.append(~np.isnan(rows[0]), np.zeros(steps + lost + block, dtype=bool))
    lines = [_joined(row, seen) for row in rows]
    inputs = np.transpose([-np.convolve(differencing.apply(line), poly.ar_polynomial(phi)) for line in lines])
    errors, log_det = np.full((len(seen), len(rows)), np.nan), 0.0
    mean, variance = np.full(steps + lost + block, np.nan), np.full(steps + lost + block, np.inf)

    start = _Start(seen[:lost], delta, phi, size)
    a = np.zeros((size, len(rows)))
    S, steady = _stationary_root(phi, theta, size), False
    for t in range(lost, n + steps, block):
        used, future = seen[t : t + block].nonzero()[0], np.arange(max(n - t, 0), block if steps else 0)
        inputs[t - lost : t - lost + size] += a
        means = from_input @ inputs[t - lost : t - lost + block]
        if not (steady and len(used) == block):
            upper = gain = np.empty((0, 0))  # to free the last block's memory first
            roots = np.concatenate([from_input[:, :size] @ S, from_shocks], axis=1)
            if start.unknown:
                used, future = start.eliminate(used, future, means, roots)
            later = np.concatenate([np.arange(block, block + size), future])
            roots = roots[np.concatenate([used, later])]
            before, (upper, gain, S, variances) = S, _condition(roots, len(used), size)
            del roots
            steady = len(used) == block and not start.unknown and np.abs(abs(S) - abs(before)).max() < 1e-13
            block_log_det = 2 * float(np.log(np.abs(upper.diagonal())).sum())
        ahead = means[later]
        if len(used):
            shocks = dtrtrs(upper, -means[used], trans=1)[0]
            errors[t + used] = shocks * np.sign(upper.diagonal()[:, None])
            ahead += gain @ shocks
        a, log_det = ahead[:size], log_det + block_log_det
        if len(future):
            mean[t - n + future], variance[t - n + future] = ahead[size:, 0], variances
    mean += lines[0][-1]
    return Filtered(errors[:n].T, log_det, mean[:steps], variance[:steps], start.unknown, start.log_jacobian)


def _joined(row: Array, seen: np.ndarray) -> Array:
    """The values, with straight lines across the gaps and level ones beyond the ends."""
    line = np.append(np.nan_to_num(row), np.zeros(len(seen) - len(row)))
    edges = np.flatnonzero(seen & ~(np.roll(seen, 1) & np.roll(seen, -1)))
    if len(edges):
        line[~seen] = np.interp(np.flatnonzero(~seen), edges, line[edges])
    return line


def _condition(roots: Array, k: int, size: int) -> tuple[Array, Array, Array, Array]:
    """Factor the covariance matrix roots · rootsᵀ of k values that were seen, the state, and any future values.

    Returns the factor of the first k (read its upper triangle only), the effect of their errors on the others,
    and, given those errors, the state's S and the future values' variances.
    """
    R = dgeqrf(roots.T, lwork=32 * len(roots), overwrite_a=1)[0]
    rest = np.triu(R[k : len(roots), k:])
    return R[:k, :k].copy("F"), R[:k, k:].T.copy(), rest[:size, :size].T, (rest[:, size:] ** 2).sum(axis=0)


class _Start:
    """The first values of a differenced series, of which the missing ones could be anything."""

    def __init__(self, seen: np.ndarray, delta: Array, phi: Floats, size: int) -> None:
        lost = len(seen)
        self.delta, self.log_jacobian = delta, 0.0
        self.unknown: list[int] = np.flatnonzero(~seen).tolist()
        # From the first values to the state of the filter that sums the differences, and on to the whole state.
        sums, self.to_state = np.zeros((lost, lost)), np.zeros((size, lost))
        if lost:
            sums = -convolution_matrix(delta, lost)[lost:]
            self.to_state[: lost + len(phi)] = convolution_matrix(poly.ar_polynomial(phi), lost)
        self.effects = sums[:, ~seen]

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
    """How a block of values, and under it the next state, respond to an input to 1/ar(B), and to shocks."""
    ar, ma = (np.append(c, np.zeros(size + 1 - len(c))) for c in (ar, ma))
    impulse = np.eye(1, block + size)[0]
    inverse, by_ma = (
        toeplitz(c, np.zeros(block)) for c in (lfilter([1.0], ar, impulse), lfilter(ma, [1.0], impulse))
    )
    inverse = inverse[:block]
    carried = -toeplitz(lfilter(ar, [1.0], impulse), np.zeros(block))[block:]
    by_shocks = inverse @ by_ma[:block]
    return np.vstack([inverse, carried @ inverse]), np.vstack(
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
