"""Figures with sliders and handles. Put a call on the last line of a cell to see it."""

from .continuous_time import coloured_noise, sampled_ou
from .correlations import arma, mirror_correlograms
from .definitions import ar1, echo, ma1, machine
from .diagnostics import residual_checks
from .estimation import likelihood_surface, sampling_distributions
from .evaluation import validation_split
from .fingerprint import match_the_fingerprint
from .forecasting import forecast_fan
from .identification import guess_the_order, sample_against_theory
from .invertibility import common_factor, shock_recovery
from .long_memory import hyperbolic_decay
from .outlier import one_bad_point
from .regression import date_the_break, false_slopes
from .sketch import draw_your_forecast
from .spectra import periodogram_smoothing, pole_and_zero
from .start_here import lake_forecast
from .state_space import kalman_tracking
from .stationarity import ar2_triangle, fan_of_paths, root_pair
from .theory import likelihood_ratio, spread_against_theory
from .trends import detrend_or_difference

__all__ = [
    "ar1",
    "ar2_triangle",
    "arma",
    "coloured_noise",
    "common_factor",
    "date_the_break",
    "detrend_or_difference",
    "draw_your_forecast",
    "echo",
    "false_slopes",
    "fan_of_paths",
    "forecast_fan",
    "guess_the_order",
    "hyperbolic_decay",
    "kalman_tracking",
    "lake_forecast",
    "likelihood_ratio",
    "likelihood_surface",
    "ma1",
    "machine",
    "match_the_fingerprint",
    "mirror_correlograms",
    "one_bad_point",
    "periodogram_smoothing",
    "pole_and_zero",
    "residual_checks",
    "root_pair",
    "sample_against_theory",
    "sampled_ou",
    "sampling_distributions",
    "shock_recovery",
    "spread_against_theory",
    "validation_split",
]
