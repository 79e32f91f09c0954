"""Brightspace: `12345-67890 - Ann Lee - Oct 2, 2026 900 AM/hw1.ipynb`, or the same with ` - ` for the slash."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

from .files import File
from .system import Origin, Row, System, plain_name

NAME = re.compile(
    r"(?:^|/)(?P<prefix>(?P<id>\d+-\d+) - (?P<name>[^/]+?) ?- (?P<when>(?:(?! - )[^/])*?\d{4}[^/]*?)(?:/| - ))"
    r"(?P<original>.+)"
)
DATES = ("%b %d %Y", "%B %d %Y", "%d %b %Y", "%d %B %Y")


def origins(files: Sequence[File]) -> dict[str, Origin]:
    found, indexes = {}, set()
    for file in files:
        if match := NAME.search(file.path):
            found[file.path] = Origin(
                match["id"], match["name"], match["original"], submitted=_time(match["when"])
            )
            indexes.add(file.path[: match.start("prefix")] + "index.html")
    return found | dict.fromkeys(indexes & {file.path for file in files}, Origin("", "", ""))


def _time(words: str) -> datetime | None:
    words = " ".join(words.replace(",", " ").split())
    words = re.sub(r" (\d\d?)[_:]?(\d\d)( [AP]M)?$", r" \1:\2\3", words)  # or 111 would be read as 11:01
    for form in (f"{date} {clock}" for date in DATES for clock in ("%I:%M %p", "%H:%M")):
        with suppress(ValueError):
            return datetime.strptime(words, form)
    return None


def returned(file: str) -> str | None:
    return f"{match['prefix']}feedback.html" if (match := NAME.search(file)) else None


def rows(sheet: Sequence[Row], account: str, name: str) -> list[int]:
    """The export lacks the download's numbers, so only a name that nobody shares tells whose row it is."""
    found = [
        number
        for number, row in enumerate(sheet)
        for first, last in [(row["first name"], row["last name"])]
        if name and plain_name(name) in (plain_name(first + last), plain_name(last + first))
    ]
    return found if len(found) == 1 else []


BRIGHTSPACE = System(
    "brightspace",
    origins,
    returned,
    lambda headings: "end-of-line indicator" in headings or "orgdefinedid" in headings,
    re.compile(r"(?P<title>.*) Points Grade(?: <Numeric MaxPoints:(?P<points>[\d.,]+).*>)?"),
    ("orgdefinedid", "username", "email"),
    rows,
)
