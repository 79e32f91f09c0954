"""The results folder, which belongs to one assignment and keeps the instructor's decisions."""

import hashlib
import html
import json
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import astuple
from pathlib import Path

from ...course.working_copy import write_whole
from ..key import Key
from ..mark.decisions import COLUMNS, Decision, parse_decisions
from .sheets import read_sheet, write_sheet

RECORD, DECISIONS, FORMAT = ".armalab-results.json", "decisions.csv", 1


def folder_for(key: Key, out: Path) -> Path:
    """`out`, or a folder within it if it holds another assignment's results."""
    for folder in out, out / key.name, out / f"{key.name}-{_identity(key)[:6]}":
        if _is_free_for(key, folder):
            return folder
    raise ValueError(f"{out} holds another assignment's results. Choose another --out.")


def claim(folder: Path, key: Key, pages: Collection[str] | None = None) -> None:
    """Record whose results these are. With `pages`, delete the feedback pages of earlier runs that are not among them."""
    before = _record(folder).get("pages")
    if before is None:  # a folder from before there were records
        before = [path.name for path in (folder / "feedback").glob("*.html") if _title(path) == key.name]
    for name in set(before) - set(before if pages is None else pages):
        (folder / "feedback" / Path(name).name).unlink(missing_ok=True)
    record = {
        "format": FORMAT,
        "assignment": _identity(key),
        "pages": sorted(before if pages is None else pages),
    }
    write_whole(folder / RECORD, json.dumps(_record(folder) | record).encode())


def read_decisions(path: Path, key: Key) -> list[Decision]:
    return parse_decisions(read_sheet(path)[0], str(path), key)


def kept_decisions(folder: Path, key: Key) -> list[Decision]:
    return read_decisions(folder / DECISIONS, key) if (folder / DECISIONS).exists() else []


def news(folder: Path, given: Mapping[str, Sequence[Decision]], kept: Sequence[Decision]) -> list[Decision]:
    """What the --overrides files add. A line that its file also held last time is no news, so that giving an old
    file again does not undo what was decided since.
    """
    taken = _record(folder).get("taken", {}) if (folder / DECISIONS).exists() else {}
    in_force = {each.slot: each for each in kept}
    latest = {each.slot: (file, each) for file, decisions in given.items() for each in decisions}
    return [
        each
        for file, each in latest.values()
        if in_force.get(each.slot) != each and _line(each) not in taken.get(file, [])
    ]


def keep(folder: Path, key: Key, new: Sequence[Decision], given: Mapping[str, Sequence[Decision]]) -> None:
    if new or not (folder / DECISIONS).exists():
        _append(folder / DECISIONS, key, new)
    record = _record(folder)
    record["taken"] = record.get("taken", {}) | {file: list(map(_line, each)) for file, each in given.items()}
    write_whole(folder / RECORD, json.dumps(record).encode())


def _line(decision: Decision) -> list[str]:
    return list(astuple(decision)[: len(COLUMNS)])


def _append(path: Path, key: Key, new: Sequence[Decision]) -> None:
    """Add lines to the end of the decisions, and change none that is there."""
    first = next(iter(key.points))
    examples: list[list] = [
        ["# Examples, which do nothing. A line that begins with # and a space is ignored"],
        ["# s1042", first, key.points[first], "A regrade"],
        ["# s1042", "bonus", 1, "A bonus"],
        ["# s1043", "total", key.total, "Handed in on paper"],
        ["# *", first, 0, "Dropped for everyone; another number reweights it"],
        ["# *", "late", "10%", "Taken off all late work"],
        ["# s1042", "late", 0, "Waived"],
    ]
    rows, delimiter = read_sheet(path) if path.exists() else ([COLUMNS.copy(), *examples], ",")
    header = [
        {"file": "student", "mark": "points"}.get(name, name)
        for name in (str(each).strip().lower() for each in rows[0])
    ]
    header += [name for name in COLUMNS if name not in header]
    added = [[dict(zip(COLUMNS, _line(each))).get(name, "") for name in header] for each in new]
    write_sheet(path, [header, *rows[1:], *added], delimiter)


def _identity(key: Key) -> str:
    """Two keys with the same identity draw the same numbers for the same questions."""
    return hashlib.sha256(json.dumps([key.name, list(key.points), key.exam]).encode()).hexdigest()


def _is_free_for(key: Key, folder: Path) -> bool:
    if record := _record(folder):
        return record.get("assignment") == _identity(key)
    return not (folder / "class.html").exists() or _title(folder / "class.html") == key.name


def _record(folder: Path) -> dict:
    try:
        record = json.loads((folder / RECORD).read_bytes())
    except (FileNotFoundError, NotADirectoryError, ValueError):
        return {}
    if record["format"] > FORMAT:
        raise ValueError(f"{folder} was written by a newer armalab. Update armalab, or choose another --out.")
    return record


def _title(page: Path) -> str:
    title = re.search(r"<title>(.*?): ", page.read_text(encoding="utf-8", errors="replace"))
    return html.unescape(title[1]) if title else ""
