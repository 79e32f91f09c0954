"""What the author of an exercise needs. docs/own-exercises.md shows it in use."""

from .._base.inputs import Array
from ..analysis.long_memory import fractional_acf, fractional_weights
from ..estimation import Fit
from ..estimation.diagnostics import ljung_box, periodogram, sample_acf
from ..theory.polynomials import from_partials, partial_autocorrelations
from .definition import Problem, exercise
from .draws import Draws, Redraw
from .kinds import Choice, Function, Judgement, Mark, Number, Parts, Slip, Written
from .kinds.choice import whole_numbers

__all__ = [
    "Array",
    "Choice",
    "Draws",
    "Fit",
    "Function",
    "Judgement",
    "Mark",
    "Number",
    "Parts",
    "Problem",
    "Redraw",
    "Slip",
    "Written",
    "exercise",
    "fractional_acf",
    "fractional_weights",
    "from_partials",
    "ljung_box",
    "partial_autocorrelations",
    "periodogram",
    "sample_acf",
    "whole_numbers",
]
