"""Turns what an instructor names on the command line into questions."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from ...course import bank
from ...course.sections import Section
from ...course.sets import ExerciseSet, our_set, read_set
from ...exercises.definition import Exercise, is_points

OWN = re.compile(r"(?P<file>.+)\.(?:ipynb|py)(?::(?P<name>.*))?")


@dataclass(frozen=True)
class Chosen:
    exercise: Exercise
    home: ExerciseSet
    is_own: bool

    @property
    def section(self) -> Section:
        return self.home.sections[self.exercise.name]


def choose(wanted: Sequence[str], written: bool) -> list[Chosen]:
    """Each of `wanted` is 02, log_changes, mine.ipynb or mine.ipynb:NAME, and one question may end in =POINTS.

    A whole set of ours brings its written questions only if `written`.
    """
    chosen: dict[str, Chosen] = {}
    ours, theirs = cache(our_set), cache(read_set)
    for word in wanted:
        what, points = _without_points(word)
        if own := OWN.fullmatch(what):
            home = theirs(Path(own["file"] + ".ipynb").expanduser())
            if own["name"] is not None and own["name"] not in home.sections:
                raise ValueError(
                    f"{home.path} has no exercise {own['name']!r}. It has {', '.join(home.sections)}."
                )
            found = [
                Chosen(home.exercises[name], home, True)
                for name in home.sections
                if own["name"] in (None, name)
            ]
        elif what in chosen:
            found = [chosen[what]]
        else:
            exercises = bank.find(what)
            if samples := [each.name for each in exercises if each.sample]:
                raise ValueError(
                    f"{samples[0]} is a lesson's worked sample. `armalab list` shows what can be assigned."
                )
            found = [Chosen(each, ours(bank.homes()[each.name]), False) for each in exercises]
            found = [
                each for each in found if written or each.exercise.name == what or not each.section.is_written
            ]
        if points is not None and len(found) > 1:
            raise ValueError(
                f"{word} gives points to a whole set. Name one question, as in {found[0].exercise.name}={points:g}."
            )
        for each in found:
            name = each.exercise.name
            if (first := chosen.setdefault(name, each)).home.path.resolve() != each.home.path.resolve():
                raise ValueError(
                    f"{first.home.path} and {each.home.path} both have an exercise called {name}. Rename one."
                )
            if points is not None:
                chosen[name] = replace(each, exercise=replace(each.exercise, points=points))
    return list(chosen.values())


def _without_points(word: str) -> tuple[str, float | None]:
    what, _, number = word.rpartition("=")
    if not what or OWN.fullmatch(number):
        return word, None
    if not re.fullmatch(r"\d*[.,]?\d+", number) or not is_points(points := float(number.replace(",", "."))):
        raise ValueError(f"{word} needs a number above 0 after the =, such as 2 or 1.5.")
    return what, int(points) if points.is_integer() else points
