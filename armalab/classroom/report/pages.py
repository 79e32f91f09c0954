"""The feedback pages and the class page. Jinja escapes everything that goes into them."""

import os
import re
import statistics
import sys
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from ...course.blank import BLOCK
from ...course.sections import HEADING, Section, in_points
from ...course.working_copy import write_whole
from ..key import Key
from ..mark.decisions import Decision
from ..mark.results import BLANK
from ..mark.rows import Row
from .markup import render

BARS = 10

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")), autoescape=True, undefined=StrictUndefined
)
_TEMPLATES.filters |= {"markdown": render, "g": "{:g}".format, "in_points": in_points}


@dataclass(frozen=True)
class Marked:
    """A class once everything is decided. The console and the pages take their figures from here."""

    key: Key
    rows: Sequence[Row]
    worth: dict[str, float]
    general: dict[str, Decision]
    absent: list[str]

    @property
    def most(self) -> float:
        return round(sum(self.worth.values()), 6)

    @cached_property
    def totals(self) -> list[float]:
        return [row.total for row in self.rows if row.total is not None]

    @property
    def headline(self) -> str:
        files = {row.file for row in self.rows if row.submission}
        words = [f"Submissions: {len(files)}."]
        if self.totals:
            so_far = " so far" * any(row.waiting for row in self.rows if row.total is not None)
            words.append(f"Mean mark{so_far}: {round(statistics.mean(self.totals), 2):g} of {self.most:g}.")
        if withheld := len({row.file for row in self.rows if row.total is None}):
            words.append(f"Could not be marked: {withheld}.")
        flagged = {row.file or row.student for row in self.rows if row.concerns}
        return " ".join([*words, f"Flagged for you to look at: {len(flagged)}."])

    @cached_property
    def pages(self) -> dict[Row, str]:
        """The name of each row's feedback page."""
        pages: dict[str, Row] = {}
        for row in self.rows:
            stem = str(PurePosixPath(row.file).with_suffix("")) if row.file else row.student
            stem = re.sub(r"[^\w-]+", "_", stem)[:80].lower()
            # Not every locale can name a file in every alphabet.
            stem = os.fsdecode(stem.encode(sys.getfilesystemencoding(), "replace")).replace("?", "_")
            names = (f"{stem}{f'-{n + 1}' * (n > 0)}.html" for n in range(len(self.rows)))
            pages[next(name for name in names if name not in pages)] = row
        return {row: name for name, row in pages.items()}

    def in_titles(self, words: str) -> str:
        """The words, with each exercise's title in place of its name. A quoted line of code stays as it is."""
        prose, *code = re.split(r"(, at line \d+: )", words, maxsplit=1)
        names = rf"(?<![\w./'])({'|'.join(self.key.points)})(?![\w.'])"
        return re.sub(names, lambda name: f"“{self.key.sections[name[1]].title}”", prose) + "".join(code)


def write_feedback(
    folder: Path, marked: Marked, written: Callable[[Row, str], list[dict]], answers: bool
) -> None:
    """One page for each student. With `answers`, it has the right answers and the worked solutions."""
    sections = marked.key.sections
    statements = {name: _statement(section) for name, section in sections.items()}
    solutions = {name: _solution(section) for name, section in sections.items() if answers}
    for row, page in marked.pages.items():
        values = dict(row=row, marked=marked, statements=statements, solutions=solutions, written=written)
        render_page("student.html", folder / page, key=marked.key, **values)


def write_class_page(path: Path, marked: Marked, links: dict[str, str]) -> None:
    width, top = int(-(-marked.most // BARS)), max([marked.most, *marked.totals])
    spread = Counter(int(total // width) for total in marked.totals)
    slips: Counter[tuple[str, str]] = Counter()
    sentences = {}
    for row in marked.rows:
        for name, score in row.result.scores.items():
            for slip, sentence in score.slips.items():
                # An option's letter means something else for each student, and its sentence does not.
                kind = name, sentence if re.search(r"\b(chose|judged) ", slip) else slip
                slips[kind] += 1
                sentences[kind] = sentence
    render_page(
        "class.html",
        path,
        key=marked.key,
        marked=marked,
        links=links,
        median=statistics.median(marked.totals or [0]),
        bars=[(low, low + width, spread[low // width]) for low in range(0, int(top) + 1, width)],
        marks={
            name: [row.marks[name] for row in marked.rows if row.marks[name] is not None]
            for name in marked.worth
        },
        blanks=Counter(
            name for row in marked.rows for name, score in row.result.scores.items() if score.outcome == BLANK
        ),
        slips=[(count, kind[0], sentences[kind]) for kind, count in slips.most_common(15)],
    )


def render_page(template: str, path: Path, **values: object) -> None:
    write_whole(path, _TEMPLATES.get_template(template).render(values).encode(errors="replace"))


def _statement(section: Section) -> Markup:
    cells = [cell for cell in section.public if cell.cell_type == "markdown"]
    return Markup().join(
        render(HEADING.sub("", cell.source, count=1), cell.get("attachments")) for cell in cells
    )


def _solution(section: Section) -> Markup:
    """The solved cells and their explanations, in order."""
    texts = []
    for cell in section.cells:
        if cell.cell_type == "code" and (BLOCK.search(cell.source) or cell in section.explanation):
            code = re.sub(r"(?m)^ *### (BEGIN|END) SOLUTION *\n?", "", cell.source)
            texts.append(render(f"~~~~\n{code}\n~~~~"))
        elif cell in section.explanation:
            texts.append(render(cell.source, cell.get("attachments")))
    return Markup().join(texts)
