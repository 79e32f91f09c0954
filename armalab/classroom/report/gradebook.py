"""Fills the marks into a copy of a system's gradebook, and changes nothing else in it."""

import codecs
import html
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from ...exercises.draws import tidy_key
from ...reader.rows import find_encoding
from ..collect.submissions import SYSTEMS, Submission
from ..collect.system import Row, System
from ..key import Key
from .sheets import read_sheet, write_sheet

EXCUSED = ("ex", "excused", "exempt", "exempted", "n/a")


@dataclass(frozen=True)
class Entry:
    submission: Submission | None  # None for someone who handed in nothing
    students: list[str]  # the typed IDs
    total: float | None  # None if it is withheld, and then the comment says why
    comment: str
    page: Path


class Gradebook:
    def __init__(self, path: Path, key: Key, column: str | None) -> None:
        (self._header, *self._cells), self._delimiter = read_sheet(path)
        self._encoding = _encoding(path.read_bytes())
        self._headings = headings = [tidy_key(name) for name in self._header]
        system = next((each for each in SYSTEMS.values() if each.is_gradebook(set(headings))), None)
        if system is None:
            raise ValueError(
                f"{path} is not a gradebook from Canvas (Student, ID, …), Blackboard (Username, … [Total Pts: …]) or "
                "Brightspace (OrgDefinedId, …), nor a Moodle grading worksheet (Identifier, Grade, …). Export it "
                "again, with the interface in English."
            )
        self._system = system
        self._column, self._points = _find_column(system, self._header, column or key.name, path)
        self._rows: list[Row] = [defaultdict(str, zip(headings, map(str.strip, row))) for row in self._cells]
        self._places = defaultdict(set)
        for place, row in enumerate(self._rows):
            if row[headings[0]] == "Points Possible":
                self._points = row[headings[self._column]]
            for each in self._ids(place):
                self._places[tidy_key(each)].add(place)

    def owners(self, submission: Submission) -> list[list[str]]:
        """For each row that the account stands for, its IDs, best first. Rows that show no ID are left out."""
        return list(filter(None, map(self._ids, self._of_account(submission))))

    def ids(self) -> set[str]:
        return {each for place in range(len(self._rows)) for each in self._ids(place)}

    def is_late(self, submission: Submission) -> bool:
        return any("late" in self._rows[place]["status"].split() for place in self._of_account(submission))

    def fill(self, entries: Sequence[Entry], most: float, path: Path) -> list[str]:
        """Write the copy, and return what the instructor should know about it."""
        claims, remarks = self._claims(entries)
        cells, unmarked = [list(row) for row in self._cells], []
        for place, row in enumerate(self._rows):
            who, claimants = self._who(place), claims.get(place, [])
            old = row[self._headings[self._column]]
            if not claimants:
                unmarked += [who] * bool(who)
            elif old.lower() in EXCUSED:
                remarks.append(f"{who}'s cell holds {old}, and was left.")
            elif row["grade can be changed"] == "No" or row["scale"]:
                remarks.append(f"{who}'s cell is locked or takes no number, and was left.")
            elif len({entry.total for entry in claimants}) > 1:
                remarks.append(
                    f"The gradebook has only one row for {', '.join(map(_called, claimants))}, "
                    f"so {who}'s cell was left: enter by hand."
                )
            elif (total := claimants[0].total) is None:
                why = claimants[0].comment.rstrip(".")
                remarks.append(
                    f"{who}'s cell was left, as the mark of {_called(claimants[0])} is withheld: {why}."
                )
            else:
                stated = row["maximum grade"] or self._points
                possible = _number(stated) or most
                if possible != most:
                    remarks.append(
                        f"The gradebook is out of {possible:g}, so its marks are scaled from {most:g}."
                    )
                mark = round(total * possible / most, 2) if most else total
                if _number(old) not in (None, mark):
                    remarks.append(f"{who}'s cell held {old}, and now holds {mark:g}.")
                has_comma = "," in stated[-3:]
                _put(cells[place], self._column, f"{mark:g}".replace(".", "," if has_comma else "."))
                if claimants[0].comment and self._system.comments in filter(None, self._headings):
                    comment = html.escape(claimants[0].comment, quote=False)
                    if row[self._system.comments] not in ("", comment):
                        remarks.append(f"{who}'s comment was replaced.")
                    _put(cells[place], self._headings.index(self._system.comments), comment)
        if unmarked:
            remarks.append(f"No mark, so the cell was left: {', '.join(unmarked)}.")
        write_sheet(path, [self._header, *cells], self._delimiter, self._encoding)
        return list(dict.fromkeys(remarks))

    def _claims(self, entries: Sequence[Entry]) -> tuple[dict[int, list[Entry]], list[str]]:
        """An account is the system's own word for who handed a file in. A typed ID is only the student's."""
        firm: dict[int, list[Entry]] = defaultdict(list)
        typed: dict[int, list[Entry]] = defaultdict(list)
        remarks = []
        for entry in entries:
            own = self._of_account(entry.submission) if entry.submission else []
            named = {each: self._places.get(tidy_key(each), set()) for each in entry.students}
            places = {place for found in named.values() if len(found) == 1 for place in found}
            for place in own:
                firm[place].append(entry)
            if not own and not places:
                remarks.append(f"The gradebook has no row for {_called(entry)}: enter by hand.")
            elif not own or places & set(own):  # a partner counts only beside the account's own ID
                for place in places - set(own):
                    (typed if entry.submission else firm)[place].append(entry)
                remarks += [
                    f"The gradebook has no row for {each}, named in {_called(entry)}: enter by hand."
                    for each, found in named.items()
                    if len(found) != 1
                ]
        for place in sorted(firm.keys() & typed.keys()):
            remarks += [
                f"{_called(entry)} names {self._who(place)}, whose cell follows {_called(firm[place][0])} instead."
                for entry in typed[place]
                if entry.total != firm[place][0].total
            ]
        return typed | firm, remarks

    def _of_account(self, submission: Submission) -> list[int]:
        if submission.system != self._system.name or not submission.account:
            return []
        return self._system.rows(self._rows, submission.account, submission.name)

    def _ids(self, place: int) -> list[str]:
        ids = [self._rows[place][heading].removeprefix("#") for heading in self._system.ids]
        return list(dict.fromkeys(filter(None, [*ids, *(each.partition("@")[0] for each in ids)])))

    def _who(self, place: int) -> str:
        """Nothing for a row that is no student's, such as Canvas's Points Possible."""
        row = self._rows[place]
        names = [row["full name"], row["identifier"], row["id"] and (row["student"] or row["id"])]
        return next(filter(None, [*self._ids(place), *names]), "")


def _find_column(system: System, header: list[str], wanted: str, path: Path) -> tuple[int, str]:
    """The assignment's column, and the points that its heading states."""
    columns = {n: match for n, name in enumerate(header) if (match := system.column.fullmatch(name.strip()))}
    found = [
        (number, match.groupdict().get("points") or "")
        for number, match in columns.items()
        if tidy_key(wanted) in (tidy_key(match[0]), tidy_key(match.groupdict().get("title", wanted)))
    ]
    if len(found) != 1:
        choices = ", ".join(repr(match[0]) for match in columns.values())
        raise ValueError(
            f"{path} has no one assignment called {wanted!r} that is shown in points. Pick one with "
            f"--gradebook-column: {choices or 'it has none, so create the assignment and export again'}."
        )
    return found[0]


def _encoding(raw: bytes) -> str:
    return "utf-8-sig" if raw.startswith(codecs.BOM_UTF8) else find_encoding(raw)


def _number(cell: str) -> float | None:
    """With a decimal point or a decimal comma, and perhaps the other between thousands."""
    try:
        return float(cell.replace(".", "").replace(",", ".") if "," in cell[-3:] else cell.replace(",", ""))
    except ValueError:
        return None


def _put(row: list[str], column: int, text: str) -> None:
    row += [""] * (column + 1 - len(row))
    row[column] = text


def _called(entry: Entry) -> str:
    return entry.submission.file if entry.submission else ", ".join(entry.students)
