"""Names a table's columns from the rows above its data."""

import re

from .rows import Row, is_data

_UNITS = re.compile(r"|[(\[].*|.*yy.*|\d.*", re.I)  # what a row of units or formats has above the time


def header_rows(above: list[Row], width: int, key: int, delimiter: str) -> tuple[Row | None, list[Row]]:
    """The names, and the rows of the whole heading, which may also hold units, codes and dates of release."""
    above = [row for row in above if not re.fullmatch(r"[-=_+ ]*", "".join(row.cells))]
    plain = [row for row in above if not row.is_comment]
    if not plain:
        return (above[-1], above[-2:]) if above and len(above[-1].cells) == width else (None, [])
    last = plain[-1]
    if len(last.cells) < width / 2 and all(map(is_data, last.cells)):
        return None, []
    if delimiter == " " and width <= 2 < len(last.cells) + (width == 1):
        return Row(last.line, [*last.cells[: width - 1], " ".join(last.cells[width - 1 :])]), [last]
    block = [last]
    for row in plain[-2::-1][: 1 if delimiter == " " else None]:
        if len(row.cells) < width or any(row.cells[width:]) or row.line < block[0].line - 2:
            break
        block.insert(0, row)
    # A title fills only its first cell.
    block = [row for row in block if row is last or any(row.cells[1:]) or row.line > block[0].line]
    cells = [(row.cells + [""] * width)[:width] for row in block]
    used = [i for i in range(1, width) if any(row[i] for row in cells)]

    def names_all(row: list[str]) -> bool:
        return len({row[i] for i in used} - {""}) == len(used) and not all(is_data(row[i]) for i in used)

    if len(block) == 1 or (names_all(cells[-1]) and not _UNITS.fullmatch(cells[-1][key])):
        return (last, block) if width == 1 or any(last.cells[1:]) else (None, [])
    if (whole := next((i for i, row in enumerate(cells) if names_all(row)), None)) is not None:
        names = list(cells[whole])
        if cells[-1][0] and not any(cells[-1][1:]) and width > 2:  # the time's name has a row to itself
            names[0] = cells[-1][0]
        names[0] = names[0] or (cells[-1][0] if len(block) == 2 else "")
        return Row(block[whole].line, names), block
    return Row(last.line, _joined(cells)), block


def _joined(rows: list[list[str]]) -> list[str]:
    """One name for each column, where a merged cell heads all the columns up to the next."""
    rows = [row for row in rows if any(row[1:])][-3:] or rows
    spread = [spread_right(row) for row in rows[:-1]]
    return [
        " ".join(dict.fromkeys(filter(None, [*(row[i] for row in (spread if name else rows[:-1])), name])))
        for i, name in enumerate(rows[-1])
    ]


def spread_right(cells: list[str]) -> list[str]:
    """A merged cell is saved in the first of its columns. Repeat it in the rest."""
    spread = cells[:1]
    for cell in cells[1:]:
        spread.append(cell or spread[-1])
    return spread


def checked_names(header: Row | None, body: list[Row], width: int, delimiter: str) -> list[str]:
    if header is None:
        return []
    names = [" ".join(name.split()).rstrip("," * (delimiter == " ")) for name in header.cells]
    while len(names) > width and not names[-1]:
        names.pop()
    if len(names) == width - 1 and all(row.cells[0] == str(i) for i, row in enumerate(body, 1)):
        return ["", *names]  # R writes row numbers, and no name for them
    used = width - all(not any(row.cells[width - 1 : width]) for row in body)
    if not used <= len(names) <= max(len(row.cells) for row in body):
        raise ValueError(
            f"The header on line {header.line} has {len(names)} names, but the rows have {width} fields, as in line "
            f"{body[0].line}: {delimiter.join(body[0].cells)!r:.80}. So the names cannot be trusted. "
            f"Give each field one name, or set skip={body[0].line - 1} to have the columns numbered."
        )
    return names


def distinct(names: list[str]) -> list[str]:
    return [
        f"column {i}" if not name else f"{name} ({i})" if names.count(name) > 1 else name
        for i, name in enumerate(names, 1)
    ]
