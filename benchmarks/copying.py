"""How often the flags for copying accuse independent work, and how many planted copies they catch.

python benchmarks/copying.py [LETTERS]

independent_solutions/ holds answers to sets 01, 04 and 06, written by language models from the handout alone, and
model-labelled as independent. Files with the same first letter are by one model imitating different students.
The thresholds were tuned on a and b, and the other letters were held out.
"""

import ast
import builtins
import json
import re
import sys
from collections.abc import Callable
from itertools import combinations
from pathlib import Path

from armalab.classroom.key import Item, Key
from armalab.classroom.mark.copying import MARKER, alike, pasted, students_code
from armalab.course import bank

SETS = ["01", "04", "06"]
KEPT = {"hw", "np", "al", "ARIMA", "ArmaProcess", *dir(builtins)}
Code = dict[str, str]


def renamed(text: str) -> str:
    tree = ast.parse(text)
    for node in ast.walk(tree):
        for kind, field in [(ast.Name, "id"), (ast.arg, "arg"), (ast.FunctionDef, "name")]:
            if isinstance(node, kind) and getattr(node, field) not in KEPT:
                setattr(node, field, f"my_{getattr(node, field)[::-1]}")
    return ast.unparse(tree)


def reformatted(text: str) -> str:
    """New spacing, brackets, quotes and comments, and another student's numbers."""
    text = re.sub(r"(?<![\w.])\d+\.\d+", lambda number: f"{number[0]}7", ast.unparse(ast.parse(text)))
    return text.replace("\n", "  # my own work\n\n").replace(", ", ",")


def each_answer(change: Callable[[str], str]) -> Callable[[Code, Code], Code]:
    def safely(text: str) -> str:
        try:
            return change(text)
        except SyntaxError:
            return text

    return lambda theirs, own: {name: safely(text) for name, text in theirs.items()}


PLANTS = {
    "verbatim": each_answer(str),
    "renamed": each_answer(renamed),
    "reformatted": each_answer(reformatted),
    "half copied": lambda theirs, own: own | each_answer(renamed)(dict(list(theirs.items())[::2]), own),
}


def rate(hits: list[bool]) -> str:
    return f"{sum(hits)}/{len(hits)}"


def measure(sets: list[str], answers: dict[str, Code]) -> None:
    items = [
        Item(each.name, each.revision, each.points) for each in bank.find(*sets) if each.task != "written"
    ]
    key = Key(
        "hw", "", True, tuple(item for item in items if any(item.name in each for each in answers.values()))
    )
    codes = {
        file: students_code(
            [{"cell_type": "code", "source": cells.get(name, "")} for name in key.points], key
        )
        for file, cells in answers.items()
    }

    def flagged(group: dict[str, Code]) -> list[tuple[str, str]]:
        return [pair.files for pair in alike(group, key)]

    print(f"\nSets {', '.join(sets)}: {len(codes)} students, {len(key.points)} exercises")
    pairs, found = list(combinations(sorted(codes), 2)), flagged(codes)
    alone = [pair for pair in pairs if flagged({file: codes[file] for file in pair})]
    for title, wrong in [("in one class", found), ("in classes of two", alone)]:
        across, within = (
            [pair in wrong for pair in pairs if (pair[0][0] == pair[1][0]) == same] for same in (0, 1)
        )
        students = [any(file in pair for pair in wrong) for file in codes]
        print(
            f"  false pairs {title}: across letters {rate(across)}, within {rate(within)}, students {rate(students)}",
            *wrong,
        )
    print("  false pastes:", rate([bool(pasted(code, key)) for code in codes.values()]))

    solution = {name: MARKER.sub("", section.code) for name, section in key.sections.items()}
    for title, plant in PLANTS.items():
        copies, pastes = [], []
        for victim in codes:
            copier = next(
                file for file in [*codes, *codes][list(codes).index(victim) :] if file[0] != victim[0]
            )
            copies.append(
                tuple(sorted([victim, copier]))
                in flagged(codes | {copier: plant(codes[victim], codes[copier])})
            )
            pastes.append(bool(pasted(plant(solution, codes[victim]), key)))
        print(
            f"  caught, {title}: from a classmate {rate(copies)}, from the solution with no markers {rate(pastes)}"
        )
    single = [bool(pasted({name: text}, key)) for name, text in solution.items()]
    print("  caught, one solution alone with no markers:", rate(single))


if __name__ == "__main__":
    paths = sorted(
        Path(__file__).with_name("independent_solutions").glob(f"[{''.join(sys.argv[1:]) or 'a-z'}]*.json")
    )
    for sets in [SETS, *([number] for number in SETS)]:
        measure(sets, {path.stem: json.loads(path.read_bytes()) for path in paths})
