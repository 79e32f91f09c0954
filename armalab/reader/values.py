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
_FLAG = re.compile(
    r"(?<=[\d.:\-)%])(?: ?(?:[*#†‡]+|\([a-zA-Z]{1,2}\)|\[[\w ]+\]|[eprEPR])| (?!bn)[bcdefnprsuzAF]{1,3})$"
)
_WITHHELD = re.compile(r"[x/]|n\.?d\.?|\((?:na|[a-z])\)|\[[a-z]\]", re.I)
_SUFFIX = re.compile(r"(?<=\d) ?[^\d\s.,)][^\d]{0,5}$")
_PLAIN = re.compile(r"-?\d+(\.\d+)?", re.ASCII)


def is_missing(cell: str) -> bool:
    return bool(MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    return number(cell, ".") is not None or number(cell, ",") is not None


def holds_value(cell: str) -> bool:
    """Whether it is a number, with or without a flag such as 1.2p, or a bound such as <1."""
    return is_number(cell) or is_number(_FLAG.sub("", cell).lstrip("< "))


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
    missing: Sequence[object],
    notes: list[str],
) -> Array:
    """The values, with NaN for each mark of a missing one. The whole column has one decimal mark."""
    marks = {str(mark).strip().casefold() for mark in missing}
    written = ["" if cell.casefold() in marks else cell for cell in cells]
    bare = _without_flags(written, lines, notes)
    values = _numbers([bare.get(cell, cell) for cell in written], lines, name, delimiter, decimal, notes)
    values[[cell.startswith("<") for cell in written]] /= 2
    codes = [code for mark in marks if (code := number(mark.replace(",", "."), ".")) is not None]
    return np.where(np.isin(values, codes), np.nan, values)


def _without_flags(cells: list[str], lines: Sequence[int], notes: list[str]) -> dict[str, str]:
    """What is left of each cell that holds more than a number."""
    present = [cell for cell in dict.fromkeys(cells) if not is_missing(cell)]
    odd = [cell for cell in present if not is_number(cell)]
    suffixes = {found[0].strip() if (found := _SUFFIX.search(cell)) else "" for cell in odd}
    mark = _SUFFIX if len(odd) == len(present) and len(suffixes) == 1 else _FLAG  # a unit is on every value
    stripped = {cell: mark.sub("", cell) for cell in odd}
    flagged = {cell: rest for cell, rest in stripped.items() if is_number(rest)}
    bounds = {cell: rest[1:] for cell, rest in stripped.items() if rest[:1] == "<" and is_number(rest[1:])}
    withheld = {cell: "" for cell, rest in stripped.items() if is_missing(rest) or _WITHHELD.fullmatch(cell)}
    for group, reading in [
        (flagged, "the number alone, without its flag or unit"),
        (bounds, "half the bound. To make them gaps, set missing={!r}"),
        (withheld, "gaps"),
    ]:
        if group:
            first = next(iter(group))
            notes.append(
                f"Cells such as {first!r} on line {lines[cells.index(first)]} ({sum(cell in group for cell in cells)} "
                f"in all) are read as {reading.format(list(group)[:5])}."
            )
    return flagged | bounds | withheld


def _numbers(
    cells: list[str], lines: Sequence[int], name: str, delimiter: str, decimal: str | None, notes: list[str]
) -> Array:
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
            f"Correct that cell, or make it a gap with missing={failures[mark][:5]!r:.200}."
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
        notes.append(
            f"{doubt} is read as {readings[mark][cell]:.12g}. "
            f'If that is wrong, set decimal="{"," if mark == "." else "."}".'
        )
    return np.array([readings[mark].get(cell, np.nan) for cell in cells], dtype=float)


def _customary_mark(cell: str, cells: Sequence[str], delimiter: str) -> str:
    """Settle 1,234 or 1.234 by the file's other habits, if they are clear."""
    unmarked = sum(not set(".,") & set(each) for each in cells) > len(cells) / 20  # such as 987 beside 1.234
    plain, dotted = ([abs(number(c, ".") or 0) for c in cells if ("." in c) == has] for has in (False, True))
    if delimiter != ";" and plain and dotted and np.median(plain) > 1000**0.5 * np.median(dotted):
        return ""  # as thousands, the cells with a dot would be nearer in size to the rest
    if delimiter == ",":
        return "."
    if delimiter == ";":
        return "," if ("." in cell) == unmarked else ""
    return "." if ("," in cell) == unmarked else ""


def likely_codes(values: Array) -> list[float]:
    """Values such as −999 that are all nines and lie far from the rest, or a −1 that recurs among counts."""
    distinct = np.unique(values[~np.isnan(values)])
    nines = np.array([bool(re.fullmatch(r"-?9\.?9[9.]*", f"{value:.12g}")) for value in distinct], dtype=bool)
    if nines.all():
        return []
    low, high = distinct[~nines][[0, -1]]
    margin = (high - low) / 2
    codes = [value for value in distinct[nines].tolist() if not low - margin <= value <= high + margin]
    is_lone = low < 0 and low % 1 == 0 and (distinct[~nines] < 0).sum() == 1 and high >= 10
    return codes + [float(low)] * bool(is_lone and (values == low).sum() > 1)
