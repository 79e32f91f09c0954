"""An answer in words and formulas, which a person marks."""

from dataclasses import dataclass
from typing import Any

from .mark import BLANK, Mark


@dataclass(frozen=True)
class Written:
    """Answered in a Markdown cell. The model answer and the rubric stand in the set's notebook, and not
    here, because a homework's handout carries its module.
    """

    def mark(self, value: Any) -> Mark:
        return BLANK
