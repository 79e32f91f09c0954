"""What marking an answer gives, and the slips that it can name."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np


@dataclass(frozen=True)
class Slip:
    """A known mistake: its name, the wrong answer that it leads to, and what to say about it.

    Numbers on which a slip could be taken for the right answer are drawn again, so a new slip can change what an
    ID draws. `since` is the first revision of the exercise in which it may.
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


RIGHT = Mark("right", credit=1.0)
BLANK = Mark("not attempted")


def slipped(slip: Slip, form: str = "") -> Mark:
    return Mark("not yet", slip.message, slips=(slip.name,), form=form)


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
    if isinstance(value, float | complex):
        text = f"{value:.6g}"
    elif isinstance(value, list | tuple):
        items = ", ".join(quote(item)[1:-1] for item in value[:30])
        text = f"[{items}]" if isinstance(value, list) else f"({items})"
    else:
        text = " ".join(repr(value).split()).replace("`", "'")
    return f"`{text}`" if len(text) <= limit else f"`{text[: limit - 1]}…`"
