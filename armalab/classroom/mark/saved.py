"""The verdicts that a student last saw, from their saved outputs. They earn nothing, but may explain a dispute."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

PART = re.compile(r"^- (?:\S )?`?\w+`?: (right|not)", re.MULTILINE)
SCORE_ROW = re.compile(
    r"^\| `?(\w+)`? \| (?:\S )?(?:right|partly right|not yet) \| ([\d.]+) of ([\d.]+) \|", re.MULTILINE
)


@dataclass(frozen=True)
class Saved:
    credit: float | None  # None if `check` confirmed only the form
    revision: int | None = None


def saved_verdicts(cells: Sequence[dict[str, Any]]) -> dict[str, Saved]:
    """The latest for each exercise, in the order in which the cells were run."""
    try:
        in_order = sorted(cells, key=lambda cell: cell.get("execution_count") or 0)
        found = [
            each
            for cell in in_order
            for output in cell.get("outputs", [])
            for each in _verdicts(cell, output)
        ]
    except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError):  # outputs can hold anything
        return {}
    revisions = {name: saved.revision for name, saved in found if saved.revision}
    return {name: Saved(saved.credit, revisions.get(name)) for name, saved in found}


def _verdicts(cell: dict[str, Any], output: dict[str, Any]) -> Iterator[tuple[str, Saved]]:
    data = output.get("data", {})
    text = "".join(data.get("text/plain") or data.get("text/markdown") or output.get("text", "")).replace(
        "**", ""
    )
    for name, earned, possible in SCORE_ROW.findall(text):
        yield name, Saved(float(earned) / float(possible))
    stamp = output.get("metadata", {}).get("armalab") or {}
    checked = set(re.findall(r"\bhw\.(\w+)\.check\(", cell["source"]))
    if name := stamp.get("exercise") or (len(checked) == 1 and checked.pop()):  # some editors drop the stamp
        revision, parts = int(stamp["revision"]) if stamp else None, PART.findall(text)
        if text.startswith("✓"):
            yield str(name), Saved(1.0, revision)
        elif text.startswith(("✗", "◐")):
            yield str(name), Saved(parts.count("right") / max(len(parts), 1), revision)
        elif text.startswith("Answer received"):
            yield str(name), Saved(None, revision)
