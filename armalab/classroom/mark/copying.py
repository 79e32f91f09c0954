"""Flags for copying, which never change a mark. A false accusation is worse than a miss.

Code is compared by its prints: a hash of each run of tokens, blind to names, comments, spacing and a student's
own numbers. benchmarks/copying.py measures what the thresholds here catch, and whom they flag wrongly.
"""

import builtins
import json
import keyword
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import sparse
from scipy.cluster.hierarchy import DisjointSet

from ...course import source
from ...course.blank import BLOCK, blank_source
from ..key import Key

RUN = 10  # tokens to a print
CLOSE = 0.8  # two answers match if they share this much of their prints,
FEWEST = 10  # and at least so many
PASTE = 60  # prints in matching answers that it takes to flag a paste with no markers,
PAIR = 100  # or to flag a pair
SHARE = 0.25  # and those must be this much of all that one of the two wrote
LONGEST = 20_000  # characters of an answer that are kept

MARKER = re.compile(r"^[ \t]*#+ *(BEGIN|END) SOLUTION", re.MULTILINE)
USE = re.compile(r"\bhw\.(\w+)")
CHECK = re.compile(r"(?m)^[^#\n]*?\b(\w+)\.check\(.*")
# Python's own tokenizer gives up on code that is broken.
TOKEN = re.compile(
    r"""^[ \t]*(?:[%!]+[a-z]|import\ |from\ \S+\ import\ ).* | \#.* | "{3}(?s:.*?)"{3} | '{3}(?s:.*?)'{3}
    | (?P<text>[rbf]{0,2}(?:"(?:\\.|[^"\\\n])*"?|'(?:\\.|[^'\\\n])*'?))
    | (?P<decimal>(?:-\ *)?(?:\d+\.\d*|\.\d+))
    | (?P<name>hw\.\w+|[^\W\d]\w*)
    | (?P<other>\.?\w+|\*\*|[^\s(),;\\])""",
    re.MULTILINE | re.VERBOSE,
)
FIXED = {*keyword.kwlist, *dir(builtins)} - {"_"}
MIX = np.random.RandomState(0).randint(2**62, size=RUN, dtype=np.int64) | 1


@dataclass(frozen=True)
class Likeness:
    files: tuple[str, str]
    exercises: list[str]


@dataclass(frozen=True)
class _Task:
    starters: frozenset[str]  # the cells as they were handed out
    solution: frozenset[int]
    telling: frozenset[int]  # the solution's prints that a student was shown nowhere
    known: frozenset[int]  # the starter's and the solution's
    is_forced: bool  # a bug hunt, where all right answers look the same


def students_code(cells: Sequence[dict], key: Key) -> dict[str, str]:
    """The cells that a student changed or added, for each exercise.

    Code that names no exercise goes with the next one under the same heading, or else with the last.
    """
    tasks = _tasks(key)
    found: dict[str, list[str]] = {}
    waiting: list[str] = []
    current = ""
    for cell in [*cells, {"source": "## "}]:
        text = cell["source"]
        if cell.get("cell_type") != "code":
            if text.lstrip().startswith("## "):
                found.setdefault(current, []).extend(waiting)
                waiting, current = [], ""
            continue
        ends = [(line.end(), line[1]) for line in CHECK.finditer(text) if line[1] in tasks]
        if not ends and ".homework(" in text:
            continue
        ends = ends or [(0, name) for name in USE.findall(text) if name in tasks][:1]
        start = 0
        for end, current in [*ends[:-1], *((len(text), name) for _, name in ends[-1:])]:
            found.setdefault(current, []).extend([*waiting, text[start:end]])
            waiting, start = [], end
        if not ends:
            waiting.append(text)
    code = {
        name: "\n\n".join(part for part in found.get(name, []) if part.strip() not in {"", *task.starters})
        for name, task in tasks.items()
    }
    return {name: text.strip("\n")[:LONGEST] for name, text in code.items() if text}


def pasted(code: Mapping[str, str], key: Key) -> list[str]:
    """The exercises in which the worked solution was pasted."""
    marked, matches = [], {}
    for name, task in _tasks(key).items():
        text = code.get(name, "")
        prints = _prints(text)
        if MARKER.search(text) and len(prints & task.solution) >= len(task.solution) / 2 and task.solution:
            marked.append(name)
        if not task.is_forced and len(prints & task.telling) >= max(FEWEST, CLOSE * len(task.telling)):
            matches[name] = len(prints & task.telling)
    is_enough = sum(matches.values()) >= PASTE
    return [name for name in key.points if name in marked or (is_enough and name in matches)]


def alike(codes: Mapping[str, Mapping[str, str]], key: Key) -> list[Likeness]:
    """Pairs whose code is alike beyond what the task forces, the strongest first.

    A group gets only as many pairs as it takes to link its members.
    """
    files = sorted(codes)
    if len(files) < 2:
        return []
    written = np.zeros(len(files))
    evidence = sparse.csr_array((len(files), len(files)), dtype=np.int32)
    matches = {}
    for name, task in _tasks(key).items():
        if not task.is_forced:
            held = _rare_prints([codes[file].get(name, "") for file in files], task)
            sizes = held.sum(axis=1)
            shared = sparse.triu(held @ held.T, k=1, format="coo")
            larger = np.maximum(sizes[shared.row], sizes[shared.col])
            shared.data[shared.data < np.maximum(FEWEST, CLOSE * larger)] = 0
            shared.eliminate_zeros()
            matches[name] = shared.tocsr()
            evidence += matches[name]
            written += sizes
    total = evidence.tocoo()
    is_enough = total.data >= np.maximum(PAIR, SHARE * np.minimum(written[total.row], written[total.col]))
    groups = DisjointSet(range(len(files)))
    return [
        Likeness((files[one], files[other]), [name for name in matches if matches[name][one, other]])
        for _, one, other in sorted(zip(-total.data[is_enough], total.row[is_enough], total.col[is_enough]))
        if groups.merge(one, other)
    ]


def worked_solution(code: str) -> str:
    """What stands between the markers."""
    return "\n".join(block[2].rstrip() for block in BLOCK.finditer(code))


def _rare_prints(answers: Sequence[str], task: _Task) -> sparse.csr_array:
    """Students by prints, without those that they were shown or that much of the class has."""
    own = [np.fromiter(_prints(answer) - task.known - _lessons(), np.int64) for answer in answers]
    rows = np.repeat(np.arange(len(own)), [len(each) for each in own])
    _, columns, holders = np.unique(np.concatenate(own), return_inverse=True, return_counts=True)
    rare = holders[columns] <= round(1.5 * len(answers) ** 0.5)  # 3 of 3, 8 of 30, 47 of 1,000
    ones = np.ones(rare.sum(), np.int32)
    return sparse.csr_array((ones, (rows[rare], columns[rare])), shape=(len(own), len(holders) + 1))


def _prints(code: str) -> frozenset[int]:
    """A name counts only by how far back in the run it last stood, so renaming changes nothing."""
    tokens: list[int] = []
    gaps: list[int] = []
    last: dict[str, int] = {}
    for match in TOKEN.finditer(re.sub(r"\bhw\.\w+\.check\([^()]*\)", "", code)):
        kind, word, place = match.lastgroup, match[0], len(tokens)
        if kind == "name" and word not in FIXED:
            tokens.append(1)
            gaps.append(place - last.get(word, place))
            last[word] = place
        elif kind:
            tokens.append(hash(kind if kind in ("text", "decimal") else word))
            gaps.append(0)
    runs = np.arange(len(tokens) - RUN + 1)[:, None] + np.arange(RUN)
    back = np.array(gaps, np.int64)[runs]
    return frozenset(((np.array(tokens, np.int64)[runs] + back * (back <= np.arange(RUN))) @ MIX).tolist())


def _tasks(key: Key) -> dict[str, _Task]:
    def is_given(cell: dict) -> bool:
        return cell["cell_type"] == "code" and "solution" not in cell["metadata"].get("tags", [])

    return {
        name: _task(tuple(cell["source"] for cell in section.cells if is_given(cell)))
        for name, section in key.sections.items()
    }


@cache
def _task(cells: tuple[str, ...]) -> _Task:
    starters = [blank_source(cell) for cell in cells]
    starter, whole = "\n".join(starters), "\n".join(cells)
    solution = worked_solution(whole)
    functions = re.compile(r"(?m)^def (\w+)").findall
    return _Task(
        frozenset(cell.strip() for cell in starters),
        _prints(solution),
        _prints(solution) - _prints(starter) - _lessons(),
        _prints(starter) | _prints(whole) | _prints(solution),
        is_forced=bool({*functions(starter)} & {*functions(solution)}),
    )


@cache
def _lessons() -> frozenset[int]:
    notebooks = [json.loads(path.read_bytes()) for path in (source() / "notebooks").glob("*.ipynb")]
    cells = [cell for notebook in notebooks for cell in notebook["cells"] if cell["cell_type"] == "code"]
    return frozenset().union(*(_prints("".join(cell["source"])) for cell in cells))
