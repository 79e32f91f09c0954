"""A function that the student writes or mends."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..draws import Draws
from .calling import LONGEST_ERROR, Shortcut, call
from .diagnosis import Attempt, diagnose, right_entries
from .mark import BLANK, RIGHT, Mark, Slip, hedged, is_blank, malformed, quote
from .values import as_numbers, describe, same_shape


@dataclass(frozen=True)
class Function:
    """Right if it agrees with `answer` on every input that `cases` draws.

    Each case is a dict of arguments, passed by position. Each slip's answer is a wrong implementation.
    `tolerance` is relative for results above 1, and absolute below. `without` names the library functions, or
    whole packages, that the student's function may not call, even through another.
    """

    answer: Callable[..., Any]
    cases: Callable[[Draws], Sequence[dict[str, Any]]]
    slips: Sequence[Slip] = ()
    tolerance: float = 1e-4
    without: Sequence[str] = ()

    def mark(self, value: Any, draws: Draws) -> Mark:
        if is_blank(value):
            return BLANK
        if not callable(value):
            return malformed("Pass the function itself to `check`: its name, with no brackets after it.")
        cases = self.trials(draws)
        return self.mark_results(cases, [call(value, case, self.without) for case in cases])

    def trials(self, draws: Draws) -> list[dict[str, Any]]:
        """The cases, smallest first."""
        return sorted(self.cases(draws), key=lambda case: sum(map(np.size, case.values())))

    def mark_results(self, cases: Sequence[dict[str, Any]], results: Sequence[Any]) -> Mark:
        """Mark what a function returned, or raised, on each case."""
        if all(result is ... for result in results):
            return BLANK
        if all(result is None for result in results):
            return malformed("Your function returns nothing. End it with a `return` line.")

        for result in results:
            if isinstance(result, BaseException) and type(result).__name__ == Shortcut.__name__:
                return malformed(
                    f"Your function calls `{result}`, which this exercise asks you to do without."
                )

        rights = [call(self.answer, case) for case in cases]
        passes = list(map(self._agree, results, rights))
        if all(passes):
            return RIGHT
        first = passes.index(False)
        evidence, form = self._evidence(cases[first], results[first], rights[first])
        failed = Mark("not yet", form=form, value=cases[first])
        failures_first = np.argsort(passes, kind="stable")  # a slip that does not fit shows soonest there
        for slip in self.slips:
            if all(self._agree(results[n], call(slip.answer, cases[n])) for n in failures_first):
                return replace(failed, message=f"{hedged(slip)} {evidence}", slips=(slip.name,))
        share = f"It is right on {sum(passes)} of the {len(cases)} inputs tried." * any(passes)
        words = [self._diagnose(cases, results, rights), evidence, share]
        return replace(failed, message=" ".join(filter(None, words)))

    def _diagnose(
        self, cases: Sequence[dict[str, Any]], results: Sequence[Any], rights: Sequence[Any]
    ) -> str:
        """What a general rule can say of all the results at once."""
        if isinstance(rights[0], tuple):
            if not all(
                isinstance(each, tuple | list) and len(each) == len(rights[0]) for each in (*results, *rights)
            ):
                return ""
            pairs = list(zip(zip(*results), zip(*rights)))
            is_right = np.array([all(map(self._agree, got, right)) for got, right in pairs])
            words = self._diagnose(cases, *pairs[place := int(is_right.argmin())])
            return " ".join(
                filter(None, [right_entries(is_right), words.replace("This", f"Entry `[{place}]`", 1)])
            )
        attempts = []
        for case, result, right in zip(cases, results, rights):
            got = as_numbers(result)
            if got is None or as_numbers(right) is None:
                return ""
            attempts.append(Attempt(got, np.asarray(right), self.tolerance * (abs(got) + 0.01), case))
        return diagnose(attempts)

    def _evidence(self, case: dict[str, Any], result: Any, expected: Any) -> tuple[str, str]:
        """What went wrong on this case, and what of that concerns only the form."""
        called = "With " + ", ".join(f"`{name}=" + quote(value, 70)[1:] for name, value in case.items())
        if isinstance(result, BaseException):
            form = f"{called}, your function raises `{type(result).__name__}`: {quote(str(result), LONGEST_ERROR)}."
            return form, form
        got = None if isinstance(expected, tuple) else as_numbers(result)
        if got is not None and not same_shape(got, expected):
            form = f"{called}, your function returns {describe(got)} and should return {describe(expected)}."
            return form, form
        if got is not None and "…" in quote(expected):  # too long to compare by eye
            right = np.ravel(expected)
            at = int(np.isclose(got.ravel(), right, self.tolerance, self.tolerance, equal_nan=True).argmin())
            return (
                f"{called}, entry {at} of your result is {quote(got.flat[at])} and should be {quote(right[at])}.",
                "",
            )
        shown = result if got is None or isinstance(result, str | tuple) else got
        return f"{called}, your function returns {quote(shown)} and should return {quote(expected)}.", ""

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
