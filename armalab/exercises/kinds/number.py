"""A number, or an array of them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, combinations, permutations, product
from typing import Any

import numpy as np

from .diagnosis import Attempt, diagnose, right_entries, slack
from .mark import BLANK, RIGHT, Mark, Slip, hedged, is_blank, malformed, quote
from .values import Result, as_numbers, describe, same_shape, taken

NO_IDEA = "Go through your steps again, or open a hint."


@dataclass(frozen=True)
class Number:
    """An answer is right within one unit of the last of `decimals` places, or within `tolerance` if given.

    `also` holds the results of other legitimate methods. `any_order` suits roots. `fitted` says that a
    value comes from an optimiser, which varies by platform and so may not decide a redraw. `fixed` says
    that the answer is meant to be the same for everyone.

    `take` names the fields to read from a result object, such as ("statistic", "df"); a part's own name is
    the default. `follows` works a part out from earlier ones, which its parameters name.
    """

    answer: Any
    slips: Sequence[Slip] = ()
    decimals: int = 2
    tolerance: float | None = None
    also: Sequence[Any] = ()
    any_order: bool = False
    fitted: bool = False
    fixed: bool = False
    take: str | Sequence[str] = ()
    follows: Callable[..., Any] | None = None
    symbols: Mapping[str, Any] = field(default_factory=dict, repr=False)  # filled in from the Problem

    @property
    def reach(self) -> float:
        return 10.0**-self.decimals if self.tolerance is None else self.tolerance

    @property
    def instruction(self) -> str:
        if np.asarray(self.answer).dtype.kind == "i":
            return ""
        if self.decimals == 0:
            return "The nearest whole number is close enough."
        return f"Give at least {self.decimals} decimal place{'s' * (self.decimals > 1)}."

    def confusion(self, revision: int) -> str:
        """Which two of the right answer and the slips one value could be taken for, or "" if none."""
        if self.fitted:
            return ""
        wrong = [(f"the slip {slip.name!r}", slip.answer) for slip in self.slips if slip.since <= revision]
        first = [(f"the slip {slip.name!r}", slip.answer) for slip in self.slips if slip.since == 1]
        right = [("the answer", value) for value in (self.answer, *self.also)]
        for (one, a), (other, b) in chain(combinations(first, 2), product(right, wrong)):
            # The odd factor keeps round numbers off the threshold, where rounding would decide the redraw.
            if self._near(np.asarray(a), b, 2.0137 * self.reach):
                return f"{one} and {other}"
        return ""

    def mark(self, value: Any) -> Mark:
        if is_blank(value):
            return BLANK
        value = taken(value, self.take)
        given = as_numbers(value)
        if isinstance(value, Result):
            return malformed(
                f"This needs {describe(self.answer)}, and you gave a whole `{value.kind}`. Pick out what is asked for."
            )
        if given is None:
            return malformed(f"This needs {describe(self.answer)}, and {quote(value)} is not that.")
        if not np.isfinite(given).all():
            return malformed(
                "Your answer holds NaN or infinity. Look for a gap in the data, or a division by 0."
            )
        for right in self.answer, *self.also:
            if self._near(given, right, self.reach):
                return replace(RIGHT, value=given.reshape(np.shape(right))[()])
        if not same_shape(given, self.answer):
            form = f"This needs {describe(self.answer)}, and you gave {describe(given)}."
            slips, words = self._explain(given)
            return Mark("not yet", words if slips else f"{form} {words}".strip(), slips=slips, form=form)
        given = given.reshape(np.shape(self.answer))[()]
        slips, words = self._explain(given)
        words = words or f"{quote(value if isinstance(value, tuple) else given)} is not it. {NO_IDEA}"
        return Mark("not yet", words, slips=slips, value=given)

    def stands_for(self, given: np.ndarray, target: Any) -> bool:
        """Whether the student's value is this one, as nearly as its digits and the choice of method allow."""
        if not self._near(given, target, self.reach):
            return self._near(given, target, 1e-7 * abs(given).max(initial=0))  # one that has exploded
        if self.fitted or given.size > 1:
            return True
        spread = max((self._distance(np.asarray(self.answer), each) for each in self.also), default=0)
        near = max(4 * slack(given, self.decimals), self.reach / 4) + spread
        return self._near(given, target, near)

    def _explain(self, given: np.ndarray) -> tuple[tuple[str, ...], str]:
        """The slips that it matches best and what they say, or else what a general rule can say."""
        if matched := [slip for slip in self.slips if self.stands_for(given, slip.answer)]:
            least = max(
                min(self._distance(given, slip.answer) for slip in matched), slack(given, self.decimals)
            )
            best = [slip for slip in matched if self._distance(given, slip.answer) <= least + 1e-9]
            messages = dict.fromkeys(map(hedged, best))
            several = "More than one slip leads to that value. " * (len(messages) > 1)
            return tuple(slip.name for slip in best), several + " Or: ".join(messages)
        if any(self._near(given, np.round(self.answer, fewer), 1e-9) for fewer in range(1, self.decimals)):
            return (), f"That may only be rounded too far. {self.instruction}"
        is_count = np.asarray(self.answer).dtype.kind == "i"
        room = (
            1e-9
            if is_count
            else max(slack(given, self.decimals), 2e-4 * abs(given).max(initial=0) * self.fitted)
        )
        for right in self.answer, *self.also:
            if words := diagnose([Attempt(np.asarray(given), np.asarray(right), room, self.symbols)]):
                return (), words
        if self.any_order or not same_shape(given, self.answer):
            return (), ""
        return (), right_entries(abs(given - np.asarray(self.answer)) <= self.reach * (1 + 1e-9))

    def _near(self, given: np.ndarray, target: Any, reach: float) -> bool:
        return self._distance(given, target) <= reach * (1 + 1e-9)

    def _distance(self, given: np.ndarray, target: Any) -> float:
        target = np.asarray(target)
        if given.shape != target.shape and not same_shape(given, target):
            return np.inf
        orders = permutations(target.ravel()) if self.any_order else [target.ravel()]
        errors = (given.ravel() - order for order in orders)
        return min(np.maximum(abs(error.real), abs(error.imag)).max(initial=0) for error in errors)
