"""An exam's exercises as the student gets them: numbers, and the form of each answer. No code, and no answer."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from . import stored
from .definition import Exercise, Problem, version
from .draws import Draws
from .faults import Fault
from .kinds import Choice, Function, Judgement, Mark, Number, Parts, Written
from .kinds.calling import call
from .kinds.mark import BLANK, is_blank, malformed, quote
from .kinds.values import as_numbers, taken

RECEIVED = Mark("not yet")  # nothing is wrong with the form, and nothing more is known


@dataclass(frozen=True)
class Form:
    """What an answer looks like. It is the same in all versions, so it tells nothing about any one of them."""

    kind: str  # "number", "whole", "word" or "function"
    shape: Sequence[int] | None = None  # None if the versions differ in it
    instruction: str = ""
    options: Sequence[str] = ()
    case: Mapping[str, Any] | None = None  # arguments on which a function must not fail
    take: Any = ()
    without: Sequence[str] = ()
    follows: None = None  # as a part, it never depends on another

    def mark(self, value: Any) -> Mark:
        if is_blank(value):
            return BLANK
        if self.kind == "function":
            return self._mark_function(value)
        # A stand-in with the right form objects just as the real answer would.
        stand_in: Number | Choice | Judgement
        if self.kind == "word":
            stand_in = Choice(self.options[0], dict.fromkeys(self.options, ""))
        elif self.shape is None:
            is_numeric = as_numbers(taken(value, self.take)) is not None
            return (
                RECEIVED if is_numeric else malformed(f"This needs numbers, and {quote(value)} is not that.")
            )
        elif self.kind == "whole":
            stand_in = Judgement([(0,) * int(np.prod(self.shape))], take=self.take)
        else:
            stand_in = Number(np.zeros(self.shape), take=self.take)
        return malformed(form) if (form := stand_in.mark(value).form) else RECEIVED

    def _mark_function(self, value: Any) -> Mark:
        case = dict(self.case or {})

        def stand_in(*_: Any) -> Any:
            return () if self.shape is None else np.zeros(self.shape)

        mark = Function(stand_in, lambda _: [case], without=self.without).mark(value, Draws())
        return mark if mark == BLANK else replace(mark, message=mark.form) if mark.form else RECEIVED


@dataclass(frozen=True)
class Sealed(Exercise):
    problems: Sequence[Problem] = ()

    def problem(self, assignment: str, student: str) -> Problem:
        return self.problems[version(assignment, student, len(self.problems))]


def seal(exercise: Exercise, secret: str, versions: int) -> dict[str, Any]:
    """The exercise's versions as plain JSON."""
    problems = [exercise.problem(secret, str(number)) for number in range(versions)]
    if len({tuple((name, type(part)) for name, part in each.parts.items()) for each in problems}) > 1:
        raise Fault(
            f"{exercise.place} has other parts in some draws. In an exam they must be the same in all."
        )
    forms = {name: _form([each.parts[name] for each in problems]) for name in problems[0].parts}
    try:
        handed = [(each.given, each.data, each.model) for each in problems]
        return stored.to_plain({"forms": forms, "versions": handed})
    except TypeError as error:
        raise Fault(f"{exercise.place} hands the student {error}") from None


def unseal(name: str, plain: dict[str, Any]) -> Exercise:
    content = stored.from_plain(plain)
    forms: dict[str, Any] = {
        part: Form(**form) if form else Written() for part, form in content["forms"].items()
    }
    answer = forms.get("") or Parts(**forms)
    problems = [Problem(given, answer, *rest) for given, *rest in content["versions"]]
    return Sealed(name, lambda _: problems[0], points=1, problems=problems)


def _form(parts: list[Any]) -> dict[str, Any] | None:
    first = parts[0]
    if isinstance(first, Written):
        return None
    if isinstance(first, Function):
        results = [(case, call(first.answer, case)) for case in first.trials(Draws("form"))]
        case, result = next((each for each in results if not isinstance(each[1], Exception)), results[0])
        is_array = not isinstance(result, tuple) and as_numbers(result) is not None
        return asdict(
            Form("function", np.shape(result) if is_array else None, case=case, without=first.without)
        )
    if isinstance(first.answer, str):
        options = {
            word for part in parts for word in (*getattr(part, "accepted", [part.answer]), *part.reasons)
        }
        return asdict(Form("word", options=sorted(options)))
    shapes = {np.squeeze(part.answer).shape for part in parts}
    shape = shapes.pop() if len(shapes) == 1 else None
    if isinstance(first, Judgement):
        return asdict(Form("whole", shape, take=first.take))
    strictest = max(parts, key=lambda part: (bool(part.instruction), part.decimals))
    return asdict(Form("number", shape, strictest.instruction, take=first.take))
