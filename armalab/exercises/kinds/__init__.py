"""The kinds of answer. Each marks a value with `mark(value)`, and never raises."""

from .choice import Choice, Judgement
from .function import Function
from .mark import Mark, Slip
from .number import Number
from .parts import Parts
from .written import Written

Answer = Number | Choice | Judgement | Function | Parts | Written

__all__ = ["Answer", "Choice", "Function", "Judgement", "Mark", "Number", "Parts", "Slip", "Written"]
