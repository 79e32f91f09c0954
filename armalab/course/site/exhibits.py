"""The explorers that the lessons show, and running just enough of a lesson to record one."""

import ast
import base64
import contextlib
import io
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

import matplotlib
from IPython.core.interactiveshell import InteractiveShell
from nbformat import NotebookNode

from ...explore._explorer import Explorer
from ...explore._recording import can_be_recorded, record
from ..blank import without_magics
from .folder import digest

SHOWN = re.compile(r"<Explorer: (.*)\. Run this cell")
NEEDS_PYTHON = "<!-- needs Python -->"


@dataclass(frozen=True)
class Exhibit:
    name: str  # of its own page
    title: str
    lesson: Path
    cell: int
    code: tuple[str, ...]  # the cells that lead to it
    advice: str  # the text after it, which says what to try
    still: bytes
    alt: str

    def folder(self, version: str) -> str:
        """Named after all that its frames depend on, so that no browser mixes old ones with new."""
        comments = re.findall(r"<!--.*?-->", self.advice, re.DOTALL)
        return f"frames/{digest(*(text.encode() for text in (version, *self.code, *comments)))}/"

    def record(self) -> dict[str, bytes]:
        """Its files. If it cannot be live, that is only an empty `start.json`."""
        if NEEDS_PYTHON in self.advice:
            return {"start.json": b"null"}
        try:
            tries = re.findall(
                r"(\w+)=(\S+)", " ".join(re.findall(r"<!-- try(.*?)-->", self.advice, re.DOTALL))
            )
            explorer = self.run()
            if not isinstance(explorer, Explorer) or not can_be_recorded(explorer):
                return {"start.json": b"null"}
            return record(explorer, {name: [float(x) for x in values.split(",")] for name, values in tries})
        except Exception as error:
            raise ValueError(
                f"{self.lesson}, cell {self.cell + 1}: the explorer cannot be recorded: {error}"
            ) from None

    def run(self) -> object:
        """What its cell shows."""
        matplotlib.use("agg")
        shell = InteractiveShell.instance()
        shell.reset()
        with contextlib.chdir(self.lesson.parent), contextlib.redirect_stdout(io.StringIO()):
            for source in self.code:
                result = shell.run_cell(without_magics(source))
                result.raise_error()
        return result.result


def find_exhibits(lessons: Mapping[Path, NotebookNode]) -> list[Exhibit]:
    found: dict[str, Exhibit] = {}
    for path, notebook in lessons.items():
        for place, output, title in _explorer_outputs(notebook):
            cells, source = notebook.cells, notebook.cells[place].source
            stem = call[1] if (call := re.search(r"\bexplore\.(\w+)", source)) else "explorer"
            name = next(each for n in range(1, 999) if (each := stem + f"-{n}" * (n > 1)) not in found)
            earlier = [cell.source for cell in cells[:place] if cell.cell_type == "code"]
            code = (*(["import armalab as al"] if _stands_alone(source) else earlier), source)
            advice = "".join(
                cell.source for cell in cells[place + 1 : place + 2] if cell.cell_type == "markdown"
            )
            alt = output.metadata.get("image/png", {}).get("alt", title)
            found[name] = Exhibit(
                name, title, path, place, code, advice, base64.b64decode(output.data["image/png"]), alt
            )
    return list(found.values())


def _explorer_outputs(notebook: NotebookNode) -> Iterator[tuple[int, NotebookNode, str]]:
    for place, cell in enumerate(notebook.cells):
        for output in cell.get("outputs", []):
            data = output.get("data", {})
            if "image/png" in data and (shown := SHOWN.match(data.get("text/plain", ""))):
                yield place, output, shown[1]


def _stands_alone(source: str) -> bool:
    return {
        node.id for node in ast.walk(ast.parse(without_magics(source))) if isinstance(node, ast.Name)
    } <= {"al"}
