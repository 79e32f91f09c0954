"""`al.homework`, which opens exercises for one student."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Integral
from os import PathLike
from pathlib import Path

from ..exercises import sealed, stored
from ..exercises.definition import Exercise
from ..exercises.faults import Fault
from ..exercises.feedback import say
from ..exercises.module import load_module
from ..exercises.notebook import Homework
from . import bank


def homework(
    *sets: str | int | PathLike,
    student: str | int = "",
    assignment: str = "",
    feedback: bool = True,
    revisions: Sequence[int] = (),
    points: Sequence[float] = (),
    carried: str = "",
) -> Homework:
    """The exercises of these sets, or with these names, with the numbers that `student` draws.

    A set is the number of one of ours, or a module of your own such as "mine.py". `assignment` changes
    everyone's numbers. With `feedback=False`, `check` looks only at an answer's form.

    `armalab assign` writes the rest: each exercise's `revisions` and `points`, and in `carried` an instructor's
    own exercises or an exam's numbers.
    """
    if not sets:
        raise ValueError('Name at least one set or exercise, as in al.homework("01").')
    if not isinstance(student, str | Integral):
        raise ValueError(f'student must be your ID in quotes, or "" for practice, but it is {student!r}.')
    content, names = stored.unpack(carried) if carried else {}, [str(each) for each in sets]
    if "sealed" in content:
        if strangers := [name for name in names if name not in content["sealed"]]:
            raise Fault(f"This exam has no exercise {strangers[0]!r}. It has {', '.join(content['sealed'])}.")
        exercises, feedback = [sealed.unseal(name, content["sealed"][name]) for name in names], False
        assignment = content["assignment"]  # it has a say in which version an ID gets
    else:
        lost = [name for name in names if not name.endswith(".py") and name not in bank.homes()]
        if revisions and lost and not carried:
            raise Fault(
                f"There is no exercise called {lost[0]!r}. If this cell has lost a long line that began with carried=, "
                "copy it from a fresh download of the notebook. If not, update armalab."
            )
        exercises = [
            replace(each, exam=content.get("exam")) for each in find(names, content.get("modules", {}))
        ]
        if newer := [each.name for each, revision in zip(exercises, revisions) if revision > each.revision]:
            say(
                f"**This was set with another version of armalab**, which draws other numbers for {', '.join(newer)}. "
                "Update armalab before you start: these may not be the numbers that you are marked on."
            )
        for place, (each, revision) in enumerate(zip(exercises, revisions)):
            exercises[place] = replace(each, revision=min(revision, each.revision))
    for place, (each, worth) in enumerate(zip(exercises, points)):
        exercises[place] = replace(each, points=worth)
    if assignment and not str(student).strip():
        say(
            "**Put your student ID between the quotes** and run this cell again. These are not your numbers yet."
        )
    return Homework(exercises, str(student), str(assignment), feedback)


def find(names: Sequence[str], modules: Mapping[str, str]) -> list[Exercise]:
    """An exercise in `modules` comes before one of ours, so a name that a later release takes does no harm."""
    own = {name: each for file, source in modules.items() for name, each in load_module(source, file).items()}
    found: dict[str, Exercise] = {}
    for name in names:
        if name.endswith(".py"):
            found |= load_module(read_module(Path(name)), Path(name).name)
        else:
            found |= {each.name: each for each in ([own[name]] if name in own else bank.find(name))}
    return list(found.values())


def read_module(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8-sig")
    except FileNotFoundError:
        raise Fault(
            f"There is no {path.name} in {path.resolve().parent}. A set is a notebook and a module of the same name, "
            "side by side; `armalab new NAME` makes a pair."
        ) from None
    except UnicodeError:
        raise Fault(f"{path} is not in UTF-8. Save it again in that encoding.") from None
