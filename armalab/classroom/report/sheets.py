"""The spreadsheets that an instructor brings (such as a roster) and the one that they get (the grades)."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...course.working_copy import write_whole
from ...exercises.draws import tidy_key
from ...reader.rows import decode_text
from ..mark.rows import Row

ID_COLUMNS = ["student id", "sis user id", "id number", "student", "id", "username"]


def read_sheet(path: Path) -> tuple[list[list[str]], str]:
    """The rows of a CSV file, and its delimiter."""
    text = decode_text(path.read_bytes())
    delimiter = max(",;\t", key=text.lstrip().partition("\n")[0].count)
    try:
        rows = list(csv.reader(io.StringIO(text, newline=""), delimiter=delimiter))
    except csv.Error as error:
        raise ValueError(f"{path} is not a CSV file ({error}). Save it again as CSV.") from None
    if not any(map(any, rows)):
        raise ValueError(f"{path} is empty. Check that it is the right file.")
    return rows, delimiter


def write_sheet(
    path: Path, rows: Iterable[Sequence[object]], delimiter: str = ",", encoding: str = "utf-8-sig"
) -> None:
    """By default with the byte-order mark that tells Excel to read UTF-8."""
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    write_whole(path, text.getvalue().encode(encoding, errors="replace"))


def read_roster(path: Path) -> list[str]:
    """IDs, one to a line or in a column with one of the names in ID_COLUMNS."""
    rows = [row for row in read_sheet(path)[0] if any(row)]
    header = [tidy_key(name).replace("_", " ") for name in rows[0]]
    column = next((header.index(name) for name in ID_COLUMNS if name in header), None)
    if column is None and len(header) > 1:
        raise ValueError(
            f"{path} has several columns. Name the one with the IDs 'student', or keep only that one."
        )
    cells = (cell.strip() for row in rows[column is not None :] for cell in row[column or 0 :][:1])
    return list(filter(None, cells))


def write_grades(path: Path, worth: dict[str, float], rows: Iterable[Row]) -> None:
    """A total that is withheld is empty, and never 0."""
    lines: list[list[object]] = [["file", "student", "total", "max", *worth, "flags"]]
    for row in rows:
        total, unmarked = "" if row.total is None else f"{row.total:g}", "waiting" * row.result.was_run
        marks = [unmarked if mark is None else f"{mark:g}" for mark in row.marks.values()]
        flags = _as_text(" | ".join(row.flags))
        lines.append(
            [_as_text(row.file), _as_text(row.student), total, f"{sum(worth.values()):g}", *marks, flags]
        )
    write_sheet(path, lines)


def _as_text(words: str) -> str:
    """Keep a spreadsheet from seeing a formula, even one that splits cells at semicolons."""
    return re.sub(r"""(^|;)(?=[ "]*[=+\-@])""", r"\1'", " ".join(words.split()))
