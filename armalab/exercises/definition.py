"""What the bank holds for an exercise, and one student's draw of it."""

import copy
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, Literal

import numpy as np

from ..theory.process import ARMA
from .draws import Draws, Redraw
from .faults import Fault, located
from .kinds import Answer, Function, Judgement, Mark, Number, Parts, Written
from .kinds.mark import malformed

Task = Literal["by hand", "code", "plot", "function", "bug", "data", "concept", "derivation", "written"]
MAX_DRAWS = 2000


@dataclass(frozen=True)
class Problem:
    """One student's version. `given` is printed for them; `data` is there to plot or compute with.

    `model` is typeset above them: a process, Markdown with maths, or several of either by name. `picture` draws a
    wrong answer with `al.plot` and returns the caption. In an answer in parts, its parameters name those that it shows.
    """

    given: Mapping[str, Any]
    answer: Answer
    data: Mapping[str, Any] = field(default_factory=dict)
    model: ARMA | str | Mapping[str, ARMA | str] = ""
    picture: Callable[..., str] | None = None

    @property
    def parts(self) -> Mapping[str, Any]:
        """The answer's parts by name. A plain answer is one part, with no name."""
        return self.answer.parts if isinstance(self.answer, Parts) else {"": self.answer}


@dataclass(frozen=True)
class Exercise:
    name: str
    draw: Callable[[Draws], Problem]
    points: float
    task: Task = "code"
    hints: Sequence[str] = ()
    moral: str = ""
    revision: int = 1
    sample: bool = False
    lesson: str = ""
    exam: tuple[str, int] | None = None  # the secret that the numbers follow from, and the number of versions

    @property
    def file(self) -> str:
        return self.draw.__code__.co_filename

    @property
    def place(self) -> str:
        """The start of a sentence about it, for its author."""
        return f"{self.file}, line {self.draw.__code__.co_firstlineno}: {self.name}"

    @cached_property
    def is_written(self) -> bool:
        return isinstance(self.problem("", "").answer, Written)

    def problem(self, assignment: str, student: str) -> Problem:
        """The first draw for this student in which no slip could be taken for the right answer."""
        keys = (
            (self.exam[0], str(version(assignment, student, self.exam[1])))
            if self.exam
            else (assignment, student)
        )
        draws, unclear = Draws(keys[0], self.name, keys[1], revision=self.revision), None
        for _ in range(MAX_DRAWS):
            try:
                problem = self.draw(draws)
                if not _is_problem(problem):
                    raise TypeError(
                        "it must end with return Problem({…}, answer), with an answer such as Number(…)"
                    )
                numbers = [part for part in problem.parts.values() if isinstance(part, Number)]
                unclear = next(filter(None, (part.confusion(self.revision) for part in numbers)), None)
            except Redraw:
                continue
            except Exception as error:
                raise Fault(
                    f"{located(error, self.file)}, while {self.name} drew numbers for the ID {student!r}."
                ) from None
            if not unclear:
                return problem
        why = (
            f"{unclear} come out alike. Drop a slip, or ask for more decimals"
            if unclear
            else "a draws.require never holds"
        )
        raise Fault(f"{self.place} found no usable numbers in {MAX_DRAWS} tries: {why}.")

    def inputs(self, secret: str) -> Draws:
        """The stream behind the inputs that a function is tried on."""
        return Draws("inputs", self.name, secret)

    def mark(self, problem: Problem, value: Any, secret: str) -> Mark:
        if isinstance(problem.answer, Function):
            return problem.answer.mark(value, self.inputs(secret))
        return _knowing(problem.answer, {**problem.given, **problem.data}).mark(value)

    def mark_arguments(self, problem: Problem, values: tuple, parts: dict[str, Any], secret: str) -> Mark:
        """Mark what `check` was called with."""
        has_parts, names = isinstance(problem.answer, Parts), list(problem.parts)
        if has_parts and len(values) == 1 and not parts:  # all the parts in one bundle
            bundle = values[0]
            if isinstance(bundle, dict):
                values, parts = (), bundle
            elif isinstance(bundle, tuple) and len(bundle) == len(names):
                values = bundle
        if not has_parts and len(values) + len(parts) <= 1:
            return self.mark(problem, [*values, *parts.values(), None][0], secret)
        if len(values) <= len(names) and parts.keys() <= set(names[len(values) :]):
            return self.mark(problem, {**dict(zip(names, values)), **parts}, secret)
        lists = [
            f"`{name}`" if name else "the answer"
            for name, part in problem.parts.items()
            if isinstance(part, Number | Judgement) and np.size(part.answer) > 1
        ]
        brackets = f" Give {' and '.join(lists)} in square brackets, as in `[a, b]`." * bool(lists)
        return malformed(f"Call it as `hw.{self.name}.check({', '.join(names) or 'answer'})`.{brackets}")


def exercise(
    *,
    points: float,
    task: Task = "code",
    hints: Sequence[str] = (),
    moral: str = "",
    revision: int = 1,
    sample: bool = False,
    lesson: str = "",
) -> Callable[[Callable[[Draws], Problem]], Exercise]:
    """Make an exercise of a function that draws a `Problem`. The function's name is the exercise's.

    `moral` is the point of it, in the one line that a right answer gets. Raise `revision` whenever the
    numbers that an ID draws change, and give `since` to whatever changes them, so that the earlier revisions
    live on. A `sample` sits inside a lesson, so nbval passes it when it is blank. `lesson` is the section that
    teaches it, as in "02_stationarity#Its heading", to which the score leads from a miss.
    """
    if not is_points(points):
        raise ValueError(f"points must be a number above 0, such as 2 or 1.5, but it is {points!r}")
    hints = (hints,) if isinstance(hints, str) else tuple(hints)
    return lambda draw: Exercise(draw.__name__, draw, points, task, hints, moral, revision, sample, lesson)


def is_points(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool) and 0 < float(value) < 1e6


def version(assignment: str, student: str, versions: int) -> int:
    """Which version of an exam this student sits."""
    return Draws("version", assignment, student).integer(0, versions - 1)


def _knowing(answer: Any, symbols: Mapping[str, Any]) -> Any:
    """The answer, told the problem's numbers so that it can recognise one of them as a stray factor."""
    if isinstance(answer, Parts):
        answer = copy.copy(answer)
        answer.parts = {name: _knowing(part, symbols) for name, part in answer.parts.items()}
    return replace(answer, symbols=symbols) if isinstance(answer, Number) else answer


def _is_problem(problem: Any) -> bool:
    return (
        isinstance(problem, Problem)
        and isinstance(problem.answer, Answer)
        and isinstance(problem.given, Mapping)
    )
