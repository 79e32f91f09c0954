"""The feedback pages and the class page. Jinja escapes everything that goes into them."""

import os
import re
import statistics
import sys
from collections import Counter
from pathlib import Path, PurePosixPath

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from ...course.working_copy import write_whole
from ..collect.submissions import Submission
from ..key import Key
from ..mark.marking import Result

BARS = 10


def _light_markdown(text: str) -> Markup:
    """Code, bold and line breaks, in text that has been escaped first."""
    html = re.sub(
        r"`([^`]*)`|\*\*(.*?)\*\*",
        lambda m: f"<b>{m[2]}</b>" if m[2] else f"<code>{m[1]}</code>",
        str(escape(text)),
    )
    return Markup(re.sub(r"^ *- ", "", html, flags=re.MULTILINE).replace("\n", "<br>"))


_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")), autoescape=True, undefined=StrictUndefined
)
_TEMPLATES.filters |= {"markdown": _light_markdown, "g": "{:g}".format}


def write_pages(folder: Path, key: Key, graded: list[tuple[Submission, Result]], absent: list[str]) -> None:
    """class.html, and one page for each submission in feedback/."""
    pages: dict[str, tuple[Submission, Result]] = {}
    for submission, result in graded:
        stem = re.sub(r"[^\w-]+", "_", str(PurePosixPath(submission.file).with_suffix("")))[:80].lower()
        # Not every locale can name a file in every alphabet.
        stem = os.fsdecode(stem.encode(sys.getfilesystemencoding(), "replace")).replace("?", "_")
        page = next(
            name for n in range(len(graded)) if (name := f"{stem}{f'-{n + 1}' * (n > 0)}.html") not in pages
        )
        pages[page] = submission, result
        render_page("student.html", folder / "feedback" / page, key=key, submission=submission, result=result)

    marked = [result for _, result in graded if result.was_run or result.final]
    totals = [result.total for result in marked]
    width = int(-(-key.total // BARS))
    spread = Counter(int(total // width) for total in totals)
    bars = [(low, low + width, spread[low // width]) for low in range(0, int(key.total) + 1, width)]
    scores = {
        name: [
            result.scores[name] for result in marked if result.was_run and not result.scores[name].is_waiting
        ]
        for name in key.points
    }
    slips = Counter((name, slip) for name in scores for score in scores[name] for slip in score.slips)
    examples = {
        (name, slip): score.message for name in scores for score in scores[name] for slip in score.slips
    }
    render_page(
        "class.html",
        folder / "class.html",
        key=key,
        pages=pages,
        absent=absent,
        totals=totals,
        median=statistics.median(totals or [0]),
        bars=bars,
        scores=scores,
        slips=[(*slip, count, examples[slip]) for slip, count in slips.most_common(15)],
    )


def render_page(template: str, path: Path, **values: object) -> None:
    write_whole(path, _TEMPLATES.get_template(template).render(values).encode(errors="replace"))
