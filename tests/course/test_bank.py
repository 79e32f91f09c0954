"""Every exercise in the bank, present and future, is well posed for 200 students."""

from collections import Counter

import numpy as np
import pytest

from armalab.course import bank
from armalab.exercises.draws import Draws
from armalab.exercises.kinds import Choice, Function, Judgement, Number

STUDENTS = ["", *(f"s{number:05d}" for number in range(199))]
EXERCISES = {f"{number}-{each.name}": each for number in bank.SETS for each in bank.exercise_set(number)}


@pytest.mark.parametrize("exercise", EXERCISES.values(), ids=EXERCISES)
def test_is_well_posed(exercise):
    problems = [exercise.problem("", student) for student in STUDENTS]
    assert len(set(exercise.hints)) == 2 and exercise.moral and exercise.points > 0
    for name, first in problems[0].parts.items():
        parts = [problem.parts[name] for problem in problems]
        {Number: numbers, Choice: options, Judgement: options, Function: functions}[type(first)](name, parts)


def numbers(name, parts):
    for student, part in zip(STUDENTS, parts):
        where = (name, student, part.answer)
        for right in part.answer, *part.also:
            assert part.mark(right).outcome == "right", where
            assert part.mark(np.round(right, part.decimals).tolist()).outcome == "right", where
        assert len(part.slips) >= 2
        assert len({slip.message for slip in part.slips}) == len(part.slips)
        for slip in part.slips:
            mark = part.mark(slip.answer)
            assert (mark.outcome, mark.slips, mark.message) == ("not yet", (slip.name,), slip.message), where
    copied = [mine.mark(theirs.answer).outcome == "right" for mine, theirs in zip(parts, parts[1:])]
    assert np.mean(copied) <= 0.1, f"{name}: a neighbour's answer passes {np.mean(copied):.0%} of the time"


def options(name, parts):
    passing = Counter()
    for part in parts:
        accepted = part.accepted if isinstance(part, Judgement) else [part.answer]
        passing.update(accepted)
        assert all(part.mark(answer).outcome == "right" for answer in accepted)
        assert part.slips or (isinstance(part, Judgement) and not isinstance(part.answer, str))
        for slip in part.slips:
            mark = part.mark(slip.answer)
            assert (mark.outcome, mark.message) == ("not yet", slip.message) and slip.message
    (answer, count), chance = passing.most_common(1)[0], 0.6 if len(passing) == 2 else 0.5
    assert parts[0].fixed or count <= chance * len(parts), f"{name}: {answer!r} passes for {count} students"


def functions(name, parts):
    for student, part in zip(STUDENTS, parts):
        assert part.mark(part.answer, Draws(student)).outcome == "right"
        assert len(part.slips) >= 2
        for slip in part.slips:
            assert part.mark(slip.answer, Draws(student)).slips == (slip.name,), (student, slip.name)
    for case in parts[0].cases(Draws("")):
        parts[0].answer(*case.values())  # two functions that both raise would agree


def test_names_are_unique_in_the_course():
    assert len(bank.everything()) == len(EXERCISES)


@pytest.mark.parametrize("number", [number for number in bank.SETS if "01" <= number <= "14"])
def test_a_set_is_varied(number):
    exercises = bank.exercise_set(number)
    assert len(exercises) >= (8 if number < "10" else 6)
    assert {"by hand", "plot", "function", "bug", "data"} <= {exercise.task for exercise in exercises}
    parts = [exercise.problem("", "").parts.values() for exercise in exercises]
    assert sum(all(isinstance(part, Choice) for part in each) for each in parts) <= len(exercises) / 4
