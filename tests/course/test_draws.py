"""The numbers that a student ID draws never change within a revision.

Run this file to pin a new exercise or a new revision. It never changes a pin that exists.
"""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from armalab.course import bank
from armalab.exercises.draws import Draws

PINS = Path(__file__).with_name("draws.json")
PINNED = json.loads(PINS.read_text(encoding="utf-8"))


def written(value):
    if isinstance(value, Mapping):
        return {str(key): written(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [written(item) for item in value]
    if np.asarray(value).dtype.kind in "iuf":
        return [f"{number:z.9g}" for number in np.ravel(value).astype(float).tolist()]
    return str(value)


def digest(exercise):
    keys = [("", ""), ("", "s1234567"), ("hw1", "s1234567"), ("hw1", "zoë")]
    keys += [("hw1", f"s{number}") for number in range(26)]
    drawn = [
        written({**problem.given, **problem.data}) for problem in (exercise.problem(*key) for key in keys)
    ]
    return hashlib.sha256(json.dumps(drawn).encode()).hexdigest()[:16]


REVISIONS = {
    f"{name} {revision}": replace(exercise, revision=revision)
    for name, exercise in bank.everything().items()
    for revision in range(1, exercise.revision + 1)
}


@pytest.mark.parametrize("revision", REVISIONS)
def test_every_revision_keeps_its_numbers(revision):
    assert PINNED.get(revision) == digest(REVISIONS[revision]), (
        "make the change under a new revision, and pin it"
    )


def test_no_exercise_has_lost_its_name_or_a_revision():
    assert set(PINNED) <= set(REVISIONS)


def test_case_spaces_and_the_encoding_of_an_accent_do_not_count():
    first = Draws("hw1", "Zoë").normals(5).tolist()
    assert Draws("HW1", "  zoe\u0308 ").normals(5).tolist() == first
    assert Draws("hw1", "Zoe").normals(5).tolist() != first
    assert Draws("hw", "1Zoë").normals(5).tolist() != first


if __name__ == "__main__":
    new = {revision: digest(exercise) for revision, exercise in REVISIONS.items() if revision not in PINNED}
    PINS.write_text(json.dumps(PINNED | new, indent=1) + "\n", encoding="utf-8")
