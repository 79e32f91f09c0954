"""Exact forecasts from a finite past, and the table that holds them."""

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from scipy.signal import lfilter, lfiltic
from scipy.special import ndtri

from .._base.calendar import carry_on
from .._base.inputs import Array
from . import gaps, kalman
from . import polynomials as poly
from .likelihood import cholesky, whiten
from .polynomials import Floats


def predict(
    x: Array, phi: Floats, theta: Floats, steps: int, differencing: poly.Differencing = poly.NO_DIFFERENCING
) -> tuple[Array, Array]:
    """The mean and the variance of the next values of x, for σ = 1 and a mean of 0.

    Where the past says nothing, as for a season that was never seen, the mean is NaN and the variance infinite.
    """
    span = gaps.span(x)
    if skipped := len(x) - span.stop:  # gaps at the end are the first steps of the forecast
        mean, variance = predict(x[span], phi, theta, skipped + steps, differencing)
        return mean[skipped:], variance[skipped:]

    x = x[span]
    w, reach, has_gaps = differencing.apply(x), max(len(phi), len(theta)), np.isnan(x).any()
    if has_gaps:
        gaps.require_room(len(x), reach)
    if has_gaps or len(w) <= reach or len(w) * reach > gaps.MAX_CELLS:
        filtered = kalman.run(x[None], phi, theta, differencing, steps)
        return filtered.mean, filtered.variance

    n, q = len(w), len(theta)
    ar, ma = differencing.times(poly.ar_polynomial(phi)), poly.ma_polynomial(theta)
    errors = whiten(w[None], phi, theta)[0][0]
    factor = cholesky(phi, theta, n + 2 * q)

    # Column t of L says how the error at time t feeds the filtered series φ(B)X from time t on.
    carried = np.zeros(steps + q)
    for back in range(1, q + 1):
        carried[: q + 1 - back] += errors[n - back] * factor[back : q + 1, n - back]
    mean = lfilter([1.0], ar, carried[:steps], zi=lfiltic([1.0], ar, x[::-1][: len(ar) - 1]))[0]

    # With an endless past the variance would be Σψ². A finite past leaves the last q shocks a little
    # uncertain, which adds to the covariance of the next q filtered values.
    impulse = np.eye(1, steps)[0]
    variance = np.cumsum(lfilter(ma, ar, impulse) ** 2)
    if q:
        exact, endless = np.zeros((q, q)), np.zeros((q, q))
        for t in range(q):
            exact[t:, t], endless[t:, t] = factor[: q - t, n + t], ma[: q - t]
        response = lfilter([1.0], ar, impulse)
        lagged = sliding_window_view(np.append(np.zeros(q - 1), response), q)[:, ::-1]
        excess = exact @ exact.T - endless @ endless.T
        for start in range(0, steps, 2000):  # in pieces, as steps × q numbers may not fit in memory
            piece = lagged[start : start + 2000].copy()
            variance[start : start + 2000] += (piece @ excess * piece).sum(axis=1)
    return mean, variance


def table(mean: Array, se: Array, level: float, past: pd.Index) -> pd.DataFrame:
    """Forecasts with their Gaussian intervals, on the times that follow `past`."""
    reach = ndtri(0.5 + level / 2) * se
    centre = np.where(np.isinf(se), 0.0, mean)
    columns = {"mean": mean, "se": se, "lower": centre - reach, "upper": centre + reach}
    return pd.DataFrame(columns, index=carry_on(past, len(mean)))
