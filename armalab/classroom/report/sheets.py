"""The spreadsheets that an instructor brings (a roster, overrides) and the one that they get (the grades)."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...course.working_copy import write_whole
from ...exercises.draws import tidy_key
from ...reader.rows import decode_text
from ..collect.submissions import Submission
from ..key import Key
from ..mark.grade import Override
from ..mark.marking import Result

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


def read_overrides(path: Path, key: Key) -> list[Override]:
    header, *rows = read_sheet(path)[0]
    names = [{"file": "student", "mark": "points"}.get(name, name) for name in map(tidy_key, header)]
    if not {"student", "exercise", "points"} <= set(names):
        raise ValueError(
            f"{path} needs the header student,exercise,points,comment, but it has {','.join(header)}."
        )
    overrides, most = [], {**key.points, "total": key.total}
    for line, row in enumerate(rows, 2):
        if not any(row):
            continue
        cells = dict.fromkeys([*names, "comment"], "") | {
            name: cell.strip() for name, cell in zip(names, row) if cell
        }
        place, exercise, points = f"Line {line} of {path}", tidy_key(cells["exercise"]), cells["points"]
        if exercise not in most:
            raise ValueError(f"{place} names the exercise {exercise!r}. Choose from {', '.join(most)}.")
        if not re.fullmatch(r"\d*[.,]?\d+", points) or float(points.replace(",", ".")) > most[exercise]:
            raise ValueError(
                f"{place} gives {points!r} points for {exercise}. Give from 0 to {most[exercise]}."
            )
        comment = ",".join([cells["comment"], *row[len(names) :]]).rstrip(",")  # its commas may be unquoted
        overrides.append(
            Override(place, cells["student"], exercise, float(points.replace(",", ".")), comment)
        )
    return overrides


def write_grades(path: Path, key: Key, graded: Iterable[tuple[Submission, Result]]) -> None:
    rows: list[list[object]] = [["file", "student", "total", "max", *key.points, "flags"]]
    for submission, result in graded:
        marks = [f"{result.total:g}", f"{key.total:g}"]
        marks += ["waiting" if each.is_waiting else f"{each.points:g}" for each in result.scores.values()]
        flags = " | ".join(result.flags)
        rows.append([_as_text(submission.file), _as_text(result.student), *marks, _as_text(flags)])
    write_sheet(path, rows)


def _as_text(words: str) -> str:
    """Keep a spreadsheet from seeing a formula, even one that splits cells at semicolons."""
    return re.sub(r"""(^|;)(?=[ "]*[=+\-@])""", r"\1'", " ".join(words.split()))
