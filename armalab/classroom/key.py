"""The key file, which holds all that grading needs."""

import json
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from pathlib import Path

import nbformat

from ..course import bank
from ..course.homework import find
from ..course.sections import Section
from ..course.sets import our_set
from ..exercises.definition import Exercise, is_points
from ..exercises.module import load_module

FORMAT = 2  # format 1 lacks the fields that have defaults


@dataclass(frozen=True)
class Item:
    name: str
    revision: int
    points: float
    cells: list[dict] = field(default_factory=list)  # its section as it was assigned, with the solution


@dataclass(frozen=True)
class Key:
    name: str
    secret: str  # behind an exam's numbers, and the inputs that functions are tried on
    feedback: bool
    exercises: tuple[Item, ...]
    versions: int = 0  # of an exam; 0 for homework
    modules: dict[str, str] = field(default_factory=dict)  # the instructor's, by file name

    @property
    def points(self) -> dict[str, float]:
        return {item.name: item.points for item in self.exercises}

    @property
    def total(self) -> float:
        return round(sum(self.points.values()), 6)

    @property
    def exam(self) -> tuple[str, int] | None:
        return (self.secret, self.versions) if self.versions else None

    @cached_property
    def assigned(self) -> dict[str, Exercise]:
        """Each exercise as it was set. Its code comes from this key or from the installed course."""
        return {
            item.name: replace(exercise, revision=item.revision, points=item.points, exam=self.exam)
            for item, exercise in zip(self.exercises, find(list(self.points), self.modules))
        }

    @cached_property
    def sections(self) -> dict[str, Section]:
        ours = {
            number: our_set(number)
            for number in {bank.homes()[each.name] for each in self.exercises if not each.cells}
        }
        return {
            item.name: Section(nbformat.from_dict(item.cells))
            if item.cells
            else ours[bank.homes()[item.name]].sections[item.name]
            for item in self.exercises
        }

    def dumps(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, indent=1) + "\n"

    @classmethod
    def read(cls, path: Path) -> "Key":
        newer = ValueError(f"{path} was written by a newer armalab. Update armalab to grade with it.")
        try:
            stored = json.loads(path.read_bytes())
            is_newer = stored.pop("format") > FORMAT
            if not is_newer:
                key = cls(**{**stored, "exercises": tuple(Item(**item) for item in stored["exercises"])})
        except (ValueError, KeyError, TypeError, AttributeError):
            raise ValueError(
                f"{path} is not a key. Give the NAME.key.json that `armalab assign` wrote."
            ) from None
        if is_newer:
            raise newer
        if odd := [item for item in key.exercises if not is_points(item.points)]:
            raise ValueError(
                f"{path} gives {odd[0].name} {odd[0].points!r} points. Give a number above 0, such as 2.5."
            )
        own = {name for file, source in key.modules.items() for name in load_module(source, file)}
        if not key.points.keys() <= own | bank.homes().keys():
            raise newer
        if any(
            item.revision > each.revision
            for item, each in zip(key.exercises, find(list(key.points), key.modules))
        ):
            raise newer
        return key
