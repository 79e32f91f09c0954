"""Finds what a student wrote under each written question."""

import re
from collections.abc import Sequence
from typing import Any

from ...course.blank import ANSWER_HERE, ANSWER_MARK, ANSWER_TITLE
from ...course.sections import HEADING
from ..key import Key


def find_written(cells: Sequence[dict[str, Any]], key: Key) -> dict[str, list[dict[str, Any]]]:
    """For each written question, the cells that the student added or changed: their `source` and `attachments`.

    A cell belongs to the question that it stands under, and to one whose mark it bears in its text or its metadata.
    The cells after a marked one, up to the handout's next, may have been split off it, so they belong there too.
    """
    given = {name: [cell.source.strip() for cell in section.public] for name, section in key.sections.items()}
    owners = {text: name for name, texts in given.items() for text in texts}
    titles = {section.title: name for name, section in key.sections.items()}
    found: dict[str, list[dict[str, Any]]] = {
        name: [] for name, each in key.sections.items() if each.is_written
    }
    under: set[str] = set()
    marked: set[str] = set()
    for cell in cells:
        text, is_code = cell["source"].strip(), cell.get("cell_type") == "code"
        if (heading := HEADING.match(text)) and heading["title"] in titles:
            under, marked = {titles[heading["title"]]}, set()
            text = text.removeprefix(given[titles[heading["title"]]][0])
        elif text in owners:
            under, marked, text = {owners[text]}, set(), ""
        elif text.startswith("## Before you hand in") or (
            is_code and re.search(r"\bhw\.(score|\w+\.check)\(", text)
        ):
            under, marked, text = set(), set(), ""
        marked = _marks(cell) or marked
        for boilerplate in ANSWER_TITLE, ANSWER_HERE:
            text = text.replace(boilerplate, "")
        text = ANSWER_MARK.sub("", text).strip()
        if is_code and text and not _marks(cell):
            text = f"```python\n{text}\n```"
        for name in (under | marked) & found.keys():
            if text and text not in [each["source"] for each in found[name]]:
                found[name].append({"source": text, "attachments": cell.get("attachments") or {}})
    return found


def _marks(cell: dict[str, Any]) -> set[str]:
    metadata = cell.get("metadata")
    stamped = metadata.get("armalab_answer") if isinstance(metadata, dict) else None
    return {*ANSWER_MARK.findall(cell["source"]), *[str(stamped)] * bool(stamped)}
