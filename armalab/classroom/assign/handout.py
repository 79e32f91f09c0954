"""The notebook that students get, and the same with its solutions."""

import ast
import json
import re
from collections.abc import Sequence
from typing import Any

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ...course.blank import blank_notebook, without_magics
from ...course.build import METADATA
from ...course.sections import HEADING, POINTS, in_points, is_rubric
from ...exercises import stored
from ...exercises.sealed import seal
from ..key import Key
from .choosing import Chosen

INTRODUCTION = """\
# {name}

There {count}, worth {points}.

**First put your student ID between the quotes in the next cell**, and run it. Your numbers follow from your ID, so \
answers worked out before you enter it will not count.

{how}

Your notebook will be run again from top to bottom. So before you submit it, choose \
**Kernel → Restart Kernel and Run All Cells**, look at the table at the end, and save."""
CHECK = "Put each answer in place of `...` and run the `check` line, which is what hands the answer in."
FEEDBACK = {
    True: "It also tells you whether you are right, and you can try as often as you like.",
    False: "In this assignment it confirms only that your answer has the right form.",
}
WRITTEN = "A written answer goes into the text cell under its question, and your instructor marks it."


def handout(key: Key, chosen: Sequence[Chosen]) -> NotebookNode:
    carried: dict[str, Any] = {"modules": key.modules} if key.modules else {}
    if key.exam:
        carried = {
            "assignment": key.name,
            "sealed": {each.exercise.name: seal(each.exercise, *key.exam) for each in chosen},
        }
    return blank_notebook(_notebook(key, chosen, key.feedback, carried), for_practice=False)


def solution(key: Key, chosen: Sequence[Chosen]) -> NotebookNode:
    carried = {"modules": key.modules, "exam": key.exam} if key.modules or key.exam else {}
    return _notebook(key, chosen, True, carried)


def section_cells(chosen: Chosen, number: int) -> list[dict]:
    """The question's cells under its new number and points, without outputs."""
    cells, points = [], chosen.exercise.points
    scale = points / chosen.home.exercises[chosen.exercise.name].points
    for cell in chosen.section.cells:
        text = cell.source
        if cell is chosen.section.cells[0]:
            text = HEADING.sub(
                lambda old: f"## {number}. {old['title']} ({in_points(points)})", text, count=1
            )
        if is_rubric(cell):
            text = re.sub(POINTS, lambda old: f"({in_points(float(old['points']) * scale)})", text)
        if cell.cell_type == "markdown":  # links to the course's files would lead nowhere from a handout
            text = re.sub(r"\[([^\]]*)\]\((?!https?:)[^)]*\.ipynb[^)]*\)", r"\1", text)
        if text.strip() not in ("", "hw.score()"):
            metadata = {"tags": list(tags)} if (tags := cell.metadata.get("tags")) else {}
            pictures = {"attachments": cell.attachments} if cell.get("attachments") else {}
            cells.append({"cell_type": cell.cell_type, "source": text, "metadata": metadata, **pictures})
    return json.loads(json.dumps(cells))


def _notebook(key: Key, chosen: Sequence[Chosen], feedback: bool, carried: dict[str, Any]) -> NotebookNode:
    checked = [each.exercise for each in chosen if not each.section.is_written]
    how = [CHECK, FEEDBACK[feedback]] * bool(checked) + [WRITTEN] * (len(checked) < len(chosen))
    if not key.exam and any(each.hints for each in checked):
        how.append("Hints are folded under your numbers.")
    count = f"are {len(chosen)} exercises" if len(chosen) > 1 else "is 1 exercise"
    cells = [
        new_markdown_cell(
            INTRODUCTION.format(name=key.name, count=count, points=in_points(key.total), how=" ".join(how))
        ),
        new_code_cell(_setup(key, chosen, feedback, carried)),
    ]
    for cell in (cell for item in key.exercises for cell in item.cells):
        make = getattr(nbformat.v4, f"new_{cell['cell_type']}_cell")
        cells.append(make(**nbformat.from_dict(cell)))
    cells += [new_markdown_cell("## Before you hand in"), new_code_cell("hw.score()")]
    return new_notebook(cells=cells, metadata=METADATA)


def _setup(key: Key, chosen: Sequence[Chosen], feedback: bool, carried: dict[str, Any]) -> str:
    """One set-up cell with everything that the sets' own have, and the line for the student's ID on top."""
    _require_no_clash(chosen)
    statements = dict.fromkeys(
        [*(code for each in chosen for code in each.home.setup), "import armalab as al"]
    )
    imports = [code for start in ("import ", "from ") for code in statements if code.startswith(start)]
    others = [code for code in statements if code not in imports]
    after = [code for code in others if re.search(r"\bhw\.", code)]
    arguments = [json.dumps(item.name, ensure_ascii=False) for item in key.exercises]
    arguments += [
        "student=STUDENT",
        f'assignment="{key.name}"',
        *["feedback=False"] * (not feedback and not key.exam),
    ]
    arguments.append(f"revisions={[item.revision for item in key.exercises]}")
    if key.exam or any(
        each.exercise.points != each.home.exercises[each.exercise.name].points for each in chosen
    ):
        arguments.append(f"points={list(key.points.values())}")
    if carried:
        arguments.append(
            f'# The next line holds your questions. Leave it as it is.\n    carried="{stored.pack(carried)}"'
        )
    blocks = [
        'STUDENT = ""  # your student ID',
        "\n".join(imports),
        "\n".join(code for code in others if code not in after),
        "hw = al.homework(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")",
        "\n".join(after),
    ]
    return "\n\n".join(filter(None, blocks))


def _require_no_clash(chosen: Sequence[Chosen]) -> None:
    """The sets' set-ups share one cell, so a name must mean the same in all of them."""
    meanings: dict[str, tuple[Chosen, list[str]]] = {}
    for each in chosen:
        defined: dict[str, list[str]] = {}
        for node in ast.parse(without_magics("\n".join(each.home.setup))).body:
            targets = [
                name.id
                for target in getattr(node, "targets", [])
                for name in ast.walk(target)
                if isinstance(name, ast.Name) and isinstance(name.ctx, ast.Store)
            ]
            for name in [node.name] if isinstance(node, ast.FunctionDef | ast.ClassDef) else targets:
                defined.setdefault(name, []).append(ast.unparse(node))
        for name, meaning in defined.items():
            first, known = meanings.setdefault(name, (each, meaning))
            if known != meaning:
                raise ValueError(
                    f"{first.home.path} and {each.home.path} each set up their own {name}. Rename one."
                )
