"""Fills the marks into a copy of Canvas's gradebook or of Moodle's grading worksheet."""

import codecs
import re
from collections import defaultdict
from pathlib import Path

from ...exercises.draws import tidy_key
from ..collect.submissions import Submission
from ..key import Key
from ..mark.marking import Result
from .sheets import read_sheet, write_sheet

STUDENT_IDS = ["SIS User ID", "SIS Login ID", "ID number", "Username", "Email address"]


class Gradebook:
    def __init__(self, path: Path, key: Key, column: str | None) -> None:
        self._key, (self._rows, self._delimiter) = key, read_sheet(path)
        self._encoding = "utf-8-sig" if path.read_bytes().startswith(codecs.BOM_UTF8) else "utf-8"
        self._header = header = [name.strip() for name in self._rows[0]]
        if {"Identifier", "Grade"} <= set(header):
            self._system, self._account, self._column = "moodle", "Identifier", "Grade"
        elif {"Student", "ID"} <= set(header) or {"LastName", "ID"} <= set(header):
            self._system, self._account = "canvas", "ID"
            self._column = _canvas_column(header, column or key.name, path)
        else:
            raise ValueError(
                f"{path} is neither a Canvas gradebook (Student, ID, …) nor a Moodle grading worksheet (Identifier, "
                "Grade, …). Export it again, with the interface in English."
            )

    def fill(self, graded: list[tuple[Submission, Result]], path: Path) -> list[str]:
        """Write the copy, and return what the instructor should know about it."""
        records = [defaultdict(str, zip(self._header, map(str.strip, row))) for row in self._rows]
        places: dict[str, int] = {}
        for number, record in enumerate(records[1:], 1):
            if account := re.search(r"\d+$", record[self._account]):
                places[f"{self._system} {account[0]}"] = number
                places |= {f"id {tidy_key(record[name])}": number for name in STUDENT_IDS if record[name]}
        claims, remarks = defaultdict(list), []
        for submission, result in graded:
            # An account is the system's own word for who handed the file in. A typed ID is only the student's.
            is_ours = submission.account.startswith(self._system)
            claims[places.get(submission.account if is_ours else f"id {tidy_key(result.student)}")].append(
                (submission, result)
            )
        for place, claimants in claims.items():
            if place is None or len(claimants) > 1:
                why = "has no row" if place is None else "has only one row"
                remarks.append(
                    f"The gradebook {why} for {', '.join(each.file for each, _ in claimants)}: enter by hand."
                )
                continue
            if claimants[0][1].waiting:
                remarks.append(
                    f"{claimants[0][0].file} has answers waiting to be marked, so its cell was left."
                )
                continue
            possible = self._possible(records, place)
            mark = f"{round(claimants[0][1].total * possible / self._key.total, 2):g}"
            column = self._header.index(self._column)
            self._rows[place] += [""] * (column + 1 - len(self._rows[place]))
            self._rows[place][column] = mark
            if possible != self._key.total:
                remarks.append(
                    f"The gradebook is out of {possible:g}, so its marks are scaled from {self._key.total}."
                )
        write_sheet(path, self._rows, self._delimiter, self._encoding)
        return list(dict.fromkeys(remarks))

    def _possible(self, records: list[defaultdict[str, str]], place: int) -> float:
        points_rows = [each[self._column] for each in records if each[self._header[0]] == "Points Possible"]
        stated = [records[place]["Maximum Grade"], *points_rows][-1]
        try:
            return float(stated.replace(",", ".")) or self._key.total
        except ValueError:
            return self._key.total


def _canvas_column(header: list[str], wanted: str, path: Path) -> str:
    """Canvas heads an assignment's column with its title and its id: "Homework 1 (4711)"."""
    titles = {name: title[1] for name in header if (title := re.fullmatch(r"(.*) \(\d+\)", name))}
    matches = [
        name for name, title in titles.items() if tidy_key(wanted) in (tidy_key(name), tidy_key(title))
    ]
    if len(matches) != 1:
        raise ValueError(
            f"{path} has no one assignment called {wanted!r}. Pick one with --gradebook-column: "
            f"{', '.join(map(repr, titles)) or 'it has none, so create the assignment and export again'}."
        )
    return matches[0]
