"""Moodle: `Ann Lee_7_assignsubmission_file/hw1.ipynb` is participant 7's, or else group 7's."""

import re
from collections.abc import Sequence

from .files import File
from .system import Origin, Row, System, plain_name

NAME = re.compile(  # the default group has no number
    r"(?:^|/)(?P<name>[^/]+?)(?:_(?P<id>\d+))?_assignsubmission_(?P<plugin>[a-z]+)(?:_?/|_)(?P<original>.+)"
)


def origins(files: Sequence[File]) -> dict[str, Origin]:
    return {
        file.path: Origin(match["id"] or "0", match["name"], match["original"] * (match["plugin"] == "file"))
        for file in files
        if (match := NAME.search(file.path))
    }


def returned(file: str) -> str | None:
    """Moodle splits the name at underscores, and wants the number second."""
    if match := NAME.search(file):
        return f"{match['name'].replace('_', ' ')}_{match['id'] or 0}_assignsubmission_file_feedback.html"
    return None


def rows(sheet: Sequence[Row], account: str, name: str) -> list[int]:
    """Groups and participants are numbered apart, so a number counts only if the name bears it out."""
    name = plain_name(name)
    members = [number for number, row in enumerate(sheet) if name and plain_name(row["group"]) == name]
    if members:
        return members if len({sheet[number]["group"] for number in members}) == 1 else []
    return [
        number
        for number, row in enumerate(sheet)
        if re.findall(r"\d+$", row["identifier"]) == [account] and _could_be(row, name)
    ]


def _could_be(row: Row, name: str) -> bool:
    if name in ("", "participant") or not row["full name"]:  # marking is anonymous
        return not row["group"]
    return all(plain_name(word) in name for word in row["full name"].split())


MOODLE = System(
    "moodle",
    origins,
    returned,
    lambda headings: {"identifier", "grade"} <= headings,
    re.compile("Grade"),
    ("id number", "username", "email address"),
    rows,
    "feedback comments",
)
