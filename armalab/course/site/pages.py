"""Lays out the book's sources for Sphinx: the notebooks and the manual, as a reader without Python needs them."""

import copy
import posixpath
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import jinja2
import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_output

from .. import FOLDED
from ..blank import ANSWER_MARK
from .exhibits import Exhibit

LINK = re.compile(
    r"```.*?```|`[^`\n]*`|\$\$.*?\$\$|\$[^$\n]*\$|(!?)\[([^\[\]]*)\]\((?!\w+:)([^)#\s]*)#?([^)\s]*)\)",
    re.DOTALL,
)
TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")), trim_blocks=True
)
TEMPLATES.tests["in_folder"] = lambda name, folder: name.startswith(f"{folder}/")


def slug(heading: str) -> str:
    """A heading's anchor, as on GitHub. Jupyter's anchor for the same heading leads to it too."""
    return re.sub(r"[^\w-]", "", heading.lower().replace(" ", "-"))


@dataclass(frozen=True)
class Book:
    notebooks: Mapping[str, NotebookNode]  # by their paths from the course's root, solutions too
    manual: Mapping[str, bytes]
    exhibits: Sequence[Exhibit]
    recordings: Mapping[str, str]  # the folder of each exhibit that is live
    with_solutions: bool
    binder: str  # the start of a link that opens a file there, if any

    @property
    def published(self) -> list[str]:
        return [name for name in self.notebooks if self.with_solutions or not name.startswith("solutions/")]

    def sources(self) -> dict[str, bytes]:
        known = {*self.published, *self.manual}
        files = {name: nbformat.writes(self._page(name, known)).encode() for name in self.published}
        for name, content in self.manual.items():
            files[name] = _relinked(content.decode(), name, known).encode()
        for each in self.exhibits:
            files[f"explorers/{each.name}.md"] = self._render("explorer.md", exhibit=each, up="../")
        files["gallery.md"] = self._render("gallery.md")
        files["index.md"] = self._render("index.md", up="")
        return files

    def extras(self) -> dict[str, bytes]:
        """The files that go to the site as they are: the stills, and the notebooks to download."""
        files = {f"stills/{each.name}.png": each.still for each in self.exhibits}
        for name in self.published:
            files[f"files/{name}"] = nbformat.writes(self._public(name)).encode()
        return files | {".nojekyll": b""}  # or GitHub Pages drops the folders that begin with _

    def _public(self, name: str) -> NotebookNode:
        notebook = copy.deepcopy(self.notebooks[name])
        if not self.with_solutions:
            notebook.cells = [cell for cell in notebook.cells if FOLDED not in cell.metadata.get("tags", [])]
        return notebook

    def _page(self, name: str, known: Collection[str]) -> NotebookNode:
        notebook = self._public(name)
        if name.startswith("exercises/"):
            self._show_practice_numbers(notebook, name)
        for each in self.exhibits:
            if name == f"notebooks/{each.lesson.name}":
                html = self._render("exhibit.html", exhibit=each, up="../").decode()
                notebook.cells[each.cell].outputs = [new_output("display_data", {"text/html": html})]
        for cell in notebook.cells:
            _tidy(cell, name, known)
        # The tools go under the title, which is the first line.
        title, _, rest = notebook.cells[0].source.partition("\n")
        tools = self._render("tools.html", name=name).decode()
        if notebook.cells[0].cell_type == "markdown" and title.startswith("# "):
            notebook.cells[0].source = f"{title}\n\n{tools}\n\n{rest}"
        else:
            notebook.cells.insert(0, new_markdown_cell(f"# {Path(name).stem}\n\n{tools}"))
        return notebook

    def _show_practice_numbers(self, blank: NotebookNode, name: str) -> None:
        """The solved set has the outputs of the cells that show a problem. No verdict or answer comes with them."""
        solved = self.notebooks.get(name.replace("exercises/", "solutions/", 1), blank).cells
        outputs = {cell.source: cell.outputs for cell in solved if cell.cell_type == "code"}
        blank.cells = [cell for cell in blank.cells if not ANSWER_MARK.search(cell.source)]
        for cell in blank.cells:
            if cell.cell_type == "code":
                is_verdict = re.search(r"\.(check|score)\(", cell.source)
                cell.outputs = [] if is_verdict else copy.deepcopy(outputs.get(cell.source, []))

    def _render(self, template: str, **names: Any) -> bytes:
        titles = {name: _title(notebook) or Path(name).stem for name, notebook in self.notebooks.items()}
        return TEMPLATES.get_template(template).render(book=self, titles=titles, **names).encode()


def _title(notebook: NotebookNode) -> str:
    found = re.match(r"# (.*)", notebook.cells[0].source)
    return found[1] if found else ""


def _tidy(cell: NotebookNode, page: str, known: Collection[str]) -> None:
    if cell.cell_type == "markdown":
        cell.source = _relinked(cell.source, page, known)
    for output in cell.get("outputs", []):
        data = output.get("data", {})
        if "text/markdown" in data:
            data["text/markdown"] = _relinked(data["text/markdown"], page, known)
        if about := output.get("metadata", {}).get("image/png"):
            cell.metadata["mystnb"] = {
                "image": {"alt": about.get("alt", ""), "width": f"{about.get('width', 840)}px"}
            }


def _relinked(markdown: str, page: str, known: Collection[str]) -> str:
    """A link to a file that the site lacks becomes its words."""

    def link(found: re.Match[str]) -> str:
        bang, words, target, anchor = found.groups()
        if words is None:  # code or maths
            return found[0]
        if (
            target
            and posixpath.normpath(posixpath.join(posixpath.dirname(page), unquote(target))) not in known
        ):
            return words
        return f"{bang}[{words}]({target}{'#' * bool(anchor)}{slug(unquote(anchor))})"

    return LINK.sub(link, markdown)
