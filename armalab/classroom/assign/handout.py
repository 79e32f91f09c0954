"""Makes an assignment out of the solved sets."""

import ast
import json
import re
import secrets
from collections.abc import Sequence
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from ... import course
from ...course import bank
from ...course.blank import blank_notebook
from ...course.build import METADATA
from ...course.sections import split
from ...exercises.definition import Exercise
from .. import gradescope
from ..key import Item, Key

INTRODUCTION = """\
# {name}

There are {count}, worth {points} points.

**First put your student ID between the quotes in the next cell**, and run it. Your numbers follow from your ID, so \
answers worked out before you enter it will not count.

In each exercise, put your answer in place of `...` and run the `check` line, which is what hands the answer in. \
{feedback} For a hint, run for example `hw.{first}.hint()`.

Your notebook will be run again from top to bottom, with no other files. So before you submit it, choose \
**Kernel → Restart Kernel and Run All Cells**, look at the table at the end, and save."""
FEEDBACK = {
    True: "It also tells you whether you are right, and you can try as often as you like.",
    False: "In this assignment it confirms only that your answer has the right form.",
}


def assign(
    wanted: Sequence[str], name: str, folder: Path, feedback: bool, for_gradescope: bool
) -> list[Path]:
    """Write the notebook to hand out, its solution, the key, and perhaps the autograder. Overwrite nothing."""
    if not re.fullmatch(r"\w([\w .-]{0,58}\w)?", name):
        raise ValueError(
            f"{name!r} cannot name a file. Use up to 60 letters, digits, spaces and hyphens, as in hw1."
        )
    exercises = bank.find(*wanted)
    if samples := [exercise.name for exercise in exercises if exercise.sample]:
        raise ValueError(
            f"{samples[0]} is a lesson's worked sample. `armalab list` shows what can be assigned."
        )
    items = tuple(Item(exercise.name, exercise.revision, exercise.points) for exercise in exercises)
    key = Key(name, secrets.token_hex(16), feedback, items)
    files = {
        f"{name}.key.json": key.dumps().encode(),
        f"{name}.ipynb": nbformat.writes(blank_notebook(_notebook(key, exercises, feedback))).encode(),
        f"{name}.solution.ipynb": nbformat.writes(_notebook(key, exercises, True)).encode(),
    }
    if for_gradescope:
        files[f"{name}.gradescope.zip"] = gradescope.autograder(key)
    if taken := [file for file in files if (folder / file).exists()]:
        raise ValueError(
            f"{folder / taken[0]} exists, and assign never overwrites: work may have been set from it. "
            "Choose another --name or --out."
        )
    folder.mkdir(parents=True, exist_ok=True)
    for file, content in files.items():
        with (folder / file).open("xb") as stream:
            stream.write(content)
    return [folder / file for file in files]


def solved_sets() -> dict[str, tuple[NotebookNode, dict[str, list[NotebookNode]]]]:
    """Each set's set-up cell and its exercises' cells, by the name of its notebook."""
    paths = sorted((course.source() / "solutions").glob("*.ipynb"))
    return {path.stem: split(nbformat.read(path, as_version=4)) for path in paths}


def _notebook(key: Key, exercises: list[Exercise], feedback: bool) -> NotebookNode:
    homes = {
        name: (setup, cells) for setup, sections in solved_sets().values() for name, cells in sections.items()
    }
    count = f"{len(exercises)} exercise{'s' * (len(exercises) > 1)}"
    words = dict(
        name=key.name, count=count, points=key.total, feedback=FEEDBACK[feedback], first=exercises[0].name
    )
    cells = [
        new_markdown_cell(INTRODUCTION.format(**words).replace("are 1 ", "is 1 ")),
        new_code_cell(_setup(key, [homes[exercise.name][0].source for exercise in exercises], feedback)),
    ]
    for number, exercise in enumerate(exercises, 1):
        for cell in homes[exercise.name][1]:
            if cell.cell_type == "code":
                cells.append(new_code_cell(cell.source, metadata=cell.metadata))
            else:  # links to the course's files would lead nowhere from here
                text = re.sub(r"\[([^\]]*)\]\([^)]*\.ipynb[^)]*\)", r"\1", cell.source)
                text = re.sub(r"^## \d+\.", f"## {number}.", text)
                cells.append(new_markdown_cell(text, metadata=cell.metadata))
    cells += [new_markdown_cell("## Before you hand in"), new_code_cell("hw.score()")]
    return new_notebook(cells=cells, metadata=METADATA)


def _setup(key: Key, sources: list[str], feedback: bool) -> str:
    """One set-up cell with everything that the sets' own have, and the line for the student's ID on top."""
    imports: dict[str, bool] = {}
    others: dict[str, None] = {}
    for source in sources:
        for node in ast.parse(source).body:
            code = ast.get_source_segment(source, node) or ""
            if isinstance(node, ast.Import | ast.ImportFrom):
                imports[code] = isinstance(node, ast.ImportFrom)
            elif not code.startswith(("STUDENT =", "hw =")):
                others[code] = None
    arguments = [json.dumps(item.name) for item in key.exercises]
    arguments += ["student=STUDENT", f'assignment="{key.name}"', *["feedback=False"] * (not feedback)]
    arguments.append(f"revisions={[item.revision for item in key.exercises]}")
    call = "hw = al.homework(\n" + "".join(f"    {argument},\n" for argument in arguments) + ")"
    blocks = [
        'STUDENT = ""  # your student ID',
        "\n".join(sorted(imports, key=imports.__getitem__)),
        "\n".join(others),
    ]
    return "\n\n".join([*blocks, call])
