"""A number, or an array of them."""

import numbers
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import chain, combinations, permutations, product
from typing import Any

import numpy as np

from .mark import BLANK, RIGHT, Mark, Slip, is_blank, malformed, quote, slipped


@dataclass(frozen=True)
class Number:
    """An answer is right within one unit of the last of `decimals` places, or within `tolerance` if given.

    `also` holds the results of other legitimate methods. `any_order` suits roots. `fitted` says that a
    value comes from an optimiser, which varies by platform and so may not decide a redraw. `fixed` says
    that the answer is meant to be the same for everyone.
    """

    answer: Any
    slips: Sequence[Slip] = ()
    decimals: int = 2
    tolerance: float | None = None
    also: Sequence[Any] = ()
    any_order: bool = False
    fitted: bool = False
    fixed: bool = False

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
        right = [("the answer", value) for value in (self.answer, *self.also)]
        for (one, a), (other, b) in chain(combinations(wrong, 2), product(right, wrong)):
            # The odd factor keeps round numbers off the threshold, where rounding would decide the redraw.
            if self._near(np.asarray(a), b, 2.0137 * self.reach):
                return f"{one} and {other}"
        return ""

    def mark(self, value: Any) -> Mark:
        if is_blank(value):
            return BLANK
        given = as_numbers(value)
        if given is None:
            return malformed(f"This needs {describe(self.answer)}, and {quote(value)} is not that.")
        if not np.isfinite(given).all():
            return malformed(
                "Your answer holds NaN or infinity. Look for a gap in the data, or a division by 0."
            )
        if any(self._near(given, right, self.reach) for right in (self.answer, *self.also)):
            return RIGHT
        form = ""
        if not same_shape(given, self.answer):
            form = f"This needs {describe(self.answer)}, and you gave {describe(given)}."
        for slip in self.slips:
            if self._near(given, slip.answer, self.reach):
                return slipped(slip, form)
        if form:
            return malformed(form)
        if any(self._near(given, np.round(self.answer, fewer), 1e-9) for fewer in range(1, self.decimals)):
            return Mark("not yet", f"That may only be rounded too far. {self.instruction}")
        return Mark("not yet", f"{quote(given)} is not it. Go through your steps again, or ask for a hint.")

    def _near(self, given: np.ndarray, target: Any, reach: float) -> bool:
        if not same_shape(given, target):
            return False
        orders = permutations(np.ravel(target)) if self.any_order else [np.ravel(target)]
        errors = (given.ravel() - np.array(order) for order in orders)
        return any(
            (np.maximum(abs(error.real), abs(error.imag)) <= reach * (1 + 1e-9)).all() for error in errors
        )


def as_numbers(value: Any) -> np.ndarray | None:
    """The value as an array, or None if it is not made of numbers."""
    try:
        if isinstance(value, str):
            value = float(value.replace("−", "-"))
        items = np.array(list(value) if isinstance(value, set | frozenset) else value, dtype=object)
        plain = [item.item() if isinstance(item, np.ndarray) else item for item in items.flat]
        if any(isinstance(item, bool) or not isinstance(item, numbers.Number) for item in plain):
            return None
        array = np.array([complex(item) for item in plain]).reshape(items.shape)
    except (TypeError, ValueError, OverflowError):
        return None
    return array if array.imag.any() else array.real


def same_shape(a: Any, b: Any) -> bool:
    """A row, a column and a flat list count as the same shape."""
    return np.squeeze(a).shape == np.squeeze(b).shape


def describe(value: Any) -> str:
    shape = np.squeeze(value).shape
    if len(shape) > 1:
        return f"a {' × '.join(map(str, shape))} array"
    return f"{shape[0]} numbers" if shape else "one number"
