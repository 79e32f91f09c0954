"""Correlograms, of data or of a process."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .._base import inputs
from .._base.inputs import Array, Data
from ..estimation.diagnostics import bartlett_band, sample_acf
from ..theory.polynomials import partial_autocorrelations
from ..theory.process import ARMA
from .lags import add_stems
from .layout import several
from .marks import DATA, THEORY, Panel
from .render import render


def correlogram(
    y: Data | ARMA,
    ax: Axes | None = None,
    *,
    lags: int | None = None,
    partial: bool = False,
    bands: str | None = "flat",
    title: str = "",
) -> Axes:
    """The ACF from lag 1 on, or with `partial=True` the PACF. The default is 20 lags, or n/2 if that is fewer.

    Data get a 95% band. "flat" is ±1.96/√n, which is right for white noise. "bartlett" widens the ACF's band
    at lag h to what an MA(h − 1) would give. The sample PACF is statsmodels' `method="ywm"`.
    """
    if bands not in ("flat", "bartlett", None):
        raise ValueError(f'bands must be "flat", "bartlett" or None, but it is {bands!r}.')
    if isinstance(y, ARMA):
        rho, n = y.acf(inputs.whole(20 if lags is None else lags, "lags", 1, 10_000)), 0
    else:
        x = inputs.as_series(y, either_way=True).to_numpy()
        inputs.require_variation(x)
        n = int(np.isfinite(x).sum())
        rho = sample_acf(
            x, inputs.whole(min(20, n // 2) if lags is None else lags, "lags", 1, min(n - 1, 10_000))
        )
    panel = Panel()
    add_correlogram(panel, rho, n, partial=partial, bands=bands, title=title)
    return render(panel, ax)


def add_correlogram(
    panel: Panel, rho: Array, n: int, *, partial: bool = False, bands: str | None = "flat", title: str = ""
) -> None:
    """`rho` runs from lag 0. It comes from n values, or from theory if n is 0."""
    if n and bands:
        widens = bands == "bartlett" and not partial
        reach = np.repeat(bartlett_band(rho, n) if widens else np.full(len(rho) - 1, 1.96 / np.sqrt(n)), 2)
        panel.band(np.repeat(np.arange(len(rho)) + 0.5, 2)[1:-1], -reach, reach)
    name = "PACF" if partial else "ACF"
    add_stems(panel, (partial_autocorrelations(rho) if partial else rho)[1:], 1, DATA if n else THEORY)
    panel.set(
        title=title or (f"Sample {name}" if n else name), ylabel="correlation", xlim=(0, len(rho) - 0.5)
    )


def acf_pacf(
    y: Data | ARMA, ax: Any = None, *, lags: int | None = None, bands: str | None = "flat", title: str = ""
) -> Any:
    """Both correlograms, on two Axes. `title` says whose they are."""
    axes = several(ax, 1, 2, sharey=True, height=2.6)
    for each, name in zip(axes, ("ACF", "PACF")):
        correlogram(
            y, each, lags=lags, partial=name == "PACF", bands=bands, title=title and f"{title}: {name}"
        )
    return axes
