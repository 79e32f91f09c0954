"""A function that the student writes or mends."""

import contextlib
import copy
import io
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..draws import Draws
from .mark import BLANK, RIGHT, Mark, Slip, is_blank, malformed, quote, slipped
from .number import as_numbers, describe, same_shape


@dataclass(frozen=True)
class Function:
    """Right if it agrees with `answer` on every input that `cases` draws.

    Each case is a dict of arguments, passed by position. Each slip's answer is a wrong implementation.
    `tolerance` is relative for results above 1, and absolute below.
    """

    answer: Callable[..., Any]
    cases: Callable[[Draws], Sequence[dict[str, Any]]]
    slips: Sequence[Slip] = ()
    tolerance: float = 1e-4

    def mark(self, value: Any, draws: Draws) -> Mark:
        if is_blank(value):
            return BLANK
        if not callable(value):
            return malformed("Pass the function itself to `check`: its name, with no brackets after it.")
        cases = self.trials(draws)
        return self.mark_results(cases, [call(value, case) for case in cases])

    def trials(self, draws: Draws) -> list[dict[str, Any]]:
        """The cases, smallest first."""
        return sorted(self.cases(draws), key=lambda case: sum(map(np.size, case.values())))

    def mark_results(self, cases: Sequence[dict[str, Any]], results: Sequence[Any]) -> Mark:
        """Mark what a function returned, or raised, on each case."""
        if all(result is ... for result in results):
            return BLANK
        if all(result is None for result in results):
            return malformed("Your function returns nothing. End it with a `return` line.")

        for case, result in zip(cases, results, strict=True):
            expected = call(self.answer, case)
            if not self._agree(result, expected):
                evidence, form = _evidence(case, result, expected, self.tolerance)
                for slip in self.slips:
                    if all(self._agree(got, call(slip.answer, each)) for each, got in zip(cases, results)):
                        return slipped(Slip(slip.name, slip.answer, f"{slip.message} {evidence}"), form)
                return Mark("not yet", evidence, form=form)
        return RIGHT

    def _agree(self, result: Any, expected: Any) -> bool:
        if isinstance(result, BaseException) or isinstance(expected, BaseException):
            return type(result) is type(expected)
        if isinstance(expected, tuple):  # several results, which may differ in shape
            is_sequence = isinstance(result, tuple | list) or np.ndim(result) > 0
            return is_sequence and len(result) == len(expected) and all(map(self._agree, result, expected))
        if isinstance(expected, bool | np.bool_):
            return isinstance(result, bool | np.bool_ | int) and bool(result == expected)
        got = as_numbers(result)
        if got is None or not same_shape(got, expected):
            return False
        return np.allclose(got.ravel(), np.ravel(expected), self.tolerance, self.tolerance, equal_nan=True)


def call(function: Callable[..., Any], case: dict[str, Any]) -> Any:
    """The result, or the exception. The function gets copies, and what it prints is dropped."""
    try:
        with warnings.catch_warnings(), contextlib.redirect_stdout(io.StringIO()):
            warnings.simplefilter("ignore")
            return function(*copy.deepcopy(list(case.values())))
    except (Exception, SystemExit) as error:
        return error


def _evidence(case: dict[str, Any], result: Any, expected: Any, tolerance: float) -> tuple[str, str]:
    """What went wrong on this case, and what of that concerns only the form."""
    called = "With " + ", ".join(f"`{name}=" + quote(value, 70)[1:] for name, value in case.items())
    if isinstance(result, BaseException):
        form = f"{called}, your function raises `{type(result).__name__}`: {quote(str(result), 140)}."
        return form, form
    got = as_numbers(result)
    if got is not None and not isinstance(expected, tuple) and not same_shape(got, expected):
        form = f"{called}, your function returns {describe(got)} and should return {describe(expected)}."
        return form, form
    if (
        got is not None and not isinstance(expected, tuple) and "…" in quote(expected)
    ):  # too long to compare by eye
        right = np.ravel(expected)
        at = int(np.isclose(got.ravel(), right, tolerance, tolerance, equal_nan=True).argmin())
        return (
            f"{called}, entry {at} of your result is {quote(got.flat[at])} and should be {quote(right[at])}.",
            "",
        )
    shown = result if got is None or isinstance(result, str) else got
    return f"{called}, your function returns {quote(shown)} and should return {quote(expected)}.", ""
