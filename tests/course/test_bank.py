"""Every exercise in the bank, present and future, is well posed for 200 students."""

import pytest

from armalab.course import bank
from armalab.exercises.kinds import Choice, Function, Number
from armalab.exercises.trial import trial_ids, try_draws

EXERCISES = {f"{number}-{each.name}": each for number in bank.SETS for each in bank.exercise_set(number)}


@pytest.mark.parametrize("exercise", EXERCISES.values(), ids=EXERCISES)
def test_is_well_posed(exercise):
    assert try_draws(exercise, trial_ids(200)) == []
    assert len(set(exercise.hints)) == 2 and exercise.moral
    for part in exercise.problem("", "").parts.values():
        if isinstance(part, Number | Function):
            assert len({slip.message for slip in part.slips}) == len(part.slips) >= 2


def test_names_are_unique_in_the_course():
    assert list(bank.homes()) == [each.name for each in EXERCISES.values()]


@pytest.mark.parametrize("number", [number for number in bank.SETS if "01" <= number <= "14"])
def test_a_set_is_varied(number):
    exercises = bank.exercise_set(number)
    assert len(exercises) >= (8 if number < "10" else 6)
    assert {"by hand", "plot", "function", "bug", "data"} <= {exercise.task for exercise in exercises}
    parts = [exercise.problem("", "").parts.values() for exercise in exercises]
    assert sum(all(isinstance(part, Choice) for part in each) for each in parts) <= len(exercises) / 4
