"""Turns a set's solutions into the blank set that students fill in."""

import ast
import copy
import hashlib
import re
import textwrap

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell

from . import FOLDED
from .sections import Section, is_rubric, is_solution, split

BLOCK = re.compile(r"^( *)### BEGIN SOLUTION *\n(.*?)^ *### END SOLUTION *$", re.MULTILINE | re.DOTALL)
ANSWER_TITLE = "**Your answer**"
ANSWER_HERE = (
    "*Double-click here and write in place of this line. Put maths between dollar signs, or paste a photo.*"
)
ANSWER_MARK = re.compile(r"<!-- answer to (\w+) -->")


def blank_notebook(solution: NotebookNode, for_practice: bool = True) -> NotebookNode:
    """The notebook without its outputs, its explanations and its solution blocks.

    A written question gets a cell to answer in, and for practice its model answer and rubric, folded.
    """
    blank = copy.deepcopy(solution)
    opening, sections = split(blank)
    blank.cells = [cell for cell in opening if not is_solution(cell)]
    for section in sections:
        blank.cells += section.public
        if section.is_written:
            blank.cells += [_answer_cell(section.name), *[_folds(section)] * for_practice]
    for cell in blank.cells:
        if cell.cell_type == "code":
            cell.update(source=blank_source(cell.source), outputs=[], execution_count=None)
    return blank


def _answer_cell(name: str) -> NotebookNode:
    text = f"{ANSWER_TITLE} <!-- answer to {name} -->\n\n{ANSWER_HERE}"
    return new_markdown_cell(text, id=_cell_id("answer", name), metadata={"armalab_answer": name})


def _folds(section: Section) -> NotebookNode:
    answer = "\n\n".join(cell.source for cell in section.explanation).removeprefix("**Solution.**").strip()
    rubric = (
        "\n".join(cell.source for cell in section.cells if is_rubric(cell))
        .removeprefix("**Rubric.**")
        .strip()
    )
    rubric += f"\n\nAdd up what you earned. To count it in your score, run for example `hw.{section.name}.award(1)`."
    folds = {"A model answer, for when you have written yours": answer, "Mark yourself": rubric}
    text = "\n\n".join(
        f"<details><summary>{title}</summary>\n\n{body}\n\n</details>" for title, body in folds.items()
    )
    return new_markdown_cell(text, id=_cell_id("folds", section.name), metadata={"tags": [FOLDED]})


def _cell_id(*words: str) -> str:
    return hashlib.sha256(" ".join(words).encode()).hexdigest()[:8]


def without_magics(source: str) -> str:
    """Plain Python, with `pass` for each line such as %matplotlib inline."""
    return re.sub(r"(?m)^([ \t]*)[%!]+[a-z].*", r"\1pass", source)


def blank_source(source: str) -> str:
    """Put a placeholder where each solution block stood.

    In a function that is `return ...`. Elsewhere it is `name = ...` for each name that the block sets and
    the rest of the cell needs. A bug hunt's starter code already sets the name, so it gets no placeholder.
    """
    rest = BLOCK.sub(r"\1pass", source)
    if re.search(r"(?i)#\s*(BEGIN|END) +SOLUTION", rest):
        raise ValueError(
            "a solution marker has no partner. Write ### BEGIN SOLUTION and ### END SOLUTION, in one cell."
        )
    if rest == source:
        return source
    needed = [name for name in _names(rest, ast.Load) if name not in _names(rest, ast.Store)]

    def placeholder(block: re.Match[str]) -> str:
        if block[1]:
            return f"{block[1]}return ..."
        return "\n".join(f"{name} = ..." for name in needed if name in _names(block[2], ast.Store))

    return re.sub(r"\n{4,}", "\n\n\n", BLOCK.sub(placeholder, source)).strip("\n")


def _names(code: str, use: type) -> list[str]:
    """The names that the code reads (ast.Load) or sets (ast.Store), in order."""
    found = []
    for node in ast.walk(ast.parse(textwrap.dedent(without_magics(code)))):
        if isinstance(node, ast.Name) and isinstance(node.ctx, use):
            found.append((node.lineno, node.col_offset, node.id))
        elif isinstance(node, ast.FunctionDef) and use is ast.Store:
            found.append((node.lineno, node.col_offset, node.name))
    return list(dict.fromkeys(name for *_, name in sorted(found)))
