"""What a file is, judged by what is in it. Only the verdict is kept, never the content."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import IntEnum

from nbformat import NotebookNode

from ...course.blank import blank_notebook
from ...exercises.draws import tidy_key
from ..key import Key
from .exports import OPENS
from .files import File, look_inside
from .reading import Reading, check_line, read_notebook

MAX_DEPTH = 2  # of zips within the download


class Kind(IntEnum):
    """The higher kind counts. A file that may be the work beats a blank, which would be a silent 0."""

    OTHER, NOTEBOOK, BLANK, DOUBTFUL, WORK = range(5)


@dataclass(frozen=True)
class Seen:
    file: File
    kind: Kind = Kind.OTHER
    student: str = ""
    is_export: bool = False
    mentions: frozenset[str] = field(default_factory=frozenset)  # the files that its code seems to use


class Examiner:
    def __init__(self, key: Key) -> None:
        self._key = key
        cells = [cell for section in key.sections.values() for cell in section.cells]
        blank = blank_notebook(NotebookNode(cells=cells), for_practice=False)
        self._given = {line for cell in blank.cells for line in _lines(cell.source)} | {"hw.score()"}

    def examine(self, file: File, depth: int = 0) -> list[Seen]:
        """The file, or the members of a zip that holds a notebook. Nothing for a key."""
        name = file.path.lower()
        if name.endswith(".key.json"):
            return []
        if name.endswith(".zip") and not file.problem and depth < MAX_DEPTH:
            inside = [seen for member in look_inside(file) for seen in self.examine(member, depth + 1)]
            return inside if any(seen.kind for seen in inside) else [Seen(file)]
        unread = Seen(file, Kind.DOUBTFUL if name.endswith((".ipynb", ".zip")) else Kind.OTHER)
        try:
            start = file.start(200)
            if start.startswith((b"%PDF", b"PK\x03\x04", b"\x89PNG")):
                return [unread]
            content = file.read()
        except ValueError:
            return [unread]
        reading = read_notebook(content, self._key)
        if not reading.everything:
            return [] if self._key.secret.encode() in content else [unread]
        mentions = frozenset(_mentions("\n".join(reading.cells.values())))
        return [Seen(file, self._kind(reading), tidy_key(reading.student), reading.is_export, mentions)]

    def _kind(self, reading: Reading) -> Kind:
        if tidy_key(self._key.name) not in reading.assignments:
            checks = [check_line(name) for name in self._key.points]
            is_near = any(check.search(code) for check in checks for code in reading.cells.values())
            return Kind.DOUBTFUL if is_near else Kind.NOTEBOOK
        sources = [cell["source"] for cell in reading.everything]
        setup = next((n for n, source in enumerate(sources) if OPENS.search(source)), -1)
        is_worked = any(line not in self._given for source in sources[setup + 1 :] for line in _lines(source))
        is_one_cell = setup >= 0 and ".check(" in sources[setup]
        return Kind.WORK if is_worked or is_one_cell else Kind.BLANK


def _lines(source: str) -> list[str]:
    """Without headings and comments, since a handout numbers its headings afresh."""
    return [line for line in map(str.strip, source.splitlines()) if line and not line.startswith("#")]


def _mentions(code: str) -> Iterator[str]:
    yield from re.findall(r"""["'/]([^"'/\n]{1,80}\.\w{1,8})(?=["'])""", code)[:200]
    for modules in re.findall(r"(?m)^[ \t]*(?:from|import|%run) +([\w, .]{1,200})", code)[:200]:
        yield from (f"{name}.py" for name in re.findall(r"\w+", modules))
