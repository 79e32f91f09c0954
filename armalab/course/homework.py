"""`al.homework`, which opens exercises for one student."""

from collections.abc import Sequence
from numbers import Integral

from ..exercises.feedback import say
from ..exercises.notebook import Homework
from . import bank


def homework(
    *sets: str | int,
    student: str | int = "",
    assignment: str = "",
    feedback: bool = True,
    revisions: Sequence[int] = (),
) -> Homework:
    """The exercises of these sets, or with these names, with the numbers that `student` draws.

    `assignment` changes everyone's numbers. With `feedback=False`, `check` looks only at an answer's form.
    `revisions`, one for each exercise, are those that an assignment was set with.
    """
    if not sets:
        raise ValueError('Name at least one set or exercise, as in al.homework("01").')
    if not isinstance(student, str | Integral):
        raise ValueError(f'student must be your ID in quotes, or "" for practice, but it is {student!r}.')
    exercises = bank.find(*sets)
    if changed := [each.name for each, revision in zip(exercises, revisions) if each.revision != revision]:
        say(
            f"**This was set with another version of armalab**, which draws other numbers for {', '.join(changed)}. "
            "Ask your instructor which version to use."
        )
    if assignment and not str(student).strip():
        say(
            "**Put your student ID between the quotes** and run this cell again. These are not your numbers yet."
        )
    return Homework(exercises, str(student), str(assignment), feedback)
