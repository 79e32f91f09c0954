"""What running and marking one file gives, before any decision of the instructor's. The texts are Markdown."""

from dataclasses import dataclass, field
from typing import Any

from ..key import Key

WAITING, BLANK = "waiting to be marked", "not attempted"


@dataclass
class Score:
    credit: float | None = None  # from 0 to 1; None if a person must mark it
    outcome: str = WAITING
    given: str = ""
    answer: str = ""
    message: str = ""
    right: str = ""  # the right answer
    slips: dict[str, str] = field(default_factory=dict)  # each one's sentence
    errors: list[str] = field(default_factory=list)  # plain text
    fingerprint: str = ""  # of a written answer


@dataclass
class Result:
    scores: dict[str, Score]
    student: str = ""  # the ID as it was typed
    notes: list[str] = field(default_factory=list)  # for the student and the instructor
    doubts: list[str] = field(default_factory=list)  # for the instructor alone
    was_run: bool = False  # whether it was this assignment's notebook
    code: dict[str, str] = field(default_factory=dict)  # what they wrote for each exercise
    saved_as: str = ""  # names the file that holds it, and the one with its written answers

    @classmethod
    def unmarked(cls, key: Key, notes: list[str], student: str = "") -> "Result":
        return cls({name: Score() for name in key.points}, student, notes)

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "Result":
        return cls(**{**plain, "scores": {name: Score(**score) for name, score in plain["scores"].items()}})
