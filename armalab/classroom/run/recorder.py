"""Runs inside a student's process. It makes `check` write its arguments down, and marks nothing.

The student's code can tamper with all of this. The most that gains is to hand in other answers.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import Any

from ...exercises import notebook
from ...exercises.kinds.calling import call
from ...exercises.kinds.mark import is_blank
from .wire import encode

Slot = tuple[str, str, str]  # assignment, student, exercise


class Recorder:
    def __init__(self) -> None:
        self._opened: list[tuple[str, str, bool]] = []
        self._answers: dict[Slot, Any] = {}  # None for a function, which has yet to be tried
        self._tries: dict[Slot, set[Any]] = defaultdict(set)
        self._functions: dict[Slot, Callable] = {}

    def install(self) -> None:
        opening = notebook.Homework.__init__

        def opened(homework: notebook.Homework, /, *arguments: Any, **options: Any) -> None:
            opening(homework, *arguments, **options)
            self._opened.append((homework.assignment, homework.student, bool(homework.feedback)))

        def check(question: notebook.Question, /, *values: Any, **parts: Any) -> None:
            homework = question._homework
            self._note((homework.assignment, homework.student, question._exercise.name), values, parts)

        notebook.Homework.__init__ = opened  # type: ignore[method-assign, assignment]
        notebook.Question.check = check  # type: ignore[method-assign, assignment]

    def news(self) -> dict[str, Any]:
        """What has happened since this was last asked."""
        answers = [[slot, answer, len(self._tries[slot])] for slot, answer in self._answers.items()]
        news = {"opened": self._opened, "answers": answers}
        self._opened, self._answers, self._tries = [], {}, defaultdict(set)
        return news

    def try_function(self, slot: Slot, cases: list[dict[str, Any]], without: Sequence[str]) -> None:
        """Call a function that was handed in on the grader's inputs, and write down what it returns."""
        results = [call(self._functions[slot], case, without) for case in cases]
        if not all(result is ... for result in results):
            self._answers[slot] = {"results": [encode(result) for result in results]}

    def _note(self, slot: Slot, values: tuple, parts: dict[str, Any]) -> None:
        given = [*values, *parts.values()]
        if all(map(is_blank, given)):  # a spare copy of the blank cell must not wipe an answer out
            return
        if len(given) == 1 and callable(given[0]):
            self._functions[slot], self._answers[slot] = given[0], None
            self._tries[slot].add(_Identity(given[0]))
        else:
            self._answers[slot] = {"values": encode(values), "parts": encode(parts)}
            self._tries[slot].add(hash(json.dumps(self._answers[slot])))


class _Identity:
    """Any callable as a member of a set. Holding it stops the next from taking its id."""

    def __init__(self, function: Callable) -> None:
        self.function = function

    def __hash__(self) -> int:
        return id(self.function)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Identity) and other.function is self.function
