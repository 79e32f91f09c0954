"""Numbers as people write them."""

import re
from collections.abc import Sequence

import numpy as np

from .._base.inputs import Array

MISSING = re.compile(r"|[.*\-–—?:…]+|#?n\.?/?a\.?|#n/v|nan|null|none|missing|<na>", re.IGNORECASE)
_UNIT = re.compile(r"(?:US|[ACR])?\$|[€£¥₹₽₩%]|\b(?:USD|EUR|GBP|JPY|CHF|kr|zł|Kč)(?!\w)\.?")
_SPELLINGS = {
    decimal: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[{group} '’]\d{{2}})*(?:[{group} '’]\d{{3}})+|\d+)(?:[{decimal}]\d*)?"
        rf"|[{decimal}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for decimal, group in [(".", ","), (",", ".")]
}
_LOOK_ALIKES = str.maketrans("−–－．，０１２３４５６７８９\u00a0\u202f\u2009", "---.,0123456789   ")
_PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)


def is_missing(cell: str) -> bool:
    return bool(MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def number(cell: str, decimal: str) -> float | None:
    """The cell's value if `decimal` is its decimal mark, or None if it then has none."""
    if decimal == "." and _PLAIN.fullmatch(cell):
        return float(cell)
    bare = _UNIT.sub("", cell.translate(_LOOK_ALIKES)).strip(" '")
    bare = re.sub(r"^\( *(.*?) *\)$|^- +(.*)|^([\d.,]+)-$", r"-\1\2\3", bare)  # an accountant's negatives
    if not _SPELLINGS[decimal].fullmatch(bare):
        return None
    value = float(re.sub(rf"[^\d{decimal}eE+-]", "", bare).replace(",", "."))
    return value if np.isfinite(value) else None


def read_column(
    cells: Sequence[str],
    lines: Sequence[int],
    name: str,
    delimiter: str,
    decimal: str | None,
    notes: list[str],
) -> Array:
    """The values, with NaN for each mark of a missing one. The whole column has one decimal mark."""
    distinct = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
    readings = {mark: {cell: number(cell, mark) for cell in distinct} for mark in decimal or ".,"}
    failures = {mark: [cell for cell in distinct if read[cell] is None] for mark, read in readings.items()}
    mark = min(failures, key=lambda mark: len(failures[mark]))
    if failures[mark]:
        cell = failures[mark][0]
        problem = (
            f'is not a number with "{mark}" as its decimal mark' if is_number(cell) else "is not a number"
        )
        raise ValueError(
            f"Line {lines[cells.index(cell)]} has {cell!r:.60} in the column {name!r}, which {problem}. "
            "Correct that cell, or empty it to make it a gap."
        )
    if not decimal and not any(failures.values()) and readings["."] != readings[","]:
        cell = next(cell for cell in distinct if readings["."][cell] != readings[","][cell])
        mark = _customary_mark(cell, distinct, delimiter)
        doubt = f"{cell!r} on line {lines[cells.index(cell)]}"
        if not mark:
            raise ValueError(
                f"In the column {name!r}, {doubt} could be {readings['.'][cell]:g} or {readings[','][cell]:g}, "
                'and no other cell settles it. Give the decimal mark: decimal="." or decimal=",".'
            )
        if "," in cell:
            notes.append(
                f'{doubt} is read as {readings[mark][cell]:g}. If that is wrong, set decimal="." or ",".'
            )
    return np.array([readings[mark].get(cell, np.nan) for cell in cells], dtype=float)


def _customary_mark(cell: str, cells: Sequence[str], delimiter: str) -> str:
    """Settle 1,234 or 1.234 by the file's other habits, if they are clear."""
    unmarked = sum(not set(".,") & set(each) for each in cells) > len(cells) / 20  # such as 987 beside 1.234
    if delimiter == ",":
        return "."
    if delimiter == ";":
        return "," if ("." in cell) == unmarked else ""
    return "." if ("," in cell) == unmarked else ""


def likely_codes(values: Array) -> list[float]:
    """Values such as −999 that are all nines and lie far from the rest."""
    distinct = np.unique(values[~np.isnan(values)])
    nines = np.array([bool(re.fullmatch(r"-?9\.?9[9.]*", f"{value:.12g}")) for value in distinct], dtype=bool)
    if nines.all():
        return []
    low, high = distinct[~nines][[0, -1]]
    margin = (high - low) / 2
    return [value for value in distinct[nines].tolist() if not low - margin <= value <= high + margin]
