"""Rules of thumb for lesson 15. Each prints its evidence, and those that suggest a setting return it.

They are a starting point for a decision, and no substitute for the plot.
"""

from .breaks import on_break
from .residuals import on_residuals
from .seasons import fourier, on_season, on_waves
from .spread import on_log, on_power
from .trends import on_differences, on_drift

__all__ = [
    "fourier",
    "on_break",
    "on_differences",
    "on_drift",
    "on_log",
    "on_power",
    "on_residuals",
    "on_season",
    "on_waves",
]
