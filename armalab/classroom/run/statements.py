"""Cuts a cell into statements that can fail one at a time."""

import ast
import copy
import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass

from IPython.core.interactiveshell import InteractiveShell

WRAPPER = re.compile(r"\s*%%(time|capture)\b.*")  # cell magics that only watch their code
CONTINUES = re.compile(r"[\s#)\]}]|$|(else|elif|except|finally)\b")
UNFINISHED = re.compile("never closed|unterminated triple|EOF")
UNREADABLE = (SyntaxError, ValueError, RecursionError, MemoryError)


@dataclass(frozen=True)
class Statement:
    line: int
    content: ast.stmt | Exception  # or why it cannot be read


def split(source: str, shell: InteractiveShell) -> list[Statement]:
    if wrapper := WRAPPER.match(source):
        above = "\n" * wrapper[0].count("\n")
        return _parse(f"{wrapper[0]}\npass", 0, shell) + split(above + source[wrapper.end() :], shell)
    try:
        return _parse(source, 0, shell)
    except UNREADABLE:
        return list(_salvage(textwrap.dedent(source).split("\n"), shell))


def _parse(source: str, above: int, shell: InteractiveShell) -> list[Statement]:
    """`above` is the number of the cell's lines before `source`."""
    text = re.sub(r"\A\s*\n", "", source)
    above += source.count("\n") - text.count("\n")
    tree = ast.parse("\n" * above + shell.transform_cell(text))
    return [Statement(part.lineno, part) for node in tree.body for part in _parts(node)]


def _parts(node: ast.stmt) -> Iterator[ast.stmt]:
    """`import seaborn, numpy` is two statements."""
    if isinstance(node, ast.Import | ast.ImportFrom):
        for name in node.names:
            part = copy.copy(node)
            part.names = [name]
            yield part
    else:
        yield node


def _salvage(lines: list[str], shell: InteractiveShell) -> Iterator[Statement]:
    """A statement starts at the margin, and ends at the first later margin at which it can be read."""
    margins = [n for n, line in enumerate(lines) if n and not CONTINUES.match(line)] + [len(lines)]
    start = 0
    while start < len(lines):
        ends = [n for n in margins if n > start]
        failure = None
        for end in ends:
            try:
                yield from _parse("\n".join(lines[start:end]), start, shell)
            except UNREADABLE as error:
                line = getattr(error, "lineno", None) or start + 1
                if UNFINISHED.search(str(error)) or lines[end - 1].startswith("@"):
                    failure = failure or (Statement(min(line, end), error), end)
                    continue
                if "unexpected indent" in str(error):
                    yield from _simple("\n".join(lines[start : line - 1]), start, shell)
                # If its brackets or quotes did close, all that lies between them is the broken statement.
                failure = Statement(min(line, end), error), end
            else:
                failure = None
            break
        if failure:
            statement, end = failure
            yield statement
        start = end


def _simple(source: str, above: int, shell: InteractiveShell) -> list[Statement]:
    """What stands above a stray indent, unless it is a block: half a function would give wrong answers."""
    try:
        statements = _parse(source, above, shell)
    except UNREADABLE:
        return []
    return [each for each in statements if not {"body", "cases"} & vars(each.content).keys()]
