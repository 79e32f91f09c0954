"""What we need to know of a learning management system: its download, its gradebook and its feedback."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from ...exercises.draws import tidy_key
from .files import File

Row = Mapping[str, str]  # of a gradebook, by its headings in lower case; "" for a heading that it lacks


@dataclass(frozen=True)
class Origin:
    """What a file's name in a download says."""

    account: str
    name: str
    original: str  # the student's name for the file; "" for one that the system wrote
    is_late: bool = False
    submitted: datetime | None = None
    number: int = 0  # rises with each upload


@dataclass(frozen=True)
class System:
    name: str
    origins: Callable[[Sequence[File]], dict[str, Origin]]  # by path, for the files that it named
    returned: Callable[[str], str | None]  # the name under which feedback on this file goes back
    is_gradebook: Callable[[set[str]], bool]  # from the headings
    column: re.Pattern[str]  # an assignment's heading, with its `title` and perhaps its `points`
    ids: tuple[str, ...]  # the headings of students' IDs, best first
    rows: Callable[[Sequence[Row], str, str], list[int]]  # those of an account and its name
    comments: str = ""  # the heading of the column for feedback


def plain_name(name: str) -> str:
    """A name without the characters that a system drops or changes when it names a file."""
    return re.sub(r"""[\s_&<>"`|':\\/*?,]""", "", tidy_key(name))
