"""Tables whose time runs across the top, turned into one row for each value."""

import re

import numpy as np
import pandas as pd

from .header import distinct, spread_right
from .rows import Row
from .spellings import YEAR, month_number, part_of_year, quarter_number, season_middle, unmarked, written_time
from .times import mostly
from .values import holds_value, is_number

VALUES = "value "  # no header ends in a space, so the name is free


def table_across(rows: list[Row], delimiter: str, notes: list[str]) -> tuple[pd.DataFrame, list[str]] | None:
    """If a row of times heads the data: the table with a row for each series, and the names that are times."""
    rows = [row for row in rows if any(row.cells) and not row.is_comment]
    for position, head in enumerate(rows[:-1][:60]):
        above = rows[position - 1].cells if position else []
        names = _with_years(list(map(unmarked, head.cells)), above)
        if (times := _time_cells(names)) and not _heads(above, times):
            break
    else:
        return None
    below = [row for row in rows[position + 1 :] if row.cells != head.cells]
    body = [row for row in below if any(map(holds_value, row.cells[times[0] : times[-1] + 1]))]
    if not body or any(sum(map(bool, map(written_time, row.cells))) >= len(times) for row in below[:1]):
        return None
    if all(len(row.cells) == len(names) + 1 and row.cells[-1] for row in body):  # no name in the corner
        names, times = ["", *names], [i + 1 for i in times]
    for row in body:
        if any(row.cells[len(names) :]) or (delimiter == " " and len(row.cells) != len(names)):
            raise ValueError(
                f"Line {row.line} has {len(row.cells)} fields and the times on line {head.line} have {len(names)}. "
                f"Mend that line, or leave it out with skip=[{row.line}]."
            )
    notes.append(f"The times run across line {head.line}.")
    names = distinct(names)
    cells = [(row.cells + [""] * len(names))[: len(names)] for row in body]
    table = pd.DataFrame(cells, [row.line for row in body], names, dtype=object)
    for name in names[: max(times[0] - 1, 0)]:  # a label that is merged over several rows
        table[name] = spread_right(table[name].tolist())
    return table.iloc[:, [*range(times[0]), *times]], [names[i] for i in times]


def _with_years(names: list[str], above: list[str]) -> list[str]:
    """Months or quarters joined to the years that are merged over them."""
    years = spread_right([*map(unmarked, above), *[""] * len(names)])
    return [
        f"{year} {part}" if YEAR.fullmatch(year) and (part := part_of_year(name)) else name
        for year, name in zip(years, names)
    ]


def _time_cells(names: list[str]) -> list[int]:
    """Where the times are, if they are all that the row holds besides words."""
    times = [i for i, name in enumerate(names) if YEAR.fullmatch(name) or written_time(name)]
    cells = [names[i] for i in times]
    if len(set(cells)) < max(3, len(cells)) or any(is_number(name) for name in set(names) - set(cells)):
        return []
    years = [int(cell) for cell in cells if YEAR.fullmatch(cell)]
    if len(years) > len(cells) / 2:  # values can look like years, but they do not count up evenly
        steps = np.diff(years)
        is_even = len(steps) > 1 and np.mean(steps == np.median(steps)) > 0.6 and abs(np.median(steps)) <= 10
        return (
            times if is_even and len(years) == len(cells) and abs(np.sign(steps).sum()) == len(steps) else []
        )
    return times


def _heads(above: list[str], times: list[int]) -> bool:
    """Whether the row above has a cell of its own over each time, so that these are data or a detail."""
    return len({above[i] for i in times if i < len(above)} - {""}) == len(times)


def times_stacked(table: pd.DataFrame, times: list[str]) -> tuple[pd.DataFrame, list[str]]:
    """A row for each value, and the columns that hold its time: the years may have months down the side."""
    labels = [name for name in table if name not in times]
    parts = [name for name in labels if len(table) > 2 and mostly(table[name], part_of_year)][:1]
    time = "time across"
    stacked = table.melt(labels, times, time, VALUES, ignore_index=False)
    return stacked, [time, *parts]


def months_stacked(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A table of years by months or quarters as one row for each. Any other table stays as it is."""
    names = table.columns.tolist()
    year = next((name for name in names if mostly(table[name], re.compile(r"\d{4}").fullmatch)), None)
    if len(names) in (13, 14) and names[1] == "column 2" and year == names[0]:
        notes.append(
            "The table has no header. The twelve columns after the year are read as January to December."
        )
        return _stacked(table, year, "month", dict(zip(names[1:], range(1, 13))))
    for part, count, read in [
        ("month", 12, lambda name: month_number(name) or (int(name) if name.isdecimal() else None)),
        ("month", 12, season_middle),
        ("quarter", 4, quarter_number),
    ]:
        numbers = {name: number for name in names if (number := read(name)) and number <= count}
        if year is not None and year not in numbers and sorted(numbers.values()) == list(range(1, count + 1)):
            if read is season_middle:
                notes.append("Each run of three months, such as DJF, is dated by its middle month.")
            return _stacked(table, year, part, numbers)
    return table


def _stacked(table: pd.DataFrame, year: str, part: str, numbers: dict[str, int]) -> pd.DataFrame:
    if list(numbers.values()) != sorted(numbers.values()):
        raise ValueError(
            f"The {part}s run {', '.join(numbers)}, so a row may span two calendar years. "
            "Rearrange the table from January to December."
        )
    names = table.columns.tolist()
    labels = [name for name in names[: names.index(next(iter(numbers)))] if name != year]
    stacked = table.rename(columns={year: "year", **numbers}).melt(
        ["year", *labels], list(numbers.values()), part, VALUES, ignore_index=False
    )
    return stacked.astype({part: str}).drop(columns=[name for name in labels if table[name].nunique() == 1])
