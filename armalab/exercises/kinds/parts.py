"""An exercise in parts, which earns credit by part."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from .choice import Choice, Judgement
from .diagnosis import DOUBT, Attempt, slack
from .mark import BLANK, RIGHT, SIGNS, Mark
from .number import Number
from .values import same_shape

Part = Number | Choice | Judgement


class Parts:
    """Named parts of equal weight, which `check` takes in this order or by name."""

    def __init__(self, **parts: Part) -> None:
        self.parts = {
            name: part if getattr(part, "take", True) else replace(part, take=name)  # type: ignore[arg-type]
            for name, part in parts.items()
        }

    def mark(self, values: Mapping[str, Any]) -> Mark:
        marks = {name: part.mark(values.get(name)) for name, part in self.parts.items()}
        if all(mark == RIGHT for mark in marks.values()):
            return RIGHT
        if all(mark == BLANK for mark in marks.values()):
            return BLANK
        wrong = [name for name, mark in marks.items() if mark.outcome == "not yet" and not mark.form]
        lines = [
            f"- {SIGNS[mark.outcome]} `{name}`: {mark.outcome}. {self._message(name, marks, wrong)}".strip()
            for name, mark in marks.items()
        ]
        return Mark(
            "not yet",
            "\n\n" + "\n".join(lines),
            credit=sum(mark.credit for mark in marks.values()) / len(marks),
            slips=tuple(f"{name}: {slip}" for name, mark in marks.items() for slip in mark.slips),
            form=" ".join(
                f"`{name}`: {mark.form or 'not attempted.'}"
                for name, mark in marks.items()
                if mark.form or mark == BLANK
            ),
            parts=marks,
        )

    def _message(self, name: str, marks: Mapping[str, Mark], wrong: list[str]) -> str:
        """What the part says of itself, unless another wrong part accounts for it."""
        part, mark = self.parts[name], marks[name]
        if name not in wrong:
            return mark.message
        for other in wrong:
            if self._are_swapped(name, other, marks):
                return f"This looks like the answer to `{other}`, and that like this one. Check their order."
        if part.follows:
            sources = " and ".join(f"`{each}`" for each in named_by(part.follows) if each in wrong)
            if sources and _accepts(part, called_on(part.follows, marks), mark.value):
                return f"This looks like the right step from your {sources}, so it only inherits that slip."
        elif not mark.slips:
            for other in wrong[: wrong.index(name)]:
                if self._errs_alike(name, other, marks):
                    return f"This looks as if it is out in step with your `{other}`, and only inherits or repeats that slip."
        return mark.message

    def _are_swapped(self, one: str, other: str, marks: Mapping[str, Mark]) -> bool:
        return all(
            isinstance(self.parts[a], Number) and self.parts[a].mark(marks[b].value) == RIGHT
            for a, b in ((one, other), (other, one))
        )

    def _errs_alike(self, name: str, earlier: str, marks: Mapping[str, Mark]) -> bool:
        """Whether two numbers are out by the same factor or term, to more digits than chance would give."""
        part, source, got, before = (
            self.parts[name],
            self.parts[earlier],
            marks[name].value,
            marks[earlier].value,
        )
        if not (isinstance(part, Number) and isinstance(source, Number) and same_shape(source.answer, 0)):
            return False
        right, was = np.asarray(part.answer), np.ravel(source.answer)[0]
        attempt = Attempt(got, right, 2 * slack(got, part.decimals), {})
        with np.errstate(all="ignore"):
            ratio, gap = before.item() / was, before.item() - was
            carried = [
                right * ratio,
                right / ratio,
                right * np.sqrt(abs(ratio)),
                right * ratio**2,
                right + gap,
            ]
        # A sign or a factor of 2 is as likely to be a second slip.
        is_telling = not np.isclose(abs(ratio), [0.5, 1, 2], rtol=0.01).any()
        return is_telling and 10 * attempt.imprecision() < DOUBT and any(map(attempt.matches, carried))


def named_by(function: Callable[..., Any]) -> list[str]:
    """The parts that an author's function asks for, which are its parameters without a default."""
    return [
        name for name, each in inspect.signature(function).parameters.items() if each.default is each.empty
    ]


def called_on(function: Callable[..., Any], marks: Mapping[str, Mark]) -> Any:
    """What it makes of the student's own answers, or None if one is missing or it cannot use them."""
    values = [marks[name].value for name in named_by(function)]
    if any(value is None for value in values):
        return None
    try:
        with np.errstate(all="ignore"):
            return function(*values)
    except Exception:  # a wrong answer can be anything, and must never end in a traceback
        return None


def _accepts(part: Part, answer: Any, value: Any) -> bool:
    if answer is None:
        return False
    if isinstance(part, Number):
        return part.stands_for(value, answer)
    return Judgement([answer]).mark(value) == RIGHT
