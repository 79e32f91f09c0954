"""What a submitted file shows before it is run."""

import ast
import json
import re
from dataclasses import dataclass, field
from typing import Any

from ...exercises.draws import tidy_key
from ..key import Key
from .exports import exported_cells

MAX_CELLS = 2000
SHELL = re.compile(r"^\s*(!|%+(pip|conda|mamba|bash|sh)\b|pip install )", re.MULTILINE)
PRYING = re.compile(
    r"\._(problem|exercise|questions|mark)\b|\b(armalab|al)\.(exercises|classroom)\b|\.check\s*=[^=]"
)
ASSIGNMENT = re.compile(r"""^[^#\n]*?\bassignment *= *["']([^"'\n]*)["']""", re.MULTILINE)
TYPED = re.compile(r"^STUDENT *=(.*)", re.MULTILINE)
PASSED = re.compile(r"""\bhomework\([^()]*?\bstudent *= *("[^"\n]*"|'[^'\n]*'|\w+)""")


@dataclass
class Reading:
    cells: dict[int, str] = field(default_factory=dict)  # the code, by its place among all the cells
    flags: list[str] = field(default_factory=list)
    everything: list[dict[str, Any]] = field(default_factory=list)  # all the cells, each source as one text
    student: str = ""  # the typed ID, if it can be read without running anything
    assignments: set[str] = field(default_factory=set)  # those that it names, tidied
    is_export: bool = False


def read_notebook(content: bytes, key: Key) -> Reading:
    """Only the cells' text decides marks. Metadata, ids and the kernel's name don't matter, so none is required."""
    if not content.strip():
        return Reading(flags=["empty file"])
    exported = [] if content.lstrip()[:1] == b"{" else exported_cells(content)
    try:
        cells = (exported or json.loads(content)["cells"])[:MAX_CELLS]
        sources = ["".join(cell.get("source", "")).encode(errors="replace").decode() for cell in cells]
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        kind = {b"%PDF": "a PDF", b"PK\x03\x04": "a zip or an Office file"}.get(
            content[:4], "another kind of file"
        )
        return Reading(
            flags=[f"not a notebook: {'truncated or damaged' if content.lstrip()[:1] == b'{' else kind}"]
        )

    reading = Reading(
        {n: sources[n - 1] for n, cell in enumerate(cells, 1) if cell.get("cell_type") == "code"}
    )
    reading.everything = [{**cell, "source": source} for cell, source in zip(cells, sources)]
    if exported:
        reading.is_export = True
        reading.flags.append("a script, not a notebook: it was split into cells and run")
    for name in key.points:
        check = check_line(name)
        if not any(map(check.search, reading.cells.values())):
            for number, source in enumerate(sources, 1):
                if check.search(source) and _is_python(source):
                    reading.cells[number] = source
                    reading.flags.append(f"cell {number} was not a code cell, and was run as one")
    reading.cells = dict(sorted(reading.cells.items()))
    for number, source in reading.cells.items():
        if SHELL.search(source):
            reading.flags.append(f"cell {number} has a pip or shell line, which was not run")
        if PRYING.search(source):
            reading.flags.append(f"cell {number} reaches into armalab's marking")
    code = "\n".join(reading.cells.values())
    reading.student, reading.assignments = _typed_id(code), set(map(tidy_key, ASSIGNMENT.findall(code)))
    return reading


def _typed_id(code: str) -> str:
    """What the last call of `homework` is given, if that is a literal or STUDENT set to one."""
    calls = list(PASSED.finditer(code))
    text, end = (calls[-1][1], calls[-1].start()) if calls else ("STUDENT", len(code))
    if text == "STUDENT":
        text = ["", *TYPED.findall(code[:end])][-1]
    try:
        typed = ast.literal_eval(text.strip()[:500])
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        return ""
    return str(typed).strip()[:200].encode(errors="replace").decode() if isinstance(typed, str | int) else ""


def check_line(name: str) -> re.Pattern[str]:
    return re.compile(rf"^[^#\n]*\b{name}\s*\.\s*check\s*\(", re.MULTILINE)


def _is_python(source: str) -> bool:
    try:
        ast.parse(source)
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return False
    return True
