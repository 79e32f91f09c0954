"""Every exercise in the bank, present and future, is well posed for 200 students."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import ROOT, read

import armalab as al
from armalab.course import bank
from armalab.course.blank import blank_source
from armalab.course.sets import our_set
from armalab.exercises.kinds import Choice, Function, Number
from armalab.exercises.trial import trial_ids, try_draws

EXERCISES = {f"{number}-{each.name}": each for number in bank.SETS for each in bank.exercise_set(number)}


@pytest.mark.parametrize("exercise", EXERCISES.values(), ids=EXERCISES)
def test_is_well_posed(exercise):
    assert try_draws(exercise, trial_ids(8)) == []
    assert len(set(exercise.hints)) == 2 and exercise.moral
    for part in exercise.problem("", "").parts.values():
        if isinstance(part, Number | Function):
            assert len({slip.message for slip in part.slips}) >= 2  # variants of one mistake share a message


@pytest.mark.slow
@pytest.mark.parametrize("exercise", EXERCISES.values(), ids=EXERCISES)
def test_no_slip_passes_and_nothing_can_be_guessed_in_a_class_of_200(exercise):
    assert try_draws(exercise, trial_ids(200)) == []


def test_names_are_unique_in_the_course():
    assert list(bank.homes()) == [each.name for each in EXERCISES.values()]


@pytest.mark.parametrize("number", [number for number in bank.SETS if number not in ("00", "15")])
def test_a_set_is_varied(number):
    exercises = bank.exercise_set(number)
    assert len(exercises) >= (8 if number < "10" else 6)
    assert {"by hand", "plot", "function", "bug", "data"} <= {exercise.task for exercise in exercises}
    parts = [exercise.problem("", "").parts.values() for exercise in exercises]
    assert sum(all(isinstance(part, Choice) for part in each) for each in parts) <= len(exercises) / 4


@pytest.mark.parametrize("number", bank.SETS[1:])
def test_a_set_ends_with_its_harder_problems(number):
    tasks = [exercise.task for exercise in bank.exercise_set(number)]
    assert tasks[-1] == "written" and (number == "15" or tasks[-2] == "derivation")


@pytest.mark.parametrize("number", bank.SETS[1:])
def test_a_section_shows_the_problem_names_its_numbers_and_leads_to_its_lesson(number):
    whole = our_set(number)
    for name, exercise in whole.exercises.items():
        code = [blank_source(cell.source) for cell in whole.sections[name].public if cell.cell_type == "code"]
        assert any(cell.endswith(f"hw.{name}") for cell in code), f"{name}: no cell shows it, or its hints"
        problem = exercise.problem("", "")
        for given in (*problem.given, *problem.data):
            assert re.search(rf"= .*\.{given}\b", "\n".join(code)), f"{name}: no short name for {given}"
        file, _, heading = exercise.lesson.partition("#")
        text = "\n".join(cell.source for cell in read(ROOT / "notebooks" / f"{file}.ipynb").cells)
        assert heading in re.findall(r"(?m)^##+ (.*)", text), f"{name}: no such section"


@pytest.mark.parametrize("name", [name for name, each in EXERCISES.items() if each.revision > 1])
def test_a_notebook_written_for_an_earlier_revision_finds_the_same_names(name):
    now = EXERCISES[name].problem("", "")
    for revision in range(1, EXERCISES[name].revision):
        then = replace(EXERCISES[name], revision=revision).problem("", "")
        assert {*then.given, *then.data} <= {*now.given, *now.data}
        assert list(now.parts)[: len(then.parts)] == list(then.parts)


ODD = [
    0,
    -1,
    1e300,
    2 + 3j,
    [],
    [0.5],
    [0, 0],
    (9, 9, 9),
    [1e300, -1e300],
    np.zeros((2, 2)),
    np.ones((2, 1, 3)),
    "x",
    {},
]
ODD += [al.ARMA(0.5), pd.Series(dtype=float), pd.DataFrame({"mean": [1.0, 2.0]}), np.nan, True]


@pytest.mark.parametrize("exercise", EXERCISES.values(), ids=EXERCISES)
def test_an_odd_answer_gets_a_verdict_and_never_a_traceback(exercise):
    problem = exercise.problem("", "")
    for value in ODD:
        answer = (lambda *_, value=value: value) if isinstance(problem.answer, Function) else value
        mark = exercise.mark_arguments(problem, (answer,) * len(problem.parts), {}, "")
        assert mark.outcome != "not yet" or mark.message.strip(), value
