"""Writes an assignment's files."""

import re
import secrets
from collections.abc import Sequence
from pathlib import Path

import nbformat

from ...course.trial import try_set
from ...exercises.faults import Fault
from ...exercises.module import cut_down
from .. import gradescope
from ..key import Item, Key
from .choosing import Chosen
from .handout import handout, section_cells, solution

DRAWN, SOLVED = 200, 5  # IDs on which an instructor's own questions are tried before they go out


def assign(
    chosen: Sequence[Chosen], name: str, folder: Path, feedback: bool, versions: int, for_gradescope: bool
) -> list[Path]:
    """Write the key, the notebook to hand out, its solution, and perhaps the autograder. Overwrite nothing."""
    if not re.fullmatch(r"\w([\w .-]{0,58}\w)?", name):
        raise ValueError(
            f"{name!r} cannot name a file. Use up to 60 letters, digits, spaces and hyphens, as in hw1."
        )
    endings = [".key.json", ".ipynb", ".solution.ipynb", *[".gradescope.zip"] * for_gradescope]
    paths = [folder / (name + ending) for ending in endings]
    if taken := [path for path in paths if path.exists()]:
        raise ValueError(
            f"{taken[0]} exists, and assign never overwrites: work may have been set from it. "
            "Choose another --name or --out."
        )
    items = tuple(
        Item(each.exercise.name, each.exercise.revision, each.exercise.points, section_cells(each, number))
        for number, each in enumerate(chosen, 1)
    )
    key = Key(name, secrets.token_hex(16), feedback and not versions, items, versions, _modules(chosen))
    contents = [
        key.dumps().encode(),
        *(nbformat.writes(make(key, chosen)).encode() for make in (handout, solution)),
    ]
    if for_gradescope:
        contents.append(gradescope.autograder(key))
    folder.mkdir(parents=True, exist_ok=True)
    for path, content in zip(paths, contents):
        with path.open("xb") as stream:
            stream.write(content)
    return paths


def _modules(chosen: Sequence[Chosen]) -> dict[str, str]:
    """What the instructor's own questions need of their modules, once they have been found sound."""
    modules: dict[str, str] = {}
    for home in {each.home.path: each.home for each in chosen if each.is_own}.values():
        names = [each.exercise.name for each in chosen if each.home.path == home.path]
        findings = [finding for found in try_set(home, names, DRAWN, SOLVED).values() for finding in found]
        if faults := [finding.words for finding in findings if finding.is_fault]:
            raise Fault("\n".join(faults))
        file = f"{home.path.stem}.py"
        modules[f"{len(modules)}/{file}" if file in modules else file] = cut_down(home.source, names)
    return modules
