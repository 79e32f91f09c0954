"""What the bank holds for an exercise, and one student's draw of it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from .draws import Draws, Redraw
from .kinds import Answer, Function, Mark, Number, Parts
from .kinds.mark import malformed

Task = Literal["by hand", "code", "plot", "function", "bug", "data", "concept"]
MAX_DRAWS = 2000


@dataclass(frozen=True)
class Problem:
    """One student's version. `given` is printed for them; `data` is there to plot or compute with."""

    given: Mapping[str, Any]
    answer: Answer
    data: Mapping[str, Any] = field(default_factory=dict)

    @property
    def parts(self) -> Mapping[str, Any]:
        """The answer's parts by name. A plain answer is one part, with no name."""
        return self.answer.parts if isinstance(self.answer, Parts) else {"": self.answer}


@dataclass(frozen=True)
class Exercise:
    name: str
    draw: Callable[[Draws], Problem]
    points: int
    task: Task
    hints: tuple[str, str]
    moral: str
    revision: int
    sample: bool

    def problem(self, assignment: str, student: str) -> Problem:
        """The first draw for this student in which no slip could be taken for the right answer."""
        draws = Draws(assignment, self.name, student)
        for _ in range(MAX_DRAWS):
            try:
                problem = self.draw(draws)
            except Redraw:
                continue
            if all(part.is_clear() for part in problem.parts.values() if isinstance(part, Number)):
                return problem
        raise RuntimeError(
            f"{self.name} found no clear draw in {MAX_DRAWS} tries. Two of its answers may coincide."
        )

    def inputs(self, secret: str) -> Draws:
        """The stream behind the inputs that a function is tried on."""
        return Draws("inputs", self.name, secret)

    def mark(self, problem: Problem, value: Any, secret: str) -> Mark:
        if isinstance(problem.answer, Function):
            return problem.answer.mark(value, self.inputs(secret))
        return problem.answer.mark(value)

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
        return malformed(f"Call it as `hw.{self.name}.check({', '.join(names) or 'answer'})`.")


def exercise(
    *, points: int, task: Task, hints: tuple[str, str], moral: str, revision: int = 1, sample: bool = False
) -> Callable[[Callable[[Draws], Problem]], Exercise]:
    """Make an exercise of a function that draws a `Problem`. The function's name is the exercise's.

    `moral` is the point of it, in the one line that a right answer gets. Raise `revision` whenever the
    numbers that an ID draws change. A `sample` sits inside a lesson, so nbval passes it when it is blank.
    """
    return lambda draw: Exercise(draw.__name__, draw, points, task, hints, moral, revision, sample)
