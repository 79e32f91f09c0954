"""Finds the table among a file's rows: below any titles, and above any footnotes."""

import re
from collections import Counter

import pandas as pd

from .header import checked_names, distinct, header_rows
from .rows import Row, is_data
from .spellings import YEAR, part_of_year, written_time
from .values import holds_value, is_missing


def find_table(
    rows: list[Row], delimiter: str, notes: list[str]
) -> tuple[pd.DataFrame, dict[str, list[str]]]:
    """The cells as text, indexed by line number, and the other names that each column answers to.

    Columns with no header are "column 1", "column 2", …
    """
    filled = [row for row in rows if any(row.cells) and not row.is_comment]
    numeric = [row for row in filled if any(re.search(r"\d", cell) and is_data(cell) for cell in row.cells)]
    if not numeric:
        found = (
            f"Line {filled[-1].line} reads {delimiter.join(filled[-1].cells)!r:.70}."
            if filled
            else "It is empty."
        )
        raise ValueError(f"The file has no rows of numbers. {found} Check that it is the right file.")
    width = Counter(len(row.cells) for row in numeric).most_common(1)[0][0]
    sample = [row.cells for row in numeric if len(row.cells) == width][-200:]
    counts = [sum(is_data(cell) and not is_missing(cell) for cell in column) for column in zip(*sample)]
    key = next(i for i, count in enumerate(counts) if count > max(counts) / 2)
    is_bare = sum(any(column) for column in zip(*sample)) == 1

    def is_body(row: Row) -> bool:
        """Whether its first column of data holds data, or what may be a mistyping of data."""
        cell = row.cells[key] if key < len(row.cells) else ""
        if is_missing(cell):
            return bool(cell) and is_bare and not re.fullmatch(r"-{4,}", cell)
        return is_data(cell) or bool(re.match(r"\W?\d", cell) and not re.search(r"[^\W\d]{4}", cell))

    first = next((i for i, row in enumerate(filled) if is_body(row) and _fills(row, is_bare, width)), 0)
    is_dated = key == 0 and not is_bare and _is_time(filled[first].cells[0])
    ends = (i for i in reversed(range(len(filled))) if is_body(filled[i]))
    last = next((i for i in ends if not (is_dated and _is_footnote(filled[i]))), first)
    header, heading = header_rows(
        [row for row in rows[: rows.index(filled[first])] if any(row.cells)], width, key, delimiter
    )
    repeated = [row.cells for row in heading]
    for i in range(first + 2, last):
        # A title, the header again, and times of another length: a second table, such as annual means.
        is_titled = filled[i].cells in repeated and not any(filled[i - 1].cells[1:])
        if is_titled and len(filled[i + 1].cells[0]) < len(filled[i - 2].cells[0]) - 1:
            notes.append(
                f"Another table starts on line {filled[i].line}. To read that, set skip={filled[i].line - 1}."
            )
            last = i - 2
            break
    body = [row for row in filled[first : last + 1] if row.cells not in repeated]
    if skipped := [
        row for row in filled[:first] + filled[last + 1 :] if not header or row.line != header.line
    ]:
        listed = ", ".join(str(row.line) for row in skipped[:6]) + ", …" * (len(skipped) > 6)
        notes.append(f"Skipped as titles or footnotes: line{'s' * (len(skipped) > 1)} {listed}.")
    if is_bare:  # a spreadsheet saves an empty cell of a single column as an empty line
        empty = [row for row in rows if body[0].line < row.line < body[-1].line and not any(row.cells)]
        body = sorted(body + empty * (len(empty) < len(body) / 2))

    names = checked_names(header, body, width, delimiter)
    width = max(width, len(names))
    if delimiter == " " and (remarks := [row for row in body if _ends_in_words(row, width)]):
        notes.append(
            f"Words after the last column are ignored, such as {' '.join(remarks[0].cells[width:])!r:.40} "
            f"on line {remarks[0].line}."
        )
        body = [Row(row.line, row.cells[:width]) if _ends_in_words(row, width) else row for row in body]
    for row in body:
        # A row may stop after its time, and the last year of a table by months may stop anywhere.
        may_be_short = len(row.cells) <= key + 1 or (width > 12 and (row is body[-1] or delimiter != " "))
        if delimiter == " " and re.search(r"\*{3} .*\d", " ".join(row.cells)):
            may_be_short = False  # the stars may cover several columns
        if any(row.cells[width:]) or (
            len(row.cells) < width and not may_be_short and names[len(row.cells) :] != [""]
        ):
            raise ValueError(
                f"Line {row.line} has {len(row.cells)} fields and the table has {width}: "
                f"{delimiter.join(row.cells)!r:.80}. Mend that line (a cell that holds the delimiter "
                f"needs quotes), or leave it out with skip=[{row.line}]."
            )
    table = pd.DataFrame(
        [(row.cells + [""] * width)[:width] for row in body], [row.line for row in body], dtype=object
    )
    names += [""] * (width - len(names))
    table.columns = distinct(names)
    levels = [distinct((row.cells + [""] * width)[:width]) for row in heading if len(row.cells) >= width]
    aliases = {name: [f"column {i + 1}", *(level[i] for level in levels)] for i, name in enumerate(table)}
    return table.loc[:, [any(table[name]) or bool(part_of_year(name)) for name in table]], aliases


def _is_time(cell: str) -> bool:
    return bool(YEAR.fullmatch(cell) or written_time(cell))


def _is_footnote(row: Row) -> bool:
    """A short number where the time should be, and no other."""
    is_short = re.fullmatch(r"\d\d?[.)]?|-[\d.]+", row.cells[0])
    return bool(is_short) and not any(map(holds_value, row.cells[1:]))


def _ends_in_words(row: Row, width: int) -> bool:
    extra = row.cells[width:]
    return bool(extra) and extra[0][:1].isalpha() and not row.cells[width - 1][:1].isalpha()


def _fills(row: Row, is_bare: bool, width: int) -> bool:
    """False for a title that happens to start with a number."""
    filled = [cell for cell in row.cells if cell]
    if 1 < len(filled) < width / 2 and all(map(YEAR.fullmatch, filled)):  # the first year and the last
        return False
    return is_bare or (len(row.cells) > 1 and 2 * sum(map(is_data, filled)) >= min(len(filled), 4))
