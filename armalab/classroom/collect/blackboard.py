"""Blackboard: `Title_user_attempt_2026-10-01-10-00-00_hw1.ipynb`, with a receipt for each attempt."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime

from ...exercises.draws import tidy_key
from .files import File
from .system import Origin, Row, System

NAME = re.compile(
    r"(?:^|/)(?P<who>[^/]+?_[^/]+?)_attempt_(?P<when>\d{4}(?:-\d\d){5})(?:\.txt|_(?P<original>.+))$"
)
RECEIPT = re.compile(r"[^:\n]+: *(?P<name>.*) \((?P<user>[^()\n]+)\)")


def origins(files: Sequence[File]) -> dict[str, Origin]:
    named = [(file, match) for file in files if (match := NAME.search(file.path))]
    # A title and a username may both hold underscores. The receipt settles it, or else what all names share.
    title = os.path.commonprefix([match["who"] for _, match in named]).rpartition("_")[0]
    people = {
        match["who"]: (match["who"].removeprefix(f"{title}_") if title else match["who"].split("_")[-1], "")
        for _, match in named
    }
    found = {}
    for file, match in named:
        with suppress(ValueError):
            receipt = not match["original"] and RECEIPT.match(file.start(500).decode(errors="replace"))
            if receipt and match["who"].endswith(f"_{receipt['user']}"):
                people[match["who"]] = receipt["user"], receipt["name"]
    for file, match in named:
        with suppress(ValueError):  # no such date
            when = datetime.strptime(match["when"], "%Y-%m-%d-%H-%M-%S")
            found[file.path] = Origin(*people[match["who"]], match["original"] or "", submitted=when)
    return found


def rows(sheet: Sequence[Row], account: str, name: str) -> list[int]:
    return [number for number, row in enumerate(sheet) if tidy_key(row["username"]) == tidy_key(account)]


BLACKBOARD = System(
    "blackboard",
    origins,
    lambda file: None,
    lambda headings: "username" in headings and any("[total pts:" in each for each in headings),
    re.compile(r"(?P<title>.*) \[Total Pts: (?:up to )?(?P<points>[\d.,]+) Score\] ?\|\d+"),
    ("student id", "username"),
    rows,
    "feedback to learner",
)
