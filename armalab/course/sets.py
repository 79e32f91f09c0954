"""A set, ours or an instructor's: a notebook and a module of the same name, checked against each other."""

import ast
import math
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from ..exercises.definition import Exercise
from ..exercises.faults import Fault, located
from ..exercises.module import line_numbers, load_module
from . import bank
from .blank import BLOCK, blank_source, without_magics
from .homework import read_module
from .sections import Section, in_points, split

STOCK = {"armalab", "numpy", "scipy", "pandas", "statsmodels", "matplotlib", "IPython", "ipywidgets"}
RESERVED = {
    "score",
    "student",
    "assignment",
    "feedback",
    "total",
    "bonus",
    "late",
    "due",
    "file",
    "max",
    "flags",
}


@dataclass(frozen=True)
class ExerciseSet:
    path: Path
    source: str  # the module
    exercises: dict[str, Exercise]
    setup: list[str]  # the statements that every section relies on, without those that set STUDENT and hw
    sections: dict[str, Section]  # in the notebook's order


def our_set(number: str) -> ExerciseSet:
    module = bank.MODULES[number]
    return read_set(module.parents[1] / f"{module.stem}.ipynb")


def module_of(path: Path) -> Path:
    """A set's module lies beside its notebook, or in the folder bank there."""
    banked = path.parent / "bank" / f"{path.stem}.py"
    return banked if banked.exists() else path.with_suffix(".py")


def read_notebook(path: Path) -> NotebookNode:
    try:
        return nbformat.read(path, as_version=4)
    except FileNotFoundError:
        raise Fault(
            f"There is no {path}. Check the name, or start a set with `armalab new {path.stem}`."
        ) from None
    except (ValueError, AttributeError, nbformat.ValidationError):
        raise Fault(f"{path} is not a whole notebook. Open it in JupyterLab and save it again.") from None


def read_set(path: Path) -> ExerciseSet:
    """Raises one Fault that lists every mistake which shows without running the notebook."""
    notebook, module = read_notebook(path), module_of(path)
    source = read_module(module)
    exercises = load_module(source, module.name)
    faults = [*_missing_packages(source, module.name), *_code_faults(notebook, path.name)]
    if faults:
        raise Fault("\n".join(faults))
    opening, groups = split(notebook)
    sections: dict[str, Section] = {}
    for section in groups:
        if not section.heading and not section.names:  # such as "Your score"
            continue
        if fault := _section_fault(section, exercises, sections, module.name):
            faults.append(f'{path.name}, cell {section.start}: the section "{section.title}" {fault}')
        sections |= {name: section for name in section.names if name not in sections}
    for name, exercise in exercises.items():
        home = bank.MODULES.get(bank.homes().get(name, ""))
        if name in RESERVED or name.startswith("_") or (home and home.name != module.name):
            owner = f"set {home.stem}" if home else "armalab"
            faults.append(
                f"{exercise.place} has a name that {owner} already uses. Rename it, here and in the notebook."
            )
        elif name not in sections:
            faults.append(
                f"{exercise.place} has no section in {path.name}. Add one with a heading such as "
                f'"## Its title ({in_points(exercise.points)})" and a cell that uses hw.{name}, or delete the function.'
            )
    if not exercises:
        faults.append(
            f"{module.name} has no exercise. Put @exercise(points=…) above each function that draws one."
        )
    code = [cell.source for cell in opening if cell.cell_type == "code"]
    if any(map(BLOCK.search, code)):
        faults.append(f"{path.name} has a solution before its first heading. Move it into a section.")
    if faults:
        raise Fault("\n".join(faults))
    return ExerciseSet(
        path, source, exercises, [each for cell in code for each in _statements(cell)], sections
    )


def _section_fault(
    section: Section, exercises: dict[str, Exercise], seen: dict[str, Section], module: str
) -> str:
    if not section.names:
        return "uses no exercise. Give it a cell that ends with hw.NAME.check(answer), or for a written one, hw.NAME."
    if len(section.names) > 1:
        return f"uses both {' and '.join(section.names[:2])}. Each needs a heading of its own, at the top of a cell."
    name = section.name
    if name not in exercises:
        return f"uses hw.{name}, and {module} has no such exercise. It has {', '.join(exercises) or 'none'}."
    if name in seen:
        return (
            f"uses hw.{name}, as the section at cell {seen[name].start} does. Each exercise has one section."
        )
    exercise, worth = exercises[name], in_points(exercises[name].points)
    if not section.heading or float(section.heading["points"]) != exercise.points:
        return (
            f'needs "({worth})" at the end of its heading, to agree with {module}. Change one or the other.'
        )
    if exercise.is_written:
        return _written_fault(section, exercise.points)
    if section.is_written:
        return f"has a rubric, but in {module} its answer is not Written(). Change one or the other."
    if ".check(" not in "".join(cell.source for cell in section.public if cell.cell_type == "code"):
        return f"has no check line. End its answer cell with hw.{name}.check(answer)."
    if not BLOCK.search(section.code):
        return (
            "would hand out its answer. Put that between the lines ### BEGIN SOLUTION and ### END SOLUTION."
        )
    return ""


def _written_fault(section: Section, points: float) -> str:
    if not section.rubric:
        return 'needs a cell that begins with **Rubric.** and lists items such as "- States the result (1 point)".'
    if not section.explanation:
        return "needs its model answer, in a cell that begins with **Solution.**"
    if bare := [item.words for item in section.rubric if math.isnan(item.points)]:
        return f'has a rubric item, "{bare[0]}", that does not end with its points, as in "(0.5 points)".'
    if not math.isclose(total := sum(item.points for item in section.rubric), points):
        return f"is worth {in_points(points)}, and its rubric adds up to {total:g}. Change one or the other."
    return ""


def _code_faults(notebook: NotebookNode, file: str) -> Iterator[str]:
    for number, cell in enumerate(notebook.cells, 1):
        if cell.cell_type == "code":
            place, code = f"{file}, cell {number}", without_magics(cell.source)
            try:
                ast.parse(code, place)
                blank_source(cell.source)
            except SyntaxError as error:
                yield f"{located(error, place)}."
            except ValueError as error:
                yield f"{place}: {error}"
            else:
                yield from _missing_packages(code, place)


def _missing_packages(code: str, file: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = (
                [node.module or "."]
                if isinstance(node, ast.ImportFrom)
                else [each.name for each in node.names]
            )
            for name in {name.partition(".")[0] for name in names} - STOCK - sys.stdlib_module_names:
                yield (
                    f"{file}, line {node.lineno}: students may not have {name}, since a handout runs on the stock "
                    "package with no other file. Do without it, or copy in what you need."
                )


def _statements(source: str) -> Iterator[str]:
    lines = source.split("\n")
    for node in ast.parse(without_magics(source)).body:
        code = "\n".join(lines[number - 1] for number in line_numbers(node))
        if not re.match(r"(STUDENT|hw)\b", code):
            yield code
