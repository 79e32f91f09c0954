"""What a student holds in a notebook: `hw`, and a question for each exercise in it."""

import contextlib
import copy
import warnings
from collections import namedtuple
from functools import cached_property
from numbers import Real
from pathlib import Path
from typing import Any
from urllib.parse import quote

from .definition import Exercise, Problem
from .feedback import NotRight, is_strict, plain, say
from .kinds import Mark, Written
from .kinds.mark import BLANK, SIGNS
from .kinds.parts import named_by
from .statement import folded, stated

NOTHING_DRAWN = "This question is the same for everyone."


class Question:
    """One exercise with one student's numbers, which are its attributes."""

    def __init__(self, exercise: Exercise, homework: "Homework") -> None:
        self._exercise, self._homework = exercise, homework
        self._mark, self._hints_seen = BLANK, 0

    def check(self, *values: Any, **parts: Any) -> None:
        """Say whether the answer is right. Give an answer in parts in order, or by name."""
        if self._is_written:
            return say("This is a written question: put your answer in the text cell under it.")
        self._mark = self._exercise.mark_arguments(
            self._problem, values, parts, secret=self._homework.student
        )
        passed, verdict = self._verdict()
        if self.failing_input:
            function = getattr([*values, *parts.values()][0], "__name__", "")
            trial = f"{function if function.isidentifier() else 'function'}(*hw.{self._exercise.name}.failing_input)"
            verdict += f" To try that input yourself, run `{trial}`." * (not passed)
        if is_strict() and not passed and not (self._exercise.sample and self._mark == BLANK):
            raise NotRight(f"{self._exercise.name}: {plain(verdict)}")
        # The stamp lets a grader see that this work was done against another revision.
        say(verdict, {"armalab": {"exercise": self._exercise.name, "revision": self._exercise.revision}})
        if self._homework.feedback and not passed:
            self._show_picture()

    @property
    def failing_input(self) -> tuple:
        """The whole input on which your function failed its latest check, or () if there is none."""
        mark = self._mark
        if not isinstance(mark.value, dict) or not (self._homework.feedback or mark.form):
            return ()
        return namedtuple("Input", list(mark.value), rename=True)(*copy.deepcopy(mark.value).values())

    def hint(self) -> None:
        """Give the next hint."""
        if not (hints := self._exercise.hints):
            return say("This question has no hints.")
        self._hints_seen = min(self._hints_seen + 1, len(hints))
        shown = [
            f"**Hint {i} of {len(hints)}.** {hint}" for i, hint in enumerate(hints[: self._hints_seen], 1)
        ]
        say("\n\n".join(shown))

    def award(self, points: float) -> None:
        """In practice, record what the rubric gives your written answer."""
        most = self._exercise.points
        if not self._is_written or self._homework.assignment:
            say("You can award points only to a written answer in a practice set.")
        elif not isinstance(points, Real) or not 0 <= float(points) <= most:
            say(f"Give a number from 0 to {most:g}.")
        else:
            self._mark = Mark("right" if points == most else "not yet", credit=float(points) / most)
            say(f"You gave yourself {points:g} of {most:g}.")

    @property
    def _is_written(self) -> bool:
        return isinstance(self._problem.answer, Written)

    @cached_property
    def _problem(self) -> Problem:
        return self._exercise.problem(self._homework.assignment, self._homework.student)

    def _show_picture(self) -> None:
        if not (picture := self._problem.picture):
            return
        shown = [self._mark.parts[name] for name in named_by(picture)] if self._mark.parts else [self._mark]
        if any(mark.value is None for mark in shown) or all(mark.outcome == "right" for mark in shown):
            return
        import matplotlib.pyplot as plt

        from ..plot import show

        before = set(plt.get_fignums())
        # A wrong answer can be anything, and one that cannot be drawn has had its verdict.
        with contextlib.suppress(Exception), warnings.catch_warnings(action="ignore"):
            show(picture(*(mark.value for mark in shown)))
        for number in set(plt.get_fignums()) - before:
            plt.close(number)

    def _verdict(self) -> tuple[bool, str]:
        mark = self._mark
        if mark == BLANK:
            return False, "○ **Not attempted.** Put your answer in place of `...` and run the cell again."
        if not self._homework.feedback:
            if mark.form:
                return False, f"**Not yet in the right form.** {mark.form}"
            return True, "**Answer received.** It has the right form, and will be marked when you hand in."
        if mark.outcome == "right":
            return True, f"✓ **Right.** {self._exercise.moral}".strip()
        if outcomes := [part.outcome for part in mark.parts.values() if mark.credit]:
            words = "Partly right" if "not yet" in outcomes else "Right so far"
            return False, f"◐ **{words}: {outcomes.count('right')} of {len(outcomes)} parts.** {mark.message}"
        return False, f"✗ **Not yet.** {mark.message}"

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        values = {**self._problem.given, **self._problem.data}
        if name not in values:
            has = ", ".join([*values, "check()", "hint()"])
            raise AttributeError(f"hw.{self._exercise.name} has no {name!r}. It has {has}.")
        return copy.deepcopy(values[name])

    def __dir__(self) -> list[str]:
        return [*self._problem.given, *self._problem.data, "check", "hint"]

    def _repr_markdown_(self) -> str:
        text = "\n\n".join(filter(None, [stated(self._problem), folded(self._exercise.hints)]))
        return text or NOTHING_DRAWN

    def __repr__(self) -> str:
        hint = f"For a hint, run hw.{self._exercise.name}.hint()." * bool(self._exercise.hints)
        return "\n\n".join(filter(None, [plain(stated(self._problem)), hint])) or NOTHING_DRAWN


class Homework:
    """Has one attribute for each exercise."""

    def __init__(self, exercises: list[Exercise], student: str, assignment: str, feedback: bool) -> None:
        self.student, self.assignment, self.feedback = student, assignment, feedback
        self._questions = {exercise.name: Question(exercise, self) for exercise in exercises}

    def score(self) -> None:
        """Show where each exercise stands after its latest `check`."""
        rows, earned, possible, received = [], 0.0, 0.0, 0
        waiting: list[float] = []
        for name, question in self._questions.items():
            mark, points = question._mark, question._exercise.points
            if mark == BLANK and question._exercise.is_written:
                waiting.append(points)
                marker = "your instructor marks it" if self.assignment else "mark it yourself"
                rows.append([f"`{name}`", f"written: {marker}", f"{points:g}", ""])
                continue
            earned, possible = earned + mark.credit * points, possible + points
            passed = question._verdict()[0]
            received += passed
            if self.feedback:
                state: str = "partly right" if 0 < mark.credit < 1 else mark.outcome
                lesson = "" if passed else _link(question._exercise.lesson)
                score = f"{round(mark.credit * points, 2):g} of {points:g}"
                rows.append([f"`{name}`", f"{SIGNS[state]} {state}", score, lesson])
            else:
                state = "received" if passed else "not attempted" if mark == BLANK else "wrong form"
                rows.append([f"`{name}`", state, f"{points:g}", ""])
        total = (
            f"Score: {round(earned, 2):g} of {possible:g}."
            if self.feedback
            else f"Received: {received} of {len(rows) - len(waiting)}."
        )
        rest = f" Written answers are worth another {sum(waiting):g}." * bool(waiting)
        columns = 3 + any(row[3] for row in rows)
        table = [["exercise", "state", "points", "taught in"], [":--", ":--", "--:", ":--"], *rows]
        say("\n".join([f"**{total}**{rest}", "", *(f"| {' | '.join(row[:columns])} |" for row in table)]))

    def __getattr__(self, name: str) -> Question:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._questions:
            raise AttributeError(
                f"This homework has no exercise {name!r}. It has {', '.join(self._questions)}."
            )
        return self._questions[name]

    def __dir__(self) -> list[str]:
        return [*self._questions, "score"]

    def __repr__(self) -> str:
        whose = f"for {self.student.strip()}" if self.student.strip() else "with the practice numbers"
        return f"Homework {whose}: {', '.join(self._questions)}"


def _link(lesson: str) -> str:
    """A handout can lie anywhere, so the section is only named if its notebook is not at hand."""
    file, _, heading = lesson.partition("#")
    number = file.partition("_")[0]
    words = ": ".join(filter(None, [f"Lesson {number}" if number.isdigit() else file, heading]))
    for folder in "../notebooks/", "notebooks/", "":
        if Path(f"{folder}{file}.ipynb").exists():
            return f"[{words}]({quote(f'{folder}{file}.ipynb')}#{quote(heading.replace(' ', '-'))})"
    return words
