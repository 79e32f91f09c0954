"""A row for each student: whose a submission is, and what it is flagged for."""

import re
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import datetime

from ...exercises.draws import tidy_key
from ..collect.submissions import Submission
from .decisions import Decision
from .results import Result

Owners = Callable[[Submission], list[list[str]]]  # the IDs of each person whom an account stands for


@dataclass(eq=False)
class Row:
    submission: Submission | None  # None for someone who was given a mark and handed in nothing
    result: Result
    student: str
    aliases: set[str] = field(default_factory=set)  # tidy IDs from the gradebook
    doubts: list[str] = field(default_factory=list)  # these may name others, so the student never sees them
    # What the decisions make of it:
    decided: dict[str, Decision] = field(default_factory=dict)  # by exercise
    marks: dict[str, float | None] = field(default_factory=dict)
    steps: list[str] = field(default_factory=list)  # from the sum of the marks to the total, in words
    total: float | None = None  # so far, if anything is waiting
    waiting: list[str] = field(default_factory=list)

    @property
    def file(self) -> str:
        return self.submission.file if self.submission else ""

    @property
    def ids(self) -> set[str]:
        return ({tidy_key(self.student)} | self.aliases) - {""}

    @property
    def concerns(self) -> list[str]:
        """What the instructor should look at."""
        handed = self.submission.flags if self.submission else ["no submission"]
        return [*self.result.notes, *handed, *self.result.doubts, *self.doubts]

    @property
    def flags(self) -> list[str]:
        waiting = [f"waiting to be marked, and not yet in the total: {', '.join(self.waiting)}"]
        return self.concerns + waiting * bool(self.waiting and self.total is not None)

    def is_late(self, due: datetime | None) -> bool:
        if due and self.submission and self.submission.submitted:
            return self.submission.submitted.replace(second=0) > due
        return bool(self.submission and self.submission.is_late)


def make_rows(
    submissions: Sequence[Submission],
    results: Sequence[Result],
    roster: Collection[str] | None,
    known: set[str],
    owners: Owners,
) -> list[Row]:
    """`known` holds every tidy ID in the roster and the gradebook."""
    rows, listed = [], set(map(tidy_key, roster or ()))
    # A gradebook that holds only addresses says nothing about student numbers.
    in_accounts = {tidy_key(each) for submission in submissions for ids in owners(submission) for each in ids}
    are_comparable = not all(
        "@" in "".join(ids) and len(ids) <= 2 for each in submissions for ids in owners(each)
    )
    are_comparable |= any(tidy_key(result.student) in in_accounts for result in results)
    for submission, result in zip(submissions, results):
        students, people = (
            _students(result.student, known),
            [set(map(tidy_key, ids)) for ids in owners(submission)],
        )
        typed, theirs = set(map(tidy_key, students)), set().union(*people)
        for student in students:
            # The other members of a group have no row of their own, and count as having handed this in.
            own = [ids for ids in people if tidy_key(student) in ids or not ids & typed]
            row = Row(submission, result, student, set().union(*own))
            if len(students) > 1:
                row.doubts.append(f"joint work: {' and '.join(students)} each get this mark")
            if are_comparable and theirs and result.student and not typed & theirs and student == students[0]:
                account = ", ".join(ids[0] for ids in owners(submission) if ids)
                row.doubts.append(f"the ID {result.student} is not the account's ({account})")
            if student and roster is not None and tidy_key(student) not in listed:
                row.doubts.append("ID not in the roster")
            rows.append(row)
    files = defaultdict(list)
    for row in rows:
        files[tidy_key(row.student)].append(row.file)
    for row in rows:
        if row.student and (
            others := [file for file in files[tidy_key(row.student)][:6] if file != row.file]
        ):
            row.doubts.append(f"duplicate ID: also used in {', '.join(others[:5])}")
    return rows


def absentees(roster: Sequence[str], rows: Sequence[Row]) -> list[str]:
    """Someone is present if their ID is typed in a notebook, is an account's, or is a word of a file's name."""
    present = set()
    for row in rows:
        if row.submission:
            words = "" if row.result.was_run and row.student else row.file
            present |= row.ids | {tidy_key(row.submission.account), *re.split(r"[\W_]+", tidy_key(words))}
    return [student for student in roster if tidy_key(student) not in present]


def _students(typed: str, known: set[str]) -> list[str]:
    """Both of "s111, s112", but "Lee, Ann" is one person."""
    pieces = list(dict.fromkeys(filter(None, re.split(r"\s+and\s+|[\s,;&+/]+", typed))))
    is_id = [tidy_key(piece) in known or bool(re.search(r"\d\d", piece)) for piece in pieces]
    is_list = len(pieces) > 1 and all(is_id) and tidy_key(typed) not in known
    # "2026/123" and "123 456" may be single IDs, so those need IDs that are known, or that begin alike.
    is_plain = re.search(r"[,;&+]| and ", typed) or all(tidy_key(piece) in known for piece in pieces)
    return (
        pieces
        if is_list and (is_plain or all(re.match(r"[a-zA-Z]+\d", piece) for piece in pieces))
        else [typed]
    )
