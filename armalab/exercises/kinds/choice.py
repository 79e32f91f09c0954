"""Answers picked from a list: a choice has one right option, a judgement may have several."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from .mark import BLANK, RIGHT, Mark, Slip, is_blank, malformed, quote, slipped
from .values import as_numbers, taken


@dataclass(frozen=True)
class Choice:
    """One right word or letter, and for each wrong one the reason why not.

    `fixed` says that it tests one concept, and so has the same answer for everyone. `follows` is as in `Number`.
    """

    answer: str
    reasons: Mapping[str, str]
    fixed: bool = False
    follows: Callable[..., Any] | None = None

    @property
    def slips(self) -> list[Slip]:
        return [
            Slip(f"chose {option}", option, why)
            for option, why in self.reasons.items()
            if option != self.answer
        ]

    def mark(self, value: Any) -> Mark:
        if is_blank(value):
            return BLANK
        if _word(value) == _word(self.answer):
            return replace(RIGHT, value=self.answer)
        for slip in self.slips:
            if _word(value) == _word(slip.answer):
                return replace(slipped(slip), value=slip.answer)
        options = ", ".join(f'`"{option}"`' for option in sorted({self.answer, *self.reasons}))
        return malformed(f"Answer with one of {options}. You gave {quote(value)}.")


@dataclass(frozen=True)
class Judgement:
    """Any of `accepted` is right. They are all words, all whole numbers, or all tuples such as an order (p, q).

    A wrong answer gets its reason if `reasons` has one, and `otherwise` if not. For words, the two list
    every option. `take` and `follows` are as in `Number`. With `take="order"`, (p, 0, q) and (p, q) are the same.
    """

    accepted: Collection[Any]
    reasons: Mapping[Any, str] = field(default_factory=dict)
    otherwise: str = "The evidence does not support that. Look at it again, or open a hint."
    fixed: bool = False
    take: str = ""
    follows: Callable[..., Any] | None = None

    @property
    def answer(self) -> Any:
        return min(self.accepted)

    @property
    def slips(self) -> list[Slip]:
        wrong = {option: why for option, why in self.reasons.items() if option not in self.accepted}
        return [Slip(f"judged {option}", option, why) for option, why in wrong.items()]

    def mark(self, value: Any) -> Mark:
        if is_blank(value):
            return BLANK
        if isinstance(self.answer, str):
            given, same = _word(value), _word
        else:
            value, size = taken(value, self.take), np.size(self.answer)
            given, same = whole_numbers(value), whole_numbers
            if self.take == "order" and given and size == 2 and len(given) == 3 and given[1] == 0:
                given = given[::2]
            if given is None or len(given) != size:
                form = "one whole number" if size == 1 else f"{size} whole numbers in brackets"
                return malformed(f"Answer with {form}. You gave {quote(value)}.")
        for option in self.accepted:
            if given == same(option):
                return replace(RIGHT, value=option)
        for slip in self.slips:
            if given == same(slip.answer):
                return replace(slipped(slip), value=slip.answer)
        if isinstance(self.answer, str):
            options = ", ".join(f'`"{option}"`' for option in sorted({*self.accepted, *self.reasons}))
            return malformed(f"Answer with one of {options}. You gave {quote(value)}.")
        return Mark("not yet", self.otherwise, value=given if len(given) > 1 else given[0])


def _word(value: Any) -> Any:
    """The word without its case, spacing or brackets. True and False are "yes" and "no"."""
    if isinstance(value, list | tuple | set) and len(value) == 1:
        (value,) = value
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if not isinstance(value, str):
        return None
    word = re.sub(r"[\s()._'\"-]", "", value).casefold()
    return {"true": "yes", "false": "no"}.get(word, word)


def whole_numbers(value: Any) -> Any:
    if isinstance(value, set | frozenset):  # a set has lost its order
        return None
    if isinstance(value, str) and re.fullmatch(r"\s*(?i:ari?ma)?[\s(\[]*\d+(\s*,\s*\d+)*[\s)\]]*", value):
        value = [float(digits) for digits in re.findall(r"\d+", value)]
    given = as_numbers(value)
    if given is None or np.iscomplexobj(given) or not np.isfinite(given).all() or (given % 1).any():
        return None
    return tuple(int(item) for item in given.flat)
