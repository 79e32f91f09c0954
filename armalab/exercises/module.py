"""A set's module as text: loading it, and cutting it down to some of its exercises."""

import ast
import hashlib
import linecache
import sys
from collections.abc import Collection
from types import ModuleType

from .definition import Exercise
from .faults import Fault, located


def load_module(source: str, file: str) -> dict[str, Exercise]:
    """Run the module, which need not be on disk, and return its exercises in order."""
    module = ModuleType("armalab_set_" + hashlib.sha256(source.encode()).hexdigest()[:16])
    sys.modules[module.__name__] = module  # dataclasses look their module up there
    linecache.cache[file] = len(source), None, source.splitlines(keepends=True), file
    try:
        tree = ast.parse(source, file)
        exec(compile(tree, file, "exec", dont_inherit=True), vars(module))
    except (Exception, SystemExit) as error:
        raise Fault(f"{located(error, file)}.") from None
    exercises = {each.name: each for each in vars(module).values() if isinstance(each, Exercise)}
    for name in exercises:
        lines = [node.lineno for node in tree.body if isinstance(node, ast.FunctionDef) and node.name == name]
        if len(lines) > 1:
            raise Fault(
                f"{file}, lines {lines[0]} and {lines[1]}: two functions are called {name}. Rename one."
            )
    return exercises


def cut_down(source: str, names: Collection[str]) -> str:
    """Only what these exercises need, so that questions held back for an exam stay out of a homework's handout.

    The other lines become empty, which keeps the line numbers.
    """
    needed, body = set(names), ast.parse(source).body
    kept: list[ast.stmt] = []
    while more := [node for node in body if node not in kept and _matters(node, needed)]:
        kept += more
        needed |= {each.id for node in more for each in ast.walk(node) if isinstance(each, ast.Name)}
    lines = {number for node in kept for number in line_numbers(node)}
    return "\n".join(line * (number in lines) for number, line in enumerate(source.split("\n"), 1))


def line_numbers(node: ast.stmt) -> range:
    """The lines of a statement, with its decorators."""
    first = min(each.lineno for each in [node, *getattr(node, "decorator_list", [])])
    return range(first, (node.end_lineno or first) + 1)


def _matters(node: ast.stmt, needed: set[str]) -> bool:
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return node.name in needed
    if isinstance(node, ast.Assign | ast.AnnAssign):
        targets = node.targets if isinstance(node, ast.Assign) else [node.target]
        return any(getattr(each, "id", None) in needed for target in targets for each in ast.walk(target))
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    return not is_docstring and not (isinstance(node, ast.If) and "__name__" in ast.unparse(node.test))
