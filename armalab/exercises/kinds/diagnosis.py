"""How a wrong value is related to the right one, for the mistakes that no author has listed.

A match in value is evidence and not proof. Rules are tried from the likeliest on, and only for as long as a
match by chance stays unlikely: `0.37` can bear out a handful of rules, and `0.371846` all of them.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from .values import same_shape

DOUBT = 0.05  # the most that the rules tried, times the answer's relative imprecision, may come to
Symbols = Mapping[str, Any]
Rule = tuple[str, Callable[[np.ndarray, Symbols], Any]]


class Attempt(NamedTuple):
    """A student's result beside the right one. A function has one for each input."""

    got: np.ndarray
    right: np.ndarray
    slack: Any  # how far an entry of `got` may lie from the value that it stands for
    symbols: Symbols  # what the problem was given

    def matches(self, value: Any) -> bool:
        """NaN in `value` stands for an entry that could be anything."""
        if not same_shape(self.got, value):
            return False
        value = np.reshape(value, self.got.shape)
        return not np.isnan(value).all() and bool(
            ((abs(self.got - value) <= self.slack) | np.isnan(value)).all()
        )

    def imprecision(self) -> float:
        """About the chance that an unrelated value matches. Entries that are right anyway prove nothing."""
        width = np.minimum(self.slack / np.maximum(abs(self.got), 1e-300), 1)
        if same_shape(self.got, self.right):
            width = np.where(abs(self.got - self.right.reshape(self.got.shape)) <= self.slack, 1, width)
        return float(width.prod())


def slack(got: np.ndarray, decimals: int) -> float:
    """Half a unit of the last place that the student wrote, who was asked for at least `decimals`."""
    places = next((n for n in range(decimals, 6) if np.allclose(got.round(n), got, rtol=0, atol=1e-12)), None)
    return 2e-5 * float(abs(got).max(initial=0)) if places is None else 0.5001 * 10.0**-places


def diagnose(attempts: Sequence[Attempt]) -> str:
    """A sentence on the first rule that accounts for every attempt, or "" if none does."""
    imprecision = math.prod(each.imprecision() for each in attempts)
    with np.errstate(all="ignore"):
        for tried, (words, rule) in enumerate(_rules(attempts), 1):
            if tried > 1 and tried * imprecision > DOUBT:
                break
            if all(each.matches(rule(each.right, each.symbols)) for each in attempts):
                return f"This looks like {words}"
        return _proportional(attempts)


def right_entries(is_right: np.ndarray) -> str:
    """Which entries of a wrong list or matrix are right, as Python counts them."""
    is_right = np.squeeze(is_right)
    if is_right.all() or not is_right.any():
        return ""

    def listed(chosen: np.ndarray, state: str) -> str:
        places = [f"`[{', '.join(map(str, place))}]`" for place in np.argwhere(chosen)]
        if len(places) > 6:
            return f"{len(places)} entries are {state}, the first of them {places[0]}"
        if len(places) == 1:
            return f"Entry {places[0]} is {state}"
        return f"Entries {', '.join(places[:-1])} and {places[-1]} are {state}"

    if (~is_right).sum() < is_right.sum():
        return f"{listed(~is_right, 'wrong')}, and the rest are right."
    return (
        f"{listed(is_right, 'right')}, and {'the rest are' if (~is_right).sum() > 1 else 'the other is'} not."
    )


def _rules(attempts: Sequence[Attempt]) -> Iterator[Rule]:
    right = max((each.right for each in attempts), key=np.size)
    yield "the answer with the opposite sign.", lambda x, _: -x
    if right.squeeze().ndim == 1:
        yield from _LISTS
    if right.squeeze().ndim == 2:
        yield "the answer transposed: its rows are your columns.", lambda x, _: x.T
    if right.dtype.kind == "i":
        yield "a count that is one too high. Check where it starts and ends.", lambda x, _: x + 1
        yield "a count that is one too low. Check where it starts and ends.", lambda x, _: x - 1
        return
    yield from _FORMS
    if any((each.right.real < 0).any() for each in attempts):
        yield "the answer with a minus sign lost.", lambda x, _: abs(x)
    for name in sorted(attempts[0].symbols, key=lambda name: not name.startswith("sigma")):
        if name.startswith("sigma"):
            yield from _by_symbol(name, [each.symbols.get(name) for each in attempts])
    yield from _CONSTANTS
    for name in attempts[0].symbols:
        if not name.startswith("sigma"):
            yield from _by_symbol(name, [each.symbols.get(name) for each in attempts])


def _by_symbol(name: str, values: list[Any]) -> Iterator[Rule]:
    """The slips that one of the problem's own numbers, or the length of one of its series, can make."""
    if all(isinstance(value, Real) for value in values):
        label, count = f"`{name}`", lambda s: np.float64(s[name])
        for power, factor in (1, label), (2, f"{label} squared"):
            yield f"the answer divided by {factor}.", lambda x, s, power=power: x / count(s) ** power  # type: ignore[misc]
            yield f"the answer times {factor}.", lambda x, s, power=power: x * count(s) ** power  # type: ignore[misc]
        yield f"the answer less {label}.", lambda x, s: x - count(s)
        yield f"the answer plus {label}.", lambda x, s: x + count(s)
        if not all(isinstance(value, Integral) and int(value) > 1 for value in values):
            return
    elif all(getattr(value, "ndim", isinstance(value, list)) == 1 and len(value) > 1 for value in values):
        label, count = f"the length of `{name}`", lambda s: np.float64(len(s[name]))
        yield f"the answer times {label}: a sum, where a mean is wanted.", lambda x, s: x * count(s)
        yield f"the answer divided by {label}.", lambda x, s: x / count(s)
    else:
        return
    for words, factor_of in _COUNTS.items():
        yield f"the answer {words}, where n is {label}.", lambda x, s, of=factor_of: x * of(count(s))  # type: ignore[misc]


def _proportional(attempts: Sequence[Attempt]) -> str:
    """A factor or a term that no rule has named. It takes three different values to show one."""
    if not all(same_shape(each.got, each.right) for each in attempts):
        return ""
    got = np.concatenate([each.got.ravel() for each in attempts])
    right = np.concatenate([each.right.ravel() for each in attempts])
    room = np.concatenate([np.broadcast_to(each.slack, each.got.shape).ravel() for each in attempts])
    if len(np.unique(right[abs(got) > 20 * room].round(6))) < 3:
        return ""
    largest = abs(right).argmax()
    has_pattern = np.ptp(right.real) > 0.2 * abs(right[largest])  # values that are much alike fit any factor
    if has_pattern and (abs(got - right * got[largest] / right[largest]) <= 2 * room).all():
        return (
            "This looks like a constant multiple of the answer: the pattern is right, and the scale is not."
        )
    if (abs(got - right - (got - right).mean()) <= 2 * room).all() and np.ptp(right.real) > 20 * room.max():
        return "This looks like the answer plus a constant: the pattern is right, and the level is not."
    return ""


def _padded(x: np.ndarray, before: int, after: int) -> np.ndarray:
    """The list with entries of any value added at its ends, or with entries dropped where a count is −1."""
    x = np.r_[[np.nan] * max(before, 0), x.ravel(), [np.nan] * max(after, 0)]
    return x[int(before < 0) : len(x) - (after < 0)]


_LISTS: list[Rule] = [
    ("the answer with an extra entry at the start.", lambda x, _: _padded(x, 1, 0)),
    ("the answer with an extra entry at the end.", lambda x, _: _padded(x, 0, 1)),
    ("the answer without its first entry.", lambda x, _: _padded(x, -1, 0)),
    ("the answer without its last entry.", lambda x, _: _padded(x, 0, -1)),
    ("the answer in reverse order.", lambda x, _: x.ravel()[::-1]),
    ("the answer shifted by one place: yours starts a step early.", lambda x, _: _padded(x, 1, -1)),
    ("the answer shifted by one place: yours starts a step late.", lambda x, _: _padded(x, -1, 1)),
]
_FORMS: list[Rule] = [
    ("the reciprocal of the answer. Is a fraction upside down?", lambda x, _: 1 / x),
    ("the square of the answer. Is a square root missing?", lambda x, _: x**2),
    ("the square root of the answer.", lambda x, _: np.emath.sqrt(x)),
]
_FACTORS = {"2": 2, "2π": 2 * np.pi, "100": 100, "1.96": 1.96, "π": np.pi, "√2": np.sqrt(2)}
_CONSTANTS: list[Rule] = [
    *(
        (f"the answer {verb} {name}.", lambda x, _, by=factor**power: x * by)
        for name, factor in _FACTORS.items()
        for verb, power in (("times", 1), ("divided by", -1))
    ),
    ("one minus the answer.", lambda x, _: 1 - x),
    ("the logarithm of the answer.", lambda x, _: np.emath.log(x)),
    ("the exponential of the answer.", lambda x, _: np.exp(x)),
    ("the answer in degrees, where it is in radians.", lambda x, _: x * 180 / np.pi),
    ("the answer with a logarithm to base 10 in place of the natural one.", lambda x, _: x / np.log(10)),
]
_COUNTS: dict[str, Callable[[Any], Any]] = {
    "times n/(n − 1)": lambda n: n / (n - 1),
    "times (n − 1)/n": lambda n: (n - 1) / n,
    "times √n": np.sqrt,
    "divided by √n": lambda n: 1 / np.sqrt(n),
}
