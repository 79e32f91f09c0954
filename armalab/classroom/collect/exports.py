"""Turns a notebook that was exported as .py, by Jupyter, Colab or an editor, back into cells."""

import ast
import re
from typing import Any

from ...course.blank import ANSWER_TITLE

OPENS = re.compile(r"^[ \t]*\w+ *= *(?:\w+\.)?homework\(", re.MULTILINE)
MARKER = re.compile(r"^# (?:In\[[ \d*]*\]:|%%(?: .*)?)$", re.MULTILINE)
PROSE = re.compile(r'(?:\A|(?<=\n\n)|(?<=-\*-\n))"""(.*?)"""$', re.MULTILINE | re.DOTALL)
MAGIC = re.compile(r"^([ \t]*)get_ipython\(\)\.(\w+)(\(.*\))[ \t]*$", re.MULTILINE)
SILENCED = re.compile(r"^# Commented out IPython magic.*\n(# %%.*\n(?:#.*\n?)*)", re.MULTILINE)
SPELLINGS = {"system": "!{}", "magic": "%{}", "run_line_magic": "%{} {}", "run_cell_magic": "%%{} {}\n{}"}


def exported_cells(content: bytes) -> list[dict[str, Any]]:
    """No cells unless it is a script that opens a homework."""
    text = content.decode("utf-8-sig", errors="replace").replace("\r\n", "\n")
    if "\0" in text or text.startswith(("%PDF", "<", "{")) or "\n```python" in text or not OPENS.search(text):
        return []
    pieces: list[tuple[str, str]] = []
    if MARKER.search(text):
        for chunk in MARKER.split(text):
            lines = chunk.splitlines()
            end = max((n for n, line in enumerate(lines, 1) if line.strip() and line[0] != "#"), default=0)
            pieces.append(("code", "\n".join(lines[:end])))
            pieces += [("markdown", _uncomment(each)) for each in "\n".join(lines[end:]).split("\n\n")]
    else:  # Colab marks no cells. It joins neighbouring text cells into one string.
        for number, chunk in enumerate(PROSE.split(text)):
            if number % 2:
                starts = rf"\n\n(?=## |{re.escape(ANSWER_TITLE)})"
                pieces += [("markdown", each) for each in re.split(starts, chunk)]
            else:
                for place, code in enumerate(SILENCED.split(chunk)):
                    pieces.append(("code", _uncomment(code) if place % 2 else code))
    return [
        {
            "cell_type": kind,
            "source": (MAGIC.sub(_as_typed, source) if kind == "code" else source).strip("\n"),
        }
        for kind, source in pieces
        if source.strip()
    ]


def _uncomment(text: str) -> str:
    return re.sub(r"(?m)^# ?", "", text)


def _as_typed(call: re.Match[str]) -> str:
    """The magic or shell line that the export spelled out, so that it is treated as in a notebook."""
    try:
        return call[1] + SPELLINGS[call[2]].format(*ast.literal_eval(f"[{call[3][1:-1]}]"))
    except (KeyError, IndexError, ValueError, TypeError, SyntaxError, RecursionError, MemoryError):
        return f"{call[1]}pass"
