"""What commit 985d89f wrote is marked as it was then: its key, its handout, and submissions with typed answers."""

import json
from dataclasses import replace
from pathlib import Path

import pytest
from classes import armalab, grades
from support import read

from armalab.course import bank

THEN = Path(__file__).with_name("985d89f")
ANSWERS = json.loads((THEN / "answers.json").read_text(encoding="utf-8"))


def test_its_submissions_get_the_marks_that_it_gave(tmp_path):
    armalab("grade", THEN / "autumn.key.json", THEN / "submissions", "--out", tmp_path, check=True)
    for now, then in zip(grades(tmp_path).values(), grades(THEN).values(), strict=True):
        assert "saved output" not in now.pop("flags") + then.pop("flags") and now == then


def test_its_handout_shows_the_numbers_that_it_showed():
    cells = read(THEN / "submissions" / "s1001.ipynb").cells
    exec(cells[1].source, names := {})
    shown = next(cell for cell in cells if cell.source == "hw.settled_ar1").outputs[0].data["text/markdown"]
    assert f"`phi` = `{names['hw'].settled_ar1.phi}`" in shown


@pytest.mark.parametrize("name", ANSWERS)
def test_its_right_answers_are_still_right(name):
    exercise = replace(bank.everything()[name], revision=1)
    for student, typed in ANSWERS[name].items():
        problem = exercise.problem("hw1", student)
        values = [
            eval(each) if isinstance(each, str) and "j)" in each else each for each in typed
        ]  # complex numbers
        assert exercise.mark_arguments(problem, tuple(values), {}, "").outcome == "right"
