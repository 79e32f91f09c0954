"""The page on which an instructor marks written answers: one file, which needs no server."""

import base64
import hashlib
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from nbformat import NotebookNode

from ...course.sections import HEADING
from ..key import Key
from .markup import render

TEMPLATES = Path(__file__).with_name("templates")


@dataclass(frozen=True)
class WrittenAnswer:
    who: str  # for the saved file's student column; never shown
    exercise: str
    given: str  # their numbers, in Markdown
    cells: Callable[[], list[dict]]  # each with `source` and `attachments`; none if no answer was found
    fingerprint: str  # of the answer's text
    points: float | None  # what is already decided
    ticks: tuple[int, ...]  # rubric items, counted from 1
    comment: str


def write_marking_page(path: Path, key: Key, answers: Sequence[WrittenAnswer]) -> None:
    """Each answer is read as it is written out, so that the class's images are never in memory together."""

    def digest(*words: str) -> str:
        return hashlib.sha256(repr((key.secret, "marking", words)).encode()).hexdigest()[:16]

    # Each question has an order of its own, so that knowing one of a student's answers gives away no other.
    shuffled = sorted(answers, key=lambda each: digest(each.exercise, each.who))
    questions = {name: [each for each in shuffled if each.exercise == name] for name in key.points}
    script = (TEMPLATES / "marking.js").read_text(encoding="utf-8")
    environment = Environment(loader=FileSystemLoader(TEMPLATES), autoescape=True, undefined=StrictUndefined)
    environment.filters |= {"markdown": render, "prose": _prose, "g": "{:g}".format}
    pieces = environment.get_template("marking.html").generate(
        key=key,
        questions={name: group for name, group in questions.items() if group},
        digest=digest,
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".{path.name}.part")
    try:
        with partial.open("w", encoding="utf-8", errors="replace", newline="") as file:
            file.writelines(pieces)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def _prose(cells: Iterable[NotebookNode], with_code: bool = False) -> Markup:
    """A section's cells, less the heading."""
    shown = []
    for cell in cells:
        if cell.cell_type == "markdown":
            heading = HEADING.match(cell.source)
            shown.append(render(cell.source[heading.end() if heading else 0 :], cell.get("attachments")))
        elif with_code:
            shown.append(Markup("<pre><code>{}</code></pre>").format(cell.source))
    return Markup().join(shown)
