"""What marking an answer gives, and the slips that it can name."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np


@dataclass(frozen=True)
class Slip:
    """A known mistake: its name, the wrong answer that it leads to, and what to say about it.

    Numbers on which a slip could be taken for the right answer are drawn again, so a new slip can change what an
    ID draws. `since` is the first revision of the exercise in which it may. A slip from a later revision is kept
    apart from the answer alone, so that few draws change; a value that fits two slips is told of both.
    """

    name: str
    answer: Any
    message: str
    since: int = 1


@dataclass(frozen=True)
class Mark:
    outcome: Literal["right", "not yet", "not attempted"]
    message: str = ""
    credit: float = 0.0  # from 0 to 1
    slips: tuple[str, ...] = ()
    form: str = ""  # what is wrong with the answer's form, whatever its value
    # The answer as it was read, if its form is right. For a function, the arguments on which it fails.
    value: Any = field(default=None, compare=False)
    parts: Mapping[str, "Mark"] = field(default_factory=dict, compare=False)


RIGHT = Mark("right", credit=1.0)
BLANK = Mark("not attempted")
SIGNS = {"right": "✓", "partly right": "◐", "not yet": "✗", "not attempted": "○"}
HEDGE = re.compile(r"\blooks? (like|as if|as though)\b", re.IGNORECASE)


def slipped(slip: Slip) -> Mark:
    return Mark("not yet", slip.message, slips=(slip.name,))


def hedged(slip: Slip) -> str:
    """Another mistake can lead to the same value, so a slip is never stated as a fact."""
    return slip.message if HEDGE.search(slip.message) else f"This looks like a common slip. {slip.message}"


def malformed(message: str) -> Mark:
    return Mark("not yet", message, form=message)


def is_blank(value: Any) -> bool:
    """Whether the value is still the placeholder."""
    if isinstance(value, list | tuple):
        return len(value) > 0 and all(item is ... for item in value)
    return value is ... or value is None or (isinstance(value, str) and value.strip() in ("", "..."))


def quote(value: Any, limit: int = 90) -> str:
    """A short form of a value, as Markdown code."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if value is ...:
        text = "..."
    elif isinstance(value, float | complex):
        text = f"{value:.6g}"
    elif isinstance(value, list | tuple):
        items = ", ".join(quote(item)[1:-1] for item in value[:30])
        text = f"[{items}]" if isinstance(value, list) else f"({items}{',' * (len(value) == 1)})"
    else:
        text = " ".join(repr(value).split()).replace("`", "'")
    return f"`{text}`" if len(text) <= limit else f"`{text[: limit - 1]}…`"
