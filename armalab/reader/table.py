"""Finds the table among a file's rows: below any titles, and above any footnotes."""

import re
from collections import Counter

import pandas as pd

from .rows import Row, is_data
from .spellings import month_number
from .values import is_missing


def find_table(rows: list[Row], delimiter: str, notes: list[str]) -> pd.DataFrame:
    """The cells as text, indexed by line number. Columns with no header are "column 1", "column 2", …"""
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

    first = next((i for i, row in enumerate(filled) if is_body(row) and _fills(row, is_bare)), 0)
    last = next((i for i in reversed(range(len(filled))) if is_body(filled[i])), first)
    header = _header(
        [row for row in rows[: rows.index(filled[first])] if any(row.cells)], width, key, delimiter
    )
    body = [row for row in filled[first : last + 1] if not header or row.cells != header.cells]
    if skipped := [
        row for row in filled[:first] + filled[last + 1 :] if not header or row.line != header.line
    ]:
        listed = ", ".join(str(row.line) for row in skipped[:6]) + ", …" * (len(skipped) > 6)
        notes.append(f"Skipped as titles or footnotes: line{'s' * (len(skipped) > 1)} {listed}.")
    if is_bare:  # a spreadsheet saves an empty cell of a single column as an empty line
        empty = [row for row in rows if body[0].line < row.line < body[-1].line and not any(row.cells)]
        body = sorted(body + empty * (len(empty) < len(body) / 2))

    names = _names(header, body, width, delimiter)
    width = max(width, len(names))
    for row in body:
        # A row may stop after its time, and the last year of a table by months may stop anywhere.
        may_be_short = len(row.cells) <= key + 1 or (width > 12 and (row is body[-1] or delimiter != " "))
        if any(row.cells[width:]) or (
            len(row.cells) < width and not may_be_short and names[len(row.cells) :] != [""]
        ):
            raise ValueError(
                f"Line {row.line} has {len(row.cells)} fields and the table has {width}: "
                f"{delimiter.join(row.cells)!r:.80}. Mend that line; a cell that holds the delimiter needs quotes."
            )
    table = pd.DataFrame(
        [(row.cells + [""] * width)[:width] for row in body], [row.line for row in body], dtype=object
    )
    names += [""] * (width - len(names))
    table.columns = [
        f"column {i}" if not name else f"{name} ({i})" if names.count(name) > 1 else name
        for i, name in enumerate(names, 1)
    ]
    return table.loc[:, [any(table[name]) or bool(month_number(name)) for name in table]]


def _fills(row: Row, is_bare: bool) -> bool:
    """False for a title that happens to start with a number."""
    filled = [cell for cell in row.cells if cell]
    return is_bare or (len(row.cells) > 1 and 2 * sum(map(is_data, filled)) >= min(len(filled), 4))


def _header(above: list[Row], width: int, key: int, delimiter: str) -> Row | None:
    above = [row for row in above if not re.fullmatch(r"[-=_+ ]*", "".join(row.cells))]
    plain = [row for row in above if not row.is_comment]
    if not plain:
        return above[-1] if above and len(above[-1].cells) == width else None
    row = plain[-1]
    has_two_rows = len(plain) > 1 and len(plain[-2].cells) == len(row.cells) == width and all(plain[-2].cells)
    if has_two_rows and re.fullmatch(r"|[(\[].*|.*yy.*", row.cells[key], re.I):  # the second holds units
        return plain[-2]
    if delimiter == " " and width <= 2 < len(row.cells) + (width == 1):
        return Row(row.line, [*row.cells[: width - 1], " ".join(row.cells[width - 1 :])])
    return row if width == 1 or any(row.cells[1:]) else None


def _names(header: Row | None, body: list[Row], width: int, delimiter: str) -> list[str]:
    if header is None:
        return []
    names = [" ".join(name.split()) for name in header.cells]
    while len(names) > width and not names[-1]:
        names.pop()
    if len(names) == width - 1 and all(row.cells[0] == str(i) for i, row in enumerate(body, 1)):
        return ["", *names]  # R writes row numbers, and no name for them
    used = width - all(not any(row.cells[width - 1 : width]) for row in body)
    if not used <= len(names) <= max(len(row.cells) for row in body):
        raise ValueError(
            f"The header on line {header.line} has {len(names)} names, but the rows have {width} fields, as in line "
            f"{body[0].line}: {delimiter.join(body[0].cells)!r:.80}. So the names cannot be trusted. "
            "Edit the header to give each field one name."
        )
    return names
