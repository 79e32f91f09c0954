"""One exercise's cells in a set's notebook, which can be run or assigned without the others."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from nbformat import NotebookNode

POINTS = r"\((?P<points>\d*\.?\d+) points?\)"
HEADING = re.compile(rf"\s*## +(?:(?P<number>\d+)\. +)?(?P<title>.+?) *{POINTS}")
RUBRIC_ITEM = re.compile(rf"(?P<words>.+?)\s*{POINTS}\.?\s*", re.DOTALL)


class RubricItem(NamedTuple):
    words: str
    points: float


@dataclass(frozen=True)
class Section:
    cells: list[NotebookNode]  # from the heading on, solution and all
    start: int = 1  # the heading's place among the notebook's cells, counted from 1

    @property
    def heading(self) -> re.Match[str] | None:
        return HEADING.match(self.cells[0].source)

    @property
    def title(self) -> str:
        return (
            self.heading["title"] if self.heading else self.cells[0].source.strip("# \n").partition("\n")[0]
        )

    @property
    def code(self) -> str:
        return "\n".join(cell.source for cell in self.cells if cell.cell_type == "code")

    @property
    def names(self) -> list[str]:
        """The exercises that its code uses. A sound section has one."""
        used = re.findall(r"\bhw\.(\w+)", re.sub(r"(?m)^\s*#.*", "", self.code))
        return [name for name in dict.fromkeys(used) if name not in ("score", "student")]

    @property
    def name(self) -> str:
        return self.names[0]

    @property
    def is_written(self) -> bool:
        return any(map(is_rubric, self.cells))

    @property
    def public(self) -> list[NotebookNode]:
        """What a student is given. In a written question, nothing from the model answer on."""
        private = [place for place, cell in enumerate(self.cells) if is_solution(cell)]
        cells = self.cells[: private[0]] if self.is_written else self.cells
        return [cell for cell in cells if not is_solution(cell)]

    @property
    def explanation(self) -> list[NotebookNode]:
        """The worked solution's prose, or the model answer."""
        public = set(map(id, self.public))
        return [cell for cell in self.cells if id(cell) not in public and not is_rubric(cell)]

    @property
    def rubric(self) -> list[RubricItem]:
        """The bullets such as "- Takes the variance of both sides (1 point)". One with no points is worth NaN."""
        text = "\n".join(cell.source for cell in self.cells if is_rubric(cell))
        bullets = [each.partition("\n\n")[0] for each in re.split(r"(?m)^(?:[-*+]|\d+\.) +", text)[1:]]
        return [
            RubricItem(" ".join(item["words"].split()), float(item["points"]))
            if (item := RUBRIC_ITEM.fullmatch(bullet))
            else RubricItem(bullet.strip(), float("nan"))
            for bullet in bullets
        ]


def is_rubric(cell: NotebookNode) -> bool:
    return cell.cell_type == "markdown" and bool(
        re.match(r"\s*(\*\*|###+ )Rubric\b", cell.source, re.IGNORECASE)
    )


def is_solution(cell: NotebookNode) -> bool:
    """A tag is easily forgotten, so a cell's first word counts too."""
    first_word = re.match(r"\s*(\*\*|###+ )(Solution|Model answer)\b", cell.source, re.IGNORECASE)
    is_tagged = "solution" in cell.metadata.get("tags", [])
    return is_tagged or is_rubric(cell) or (cell.cell_type == "markdown" and bool(first_word))


def split(notebook: NotebookNode) -> tuple[list[NotebookNode], list[Section]]:
    """The cells before the first heading of level two, and the cells from each such heading to the next."""
    cells = notebook.cells
    starts = [
        n
        for n, cell in enumerate(cells)
        if cell.cell_type == "markdown" and cell.source.lstrip()[:3] == "## "
    ]
    ends = [*starts, len(cells)]
    return cells[: ends[0]], [Section(cells[start:end], start + 1) for start, end in zip(starts, ends[1:])]


def in_points(points: float) -> str:
    return f"{points:g} point{'s' * (points != 1)}"
