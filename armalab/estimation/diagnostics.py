"""Sample statistics, and the test of what a model leaves behind."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtrc

from .._base import inputs
from .._base.inputs import Array


@dataclass(frozen=True)
class LjungBox:
    """A Ljung–Box test. A small p-value says that the residuals are still autocorrelated."""

    statistic: float
    df: int
    pvalue: float

    def __repr__(self) -> str:
        return f"Ljung-Box: Q = {self.statistic:.2f}, df = {self.df}, p-value = {self.pvalue:.3g}"


def ljung_box(residuals: Array, lags: int, fitted: int) -> LjungBox:
    """Q = n(n + 2) Σ r(h)² / (n − h) over h = 1 … lags, against χ² with lags − fitted degrees of freedom."""
    n = int(np.isfinite(residuals).sum())
    lags = inputs.whole(lags, "lags", 1, min(n - 1, 10_000))
    if lags <= fitted:
        raise ValueError(
            f"The model has {fitted} AR and MA coefficients, so {lags} lags leave the test no degrees of "
            f"freedom. Use more than {fitted} lags."
        )
    statistics, pvalues = ljung_box_by_lag(residuals, lags, fitted)
    return LjungBox(float(statistics[-1]), lags - fitted, float(pvalues[-1]))


def ljung_box_by_lag(residuals: Array, lags: int, fitted: int) -> tuple[Array, Array]:
    """Q and its p-value for each number of lags from fitted + 1 to `lags`."""
    n, h = np.isfinite(residuals).sum(), np.arange(1, lags + 1)
    statistics = n * (n + 2) * np.cumsum(sample_acf(residuals, lags)[1:] ** 2 / (n - h))[fitted:]
    return statistics, chdtrc(h[fitted:] - fitted, statistics)


def sample_acf(x: Array, lags: int) -> Array:
    """r(0) … r(lags). With gaps, each lag averages over the pairs that it has, as R's `acf` does."""
    x = x - np.nanmean(x)
    x = x / np.nanmax(np.abs(x))
    products = (x[h:] * x[: len(x) - h] for h in range(lags + 1))
    gamma = np.array([np.nansum(pairs) / (np.isfinite(pairs).sum() + h) for h, pairs in enumerate(products)])
    return gamma / gamma[0]


def bartlett_band(rho: Array, n: int) -> Array:
    """The half-width of the 95% band at each lag h from 1 on, if the series were an MA(h − 1)."""
    return 1.96 * np.sqrt((np.cumsum(2 * rho[:-1] ** 2) - 1) / n)


def periodogram(x: Array) -> tuple[Array, Array]:
    """The frequencies f = 1/n, 2/n, … up to ½, and |Σ x_t exp(−2πift)|² / n at each."""
    return np.arange(1, len(x) // 2 + 1) / len(x), np.abs(np.fft.rfft(x - x.mean())[1:]) ** 2 / len(x)
