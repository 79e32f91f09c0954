"""The instructor's decisions, one to a line: student,exercise,points,comment."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime

from ...exercises.draws import tidy_key
from ..key import Key

EVERYONE = "*"
COLUMNS = ["student", "exercise", "points", "comment", "rubric", "answer"]
WORDS = ["total", "bonus", "late", "due"]  # that may stand in place of an exercise


@dataclass(frozen=True)
class Decision:
    who: str  # a student's ID, a file as grades.csv names it, or EVERYONE
    what: str  # an exercise, or one of WORDS
    amount: str  # as it was written
    comment: str = ""
    rubric: str = (
        ""  # the items that were ticked, and the fingerprint of the written answer that they were ticked for
    )
    answer: str = ""
    place: str = field(default="", compare=False)  # where it was written, for an error

    @property
    def points(self) -> float:
        return float(self.amount.rstrip("% ").replace(",", "."))

    @property
    def is_share(self) -> bool:
        return self.amount.endswith("%")

    @property
    def time(self) -> datetime:
        """A day with no time of day lasts to its end."""
        return datetime.fromisoformat(self.amount + " 23:59:59" * (len(self.amount) <= 10)).replace(
            tzinfo=None
        )

    @property
    def ticks(self) -> tuple[int, ...]:
        return tuple(map(int, re.findall(r"\d+", self.rubric)))

    @property
    def slot(self) -> tuple[str, str]:
        return tidy_key(self.who), self.what


def parse_decisions(rows: Sequence[Sequence[str]], file: str, key: Key) -> list[Decision]:
    header, *lines = rows
    names = [{"file": "student", "mark": "points"}.get(name, name) for name in map(tidy_key, header)]
    if not {"student", "exercise", "points"} <= set(names):
        raise ValueError(
            f"{file} needs the header student,exercise,points,comment, but it has {','.join(header)}."
        )
    known, decisions = {tidy_key(name): name for name in [*WORDS, *key.points]}, []
    for line, row in enumerate(lines, 2):
        if not "".join(row).strip() or re.match(r"\s*# ", row[0]):
            continue
        cells = dict.fromkeys(COLUMNS, "") | {name: cell.strip() for name, cell in zip(names, row)}
        if not re.fullmatch(r"[\d ]*", cells["rubric"]) or not re.fullmatch(
            r"(a[0-9a-f]{11})?", cells["answer"]
        ):
            cells |= {"rubric": "", "answer": ""}
            cells["comment"] = ",".join(row[names.index("comment") :]).strip(", ")  # its commas are unquoted
        elif len(row) > len(names):
            cells["comment"] = ",".join([cells["comment"], *row[len(names) :]]).rstrip(",")
        place = f"Line {line} of {file}"
        if (what := known.get(tidy_key(cells["exercise"]))) is None:
            raise ValueError(
                f"{place} names the exercise {cells['exercise']!r}. Choose from {', '.join(known.values())}."
            )
        decision = Decision(
            cells["student"], what, cells["points"], cells["comment"], cells["rubric"], cells["answer"], place
        )
        if need := _objection(decision, key):
            raise ValueError(f"{place} gives {decision.who!r} {decision.amount!r} for {what}. {need}")
        decisions.append(decision)
    return decisions


def _objection(decision: Decision, key: Key) -> str:
    what, for_all = decision.what, decision.who == EVERYONE
    if not decision.who or (for_all and what == "total"):
        return f"Name a student or a file{f', or {EVERYONE} for everyone' * (what != 'total')}."
    if what == "due":
        try:
            _ = decision.time
        except ValueError:
            return "Give a time such as 2026-10-01 23:59."
        return ""
    is_number = re.fullmatch(r"\d*[.,]?\d+" + " ?%?" * (what == "late"), decision.amount)
    if what == "late":
        is_sound = is_number and not (decision.is_share and decision.points > 100)
        return "" if is_sound else "Give the points to take off, or a share such as 10%, or 0 to waive it."
    if what in key.points and not for_all:
        return (
            ""
            if is_number and decision.points <= key.points[what]
            else f"Give from 0 to {key.points[what]:g}."
        )
    return "" if is_number else "Give a number, 0 or more."
