"""Canvas: `leeann_LATE_101_9001_hw1.ipynb` is user 101's attachment 9001. A group's has the group's name."""

import re
from collections.abc import Sequence

from .files import File
from .system import Origin, Row, System

NAME = re.compile(
    r"(?:^|/)(?P<prefix>"
    r"(?:(?=(?:LATE_)?anon_[^\W_]{5}_)|(?P<name>[\w-]+?(?:_\d\d?(?=_\d+_\d+_))?)_)"  # a group may be "team_2"
    r"(?P<late>LATE_|late_)?(?P<id>anon_[^\W_]{5}|[1-9]\d*)_)"
    r"(?:(?P<attachment>[1-9]\d*)_(?P<original>.+)|(?:text|link)\.html)$"
)


def origins(files: Sequence[File]) -> dict[str, Origin]:
    found = {
        file.path: Origin(
            match["id"],
            name,
            match["original"] or "",
            bool(match["late"]),
            number=int(match["attachment"] or 0),
        )
        for file in files
        if (match := NAME.search(file.path)) and (name := match["name"] or "") == name.lower()
    }
    # An account has one name, and an attachment is one file, whereas hw_2026_12_ann and hw_2026_12_bob are two.
    names = {(each.account, each.name) for each in found.values()}
    uploads = {(each.account, each.number, each.original.split("/")[0]) for each in found.values()}
    is_sound = len(names) == len(dict(names)) and len(uploads) == len({each[:2] for each in uploads})
    return found if is_sound else {}


def returned(file: str) -> str | None:
    match = NAME.search(file)
    return f"{match['prefix']}{match['attachment']}_feedback.html" if match and match["attachment"] else None


def rows(sheet: Sequence[Row], account: str, name: str) -> list[int]:
    return [number for number, row in enumerate(sheet) if row["id"] == account]


CANVAS = System(
    "canvas",
    origins,
    returned,
    lambda headings: "id" in headings and bool({"student", "lastname"} & headings),
    re.compile(r"(?P<title>.*) \(\d+\)"),
    ("sis user id", "sis login id", "integration id"),
    rows,
)
