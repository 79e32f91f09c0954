"""From a file's bytes to rows of text cells."""

import codecs
import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Container
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from .spellings import MONTH_NAME, YEAR, month_number, unmarked, written_time
from .values import holds_value, is_missing, number

MAX_BYTES = 20_000_000
COMMENT = re.compile(r'\s*"?(#(?!N/[AV])|//)[# ]*')
# Between spaces, a date with its clock and a month or quarter with its year are each one cell.
_WORD = re.compile(
    rf"""
    "[^"]*" | \S+\ \d\d?:\d\d\S* | \d{{4}}\ Q[1-4]
    | ^\ *(?:(?i:{MONTH_NAME})\.?|Q[1-4])\ \d{{4}}(?!\S)
    | \*{{3,}} | (?:[^\s*]|\*(?!\*\*))+(?:\ [%€])?  # stars that fill a field may touch its neighbour
    """,
    re.VERBOSE,
)


class Row(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


def read_rows(
    path: Path, encoding: str | None, sheet: str | None, skip: Container[int], notes: list[str]
) -> tuple[list[Row], str]:
    """The rows, and the delimiter: " " for runs of spaces, "" for a bare column, and "," for a workbook."""
    if not path.is_file():
        raise ValueError(
            f"There is no file {str(path)!r}. A path is counted from the notebook's folder, so put the file "
            "there (drag it into JupyterLab's file list), or give its whole path."
        )
    _require_small(path.stat().st_size, MAX_BYTES)
    raw = path.read_bytes()
    if raw.startswith(b"PK\x03\x04"):
        return [row for row in _workbook_rows(raw, sheet, notes) if row.line not in skip], ","
    guess = encoding or find_encoding(raw)
    lines = re.split(r"\r*\n|\r", decode_text(raw, guess))
    if not (encoding or guess.startswith("utf")):
        notes.append(
            f"The file is not Unicode, and was read as {guess}. If the names look wrong, set encoding=."
        )
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):
        lines[0] = ""
    lines = ["" if position in skip else line for position, line in enumerate(lines, 1)]
    if sum(line.startswith("%") for line in lines[:3]) > 1:
        lines = [re.sub("^%", "#", line) for line in lines]
    delimiter = declared[1] if declared else _find_delimiter(lines)
    rows, numbered = [], enumerate(lines, 1)
    for position, line in numbered:
        comment = COMMENT.match(line)
        if not comment and line.count('"') % 2 and '"' in "".join(lines[position : position + 3]):
            for _, (_, more) in zip(range(3), numbered):  # a quoted cell that holds a line break
                line += " " + more
                if line.count('"') % 2 == 0:
                    break
        rows.append(
            Row(position, _split(line[comment.end() :] if comment else line, delimiter), bool(comment))
        )
    rows = [row for row in rows if row.line not in skip]
    return _aligned(rows, lines) if delimiter == " " else rows, delimiter


def _aligned(rows: list[Row], lines: list[str]) -> list[Row]:
    """Where columns have fixed widths, a row that lacks some cells has the rest put in their places."""

    def ends(row: Row) -> tuple[int, ...]:
        words = _WORD.finditer(lines[row.line - 1])
        return tuple(word.start() + len(word[0].rstrip("*#") or word[0]) for word in words)

    sample = [row for row in rows if row.cells and not row.is_comment and is_data(row.cells[0])][-300:]
    layouts = Counter(map(ends, sample)).most_common(1)
    if not layouts or layouts[0][1] < max(2, len(sample) / 2):
        return rows
    edges = layouts[0][0]

    def placed(row: Row) -> Row:
        if row.is_comment or not 0 < len(row.cells) < len(edges):
            return row
        cells = {end: cell for end, cell in zip(ends(row), row.cells) if cell.strip("*")}
        return Row(row.line, [cells.get(end, "") for end in edges]) if cells.keys() <= set(edges) else row

    return list(map(placed, rows))


def _require_small(size: int, limit: int) -> None:
    if size > limit:
        raise ValueError(
            f"The file holds {size / 1e6:,.0f} MB and the limit is {limit / 1e6:.0f} MB. "
            "Save only the columns and the years that you need."
        )


def decode_text(raw: bytes, encoding: str | None = None) -> str:
    """The text of a table, in whatever encoding it was saved."""
    if encoding is None:
        encoding = find_encoding(raw)
    try:
        text = raw.decode(encoding)
    except (UnicodeError, LookupError) as error:
        raise ValueError(
            f"The file cannot be read as {encoding} ({error}). Save it again as CSV UTF-8."
        ) from None
    if (
        "\0" in text
        or text.startswith(("%PDF", "{"))
        or text.lstrip().lower().startswith(("<!doc", "<html", "<?xml"))
    ):
        raise ValueError(
            "This is not a table in CSV, text or xlsx form. Open it and save it as one of those."
        )
    return text.replace("\ufeff", "").rstrip("\x1a")


def find_encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for name, high_bytes in ("utf-16-le", raw[1::2]), ("utf-16-be", raw[::2]):
        if high_bytes.count(0) > 0.4 * len(raw):
            return name
    try:
        raw.decode("utf-8")
        return "utf-8"
    except UnicodeError:
        from charset_normalizer import from_bytes

    # A table has few words, and a detector given one or two accents picks almost any code page. So ask it
    # only where whole words are outside ASCII, as in Cyrillic or Chinese.
    if words := re.findall(rb"[^\r\n]*[\x80-\xff]{3}[^\r\n]*", raw[:100_000]):
        common = ["cp1252", "cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gb18030", "big5", "cp949"]
        if best := from_bytes(b"\n".join(words), cp_isolation=common).best():
            return best.encoding
    return "latin-1" if re.search(rb"[\x81\x8d\x8f\x90\x9d]", raw) else "cp1252"


def _split(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [cell.strip('" ') for cell in _WORD.findall(line)]
    if not delimiter:
        return [line.strip().strip('"')]
    cells = line.split(delimiter)
    if '"' in line and len(line) < csv.field_size_limit():
        cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [cell.strip() for cell in cells]


def _find_delimiter(lines: list[str]) -> str:
    sample = [line for line in lines if re.search(r"\d", line) and not COMMENT.match(line)]
    sample = sample[len(sample) // 4 :][:200]

    def share(delimiter: str) -> float:
        return sum(len(_split(line, delimiter)) > 1 for line in sample) / max(len(sample), 1)

    def understood(delimiter: str) -> float:
        cells = [cell for line in sample for cell in _split(line, delimiter)]
        return sum(map(is_data, cells)) / max(len(cells), 1)

    for delimiter in ";\t|":
        if share(delimiter) > 0.5:
            return delimiter
    delimiter = max((each for each in ", " if share(each) > 0.5), key=understood, default="")
    if delimiter and understood("") > 0.9:
        # 1990,15 may be one number. It is two if the first part counts on by a steady step.
        firsts = pd.Series([number(_split(line, delimiter)[0], ".") for line in sample], dtype=float)
        steps = Counter(firsts.drop_duplicates().sort_values().diff().dropna())
        is_steady = (
            firsts.nunique() > 0.9 * len(sample) and max(steps.values(), default=0) > len(sample) / 2 - 1
        )
        is_named = delimiter == "," and any(
            re.fullmatch(r"[^\d,]+,[^\s\d,][^,]*", line) for line in lines[:20]
        )
        is_dated = all(written_time(_split(line, delimiter)[0]) for line in sample)  # 1990-01, 5 is no day
        return delimiter if is_steady or is_named or (is_dated and delimiter == ",") else ""
    return delimiter


def is_data(cell: str) -> bool:
    """Whether a cell is a number, a time, or a mark for a missing one."""
    if holds_value(cell) or is_missing(cell):
        return True
    time = unmarked(cell)
    return bool(YEAR.fullmatch(time) or written_time(time) or month_number(cell))


def _rows_of_numbers(sheet: pd.DataFrame) -> tuple[int, int]:
    """How many rows hold two numbers or times, and how many hold one, as a list of contents does."""
    counts = [
        sum(not is_missing(cell) and is_data(cell) for cell in map(str, cells[:30]))
        for cells in sheet.itertuples(index=False)
    ]
    return sum(count > 1 for count in counts), sum(count > 0 for count in counts)


def _workbook_rows(raw: bytes, sheet: str | None, notes: list[str]) -> list[Row]:
    try:
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(raw)).infolist())
    except zipfile.BadZipFile:
        unpacked = 0
    _require_small(unpacked, 5 * MAX_BYTES)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles
            sheets = pd.read_excel(
                io.BytesIO(raw), None, header=None, dtype=object, na_filter=False, engine="openpyxl"
            )
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise ValueError(
            f"This is not a whole xlsx workbook ({error}). Unzip it, or save it again as CSV."
        ) from None
    names = [name for name, table in sheets.items() if table.size]
    if sheet is not None and sheet not in names:
        raise ValueError(
            f"The workbook has no sheet {sheet!r} with data. It has {', '.join(map(repr, names))}."
        )
    if sheet is None and len(names) > 1:
        sheet = max(names, key=lambda name: _rows_of_numbers(sheets[name]))
        notes.append(
            f"Read the sheet with most rows of numbers, {sheet!r}. To pick one of {', '.join(map(repr, names))}, set sheet=."
        )
    table = sheets[sheet or names[0]].fillna("") if names else pd.DataFrame()
    rows = ([str(cell).strip() for cell in cells] for cells in table.itertuples(index=False))
    return [Row(line, cells, bool(COMMENT.match(cells[0]))) for line, cells in enumerate(rows, 1)]
